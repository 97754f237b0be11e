//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use covrad_budget::Budget;
use covrad_covering::Options;
use covrad_exact::Rational;
use covrad_exact::error::{Error, Result};
use serde::Serialize;
use serde_json::{Value, json};

use super::arguments::Common;

/// The exit status.
#[derive(Clone, Copy)]
pub(super) enum Status {
    Done = 0,
    CheckFailed = 1,
    BadInput = 2,
    OutOfTime = 3,
}

impl Status {
    pub(super) fn of_check(passed: bool) -> Self {
        if passed { Self::Done } else { Self::CheckFailed }
    }
}

pub(super) fn say(text: impl Display) -> Result<Status> {
    let written = writeln!(std::io::stdout(), "{text}");
    written.map(|()| Status::Done).map_err(|source| Error::Io { path: "the output".into(), source })
}

/// With nobody to read it, a message is no reason to fail.
pub(super) fn warn(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Counts too become strings, so that a reader needs one rule for all numbers.
fn with_quoted_numbers(value: Value) -> Value {
    match value {
        Value::Number(number) => number.to_string().into(),
        Value::Array(items) => items.into_iter().map(with_quoted_numbers).collect(),
        Value::Object(fields) => {
            fields.into_iter().map(|(key, field)| (key, with_quoted_numbers(field))).collect()
        }
        other => other,
    }
}

impl Common {
    pub(super) fn options(&self) -> Options {
        Options::new().budget(&self.budget)
    }

    /// Starts the one budget that all the work of the command shares.
    pub(super) fn start_the_clock(&mut self) -> Result<()> {
        let Some(seconds) = self.time_limit else { return Ok(()) };
        self.budget = Budget::seconds(seconds)?;
        // No loop can look at the budget while a pipe or a disk does not answer, or in the middle of
        // one huge product. So the program is ended if it overstays.
        if let Ok(limit) = Duration::try_from_secs_f64(seconds.max(1.0) * 1.05 + 0.35) {
            std::thread::spawn(move || {
                std::thread::sleep(limit);
                warn("error: out of time, in a step that cannot be interrupted");
                std::process::exit(Status::OutOfTime as i32);
            });
        }
        Ok(())
    }

    pub(super) fn note(&self, text: impl Display) {
        if !self.quiet {
            warn(&text.to_string());
        }
    }

    /// The short form, or with `--json` the whole.
    pub(super) fn print(&self, short: &impl Display, whole: &impl Serialize) -> Result<Status> {
        if self.json { say(with_quoted_numbers(json!(whole))) } else { say(short) }
    }

    /// If time ran out, prints the bounds on μ as bounds on the quantity that `convert` makes of it.
    pub(super) fn or_bounds(
        &self,
        result: Result<Status>,
        name: &str,
        convert: impl Fn(&Rational) -> Rational,
    ) -> Result<Status> {
        let Err(Error::OutOfTime(bounds)) = result else { return result };
        let mut ends = [convert(&bounds.lower), convert(&bounds.upper)];
        ends.sort();
        let [lower, upper] = ends;
        self.note("out of time; these bounds are proven");
        self.print(
            &format_args!("{lower} <= {name} <= {upper}"),
            &json!({"quantity": name, "lower": lower, "upper": upper}),
        )?;
        Ok(Status::OutOfTime)
    }
}
