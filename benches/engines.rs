//! Single calls of each engine, timed within one process.
#![allow(missing_docs)]

use std::hint::black_box;
use std::time::Duration;

use covrad::prelude::*;
use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;

/// Times `work` on each input in turn, so that the mean is over all of them.
fn cycle<T, R>(
    criterion: &mut Criterion,
    name: &str,
    inputs: &[T],
    work: impl Fn(&T) -> covrad::Result<R>,
) {
    let mut inputs = inputs.iter().cycle();
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| work(black_box(inputs.next().unwrap())).unwrap())
    });
}

fn random_vectors(d: usize, below: u128, count: usize) -> Vec<Velocities> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| Velocities::new((0..d).map(|_| rng.u128(1..below))).unwrap()).collect()
}

fn appendix(criterion: &mut Criterion) {
    let vectors = triples().max_sum(18).collect_vec();
    let hexagons = vectors
        .iter()
        .map(|v| v.zonotope()?.polytope())
        .collect::<covrad::Result<Vec<_>>>()
        .unwrap();
    let centred = |p: &Polytope| {
        p.translate((0..2).map(|k| -p.vertices().iter().map(|v| &v[k]).sum::<Rational>() / 6))
    };
    cycle(criterion, "(1, 2, 7)/paper as printed", &hexagons[4..5], |p| {
        let p = centred(p)?;
        PaperAlgorithm::with_bounds(&p, p.beta(), p.flatness_bound()?)?.run()
    });
    cycle(criterion, "(1, 2, 7)/branch", &vectors[4..5], |v| {
        v.mu_with(&Options::new().engine(Engine::Branch))
    });
    cycle(criterion, "(1, 2, 7)/polytope", &hexagons[4..5], Polytope::covering_radius);
    cycle(criterion, "appendix/paper over L_P", &hexagons, |p| PaperAlgorithm::new(p)?.run());
    cycle(criterion, "appendix/polytope", &hexagons, Polytope::covering_radius);
    for engine in [Engine::Kannan, Engine::Branch, Engine::Regions, Engine::Planar] {
        cycle(criterion, &format!("appendix/{engine}"), &vectors, |v| {
            v.mu_with(&Options::new().engine(engine))
        });
    }
}

fn runners(criterion: &mut Criterion) {
    cycle(criterion, "triple/below 1000", &random_vectors(3, 1000, 10_000), Velocities::mu);
    cycle(criterion, "triple/30 digits", &random_vectors(3, 10_u128.pow(30), 100), Velocities::mu);
    let quadruples = quadruples().max_sum(195).step_by(211).collect_vec();
    cycle(criterion, "quadruple/sum to 195", &quadruples, Velocities::mu);
    cycle(criterion, "quadruple/certified", &quadruples, |v| v.certificate()?.verify());
    cycle(criterion, "quadruple/loneliness", &quadruples, |v| v.loneliness(&Start::common()));
    cycle(
        criterion,
        "quadruple/18 digits",
        &random_vectors(4, 10_u128.pow(18), 20),
        Velocities::mu,
    );
    cycle(criterion, "quadruple/1, 2, 3, 10^15", &[[1, 2, 3, 10_i64.pow(15)]], |v| mu(v));
    cycle(criterion, "consecutive/10", &[10], |&d| mu(1..=d));
}

fn polytopes(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(2);
    let hull =
        || Polytope::from_vertices((0..18).map(|_| [(); 3].map(|()| rng.i64(-100..=100)))).unwrap();
    let solids =
        std::iter::repeat_with(hull).filter(|p| p.vertices().len() == 12).take(20).collect_vec();
    // The product of a lower and an upper unitriangular matrix, with 12-digit entries.
    let skew = |p: &Polytope| {
        let lower = p.linear_image([[1, 0, 0], [654_321, 1, 0], [777_123, 918_273, 1]])?;
        lower.linear_image([[1, 564_738, 829_101], [0, 1, 736_251], [0, 0, 1]])
    };
    cycle(criterion, "polytope/12 vertices", &solids, Polytope::covering_radius);
    cycle(
        criterion,
        "polytope/12 vertices, skew",
        &solids.iter().map(|p| skew(p).unwrap()).collect_vec(),
        Polytope::covering_radius,
    );

    let cube = Polytope::cube(4).unwrap().dilate(2).unwrap().translate([-1; 4]).unwrap();
    let cell = Polytope::from_vertices(
        [cube.vertices(), cube.polar().unwrap().dilate(2).unwrap().vertices()].concat(),
    );
    for (name, shape) in [
        ("24-cell", cell),
        ("cross 4", Polytope::cross_polytope(4)),
        ("cross 5", Polytope::cross_polytope(5)),
    ] {
        let shape = [shape.unwrap()];
        cycle(criterion, &format!("polytope/{name}"), &shape, Polytope::covering_radius);
        // These shapes meet an upper bound early. A certificate cannot stop there.
        cycle(criterion, &format!("polytope/{name}, whole tree"), &shape, Polytope::certificate);
    }
}

fn higher_dimensions(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(3);
    for (n, points, count) in [(4, 10, 20), (5, 12, 10), (6, 10, 5), (7, 10, 1), (7, 8, 5)] {
        let mut point = || (0..n).map(|_| rng.i64(-20..=20)).collect_vec();
        let hull = |_| Polytope::from_vertices((0..points).map(|_| point())).unwrap();
        let name = format!("polytope/dimension {n}, {points} points");
        cycle(criterion, &name, &(0..count).map(hull).collect_vec(), Polytope::covering_radius);
    }
}

fn coins(criterion: &mut Criterion) {
    for (count, digits) in [(4, 5), (12, 5), (3, 30), (7, 10), (8, 10)] {
        let coins = random_vectors(count, 10_u128.pow(digits), 10);
        let name = format!("frobenius/{count} of {digits} digits");
        cycle(criterion, &name, &coins, |coins| frobenius(coins.speeds()));
    }
}

fn configuration() -> Criterion {
    // One thread, so that the figures mean the same on every machine.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().ok();
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
}

criterion_group! { name = benches; config = configuration(); targets = appendix, runners, polytopes, higher_dimensions, coins }
criterion_main!(benches);
