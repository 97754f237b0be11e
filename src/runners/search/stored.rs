//! The state of a search as text, from which it resumes after a kill.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::bad_start::StoredStart;
use super::intervals::Runner;
use super::population::Population;
use super::schedule::{AROUND_BACKBONE, STEPS, WARM_UP};
use super::speeds::check_model;
use super::state::State;
use crate::budget::Budget;
use crate::error::{Error, Result, ensure};

const FORMAT: &str = "covrad-search";
const VERSION: u64 = 3;

#[derive(Serialize, Deserialize)]
struct File<C> {
    format: String,
    version: u64,
    runners: usize,
    #[serde(rename = "campaign")]
    state: C,
}

pub(super) fn text(state: &State, runners: usize) -> String {
    let file = File { format: FORMAT.into(), version: VERSION, runners, state };
    serde_json::to_string(&file).expect("plain data") + "\n"
}

/// Fails unless the text is a sound state of this very search.
pub(super) fn read(text: &str, runners: usize, seed: u64) -> Result<State> {
    let malformed = |error| Error::Input(format!("this is not the state of a search: {error}"));
    let head: File<serde::de::IgnoredAny> = serde_json::from_str(text).map_err(malformed)?;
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
    let file: File<State<StoredStart>> = serde_json::from_str(text).map_err(malformed)?;
    let State {
        seed: own,
        coolings,
        misses,
        population,
        credit,
        best_of_round,
        best_of_all,
        earlier,
        best,
    } = file.state;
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
            && best_of_round
                .iter()
                .chain(&best_of_all)
                .all(|f| f.config.len() == runners && is_config(&f.config)),
        Input,
        "the state of the search is damaged"
    );
    let mut state = State {
        coolings,
        misses,
        population,
        credit,
        best_of_round,
        best_of_all,
        ..State::new(seed)
    };
    for start in earlier.into_iter().chain(best) {
        let start = start.checked(&Budget::UNLIMITED)?;
        check_model(&start.velocities)?;
        state.offer(start, runners);
    }
    Ok(state)
}

fn is_config(config: &[Runner]) -> bool {
    let is_runner = |runner: &Runner| {
        (1..=100_000).contains(&runner.speed) && (0.0..=1.0).contains(&runner.start)
    };
    config.iter().map(|runner| runner.speed).all_unique() && config.iter().all(is_runner)
}

fn is_sound(population: &Population, d: usize) -> bool {
    let Population { configs, aim, heat, sweeps, warm_up, backbone, step, .. } = population;
    let fewest = if *warm_up > 0 { 1 } else { d };
    !configs.is_empty()
        && configs.iter().all(|config| (fewest..=d).contains(&config.len()) && is_config(config))
        && (0.45 / d as f32..0.5).contains(aim)
        && (0.0..=AROUND_BACKBONE).contains(heat)
        && backbone.is_none_or(|pattern| *warm_up == 0 && pattern.exists(d))
        && *sweeps > 0
        && *warm_up <= WARM_UP
        && *step < if *warm_up > 0 { 1 } else { STEPS }
}

#[cfg(test)]
mod tests {
    use super::super::bad_start::Origin;
    use super::super::speeds::{Pool, Speeds};
    use super::*;
    use crate::runners::{BadStart, Velocities};

    #[test]
    fn a_whole_round_goes_the_same_way_if_it_is_stored_after_each_step() {
        // The second has a backbone. Its first warm cooling is enough.
        for (d, coolings) in [(9, 10), (64, 3)] {
            let speeds = Speeds::Chosen(Pool::new(d));
            let (mut direct, mut stored) = (State::new(4), State::new(4));
            while direct.coolings < coolings {
                direct.advance(&speeds, &Budget::UNLIMITED).unwrap();
                stored.advance(&speeds, &Budget::UNLIMITED).unwrap();
                stored = read(&text(&stored, d), d, 4).unwrap();
            }
            assert!(direct.best_of_all.is_some());
            assert_eq!(text(&stored, d), text(&direct, d));
        }
    }

    #[test]
    fn the_best_of_all_hands_on_the_credit_of_its_construction() {
        let speeds = Speeds::Chosen(Pool::new(4));
        let start = BadStart::new(&Velocities::new(1..=4).unwrap(), [0; 4]).unwrap();
        let mut state = State { coolings: 1, ..State::new(0) };
        let credit = Some("the test".to_string());
        state.offer(BadStart { origin: Origin::Construction, credit: credit.clone(), ..start }, 4);
        while state.best_of_all.is_none() {
            state.advance(&speeds, &Budget::UNLIMITED).unwrap();
        }
        // The last cooling of a round sets out from the best of all.
        state = State { coolings: 7, credit: None, ..read(&text(&state, 4), 4, 0).unwrap() };
        state.advance(&speeds, &Budget::UNLIMITED).unwrap();
        assert_eq!(state.credit, credit);
    }
}
