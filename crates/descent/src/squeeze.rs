//! Closes in on covering minima: from below by good projections, and from above by the descent.

use covrad_budget::Budget;
use covrad_certificate::descent::Rows;
use covrad_exact::error::{Error, Result};
use covrad_exact::linear::{mix, negated};
use covrad_exact::{Rational, frac, subscript};
use covrad_loops::{Order, parallel};
use itertools::Itertools;

use super::frame::{Frame, image};
use super::node::{Node, narrowed};
use super::projections::{Projections, radius};
use super::walk::{Scope, walk};

/// So many of the best projections to one dimension are extended to the next.
const BEAM: usize = 3;
/// Where a value cannot be closed, each try at a better upper bound may visit so many nodes.
const NODES_FOR_AN_INTERVAL: u64 = 20_000;

/// What is known of one covering minimum.
#[derive(Clone)]
pub(super) struct Bracket {
    pub(super) lower: Rational,
    /// Its image has at least that covering radius.
    pub(super) projection: Rows,
    pub(super) upper: Option<Rational>,
    /// Why the descent has not closed it.
    pub(super) reason: Option<String>,
}

pub(super) struct Squeeze<'a> {
    frame: &'a Frame,
    /// By index, from 0.
    pub(super) brackets: Vec<Bracket>,
    /// The first guesses have been made up to this index, and these are the best there.
    beam: (usize, Vec<Rows>),
}

impl<'a> Squeeze<'a> {
    pub(super) fn new(frame: &'a Frame) -> Self {
        let n = frame.form.len();
        let axes = |i: usize| (0..i).map(|k| (0..n).map(|l| i64::from(k == l)).collect()).collect();
        // The first axis is a projection to a line, and the others hold it.
        let (low, high) = frame.body.extent(0);
        let lower = 1 / (high - low);
        let bracket =
            |i| Bracket { lower: lower.clone(), projection: axes(i), upper: None, reason: None };
        Self { frame, brackets: (0..=n).map(bracket).collect(), beam: (0, vec![Vec::new()]) }
    }

    pub(super) fn is_closed(&self, index: usize) -> bool {
        self.brackets[index].upper.as_ref() == Some(&self.brackets[index].lower)
    }

    /// A projection is one to every higher dimension too, with any further rows.
    fn raise(&mut self, value: &Rational, projection: &Rows) -> Result<()> {
        let rest = Node::new(&self.frame.form, projection.clone())
            .extensions(&self.frame.form, &Budget::UNLIMITED)?;
        let basis = [projection.clone(), narrowed(rest.complement())?].concat();
        for (index, bracket) in self.brackets.iter_mut().enumerate().skip(projection.len()) {
            if *value > bracket.lower {
                (bracket.lower, bracket.projection) = (value.clone(), basis[..index].to_vec());
            }
        }
        Ok(())
    }

    fn cap(&mut self, index: usize, value: &Rational) {
        for bracket in &mut self.brackets[..=index] {
            bracket.upper = bracket.upper.take().into_iter().chain([value.clone()]).min();
        }
    }

    /// Extends the best projections by short rows, one dimension at a time.
    fn guess(&mut self, index: usize, budget: &Budget) -> Result<()> {
        let Frame { body, form, group, .. } = self.frame;
        while self.beam.0 < index {
            let mut tried = Vec::new();
            for rows in &self.beam.1 {
                let extensions = Node::new(form, rows.clone()).extensions(form, budget)?;
                let (rest, one) = (extensions.complement(), &1.into());
                let pairs = rest.iter().take(3).tuple_combinations();
                let sums =
                    pairs.flat_map(|(a, b)| [mix(one, a, one, b), mix(one, a, one, &negated(b))]);
                for row in narrowed(&rest.iter().cloned().chain(sums).collect_vec())? {
                    tried.push([rows.clone(), vec![row]].concat());
                }
            }
            let tried =
                tried.into_iter().unique_by(|rows| group.normalise(form, &mut rows.clone()).0);
            let measured = |rows: Rows| Ok((radius(&image(body, &rows, budget)?, budget)?, rows));
            let mut best: Vec<_> = parallel::try_map(tried, measured)?;
            best.order_by(|a, b| b.0.cmp(&a.0));
            self.raise(&best[0].0, &best[0].1)?;
            self.beam =
                (self.beam.0 + 1, best.into_iter().take(BEAM).map(|(_, rows)| rows).collect());
        }
        Ok(())
    }

    /// One descent for the bound `lower`·(1 + slack). It proves that, or raises `lower`, or else returns
    /// the dimension of a projection that leaves no room.
    fn descend(
        &mut self,
        index: usize,
        slack: &Rational,
        scope: Scope,
        budget: &Budget,
    ) -> Result<Option<usize>> {
        let lower = self.brackets[index].lower.clone();
        let question = Projections { frame: self.frame, index, upper: &lower * (slack + 1), lower };
        let scope = Scope { stops_at_first: true, ..scope };
        let found = walk(&question, vec![Node::root()], scope, budget)?.found;
        match found.iter().rev().max_by_key(|found| &found.value) {
            None => self.cap(index, &question.upper),
            Some(best) if best.value > question.lower => {
                self.raise(&best.value, &best.node.relations)?
            }
            Some(best) => return Ok(Some(best.node.rank())),
        }
        Ok(None)
    }

    /// μₙ is the covering radius.
    fn measure_whole(&mut self, budget: &Budget) -> Result<()> {
        let (n, whole) = (self.brackets.len() - 1, radius(&self.frame.body, budget));
        let (lower, upper) = match &whole {
            Ok(mu) => (mu, mu),
            Err(Error::OutOfTime(bounds)) => (&bounds.lower, &bounds.upper),
            Err(_) => return whole.map(drop),
        };
        self.raise(lower, &self.brackets[n].projection.clone())?;
        self.cap(n, upper);
        whole.map(drop)
    }

    /// Returns the dimension of a projection that leaves no room, if it meets one.
    fn try_to_close(&mut self, index: usize, budget: &Budget) -> Result<Option<usize>> {
        while !self.is_closed(index) {
            if index + 1 == self.brackets.len() {
                self.measure_whole(budget)?;
            } else if self.beam.0 < index {
                self.guess(index, budget)?;
            } else {
                let scope = Scope { reports: true, ..Scope::default() };
                if let Some(rank) = self.descend(index, &0.into(), scope, budget)? {
                    return Ok(Some(rank));
                }
            }
        }
        Ok(None)
    }

    /// Tries for the exact value. If that fails, the bracket says why.
    pub(super) fn close(&mut self, index: usize, budget: &Budget) -> Result<()> {
        self.brackets[index].reason = match self.try_to_close(index, budget) {
            Ok(rank) => rank.map(|rank| {
                format!(
                    "a projection to dimension {rank} comes so near to the lower bound of μ{} that the descent cannot list those that extend it",
                    subscript(index)
                )
            }),
            Err(error) if error.is_interruption() => Some(budget.cause().into()),
            Err(error) => return Err(error),
        };
        Ok(())
    }

    /// Lowers the upper bound of a value that was not closed, in ever smaller steps.
    pub(super) fn narrow(&mut self, index: usize, budget: &Budget) -> Result<()> {
        let most_nodes = (!budget.has_deadline()).then_some(NODES_FOR_AN_INTERVAL);
        let mut slack = frac(1, 2);
        while slack >= frac(1, 64) && !self.is_closed(index) {
            let Bracket { lower, upper, .. } = self.brackets[index].clone();
            if upper.is_some_and(|upper| upper <= &lower * (&slack + 1)) {
                slack = slack / 2;
                continue;
            }
            match self.descend(index, &slack, Scope { most_nodes, ..Scope::default() }, budget) {
                Err(Error::Limit(_) | Error::Unfinished(_) | Error::OutOfTime(_)) | Ok(Some(_)) => {
                    break;
                }
                result => result?,
            };
            if self.brackets[index].lower > lower {
                self.close(index, &budget.share(0.5))?;
            }
        }
        Ok(())
    }
}
