//! An edit of a plain cover, and how much it promises.

use std::ops::RangeInclusive;

use covrad_exact::{hint, narrow};
use covrad_loops::Ordered;
use covrad_runners::annealing::anneal::lonely_time;
use covrad_runners::annealing::intervals::Runner;
use serde::{Deserialize, Serialize};

use super::chain::tightened;
use super::plain_cover::PlainCover;
use super::restriction::aligned;

/// With fewer runners, plain coolings find a counterexample sooner.
pub(super) const FEWEST_FOR_EDITS: usize = 54;
/// Numbers of runners at most this far from a target take part.
pub(super) const NEIGHBOURHOOD: usize = 8;
pub(super) const SIZES: RangeInclusive<usize> = FEWEST_FOR_EDITS - NEIGHBOURHOOD
    ..=covrad_runners::annealing::MAX_ANNEALED_RUNNERS + NEIGHBOURHOOD;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Edit {
    pub(super) config: Vec<Runner>,
    /// An estimate of its loneliness, over 1/(d + 1).
    pub(super) ratio: f32,
    /// The less, the more it promises.
    pub(super) score: f32,
    /// Who published the construction that it descends from.
    pub(super) credit: Option<String>,
}

impl Edit {
    /// `None` if the runners have left the plain cover behind.
    pub(super) fn new(config: &[Runner], credit: Option<String>) -> Option<Self> {
        let (ratio, tight) = tightened(config);
        // Far from a cover, one bad moment would drag all the starts along.
        let mut config = if ratio < 1.02 { tight } else { config.to_vec() };
        if config.iter().all(|runner| runner.speed % 2 == 0) {
            config.iter_mut().for_each(|runner| runner.speed /= 2);
        }
        let (config, d) = (aligned(&config)?, config.len() as f32);
        let energy = lonely_time(&config, 0.998 / (d + 1.0)) * d * d / 2.0;
        // Many edits tie with 1/(d + 1), and lead nowhere.
        let tie = if (ratio - 1.0).abs() < 1e-7 { 1.0 } else { 0.0 };
        let ratio = hint::single(ratio);
        Some(Self { config, ratio, score: energy + 20.0 * (ratio - 1.0) + tie, credit })
    }

    /// Its slow speeds, and which of the slowest start on the far side. Edits that share them differ only by patches.
    pub(super) fn signature(&self) -> Vec<(u32, bool)> {
        let slow = PlainCover::of(&self.config).unit * narrow::<u32, _>(self.config.len()) * 3 / 4;
        let mark = |r: &Runner| (r.speed, 3 * r.speed <= slow && (r.start - 0.5).abs() < 0.25);
        self.config.iter().filter(|runner| runner.speed <= slow).map(mark).ordered().collect()
    }
}
