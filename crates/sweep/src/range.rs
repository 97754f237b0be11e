//! A sweep over a range. A part is a stretch of the vectors of one sum, whatever the bound.
//! If only the speeds are bounded, it is a stretch of those with one largest speed.
//! Below a bound on the maximum loneliness, it may be a share of a search for covers among those.

use std::path::Path;

use covrad_budget::{Budget, Progress};
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Rational, frac};
use covrad_runners::{Block, Odometer};
use covrad_table::{
    Columns, Measure, Quantity, Recipe, Stream, Term, found_stream, range_stream, recomputed,
};
use serde::{Deserialize, Serialize};

use super::closures;
use super::folder::{Folder, Part};
use super::groups::Groups;
use super::kind::{Kind, MAX_PARTS};
use super::plan::{Extent, Plan, Task};
use super::status::SweepStatus;

/// A part is compressed in memory, at some bytes a row.
const MAX_PART_SIZE: u64 = 1 << 26;
const MAX_RANGE_RUNNERS: usize = 32;
/// The most parts of one search for covers.
const MAX_SHARES: u64 = 1000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    pub(super) extent: Extent,
    pub(super) measure: Recipe,
    pub(super) part_size: u64,
    /// Whether large groups are searched for covers.
    pub(super) searches: bool,
}

/// Far above 1/d most vectors pass a bound on the maximum loneliness, and it is quicker to try each.
/// The limit is a little above 2/(2d − 1), as the bound of `at_most` is above its number.
fn is_worth_a_search(runners: usize, below: &Rational) -> bool {
    below * Rational::from(runners.saturating_mul(2).saturating_sub(1)) <= frac(2049, 1024)
}

impl Range {
    pub(super) fn new(extent: Extent, measure: &Measure, part_size: Option<u64>) -> Self {
        let (runners, plain) = (extent.runners, measure.recipe.plain_term());
        let usual = match (plain.map(|term| &term.quantity), runners) {
            (Some(Quantity::Mu), 3) => 1 << 21,
            (Some(Quantity::Loneliness), _) => 1 << 17,
            _ => {
                Block::usual_length(runners.max(3 + usize::from(plain.is_none())))
                    << if runners <= 8 { 7 } else { 4 }
            }
        };
        let searches = runners > 3
            && measure.loneliness_bound().is_some_and(|below| is_worth_a_search(runners, &below));
        Self {
            extent,
            measure: measure.recipe.clone(),
            part_size: part_size.unwrap_or(usual),
            searches,
        }
    }

    /// Takes the bound and the closures of a plan that fits. True if that bound is higher.
    pub(super) fn adopt(&mut self, extent: Extent, measure: &Measure) -> bool {
        self.measure = measure.recipe.clone();
        std::mem::replace(&mut self.extent, extent).bound() < extent.bound()
    }

    fn groups(&self) -> Groups {
        match self.extent.max_sum {
            Some(sum) => Groups::by_sum(self.extent.runners, sum as usize),
            None => Groups::by_speed(self.extent.runners),
        }
    }

    fn odometer(&self, groups: &Groups, group: i64) -> Odometer {
        groups.odometer(group).wanting_at_most(self.extent.max_speed)
    }

    /// Into how many parts the search of this group is cut, if it is searched.
    fn shares(&self, groups: &Groups, group: i64) -> Option<u64> {
        let (count, odometer) = (groups.count(group), self.odometer(groups, group));
        let is_searched =
            self.searches && count > self.part_size && odometer.searched_speed().is_some();
        // The search is some 4^d times quicker than trying each vector.
        let size = self.part_size.saturating_mul(4_u64.saturating_pow(self.extent.runners as u32));
        is_searched.then(|| count.div_ceil(size).min(MAX_SHARES))
    }

    pub(super) fn measure(&self) -> Measure {
        Measure::new(self.measure.clone())
    }

    fn stream<'a>(
        &self,
        blocks: Box<dyn Iterator<Item = Block> + Send + 'a>,
        budget: &Budget,
    ) -> Result<Stream<'a>> {
        range_stream(
            self.extent.runners,
            blocks,
            &self.measure(),
            budget.clone(),
            Progress::silent(),
        )
    }

    /// The columns of a part, with no rows.
    fn model(&self) -> Result<Columns> {
        Ok(self.stream(Box::new(std::iter::empty()), &Budget::UNLIMITED)?.model.into_owned())
    }

    /// All the rows in order, by way of a scratch file in `place`.
    pub(super) fn merged(&self, folder: &Folder, place: &Path) -> Result<Stream<'static>> {
        let (groups, mut parts) = (self.groups(), self.parts()?);
        // The shares of a search do not follow one another, so each is merged as a group of its own.
        for (part, own) in parts.iter_mut().zip(1_i64..) {
            part.group = self.shares(&groups, part.group).map_or(part.group, |_| -own);
        }
        let lengths: Vec<_> = parts.chunk_by(|a, b| a.group == b.group).map(<[_]>::len).collect();
        let model = self.model()?;
        covrad_table::in_order(
            model.clone(),
            &lengths,
            &|index| folder.rows(&parts[index], &model),
            place,
            &folder.budget,
        )
    }
}

impl Kind for Range {
    fn identity(&self) -> String {
        serde_json::to_string(&Self { extent: self.extent.with_bound(0), ..self.clone() })
            .expect("plain data")
    }

    fn plan(&self) -> Plan {
        Plan::of(Task::Range(self.extent, self.measure())).part_size(self.part_size)
    }

    fn columns(&self) -> Result<Option<Columns>> {
        self.model().map(Some)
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

    fn parts(&self) -> Result<Vec<Part>> {
        let (d, part_size, bound) = (self.extent.runners, self.part_size, self.extent.bound());
        let stem = if self.extent.max_sum.is_some() { "sum" } else { "speed" };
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
        ensure!(bound <= MAX_PARTS as u64, Limit, "a sweep is limited to the {stem} {MAX_PARTS}");
        self.model()?;
        let is_sound = !self.searches || self.measure().loneliness_bound().is_some();
        ensure!(is_sound, Input, "the manifest is damaged: its search has no threshold");
        let (groups, mut parts) = (self.groups(), Vec::new());
        for group in 1..=bound as i64 {
            let (count, shares) = (groups.count(group), self.shares(&groups, group));
            let pieces = shares.unwrap_or(count.div_ceil(part_size));
            ensure!(
                pieces <= (MAX_PARTS - parts.len()) as u64,
                Limit,
                "the sweep passes the limit of {MAX_PARTS} parts at {stem} {group}; choose a larger part size"
            );
            // But for the planar engine, a vector costs about this much.
            let weight = if d <= 3
                && matches!(self.measure.plain_term(), Some(Term { quantity: Quantity::Mu, .. }))
            {
                1
            } else {
                group as u64 + 100
            };
            let boundary =
                |index: u64| (u128::from(count) * u128::from(index) / u128::from(pieces)) as u64;
            parts.extend((0..pieces).map(|index| {
                let ranks = boundary(index)..boundary(index + 1);
                let (name, length) =
                    (format!("{stem}{group:06}-part{index:06}"), ranks.end - ranks.start);
                match shares {
                    Some(_) => {
                        let work = (length >> (2 * d).min(63)).min(MAX_PART_SIZE << 8) + 1;
                        Part { name, work: work * weight, group, ranks: index..index + 1 }
                    }
                    None => Part { name, work: length * weight, group, ranks },
                }
            }));
        }
        Ok(parts)
    }

    fn run(&self, folder: &Folder, all: &[Part], parts: &[&Part], budget: &Budget) -> Result<()> {
        closures::check(self.measure(), &self.model()?, folder, all)?;
        let (d, groups) = (self.extent.runners, self.groups());
        folder.fill(parts, |part| {
            let (odometer, measure) = (self.odometer(&groups, part.group), self.measure());
            if let Some((count, below)) =
                self.shares(&groups, part.group).zip(measure.loneliness_bound())
                && let share = [part.ranks.start as usize, count as usize]
                && let Some(found) =
                    odometer.with_loneliness_below(&below, share, u64::MAX, budget)?
            {
                return found_stream(d, found, &measure, budget.clone());
            }
            let first = groups.vector(part.group, part.ranks.start);
            let count = part.ranks.end - part.ranks.start;
            self.stream(odometer.blocks_from(first, count, Block::usual_length(d)), budget)
        })
    }
}
