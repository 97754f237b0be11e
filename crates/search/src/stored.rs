//! The state of a search as text, from which it resumes after a kill.

use std::ops::RangeInclusive;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_runners::annealing::intervals::Runner;
use covrad_runners::annealing::population::Population;
use covrad_runners::annealing::schedule::{STEPS, WARM_UP};
use covrad_runners::annealing::speeds::check_model;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::bad_start::StoredStart;
use super::edit::{Edit, SIZES};
use super::islands::Islands;
use super::range::Searches;
use super::state::State;

const FORMAT: &str = "covrad-search";
const VERSION: u64 = 4;
/// The greatest first temperature that any version has written.
const HOTTEST: f32 = 1.5;

#[derive(Serialize, Deserialize)]
struct File<S, I> {
    format: String,
    version: u64,
    runners: usize,
    #[serde(rename = "campaign")]
    state: S,
    /// For one runner more each. Versions 1 to 3 have neither this nor islands.
    #[serde(default = "Vec::new")]
    further: Vec<S>,
    islands: Option<I>,
}

/// In version 3, a cooling could hold the runners of a plain cover that had other prime factors.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Scaffold {
    unit: u32,
    primes: u32,
}

pub(super) fn text(Searches { first, states, islands }: &Searches) -> String {
    let (state, further, islands) = (&states[0], states[1..].iter().collect(), Some(islands));
    let file =
        File { format: FORMAT.into(), version: VERSION, runners: *first, state, further, islands };
    serde_json::to_string(&file).expect("plain data") + "\n"
}

fn malformed(error: serde_json::Error) -> Error {
    Error::Input(format!("this is not the state of a search: {error}"))
}

/// Fails unless the text is a sound state of this very search.
pub(super) fn read(text: &str, range: RangeInclusive<usize>, seed: u64) -> Result<Searches> {
    let mut file: File<Value, Value> = serde_json::from_str(text).map_err(malformed)?;
    let version = file.version;
    ensure!(
        file.format == FORMAT,
        Input,
        "this is not the state of a search: its format is not {FORMAT}"
    );
    ensure!(
        (1..=VERSION).contains(&version),
        Input,
        "the search has version {version}, and this covrad reads versions 1 to {VERSION}"
    );
    ensure!(
        version < 4 || file.islands.is_some(),
        Input,
        "the search claims version {version}, but lacks that version's islands"
    );
    let population = file.state.get_mut("population").and_then(Value::as_object_mut);
    let scaffold = population.and_then(|population| population.remove("scaffold"));
    let scaffold =
        Option::<Scaffold>::deserialize(scaffold.unwrap_or_default()).map_err(malformed)?;
    let states = std::iter::once(file.state).chain(file.further).map(State::deserialize);
    let states: Vec<State<StoredStart>> = states.try_collect().map_err(malformed)?;
    let (first, own) = (file.runners, states[0].seed);
    let stored = first..=first.saturating_add(states.len() - 1);
    let name =
        |range: &RangeInclusive<usize>| [range.start(), range.end()].iter().dedup().join(" to ");
    ensure!(
        (&stored, own) == (&range, seed),
        Input,
        "this is the search for {} runners with seed {own}, and not for {} with seed {seed}",
        name(&stored),
        name(&range)
    );
    let islands = file.islands.map(Islands::deserialize).transpose().map_err(malformed)?;
    let mut islands = islands.unwrap_or_default();
    check_sound(are_sound(&islands))?;
    let mut states: Vec<_> = range.zip(states).map(|(d, state)| checked(state, d)).try_collect()?;
    // The copies of such a cooling are edits, and so go on as islanders.
    if let Some(Scaffold { unit, primes }) = scaffold
        && let Some(Population { configs, warm_up, .. }) = states[0].population.take()
    {
        check_sound((1..=2).contains(&unit) && primes.is_multiple_of(6) && warm_up == 0)?;
        configs.iter().for_each(|config| islands.offer(config, states[0].credit.clone()));
    }
    Ok(Searches { first, states, islands })
}

fn check_sound(is_sound: bool) -> Result<()> {
    ensure!(is_sound, Input, "the state of the search is damaged");
    Ok(())
}

/// With its results measured afresh.
fn checked(stored: State<StoredStart>, runners: usize) -> Result<State> {
    let State { seed, coolings, misses, clock, population, credit, earlier, best, .. } = stored;
    let (best_of_round, best_of_all) = (stored.best_of_round, stored.best_of_all);
    check_sound(
        coolings < 1 << 24
            && misses <= coolings
            && clock < 1 << 62
            && population.iter().all(|p| coolings > 0 && is_sound(p, runners))
            && best_of_round
                .iter()
                .chain(&best_of_all)
                .all(|f| f.config.len() == runners && is_config(&f.config)),
    )?;
    let mut state = State {
        coolings,
        misses,
        clock,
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
    let Population { configs, aim, heat, passes, warm_up, step, .. } = population;
    let fewest = if *warm_up > 0 { 1 } else { d };
    !configs.is_empty()
        && configs.iter().all(|config| (fewest..=d).contains(&config.len()) && is_config(config))
        && (0.45 / d as f32..0.5).contains(aim)
        && (0.0..=HOTTEST).contains(heat)
        && *passes > 0
        && *warm_up <= WARM_UP
        && *step < if *warm_up > 0 { 1 } else { STEPS }
}

fn are_sound(Islands { rounds, clock, edits }: &Islands) -> bool {
    let is_island = |(d, island): (&usize, &Vec<Edit>)| {
        let is_edit = |edit: &Edit| edit.config.len() == *d && is_config(&edit.config);
        SIZES.contains(d) && !island.is_empty() && island.iter().all(is_edit)
    };
    *rounds < 1 << 30 && *clock < 1 << 62 && edits.iter().all(is_island)
}

#[cfg(test)]
mod tests {
    use covrad_runners::Velocities;
    use covrad_runners::annealing::speeds::{Pool, Speeds};

    use super::super::bad_start::Origin;
    use super::*;
    use crate::BadStart;

    #[test]
    fn a_whole_round_goes_the_same_way_if_it_is_stored_after_each_step() {
        // The second hands results on, and the third has islands.
        for (range, steps) in [(9..=9, 800), (9..=11, 600), (64..=65, 8)] {
            let (open, new) =
                (range.clone().collect_vec(), |count| Searches::new(*range.start(), count, 4));
            let (mut direct, mut stored) = (new(open.len()), new(open.len()));
            for _ in 0..steps {
                direct.advance(&open, &Budget::UNLIMITED).unwrap();
                stored.advance(&open, &Budget::UNLIMITED).unwrap();
                stored = read(&text(&stored), range.clone(), 4).unwrap();
            }
            assert!(direct.states[0].best_of_all.is_some() || !direct.islands.edits.is_empty());
            assert_eq!(text(&stored), text(&direct));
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
        let stored = text(&Searches { states: vec![state], ..Searches::new(4, 1, 0) });
        state = State {
            coolings: 7,
            credit: None,
            ..read(&stored, 4..=4, 0).unwrap().states.remove(0)
        };
        state.advance(&speeds, &Budget::UNLIMITED).unwrap();
        assert_eq!(state.credit, credit);
    }
}
