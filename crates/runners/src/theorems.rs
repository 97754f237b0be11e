//! The proofs of the shifted conjecture for three and four moving runners, replayed.

use std::fmt;

use covrad_budget::Budget;
use covrad_covering::{Engine, Options};
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::{Rational, frac};
use covrad_loops::parallel;
use itertools::Itertools;
use serde::Serialize;

use super::{Block, Vectors, Velocities, vectors};

/// Where the cited reduction for four runners ends.
const FOUR_RUNNER_SUM: u64 = 195;

/// What a step of a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Footing {
    /// A published theorem, which covrad does not check.
    Cited,
    /// An exact computation that has just been done.
    Computed,
    /// An argument that the manual gives in full. It has not been refereed.
    Proved,
}

/// One step of a proof.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProofStep {
    /// What it rests on.
    pub footing: Footing,
    /// What it says.
    pub text: String,
}

/// A replayed proof that μ(Z_v) ≤ (d − 1)/(d + 1) for all distinct speeds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// d.
    pub runners: usize,
    /// The argument.
    pub steps: Vec<ProofStep>,
    /// How many vectors the cited steps leave.
    pub checked: u64,
    /// Those of them that attain the bound.
    pub tight: Vec<Velocities>,
}

/// Replays the theorem for 3 or 4 moving runners. Every value passes through the certificate checker.
///
/// Four runners take about twenty seconds on two cores. A failed step is an [`Error::Check`](covrad_exact::error::Error::Check).
///
/// ```
/// use covrad::prelude::*;
/// assert_eq!(prove(3)?.tight, [Velocities::new([1, 2, 3])?]);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If the number of runners is another, or a step fails.
pub fn prove(runners: usize) -> Result<Replay> {
    replay(runners, &Budget::UNLIMITED)
}

/// [`prove`], within a budget.
#[doc(hidden)]
pub fn replay(runners: usize, budget: &Budget) -> Result<Replay> {
    let mut replay = Replay { runners, steps: Vec::new(), checked: 0, tight: Vec::new() };
    match runners {
        3 | 4 => {}
        ..3 => bail!(
            Input,
            "the theorems are for 3 and 4 moving runners; for fewer, Z_v is a point or a segment"
        ),
        _ => bail!(
            Input,
            "the theorems are for 3 and 4 moving runners; the conjecture fails for (1, 2, 3, 4, 5)"
        ),
    }
    let bound = frac(runners - 1, runners + 1);
    replay.cite(format!(
        "It is enough to show μ(Z_v) ≤ {bound} for primitive vectors of distinct positive integers \
         (Cslovjecsek, Malikiosis, Naszódi and Schymura, arXiv 2009.12080, sections 4.1 and 4.2)."
    ));
    if runners == 3 {
        replay.three_runners(&bound, budget)?
    } else {
        replay.four_runners(&bound, budget)?
    }
    Ok(replay)
}

/// The number of vectors, and those with the largest values of μ, each value verified.
struct Tally {
    count: u64,
    largest: Vec<(Rational, Velocities)>,
}

impl Tally {
    /// Keeps the vectors with μ > `floor`.
    fn of(range: Vectors, floor: &Rational, budget: &Budget) -> Result<Self> {
        let progress =
            budget.progress("vectors", range.odometer.count(u32::MAX.into(), "a proof")?);
        let verify = |block: Block| {
            budget.check()?;
            let mut tally = Self { count: 0, largest: Vec::new() };
            block.try_for_each(|speeds| {
                let v = Velocities::normal(speeds.iter().copied());
                let statement = v.certificate()?.verify()?;
                ensure!(
                    statement.velocities.as_deref() == Some(v.speeds()),
                    Check,
                    "the certificate of {v} is about another vector"
                );
                tally.count += 1;
                tally.largest.extend((statement.mu > *floor).then_some((statement.mu, v)));
                Ok(())
            })?;
            progress.advance(tally.count);
            Ok(tally)
        };
        let blocks = range.odometer.blocks(Block::usual_length(4)).collect_vec();
        let parts: Vec<Self> = parallel::try_map(blocks, verify)?;
        Ok(Self {
            count: parts.iter().map(|part| part.count).sum(),
            largest: parts.into_iter().flat_map(|part| part.largest).collect(),
        })
    }

    fn attaining(&self, mu: &Rational) -> Vec<Velocities> {
        self.largest.iter().filter(|(value, _)| value == mu).map(|(_, v)| v.clone()).collect()
    }
}

impl ProofStep {
    #[doc(hidden)]
    pub fn new(footing: Footing, text: String) -> Self {
        Self { footing, text }
    }
}

impl Replay {
    fn cite(&mut self, text: impl Into<String>) {
        self.steps.push(ProofStep { footing: Footing::Cited, text: text.into() });
    }

    fn note(&mut self, text: String) {
        self.steps.push(ProofStep { footing: Footing::Computed, text });
    }

    fn three_runners(&mut self, bound: &Rational, budget: &Budget) -> Result<()> {
        self.cite(format!(
            "If two speeds have a common factor, then μ < {bound} (the same paper, section 4.2)."
        ));
        self.cite("A centrally symmetric hexagon of lattice width w has μ < 2/w (Averkov and Wagner, Corollary 2.7).");
        let widest = (2 / bound).ceil() - 1;
        self.note(format!("So μ < {bound} unless w ≤ {widest}."));
        self.cite("Distinct speeds give w ≥ 3 (the same paper, section 4.3).");
        self.cite("If μw > 1, then v₁ + v₂ + v₃ = vol Z_v ≤ w²/(2μw − 2) (Averkov and Wagner, Corollary 2.7).");
        let widths = (3_i64..).take_while(|w| widest >= *w);
        let max_sum = widths
            .filter_map(|w| (w * w / (bound * w * 2 - 2)).floor().to_i64())
            .max()
            .unwrap_or(0);
        let range = vectors(3).max_sum(max_sum as u64).pairwise_coprime();
        self.note(format!(
            "So μ ≥ {bound} needs a sum of at most {max_sum}. The pairwise coprime triples within it are {}.",
            range.clone().join(", ")
        ));
        let tally = Tally::of(range, &0.into(), budget)?;
        for (mu, v) in &tally.largest {
            for engine in [Engine::Paper, Engine::Planar] {
                ensure!(
                    v.mu_with(&Options::new().engine(engine))? == *mu,
                    Check,
                    "the {engine} engine disagrees on {v}"
                );
            }
            self.note(format!("μ = {mu} for {v}, by the paper's algorithm and the planar engine, and by a checked certificate."));
        }
        self.conclude(&tally, bound)
    }

    fn four_runners(&mut self, bound: &Rational, budget: &Budget) -> Result<()> {
        self.cite(format!(
            "It is enough to check the vectors of sum at most {FOUR_RUNNER_SUM} (Malikiosis, Santos and Schymura, \
             arXiv 2411.06903). Alcántara, Criado and Santos first did so (arXiv 2506.13379)."
        ));
        let floor = frac(1, 2);
        let tally = Tally::of(vectors(4).max_sum(FOUR_RUNNER_SUM), &floor, budget)?;
        self.note(format!(
            "The exact μ of all {} such vectors has been computed, and its certificate checked.",
            tally.count
        ));
        let next =
            tally.largest.iter().map(|(mu, _)| mu).filter(|mu| *mu < bound).max().unwrap_or(&floor);
        self.note(format!(
            "{} of them have μ > {floor}. The largest value below {bound} is {next}, at {}.",
            tally.largest.len(),
            tally.attaining(next).iter().join(", ")
        ));
        self.conclude(&tally, bound)
    }

    fn conclude(&mut self, tally: &Tally, bound: &Rational) -> Result<()> {
        if let Some((mu, v)) = tally.largest.iter().find(|(mu, _)| mu > bound) {
            bail!(Check, "the theorem fails: μ = {mu} for {v}");
        }
        (self.checked, self.tight) = (tally.count, tally.attaining(bound));
        self.note(format!(
            "None exceeds {bound}. Tight among them: {}.",
            self.tight.iter().join(", ")
        ));
        Ok(())
    }
}

impl fmt::Display for Footing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cited => "cited",
            Self::Computed => "computed",
            Self::Proved => "proved",
        })
    }
}

impl ProofStep {
    #[doc(hidden)]
    pub fn list(steps: &[Self], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (1..).zip(steps).try_for_each(|(number, step)| {
            writeln!(f, "{number:2}. {:10} {}", format!("[{}]", step.footing), step.text)
        })
    }
}

impl Replay {
    #[doc(hidden)]
    pub fn conclusion(&self) -> String {
        let d = self.runners;
        format!(
            "Theorem: from any starting points, {d} runners with distinct speeds are at some time all at least 1/{} from the spectator.",
            d + 1
        )
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ProofStep::list(&self.steps, f)?;
        f.write_str(&self.conclusion())
    }
}
