use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::cpu::Instructions;
use crate::exact::frac;
use crate::runners::regions::tree::Task;
use crate::runners::regions::{Layout, Track};

/// The best record below this γ.
struct Whole<'a>(&'a Rational);

impl TreeTask for Whole<'_> {
    type Output = Record;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> Self::Output {
        let mut best = Record::guess(self.0.clone());
        while !stack.is_empty() && !tree.is_settled(&best) {
            tree.work(&mut stack, &mut best, None, &Budget::UNLIMITED);
        }
        best
    }
}

fn in_ticks(root: Root) -> Record {
    let (tree, stack) = CoarseSearch::new(root).expect("these speeds suit ticks");
    TreeTask::run(Whole(root.gap), &tree, stack)
}

#[test]
fn windows_are_rounded_inwards_by_about_a_tick() {
    for (v, gap) in iproduct!(1..=FASTEST as i32, [1, 583, 720, 2999, TICKS / 2]) {
        let dial = Dial::new(&ShortRow::of(|_| v), gap);
        for lap in (-3 * v - 2..3 * v + 2).chain([i16::MIN.into(), i16::MAX.into()]) {
            let [opens, closes] =
                dial.windows(ShortRow::of(|_| lap)).map(|row| i32::from(row.0[0]));
            let begin = lap.clamp(-3 * v, 3 * v - 1) * TICKS;
            for lost in [opens * v - (begin + gap), (begin + TICKS - gap) - closes * v] {
                assert!((0..2 * v).contains(&lost), "lap {lap} of {v} at {gap}");
            }
        }
    }
}

#[test]
fn subtraction_loses_only_points_of_the_translate() {
    let (mut rng, zero) = (Rng::with_seed(1), ShortRow::default());
    let holds = |region: &Sketch, x: &[i32]| {
        iproduct!(0..x.len(), 0..x.len()).all(|(a, b)| x[a] - x[b] <= region.0[a].0[b].into())
    };
    // The larger scale makes sums overflow sixteen bits.
    for (d, scale) in iproduct!(2..=LANES, [30, 16_000]) {
        let reach = |i, j| if j >= d { i16::MIN.into() } else { scale * i32::from(i != j) };
        let mut stack = vec![Sketch(std::array::from_fn(|i| ShortRow::of(|j| reach(i, j))))];
        let mut points: Vec<Vec<i32>> =
            (0..200).map(|_| (0..d).map(|_| rng.i32(0..=scale)).collect()).collect();
        for _ in 0..20 {
            let mut row = |range: std::ops::Range<i32>| {
                ShortRow(std::array::from_fn(|_| (scale * rng.i32(range.clone()) / 10) as i16))
            };
            let mut translate = Sketch::EMPTY;
            translate.set(d, [row(-9..0), row(1..12)]);
            subtract(&mut stack, zero, d, &translate);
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
        let track = Track::new(&sorted);
        let root = Root { enough: zero, ..Root::new(&track, None, first) };
        let gap = root.quickly(Whole(first)).gap;
        let exactly = Task::run::<i64, 16>(Whole(&gap), Root::new(&track, None, &gap));
        assert!(exactly.is_guess(), "{sorted:?} has a start below {gap}");

        let other = Track::arranged(&sorted, rng.choice(Layout::openings(&sorted)).unwrap());
        let above = &gap + frac(1, 1_000_000);
        for track in [&track, &other] {
            let root = Root { enough: &gap, ..Root::new(track, None, &above) };
            assert_eq!(in_ticks(root).gap, gap, "{sorted:?} in {:?}", track.layout);
        }
    }
}

#[test]
fn every_instruction_set_makes_the_same_regions() {
    for (d, step) in [(9, 7), (12, 1), (15, 2), (16, 1)] {
        let (track, gap) = (Track::new(&(1..).step_by(step).take(d).collect_vec()), frac(1, d + 3));
        let mut stacks = Instructions::available().into_iter().map(|instructions| {
            let root = Root { instructions, ..Root::new(&track, None, &gap) };
            let (tree, mut stack) = CoarseSearch::new(root).unwrap();
            let best = &mut Record::guess(gap.clone());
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
        let track = Track::new(&(1..=d as i64).collect::<Vec<_>>());
        // A small piece, with the start well off its centre.
        let reach = |(i, j)| &track.lcm * if i == j { 0 } else { 1 + 9 * (i as i64 % 3) };
        let reach = iproduct!(0..d, 0..d).map(reach).collect();
        let piece = Outline { reach, denominator: 1000.into() };
        let (enough, above) = (&frac(1, d + 1), &(frac(1, d + 1) + frac(1, 1_000_000)));
        let best = in_ticks(Root { enough, ..Root::new(&track, Some(&piece), above) });
        assert!(best.gap <= *enough, "{d} runners");
    }
}
