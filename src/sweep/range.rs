//! A sweep over a range. A part is a stretch of the vectors of one sum, whatever the bound.
//! If only the speeds are bounded, it is a stretch of those with one largest speed.
//! Below a bound on the maximum loneliness, it may be a share of a search for covers among those.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::groups::Groups;
use super::job::{Job, Kind, Plan, Subject};
use super::{MAX_PARTS, Sweep, SweepStatus, closures, merge};
use crate::budget::{Budget, Progress};
use crate::error::{Error, Result, ensure};
use crate::exact::Rational;
use crate::io::atomic;
use crate::runners::{Block, Odometer};
use crate::table::{
    Columns, Measure, Quantity, Recipe, Stream, Table, Term, found_stream, is_worth_a_search,
    range_stream, recomputed,
};

/// A part is compressed in memory, at some bytes a row.
const MAX_PART_SIZE: u64 = 1 << 26;
const MAX_RANGE_RUNNERS: usize = 32;
/// The most parts of one search for covers.
const MAX_SHARES: u64 = 1000;

pub(super) const KIND: Kind = Kind::of::<Range>("range", "sum");
pub(super) const BY_SPEED: Kind = Kind::of::<Range>("speeds", "speed");

impl Plan {
    /// μ of every primitive increasing vector of this many runners, up to this sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).to_string(), "μ for 4 runners to sum 50");
    /// ```
    pub fn range(runners: usize, max_sum: u64) -> Self {
        Self::of(Vectors { runners, max_sum: Some(max_sum), max_speed: None })
    }

    /// The same up to this largest speed, and of any sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::speeds(4, 30).to_string(), "μ for 4 runners to speed 30");
    /// ```
    pub fn speeds(runners: usize, max_speed: u64) -> Self {
        Self::of(Vectors { runners, max_sum: None, max_speed: Some(max_speed) })
    }

    /// The same range with another bound on the sum. It leaves any other plan as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).max_sum(80).bound(), Some(80));
    /// ```
    pub fn max_sum(self, bound: u64) -> Self {
        self.with_range(|range| Vectors { max_sum: Some(bound), ..range })
    }

    /// The same for the largest speed. Beside a bound on the sum, it cannot be raised later.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::speeds(4, 30).max_speed(40).bound(), Some(40));
    /// ```
    pub fn max_speed(self, bound: u64) -> Self {
        self.with_range(|range| Vectors { max_speed: Some(bound), ..range })
    }

    fn with_range(self, change: impl FnOnce(Vectors) -> Vectors) -> Self {
        match self.subject::<Vectors>() {
            Some(&range) => Self { subject: Arc::new(change(range)), ..self },
            None => self,
        }
    }
}

/// It has at least one of its bounds.
#[derive(Clone, Copy, Debug)]
struct Vectors {
    runners: usize,
    max_sum: Option<u64>,
    max_speed: Option<u64>,
}

impl Subject for Vectors {
    fn describe(&self) -> String {
        let bounds = [("sum", self.max_sum), ("speed", self.max_speed)];
        let bounds =
            bounds.iter().filter_map(|(name, bound)| Some(format!("{name} {}", (*bound)?)));
        format!("{} runners to {}", self.runners, itertools::join(bounds, " and "))
    }

    fn fits(&self, stored: &Plan) -> bool {
        let fixed = |range: &Self| (range.runners, range.max_sum.map(|_| range.max_speed));
        stored.subject().map(fixed) == Some(fixed(self))
    }

    fn start(&self, plan: &Plan, _: (&mut dyn Write, &Path), _: &Budget) -> Result<Box<dyn Job>> {
        Ok(Box::new(Range::new(*self, &plan.measure, plan.size)))
    }

    fn bound(&self) -> Option<u64> {
        self.max_sum.or(self.max_speed)
    }

    fn bound_options(&self) -> String {
        let option =
            |name: &str, bound: Option<u64>| bound.map(|bound| format!(" --max-{name} {bound}"));
        [option("sum", self.max_sum), option("speed", self.max_speed)]
            .into_iter()
            .flatten()
            .collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    runners: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_sum: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_speed: Option<u64>,
    /// These two say all of a measure that version 1 can have: μ above a bound, or ML below one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quantity: Option<Quantity>,
    threshold: Option<Rational>,
    part_size: u64,
    /// Any other measure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    measure: Option<Recipe>,
    /// Whether large groups are searched for covers. Before version 6, none was.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    searches: bool,
}

impl Range {
    fn new(
        Vectors { runners, max_sum, max_speed }: Vectors,
        measure: &Measure,
        part_size: Option<u64>,
    ) -> Self {
        let recipe = &measure.recipe;
        let is_plain = recipe.row_time_limit.is_none()
            && !recipe.keeps_going
            && !recipe.is_wide
            && recipe.version() == 2;
        let (quantity, threshold) = match &recipe.terms[..] {
            [Term { quantity: quantity @ Quantity::Mu, above: bound, below: None, .. }]
            | [
                Term {
                    quantity: quantity @ Quantity::Loneliness, above: None, below: bound, ..
                },
            ] if is_plain => (Some(quantity.clone()), bound.clone()),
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
        let searches = runners > 3
            && measure.loneliness_bound().is_some_and(|below| is_worth_a_search(runners, &below));
        let measure = quantity.is_none().then(|| recipe.clone());
        Self {
            runners,
            max_sum,
            max_speed,
            quantity,
            threshold,
            part_size: part_size.unwrap_or(usual),
            measure,
            searches,
        }
    }

    /// The bound that may be raised.
    fn bound(&mut self) -> &mut u64 {
        self.max_sum.as_mut().unwrap_or_else(|| self.max_speed.get_or_insert(0))
    }

    fn groups(&self) -> Groups {
        match self.max_sum {
            Some(sum) => Groups::by_sum(self.runners, sum as usize),
            None => Groups::by_speed(self.runners),
        }
    }

    fn odometer(&self, groups: &Groups, group: i64) -> Odometer {
        groups.odometer(group).wanting_at_most(self.max_speed)
    }

    /// Into how many parts the search of this group is cut, if it is searched.
    fn shares(&self, groups: &Groups, group: i64) -> Option<u64> {
        let (count, odometer) = (groups.count(group), self.odometer(groups, group));
        let is_searched =
            self.searches && count > self.part_size && odometer.searched_speed().is_some();
        // The search is some 4^d times quicker than trying each vector.
        let size = self.part_size.saturating_mul(4_u64.saturating_pow(self.runners as u32));
        is_searched.then(|| count.div_ceil(size).min(MAX_SHARES))
    }

    fn measure(&self) -> Measure {
        let bound = self.threshold.clone();
        let term = match &self.quantity {
            Some(Quantity::Loneliness) => Term { below: bound, ..Term::new(Quantity::Loneliness) },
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
        let (groups, mut parts) = (self.groups(), self.parts()?);
        // The shares of a search do not follow one another, so each is merged as a group of its own.
        for (part, own) in parts.iter_mut().zip(1_i64..) {
            part.group = self.shares(&groups, part.group).map_or(part.group, |_| -own);
        }
        merge::in_order(self.model()?, &parts, folder, place)
    }
}

impl Job for Range {
    fn kind(&self) -> &'static Kind {
        if self.max_sum.is_some() { &KIND } else { &BY_SPEED }
    }

    fn version(&self) -> u64 {
        match self.max_speed {
            _ if self.searches => 6,
            Some(_) => 5,
            None => self.measure.as_ref().map_or(1, Recipe::version),
        }
    }

    fn to_json(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn fingerprint(&self) -> String {
        let mut unbounded = self.clone();
        *unbounded.bound() = 0;
        unbounded.to_json()
    }

    fn plan(&self) -> Plan {
        let Self { runners, max_sum, max_speed, .. } = *self;
        Plan::of(Vectors { runners, max_sum, max_speed })
            .measure(self.measure())
            .part_size(self.part_size)
    }

    fn adopt(&mut self, plan: &Plan, _: &Budget) -> Result<bool> {
        self.measure = self.measure.is_some().then(|| plan.measure.recipe.clone());
        let bound = plan.subject.bound().unwrap_or(*self.bound());
        Ok(std::mem::replace(self.bound(), bound) < bound)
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
        let (&Self { runners: d, part_size, .. }, stem, bound) =
            (self, self.kind().stem, *self.clone().bound());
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
            let weight = if d <= 3 && matches!(self.quantity, Some(Quantity::Mu)) {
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
        let (d, groups) = (self.runners, self.groups());
        folder.fill(parts, |part| {
            let (odometer, measure) = (self.odometer(&groups, part.group), self.measure());
            if let Some((count, below)) =
                self.shares(&groups, part.group).zip(measure.loneliness_bound())
                && let share = [part.ranks.start as usize, count as usize]
                && let Some(found) = odometer.with_loneliness_below(&below, share, budget)?
            {
                return found_stream(d, found, &measure, budget.clone());
            }
            let first = groups.vector(part.group, part.ranks.start);
            let count = part.ranks.end - part.ranks.start;
            self.stream(odometer.blocks_from(first, count, Block::usual_length(d)), budget)
        })
    }
}
