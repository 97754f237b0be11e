//! The slopes b/a, cut into intervals at rational and at irrational points.

use std::ops::Range;
use std::sync::Arc;

use covrad_certificate::family::{Condition, Domain, Form, Point, Region, cross, moved};
use covrad_exact::Integer;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::primitive;
use covrad_loops::Ordered;
use itertools::Itertools;

use super::algebra::variations;
use super::carve::{above, halfway, middle, sector};

const MAX_INTERVALS: usize = 20_000;

/// The slopes between two rays. If a form has a zero there, it is those on one side of that.
pub(crate) struct Interval {
    rays: [Point; 2],
    /// The form, positive on this side, and the number of the ray that is on it.
    side: Option<(Form, usize)>,
}

/// In ascending order, so fine that each of these sectors is made of some.
pub(crate) fn intervals<'a>(
    sectors: impl Iterator<Item = &'a Region> + Clone,
) -> Result<Vec<Interval>> {
    let axes = [[1, 0], [0, 1]].map(|axis| axis.map(Integer::from));
    let rays = sectors.clone().filter_map(sector).flatten().chain(axes).unique();
    let rays = rays.ordered_by(|p, q| cross(p, q).cmp(&0.into()));
    let forms = sectors.flat_map(|region| &region.positive);
    let forms =
        forms.map(|form| Form(primitive((-form).0.max(form.0.clone())))).unique().collect_vec();
    let mut open = rays.tuple_windows().map(|(high, low)| [low, high]).collect_vec();
    let mut intervals = Vec::new();
    while let Some(rays) = open.pop() {
        ensure!(
            open.len() + intervals.len() < MAX_INTERVALS,
            Limit,
            "the table has too many sectors"
        );
        let zeros =
            forms.iter().flat_map(|form| std::iter::repeat_n(form, variations(form, &rays)));
        match zeros.collect_vec()[..] {
            [] => intervals.push(Interval { rays, side: None }),
            [form] => intervals.extend([0, 1].map(|k| {
                let form = if form.at(&rays[k]) > 0 { form.clone() } else { -form };
                Interval { rays: rays.clone(), side: Some((form, k)) }
            })),
            _ => {
                let (between, [low, high]) = (halfway(&rays), rays);
                open.extend([[between.clone(), high], [low, between]]);
            }
        }
    }
    Ok(intervals)
}

impl Interval {
    /// Whether its far members meet a condition on the slope.
    fn meets(&self, condition: &Condition) -> bool {
        match condition {
            Condition::NotNegative([alpha, beta, _]) => {
                Form(vec![alpha.clone(), beta.clone()]).at(&middle(&self.rays)) > 0
            }
            _ => condition.holds_at(&self.rays[self.side.as_ref().map_or(0, |side| side.1)]),
        }
    }

    fn is_in(&self, region: &Region) -> bool {
        let is_between = |[low, high]: [Point; 2]| {
            cross(&low, &self.rays[0]) >= 0 && cross(&self.rays[1], &high) >= 0
        };
        sector(region).is_some_and(is_between)
            && region.positive.iter().all(|form| self.meets(&Condition::Positive(form.clone())))
    }

    /// That the slope is past its lower ray, or short of its upper one. `None` at an axis.
    fn rational_end(&self, end: usize) -> Option<Condition> {
        let (ray, sign) = (&self.rays[end], [1, -1][end]);
        (ray[0] != 0 && ray[1] != 0)
            .then(|| Condition::NotNegative(moved(&above(ray), sign, sign.min(0))))
    }

    fn end(&self, end: usize) -> Option<Condition> {
        match &self.side {
            Some((form, own)) if *own != end => Some(Condition::Positive(form.clone())),
            _ => self.rational_end(end),
        }
    }
}

/// A sector, with the number of its formula.
pub(crate) type Labelled = (Arc<Region>, usize);

/// The longest runs of intervals that lie in sectors with one label.
pub(crate) fn runs(intervals: &[Interval], sectors: &[Labelled]) -> Vec<(Range<usize>, usize)> {
    let label = |interval: &Interval| sectors.iter().find(|(region, _)| interval.is_in(region));
    let lengths = intervals.iter().map(|interval| Some(label(interval)?.1)).dedup_with_count();
    let runs = lengths.scan(0, |end, (length, label)| {
        Some(label.map(|label| (*end..*end + length, label))).inspect(|_| *end += length)
    });
    runs.flatten().collect()
}

/// The same slopes with the same labels, without the borders at which the label stays.
pub(crate) fn joined(sectors: &[Labelled]) -> Result<Vec<Labelled>> {
    let (intervals, mut joined) = (intervals(sectors.iter().map(|(own, _)| &**own))?, Vec::new());
    for (run, label) in runs(&intervals, sectors) {
        for conditions in describe(&intervals, run) {
            let Domain::Infinite(region) = Domain::whole(2).with_all(&conditions)? else {
                unreachable!("it holds an interval")
            };
            joined.push((region, label));
        }
    }
    Ok(joined)
}

/// Disjoint cases that hold exactly a run of the intervals.
pub(crate) fn describe(intervals: &[Interval], run: Range<usize>) -> Vec<Vec<Condition>> {
    let ends = [&intervals[run.start], &intervals[run.end - 1]];
    let mut conditions =
        [0, 1].into_iter().filter_map(|end| ends[end].end(end)).unique().collect_vec();
    let meet = |conditions: &[Condition], k: usize| {
        conditions.iter().all(|condition| intervals[k].meets(condition))
    };
    // A form may have further zeros, within the run or outside it.
    if !run.clone().all(|k| meet(&conditions, k)) {
        let half =
            (run.start + 1..run.end).find(|&k| intervals[k].rays[0] != intervals[k - 1].rays[0]);
        let half = half.expect("the zeros are in different intervals");
        return [describe(intervals, run.start..half), describe(intervals, half..run.end)].concat();
    }
    for (end, mut outside) in [0..run.start, run.end..intervals.len()].into_iter().enumerate() {
        if outside.any(|k| meet(&conditions, k)) {
            let is_clear = |bound: &Condition| {
                let all = [&conditions[..], std::slice::from_ref(bound)].concat();
                (0..intervals.len()).all(|k| {
                    meet(&all, k) == run.contains(&k)
                        || (k < run.start) == (end == 1) && !run.contains(&k)
                })
            };
            let size = |interval: &&Interval| &interval.rays[end][0] + &interval.rays[end][1];
            let simplest = intervals
                .iter()
                .ordered_by_key(size)
                .filter_map(|interval| interval.rational_end(end))
                .find(is_clear);
            conditions.extend(simplest);
        }
    }
    vec![conditions]
}
