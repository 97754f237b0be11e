//! The speeds of a search: given, or for it to choose.

use covrad_exact::error::{Result, ensure};
use covrad_exact::{Word, narrow};
use covrad_loops::Ordered;
use fastrand::Rng;

use super::intervals::Runner;
use crate::Velocities;

/// Twice what the speeds of the largest construction that is annealed sum to.
const MAX_MODEL_SUM: i64 = 82_000;

/// Where the speeds come from.
pub enum Speeds {
    Fixed(Velocities),
    Chosen(Pool),
}

impl Speeds {
    pub fn runners(&self) -> usize {
        match self {
            Self::Fixed(v) => v.runners(),
            Self::Chosen(pool) => pool.runners,
        }
    }

    pub fn pool(&self) -> Option<&Pool> {
        if let Self::Chosen(pool) = self { Some(pool) } else { None }
    }

    /// A configuration with all the runners, as near to the model as can be. The model may be empty.
    pub fn config(&self, model: &[Runner], rng: &mut Rng) -> Vec<Runner> {
        match self {
            Self::Chosen(pool) => pool.config(model, pool.runners, rng),
            Self::Fixed(_) if !model.is_empty() => model.to_vec(),
            Self::Fixed(v) => {
                let runner = |v: &covrad_exact::Integer| Runner {
                    speed: narrow(i64::narrowed(v)),
                    start: rng.f32(),
                };
                v.speeds().iter().map(runner).collect()
            }
        }
    }
}

/// The speeds that a runner may take.
pub struct Pool {
    runners: usize,
    speeds: Vec<u32>,
    /// Those of a restriction, in order.
    held: Vec<u32>,
}

impl Pool {
    /// Two runners can keep out of each other's way only if their speeds have a large common
    /// factor, so smooth numbers win. Both bounds were found by trial on 40 to 52 runners.
    pub fn new(runners: usize) -> Self {
        Self::smooth(runners, 2 * 3 * 5 * 7 * 11 * 13 * 17 * 19, narrow(7 * runners / 2))
    }

    /// The speeds up to the fastest that have only prime factors of `primes`.
    pub fn smooth(runners: usize, primes: u32, fastest: u32) -> Self {
        Self::of(runners, (1..=fastest).filter(|&speed| is_smooth(speed, primes)))
    }

    /// These speeds, in order. There must be one.
    pub fn of(runners: usize, speeds: impl Iterator<Item = u32>) -> Self {
        Self { runners, speeds: speeds.collect(), held: Vec::new() }
    }

    /// For runners who move beside these.
    pub fn beside(self, held: &[Runner]) -> Self {
        Self { held: held.iter().map(|runner| runner.speed).ordered().collect(), ..self }
    }

    pub fn runners(&self) -> usize {
        self.runners
    }

    /// The model with runners dropped at random, or with slow ones added, until there are this many.
    pub fn config(&self, model: &[Runner], runners: usize, rng: &mut Rng) -> Vec<Runner> {
        let mut config = model.to_vec();
        rng.shuffle(&mut config);
        let unused = self.speeds.iter().filter(|&&speed| is_free(speed, model));
        config.extend(unused.map(|&speed| Runner { speed, start: rng.f32() }));
        config.truncate(runners);
        config
    }

    /// A speed in a simple ratio to the runner's fits the intervals that it leaves, so those come
    /// up more often. `None` if a few tries meet only speeds in use.
    pub fn propose(&self, old: u32, config: &[Runner], rng: &mut Rng) -> Option<u32> {
        const RATIOS: [(u32, u32); 8] =
            [(2, 1), (1, 2), (3, 1), (1, 3), (3, 2), (2, 3), (4, 3), (3, 4)];
        let fastest = self.speeds[self.speeds.len() - 1];
        let is_open =
            |&speed: &u32| is_free(speed, config) && self.held.binary_search(&speed).is_err();
        if !self.held.is_empty() && self.speeds.binary_search(&old).is_err() {
            return (0..4).find_map(|_| patch(old, fastest, rng).filter(is_open));
        }
        let mut pick = || match RATIOS.get(rng.usize(..3 * RATIOS.len())) {
            Some(&(p, q)) if (old * p).is_multiple_of(q) && old * p / q <= fastest => old * p / q,
            _ => self.speeds[rng.usize(..self.speeds.len())],
        };
        (0..8).map(|_| pick()).find(is_open)
    }
}

/// A runner of the plain cover has a few moments to itself, which only a related speed can take over.
fn patch(old: u32, fastest: u32, rng: &mut Rng) -> Option<u32> {
    let (p, q) = [(3, 2), (3, 2), (3, 2), (2, 3), (2, 3), (2, 1), (1, 2), (3, 1), (1, 3), (5, 2)]
        [usize::from(rng.u8(..10))];
    let speed = old * p / q;
    (speed * q == old * p && speed <= fastest).then_some(speed)
}

pub fn is_free(speed: u32, config: &[Runner]) -> bool {
    config.iter().fold(true, |free, runner| free & (runner.speed != speed))
}

/// Whether every prime factor of this positive number divides `primes`.
pub fn is_smooth(number: u32, primes: u32) -> bool {
    match narrow(covrad_exact::gcd(number.into(), primes.into())) {
        1 => number == 1,
        common => is_smooth(number / common, primes),
    }
}

/// Whether the annealer can set out from these speeds.
pub fn check_model(v: &Velocities) -> Result<()> {
    ensure!(v.is_distinct(), Input, "a search cannot set out from equal speeds, as in {v}");
    ensure!(
        v.sum() <= MAX_MODEL_SUM,
        Limit,
        "a search sets out only from speeds that sum to {MAX_MODEL_SUM} at most"
    );
    Ok(())
}
