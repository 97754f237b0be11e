//! The state of a search as text, from which it resumes after a kill.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::bad_start::StoredStart;
use super::campaign::Campaign;
use super::counterexamples::check_model;
use super::population::Population;
use super::schedule::{PRELUDE, SCAFFOLDED, STEPS};
use super::stretches::Pacer;
use crate::budget::Budget;
use crate::error::{Error, Result, ensure};

const FORMAT: &str = "covrad-search";
const VERSION: u64 = 3;

#[derive(Serialize, Deserialize)]
struct SearchFile<C> {
    format: String,
    version: u64,
    runners: usize,
    campaign: C,
}

pub(super) fn text(campaign: &Campaign, runners: usize) -> String {
    let file = SearchFile { format: FORMAT.into(), version: VERSION, runners, campaign };
    serde_json::to_string(&file).expect("plain data") + "\n"
}

/// Fails unless the text is a sound state of this very search.
pub(super) fn read(text: &str, runners: usize, seed: u64) -> Result<Campaign> {
    let malformed = |error| Error::Input(format!("this is not the state of a search: {error}"));
    let head: SearchFile<serde::de::IgnoredAny> = serde_json::from_str(text).map_err(malformed)?;
    ensure!(
        head.format == FORMAT,
        Input,
        "this is not the state of a search: its format is not {FORMAT}"
    );
    ensure!(
        (1..=VERSION).contains(&head.version),
        Input,
        "the search has version {}, and this covrad reads versions 1 to {VERSION}",
        head.version
    );
    let file: SearchFile<Campaign<StoredStart>> = serde_json::from_str(text).map_err(malformed)?;
    let Campaign {
        seed: own,
        coolings,
        misses,
        population,
        credit,
        leader,
        champion,
        earlier,
        best,
    } = file.campaign;
    ensure!(
        (file.runners, own) == (runners, seed),
        Input,
        "this is the search for {} runners with seed {own}, and not for {runners} with seed {seed}",
        file.runners
    );
    ensure!(
        coolings < 1 << 24
            && misses <= coolings
            && population.iter().all(|p| coolings > 0 && is_sound(p, runners))
            && leader
                .iter()
                .chain(&champion)
                .all(|f| f.field.len() == runners && is_field(&f.field)),
        Input,
        "the state of the search is damaged"
    );
    let mut campaign =
        Campaign { coolings, misses, population, credit, leader, champion, ..Campaign::new(seed) };
    for start in earlier.into_iter().chain(best) {
        let start = start.checked(&Budget::UNLIMITED)?;
        check_model(&start.velocities)?;
        campaign.offer(start, runners);
    }
    Ok(campaign)
}

fn is_field(field: &[Pacer]) -> bool {
    let is_runner = |runner: &Pacer| {
        (1..=100_000).contains(&runner.speed) && (0.0..=1.0).contains(&runner.start)
    };
    field.iter().map(|runner| runner.speed).all_unique() && field.iter().all(is_runner)
}

fn is_sound(population: &Population, d: usize) -> bool {
    let Population { fields, aim, heat, sweeps, prelude, scaffold, step, .. } = population;
    let fewest = if *prelude > 0 { 1 } else { d };
    !fields.is_empty()
        && fields.iter().all(|field| (fewest..=d).contains(&field.len()) && is_field(field))
        && (0.45 / d as f32..0.5).contains(aim)
        && (0.0..=SCAFFOLDED).contains(heat)
        && scaffold.is_none_or(|blueprint| *prelude == 0 && blueprint.exists(d))
        && *sweeps > 0
        && *prelude <= PRELUDE
        && *step < if *prelude > 0 { 1 } else { STEPS }
}

#[cfg(test)]
mod tests {
    use super::super::bad_start::Origin;
    use super::super::speeds::{Pool, Speeds};
    use super::*;
    use crate::runners::{BadStart, Velocities};

    #[test]
    fn a_whole_round_goes_the_same_way_if_it_is_stored_after_each_step() {
        // The second has a scaffold. Its first warm cooling is enough.
        for (d, coolings) in [(9, 10), (64, 3)] {
            let speeds = Speeds::Chosen(Pool::new(d));
            let (mut direct, mut stored) = (Campaign::new(4), Campaign::new(4));
            while direct.coolings < coolings {
                direct.advance(&speeds, &Budget::UNLIMITED).unwrap();
                stored.advance(&speeds, &Budget::UNLIMITED).unwrap();
                stored = read(&text(&stored, d), d, 4).unwrap();
            }
            assert!(direct.champion.is_some());
            assert_eq!(text(&stored, d), text(&direct, d));
        }
    }

    #[test]
    fn a_champion_hands_on_the_credit_of_its_construction() {
        let speeds = Speeds::Chosen(Pool::new(4));
        let start = BadStart::new(&Velocities::new(1..=4).unwrap(), [0; 4]).unwrap();
        let mut campaign = Campaign { coolings: 1, ..Campaign::new(0) };
        let credit = Some("the test".to_string());
        campaign
            .offer(BadStart { origin: Origin::Construction, credit: credit.clone(), ..start }, 4);
        while campaign.champion.is_none() {
            campaign.advance(&speeds, &Budget::UNLIMITED).unwrap();
        }
        // The last cooling of a round is the champion's.
        campaign =
            Campaign { coolings: 7, credit: None, ..read(&text(&campaign, 4), 4, 0).unwrap() };
        campaign.advance(&speeds, &Budget::UNLIMITED).unwrap();
        assert_eq!(campaign.credit, credit);
    }
}
