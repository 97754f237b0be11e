//! Tests a claim on many vectors.

use std::cmp::Ordering;
use std::fmt;

use itertools::Itertools;

use crate::budget::Budget;
use crate::error::{Result, ensure};
use crate::exact::Rational;
use crate::runners::{Block, Vectors, Velocities};
use crate::table::pipeline;

/// This many counterexamples and tight cases are kept.
const KEPT: usize = 20;
/// The most vectors of a range: about an hour for triples.
const MAX_VECTORS: u64 = 10_000_000_000;

/// What a claim says of one vector. `true` and `false` convert to it.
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
pub fn at_most(value: impl Into<Rational>, bound: impl Into<Rational>) -> Outcome {
    match value.into().cmp(&bound.into()) {
        Ordering::Less => Outcome::Holds,
        Ordering::Equal => Outcome::Tight,
        Ordering::Greater => Outcome::Fails,
    }
}

/// The claim `value ≥ bound`, which is tight on equality.
pub fn at_least(value: impl Into<Rational>, bound: impl Into<Rational>) -> Outcome {
    at_most(bound, value)
}

/// The result of testing a claim. The smallest vectors are by sum, then in lexicographic order.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClaimReport {
    /// The number of vectors.
    pub checked: u64,
    /// On how many the claim fails.
    pub failures: u64,
    /// The smallest of those, up to 20.
    pub counterexamples: Vec<Velocities>,
    /// On how many it is tight.
    pub ties: u64,
    /// The smallest of those, up to 20.
    pub tight: Vec<Velocities>,
}

/// Tests a claim on any finite list of vectors, on all cores.
///
/// An error in the claim ends the test. So a claim that begins with [`Budget::check`] keeps to that
/// budget.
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

impl Vectors {
    /// Tests a claim on every vector, on all cores.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let report = triples().max_sum(40).test(|v| Ok(at_most(v.mu()?, frac(1, 2))))?;
    /// assert!(report.holds());
    /// assert_eq!(report.tight, [Velocities::new([1, 2, 3])?]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn test<O: Into<Outcome>>(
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

impl ClaimReport {
    /// Whether there is no counterexample.
    pub fn holds(&self) -> bool {
        self.failures == 0
    }

    fn test<O: Into<Outcome>>(
        &mut self,
        v: Velocities,
        claim: impl Fn(&Velocities) -> Result<O>,
    ) -> Result<()> {
        self.checked += 1;
        let (count, examples) = match claim(&v).map_err(|error| error.at(&v))?.into() {
            Outcome::Holds => return Ok(()),
            Outcome::Tight => (&mut self.ties, &mut self.tight),
            Outcome::Fails => (&mut self.failures, &mut self.counterexamples),
        };
        *count += 1;
        examples.push(v);
        Ok(())
    }

    fn collect<I: Send>(
        items: impl Iterator<Item = I> + Send,
        total: Option<u64>,
        test: impl Fn(I, &mut Self) -> Result<()> + Sync,
    ) -> Result<Self> {
        let (mut whole, progress) = (Self::default(), Budget::UNLIMITED.progress("vectors", total));
        let part = |item: I| {
            let mut part = Self::default();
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
                    kept.extend(more);
                    kept.sort_by_cached_key(Velocities::size);
                    kept.truncate(KEPT);
                }
            }
            Ok(())
        })?;
        Ok(whole)
    }
}

impl fmt::Display for ClaimReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |vectors: &[Velocities], count: u64| {
            vectors.iter().take(8).join(", ") + if count > 8 { ", …" } else { "." }
        };
        match self.failures {
            0 => write!(f, "The claim holds for all {} vectors checked.", self.checked)?,
            count => write!(
                f,
                "The claim FAILS for {count} of {} vectors checked. Smallest: {}",
                self.checked,
                list(&self.counterexamples, count)
            )?,
        }
        if self.ties > 0 {
            write!(f, "\nIt is tight for {}: {}", self.ties, list(&self.tight, self.ties))?;
        }
        Ok(())
    }
}
