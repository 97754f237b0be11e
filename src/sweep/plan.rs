//! What all plans have in common. Each kind of sweep has its own way to make one.

use std::fmt;

use super::job::Plan;
use crate::table::Measure;

impl Plan {
    /// Computes this measure over the range or the list. Its budget is ignored: see [`Sweep::budget`](super::Sweep::budget).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let plan = Plan::range(4, 50).measure(Measure::mu_above("1/2")?.and(Measure::width()));
    /// assert_eq!(plan.to_string(), "μ > 1/2, width for 4 runners to sum 50");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The most vectors or polytopes in a part; the default is about a second of work.
    /// For one vector, the number of pieces; the default is 4096. For a classification, the most
    /// subspaces whose descendants make a part. For a proof, about how many nodes of its search.
    ///
    /// An interruption loses the parts in progress, and a shard is made of whole parts.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 8).part_size(1))?;
    /// assert_eq!(sweep.status()?.parts, 4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn part_size(self, size: u64) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The largest sum of a range, or its largest speed if it has no bound on the sum. `None` for any other plan.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).bound(), Some(50));
    /// ```
    pub fn bound(&self) -> Option<u64> {
        self.subject.bound()
    }

    /// Whether the parts of the two are the same, as far as both go.
    pub(super) fn fits(&self, stored: &Self) -> bool {
        let recipe = |plan: &Self| serde_json::to_value(&plan.measure.recipe).expect("plain data");
        self.subject.fits(stored)
            && recipe(self) == recipe(stored)
            && (self.size.is_none() || self.size == stored.size)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let question = self.subject.question().unwrap_or_else(|| self.measure.to_string());
        write!(f, "{question} for {}", self.subject.describe())?;
        self.size.map_or(Ok(()), |size| write!(f, " (part size {size})"))
    }
}
