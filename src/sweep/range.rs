//! A sweep over a range. A part is a stretch of the vectors of one sum, whatever the bound.

use serde::{Deserialize, Serialize};

use super::MAX_PARTS;
use super::folder::{Folder, Part};
use crate::budget::{Budget, Progress};
use crate::error::{Result, ensure};
use crate::exact::Rational;
use crate::runners::{Block, Odometer};
use crate::table::{Columns, Measure, Quantity, Recipe, Stream, Term, range_stream};

/// A part is compressed in memory, at some bytes a row.
const MAX_PART_SIZE: u64 = 1 << 26;
const MAX_RANGE_RUNNERS: usize = 32;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    pub(super) runners: usize,
    pub(super) max_sum: u64,
    /// These two say all of a measure that version 1 can have: μ above a bound, or ML below one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) quantity: Option<Quantity>,
    pub(super) threshold: Option<Rational>,
    pub(super) part_size: u64,
    /// Any other measure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) measure: Option<Recipe>,
}

/// `self.0[k][n]` counts the partitions of n into at most k parts, up to `u64::MAX`.
struct Partitions(Vec<Vec<u64>>);

impl Partitions {
    fn new(runners: usize, max_sum: usize) -> Self {
        let mut ways = vec![vec![0_u64; max_sum + 1]];
        ways[0][0] = 1;
        for k in 1..=runners {
            let mut next = ways[k - 1].clone();
            (k..=max_sum).for_each(|n| next[n] = next[n].saturating_add(next[n - k]));
            ways.push(next);
        }
        Self(ways)
    }

    /// The number of increasing vectors of k entries above `floor`, with this sum.
    fn count(&self, k: usize, floor: i64, sum: i64) -> u64 {
        let slack = sum - k as i64 * floor - (k * (k + 1) / 2) as i64;
        usize::try_from(slack).map_or(0, |slack| self.0[k][slack])
    }

    /// The vector of this sum and this rank in lexicographic order. No other is visited.
    fn vector(&self, runners: usize, mut sum: i64, mut rank: u64) -> Vec<i64> {
        let (mut vector, mut speed) = (Vec::new(), 1);
        while vector.len() < runners {
            let following = self.count(runners - vector.len() - 1, speed, sum - speed);
            if rank < following {
                vector.push(speed);
                sum -= speed;
            } else {
                rank -= following;
            }
            speed += 1;
        }
        vector
    }
}

impl Range {
    pub(super) fn new(
        runners: usize,
        max_sum: u64,
        measure: &Measure,
        part_size: Option<u64>,
    ) -> Self {
        let recipe = &measure.recipe;
        let is_plain = recipe.row_time_limit.is_none() && !recipe.keeps_going && !recipe.is_wide;
        let (quantity, threshold) = match &recipe.terms[..] {
            [Term { quantity: quantity @ Quantity::Mu, above: bound, below: None }]
            | [Term { quantity: quantity @ Quantity::Loneliness, above: None, below: bound }]
                if is_plain =>
            {
                (Some(quantity.clone()), bound.clone())
            }
            _ => (None, None),
        };
        let usual = match (&quantity, runners) {
            (Some(Quantity::Mu), 3) => 1 << 21,
            (Some(Quantity::Loneliness), _) => 1 << 17,
            _ => {
                Block::usual_length(runners.max(3 + usize::from(quantity.is_none())))
                    << if runners <= 8 { 7 } else { 4 }
            }
        };
        let measure = quantity.is_none().then(|| recipe.clone());
        Self {
            runners,
            max_sum,
            quantity,
            threshold,
            part_size: part_size.unwrap_or(usual),
            measure,
        }
    }

    pub(super) fn measure(&self) -> Measure {
        let bound = self.threshold.clone();
        let term = match &self.quantity {
            Some(Quantity::Loneliness) => {
                Term { quantity: Quantity::Loneliness, above: None, below: bound }
            }
            _ => Term { quantity: Quantity::Mu, above: bound, below: None },
        };
        Measure::new(
            self.measure.clone().unwrap_or(Recipe { terms: vec![term], ..Recipe::default() }),
        )
    }

    fn stream<'a>(
        &self,
        blocks: impl Iterator<Item = Block> + Send + 'a,
        budget: &Budget,
    ) -> Result<Stream<'a>> {
        range_stream(self.runners, blocks, &self.measure(), budget.clone(), Progress::silent())
    }

    /// The columns of a part, with no rows.
    pub(super) fn model(&self) -> Result<Columns> {
        Ok(self.stream(std::iter::empty(), &Budget::UNLIMITED)?.model.into_owned())
    }

    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        let Self { runners: d, max_sum, part_size, .. } = *self;
        ensure!(
            (2..=MAX_RANGE_RUNNERS).contains(&d),
            Input,
            "a sweep takes 2 to {MAX_RANGE_RUNNERS} runners"
        );
        ensure!(
            (1..=MAX_PART_SIZE).contains(&part_size),
            Input,
            "the part size must be 1 to {MAX_PART_SIZE}"
        );
        ensure!(max_sum <= MAX_PARTS as u64, Limit, "a sweep is limited to the sum {MAX_PARTS}");
        self.model()?;
        let (partitions, mut parts) = (Partitions::new(d, max_sum as usize), Vec::new());
        for sum in 1..=max_sum as i64 {
            let count = partitions.count(d, 0, sum);
            let pieces = count.div_ceil(part_size);
            ensure!(
                pieces <= (MAX_PARTS - parts.len()) as u64,
                Limit,
                "the sweep passes the limit of {MAX_PARTS} parts at sum {sum}; choose a larger part size"
            );
            // But for the planar engine, a vector costs about this much.
            let weight = if d <= 3 && matches!(self.quantity, Some(Quantity::Mu)) {
                1
            } else {
                sum as u64 + 100
            };
            let boundary =
                |index: u64| (u128::from(count) * u128::from(index) / u128::from(pieces)) as u64;
            parts.extend((0..pieces).map(|index| {
                let ranks = boundary(index)..boundary(index + 1);
                Part {
                    name: format!("sum{sum:06}-part{index:06}"),
                    work: (ranks.end - ranks.start) * weight,
                    group: sum,
                    ranks,
                }
            }));
        }
        Ok(parts)
    }

    pub(super) fn run(&self, folder: &Folder, parts: &[&Part], budget: &Budget) -> Result<()> {
        let (d, partitions) = (self.runners, Partitions::new(self.runners, self.max_sum as usize));
        folder.fill(parts, |part| {
            let first = partitions.vector(d, part.group, part.ranks.start);
            let (odometer, count) =
                (Odometer::new(d, part.group, part.group), part.ranks.end - part.ranks.start);
            self.stream(odometer.blocks_from(first, count, Block::usual_length(d)), budget)
        })
    }
}
