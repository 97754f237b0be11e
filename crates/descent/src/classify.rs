//! All vectors that pass a threshold.

use covrad_budget::Budget;
use covrad_certificate::descent::{
    DescentProof, Listed, MAX_RUNNERS, Quantity, Rows, RunnersProof, widened,
};
use covrad_certificate::{Classification, DescentCertificate, LinearFamily, Threshold};
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::{Rational, frac};
use covrad_lattice::kernel;
use covrad_loops::parallel;
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::certify::Certify;
use super::cube::Cube;
use super::estimate::{Estimate, estimate};
use super::list::{Entry, maximal};
use super::node::{Node, narrowed};
use super::walk::{Outcome, Scope, check_provable, walk};
use super::zonotope::Zonotope;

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
/// does not fail, but takes long: a [`Descent`] has an estimate and a time limit.
pub fn classify(runners: usize, threshold: Threshold) -> Result<Classification> {
    Descent::new(runners, threshold).classify()
}

/// A classification that is yet to be made. It is for a time limit, or an estimate first.
///
/// ```
/// # use covrad::prelude::*;
/// let descent = Descent::new(4, Threshold::mu_at_least("3/5")?).budget(&Budget::seconds(60)?);
/// assert_eq!(descent.classify()?.vectors.len(), 3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Descent {
    runners: usize,
    threshold: Threshold,
    budget: Budget,
}

impl Descent {
    /// For the vectors of so many distinct speeds that pass the threshold. It has no deadline.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Descent::new(3, Threshold::mu_above("1/2")?).classify()?.vectors.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(runners: usize, threshold: Threshold) -> Self {
        Self { runners, threshold, budget: Budget::UNLIMITED }
    }

    /// Works within this budget, which other calls may share and another thread may cancel.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let six = Descent::new(6, Threshold::mu_at_least("5/7")?);
    /// assert!(six.budget(&Budget::seconds(0)?).classify().is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn budget(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }

    /// Goes down the whole tree.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Descent::new(4, Threshold::loneliness_at_most("1/5")?).classify()?.vectors.len(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`classify`], and [`Error::Unfinished`] if the budget ends first. Its message has an estimate.
    pub fn classify(&self) -> Result<Classification> {
        let (cube, scope) = (self.cube()?, Scope { reports: true, ..Scope::default() });
        // Each runner is nearer than γ for a share 2γ of the time. So the gap is at least 1/(2d).
        if self.threshold.side() > 1 - frac(1, self.runners) {
            return cube.classification(&[], Vec::new(), &self.budget);
        }
        let Outcome { found, counts, .. } = walk(&cube, vec![Node::root()], scope, &self.budget)?;
        let found = found.iter().map(|found| (&found.node.relations, &found.value)).collect_vec();
        cube.classification(&found, counts, &self.budget)
    }

    /// About how large the tree is, from a seeded sample of its nodes.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let estimate = Descent::new(5, Threshold::mu_at_least("2/3")?).estimate()?;
    /// assert!(estimate.subspaces.iter().sum::<f64>() > 1000.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are 1 to 8 runners. If the budget ends, the estimate is only one from below.
    pub fn estimate(&self) -> Result<Estimate> {
        estimate(&self.cube()?, &self.budget)
    }

    /// Goes down the whole tree, and keeps it as a proof.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let proof = Descent::new(3, Threshold::mu_at_least("1/2")?).certificate()?;
    /// assert!(proof.verify()?.to_string().contains("(1, 2, 3)"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::classify`], or once the tree has more than a million nodes.
    pub fn certificate(&self) -> Result<DescentCertificate> {
        Ok(DescentCertificate::new(DescentProof::Classification(self.proof()?)))
    }

    fn proof(&self) -> Result<RunnersProof> {
        let (cube, scope) =
            (self.cube()?, Scope { proves: true, reports: true, ..Scope::default() });
        cube.proof(&mut walk(&cube, vec![Node::root()], scope, &self.budget)?, &self.budget)
    }

    fn cube(&self) -> Result<Cube> {
        Cube::new(self.runners, &self.threshold)
    }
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
        let list = parallel::try_map(entries, listed);
        // The bounds of an engine are about one entry.
        let list = list.map_err(|error| match error {
            Error::OutOfTime(_) => Error::Unfinished(budget.cause().into()),
            other => other,
        })?;
        Ok(RunnersProof { runners: self.runners, threshold: self.threshold.clone(), list, tree })
    }
}

impl Certify for Classification {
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
    /// If the tree has more than a million nodes. A sweep checks a larger one
    /// part by part.
    fn certificate(&self) -> Result<DescentCertificate> {
        certify_list(self, &Budget::UNLIMITED)
    }
}

/// The cube projected along it, unless it is all of space.
#[doc(hidden)]
pub fn family_polytope(family: &LinearFamily, budget: &Budget) -> Result<Option<Polytope>> {
    let relations = narrowed(&kernel(&family.basis)?)?;
    let d = family.basis[0].len();
    ensure!(d <= MAX_RUNNERS, Limit, "a family has at most {MAX_RUNNERS} speeds");
    (!relations.is_empty()).then(|| Zonotope::new(&relations, d).polytope(budget)).transpose()
}

/// The descent that gave this list. Fails at once if its tree is too large to keep.
fn again(list: &Classification, budget: &Budget) -> Result<Descent> {
    check_provable(list.subspaces.iter().sum())?;
    Ok(Descent::new(list.runners, list.threshold.clone()).budget(budget))
}

/// [`Classification::certificate`], within a budget.
#[doc(hidden)]
pub fn certify_list(list: &Classification, budget: &Budget) -> Result<DescentCertificate> {
    again(list, budget)?.certificate()
}

#[doc(hidden)]
pub fn tree_of(list: &Classification, budget: &Budget) -> Result<RunnersProof> {
    again(list, budget)?.proof()
}
