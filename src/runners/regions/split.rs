//! Splits the box into pieces that a sweep can store, and search one by one.

use std::collections::BTreeMap;

use super::{Instructions, Outline, Record, Region, RegionSearch, Task, Track, dispatch, start};
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::Word;

impl<W: Word, const N: usize> Region<W, N> {
    /// A measure of size that orders regions roughly as the work in them does.
    ///
    /// The bits of an eighth power give the logarithm to an eighth, and the same on every machine.
    fn log_size(&self, runners: usize) -> i64 {
        let width =
            |i: usize, j: usize| self.0[i][j].plus(&self.0[j][i]).wide().pow(8).bits() as i64;
        (0..runners).map(|i| (0..i).map(|j| width(i, j)).sum::<i64>()).sum()
    }
}

/// Splits the box into about `count` pieces of like size, dropping what is covered at `best`.
///
/// A better record met on the way replaces `best`.
pub(crate) fn split_box(
    track: &Track,
    best: &mut Record,
    count: usize,
    budget: &Budget,
) -> Result<Vec<Outline>> {
    struct Split<'a>(&'a mut Record, usize, &'a Budget);
    impl Task for Split<'_> {
        /// `None` if it must start again, or stop.
        type Output = Option<Vec<Outline>>;

        fn run<W: Word, const N: usize>(self, track: &Track) -> Self::Output {
            let (Self(best, count, budget), d, gap) =
                (&self, track.speeds.len(), self.0.gap.clone());
            let search =
                RegionSearch::<W, N>::new(track, &gap, Instructions::chosen()).one_node_a_turn();
            let (mut record, mut pieces) = ((*best).clone(), BTreeMap::new());
            let mut fresh = start::<W, N>(track, None, &gap);
            for number in 0.. {
                pieces.extend(
                    fresh
                        .drain(..)
                        .zip(0..)
                        .map(|(region, k)| ((region.log_size(d), number, k), region)),
                );
                let Some((_, largest)) =
                    (pieces.len() < *count).then(|| pieces.pop_last()).flatten()
                else {
                    break;
                };
                budget.check().ok()?;
                fresh.push(largest);
                search.turn(&mut fresh, &mut record, None, budget);
                if record.gap < gap {
                    *self.0 = record;
                    return None;
                }
            }
            let outline = |region: &Region<W, N>| Outline {
                reach: (0..d * d).map(|k| region.0[k / d][k % d].wide()).collect(),
                denominator: gap.denom().clone(),
            };
            Some(pieces.values().rev().map(outline).collect())
        }
    }
    loop {
        if let Some(pieces) = dispatch(track, &best.gap.clone(), Split(best, count, budget)) {
            return Ok(pieces);
        }
        budget.check()?;
    }
}
