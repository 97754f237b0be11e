//! Velocities, zonotopes, loneliness and gaps.

use covrad::prelude::*;
use fastrand::Rng;
use itertools::iproduct;

use crate::common::*;

/// The worst starts attain the gap, by a method that shares nothing with the engines.
#[track_caller]
fn attained(velocities: &Velocities, engine: Engine) -> Rational {
    let worst = with(engine).worst_case(velocities).unwrap();
    let loneliness =
        velocities.loneliness(&Start::points(&worst.starting_points).unwrap()).unwrap();
    assert_eq!(
        (&loneliness.value, &worst.gap * 2 + &worst.mu),
        (&worst.gap, 1.into()),
        "{velocities} by {engine}"
    );
    worst.mu
}

#[test]
fn velocities_are_normalised() {
    assert_eq!(v("-1/2, 7/4, 0.25").speeds(), [1, 2, 7]);
    assert_eq!(v("14 -4 2").given(), [14, -4, 2]);
    assert!(!v("3 -3 5").is_distinct());
    assert_fails(Velocities::new([1, 0]), "velocity 2 is zero");
    assert_fails(Velocities::new([0; 0]), "at least one");
    assert_fails(Velocities::new(1..), "limit of 1000");
}

#[test]
fn the_appendix_is_right_by_every_engine_and_three_matrices_are_not() {
    for engine in [Engine::Auto, Engine::Paper, Engine::Regions, Engine::Branch, Engine::Kannan] {
        let comparison = compare_with_paper(&with(engine)).unwrap();
        assert!(comparison.agrees() && comparison.appendix.len() == 94, "{engine}");
        let misprints = comparison
            .misprinted_generators()
            .into_iter()
            .map(|row| format!("{} {:?}", row.velocities, row.minors));
        assert_eq!(
            misprints.collect_vec(),
            ["(2, 3, 8) [2, 3, 10]", "(2, 3, 10) [2, 3, 14]", "(2, 3, 12) [2, 3, 15]"]
        );
    }
}

#[test]
fn the_planar_engine_agrees_with_the_regions_engine() {
    let small = iproduct!(1..8, 1..8, 1..8).map(|(a, b, c)| Velocities::new([a, b, c]).unwrap());
    for v in triples().max_sum(70).chain(small) {
        assert_eq!(attained(&v, Engine::Planar), attained(&v, Engine::Regions), "{v}");
    }
}

#[test]
fn the_planar_engine_agrees_with_the_branch_engine_across_its_word_sizes() {
    let mut rng = Rng::with_seed(10);
    for (bits, _) in iproduct!([13, 14, 15, 29, 30, 31, 63, 64, 100], 0..6) {
        let mut speed = || {
            Integer::from(2).pow(bits)
                - 1
                - Integer::from(rng.u128(..) >> (129 - bits + rng.u32(..bits - 1)))
        };
        let (a, b, c) = (speed(), speed(), speed());
        for v in [
            [&a, &b, &c],
            [&1.into(), &a, &b],
            [&1.into(), &2.into(), &a],
            [&(&a - &b + &c), &b, &a],
        ] {
            let v = Velocities::new(v).unwrap();
            assert_eq!(v.mu().unwrap(), attained(&v, Engine::Branch), "{v}");
            assert_eq!(
                attained(&v, Engine::Planar),
                Table::of([v.clone()]).unwrap().values().unwrap()[0]
            );
        }
    }
}

#[test]
fn the_regions_engine_agrees_with_the_branch_engine() {
    let mut rng = Rng::with_seed(11);
    for (d, size, count) in [
        (2, 50, 20),
        (3, 2000, 60),
        (4, 6, 60),
        (4, 60, 150),
        (4, 3000, 20),
        (5, 5, 10),
        (5, 40, 12),
        (5, 2000, 2),
    ] {
        for _ in 0..count {
            let v = random_velocities(&mut rng, d, size);
            let mu = attained(&v, Engine::Regions);
            assert_eq!(
                (attained(&v, Engine::Branch), attained(&v, Engine::Auto)),
                (mu.clone(), mu),
                "{v}"
            );
        }
    }
}

#[test]
fn known_gaps() {
    for (d, expected) in
        (1..).zip(["1/2", "1/3", "1/4", "1/5", "15/94", "9/67", "25/214", "1/10", "5/58", "27/349"])
    {
        assert_eq!(attained(&Velocities::new(1..=d).unwrap(), Engine::Auto), 1 - q(expected) * 2);
    }
    assert_eq!((gap([2, 3]).unwrap(), gap([2, 3, 4, 5, 6, 8]).unwrap()), (q("2/5"), q("2/15")));
    for d in [1, 2, 3, 4, 5, 8, 12] {
        assert_eq!(gap(vec![7; d]).unwrap(), frac(1, 2 * d), "Schoenberg's bound");
    }
}

#[test]
fn the_largest_values_of_four_runners() {
    let table = quadruples().max_sum(50).table().unwrap().sort_by_value().unwrap().reverse();
    let top =
        table.head(4).rows().unwrap().into_iter().map(|(v, mu)| format!("{v} {mu}")).collect_vec();
    assert_eq!(
        top,
        ["(1, 3, 4, 7) 3/5", "(1, 3, 4, 6) 3/5", "(1, 2, 3, 4) 3/5", "(2, 3, 5, 7) 7/12"]
    );
}

#[test]
fn the_four_runner_theorem() {
    let replay = prove(4).unwrap();
    assert_eq!(
        (replay.checked, &replay.tight[..]),
        (2_133_561, &[v("1 2 3 4"), v("1 3 4 6"), v("1 3 4 7")][..])
    );
    assert!(replay.to_string().contains(
        "1188 of them have μ > 1/2. The largest value below 3/5 is 7/12, at (2, 3, 5, 7)."
    ));
}

#[test]
fn eleven_to_thirteen_consecutive_speeds() {
    assert_eq!([11, 12, 13].map(|d| gap(1..=d).unwrap()), ["1/14", "6/91", "1/16"].map(q));
}

#[test]
#[ignore = "takes some minutes"]
fn fourteen_and_fifteen_consecutive_speeds() {
    assert_eq!([14, 15].map(|d| gap(1..=d).unwrap()), ["71/1228", "1/18"].map(q));
}

#[test]
fn huge_speeds_of_four_runners() {
    let (a, b, c) = (123_456_789_012_345_677_i64, 987_654_321_098_765_431, 555_555_444_443_333_321);
    for speeds in [
        [a, b, c, 718_281_828_459_045_235],
        [1, 2, 3, 10_i64.pow(15)],
        [a, b, a + b, c],
        [1, 2, a, 2 * a],
        [a, 2 * a, b, 2 * a + b],
    ] {
        let mu = attained(&Velocities::new(speeds).unwrap(), Engine::Auto);
        assert!(
            mu >= covrad::mu(&speeds[..3]).unwrap(),
            "a further runner cannot make the others lonelier"
        );
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let polytope = random_polytope(&mut Rng::with_seed(12), 4, 3);
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            (
                v("1..9").worst_case().unwrap(),
                polytope.covering().unwrap().pins,
                quadruples().max_sum(40).table().unwrap(),
            )
        })
    };
    assert_eq!(on(1), on(5));
}

#[test]
fn deciding_agrees_with_computing() {
    let mut rng = Rng::with_seed(13);
    for d in (1..=6).cycle().take(90) {
        let v = random_velocities(&mut rng, d, 14);
        let (mu, tiny) = (v.mu().unwrap(), frac(1, 1_000_000_007));
        for r in [&mu - &tiny, mu.clone(), &mu + &tiny, frac(rng.i64(-2..22), 20)] {
            assert_eq!(v.is_mu_below(&r).unwrap(), mu < r, "{v} against {r}");
        }
    }
}

#[test]
fn a_time_limit_gives_true_bounds() {
    let Err(Error::OutOfTime(bounds)) = v("1..15").mu_with(&Options::new().time_limit(0.3)) else {
        panic!("too fast")
    };
    assert!(bounds.lower <= q("8/9") && q("8/9") <= bounds.upper && bounds.upper < 1, "{bounds}");
    assert_fails(v("1..40").mu(), "limited to");
    assert_fails(v("1 2 3").mu_with(&Options::new().time_limit(f64::NAN)), "time limit");
    assert_fails(v("1 2 3 4").mu_with(&with(Engine::Planar)), "three runners");
}

#[test]
fn zonotopes_have_the_speeds_as_minors() {
    assert_eq!(
        v("2 4 5").zonotope_euclidean().unwrap().generators().to_string(),
        "[2 -1 0; 5 0 -2]"
    );
    let mut rng = Rng::with_seed(14);
    for d in (2..=5).cycle().take(60) {
        let v = random_velocities(&mut rng, d, 12);
        let relations = (0..d).map(|_| -6..=6_i64).multi_cartesian_product();
        let relations = relations
            .filter(|y| y.iter().zip(v.speeds()).map(|(y, v)| v * *y).sum::<Integer>() == 0);
        let shortest = relations
            .map(|y| y.iter().map(|y| y.abs()).sum::<i64>())
            .filter(|norm| *norm > 0)
            .min();
        for zonotope in [v.zonotope().unwrap(), v.zonotope_euclidean().unwrap()] {
            let (polytope, width) = (
                Polytope::from_generators(zonotope.generators().columns()).unwrap(),
                zonotope.lattice_width().unwrap(),
            );
            assert_eq!(
                (&polytope, polytope.facets()),
                (&zonotope.polytope().unwrap(), &zonotope.facets()[..])
            );
            assert_eq!(
                (polytope.volume(), &polytope.lattice_width().unwrap().width),
                (zonotope.volume().into(), &width.width)
            );
            assert_eq!(
                Rational::from(zonotope.relation(&width).iter().map(Integer::abs).sum::<Integer>()),
                width.width
            );
            assert!(width.width > 7 || width.width == shortest.unwrap(), "{v}");
            check_covering(&zonotope.covering().unwrap());
        }
    }
}

#[test]
fn known_maximum_loneliness() {
    let known = [
        ("1..9", "1/10"),
        ("1 3 4", "2/7"),
        ("2 3 5", "2/7"),
        ("1 3 4 7", "1/5"),
        ("1..5 7 12", "1/8"),
        ("1..11 13 24", "1/14"),
        ("1 5 6 11 16 17", "5/33"),
        ("1..5 7 18", "3/23"),
        ("3 8 11 19", "7/30"),
        ("8 11 19 27", "11/46"),
    ];
    for (speeds, expected) in known {
        assert_eq!(max_loneliness(&v(speeds)).unwrap(), q(expected), "{speeds}");
    }
}

#[test]
fn starting_points_and_time_offsets_differ() {
    let numbers = ["0", "767/3760", "1079/11280", "323/3760", "429/3760"];
    let from = |start: covrad::Result<Start>| v("1..5").loneliness(&start.unwrap()).unwrap().value;
    assert_eq!(
        (from(Start::points(numbers)), from(Start::time_offsets(numbers))),
        (q("2473/11280"), q("15/94"))
    );
    assert_fails(v("1 2").loneliness(&Start::points([0]).unwrap()), "2 velocities but 1 starts");
}

#[test]
fn loneliness_agrees_with_trying_every_crossing() {
    let mut rng = Rng::with_seed(15);
    for d in (1..=5).cycle().take(100) {
        let given = (0..d)
            .map(|_| frac(rng.i64(1..6) * [1, -1][rng.usize(..2)], rng.i64(1..3)))
            .collect_vec();
        let starts = (0..d).map(|_| frac(rng.i64(-9..9), 7)).collect_vec();
        let distance = |x: Rational| x.fract().min((-x).fract());
        let at = |t: &Rational| {
            given.iter().zip(&starts).map(|(v, s)| distance(s + t * v)).min().unwrap()
        };
        // At a maximum, two runners stand at opposite or equal places, or one at the far side.
        let pairs = iproduct!(0..d, 0..d, [1, -1], -25..25)
            .filter(|&(i, j, sign, _)| &given[i] + &given[j] * sign != 0);
        let naive = pairs
            .map(|(i, j, sign, k)| {
                at(&((k - &starts[i] - &starts[j] * sign) / (&given[i] + &given[j] * sign)))
            })
            .max();
        let found =
            Velocities::new(&given).unwrap().loneliness(&Start::points(&starts).unwrap()).unwrap();
        assert_eq!(
            (Some(&found.value), at(&found.time)),
            (naive.as_ref(), found.value.clone()),
            "{given:?} from {starts:?}"
        );
    }
}

#[test]
fn the_three_runner_theorem() {
    let replay = prove(3).unwrap();
    assert_eq!((replay.checked, &replay.tight[..]), (4, &[v("1 2 3")][..]));
    assert!(replay.to_string().contains("(1, 2, 3), (1, 2, 5), (1, 3, 4), (1, 3, 5)"));
    assert_fails(prove(5), "3 and 4");
}

#[test]
fn a_search_refutes_the_conjecture_and_never_beats_the_gap() {
    for d in 5..=9 {
        let velocities = Velocities::new((1..=d).rev()).unwrap();
        let found = velocities.search_until(3600, 1, frac(1, d + 1)).unwrap();
        let value =
            velocities.loneliness(&Start::points(&found.starting_points).unwrap()).unwrap().value;
        assert!(
            found.refutes_conjecture
                && value == found.gap_upper_bound
                && value >= velocities.gap().unwrap()
        );
    }
    for speeds in ["1", "1 2", "1 1 1", "1 2 3 4"] {
        assert!(!v(speeds).search(0, 0).unwrap().refutes_conjecture);
    }
}

#[test]
fn the_reductions() {
    let each = loneliness_of_each([0, 1, 2, 3]).unwrap();
    assert_eq!(
        each.into_iter().map(|l| l.value).collect_vec(),
        ["1/4", "1/3", "1/3", "1/4"].map(q)
    );
    assert_fails(Velocities::seen_from([1, 2, 1], 0), "two runners");
    // 1, √2, 1 + √2, 2 − √2 and √3/2
    let rows =
        [["1", "0", "0"], ["0", "1", "0"], ["1", "1", "0"], ["2", "-1", "0"], ["0", "0", "1/2"]];
    let reduced = Velocities::from_real_combinations(rows).unwrap();
    let y = reduced.given();
    assert!(reduced.is_distinct() && y[2] == &y[0] + &y[1] && y[3] == &y[0] * 2 - &y[1]);
    assert_fails(Velocities::from_real_combinations([[1, 0], [0, 0]]), "velocity 2 is zero");
}

#[test]
fn a_surveyed_tree_agrees_with_its_certificate_on_any_number_of_threads() {
    // The checker knows neither the walls nor the order of equal speeds.
    for speeds in ["1..9", "1 1 1 2 2 2 3 3 4", "2 3 4 5 6 8 9 10 12"] {
        let worst = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| v(speeds).worst_case().unwrap())
        };
        let one = worst(1);
        assert_eq!(one, worst(3));
        assert_eq!(one.certificate(&Options::new()).unwrap().verify().unwrap().mu, one.mu);
    }
}

#[test]
fn engines_that_take_turns_give_the_value_of_each_and_a_true_start() {
    let mut rng = fastrand::Rng::with_seed(24);
    let mut cases =
        ["1 4512 4513 4514", "1 2 3 4 2999", "2 3 5 9001", "1 451 902 1354 1804"].map(v).to_vec();
    cases.extend(
        [(4, 5000), (5, 1500), (6, 700)]
            .repeat(4)
            .iter()
            .map(|&(d, size)| random_velocities(&mut rng, d, size)),
    );
    cases.extend((0..12).map(|k| {
        Velocities::new((0..3 + k % 2).map(|_| rng.i64(1..12)).chain([2001 + 37 * k])).unwrap()
    }));
    for v in cases {
        let worst = v.worst_case().unwrap();
        for engine in [Engine::Regions, Engine::Branch] {
            assert_eq!(v.mu_with(&with(engine)).unwrap(), worst.mu, "{v} by {engine}");
        }
        let start = Start::points(&worst.starting_points).unwrap();
        assert_eq!(v.loneliness(&start).unwrap().value, worst.gap, "{v}");
    }
    // Branching alone takes half a minute for this.
    assert_eq!(v("1 2 3 4 300000").mu().unwrap(), frac(180_001, 300_001));
}
