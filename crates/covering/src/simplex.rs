//! A fraction-free dual simplex method that restarts cheaply when only bounds change.

use covrad_exact::linear::{IntegerRows, dot, inverse, negated, transpose};
use covrad_exact::{Integer, Rational, frac};

/// `lower ≤ row · ξ ≤ upper`.
#[derive(Clone)]
pub(super) struct Interval {
    pub(super) lower: Option<Integer>,
    pub(super) upper: Integer,
}

/// One side of a row's interval.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Constraint {
    pub(super) row: usize,
    pub(super) is_lower: bool,
}

impl Constraint {
    /// The right-hand side, when the constraint is written with ≤.
    fn limit(self, intervals: &[Interval]) -> Integer {
        let interval = &intervals[self.row];
        match &interval.lower {
            Some(lower) if self.is_lower => -lower,
            _ => interval.upper.clone(),
        }
    }

    fn signed(self, weight: Integer) -> (usize, Integer) {
        (self.row, if self.is_lower { -weight } else { weight })
    }
}

/// Tight constraints whose vertex is optimal if it is feasible. The last variable is maximised.
#[derive(Clone)]
pub(super) struct Basis {
    tight: Vec<Constraint>,
    /// `det` times the inverse of the tight rows, column after column.
    columns: Vec<Integer>,
    pub(super) det: Integer,
    /// `det` times the vertex, as the last call of `solve` left it.
    pub(super) vertex: Vec<Integer>,
}

/// How `solve` ended.
pub(super) enum SimplexEnd {
    Optimal,
    /// The objective cannot exceed the threshold.
    Bounded,
    /// This constraint is a combination of the tight ones that contradicts them.
    Infeasible(Constraint),
}

impl Basis {
    /// The constraints must be independent, and the objective a nonnegative combination of them.
    pub(super) fn new(rows: &IntegerRows, tight: Vec<Constraint>) -> Self {
        Self::checked(rows, tight).expect("a dual feasible basis")
    }

    /// `None` unless the constraints are as [`Self::new`] needs them.
    pub(super) fn checked(rows: &IntegerRows, tight: Vec<Constraint>) -> Option<Self> {
        let oriented =
            |c: &Constraint| if c.is_lower { negated(&rows[c.row]) } else { rows[c.row].clone() };
        let (inverse, det) = inverse(&tight.iter().map(oriented).collect::<IntegerRows>())?;
        let is_dual_feasible = inverse.last()?.iter().all(|price| *price >= 0);
        let vertex = vec![Integer::default(); tight.len()];
        is_dual_feasible.then(|| Self { tight, columns: transpose(&inverse).concat(), det, vertex })
    }

    /// The objective at the vertex: an upper bound, and the optimum once the vertex is feasible.
    pub(super) fn objective(&self) -> Rational {
        frac(&self.vertex[self.tight.len() - 1], &self.det)
    }

    pub(super) fn solve(
        &mut self,
        rows: &IntegerRows,
        intervals: &[Interval],
        threshold: Option<&Rational>,
    ) -> SimplexEnd {
        let n = self.tight.len();
        for step in 0.. {
            self.vertex.fill(Integer::default());
            for (constraint, column) in self.tight.iter().zip(self.columns.chunks(n)) {
                let limit = constraint.limit(intervals);
                if limit != 0 {
                    self.vertex.iter_mut().zip(column).for_each(|(x, c)| *x += c * &limit);
                }
            }
            if threshold.is_some_and(|t| &self.vertex[n - 1] * t.denom() <= t.numer() * &self.det) {
                return SimplexEnd::Bounded;
            }
            // The worst violation makes fast progress; Bland's rule, later, cannot cycle.
            let Some(entering) = self.violated(rows, intervals, step > 4 * n) else { break };
            let alpha = self.coefficients(rows, entering);
            let price = |k: usize| &self.columns[k * n + n - 1];
            let leaving = (0..n).filter(|&k| alpha[k] > 0).min_by(|&k, &l| {
                (price(k) * &alpha[l])
                    .cmp(&(price(l) * &alpha[k]))
                    .then(self.tight[k].cmp(&self.tight[l]))
            });
            let Some(k) = leaving else { return SimplexEnd::Infeasible(entering) };
            for l in (0..n).filter(|&l| l != k) {
                for i in 0..n {
                    let terms =
                        [&alpha[k], &self.columns[l * n + i], &alpha[l], &self.columns[k * n + i]];
                    self.columns[l * n + i] = Integer::cross_over(terms, &self.det);
                }
            }
            (self.tight[k], self.det) = (entering, alpha[k].clone());
        }
        SimplexEnd::Optimal
    }

    fn violated(
        &self,
        rows: &IntegerRows,
        intervals: &[Interval],
        first: bool,
    ) -> Option<Constraint> {
        let mut worst: Option<(Integer, Constraint)> = None;
        for (row, interval) in intervals.iter().enumerate() {
            let value: Integer = dot::<Integer>(&rows[row], &self.vertex);
            let above = &value - &interval.upper * &self.det;
            let (excess, is_lower) = match &interval.lower {
                Some(lower) if above <= 0 => (lower * &self.det - value, true),
                _ => (above, false),
            };
            if excess > 0 && worst.as_ref().is_none_or(|(most, _)| excess > *most) {
                worst = Some((excess, Constraint { row, is_lower }));
                if first {
                    break;
                }
            }
        }
        worst.map(|(_, constraint)| constraint)
    }

    /// `det` times the coefficients of a constraint as a combination of the tight ones.
    fn coefficients(&self, rows: &IntegerRows, constraint: Constraint) -> Vec<Integer> {
        let columns = self.columns.chunks(self.tight.len());
        columns
            .map(|column| constraint.signed(dot::<Integer>(&rows[constraint.row], column)).1)
            .collect()
    }

    /// The weights on rows that prove an outcome: positive on upper bounds, negative on lower.
    ///
    /// They add up to `det` times the objective, or to zero if the outcome is `Infeasible`.
    pub(super) fn weights(
        &self,
        rows: &IntegerRows,
        outcome: &SimplexEnd,
    ) -> Vec<(usize, Integer)> {
        let n = self.tight.len();
        let (weights, extra) = match outcome {
            SimplexEnd::Infeasible(c) => {
                (negated(&self.coefficients(rows, *c)), Some(c.signed(self.det.clone())))
            }
            _ => (self.columns.chunks(n).map(|column| column[n - 1].clone()).collect(), None),
        };
        let signed = self.tight.iter().zip(weights).map(|(c, weight)| c.signed(weight));
        signed.chain(extra).filter(|(_, weight)| *weight != 0).collect()
    }
}
