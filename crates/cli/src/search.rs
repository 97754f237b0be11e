//! `covrad search` and `simplify`: bad starting points, for given speeds or for speeds of its own choice.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result};
use covrad_exact::frac;
use covrad_plot::Plot;
use covrad_search::{BadStart, CounterexampleSearch, Origin};
use itertools::Itertools;
use rayon::prelude::*;

use super::arguments::{Common, SearchArguments};
use super::input::velocities;
use super::output::{Status, warn};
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
    let found = match &arguments.runners {
        Some(range) if range.start() < range.end() => {
            return each(range, arguments, &budget, common);
        }
        Some(range) => with_free_speeds(range, arguments)?.results(&budget)?.remove(0),
        None => {
            let v = velocities(&arguments.velocities, common)?;
            configured(CounterexampleSearch::of(&v), arguments)?.results(&budget)?.remove(0)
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
    out.iter().try_for_each(covrad_files::check_writable)?;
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

/// A line for each number of runners.
fn each(
    range: &RangeInclusive<usize>,
    given: &SearchArguments,
    budget: &Budget,
    common: &Common,
) -> Result<Status> {
    if given.certificate.is_some() || given.plot.is_some() {
        return Err(Error::Input(
            "--certificate and --plot are for one number of runners. For a range, keep the lines of \
             --json, which `covrad verify` checks"
                .into(),
        ));
    }
    // A very short search still gets the time to measure its first starts.
    let patience = if common.time_limit.is_some_and(|limit| limit < 1.0) {
        &Budget::seconds(1)?
    } else {
        budget
    };
    let all = with_free_speeds(range, given)?.results_by(budget, patience)?;
    for found in &all {
        let (d, ratio) = (found.velocities.runners(), found.ratio().to_f64());
        let verdict =
            if found.refutes_conjecture { "a counterexample" } else { "no counterexample" };
        let line = format!(
            "{d} runners: {}, about {ratio:.5}/{}, {verdict} (origin: {})",
            found.gap_upper_bound,
            d + 1,
            found.origin
        );
        common.print(&line, found)?;
    }
    let missing = range
        .clone()
        .filter(|d| all.iter().all(|found| found.velocities.runners() != *d))
        .collect_vec();
    if let Some(first) = missing.first() {
        warn(&format!(
            "out of time: {} numbers of runners have no result, from {first} on",
            missing.len()
        ));
    }
    Ok(if missing.is_empty() { Status::Done } else { Status::OutOfTime })
}

fn with_free_speeds(
    range: &RangeInclusive<usize>,
    given: &SearchArguments,
) -> Result<CounterexampleSearch> {
    configured(CounterexampleSearch::new(*range.start()).up_to(*range.end()), given)
}

fn configured(
    search: CounterexampleSearch,
    given: &SearchArguments,
) -> Result<CounterexampleSearch> {
    let mut search = search.seed(given.seed);
    if given.until_refuted {
        search = search.until_refuted();
    }
    if given.no_constructions {
        search = search.without_constructions();
    }
    if let Some(path) = &given.from {
        search = search.starting_from(&BadStart::load(path)?);
    }
    Ok(given.resume.iter().fold(search, CounterexampleSearch::state_file))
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
