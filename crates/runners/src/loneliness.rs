//! Maximum loneliness from fixed starting points.

use covrad_budget::Budget;
use covrad_certificate::{MAX_ARCS, StartCertificate};
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{apply, apply_rational, clear_denominators};
use covrad_exact::{Exact, Integer, Rational, Word, exact_vector, frac, wrapped};
use itertools::Itertools;
use serde::Serialize;

use super::Velocities;
use crate::reduced_zonotope;

/// Up to this many runners, a closest lattice point is found in seconds at any speed.
const MAX_LATTICE_RUNNERS: usize = 9;
/// The most laps that are walked one by one: some tens of seconds.
const MAX_LAPS: i64 = 1_000_000_000;

/// Where the runners are at time 0.
///
/// The literature uses two conventions, and the same numbers mean different races in them.
#[derive(Clone, Debug)]
pub struct Start(Convention);

#[derive(Clone, Debug)]
enum Convention {
    Common,
    Points(Vec<Rational>),
    TimeOffsets(Vec<Rational>),
}

impl Start {
    /// All at the spectator, as in the classical conjecture.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new(1..=4)?.loneliness(&Start::common())?.value, frac(1, 5));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn common() -> Self {
        Self(Convention::Common)
    }

    /// Runner j is at sⱼ + t·vⱼ.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let start = Start::points([0, 46, 38, 47, 72].map(|k| frac(k, 94)))?;
    /// assert_eq!(Velocities::new(1..=5)?.loneliness(&start)?.value, frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If an entry is no number.
    pub fn points(s: impl IntoIterator<Item: Exact>) -> Result<Self> {
        Ok(Self(Convention::Points(exact_vector(s)?)))
    }

    /// Runner j is at (t + xⱼ)·vⱼ, so that sⱼ = vⱼxⱼ.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2])?;
    /// let by_time = v.loneliness(&Start::time_offsets(["0", "1/8"])?)?;
    /// assert_eq!(by_time.value, v.loneliness(&Start::points(["0", "1/4"])?)?.value);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If an entry is no number.
    pub fn time_offsets(x: impl IntoIterator<Item: Exact>) -> Result<Self> {
        Ok(Self(Convention::TimeOffsets(exact_vector(x)?)))
    }

    #[doc(hidden)]
    pub fn points_for(&self, v: &Velocities) -> Result<Vec<Rational>> {
        let d = v.runners();
        let (Convention::Points(list) | Convention::TimeOffsets(list)) = &self.0 else {
            return Ok(vec![0.into(); d]);
        };
        ensure!(list.len() == d, Input, "there are {d} velocities but {} starts", list.len());
        Ok(match self.0 {
            Convention::TimeOffsets(_) => list.iter().zip(v).map(|(x, v)| x * v).collect(),
            _ => list.clone(),
        })
    }
}

/// The maximum over t of minⱼ ‖sⱼ + t·vⱼ‖, and a time that attains it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Loneliness {
    /// The maximum.
    pub value: Rational,
    /// A time in the first period at which it is attained.
    pub time: Rational,
}

/// ML(v): the maximum loneliness from a common start.
///
/// ```
/// assert_eq!(covrad::max_loneliness([3, 8, 11, 19])?, covrad::frac(7, 30));
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// As [`Velocities::new`] and [`Velocities::loneliness`].
pub fn max_loneliness(velocities: impl IntoIterator<Item: Exact>) -> Result<Rational> {
    Ok(Velocities::new(velocities)?.loneliness(&Start::common())?.value)
}

impl Velocities {
    /// The maximum loneliness from these starts.
    ///
    /// Up to nine runners may have any speeds. For more, the speeds may sum to 10⁹.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let start = Start::points(["0", "46/94", "38/94", "47/94", "72/94"])?;
    /// assert_eq!(Velocities::new(1..=5)?.loneliness(&start)?.value, frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one start for each runner, or the speeds pass that limit.
    pub fn loneliness(&self, start: &Start) -> Result<Loneliness> {
        loneliest(self, start, &Budget::UNLIMITED)
    }

    /// A proof of the maximum loneliness from these starts.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let proof = Velocities::new([3, 8, 11, 19])?.loneliness_certificate(&Start::common(), &Budget::new())?;
    /// assert!(proof.verify()?.to_string().ends_with("is 7/30"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::loneliness`], or if the speeds sum to more than ten million.
    pub fn loneliness_certificate(
        &self,
        start: &Start,
        budget: &Budget,
    ) -> Result<StartCertificate> {
        ensure!(
            self.sum() <= MAX_ARCS,
            Limit,
            "a certificate of loneliness is limited to speeds that sum to {MAX_ARCS}"
        );
        let Loneliness { value, time } = loneliest(self, start, budget)?;
        let starts = self.starts_to_normal(&start.points_for(self)?);
        Ok(StartCertificate::new(self.speeds(), starts, value, Some(time / self.period())))
    }

    /// ML(v), if it is below the threshold. It stops as soon as it is not.
    #[doc(hidden)]
    pub fn max_loneliness_below(
        &self,
        threshold: Option<&Rational>,
        budget: &Budget,
    ) -> Result<Option<Rational>> {
        let starts = vec![Rational::default(); self.runners()];
        let value = self.loneliness_on(&self.best_laps(&starts, threshold, budget)?, &starts);
        Ok(Some(value).filter(|value| threshold.is_none_or(|threshold| value < threshold)))
    }

    /// The greatest loneliness while each runner j is on lap kⱼ.
    fn loneliness_on(&self, laps: &[Integer], starts: &[Rational]) -> Rational {
        let (starts, lap) = clear_denominators(starts);
        let begun = laps.iter().zip(starts).map(|(k, s)| k * &lap - s).collect_vec();
        let (numer, denom) = Motion { v: self.speeds(), lap: &lap, begun }.loneliness();
        frac(numer, denom * lap)
    }

    /// The laps on which the runners get loneliest, or any on which they reach `enough`.
    fn best_laps(
        &self,
        starts: &[Rational],
        enough: Option<&Rational>,
        budget: &Budget,
    ) -> Result<Vec<Integer>> {
        let (d, sum) = (self.runners(), self.sum());
        // The lattice method has a large fixed cost, which grows with the 2ᵈ vertices of Z_v.
        if d > 1 && d <= MAX_LATTICE_RUNNERS && sum > 500 << (2 * d) {
            return self.best_laps_by_lattice(starts, budget);
        }
        ensure!(
            sum <= MAX_LAPS,
            Limit,
            "for more than {MAX_LATTICE_RUNNERS} runners, the sum of the speeds is limited to {MAX_LAPS}"
        );
        let (starts, lap) = clear_denominators(starts);
        let enough = enough.map(|enough| enough * Rational::from(&lap));
        let enough_bits = enough.as_ref().map_or(0, |x| x.numer().bits().max(x.denom().bits()));
        let walk = match (3 * sum.bits() + lap.bits())
            .max(2 * sum.bits() + lap.bits() + enough_bits)
            + 3
        {
            0..=63 => walk::<i64>,
            64..=127 => walk::<i128>,
            _ => walk::<Integer>,
        };
        walk(self.speeds(), &starts, &lap, enough.as_ref(), budget)
    }

    /// The best laps are the lattice point closest to A(s − ½𝟙), in the norm of Z_v.
    fn best_laps_by_lattice(&self, starts: &[Rational], budget: &Budget) -> Result<Vec<Integer>> {
        let zonotope = reduced_zonotope(self, budget)?;
        let target = apply_rational(
            &zonotope.relations.rows,
            &starts.iter().map(|s| s - frac(1, 2)).collect_vec(),
        );
        // Bounds on μ would say nothing about the loneliness.
        let body = zonotope.body(budget).or_else(|error| budget.check().and(Err(error)))?;
        let closest = body.closest_point(&target, budget)?;
        Ok(apply(&zonotope.relations.right_inverse(), &closest))
    }
}

/// The runners, each on one lap. Distances are multiples of 1/`lap`.
struct Motion<'a, W> {
    v: &'a [W],
    lap: &'a W,
    /// Runner j began the lap at time `begun[j] / v[j]`.
    begun: Vec<W>,
}

impl<W: Word> Motion<'_, W> {
    /// The distance at which runner i, leaving the spectator, and j, approaching, are equally far.
    #[inline]
    fn balance(&self, i: usize, j: usize) -> (W, W) {
        let (v, begun) = (self.v, &self.begun);
        (begun[j].plus(self.lap).times(&v[i]).minus(&begun[i].times(&v[j])), v[i].plus(&v[j]))
    }

    fn loneliness(&self) -> (W, W) {
        let mut least = self.balance(0, 0);
        for i in 0..self.v.len() {
            for j in 0..self.v.len() {
                let balance = self.balance(i, j);
                if is_less(&balance, &least) {
                    least = balance;
                }
            }
        }
        least
    }

    /// Whether that loneliness is above γ, in d steps: the last to reach γ does before the first leaves it.
    fn gets_lonelier_than(&self, (p, q): &(W, W)) -> bool {
        let entry = |j: usize| (self.begun[j].times(q).plus(p), self.v[j].clone());
        let exit = |j: usize| (self.begun[j].plus(self.lap).times(q).minus(p), self.v[j].clone());
        let later = |a, b| if is_less(&a, &b) { b } else { a };
        let last = (1..self.v.len()).map(entry).fold(entry(0), later);
        (0..self.v.len()).all(|j| is_less(&last, &exit(j)))
    }
}

#[inline]
fn is_less<W: Word>(a: &(W, W), b: &(W, W)) -> bool {
    a.0.times(&b.1) < b.0.times(&a.1)
}

/// Visits the Σv stretches of time between two passings of the spectator.
fn walk<W: Word>(
    v: &[Integer],
    starts: &[Integer],
    lap: &Integer,
    enough: Option<&Rational>,
    budget: &Budget,
) -> Result<Vec<Integer>> {
    let sum = v.iter().sum::<Integer>().to_i64().expect("the sum was checked");
    // From a common start, the second half of the period mirrors the first.
    let stretches = if starts.iter().all(|s| *s == 0) { (sum + v.len() as i64) / 2 } else { sum };
    let enough = enough.map(|x| (W::narrowed(x.numer()), W::narrowed(x.denom())));
    let (v, lap) = (v.iter().map(W::narrowed).collect_vec(), W::narrowed(lap));
    let mut motion =
        Motion { v: &v, lap: &lap, begun: starts.iter().map(|s| W::narrowed(&-s)).collect() };
    let (mut best, mut best_begun, mut last) = ((W::of(-1), W::of(1)), motion.begun.clone(), 0);
    for stretch in 0..stretches {
        // A stretch that sets a record takes d² steps, which in big numbers is milliseconds.
        budget.check_at(wrapped(stretch), if W::BITS > 127 { 4 } else { 1024 })?;
        let end = |j: usize| (motion.begun[j].plus(&lap), v[j].clone());
        let next =
            (1..v.len()).fold(0, |first, j| if is_less(&end(j), &end(first)) { j } else { first });
        // The runners who open and close the stretch rule most stretches out on their own.
        if is_less(&best, &motion.balance(last, next)) && motion.gets_lonelier_than(&best) {
            best = motion.loneliness();
            best_begun.clone_from(&motion.begun);
            if enough.as_ref().is_some_and(|enough| !is_less(&best, enough)) {
                break;
            }
        }
        (motion.begun[next], last) = (motion.begun[next].plus(&lap), next);
    }
    Ok(best_begun.iter().zip(starts).map(|(begun, s)| (begun.wide() + s) / lap.wide()).collect())
}

/// [`Velocities::loneliness`], within a budget.
#[doc(hidden)]
pub fn loneliest(velocities: &Velocities, start: &Start, budget: &Budget) -> Result<Loneliness> {
    let starts = velocities.starts_to_normal(&start.points_for(velocities)?);
    let laps = velocities.best_laps(&starts, None, budget)?;
    // Runner j keeps distance γ while (kⱼ − sⱼ + γ)/vⱼ ≤ t ≤ (kⱼ + 1 − sⱼ − γ)/vⱼ.
    let value = velocities.loneliness_on(&laps, &starts);
    let entry = |j: usize| {
        (Rational::from(&laps[j]) - &starts[j] + &value) / Rational::from(&velocities[j])
    };
    let time =
        (0..velocities.runners()).map(entry).max().expect("a runner").fract() * velocities.period();
    Ok(Loneliness { value, time })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lattice_method_agrees_with_the_walk() {
        let mut rng = fastrand::Rng::with_seed(5);
        for d in (2..=5).cycle().take(120) {
            let v = Velocities::new((0..d).map(|_| rng.i64(1..2000) >> rng.u32(..8) | 1)).unwrap();
            let starts = (0..d).map(|_| frac(rng.i64(0..12), 12)).collect_vec();
            let budget = &Budget::UNLIMITED;
            let laps =
                [v.best_laps(&starts, None, budget), v.best_laps_by_lattice(&starts, budget)];
            let [walked, closest] = laps.map(|laps| v.loneliness_on(&laps.unwrap(), &starts));
            assert_eq!(walked, closest, "{v} from {starts:?}");
        }
    }
}
