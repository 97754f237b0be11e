//! What a sweep is to compute, as the user says it.

use std::fmt;

use covrad_budget::Budget;
use covrad_certificate::Threshold;
use covrad_certificate::sieve::ProductBound;
use covrad_exact::error::{Result, ensure};
use covrad_exact::tuple;
use covrad_runners::Velocities;
use covrad_sieve::Sieve;
use covrad_table::{Measure, Polytopes, Recipe};
use itertools::Itertools;

/// What a sweep is to compute.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) task: Task,
    pub(super) size: Option<u64>,
    pub(super) budget: Budget,
    /// It was given a measure that its task cannot take, so it is refused when it is used.
    is_misused: bool,
}

/// The kinds of sweep. Each has its own kind of result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SweepKind {
    /// A range of vectors, which gives a `table`.
    Range,
    /// A list of polytopes, which gives a `polytope_table`.
    List,
    /// One hard vector, which gives a `worst_case`.
    Vector,
    /// All speeds, which gives a `classification`.
    Classification,
    /// The original conjecture, which gives a `proof`.
    Proof,
}

#[derive(Clone, Debug)]
pub(super) enum Task {
    Range(Extent, Measure),
    List(Source, Measure),
    Vector(Velocities),
    Classification(usize, Threshold),
    Proof { question: (usize, ProductBound), spare_primes: Option<usize> },
}

/// The vectors of a range. It has at least one of its bounds.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Extent {
    pub(super) runners: usize,
    pub(super) max_sum: Option<u64>,
    pub(super) max_speed: Option<u64>,
}

impl Extent {
    /// The bound that may be raised later, which adds parts.
    pub(super) fn bound(&self) -> u64 {
        self.max_sum.or(self.max_speed).unwrap_or(0)
    }

    pub(super) fn with_bound(self, bound: u64) -> Self {
        match self.max_sum {
            Some(_) => Self { max_sum: Some(bound), ..self },
            None => Self { max_speed: Some(bound), ..self },
        }
    }

    /// What is bounded, and by what.
    pub(super) fn bounds(&self) -> impl Iterator<Item = (&str, u64)> {
        [("sum", self.max_sum), ("speed", self.max_speed)]
            .into_iter()
            .filter_map(|(name, bound)| Some((name, bound?)))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Given(Polytopes),
    /// The list that a folder has a copy of, with its length.
    Copied(u64),
}

impl Plan {
    pub(super) fn of(task: Task) -> Self {
        Self { task, size: None, budget: Budget::UNLIMITED, is_misused: false }
    }

    /// μ of every primitive increasing vector of this many runners, up to this sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).to_string(), "μ for 4 runners to sum 50");
    /// ```
    pub fn range(runners: usize, max_sum: u64) -> Self {
        Self::of(Task::Range(
            Extent { runners, max_sum: Some(max_sum), max_speed: None },
            Measure::mu(),
        ))
    }

    /// The same up to this largest speed, and of any sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::speeds(4, 30).to_string(), "μ for 4 runners to speed 30");
    /// ```
    pub fn speeds(runners: usize, max_speed: u64) -> Self {
        Self::of(Task::Range(
            Extent { runners, max_sum: None, max_speed: Some(max_speed) },
            Measure::mu(),
        ))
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
        Self::of(Task::List(Source::Given(list), Measure::mu()))
    }

    /// μ of one hard vector, whose search tree is split into pieces.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::vector(Velocities::new(1..=4)?).to_string(), "μ for (1, 2, 3, 4)");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vector(velocities: Velocities) -> Self {
        Self::of(Task::Vector(velocities))
    }

    /// A [classification](covrad_descent::classify), whose tree is split into parts. Every node passes through
    /// the checker of certificates as it is made.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let plan = Plan::classify(6, Threshold::mu_at_least("5/7")?);
    /// assert_eq!(plan.to_string(), "μ ≥ 5/7 for 6 runners of any speeds");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn classify(runners: usize, threshold: Threshold) -> Self {
        Self::of(Task::Classification(runners, threshold))
    }

    /// A [proof of the original conjecture](covrad_sieve), split by prime and by subtree.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::prove(&Sieve::new(11)).to_string(), "the original conjecture for 11 runners");
    /// ```
    pub fn prove(sieve: &Sieve) -> Self {
        Self::of(Task::Proof { question: sieve.question(), spare_primes: None })
    }

    /// Computes this measure over the range or the list. Its own budget is ignored.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let plan = Plan::range(4, 50).measure(Measure::mu_above("1/2")?.and(Measure::width()));
    /// assert_eq!(plan.to_string(), "μ > 1/2, width for 4 runners to sum 50");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn measure(mut self, measure: Measure) -> Self {
        match &mut self.task {
            Task::Range(_, own) | Task::List(_, own) => *own = measure,
            _ => self.is_misused = measure.to_string() != Measure::mu().to_string(),
        }
        self
    }

    /// The same range with another bound on the sum. It leaves any other plan as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).max_sum(80).bound(), Some(80));
    /// ```
    pub fn max_sum(mut self, bound: u64) -> Self {
        if let Task::Range(extent, _) = &mut self.task {
            extent.max_sum = Some(bound);
        }
        self
    }

    /// The same for the largest speed. Beside a bound on the sum, it cannot be raised later.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::speeds(4, 30).max_speed(40).bound(), Some(40));
    /// ```
    pub fn max_speed(mut self, bound: u64) -> Self {
        if let Task::Range(extent, _) = &mut self.task {
            extent.max_speed = Some(bound);
        }
        self
    }

    /// For a proof: each case takes so many primes more than it needs, since a prime may fail. The default
    /// is 1, and a later run may raise it. It leaves any other plan as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let plan = Plan::prove(&Sieve::new(4));
    /// Sweep::create(&folder, &plan)?.run()?;
    /// assert_eq!(Sweep::create(&folder, &plan.spare_primes(2))?.run()?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn spare_primes(mut self, count: usize) -> Self {
        if let Task::Proof { spare_primes, .. } = &mut self.task {
            *spare_primes = Some(count);
        }
        self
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

    /// Starts the sweep within this budget, which the sweep then keeps. To split one hard vector can take minutes.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let plan = Plan::vector(Velocities::new(1..=20)?).budget(&Budget::seconds(0)?);
    /// assert!(matches!(Sweep::create(&folder, &plan), Err(Error::Unfinished(_))));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn budget(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }

    /// Which kind of sweep it is for.
    ///
    /// ```
    /// # use covrad::{prelude::*, sweep::SweepKind};
    /// assert_eq!(Plan::prove(&Sieve::new(7)).kind(), SweepKind::Proof);
    /// ```
    pub fn kind(&self) -> SweepKind {
        match self.task {
            Task::Range(..) => SweepKind::Range,
            Task::List(..) => SweepKind::List,
            Task::Vector(_) => SweepKind::Vector,
            Task::Classification(..) => SweepKind::Classification,
            Task::Proof { .. } => SweepKind::Proof,
        }
    }

    /// The largest sum of a range, or its largest speed if it has no bound on the sum. `None` for any other plan.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).bound(), Some(50));
    /// ```
    pub fn bound(&self) -> Option<u64> {
        if let Task::Range(extent, _) = &self.task { Some(extent.bound()) } else { None }
    }

    /// What is computed for each row, if the result is a table.
    pub(super) fn row_measure(&self) -> Option<&Measure> {
        if let Task::Range(_, measure) | Task::List(_, measure) = &self.task {
            Some(measure)
        } else {
            None
        }
    }

    /// It leaves a plan with no rows as it is.
    #[doc(hidden)]
    pub fn keeping_going(mut self, keeps_going: bool) -> Self {
        if let Task::Range(_, measure) | Task::List(_, measure) = &mut self.task {
            measure.recipe.keeps_going = keeps_going;
        }
        self
    }

    /// The number of runners of a range, a classification or a proof.
    #[doc(hidden)]
    pub fn runners(&self) -> Option<usize> {
        match self.task {
            Task::Range(Extent { runners, .. }, _)
            | Task::Classification(runners, _)
            | Task::Proof { question: (runners, _), .. } => Some(runners),
            Task::List(..) | Task::Vector(_) => None,
        }
    }

    /// That of a classification.
    #[doc(hidden)]
    pub fn threshold(&self) -> Option<&Threshold> {
        if let Task::Classification(_, threshold) = &self.task { Some(threshold) } else { None }
    }

    pub(super) fn keeps_going(&self) -> bool {
        self.row_measure().is_some_and(|measure| measure.recipe.keeps_going)
    }

    pub(super) fn check(&self) -> Result<()> {
        let refusal = match self.task {
            Task::Vector(_) => "a sweep of one vector computes μ, with no threshold",
            Task::Classification(..) => {
                "a sweep of a classification takes its threshold, and no measure"
            }
            _ => "a sweep of a proof takes no measure",
        };
        ensure!(!self.is_misused, Input, "{refusal}");
        Ok(())
    }

    /// Whether the parts of the two are the same, as far as both go. Lists take time to compare, so
    /// that is left for later.
    pub(super) fn fits(&self, stored: &Self) -> bool {
        let fixed = |extent: &Extent| (extent.runners, extent.max_sum.map(|_| extent.max_speed));
        let is_same_task = match (&self.task, &stored.task) {
            (Task::Range(ours, _), Task::Range(theirs, _)) => fixed(ours) == fixed(theirs),
            (Task::List(..), Task::List(..)) => true,
            (Task::Vector(ours), Task::Vector(theirs)) => ours.given() == theirs.given(),
            (Task::Classification(d, ours), Task::Classification(e, theirs)) => {
                (d, ours) == (e, theirs)
            }
            (Task::Proof { question: ours, .. }, Task::Proof { question: theirs, .. }) => {
                ours == theirs
            }
            _ => false,
        };
        let recipe = |plan: &Self| {
            let recipe = Recipe { keeps_going: false, ..plan.row_measure()?.recipe.clone() };
            Some(serde_json::to_string(&recipe).expect("plain data"))
        };
        is_same_task
            && recipe(self) == recipe(stored)
            && (self.size.is_none() || self.size == stored.size)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.task {
            Task::Range(extent, measure) => {
                let bounds =
                    extent.bounds().map(|(name, bound)| format!("{name} {bound}")).join(" and ");
                write!(f, "{measure} for {} runners to {bounds}", extent.runners)
            }
            Task::List(Source::Given(list), measure) => write!(f, "{measure} for {list:?}"),
            Task::List(Source::Copied(count), measure) => {
                write!(f, "{measure} for a list of {count} polytopes")
            }
            Task::Vector(v) => write!(f, "μ for {}", tuple(v)),
            Task::Classification(runners, threshold) => {
                write!(f, "{threshold} for {runners} runners of any speeds")
            }
            Task::Proof { question: (runners, bound), .. } => {
                let by =
                    if *bound == ProductBound::Published { " by the published bound" } else { "" };
                write!(f, "the original conjecture for {runners} runners{by}")
            }
        }?;
        self.size.map_or(Ok(()), |size| write!(f, " (part size {size})"))
    }
}
