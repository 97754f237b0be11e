//! Reports of progress: to a terminal, a notebook, a log, or the user's own function.

use std::fmt;
use std::io::{IsTerminal, Write};
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

static IN_NOTEBOOK: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("EVCXR_IS_RUNTIME").is_some());
static SHOWN: LazyLock<AtomicBool> = LazyLock::new(|| AtomicBool::new(*IN_NOTEBOOK));
/// Held by the one piece of work that prints, so that work nested in it stays silent.
static PRINTING: AtomicBool = AtomicBool::new(false);

/// The time between two updates of a bar or a listener.
const TICK: Duration = Duration::from_millis(100);

/// Turns progress reports on or off. They start on in a notebook, and off elsewhere.
///
/// A terminal gets a bar on standard error. A notebook or a log gets a line now and then.
/// Work that ends within two seconds prints nothing.
///
/// ```
/// # use covrad::prelude::*;
/// covrad::budget::show_progress(true);
/// triples().max_sum(18).table()?;
/// # Ok::<(), Error>(())
/// ```
pub fn show_progress(on: bool) {
    SHOWN.store(on, Ordering::Relaxed);
}

/// Prints a line under the running cell, if there is one.
#[doc(hidden)]
pub fn tell_notebook(line: &str) {
    if *IN_NOTEBOOK {
        // evcxr streams whole lines of standard output; standard error can land in the next cell.
        // A reader that went away is no reason to stop the work.
        let _ = writeln!(std::io::stdout(), "{line}");
    }
}

/// How far a piece of work has come. See [`Budget::on_progress`](crate::Budget::on_progress).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProgressReport {
    /// What is counted, such as "vectors".
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// How many there are, if that is known.
    pub total: Option<u64>,
    /// Whether that total is only an estimate.
    pub is_estimated: bool,
    /// The time since the work began.
    pub elapsed: Duration,
    /// What is known so far, such as the best value. It may be empty.
    pub note: String,
}

impl ProgressReport {
    /// The time still to go at the pace so far, if the total is known and some work is done.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let budget = Budget::new().on_progress(|report| eprintln!("{:?}", report.remaining()));
    /// Velocities::new(1..=9)?.mu_with(&Options::new().budget(&budget))?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn remaining(&self) -> Option<Duration> {
        let share = self.total?.checked_sub(self.done)? as f64 / self.done as f64;
        Duration::try_from_secs_f64(self.elapsed.as_secs_f64() * share).ok()
    }
}

/// A time in the largest unit of which it has two or more.
#[doc(hidden)]
pub fn rough_time(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (length, name) =
        units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "s"));
    format!("{:.0} {name}", seconds / length)
}

impl fmt::Display for ProgressReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { unit, done, total, is_estimated, elapsed, note } = self;
        let about = if *is_estimated { "about " } else { "" };
        let of = total.map(|total| format!(" of {about}{total}")).unwrap_or_default();
        write!(f, "{done}{of} {unit} in {} s", elapsed.as_secs())?;
        if let Some(left) = self.remaining().filter(|left| left.as_secs() > 0) {
            write!(f, ", about {} to go", rough_time(left.as_secs_f64()))?;
        }
        if note.is_empty() { Ok(()) } else { write!(f, "; {note}") }
    }
}

type Listen = dyn Fn(&ProgressReport) + Send + Sync;

pub(super) struct Listener {
    /// The wrapper keeps [`crate::Options`] usable in `catch_unwind`.
    listen: AssertUnwindSafe<Box<Listen>>,
    /// As [`PRINTING`] is.
    is_taken: AtomicBool,
}

impl Listener {
    pub(super) fn new(listen: impl Fn(&ProgressReport) + Send + Sync + 'static) -> Self {
        Self { listen: AssertUnwindSafe(Box::new(listen)), is_taken: AtomicBool::new(false) }
    }
}

/// The reporter of one piece of work.
#[doc(hidden)]
pub struct Progress(Option<Mutex<Reporter>>);

struct Reporter {
    report: ProgressReport,
    start: Instant,
    next: Duration,
    listener: Option<Arc<Listener>>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn new(
        listener: Option<&Arc<Listener>>,
        unit: &'static str,
        total: Option<u64>,
    ) -> Self {
        let is_active = match listener {
            Some(listener) => !listener.is_taken.swap(true, Ordering::Relaxed),
            None => SHOWN.load(Ordering::Relaxed) && !PRINTING.swap(true, Ordering::Relaxed),
        };
        Self(is_active.then(|| {
            let (elapsed, note) = (Duration::ZERO, String::new());
            Mutex::new(Reporter {
                report: ProgressReport { unit, done: 0, total, is_estimated: false, elapsed, note },
                start: Instant::now(),
                next: if listener.is_some() { Duration::ZERO } else { Duration::from_secs(2) },
                listener: listener.cloned(),
                bar: None,
            })
        }))
    }

    pub fn silent() -> Self {
        Self(None)
    }

    /// Marks the total as an estimate. One that is too large to count is dropped.
    pub fn estimated(mut self) -> Self {
        if let Some(Ok(Reporter { report, .. })) = self.0.as_mut().map(Mutex::get_mut) {
            report.total = report.total.filter(|&total| total < u64::MAX);
            report.is_estimated = true;
        }
        self
    }

    pub fn advance(&self, steps: u64) {
        self.advance_with(steps, String::new);
    }

    /// Also shows a note, such as the best value so far.
    pub fn advance_with(&self, steps: u64, note: impl FnOnce() -> String) {
        let Some(Ok(mut state)) = self.0.as_ref().map(Mutex::lock) else { return };
        let Reporter { report, start, next, listener, bar } = &mut *state;
        (report.done, report.elapsed) = (report.done + steps, start.elapsed());
        if report.is_estimated {
            report.total = report.total.filter(|&total| total >= report.done);
        }
        if report.elapsed < *next {
            return;
        }
        (report.note, *next) = (note(), report.elapsed + TICK);
        if let Some(listener) = listener {
            return (listener.listen.0)(report);
        }
        if *IN_NOTEBOOK {
            tell_notebook(&report.to_string());
        } else if std::io::stderr().is_terminal() {
            let bar = bar.get_or_insert_with(|| new_bar(report.total));
            bar.set_position(report.done);
            return bar.set_message(report.to_string());
        } else {
            let _ = writeln!(std::io::stderr(), "{report}");
        }
        *next = report.elapsed
            + (report.elapsed / 3).clamp(Duration::from_secs(2), Duration::from_secs(60));
    }
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let template = if total.is_some() { "{bar:30} {msg}" } else { "{spinner} {msg}" };
    let style = ProgressStyle::with_template(template).expect("a valid template");
    total.map_or_else(ProgressBar::new_spinner, ProgressBar::new).with_style(style)
}

impl Drop for Progress {
    fn drop(&mut self) {
        let Some(state) = &mut self.0 else { return };
        let state = state.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        state.bar.iter().for_each(ProgressBar::finish_and_clear);
        let flag = state.listener.as_ref().map_or(&PRINTING, |listener| &listener.is_taken);
        flag.store(false, Ordering::Relaxed);
    }
}
