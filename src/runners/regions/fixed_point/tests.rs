use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::exact::frac;
use crate::runners::regions::words::Task;
use crate::runners::regions::{Instance, Layout};
use crate::runners::subtraction::tests::{Bounds, is_covered};
use crate::simd::Instructions;

/// The best incumbent below this γ.
struct Whole<'a>(&'a Rational);

impl TreeTask for Whole<'_> {
    type Output = Incumbent;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> Self::Output {
        let mut best = Incumbent::guess(self.0.clone());
        while !stack.is_empty() && !tree.is_settled(&best) {
            tree.work(&mut stack, &mut best, None, &Budget::UNLIMITED);
        }
        best
    }
}

fn in_fixed_point(root: Root) -> Incumbent {
    let (tree, stack) = Search::new(root).expect("these speeds suit fixed point");
    TreeTask::run(Whole(root.gap), &tree, stack)
}

#[test]
fn windows_are_rounded_inwards_by_about_a_unit() {
    for (v, gap) in iproduct!(1..=FASTEST as i32, [1, 583, 720, 2999, ONE / 2]) {
        let scale = Scale::new(&Row::of(|_| v), gap);
        for lap in (-3 * v - 2..3 * v + 2).chain([i16::MIN.into(), i16::MAX.into()]) {
            let [opens, closes] =
                scale.windows(Row::of(|_| lap).load(baseline())).map(|row| i32::from(row[0]));
            let begin = lap.clamp(-3 * v, 3 * v - 1) * ONE;
            for lost in [opens * v - (begin + gap), (begin + ONE - gap) - closes * v] {
                assert!((0..2 * v).contains(&lost), "lap {lap} of {v} at {gap}");
            }
        }
    }
}

#[test]
fn subtraction_loses_only_points_of_the_translate() {
    let (mut rng, zero) = (Rng::with_seed(1), baseline());
    let holds = |region: &Dbm, x: &[i32]| {
        iproduct!(0..x.len(), 0..x.len()).all(|(a, b)| x[a] - x[b] <= region.0[a].0[b].into())
    };
    // The larger scale makes sums overflow sixteen bits.
    for (d, scale) in iproduct!(2..=LANES, [30, 16_000]) {
        let reach = |i, j| if j >= d { i16::MIN.into() } else { scale * i32::from(i != j) };
        let mut stack = vec![Dbm(std::array::from_fn(|i| Row::of(|j| reach(i, j))))];
        let mut points: Vec<Vec<i32>> =
            (0..200).map(|_| (0..d).map(|_| rng.i32(0..=scale)).collect()).collect();
        for _ in 0..20 {
            let mut row = |range: std::ops::Range<i32>| {
                Row(std::array::from_fn(|_| (scale * rng.i32(range.clone()) / 10) as i16))
            };
            let mut translate = Dbm::EMPTY;
            translate.set(d, [row(-9..0).load(zero), row(1..12).load(zero)]);
            subtract(&mut stack, Facets { simd: zero, runners: d, limits: &translate });
            let is_left = |x: &Vec<i32>| stack.iter().any(|region| holds(region, x));
            assert!(points.iter().all(|x| is_left(x) || holds(&translate, x)));
            points.retain(is_left);
        }
    }
}

#[test]
fn a_hole_is_found_however_shallow_and_in_any_layout() {
    let (mut rng, zero, first) = (Rng::with_seed(2), &Rational::from(0), &frac(1, 6));
    for size in [5, 10, 20] {
        let speeds: Vec<_> = itertools::sorted((1..9).map(|_| rng.i64(2..size))).collect();
        let sorted = [&[1], &speeds[..]].concat();
        let instance = Instance::new(&sorted);
        let root = Root { enough: zero, ..Root::new(&instance, None, first) };
        let gap = root.quickly(Whole(first)).gap;
        let exactly = Task::run::<i64, 16>(Whole(&gap), Root::new(&instance, None, &gap));
        assert!(exactly.is_guess(), "{sorted:?} has a start below {gap}");

        let other = Instance::arranged(&sorted, rng.choice(Layout::openings(&sorted)).unwrap());
        let above = &gap + frac(1, 1_000_000);
        for instance in [&instance, &other] {
            let root = Root { enough: &gap, ..Root::new(instance, None, &above) };
            assert_eq!(in_fixed_point(root).gap, gap, "{sorted:?} in {:?}", instance.layout);
        }
    }
}

#[test]
fn every_instruction_set_makes_the_same_regions() {
    let sets = Instructions::to_test();
    for (d, step) in [(9, 7), (12, 1), (15, 2), (16, 1)] {
        let (instance, gap) =
            (Instance::new(&(1..).step_by(step).take(d).collect_vec()), frac(1, d + 3));
        let mut stacks = sets.iter().map(|&instructions| {
            let root = Root { instructions, ..Root::new(&instance, None, &gap) };
            let (tree, mut stack) = Search::new(root).unwrap();
            let best = &mut Incumbent::guess(gap.clone());
            let nodes = tree.work(&mut stack, best, None, &Budget::UNLIMITED);
            assert!(nodes > 20, "{d} runners");
            (nodes, stack.iter().map(|region| region.0.map(|row| row.0)).collect_vec())
        });
        assert!(stacks.all_equal(), "{d} runners");
    }
}

#[test]
fn the_common_start_is_found_for_every_number_of_runners() {
    for d in FEWEST_RUNNERS..=LANES {
        let instance = Instance::new(&(1..=d as i64).collect::<Vec<_>>());
        // A small piece, with the start well off its centre.
        let reach = |(i, j)| &instance.lcm * if i == j { 0 } else { 1 + 9 * (i as i64 % 3) };
        let reach = iproduct!(0..d, 0..d).map(reach).collect();
        let piece = Subproblem { reach, denominator: 1000.into() };
        let (enough, above) = (&frac(1, d + 1), &(frac(1, d + 1) + frac(1, 1_000_000)));
        let best = in_fixed_point(Root { enough, ..Root::new(&instance, Some(&piece), above) });
        assert!(best.gap <= *enough, "{d} runners");
    }
}

/// The true translate at γ that holds a rounded one, if any does. Time 1 is `one`.
fn exact_translate(rounded: &Bounds, speeds: &[i64], gap: &Rational, one: i128) -> Option<Bounds> {
    let (p, q, d) = (i128::narrowed(gap.numer()), i128::narrowed(gap.denom()), speeds.len());
    let period = |j: usize| one / i128::from(speeds[j]);
    let opens = |j: usize, lap: i128| period(j) * lap + period(j) / q * p;
    let closes = |j: usize, lap: i128| period(j) * (lap + 1) - period(j) / q * p;
    (0..speeds[0].into()).find_map(|first| {
        // The first lap whose window closes late enough.
        let lap =
            |j: usize| -(closes(j, 0) - opens(0, first) - rounded[0][j]).div_euclid(period(j));
        let laps = (0..d).map(|j| if j == 0 { first } else { lap(j) }).collect_vec();
        let row = |a: usize| (0..d).map(|b| closes(b, laps[b]) - opens(a, laps[a])).collect();
        let exact: Bounds = (0..d).map(row).collect();
        iproduct!(0..d, 0..d).all(|(a, b)| rounded[a][b] <= exact[a][b]).then_some(exact)
    })
}

/// What a certificate would show: a step loses nothing but points of one true translate.
#[test]
fn a_sample_of_the_steps_is_right_in_exact_arithmetic() {
    let mut rng = Rng::with_seed(3);
    // Periods that are no whole number of units, equal speeds, and the fastest that are allowed.
    let uneven = vec![1, 3, 7, 11, 11, 13, 17, 19, 23, 26, 59, 64];
    for (speeds, gap) in [
        ((1..=11).collect(), frac(1, 14)),
        ((1..=12).collect(), frac(6, 91)),
        ((1..=14).collect(), frac(71, 1228)),
        ((1..=16).collect(), frac(113, 2190)),
        (uneven, frac(3, 37)),
    ] {
        let (instance, d) = (Instance::new(&speeds), speeds.len());
        let (search, mut stack) = Search::new(Root::new(&instance, None, &gap)).unwrap();
        let unit = i128::narrowed(&(&instance.lcm * gap.denom()));
        let wide = |set: &Dbm| -> Bounds {
            (0..d).map(|a| (0..d).map(|b| i128::from(set.0[a].0[b]) * unit).collect()).collect()
        };
        let (mut worker, mut leaves, mut splits) = (search.worker(&gap), 0, 0);
        while leaves + splits < 150 {
            let skipped = rng.u64(..1000);
            if search.descend(&mut worker, &mut stack, &mut None, skipped) < skipped {
                // This region would go to the exact search.
                stack.pop().expect("a larger tree");
                continue;
            }
            let (region, place) = (wide(stack.last().unwrap()), stack.len() - 1);
            if search.descend(&mut worker, &mut stack, &mut None, 1) == 0 {
                continue;
            }
            let pieces = stack[place..].iter().map(wide).collect_vec();
            let used = worker.cache.iter().filter(|set| set.0[0].0[0] > i16::MIN).map(|set| {
                exact_translate(&wide(set), &instance.speeds, &gap, unit * i128::from(ONE)).unwrap()
            });
            let is_enough = |set| is_covered(region.clone(), &[&pieces[..], &[set]].concat());
            assert!(used.collect_vec().into_iter().any(is_enough), "{speeds:?}");
            assert!(!is_covered(region, &pieces), "the step has subtracted something");
            *if pieces.is_empty() { &mut leaves } else { &mut splits } += 1;
        }
        assert!(leaves > 20 && splits > 20, "{speeds:?}");
    }
}
