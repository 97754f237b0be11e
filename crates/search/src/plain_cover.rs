//! The *plain cover*: the speeds u, 2u, …, (d + 1)u, all starting at 0.
//!
//! It covers time with one runner too many. The published constructions edit it for the *unit* u = 2.

use covrad_exact::narrow;
use covrad_runners::annealing::intervals::Runner;

#[derive(Clone, Copy)]
pub(crate) struct PlainCover {
    pub(crate) unit: u32,
    /// Its fastest speed.
    pub(super) last: u32,
}

impl PlainCover {
    pub(super) fn new(unit: u32, runners: usize) -> Self {
        Self { unit, last: unit * narrow::<u32, _>(runners + 1) }
    }

    /// The one of unit 1 or 2 that has more of these distinct speeds.
    pub(crate) fn near(speeds: impl ExactSizeIterator<Item = i64> + Clone) -> Self {
        let added = |cover: &Self| speeds.clone().filter(|&speed| !cover.has(speed)).count();
        std::cmp::min_by_key(Self::new(1, speeds.len()), Self::new(2, speeds.len()), added)
    }

    pub(super) fn of(config: &[Runner]) -> Self {
        Self::near(config.iter().map(|runner| runner.speed.into()))
    }

    pub(crate) fn has(self, speed: impl Into<i64>) -> bool {
        let speed = speed.into();
        speed <= self.last.into() && speed % i64::from(self.unit) == 0
    }

    pub(crate) fn speeds(self) -> impl Iterator<Item = u32> + Clone {
        (1..=self.last / self.unit).map(move |k| self.unit * k)
    }
}
