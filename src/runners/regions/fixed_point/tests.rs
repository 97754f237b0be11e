use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::exact::frac;
use crate::runners::regions::words::Task;
use crate::runners::regions::{Instance, Layout};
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
