//! The one place that chooses an engine, or a kind of proof. It runs nothing.
//!
//! Each function takes the engine that the caller asked for. [`Engine::Auto`] stays where several
//! engines are to take turns, and [`shares`] then says which.

use super::Engine::{self, Auto, Boxes, Branch, Planar, Regions, Staircase};
use super::{Body, branch, polygon, staircase};
use crate::error::{Result, bail};
use crate::exact::Integer;
use crate::polytope::Polytope;

/// The widest row of a region. Far fewer runners already have trees that never end.
pub(crate) const MAX_REGION_RUNNERS: usize = 32;
/// The largest sum of speeds for the regions engine. Its branching rule places arcs with 24-bit floats.
const MAX_REGION_SUM: i64 = 250_000;
/// Past that sum its floats fail ever more often, but with few runners it may still win.
const MAX_RACED_SUM: i64 = 4_000_000;
/// Z_v has 2ᵈ − 2 vertices.
pub(crate) const MAX_POLYTOPE_RUNNERS: usize = 13;
/// A runner this slow makes the box of the regions engine thin, and Z_v a hard body for the others.
const SLOW_SPEED: i64 = 200;

/// The engine for μ of a polytope in Zⁿ, or why the one that is named cannot run.
pub(super) fn for_value(asked: Engine, polytope: &Polytope) -> Result<Engine> {
    Ok(match asked {
        Auto | Planar if polygon::applies(polytope) => Planar,
        Planar => {
            bail!(Input, "the planar engine takes a centrally symmetric polygon of up to 40 edges")
        }
        Staircase if !staircase::applies(polytope) => return takes_a_simplex(),
        Regions => bail!(Input, "the regions engine takes velocities, and no other polytope"),
        _ => asked,
    })
}

/// The same for whether a dilate covers.
pub(super) fn for_decision(asked: Engine, polytope: &Polytope) -> Result<Engine> {
    match asked {
        Auto | Boxes | Branch => Ok(asked),
        Staircase => for_value(asked, polytope),
        _ => bail!(
            Input,
            "only the engines boxes, branch and staircase decide whether a polytope covers"
        ),
    }
}

fn takes_a_simplex<T>() -> Result<T> {
    bail!(Input, "the staircase engine takes a simplex of dimension up to {}", staircase::LANES)
}

/// The planar engine has the value sooner than any other has a decision.
pub(super) fn is_decision_quicker(polytope: &Polytope) -> bool {
    !polygon::applies(polytope)
}

/// An engine's place in the portfolio.
pub(super) struct Share {
    pub(super) engine: Engine,
    /// Whether it takes the layers of a flat simplex one at a time.
    pub(super) by_layers: bool,
    /// Its part of the work. The favourite has about 16.
    pub(super) weight: u64,
    /// It starts when it would have done this much work.
    pub(super) delay: u64,
    /// The work that it must do in one piece before its first turn.
    pub(super) setup: u64,
}

/// The engines that take turns. The weights were found by timing each alone, by kind of body.
///
/// Boxes win by far on most bodies, the staircase on most simplices, and branching on small lattice
/// polytopes, products and thin bodies.
pub(super) fn shares(asked: Engine, body: &Body) -> Vec<Share> {
    let setup = |engine: Engine| if engine == Branch { branch::setup_work(body) } else { 0 };
    let share = |engine, weight, delay| Share {
        engine,
        by_layers: false,
        weight,
        delay,
        setup: setup(engine),
    };
    if asked != Auto {
        // Branching takes over only if the named engine gives up.
        return vec![share(asked, u64::MAX, 0), share(Branch, 1, u64::MAX)];
    }
    let (facets, n) = (body.shape.facets(), body.shape.dimension());
    let is_small =
        facets.iter().flat_map(|facet| &facet.normal).all(|a| a.bits() <= 1 + n as u64 / 2);
    let is_thin = facets.len() <= 8 * n && body.is_thin();
    let weight = match facets.len() <= 3 * n {
        _ if is_thin && facets.len() == n + 1 => 10,
        _ if is_thin => 20,
        true if is_small => 24,
        true if facets.len() > n + 1 => 4,
        _ => 1,
    };
    let branch =
        share(Branch, weight, if is_thin || weight > 16 { 0 } else { branch::first_work(body) });
    if !staircase::applies(&body.shape) {
        return vec![branch, share(Boxes, 16, 0)];
    }
    // The staircase proves no upper bound before its end, so in a long search boxes help.
    let mut shares = vec![branch, share(Staircase, 16, 0), share(Boxes, 1, 10_000_000)];
    if is_thin && n >= 3 {
        // It mostly gives up at once, or else wins. The staircase first has as long to itself.
        let delay = staircase::usual_work(n) * (128 / 16);
        shares.push(Share { by_layers: true, ..share(Staircase, 128, delay) });
    }
    shares
}

/// How μ(Z_v) is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ForRunners {
    /// One or two runners, whose Z_v is a point or a segment.
    Trivial,
    Planar,
    Regions,
    /// From Z_v as a polytope.
    Polytope(Engine),
}

impl ForRunners {
    /// For speeds in normal form.
    #[inline]
    pub(crate) fn choose(asked: Engine, speeds: &[Integer]) -> Result<Self> {
        let (d, sum) = (speeds.len(), || speeds.iter().sum::<Integer>());
        Ok(match asked {
            Auto | Planar if d == 3 => Self::Planar,
            Planar => bail!(Input, "the planar engine takes three runners, not {d}"),
            Staircase => return takes_a_simplex(),
            Regions if d > MAX_REGION_RUNNERS || sum() > MAX_REGION_SUM => bail!(
                Limit,
                "the regions engine is limited to {MAX_REGION_RUNNERS} runners whose speeds sum to {MAX_REGION_SUM} at most; \
                 the default engine takes up to {MAX_POLYTOPE_RUNNERS} at any speeds"
            ),
            _ if d == 1 || (d == 2 && asked == Auto) => Self::Trivial,
            Regions => Self::Regions,
            Auto if are_regions_quicker(speeds) => Self::Regions,
            Auto if d > MAX_POLYTOPE_RUNNERS => bail!(
                Limit,
                "the exact gap is limited to {MAX_POLYTOPE_RUNNERS} runners at any speeds, and to \
                 {MAX_REGION_RUNNERS} whose speeds sum to {MAX_REGION_SUM} at most; a search gives an upper bound"
            ),
            _ => Self::Polytope(asked),
        })
    }

    pub(crate) fn engine(self) -> Engine {
        match self {
            Self::Trivial => Auto,
            Self::Planar => Planar,
            Self::Regions => Regions,
            Self::Polytope(engine) => engine,
        }
    }
}

/// The work of the regions engine grows with Σv, and that of the engines for polytopes does not.
/// These sums are where they cost about the same.
fn are_regions_quicker(speeds: &[Integer]) -> bool {
    let most = match speeds.len() {
        ..=8 if speeds.iter().all(|speed| *speed > SLOW_SPEED) => 4_000,
        ..=4 => 15_000,
        5 => 30_000,
        6 => 60_000,
        7..=MAX_REGION_RUNNERS => MAX_REGION_SUM,
        _ => 0,
    };
    speeds.iter().sum::<Integer>() <= most
}

/// How the regions engine and those for polytopes share the work, where either may be far the quicker.
pub(crate) struct Race {
    /// The parts of the regions engine, and of the others.
    pub(crate) weights: [u64; 2],
    /// About the nanoseconds that each takes to start.
    pub(crate) delays: [u64; 2],
}

impl Race {
    /// Speeds with short relations are slow for either kind, and nothing simple tells for which.
    pub(crate) fn of(asked: Engine, speeds: &[Integer]) -> Option<Self> {
        let d =
            u32::try_from(speeds.len()).ok().filter(|d| asked == Auto && (4..=8).contains(d))?;
        let sum = speeds.iter().sum::<Integer>().to_i64()?;
        (1000..=MAX_RACED_SUM).contains(&sum).then(|| Self {
            weights: if are_regions_quicker(speeds) { [5, 4] } else { [4, 5] },
            delays: [20 * sum.unsigned_abs(), 200_000 * 4_u64.pow(d - 4)],
        })
    }
}

/// Whether a certificate for these speeds is by regions, and not about Z_v as a polytope.
pub(crate) fn proves_by_regions(asked: Engine, speeds: &[Integer]) -> bool {
    match asked {
        _ if speeds.len() == 1 => true,
        Branch | Boxes => false,
        Regions if ForRunners::choose(asked, speeds).is_ok() => true,
        // The planar engine has no proof of its own.
        _ if speeds.len() == 3 => speeds.iter().sum::<Integer>() <= 15_000,
        _ => are_regions_quicker(speeds),
    }
}

/// Which covering tree to write.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ProofKind {
    Branching,
    Boxes,
    /// Branching if that is quick, and else boxes.
    Either,
}

impl ProofKind {
    /// From the engine that was asked for, and the one that found the value.
    pub(crate) fn of(asked: Engine, finished: Engine) -> Self {
        match (asked, finished) {
            (Boxes, _) => Self::Boxes,
            (Branch, _) | (_, Branch) => Self::Branching,
            _ => Self::Either,
        }
    }
}

/// How a Frobenius number is found.
pub(super) enum ForCoins {
    Residues,
    /// From Kannan's simplex.
    Lattice,
    /// The lattice gets this much work, and then gives way to the residues.
    LatticeFirst(u64),
}

impl ForCoins {
    /// From the number of coins, and the work of the residues if they fit in memory.
    pub(super) fn choose(coins: usize, residues: Option<u64>) -> Self {
        // What the lattice usually takes, in nanoseconds. Coins with short relations take far longer.
        let usual = (0..coins).fold(100_u64, |work, _| work.saturating_mul(5));
        match residues {
            None => Self::Lattice,
            Some(work) if work < usual.saturating_add(200_000) => Self::Residues,
            Some(work) => Self::LatticeFirst(work),
        }
    }
}
