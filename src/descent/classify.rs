//! All vectors that pass a threshold.

use itertools::Itertools;
use rayon::prelude::*;

use super::cube::Cube;
use super::estimate::{Estimate, estimate};
use super::list::{Entry, maximal};
use super::node::{Node, narrowed};
use super::walk::{Outcome, Scope, check_provable, walk};
use super::zonotope::Zonotope;
use crate::budget::Budget;
use crate::certificate::descent::{
    DescentProof, Listed, MAX_RUNNERS, Quantity, Rows, RunnersProof, widened,
};
use crate::certificate::{Classification, DescentCertificate, LinearFamily, Threshold};
use crate::error::{Error, Result, ensure};
use crate::exact::Rational;
use crate::lattice::kernel;
use crate::polytope::Polytope;

/// Lists every vector of so many distinct speeds, of any size, that passes the threshold.
///
/// ```
/// # use covrad::prelude::*;
/// let tight = classify(4, Threshold::mu_at_least("3/5")?)?;
/// assert!(tight.families.is_empty());
/// assert_eq!(tight.vectors[2].velocities, [1, 3, 4, 7]);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// Unless there are 1 to 8 runners, or if over a million subspaces pass. A threshold that is too low
/// does not fail, but takes long: see [`Threshold::estimate`] and [`classify_within`].
pub fn classify(runners: usize, threshold: Threshold) -> Result<Classification> {
    classify_within(runners, threshold, &Budget::UNLIMITED)
}

/// The same, within a [`Budget`].
///
/// ```
/// # use covrad::{descent::classify_within, prelude::*};
/// let hurried = classify_within(6, Threshold::mu_above("1/2")?, &Budget::seconds(0.1)?);
/// assert!(hurried.unwrap_err().to_string().contains("nothing is proved"));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// As [`classify`], and [`Error::Unfinished`] if the budget ends first. Its message has an estimate.
pub fn classify_within(
    runners: usize,
    threshold: Threshold,
    budget: &Budget,
) -> Result<Classification> {
    let (cube, scope) =
        (Cube::new(runners, &threshold)?, Scope { reports: true, ..Scope::default() });
    let Outcome { found, counts, .. } = walk(&cube, vec![Node::root()], scope, budget)?;
    let found = found.iter().map(|found| (&found.node.relations, &found.value)).collect_vec();
    cube.classification(&found, counts, budget)
}

impl Cube {
    /// From all the subspaces that reach the threshold: their relations, and their sides.
    pub(super) fn classification(
        &self,
        found: &[(&Rows, &Rational)],
        counts: Vec<u64>,
        budget: &Budget,
    ) -> Result<Classification> {
        let (entries, _) = maximal(found, self.runners, budget)?;
        let listed =
            |entry: &Entry| (widened(&entry.members), self.threshold.value_of(&entry.side));
        Ok(Classification::new(
            self.runners,
            self.threshold.clone(),
            entries.iter().map(listed),
            counts,
        ))
    }

    /// From a walk that has kept its tree.
    pub(super) fn proof(&self, outcome: &mut Outcome, budget: &Budget) -> Result<RunnersProof> {
        let found = outcome.found.iter().map(|found| (&found.node.relations, &found.value));
        let (entries, homes) = maximal(&found.collect_vec(), self.runners, budget)?;
        let within = |(entry, signed): (usize, super::signed::Signed)| {
            [entry, outcome.symmetry(self, signed.inverse_number(self.runners))]
        };
        let homes = homes.into_iter().map(within).collect_vec();
        let mut tree = outcome.tree.take().expect("the walk was to keep it");
        for (found, home) in outcome.found.iter().zip(homes) {
            tree.nodes[found.index].within = Some(home);
        }
        let listed = |Entry { members, relations, side }| {
            let is_needed = self.threshold.quantity == Quantity::Mu && !Vec::is_empty(&relations);
            let certificate =
                is_needed.then(|| self.certificate(&relations, budget)).transpose()?;
            let (value, certificate) =
                (self.threshold.value_of(&side), certificate.map(|c| c.0.into()));
            Ok(Listed { members, relations, value, certificate })
        };
        let list = entries.into_par_iter().map(listed).collect::<Result<_>>();
        // The bounds of an engine are about one entry.
        let list = list.map_err(|error| match error {
            Error::OutOfTime(_) => Error::Unfinished(budget.cause().into()),
            other => other,
        })?;
        Ok(RunnersProof { runners: self.runners, threshold: self.threshold.clone(), list, tree })
    }
}

impl Threshold {
    /// About how large the descent for so many runners is, from a seeded sample of its nodes.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let estimate = Threshold::mu_at_least("2/3")?.estimate(5, &Budget::seconds(60)?)?;
    /// assert!(estimate.subspaces.iter().sum::<f64>() < 1e6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are 1 to 8 runners. If the budget ends, the estimate is only one from below.
    pub fn estimate(&self, runners: usize, budget: &Budget) -> Result<Estimate> {
        estimate(&Cube::new(runners, self)?, budget)
    }
}

impl Classification {
    /// A proof of it, which [`DescentCertificate::verify`] checks. It runs the descent again.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let tight = classify(4, Threshold::mu_at_least("3/5")?)?;
    /// assert_eq!(tight.certificate()?.verify()?.to_string(), tight.to_string());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the tree has more than a million nodes. A [sweep](crate::Plan::classify) checks a larger one
    /// part by part.
    pub fn certificate(&self) -> Result<DescentCertificate> {
        self.certificate_within(&Budget::UNLIMITED)
    }

    /// The same, within a [`Budget`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// classify(3, Threshold::mu_at_least("2/5")?)?.certificate_within(&Budget::seconds(60)?)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::certificate`], and [`Error::Unfinished`] if the budget ends first.
    pub fn certificate_within(&self, budget: &Budget) -> Result<DescentCertificate> {
        Ok(DescentCertificate::new(DescentProof::Classification(self.proof(budget)?)))
    }

    pub(crate) fn proof(&self, budget: &Budget) -> Result<RunnersProof> {
        check_provable(self.subspaces.iter().sum())?;
        let cube = Cube::new(self.runners, &self.threshold)?;
        let scope = Scope { proves: true, reports: true, ..Scope::default() };
        cube.proof(&mut walk(&cube, vec![Node::root()], scope, budget)?, budget)
    }
}

impl LinearFamily {
    /// The cube projected along it, unless it is all of space.
    pub(crate) fn zonotope(&self, budget: &Budget) -> Result<Option<Polytope>> {
        let relations = narrowed(&kernel(&self.basis)?)?;
        let d = self.basis[0].len();
        ensure!(d <= MAX_RUNNERS, Limit, "a family has at most {MAX_RUNNERS} speeds");
        (!relations.is_empty()).then(|| Zonotope::new(&relations, d).polytope(budget)).transpose()
    }
}
