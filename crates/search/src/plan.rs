//! Which cooling comes next, and how large it is.
//!
//! With given speeds, fresh coolings and warm ones take turns, and both keep growing. With free
//! speeds the base decides, and a good one is mostly luck. So there half the coolings are fresh and
//! stay small, and only the best of each round, and the best of all, are annealed at length.

use covrad_runners::annealing::schedule::HOT;

/// A first temperature that keeps most of a good configuration.
const WARM: f32 = 0.2;
/// One that keeps little but the base.
const REHEATED: f32 = 0.5;
/// After two coolings that miss their aim, the size grows by this factor.
const GROWTH: f64 = 1.6;
/// The passes of the first cooling, which settles up to about 25 runners.
const SMALLEST: f64 = 200.0;
/// At this many passes, a cooling takes most of an hour. Later ones only start afresh.
const LARGEST: f64 = 3e7;
/// With free speeds, the size is at most this times the root of the misses. It is not tuned.
const MODERATE: f64 = 2700.0;

/// What a cooling sets out from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Fresh,
    /// The best result so far, or one for another number of runners. The number picks among them.
    Result(usize),
    /// The best configuration of the fresh coolings in this round.
    BestOfRound,
    /// The best configuration of all coolings.
    BestOfAll,
}

pub(super) struct Cooling {
    pub(super) source: Source,
    pub(super) heat: f32,
    /// Of all the copies together, after any warm-up.
    pub(super) passes: f64,
}

impl Cooling {
    /// After this many coolings, of which `misses` fell short of their aim.
    pub(super) fn new(coolings: u32, misses: u32, speeds_are_free: bool) -> Self {
        let size = (0..misses.min(100) / 2).fold(SMALLEST, |size, _| size * GROWTH).min(LARGEST);
        let moderate = size.min(MODERATE * f64::from(misses + 1).sqrt());
        let (round, turn) = (coolings as usize / 8, coolings % 8);
        let (source, heat, passes) = match turn {
            _ if !speeds_are_free && turn % 2 == 0 => (Source::Fresh, HOT, size),
            _ if !speeds_are_free => (Source::Result(0), WARM, size),
            1 => (Source::Result(round), WARM, moderate),
            3 => (Source::Result(round), REHEATED, moderate),
            6 => (Source::BestOfRound, REHEATED, 2.0 * moderate),
            7 => (Source::BestOfAll, REHEATED, 5.0 * moderate),
            _ => (Source::Fresh, HOT, moderate),
        };
        Self { source, heat, passes }
    }
}
