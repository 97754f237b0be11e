//! `covrad search` and `simplify`: bad starting points, for given speeds or for speeds of its own choice.

use std::path::{Path, PathBuf};

use covrad::runners::Origin;
use covrad::{BadStart, Budget, CounterexampleSearch, Error, Result, frac};
use itertools::Itertools;
use rayon::prelude::*;

use super::arguments::{Common, SearchArguments};
use super::input::velocities;
use super::output::Status;
use super::results::Files;

pub(super) fn run(arguments: &SearchArguments, common: &Common) -> Result<Status> {
    let files = Files { certificate: &arguments.certificate, plot: &arguments.plot };
    files.check(&[&arguments.from, &arguments.resume])?;
    let budget = match common.time_limit {
        None => Budget::seconds(10)?,
        Some(f64::INFINITY) => {
            return Err(Error::Input("a search needs a finite time limit".into()));
        }
        Some(_) => common.budget.clone(),
    };
    let found = match arguments.runners {
        Some(runners) => with_free_speeds(runners, arguments, &budget)?,
        None => {
            let v = velocities(&arguments.velocities, common)?;
            let target = frac(i64::from(arguments.until_refuted), v.runners() + 1);
            v.search_within(&budget, arguments.seed, target)?
        }
    };
    files.deliver(
        common.print(&describe(&found, arguments.runners.is_some()), &found),
        |path| found.certificate().save(path),
        || found.plot(),
    )
}

pub(super) fn simplify(
    file: &Path,
    as_they_are: bool,
    out: Option<PathBuf>,
    common: &Common,
) -> Result<Status> {
    out.iter().try_for_each(covrad::check_writable)?;
    // A published construction stays as its authors gave it.
    let simple = |found: BadStart| match as_they_are || found.origin == Origin::Construction {
        true => Ok(found),
        false => found.simplified(&common.budget),
    };
    let all: Vec<_> =
        BadStart::load_all(file)?.into_par_iter().map(simple).collect::<Result<_>>()?;
    match out {
        Some(path) => BadStart::save_all(&all, path)?,
        None => all
            .iter()
            .try_for_each(|found| common.print(&describe(found, true), found).map(drop))?,
    }
    Ok(Status::Done)
}

fn with_free_speeds(runners: usize, given: &SearchArguments, budget: &Budget) -> Result<BadStart> {
    let mut search = CounterexampleSearch::new(runners).seed(given.seed);
    if given.until_refuted {
        search = search.until_refuted();
    }
    if given.no_constructions {
        search = search.without_constructions();
    }
    if let Some(path) = &given.from {
        search = search.starting_from(&BadStart::load(path)?);
    }
    match &given.resume {
        Some(path) => search.run_resumable(path, budget),
        None => search.run_within(budget),
    }
}

fn describe(found: &BadStart, chose_speeds: bool) -> String {
    let conjectured = frac(1, found.velocities.runners() + 1);
    let mut lines = vec![format!("upper bound on the gap: {}", found.gap_upper_bound)];
    if chose_speeds {
        lines.push(format!("velocities: {}", found.velocities.given().iter().join(" ")));
    }
    lines.push(format!("starting points: {}", found.starting_points.iter().join(",")));
    if chose_speeds {
        let credit = found.credit.iter().map(|credit| format!(", by {}", credit.escape_debug()));
        lines.push(format!("origin: {}{}", found.origin, credit.format("")));
    }
    if found.refutes_conjecture {
        lines.push(format!("it is below {conjectured}, which refutes the shifted conjecture"));
    } else if chose_speeds {
        let ratio = found.ratio().to_f64();
        lines.push(format!("it is about {ratio:.5} times {conjectured}, so no counterexample"));
    }
    lines.join("\n")
}
