//! The paper's tables, recomputed and compared with what it prints.

use std::fmt;

use covrad_covering::Options;
use covrad_data::{APPENDIX, TABLE_1};
use covrad_exact::error::Result;
use covrad_exact::{Integer, Matrix, Rational, frac, tuple};
use covrad_loops::parallel;
use itertools::Itertools;
use serde::Serialize;

use super::{Velocities, triples};

/// The appendix claims to list every triple up to this sum.
const APPENDIX_SUM: u64 = 18;

/// A row of one of the paper's tables, beside what covrad computes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PrintedRow {
    /// v.
    pub velocities: Velocities,
    /// The generators as printed.
    pub printed_generators: Matrix,
    /// The absolute values of their 2 × 2 minors, which should be the speeds.
    pub minors: Vec<Integer>,
    /// μ as printed.
    pub printed_mu: Rational,
    /// μ as computed from v.
    pub mu: Rational,
}

/// The paper's tables beside the recomputed ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PaperComparison {
    /// The four triples that remain in the proof.
    pub table_1: Vec<PrintedRow>,
    /// The triples of sum at most 18.
    pub appendix: Vec<PrintedRow>,
    /// Whether the appendix lists each of those triples once.
    pub is_complete: bool,
}

fn recompute(table: &str, options: &Options) -> Result<Vec<PrintedRow>> {
    let lines = table.lines().skip(1).collect_vec();
    let budget = options.start()?;
    let progress = budget.progress("triples", Some(lines.len() as u64));
    let row = |line: &&str| {
        let numbers: Vec<Integer> =
            line.split([',', ' ']).map(str::parse).collect::<Result<_>>()?;
        let (velocities, a, b) = (Velocities::new(&numbers[..3])?, &numbers[3..6], &numbers[6..9]);
        let minor = |(i, j): (usize, usize)| (&a[i] * &b[j] - &a[j] * &b[i]).abs();
        // Bounds on the μ of one triple would pass for the result.
        let mu = velocities.mu_with(options).or_else(|error| budget.check().and(Err(error)))?;
        progress.advance(1);
        Ok(PrintedRow {
            velocities,
            printed_generators: Matrix::from_integers(&[a.to_vec(), b.to_vec()]),
            minors: [(1, 2), (0, 2), (0, 1)].map(minor).to_vec(),
            printed_mu: frac(&numbers[9], &numbers[10]),
            mu,
        })
    };
    parallel::try_map(&lines, row)
}

/// Recomputes Table 1 and the appendix. The options can name an engine.
///
/// ```
/// use covrad::prelude::*;
/// let comparison = compare_with_paper(&Options::new())?;
/// assert!(comparison.agrees());
/// assert_eq!(comparison.misprinted_generators().len(), 3);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If the engine does not apply, or the time runs out. A value that differs is no error.
pub fn compare_with_paper(options: &Options) -> Result<PaperComparison> {
    let options = &options.started()?;
    let (table_1, appendix) = (recompute(TABLE_1, options)?, recompute(APPENDIX, options)?);
    let is_complete =
        appendix.iter().map(|row| row.velocities.clone()).eq(triples().max_sum(APPENDIX_SUM));
    Ok(PaperComparison { table_1, appendix, is_complete })
}

impl PaperComparison {
    fn rows(&self) -> impl Iterator<Item = &PrintedRow> {
        self.table_1.iter().chain(&self.appendix)
    }

    /// Whether every printed μ is right, and the appendix complete.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(compare_with_paper(&Options::new())?.agrees());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn agrees(&self) -> bool {
        self.is_complete && self.rows().all(|row| row.mu == row.printed_mu)
    }

    /// The rows whose printed matrix belongs to another triple.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(compare_with_paper(&Options::new())?.misprinted_generators().len(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn misprinted_generators(&self) -> Vec<PrintedRow> {
        self.rows().filter(|row| row.minors != row.velocities.speeds()).cloned().collect()
    }
}

impl fmt::Display for PaperComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, rows) in [("Table 1", &self.table_1), ("Appendix", &self.appendix)] {
            let agreeing = rows.iter().filter(|row| row.mu == row.printed_mu).count();
            writeln!(
                f,
                "{name}: {agreeing} of {} values of μ agree with the printed ones.",
                rows.len()
            )?;
        }
        for row in self.rows().filter(|row| row.mu != row.printed_mu) {
            writeln!(f, "  {}: μ = {}, but {} is printed", row.velocities, row.mu, row.printed_mu)?;
        }
        let lists = if self.is_complete { "lists" } else { "does NOT list" };
        writeln!(f, "The appendix {lists} every primitive triple of sum at most {APPENDIX_SUM}.")?;
        let misprints = self.misprinted_generators();
        write!(f, "Misprinted generator matrices: {}", misprints.len())?;
        for row in &misprints {
            write!(
                f,
                "\n  beside {} stands {}, whose minors are {}",
                row.velocities,
                row.printed_generators,
                tuple(&row.minors)
            )?;
        }
        Ok(())
    }
}
