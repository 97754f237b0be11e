//! The published counterexamples for 63, 79, and 95 or more runners.
//!
//! Each edits one cover. The speeds 2, 4, …, 2N, all starting at 0, get exactly δ = 1/(N + 1) lonely.
//! An edit takes some away, moves a few, and adds fewer odd ones. That leaves N − 1 runners who
//! never get 1/N lonely.

use std::collections::BTreeMap;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Rational, frac};
use covrad_runners::{Velocities, check_runners};

use super::bad_start::{BadStart, Origin};

struct Edit {
    credit: &'static str,
    removed: &'static [usize],
    /// Speeds, and where they start: so many quarters, and so many halves of δ.
    placed: &'static [(&'static [usize], i32, i32)],
}

const SIXTY_THREE: Edit = Edit {
    credit: "Callens (Zenodo 24051700), as simplified in munimtechnologies/shifted-lonely-runner",
    removed: &[8, 32, 96],
    placed: &[
        (&[12, 24, 48], 2, 1),
        (&[16], 0, -3),
        (&[64], 0, -2),
        (&[128], 0, 2),
        (&[3, 9], 3, 0),
    ],
};

const SEVENTY_NINE: Edit = Edit {
    credit: "munimtechnologies/shifted-lonely-runner",
    removed: &[4, 16, 20, 40, 96, 120],
    placed: &[
        (&[12, 24, 48, 60], 2, 1),
        (&[8, 80], 0, -2),
        (&[32], 0, -3),
        (&[160], 0, 2),
        (&[3, 9, 15, 45], 1, 0),
        (&[5], 1, 1),
    ],
};

const FROM_NINETY_FIVE: Edit = Edit {
    credit: "Poliakova (arXiv 2609.23952)",
    removed: &[8, 32, 192],
    placed: &[(&[12, 24, 48, 96], 2, 1), (&[16, 64], 0, -2), (&[3, 9], 1, 0)],
};

/// The published counterexample for this many runners, if one is given by a formula.
///
/// There is one for 63, for 79, and from 95 on. Its loneliness is computed exactly on each call.
///
/// ```
/// use covrad::runners::published_counterexample;
/// let cover = published_counterexample(95)?.expect("Poliakova's");
/// assert!(cover.gap_upper_bound < covrad::frac(1, 96));
/// assert!(published_counterexample(94)?.is_none());
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// For no runners, or more than 1,000.
pub fn published_counterexample(runners: usize) -> Result<Option<BadStart>> {
    construct(runners, &Budget::UNLIMITED)
}

pub(super) fn construct(runners: usize, budget: &Budget) -> Result<Option<BadStart>> {
    check_runners(runners)?;
    let edit = match runners {
        63 => SIXTY_THREE,
        79 => SEVENTY_NINE,
        95.. => FROM_NINETY_FIVE,
        _ => return Ok(None),
    };
    let n = runners + 1;
    let kept = (1..=n).map(|k| 2 * k).filter(|speed| !edit.removed.contains(speed));
    let mut starts: BTreeMap<usize, Rational> = kept.map(|speed| (speed, 0.into())).collect();
    for &(speeds, quarters, halves) in edit.placed {
        let start = (frac(quarters, 4) + frac(halves, 2 * (n + 1))).fract();
        starts.extend(speeds.iter().map(|&speed| (speed, start.clone())));
    }
    let velocities = Velocities::new(starts.keys())?;
    let cover = BadStart::measured(velocities, starts.into_values().collect(), budget)?;
    ensure!(
        cover.refutes_conjecture && cover.velocities.runners() == runners,
        Check,
        "the construction of {} fails for {runners} runners",
        edit.credit
    );
    Ok(Some(BadStart { origin: Origin::Construction, credit: Some(edit.credit.into()), ..cover }))
}
