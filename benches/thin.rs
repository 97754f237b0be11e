//! Random thin bodies by the default engine, on one thread.
//!
//! `cargo bench --bench thin` prints the mean and the longest time for each kind.

use std::time::Instant;

use covrad::prelude::*;
use fastrand::Rng;

const COUNT: usize = 20;
/// A body that takes longer counts as this many seconds.
const PATIENCE: f64 = 2.0;

/// `point` gives the vertex of each number, of so many or up to `more` others.
fn report(name: &str, (count, more): (usize, usize), point: impl Fn(usize, &mut Rng) -> Vec<i64>) {
    let mut rng = Rng::with_seed(1);
    let bodies = std::iter::repeat_with(|| {
        Polytope::from_vertices((0..count + rng.usize(..=more)).map(|k| point(k, &mut rng)))
    });
    let timed = |body: Polytope| {
        let start = Instant::now();
        let is_done = body.covering_with(&Options::new().time_limit(PATIENCE)).is_ok();
        if is_done { start.elapsed().as_secs_f64() } else { PATIENCE }
    };
    let times = bodies.flatten().take(COUNT).map(timed).collect_vec();
    let mean = times.iter().sum::<f64>() / COUNT as f64;
    let longest = times.iter().copied().fold(0.0, f64::max);
    let unfinished = times.iter().filter(|&&time| time >= PATIENCE).count();
    println!("{mean:7.3} s on average, {longest:6.3} s at most, {unfinished} unfinished: {name}");
}

fn main() {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    threads.build_global().expect("the first pool");
    // The vertices lie in the planes x = 0 and x = 1 in turn.
    let layered = |n: usize, side: i64| {
        move |k: usize, rng: &mut Rng| {
            [k as i64 % 2].into_iter().chain((1..n).map(|_| rng.i64(0..=side))).collect()
        }
    };
    report("4 to 6 points in two planes, to 1000", (4, 2), layered(3, 1000));
    // The sides keep the normalised volumes below about 10⁷.
    for (n, side) in [(3, 3000), (4, 300), (5, 80)] {
        report(&format!("{n}-simplices of width 1, to {side}"), (n + 1, 0), layered(n, side));
    }
    for (n, side) in [(3, 2_000_000), (4, 1000)] {
        let point =
            |_, rng: &mut Rng| (0..n).map(|j| rng.i64(0..=if j < 2 { 2 } else { side })).collect();
        report(&format!("{n}-simplices that are flat in two directions"), (n + 1, 0), point);
    }
    for n in 3..=5 {
        let hermite = |k: usize, rng: &mut Rng| match k == n {
            true => (1..n).map(|_| rng.i64(0..10_000_000)).chain([10_000_000]).collect(),
            false => (1..=n).map(|j| i64::from(j == k)).collect(),
        };
        report(&format!("{n}-simplices of volume 10⁷"), (n + 1, 0), hermite);
    }
}
