//! The default engine beside each named one, over many shapes and sizes, on one thread.
//!
//! `cargo bench --bench portfolio` prints each time, and the worst ratio of the default to the best.

use std::time::Instant;

use covrad::prelude::*;
use fastrand::Rng;

/// The seconds that the default may take. A named engine is stopped once it is slower than that was.
const PATIENCE: f64 = 20.0;
/// Shorter times are mostly set-up, and count as this many seconds.
const FLOOR: f64 = 0.002;

type Job = Box<dyn Fn(&Options) -> covrad::Result<Rational>>;

/// Of the random shapes and speeds. Another is given as in `cargo bench --bench portfolio -- 7`.
fn seed() -> u64 {
    std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1)
}

fn jobs() -> covrad::Result<Vec<(String, Job)>> {
    let (mut rng, mut jobs) = (Rng::with_seed(seed()), Vec::<(String, Job)>::new());
    let mut vectors = vec![vec![10_001, 20_000, 30_000, 100_000_000]];
    for n in [30, 451, 4512, 29_991, 300_000] {
        vectors.extend((3..=5).map(|small| (1..=small).chain([n]).collect()));
        vectors.extend([
            vec![1, n, n + 1, n + 2],
            vec![2, 3, n, n + 5],
            vec![1, n, 2 * n, 3 * n + 1, 4 * n],
        ]);
        vectors.extend((4..=6).map(|d| (0..d).map(|_| rng.i64(1..n)).collect()));
    }
    for speeds in vectors {
        let v = Velocities::new(speeds)?;
        jobs.push((v.to_string(), Box::new(move |options| v.mu_with(options))));
    }
    let boxes: [&[i64]; 9] = [
        &[100; 3],
        &[20; 4],
        &[9; 5],
        &[2; 4],
        &[1, 30, 30],
        &[1, 1000, 1000],
        &[2, 3, 100_000],
        &[10, 100, 1000],
        &[3, 3, 10, 300],
    ];
    for (sides, more) in itertools::iproduct!(boxes, [1, 1, 2, 5]) {
        let count = sides.len() + more;
        let mut point = || sides.iter().map(|&side| rng.i64(0..=side)).collect_vec();
        let mut tries =
            std::iter::repeat_with(|| Polytope::from_vertices((0..count).map(|_| point())));
        let polytope = tries.find_map(Result::ok).expect("an endless list");
        let job = move |options: &Options| Ok(polytope.covering_with(options)?.mu);
        jobs.push((format!("{count} points in a box {sides:?}"), Box::new(job)));
    }
    Ok(jobs)
}

/// The value, and the least time of a few runs. `None` if the engine does not apply, or is too slow.
fn timed(job: &Job, engine: Engine, limit: f64) -> Option<(Rational, f64)> {
    let run = || {
        let start = Instant::now();
        let value = job(&Options::new().engine(engine).time_limit(limit)).ok()?;
        Some((value, start.elapsed().as_secs_f64()))
    };
    let (value, first) = run()?;
    let again = (0..if first < 0.2 { 2 } else { 0 }).filter_map(|_| run());
    Some((value, again.fold(first, |least, (_, time)| least.min(time))))
}

fn main() -> covrad::Result<()> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    threads.build_global().expect("the first pool");
    let mut worst = (0.0, String::new());
    for (name, job) in jobs()? {
        let default = timed(&job, Engine::Auto, PATIENCE);
        let time = default.as_ref().map_or(PATIENCE, |(_, time)| *time);
        let mut best = (time, Engine::Auto);
        for engine in [Engine::Regions, Engine::Boxes, Engine::Staircase, Engine::Branch] {
            if let Some((value, time)) = timed(&job, engine, best.0 * 1.3 + FLOOR) {
                assert!(default.as_ref().is_none_or(|own| own.0 == value), "{name} by {engine}");
                best = if time < best.0 { (time, engine) } else { best };
            }
        }
        let ratio = time.max(FLOOR) / best.0.max(FLOOR);
        println!("{time:9.4} s, {ratio:6.1} times {:9} {name}", best.1.to_string());
        worst = if ratio > worst.0 { (ratio, name) } else { worst };
    }
    println!("The worst ratio is {:.1}, for {}.", worst.0, worst.1);
    Ok(())
}
