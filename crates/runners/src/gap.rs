//! μ(Z_v) and the shifted gap: the choice of an engine, and the worst starting points.

use std::cell::OnceCell;

use covrad_budget::Budget;
use covrad_covering::portfolio::{Answer, Portfolio, Share, Started};
use covrad_covering::{AsPolytope, Engine, Hole, Options, SEARCH_SHARE, Solution, narrow_bounds};
use covrad_exact::error::{Bounds, Error, Result, ensure};
use covrad_exact::{Exact, Rational, frac};
use serde::Serialize;

use super::annealing::{MAX_ANNEALED_SUM, first_incumbent};
use super::dispatch::{Method, in_turns};
use super::regions::{Goal, Incumbent, Instance, PRESOLVED_RUNNERS, Presolved, Regions, Worst};
use super::{Velocities, gap_of, least_gap, mu_of, planar, quadruple, regions};
use crate::{reduced_zonotope, zonotope_polytope};

/// μ(Z_v), the covering radius of the runners' zonotope.
///
/// Three runners take O(log v) steps. For more, the work grows exponentially with their number, and
/// is bounded in the size of the speeds.
///
/// ```
/// assert_eq!(covrad::mu([1, 2, 7])?, covrad::frac(9, 23));
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// As [`Velocities::new`] and [`Velocities::mu`].
pub fn mu(velocities: impl IntoIterator<Item: Exact>) -> Result<Rational> {
    Velocities::new(velocities)?.mu()
}

/// The shifted gap γ(v) = min over s of max over t of minⱼ ‖sⱼ + t·vⱼ‖, which is (1 − μ(Z_v))/2.
///
/// ```
/// assert_eq!(covrad::gap(1..=5)?, covrad::frac(15, 94));
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// As [`mu`].
pub fn gap(velocities: impl IntoIterator<Item: Exact>) -> Result<Rational> {
    Velocities::new(velocities)?.gap()
}

/// The gap of a velocity vector, with starting points that attain it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WorstCase {
    /// v.
    pub velocities: Velocities,
    /// μ(Z_v).
    pub mu: Rational,
    /// γ(v).
    pub gap: Rational,
    /// Points sⱼ ∈ [0, 1) from which the maximum loneliness is γ(v), for the velocities as given.
    pub starting_points: Vec<Rational>,
    /// The engine that finished. One or two runners need none, and have `Auto`.
    #[serde(skip)]
    pub engine: Engine,
}

/// μ(Z_v) in lowest terms, for three or four speeds in normal form that are small enough.
///
/// This is the default engine with no allocation and no witness.
#[inline]
#[doc(hidden)]
pub fn mu_in_words(speeds: &[i64]) -> Option<(i64, i64)> {
    match *speeds {
        [a, b, c] => planar::mu_in_words([a, b, c]),
        [a, b, c, d] => quadruple::mu([a, b, c, d]),
        _ => None,
    }
}

/// A γ that is likely just above the gap, which saves the first improvements.
///
/// Few zonotopes cover with a density μᵈ⁻¹Σv below 3/2. A wrong guess only costs a second search.
fn first_guess(speeds: &[i64]) -> Rational {
    let (sum, d) = (speeds.iter().sum::<i64>() as f64, speeds.len());
    let density = |k: &i64| (1..d).fold(sum, |density, _| density * *k as f64 / 128.0);
    let k = [64, 32, 16, 8, 4, 2, 1]
        .into_iter()
        .fold(0, |k, step| if density(&(k + step)) <= 1.5 { k + step } else { k });
    frac(128 - k, 256)
}

/// A good incumbent and layout for a large tree, with an estimate of its size.
#[doc(hidden)]
pub fn presolve(instance: Instance, budget: &Budget) -> Presolved {
    Presolved::new(instance, |instance, sweeps| first_incumbent(instance, sweeps, budget), budget)
}

/// The best incumbent of the whole box, and the instance that it belongs to.
pub(super) fn search_regions(instance: Instance, budget: &Budget) -> Result<(Instance, Incumbent)> {
    let (d, share) = (instance.speeds.len(), &budget.share(SEARCH_SHARE));
    let Presolved { instance, mut best, nodes } = if d >= PRESOLVED_RUNNERS
        && instance.speeds.iter().sum::<i64>() <= MAX_ANNEALED_SUM
    {
        presolve(instance, share)
    } else {
        Presolved { best: Incumbent::guess(first_guess(&instance.speeds)), instance, nodes: None }
    };
    let enough = &least_gap(d);
    let goal = Goal { piece: None, enough, nodes, budget: share };
    while regions::minimise(&instance, &mut best, goal)? {
        if !best.is_guess() {
            return Ok((instance, best));
        }
        best.gap = frac(1, 2);
    }
    let lower = if best.is_guess() { 0.into() } else { mu_of(&best.gap) };
    Err(narrow_bounds(Bounds::new(lower, mu_of(enough)), budget, |mu, budget| {
        let gap = gap_of(mu);
        Ok(incumbent_below(&instance, &gap, &gap, budget)?.map(|incumbent| mu_of(&incumbent.gap)))
    }))
}

/// The best incumbent below `gap`, or the first that is at most `enough`.
fn incumbent_below(
    instance: &Instance,
    gap: &Rational,
    enough: &Rational,
    budget: &Budget,
) -> Result<Option<Incumbent>> {
    let (mut best, least) =
        (Incumbent::guess(gap.clone().min(frac(1, 2))), least_gap(instance.speeds.len()));
    if *gap <= least {
        return Ok(None);
    }
    let finished = regions::minimise(
        instance,
        &mut best,
        Goal { piece: None, enough: enough.max(&least), nodes: None, budget },
    )?;
    match (finished, best.is_guess()) {
        (true, covered) => Ok((!covered).then_some(best)),
        (false, true) => Err(Error::out_of_time(0.into(), mu_of(&least))),
        (false, false) => Err(Error::out_of_time(mu_of(&best.gap), mu_of(&least))),
    }
}

impl Velocities {
    /// μ(Z_v). See [`mu`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.mu()?, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past 13 runners, unless there are at most 32 and their speeds sum to 250,000 at most.
    pub fn mu(&self) -> Result<Rational> {
        self.mu_with(&Options::new())
    }

    /// γ(v). See [`gap`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.gap()?, frac(7, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::mu`].
    pub fn gap(&self) -> Result<Rational> {
        Ok(gap_of(&self.mu()?))
    }

    /// μ(Z_v), with an engine or a time limit.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.mu_with(&Options::new().engine(Engine::Branch))?, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::mu`], or if the engine does not apply.
    /// [`Error::OutOfTime`], with proven bounds, if the time runs out.
    pub fn mu_with(&self, options: &Options) -> Result<Rational> {
        if let Some(mu) = self.mu_of_small_quadruple(options)? {
            return Ok(mu);
        }
        match self.method(options)? {
            Method::Planar => Ok(planar::mu(self.speeds())),
            Method::Regions if in_turns(options.engine, self.speeds()).is_none() => {
                Ok(mu_of(&search_regions(self.instance(), &options.start()?)?.1.gap))
            }
            _ => Ok(options.worst_case(self)?.mu),
        }
    }

    /// By the shortcut, if it applies. A named engine runs without it.
    fn mu_of_small_quadruple(&self, options: &Options) -> Result<Option<Rational>> {
        let ([a, b, c, d], Engine::Auto, None) = (self.speeds(), options.engine, &options.lattice)
        else {
            return Ok(None);
        };
        options.start()?;
        let small = || Some([a.to_i64()?, b.to_i64()?, c.to_i64()?, d.to_i64()?]);
        Ok(small().and_then(|speeds| mu_in_words(&speeds)).map(|(numer, denom)| frac(numer, denom)))
    }

    /// The gap, and the worst starting points.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let v = Velocities::new([7, -2, 1])?;
    /// let worst = v.worst_case()?;
    /// assert_eq!(v.loneliness(&Start::points(&worst.starting_points)?)?.value, worst.gap);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::mu`].
    pub fn worst_case(&self) -> Result<WorstCase> {
        Options::new().worst_case(self)
    }

    /// The regions engine in turns with the engines for Z_v as a polytope.
    fn by_portfolio(&self, shares: Vec<Share>, budget: &Budget) -> Result<(Worst, Engine)> {
        let (instance, least, prepared) =
            (&self.instance(), &least_gap(self.runners()), &OnceCell::new());
        let start = |engine, budget: &Budget| -> Started<Answer<Worst>> {
            if engine == Engine::Regions {
                return Ok(Some(Box::new(Regions::new(
                    instance,
                    least,
                    first_guess(&instance.speeds),
                ))));
            }
            let zonotope = reduced_zonotope(self, budget)?;
            let body = zonotope.body(budget)?;
            let (zonotope, body) = prepared.get_or_init(|| (zonotope, body));
            let worst = |hole: Hole| (hole.mu.clone(), zonotope.starts(&hole));
            Ok(Some(Box::new(AsPolytope::new(body, worst, budget))))
        };
        let bounds = Bounds::new(0.into(), mu_of(least));
        Portfolio::new(Answer { result: None, bounds }, shares, start).answer(budget)
    }

    /// Adds Schoenberg's bound to whatever a search had proven when it stopped.
    fn with_known_bounds(&self, error: Error) -> Error {
        let most = mu_of(&least_gap(self.runners()));
        match error {
            Error::OutOfTime(bounds) => Error::out_of_time(bounds.lower, bounds.upper.min(most)),
            other => other.or_bounds(|| (0.into(), most)),
        }
    }

    /// `starts` belong to the normal form.
    #[doc(hidden)]
    pub fn worst_case_from(&self, mu: Rational, starts: &[Rational], engine: Engine) -> WorstCase {
        WorstCase {
            velocities: self.clone(),
            gap: gap_of(&mu),
            mu,
            starting_points: self.tidy_starts(starts),
            engine,
        }
    }

    /// Starts of the normal form as those of the given runners, with the slowest at 0.
    #[doc(hidden)]
    pub fn tidy_starts(&self, starts: &[Rational]) -> Vec<Rational> {
        let time = &starts[0] / Rational::from(&self[0]);
        let earlier: Vec<_> =
            starts.iter().zip(self.speeds()).map(|(s, v)| s - &time * Rational::from(v)).collect();
        self.starts_to_given(&earlier)
    }

    /// Whether μ(Z_v) < r. It stops at the first start that shows the answer to be no.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// assert!(Velocities::new([2, 3, 5, 7])?.is_mu_below("3/5")?);
    /// assert!(!Velocities::new([1, 2, 3, 4])?.is_mu_below("3/5")?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::mu`], or if r is no number.
    pub fn is_mu_below(&self, r: impl Exact) -> Result<bool> {
        Options::new().is_mu_below(self, r)
    }

    /// μ(Z_v), if it is above the threshold. Showing that it is not is much the quicker.
    #[doc(hidden)]
    pub fn mu_above(
        &self,
        threshold: Option<&Rational>,
        budget: &Budget,
    ) -> Result<Option<Rational>> {
        if let Some(threshold) = threshold.filter(|threshold| **threshold > 0)
            && self.method(&Options::new())? == Method::Regions
        {
            let incumbent =
                incumbent_below(&self.instance(), &gap_of(threshold), &0.into(), budget)?;
            return Ok(incumbent.map(|incumbent| mu_of(&incumbent.gap)));
        }
        Ok(Some(self.mu_with(&Options::new().budget(budget))?)
            .filter(|mu| threshold.is_none_or(|threshold| mu > threshold)))
    }

    pub(super) fn method(&self, options: &Options) -> Result<Method> {
        ensure!(
            options.lattice.is_none(),
            Input,
            "runners bring their own lattice, so none can be given"
        );
        options.start()?;
        Method::choose(options.engine, self.speeds())
    }

    /// For speeds that the regions engine takes.
    #[doc(hidden)]
    pub fn instance(&self) -> Instance {
        Instance::new(
            &self.speeds().iter().filter_map(covrad_exact::Integer::to_i64).collect::<Vec<_>>(),
        )
    }
}

/// What [`Options`] can compute of [`Velocities`].
pub trait RunnerOptions {
    /// [`Velocities::worst_case`], with these options. The result does not depend on the threads.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let options = Options::new().time_limit(60);
    /// assert_eq!(options.worst_case(&Velocities::new(1..=5)?)?.gap, frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Velocities::mu_with`].
    fn worst_case(&self, velocities: &Velocities) -> Result<WorstCase>;

    /// [`Velocities::is_mu_below`], with these options.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let options = Options::new().time_limit(60);
    /// assert!(options.is_mu_below(&Velocities::new([2, 3, 5, 7])?, "3/5")?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Velocities::is_mu_below`] and [`Velocities::mu_with`].
    fn is_mu_below(&self, velocities: &Velocities, r: impl Exact) -> Result<bool>;
}

impl RunnerOptions for Options {
    fn worst_case(&self, velocities: &Velocities) -> Result<WorstCase> {
        let budget = &self.start()?;
        let ((mu, starts), engine) = match velocities.method(self)? {
            _ if let Some(shares) = in_turns(self.engine, velocities.speeds()) => {
                velocities.by_portfolio(shares, budget)?
            }
            Method::Trivial if velocities.runners() == 1 => {
                ((0.into(), vec![0.into()]), Engine::Auto)
            }
            Method::Trivial => {
                // Z_v is a segment, and a hole is where two translates meet.
                let (mu, zonotope) = (frac(1, velocities.sum()), velocities.zonotope()?);
                let end = zonotope.polytope()?.extent(0).0 * &mu;
                ((mu.clone(), zonotope.starts(&Hole { mu, point: vec![end] })), Engine::Auto)
            }
            Method::Planar => (planar::worst_starts(velocities.speeds()), Engine::Planar),
            Method::Regions => {
                let (instance, incumbent) = search_regions(velocities.instance(), budget)?;
                ((mu_of(&incumbent.gap), instance.starts(&incumbent)), Engine::Regions)
            }
            Method::Polytope(engine) => {
                let search = || {
                    let zonotope = reduced_zonotope(velocities, budget)?;
                    let Solution { hole, engine, .. } =
                        Solution::find(&zonotope_polytope(&zonotope, budget)?, engine, budget)?;
                    Ok(((hole.mu.clone(), zonotope.starts(&hole)), engine))
                };
                search().map_err(|error| velocities.with_known_bounds(error))?
            }
        };
        Ok(velocities.worst_case_from(mu, &starts, engine))
    }

    fn is_mu_below(&self, velocities: &Velocities, r: impl Exact) -> Result<bool> {
        let (r, method) = (r.to_rational()?, velocities.method(self));
        // A named engine that does not apply is an error, however easy the question.
        if self.engine != Engine::Auto
            && let Err(error) = method
        {
            return Err(error);
        }
        if r <= 0 || r > mu_of(&least_gap(velocities.runners())) {
            return Ok(r > 0);
        }
        if method? != Method::Regions {
            return match velocities.mu_with(self) {
                Err(Error::OutOfTime(bounds)) if bounds.upper < r || bounds.lower >= r => {
                    Ok(bounds.upper < r)
                }
                result => Ok(result? < r),
            };
        }
        // Covering at γ shows only μ ≤ r, so the search starts a little above γ.
        let gap = gap_of(&r);
        let above = Rational::simplest_between(&(&gap + &r / 400), &(&gap + &r / 200));
        Ok(incumbent_below(&velocities.instance(), &above, &gap, &self.start()?)?
            .is_none_or(|incumbent| incumbent.gap > gap))
    }
}
