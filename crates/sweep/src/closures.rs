//! A folder can store only the name of a user's closure. These checks keep its values of one kind.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_table::{Closure, Columns, Measure, Quantity, Recipe, Term, recomputed};

use super::folder::{Folder, Part, State};

/// The rows of a finished part that are computed again.
const SAMPLE: usize = 16;

fn closure(term: &Term) -> Option<&Closure> {
    if let Quantity::Own(closure) = &term.quantity { Some(closure) } else { None }
}

/// The program, and so a cluster, cannot run such a job.
pub(super) fn refuse_for_the_program(measure: &Measure) -> Result<()> {
    refuse(measure.recipe.terms.iter().find_map(closure))
}

fn refuse(closure: Option<&Closure>) -> Result<()> {
    let Some(Closure { name, .. }) = closure else { return Ok(()) };
    bail!(
        Input,
        "the measure {} is a closure, which the folder does not hold; only `Sweep::create` or `Sweep::resume`, with that measure in the plan, can run this sweep",
        quoted(name)
    )
}

/// Fails if a closure is missing, or is seen to differ from the one that made the finished parts.
pub(super) fn check(
    measure: Measure,
    model: &Columns,
    folder: &Folder,
    parts: &[Part],
) -> Result<()> {
    let mut terms = measure.recipe.terms;
    terms.retain(|term| closure(term).is_some());
    refuse(terms.iter().filter_map(closure).find(|closure| closure.function.is_none()))?;
    if terms.is_empty() {
        return Ok(());
    }
    let own = Measure::new(Recipe { terms, ..Recipe::default() });
    for part in parts.iter().rev() {
        let State::Done(_) = folder.state(part)? else { continue };
        let rows = folder.rows(part, model)?;
        let exact = rows.rows_by_status(true);
        let sample = exact.iter().copied().step_by(exact.len() / SAMPLE + 1).collect::<Vec<_>>();
        if sample.is_empty() {
            continue;
        }
        // A value that has changed would stay beside the new one, in a column of its own.
        let again = recomputed(&rows.select(&sample), &own)?;
        ensure!(
            (again.len(), again.list.len()) == (sample.len(), rows.list.len()),
            Check,
            "the measure {own} no longer gives the values stored in {}; a changed closure needs a new folder",
            part.name
        );
        break;
    }
    Ok(())
}
