//! The proof of an upper bound on the gap: starting points from which the arcs cover all time.

use std::fmt;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::common_denominator;
use covrad_exact::{Integer, Rational, frac, tuple};
use covrad_loops::Ordered;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub(super) const START_FORMAT: &str = "covrad-start";
/// The arcs are checked one by one.
#[doc(hidden)]
pub const MAX_ARCS: i64 = 10_000_000;
const MAX_CHECKED_RUNNERS: usize = 1000;

/// A proof that the gap is at most some number, such as a counterexample to the shifted conjecture.
///
/// With a time at which that number is reached, it proves the maximum loneliness from its start.
/// It is a type of its own, so that its bound can never pass for the value that a
/// [`Certificate`](super::Certificate) proves.
#[derive(Clone, Debug)]
pub struct StartCertificate(Document);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: String,
    version: u64,
    velocities: Vec<Integer>,
    starting_points: Vec<Rational>,
    gap_upper_bound: Rational,
    /// In version 2: a time at which the runners are that lonely.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    time: Option<Rational>,
}

/// What a [`StartCertificate`] proves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StartStatement {
    /// The speeds, in ascending order.
    pub velocities: Vec<Integer>,
    /// Their shifted gap is at most this.
    pub gap_upper_bound: Rational,
    /// Whether the speeds are distinct and the bound is below 1/(d + 1).
    pub refutes_conjecture: bool,
    /// If the bound is shown to be the maximum loneliness from some starting points: those, in the
    /// order of the speeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attained_from: Option<Vec<Rational>>,
}

impl fmt::Display for StartStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (v, bound) = (&self.velocities, &self.gap_upper_bound);
        match &self.attained_from {
            None => write!(f, "the shifted gap of v = {} is at most {bound}", tuple(v))?,
            Some(starts) => {
                let is_common = starts.iter().all(|start| *start == 0);
                let start = if is_common {
                    "a common start".into()
                } else {
                    format!("the starting points {}", tuple(starts))
                };
                write!(f, "from {start}, the maximum loneliness of v = {} is {bound}", tuple(v))?
            }
        }
        if self.refutes_conjecture {
            let d = v.len();
            write!(f, " < 1/{}, so the shifted conjecture fails for {d} runners", d + 1)?;
        }
        Ok(())
    }
}

impl StartCertificate {
    #[doc(hidden)]
    pub fn new(
        speeds: &[Integer],
        starts: Vec<Rational>,
        bound: Rational,
        time: Option<Rational>,
    ) -> Self {
        Self(Document {
            format: START_FORMAT.into(),
            version: 1 + u64::from(time.is_some()),
            velocities: speeds.to_vec(),
            starting_points: starts,
            gap_upper_bound: bound,
            time,
        })
    }

    /// Checks that at every time some runner is within the bound of the spectator.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let start = BadStart::new(&Velocities::new(1..=3)?, [0, 0, 0])?;
    /// assert_eq!(start.certificate().verify()?.gap_upper_bound, frac(1, 4));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Check`](covrad_exact::error::Error::Check) if that is not so, or if the speeds sum to more than ten million.
    pub fn verify(&self) -> Result<StartStatement> {
        self.statement(&Budget::UNLIMITED)
    }

    pub(crate) fn statement(&self, budget: &Budget) -> Result<StartStatement> {
        let Document { velocities: v, starting_points, gap_upper_bound: bound, time, .. } = &self.0;
        let check = || {
            ensure!(
                (1..=MAX_CHECKED_RUNNERS).contains(&v.len()),
                Check,
                "there must be 1 to {MAX_CHECKED_RUNNERS} velocities"
            );
            ensure!(v.iter().all(|v| *v > 0), Check, "the velocities must be positive");
            ensure!(*bound > 0 && *bound <= frac(1, 2), Check, "the bound must lie in (0, 1/2]");
            check_arcs(v, starting_points, bound, budget)?;
            for (time, (v, start)) in time.iter().cartesian_product(v.iter().zip(starting_points)) {
                let place = (start + time * Rational::from(v)).fract();
                ensure!(
                    place >= *bound && 1 - place >= *bound,
                    Check,
                    "at its time, the runner of speed {v} is nearer than {bound}"
                );
            }
            Ok(())
        };
        check().map_err(|error| error.at("the certificate is rejected"))?;
        Ok(StartStatement {
            velocities: v.iter().cloned().ordered().collect(),
            gap_upper_bound: bound.clone(),
            refutes_conjecture: v.iter().all_unique() && *bound < frac(1, v.len() + 1),
            attained_from: time.as_ref().map(|_| {
                v.iter().zip(starting_points).ordered().map(|(_, start)| start.fract()).collect()
            }),
        })
    }

    /// The certificate as one line of JSON.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let start = BadStart::new(&Velocities::new([1, 2])?, [0, 0])?;
    /// assert!(start.certificate().to_json().contains(r#""gap_upper_bound":"1/3""#));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("plain data") + "\n"
    }

    /// Reads a certificate, without checking it.
    ///
    /// ```
    /// # use covrad::{certificate::StartCertificate, prelude::*};
    /// let text = BadStart::new(&Velocities::new([1, 2])?, [0, 0])?.certificate().to_json();
    /// assert!(StartCertificate::from_json(&text.replace("1/3", "1/4"))?.verify().is_err());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is no such certificate, or one of a later version.
    pub fn from_json(text: &str) -> Result<Self> {
        let super::Preamble { format, version } = super::Preamble::of(text)?;
        ensure!(
            format == START_FORMAT,
            Input,
            "this is not the certificate of a start: its format is not {START_FORMAT}"
        );
        ensure!(
            (1..=2).contains(&version),
            Input,
            "the certificate has version {version}, and this covrad reads versions 1 and 2"
        );
        let document: Document = super::read(text)?;
        ensure!(
            document.time.is_some() == (version == 2),
            Input,
            "the certificate of a start has a time exactly if its version is 2"
        );
        Ok(Self(document))
    }
}

/// The gap is at most γ: from these starts, some runner is within γ at every time.
pub(super) fn check_arcs(
    v: &[Integer],
    starts: &[Rational],
    gap: &Rational,
    budget: &Budget,
) -> Result<()> {
    ensure!(
        v.iter().sum::<Integer>() <= MAX_ARCS,
        Check,
        "the velocities sum to more than {MAX_ARCS}"
    );
    let lcm = &v.iter().fold(Integer::from(1), |lcm, v| lcm.lcm(v));
    ensure!(starts.len() == v.len(), Check, "each runner needs one starting point");
    // Times are multiples of 1/(lcm · fine). Runner j's arcs are (k − sⱼ ± γ)/vⱼ.
    let fine = common_denominator(starts.iter().chain([gap]));
    let scaled = |x: &Rational, v: &Integer| x.numer() * (&fine / x.denom()) * (lcm / v);
    let arc = |(v, s): (&Integer, &Rational)| {
        (-scaled(&s.fract(), v) - scaled(gap, v), scaled(gap, v) * 2, lcm / v * &fine)
    };
    let mut arcs: Vec<_> = v.iter().zip(starts).map(arc).collect();
    let (mut covered, period) = (Integer::from(0), lcm * &fine);
    let mut rounds = 0;
    while covered < period {
        rounds += 1;
        budget.check_at(rounds, 1024)?;
        let before = covered.clone();
        for (start, length, step) in &mut arcs {
            while *start <= covered {
                covered = covered.max(&*start + &*length);
                *start += &*step;
                if covered >= period {
                    return Ok(());
                }
            }
        }
        ensure!(
            covered > before,
            Check,
            "from the starting points, the runners get lonelier than {gap}"
        );
    }
    Ok(())
}
