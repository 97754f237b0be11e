//! The tree of regions in 16-bit integers, for nine to sixteen runners with small speeds.
//!
//! Lengths are whole *ticks*. Regions are rounded outwards and translates inwards, so what this
//! search covers is truly covered. The rounding leaves a few regions open, near the deepest holes.
//! Those go to the search in exact units, which alone finds records.
//!
//! | Word | Meaning | In exact units |
//! |---|---|---|
//! | sketch | A region, or a translate, in ticks. A row fills one register of AVX2 | region |
//! | dial | The rounded windows of every lap at one γ | scale |
//! | pilot | Proposes the translate to subtract | guide |

mod dial;
mod pilot;
mod shorts;
mod sketch;
#[cfg(test)]
mod tests;

use dial::{Dial, TICKS};
use itertools::iproduct;
use pilot::{MOST_ARCS, Pilot, Slate};
use shorts::{LANES, ShortRegisters, ShortRow, Shorts};
use sketch::{Sketch, split, subtract};

use super::layout::SURVEYED_RUNNERS;
use super::outline::Outline;
use super::track::Record;
use super::tree::{Nursery, RegionTree, Root, TreeTask};
use crate::budget::Budget;
use crate::covering::rounds::Tree;
use crate::cpu::vectorised;
use crate::error::Result;
use crate::exact::{Integer, Rational, Word};

/// Without a survey γ falls in many steps, each of which would be handed over.
const FEWEST_RUNNERS: usize = SURVEYED_RUNNERS;
/// The arcs of a faster runner are so few ticks long that rounding makes the tree much larger.
const FASTEST: i64 = 64;
/// The pilot adds two entries of a region.
const FURTHEST: i16 = i16::MAX / 2;
/// A millisecond or two.
const TURN_LENGTH: u64 = 6000;
/// How many translates that covered a leaf are tried first. Eight cover two leaves in three.
const REMEMBERED: usize = 8;

pub(super) struct CoarseSearch<'a> {
    root: Root<'a>,
    speeds: ShortRow,
}

impl<'a> CoarseSearch<'a> {
    /// With the region to search, if the speeds and the box suit ticks.
    pub(super) fn new(root: Root<'a>) -> Option<(Self, Vec<Sketch>)> {
        let (track, speeds) = (root.track, &root.track.speeds);
        let (d, sum) = (speeds.len(), speeds.iter().sum::<i64>());
        if !(FEWEST_RUNNERS..=LANES).contains(&d)
            || speeds.iter().any(|&v| v > FASTEST)
            || sum > MOST_ARCS as i64
        {
            return None;
        }
        let search = Self { root, speeds: ShortRow::of(|j| *speeds.get(j).unwrap_or(&1) as i32) };
        // The walls must lie on the rounded facets, or each would leave a sliver.
        let halves = search.dial(root.gap).halves.0.map(|half| Integer::from(i64::from(half)));
        let moved = track.layout.moved(&halves[..d]);
        let (mut stack, ticks) = (vec![Sketch::EMPTY], i64::from(TICKS));
        for (i, j) in iproduct!(0..d, 0..d) {
            let reach = match root.piece {
                Some(piece) => {
                    (&piece.reach[i * d + j] * ticks).div_ceil(&(&piece.denominator * &track.lcm))
                }
                None if moved.is_empty() => track.reach_in(ticks, i, j),
                None => track.reach_in(ticks, i, j) + &moved[i] - &moved[j],
            };
            let fits = |reach: &i64| reach.abs() <= FURTHEST.into();
            stack[0].0[i].0[j] = reach.to_i64().filter(fits)? as i16;
        }
        for pair in track.sorted_pairs().filter(|_| root.piece.is_none()) {
            stack[0].cut(ShortRow::default(), d, pair, 0);
        }
        Some((search, stack))
    }

    fn dial(&self, gap: &Rational) -> Dial {
        let ticks = (gap.numer() * i64::from(TICKS)).div_ceil(gap.denom());
        Dial::new(&self.speeds, i32::narrowed(&ticks))
    }

    /// The bounds let the compiler drop most tests of the count.
    #[inline(always)]
    fn runners(&self) -> usize {
        self.root.track.speeds.len().clamp(FEWEST_RUNNERS, LANES)
    }

    /// Works depth first until the turn ends, or no rounded translate serves the top region.
    #[inline(always)]
    fn descend<S: Shorts>(
        &self,
        zero: S,
        (dial, pilot): (&Dial, &Pilot),
        stack: &mut Vec<Sketch>,
        nursery: &mut Nursery<Sketch>,
    ) -> u64 {
        let (d, mut slate) = (self.runners(), Slate::blank());
        // A proposal takes the place of the oldest, and keeps it if it covers its region.
        let (mut recent, mut oldest) = ([Sketch::EMPTY; REMEMBERED], 0);
        for done in 0..TURN_LENGTH {
            let Some(region) = stack.last() else { return done };
            let place = stack.len() - 1;
            // The regions of a sample are no neighbours.
            if nursery.is_none() && region.lies_in_one(zero, d, &recent) {
                stack.pop();
                continue;
            }
            let Some(laps) = pilot.propose(zero, region, d, &mut slate) else { return done };
            recent[oldest].set(d, dial.windows(laps));
            if !subtract(stack, zero, d, &recent[oldest]) {
                return done;
            }
            if stack.len() == place {
                oldest = (oldest + 1) % REMEMBERED;
            }
            adopt(nursery, stack, place);
        }
        TURN_LENGTH
    }

    /// Gives the top region one turn in exact units, which nearly always ends it.
    ///
    /// Otherwise it is worth keeping in ticks. After a record it stays as it is, and else is halved.
    #[cold]
    fn hand_over(
        &self,
        stack: &mut Vec<Sketch>,
        best: &mut Record,
        nursery: &mut Nursery<Sketch>,
        budget: &Budget,
    ) {
        let (d, gap, region) = (self.runners(), best.gap.clone(), &stack[stack.len() - 1]);
        let widest = iproduct!(0..d, 0..d).max_by_key(|&(a, b)| region.width(a, b));
        let halvable = widest.filter(|&(a, b)| region.width(a, b) > 1);
        let root = Root { piece: Some(&self.outline(region, &gap)), gap: &gap, ..self.root };
        if root.exactly(Attempt { best, persists: halvable.is_none(), budget }) {
            stack.pop();
        } else if let Some((a, b)) = halvable.filter(|_| best.gap == gap && !budget.is_spent()) {
            let middle = region.0[a].0[b] - (region.width(a, b) / 2) as i16;
            split(stack, ShortRow::default(), d, (a, b), middle);
            adopt(nursery, stack, stack.len() - 2);
        }
    }
}

/// Moves what a node has left on the stack to the nursery, if there is one.
#[inline(always)]
fn adopt(nursery: &mut Nursery<Sketch>, stack: &mut Vec<Sketch>, place: usize) {
    if let Some(children) = nursery {
        children.extend(stack.drain(place..).map(|child| (child, place)));
    }
}

/// One turn, or as many as it takes to end the tree or to find a record. True if the tree has ended.
struct Attempt<'a> {
    best: &'a mut Record,
    persists: bool,
    budget: &'a Budget,
}

impl TreeTask for Attempt<'_> {
    type Output = bool;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> bool {
        let Self { best, persists, budget } = self;
        let gap = best.gap.clone();
        loop {
            tree.work(&mut stack, best, None, budget);
            if stack.is_empty() || !persists || best.gap < gap || budget.is_spent() {
                return stack.is_empty();
            }
        }
    }
}

impl Tree for CoarseSearch<'_> {
    type Node = Sketch;
    type Best = Record;

    fn advance(&self, stack: &mut Vec<Sketch>, best: &mut Record, budget: &Budget) -> Result<u64> {
        Ok(self.work(stack, best, None, budget))
    }

    fn is_better(&self, best: &Record, than: &Record) -> bool {
        best.gap < than.gap
    }

    fn is_settled(&self, best: &Record) -> bool {
        !best.is_guess() && best.gap <= *self.root.enough
    }

    fn describe(&self, best: &Record) -> String {
        best.describe()
    }
}

impl RegionTree for CoarseSearch<'_> {
    fn work(
        &self,
        stack: &mut Vec<Sketch>,
        best: &mut Record,
        mut nursery: Nursery<Sketch>,
        budget: &Budget,
    ) -> u64 {
        let dial = self.dial(&best.gap);
        let pilot = Pilot::new(&self.speeds, self.runners(), &dial);
        let done = vectorised!(self.root.instructions, |proof| {
            self.descend(proof.zeros(), (&dial, &pilot), stack, &mut nursery)
        });
        if done < TURN_LENGTH && !stack.is_empty() {
            self.hand_over(stack, best, &mut nursery, budget);
        }
        done
    }

    fn width(region: &Sketch, i: usize, j: usize) -> f32 {
        region.width(i, j) as f32
    }

    fn outline(&self, region: &Sketch, _: &Rational) -> Outline {
        let (d, lcm) = (self.runners(), &self.root.track.lcm);
        let reach = iproduct!(0..d, 0..d).map(|(i, j)| lcm * i64::from(region.0[i].0[j])).collect();
        Outline { reach, denominator: TICKS.into() }
    }
}
