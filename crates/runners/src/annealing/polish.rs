//! From the annealer's floats to exact starting points that no small move improves.

use covrad_budget::Budget;
use covrad_exact::{Rational, frac, hint};
use covrad_loops::Ordered;
use itertools::Itertools;

use super::intervals::Runner;
use crate::Velocities;
use crate::regions::{Incumbent, Instance};

/// A configuration in exact numbers: speeds in normal form, and their starting points.
pub struct ExactStart {
    pub velocities: Velocities,
    pub starts: Vec<Rational>,
}

impl ExactStart {
    pub fn new(config: &[Runner]) -> Self {
        let config = config.iter().ordered_by_key(|runner| runner.speed).collect_vec();
        let common =
            config.iter().fold(0, |gcd, runner| covrad_exact::gcd(gcd, runner.speed.into()));
        let start = |runner: &&Runner| {
            frac(hint::clamped((runner.start * 1e6).round().into(), 0..=1_000_000), 1_000_000)
                .fract()
        };
        Self {
            velocities: Velocities::normal(
                config.iter().map(|runner| u64::from(runner.speed) / common),
            ),
            starts: config.iter().map(start).collect(),
        }
    }

    /// The best incumbent that chains of arcs reach from here. `None` if the budget ends at once.
    ///
    /// The first chain is taken at the γ that the annealer aimed at. At the start's own loneliness,
    /// which one bad moment sets, it would skip arcs that a good cover needs.
    pub fn polish(&self, instance: &Instance, aim: f32, budget: &Budget) -> Option<Incumbent> {
        let level = |gap: f64| frac(hint::clamped((gap * 65536.0).floor(), 1..=32767), 65536);
        let mut best = instance.chain(&self.starts, &level(aim.into()), budget).ok()?;
        // Just below an incumbent, a chain can find a way round its tightest arcs. Just above, it can
        // drop them.
        for factor in [0.99, 1.003] {
            while !budget.is_spent()
                && let level = level(best.gap.to_f64() * factor)
                && let Ok(incumbent) = instance.chain(&instance.starts(&best), &level, budget)
                && incumbent.gap < best.gap
            {
                best = incumbent;
            }
        }
        Some(best)
    }
}
