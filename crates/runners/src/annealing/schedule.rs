//! What each step of a cooling does.
//!
//! Runners whose speeds have many divisors freeze at a far higher temperature than the others, and
//! how they freeze decides how good the configuration can get. So a cooling with free speeds has a
//! *warm-up*. It anneals a *base* of about half the runners alone, and then adds the others.
//! The numbers were found by trial on 54 to 62 runners.

#![allow(clippy::cast_possible_truncation, reason = "only `polish.rs` makes a start exact")]

/// The steps of a cooling, after any warm-up.
pub const STEPS: u32 = 48;
/// The steps of a warm-up. The base has the first half of them.
pub const WARM_UP: u32 = 48;
/// A first temperature at which all but a frozen base can move. Its unit is a d-th of one runner's arcs.
pub const HOT: f32 = 0.42;
/// The base's share of the runners.
const BASE: f32 = 0.55;
/// The base sets between these temperatures.
const MOLTEN: f32 = 1.2;
const SET: f32 = 0.95;

pub(crate) struct Stage {
    pub(crate) runners: usize,
    pub(crate) heat: f32,
    /// Its passes, as a multiple of those of a step after the warm-up.
    pub(crate) length: f32,
}

impl Stage {
    /// For d runners, with this many steps of the warm-up to go, or else at this step.
    pub(crate) fn new(d: usize, heat: f32, warm_up: u32, step: u32) -> Self {
        let between = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let (base, half) = ((BASE * d as f32).round(), WARM_UP / 2);
        if warm_up > half {
            let share = (WARM_UP - warm_up) as f32 / (half - 1) as f32;
            Self { runners: base as usize, heat: between(MOLTEN, SET, share), length: 3.0 }
        } else if warm_up > 0 {
            let share = (half + 1 - warm_up) as f32 / half as f32;
            let runners = between(base, d as f32, share).round() as usize;
            Self { runners, heat: between(SET, heat, share), length: 0.35 }
        } else {
            Self {
                runners: d,
                heat: heat * (1.0 - (step as f32 + 0.8) / STEPS as f32),
                length: 1.0,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #![allow(clippy::cast_possible_truncation, reason = "only `polish.rs` makes a start exact")]

    use super::*;

    #[test]
    fn a_cooling_only_cools_and_its_warm_up_only_adds_runners_until_all_are_there() {
        for d in 1..=200 {
            let warm_up = (1..=WARM_UP).rev().map(|left| Stage::new(d, HOT, left, 0));
            let stages: Vec<_> =
                warm_up.chain((0..STEPS).map(|k| Stage::new(d, HOT, 0, k))).collect();
            assert!(stages.is_sorted_by(|a, b| a.runners <= b.runners && a.heat > b.heat), "{d}");
            assert!(stages[0].runners > 0 && stages[stages.len() - 1].heat > 0.0);
            assert_eq!(stages[WARM_UP as usize - 1].runners, d);
        }
    }
}
