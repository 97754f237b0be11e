//! Tests a claim on many vectors or polytopes.

use std::cmp::Ordering;
use std::fmt;

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::{Result, ensure};
use covrad_loops::Order;
use covrad_polytope::Polytope;
use covrad_runners::{Block, Vectors, Velocities};
use covrad_table::{Polytopes, Row, Subject, Table, pipeline};
use itertools::Itertools;

/// This many counterexamples and tight cases are kept.
const KEPT: usize = 20;
/// The most vectors of a range: about an hour for triples.
const MAX_VECTORS: u64 = 10_000_000_000;

/// What a claim says of one vector or polytope. `true` and `false` convert to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It holds.
    Holds,
    /// It holds with equality.
    Tight,
    /// It fails.
    Fails,
}

impl From<bool> for Outcome {
    fn from(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

/// The claim `value ≤ bound`, which is tight on equality.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(at_most(mu([1, 2, 3])?, frac(1, 2)), Outcome::Tight);
/// # Ok::<(), Error>(())
/// ```
pub fn at_most(value: impl Into<Rational>, bound: impl Into<Rational>) -> Outcome {
    match value.into().cmp(&bound.into()) {
        Ordering::Less => Outcome::Holds,
        Ordering::Equal => Outcome::Tight,
        Ordering::Greater => Outcome::Fails,
    }
}

/// The claim `value ≥ bound`, which is tight on equality.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(at_least(gap(1..=5)?, frac(1, 6)), Outcome::Fails);
/// # Ok::<(), Error>(())
/// ```
pub fn at_least(value: impl Into<Rational>, bound: impl Into<Rational>) -> Outcome {
    at_most(bound, value)
}

/// The result of testing a claim on vectors, or on polytopes.
///
/// The smallest vectors are by sum, then in lexicographic order. The smallest polytopes are the
/// first in their list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClaimReport<S = Velocities> {
    /// The number of vectors or polytopes.
    pub checked: u64,
    /// On how many the claim fails.
    pub failures: u64,
    /// The smallest of those, up to 20.
    pub counterexamples: Vec<S>,
    /// On how many it is tight.
    pub ties: u64,
    /// The smallest of those, up to 20.
    pub tight: Vec<S>,
}

impl Default for ClaimReport {
    fn default() -> Self {
        Self::empty()
    }
}

/// Tests a claim on any finite list of vectors, on all cores.
///
/// An error in the claim ends the test. So a claim that begins with [`Budget::check`] keeps to that
/// budget.
///
/// ```
/// # use covrad::prelude::*;
/// let sums = triples().max_sum(40).filter(|v| &v[0] + &v[1] == v[2]);
/// assert!(test_claim(sums, |v| Ok(v.mu()? > frac(1, 3)))?.holds());
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// The first error of the claim, with its vector. Also if the list says that it has over 10¹⁰
/// entries.
pub fn test_claim<O: Into<Outcome>>(
    vectors: impl IntoIterator<Item = Velocities, IntoIter: Send>,
    claim: impl Fn(&Velocities) -> Result<O> + Sync,
) -> Result<ClaimReport> {
    let vectors = vectors.into_iter();
    let (low, high) = vectors.size_hint();
    ensure!(
        low as u64 <= MAX_VECTORS,
        Limit,
        "there are more than the limit of {MAX_VECTORS} vectors"
    );
    let chunks = vectors
        .batching(|vectors| Some(vectors.take(64).collect_vec()).filter(|chunk| !chunk.is_empty()));
    let total = high.filter(|high| *high == low).map(|total| total as u64);
    ClaimReport::collect(chunks, total, |chunk, report| {
        chunk.into_iter().try_for_each(|v| report.test(v, &claim))
    })
}

/// Claims about a range of [`Vectors`].
pub trait TestVectors {
    /// Tests a claim on every vector, on all cores.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let report = triples().max_sum(40).test(|v| Ok(at_most(v.mu()?, frac(1, 2))))?;
    /// assert!(report.holds());
    /// assert_eq!(report.tight, [Velocities::new([1, 2, 3])?]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// The first error of the claim, with its vector. Also if the range has over 10¹⁰ vectors.
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Velocities) -> Result<O> + Sync,
    ) -> Result<ClaimReport>;
}

impl TestVectors for Vectors {
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Velocities) -> Result<O> + Sync,
    ) -> Result<ClaimReport> {
        let total = self.odometer.count(MAX_VECTORS, "the test of a claim")?;
        // A claim can cost far more than μ does, so the blocks are short.
        let blocks =
            self.odometer.clone().blocks(Block::usual_length(self.odometer.runners).min(512));
        ClaimReport::collect(blocks, total, |block, report| {
            block.try_for_each(|v| report.test(Velocities::normal(v.iter().copied()), &claim))
        })
    }
}

/// Claims about a list of [`Polytopes`].
pub trait TestPolytopes {
    /// Tests a claim on every polytope of the list, on all cores and in little memory.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let report = Polytopes::simplices(3, 1..=6)?.test(|p| Ok(at_most(p.covering_radius()?, 3)))?;
    /// assert!(report.holds() && report.ties == 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// The first bad entry, or the first error of the claim, with its position.
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Polytope) -> Result<O> + Sync,
    ) -> Result<ClaimReport<Polytope>>;
}

impl TestPolytopes for Polytopes {
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Polytope) -> Result<O> + Sync,
    ) -> Result<ClaimReport<Polytope>> {
        ClaimReport::collect(
            (1_u64..).zip(self.open()?.entries),
            None,
            |(position, entry), report| {
                let tested = report.test(self.polytope(entry)?, &claim);
                tested.map_err(|error| error.at(format_args!("polytope {position}")))
            },
        )
    }
}

/// Claims about the rows of a [`Table`].
pub trait TestRows<S: Subject> {
    /// Tests a claim on every row, on all cores. The claim can use the values in the row's columns.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?.with_width()?;
    /// let report = table.test(|row| Ok(at_most(row.number("mu")?, 2 / row.number("width")?)))?;
    /// assert!(report.holds());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// The first error of the claim, with its row.
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Row<S>) -> Result<O> + Sync,
    ) -> Result<ClaimReport<S>>;
}

impl<S: Subject> TestRows<S> for Table<S> {
    fn test<O: Into<Outcome>>(
        &self,
        claim: impl Fn(&Row<S>) -> Result<O> + Sync,
    ) -> Result<ClaimReport<S>> {
        let outcomes = self.map_rows(|row| claim(row).map(Into::into))?;
        let mut report = ClaimReport::empty();
        for (row, outcome) in outcomes.into_iter().enumerate() {
            // Rebuilding a polytope takes time, and only the first few are kept.
            let is_wanted = |kept: &[S]| S::IS_VECTOR || kept.len() < KEPT;
            if let Some(examples) = report.count(outcome).filter(|kept| is_wanted(kept)) {
                keep_smallest(examples, [self.columns.subject_as(row)?]);
            }
        }
        Ok(report)
    }
}

fn keep_smallest<S: Subject>(kept: &mut Vec<S>, more: impl IntoIterator<Item = S>) {
    kept.extend(more);
    kept.order_by_key(S::size);
    kept.truncate(KEPT);
}

impl<S: Subject> ClaimReport<S> {
    fn empty() -> Self {
        Self { checked: 0, failures: 0, counterexamples: Vec::new(), ties: 0, tight: Vec::new() }
    }

    /// Whether there is no counterexample.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(triples().max_sum(18).test(|v| Ok(v.mu()? < 1))?.holds());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn holds(&self) -> bool {
        self.failures == 0
    }

    /// Counts an outcome, and gives the examples of its kind, if those are kept.
    fn count(&mut self, outcome: Outcome) -> Option<&mut Vec<S>> {
        self.checked += 1;
        let (count, examples) = match outcome {
            Outcome::Holds => return None,
            Outcome::Tight => (&mut self.ties, &mut self.tight),
            Outcome::Fails => (&mut self.failures, &mut self.counterexamples),
        };
        *count += 1;
        Some(examples)
    }

    fn test<O: Into<Outcome>>(
        &mut self,
        subject: S,
        claim: impl Fn(&S) -> Result<O>,
    ) -> Result<()> {
        let outcome = claim(&subject).map_err(|error| error.at(&subject))?.into();
        if let Some(examples) = self.count(outcome) {
            examples.push(subject);
        }
        Ok(())
    }

    fn collect<I: Send>(
        items: impl Iterator<Item = I> + Send,
        total: Option<u64>,
        test: impl Fn(I, &mut Self) -> Result<()> + Sync,
    ) -> Result<Self> {
        let (mut whole, progress) = (Self::empty(), Budget::UNLIMITED.progress(S::NOUN, total));
        let part = |item: I| {
            let mut part = Self::empty();
            test(item, &mut part)?;
            progress.advance(part.checked);
            Ok(part)
        };
        pipeline(items, part, |part| {
            (whole.checked, whole.failures, whole.ties) = (
                whole.checked + part.checked,
                whole.failures + part.failures,
                whole.ties + part.ties,
            );
            for (kept, more) in
                [(&mut whole.counterexamples, part.counterexamples), (&mut whole.tight, part.tight)]
            {
                if !more.is_empty() {
                    keep_smallest(kept, more);
                }
            }
            Ok(())
        })?;
        Ok(whole)
    }
}

impl<S: Subject> fmt::Display for ClaimReport<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |examples: &[S], count: u64| {
            examples.iter().take(8).join(", ") + if count > 8 { ", …" } else { "." }
        };
        match self.failures {
            0 => write!(f, "The claim holds for all {} {} checked.", self.checked, S::NOUN)?,
            count => write!(
                f,
                "The claim FAILS for {count} of {} {} checked. Smallest: {}",
                self.checked,
                S::NOUN,
                list(&self.counterexamples, count)
            )?,
        }
        if self.ties > 0 {
            write!(f, "\nIt is tight for {}: {}", self.ties, list(&self.tight, self.ties))?;
        }
        Ok(())
    }
}
