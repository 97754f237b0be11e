//! A good incumbent for the exact engine to begin with.

use covrad_budget::Budget;
use covrad_exact::{frac, hint, narrow};
use fastrand::Rng;

use super::intervals::Runner;
use super::polish::ExactStart;
use super::population::Population;
use super::schedule::{HOT, STEPS};
use crate::regions::{Incumbent, Instance};

/// From about this many passes, whatever the threads. The guess 1/2 stands in if the budget ends.
pub(crate) fn first_incumbent(instance: &Instance, passes: u64, budget: &Budget) -> Incumbent {
    let (mut rng, d) = (Rng::with_seed(passes), instance.speeds.len());
    let (mut best, mut aim) = (Incumbent::guess(frac(1, 2)), 0.87 / (d + 1) as f32);
    // Few runners have few deep valleys, so many short coolings find the deepest best.
    let coolings = (passes / u64::from(STEPS)).isqrt().max(1);
    for _ in 0..coolings {
        let copies = coolings.isqrt();
        let runner =
            |&speed: &i64, rng: &mut Rng| Runner { speed: narrow(speed), start: rng.f32() };
        let mut config = || instance.speeds.iter().map(|speed| runner(speed, &mut rng)).collect();
        let configs = (0..copies).map(|_| config()).collect();
        let passes = narrow(coolings / copies);
        let mut population =
            Population { configs, aim, heat: HOT, passes, warm_up: 0, step: 0, seed: rng.u64(..) };
        while population.step < STEPS && population.cool(None, budget).is_some() {}
        let incumbent = ExactStart::new(&population.configs[0]).polish(instance, aim, budget);
        best = incumbent.filter(|incumbent| incumbent.gap < best.gap).unwrap_or(best);
        if budget.is_spent() {
            break;
        }
        aim = (hint::single(best.gap.to_f64()) * 0.99).max(0.45 / d as f32).min(0.495);
    }
    best
}
