//! What a sweep is to compute, as the user says it.

use std::fmt;

use crate::runners::Velocities;
use crate::table::{Measure, Polytopes};

/// What a sweep is to compute.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) subject: Scope,
    pub(super) measure: Measure,
    pub(super) size: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) enum Scope {
    Range {
        runners: usize,
        max_sum: u64,
    },
    Vector(Velocities),
    List(Polytopes),
    /// The list that a folder has a copy of, with its length.
    CopiedList(u64),
}

impl Plan {
    /// μ of every primitive increasing vector of this many runners, up to this sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).to_string(), "μ for 4 runners to sum 50");
    /// ```
    pub fn range(runners: usize, max_sum: u64) -> Self {
        Self { subject: Scope::Range { runners, max_sum }, measure: Measure::mu(), size: None }
    }

    /// μ of one hard vector, whose search tree is split into pieces.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::vector(Velocities::new(1..=4)?).to_string(), "μ for (1, 2, 3, 4)");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vector(velocities: Velocities) -> Self {
        Self { subject: Scope::Vector(velocities), measure: Measure::mu(), size: None }
    }

    /// μ of every polytope of a list.
    ///
    /// When the sweep starts, it reads the list once, and keeps a packed copy in its folder.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::polytopes(Polytopes::simplices(2, 1..=4)?))?;
    /// sweep.run()?;
    /// assert_eq!(sweep.polytope_table()?.len(), 7);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn polytopes(list: Polytopes) -> Self {
        Self { subject: Scope::List(list), measure: Measure::mu(), size: None }
    }

    /// Whether it is the plan of one hard vector.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!Plan::range(4, 50).is_one_vector());
    /// ```
    pub fn is_one_vector(&self) -> bool {
        matches!(self.subject, Scope::Vector(_))
    }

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

    /// The same range with another bound. It leaves any other plan as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).max_sum(80).bound(), Some(80));
    /// ```
    pub fn max_sum(mut self, bound: u64) -> Self {
        if let Scope::Range { max_sum, .. } = &mut self.subject {
            *max_sum = bound;
        }
        self
    }

    /// The most vectors or polytopes in a part; the default is about a second of work.
    /// For one vector, the number of pieces; the default is 4096.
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

    /// The largest sum of a range. `None` for any other plan.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).bound(), Some(50));
    /// ```
    pub fn bound(&self) -> Option<u64> {
        if let Scope::Range { max_sum, .. } = self.subject { Some(max_sum) } else { None }
    }

    /// Whether the parts of the two are the same, as far as both go.
    pub(super) fn fits(&self, stored: &Self) -> bool {
        let same_subject = match (&self.subject, &stored.subject) {
            (Scope::Range { runners, .. }, Scope::Range { runners: stored, .. }) => {
                runners == stored
            }
            (Scope::Vector(v), Scope::Vector(stored)) => v.given() == stored.given(),
            // Their contents are compared later, as that takes time.
            (Scope::List(_) | Scope::CopiedList(_), Scope::CopiedList(_)) => true,
            _ => false,
        };
        let recipe = |plan: &Self| serde_json::to_value(&plan.measure.recipe).expect("plain data");
        same_subject
            && recipe(self) == recipe(stored)
            && (self.size.is_none() || self.size == stored.size)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.subject {
            Scope::Range { runners, max_sum } => {
                write!(f, "{} for {runners} runners to sum {max_sum}", self.measure)?
            }
            Scope::List(list) => write!(f, "{} for {list:?}", self.measure)?,
            Scope::CopiedList(count) => {
                write!(f, "{} for a list of {count} polytopes", self.measure)?
            }
            Scope::Vector(v) => write!(f, "{} for {}", self.measure, crate::exact::tuple(v))?,
        }
        self.size.map_or(Ok(()), |size| write!(f, " (part size {size})"))
    }
}
