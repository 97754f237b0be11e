//! A sweep over a range. A part is a stretch of the vectors of one sum, whatever the bound.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::job::{Job, Kind, Plan, Subject};
use super::{MAX_PARTS, Sweep, SweepStatus, closures, merge, tables};
use crate::budget::{Budget, Progress};
use crate::error::{Error, Result, ensure};
use crate::exact::Rational;
use crate::io::atomic;
use crate::runners::{Block, Odometer};
use crate::table::{Columns, Measure, Quantity, Recipe, Stream, Table, Term, range_stream, recomputed};

/// A part is compressed in memory, at some bytes a row.
const MAX_PART_SIZE: u64 = 1 << 26;
const MAX_RANGE_RUNNERS: usize = 32;

pub(super) const KIND: Kind = Kind::of::<Range>("range", "sum");

impl Plan {
    /// μ of every primitive increasing vector of this many runners, up to this sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).to_string(), "μ for 4 runners to sum 50");
    /// ```
    pub fn range(runners: usize, max_sum: u64) -> Self {
        Self::of(Vectors { runners, max_sum })
    }
}

#[derive(Debug)]
struct Vectors {
    runners: usize,
    max_sum: u64,
}

impl Subject for Vectors {
    fn describe(&self) -> String {
        format!("{} runners to sum {}", self.runners, self.max_sum)
    }

    fn fits(&self, stored: &Plan) -> bool {
        stored.subject::<Self>().is_some_and(|stored| stored.runners == self.runners)
    }

    fn start(&self, plan: &Plan, _: (&mut dyn Write, &Path), _: &Budget) -> Result<Box<dyn Job>> {
        Ok(Box::new(Range::new(self.runners, self.max_sum, &plan.measure, plan.size)))
    }

    fn check(&self) -> Result<()> {
        tables::format().map(drop)
    }

    fn bound(&self) -> Option<u64> {
        Some(self.max_sum)
    }

    fn with_bound(&self, max_sum: u64) -> Option<Arc<dyn Subject>> {
        Some(Arc::new(Self { max_sum, ..*self }))
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    runners: usize,
    max_sum: u64,
    /// These two say all of a measure that version 1 can have: μ above a bound, or ML below one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quantity: Option<Quantity>,
    threshold: Option<Rational>,
    part_size: u64,
    /// Any other measure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    measure: Option<Recipe>,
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
    fn new(runners: usize, max_sum: u64, measure: &Measure, part_size: Option<u64>) -> Self {
        let recipe = &measure.recipe;
        let is_plain = recipe.row_time_limit.is_none() && !recipe.keeps_going && !recipe.is_wide && recipe.version() == 2;
        let (quantity, threshold) = match &recipe.terms[..] {
            [Term { quantity: quantity @ Quantity::Mu, above: bound, below: None, .. }]
            | [Term { quantity: quantity @ Quantity::Loneliness, above: None, below: bound, .. }]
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

    fn measure(&self) -> Measure {
        let bound = self.threshold.clone();
        let term = match &self.quantity {
            Some(Quantity::Loneliness) => {
                Term { below: bound, ..Term::new(Quantity::Loneliness) }
            }
            _ => Term { above: bound, ..Term::new(Quantity::Mu) },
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
    fn model(&self) -> Result<Columns> {
        Ok(self.stream(std::iter::empty(), &Budget::UNLIMITED)?.model.into_owned())
    }

    /// All the rows in order, by way of a scratch file in `place`.
    fn merged(&self, folder: &Folder, place: &Path) -> Result<Stream<'static>> {
        merge::in_order(self.model()?, &self.parts()?, folder, place)
    }
}

impl Job for Range {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn version(&self) -> u64 {
        self.measure.as_ref().map_or(1, Recipe::version)
    }

    fn to_json(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn fingerprint(&self) -> String {
        Self { max_sum: 0, ..self.clone() }.to_json()
    }

    fn plan(&self) -> Plan {
        Plan::range(self.runners, self.max_sum).measure(self.measure()).part_size(self.part_size)
    }

    fn adopt(&mut self, plan: &Plan, _: &Budget) -> Result<bool> {
        self.measure = self.measure.is_some().then(|| plan.measure.recipe.clone());
        let bound = plan.subject.bound().unwrap_or(self.max_sum);
        Ok(std::mem::replace(&mut self.max_sum, bound) < bound)
    }

    fn retry(&self, folder: &Folder, parts: &[&Part], measure: &Measure) -> Result<()> {
        folder.refill(parts, &self.model()?, |_, mut rows| {
            rows.list.truncate(rows.speeds);
            recomputed(&rows, measure)
        })
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        folder.count_unfinished(parts, &self.model()?, status)
    }

    fn merge(&self, sweep: &Sweep, path: &Path) -> Result<()> {
        let (folder, target) = (sweep.complete_folder()?, atomic::Target::of(path)?);
        std::fs::create_dir_all(target.folder()).map_err(Error::io(path))?;
        self.merged(&folder, target.folder())?.save(path)
    }

    fn table(&self, sweep: &Sweep) -> Result<Table> {
        let rows = self.merged(&sweep.complete_folder()?, &std::env::temp_dir())?;
        Ok(Table::new(rows.collect()?, self.measure().value_name()))
    }

    fn parts(&self) -> Result<Vec<Part>> {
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

    fn run(&self, folder: &Folder, all: &[Part], parts: &[&Part], budget: &Budget) -> Result<()> {
        closures::check(self.measure(), &self.model()?, folder, all)?;
        let (d, partitions) = (self.runners, Partitions::new(self.runners, self.max_sum as usize));
        folder.fill(parts, |part| {
            let first = partitions.vector(d, part.group, part.ranks.start);
            let (odometer, count) =
                (Odometer::new(d, part.group, part.group), part.ranks.end - part.ranks.start);
            self.stream(odometer.blocks_from(first, count, Block::usual_length(d)), budget)
        })
    }
}
