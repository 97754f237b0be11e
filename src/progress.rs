//! Progress of long work, and its deadline.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Result, ensure};

static IN_NOTEBOOK: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("EVCXR_IS_RUNTIME").is_some());
static SHOWN: LazyLock<AtomicBool> = LazyLock::new(|| AtomicBool::new(*IN_NOTEBOOK));
/// Held by the one piece of work that reports, so that work nested in it stays silent.
static REPORTING: AtomicBool = AtomicBool::new(false);

/// Turns progress reports on or off. They start on in a notebook, and off elsewhere.
///
/// A terminal gets a bar on standard error. A notebook or a log gets a line now and then.
/// Work that ends within two seconds prints nothing.
pub fn show_progress(on: bool) {
    SHOWN.store(on, Ordering::Relaxed);
}

/// The reporter of one piece of work.
pub(crate) struct Progress(Option<Mutex<Report>>);

struct Report {
    unit: &'static str,
    total: Option<u64>,
    done: u64,
    start: Instant,
    next: Duration,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(unit: &'static str, total: Option<u64>) -> Self {
        let active = SHOWN.load(Ordering::Relaxed) && !REPORTING.swap(true, Ordering::Relaxed);
        let next = Duration::from_secs(2);
        let report = || Report { unit, total, done: 0, start: Instant::now(), next, bar: None };
        Self(active.then(|| Mutex::new(report())))
    }

    #[cfg(feature = "frame")]
    pub(crate) fn silent() -> Self {
        Self(None)
    }

    pub(crate) fn advance(&self, steps: u64) {
        self.advance_with(steps, String::new);
    }

    /// Also shows a note, such as the best value so far.
    pub(crate) fn advance_with(&self, steps: u64, note: impl FnOnce() -> String) {
        let Some(Ok(mut report)) = self.0.as_ref().map(Mutex::lock) else { return };
        report.done += steps;
        let elapsed = report.start.elapsed();
        if elapsed < report.next {
            return;
        }
        let Report { unit, total, done, .. } = *report;
        let of = total.map(|total| format!(" of {total}")).unwrap_or_default();
        let line = format!("{done}{of} {unit} in {} s{}", elapsed.as_secs(), note());
        if !*IN_NOTEBOOK && std::io::stderr().is_terminal() {
            let bar = report.bar.get_or_insert_with(|| new_bar(total));
            bar.set_position(done);
            bar.set_message(line);
            report.next = elapsed + Duration::from_millis(100);
            return;
        }
        // evcxr streams whole lines of standard output; standard error can land in the next cell.
        // A reader that went away is no reason to stop the work.
        let _ = match *IN_NOTEBOOK {
            true => writeln!(std::io::stdout(), "{line}"),
            false => writeln!(std::io::stderr(), "{line}"),
        };
        report.next =
            elapsed + (elapsed / 3).clamp(Duration::from_secs(2), Duration::from_secs(60));
    }
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let template = if total.is_some() { "{bar:30} {msg}" } else { "{spinner} {msg}" };
    let style = ProgressStyle::with_template(template).expect("a valid template");
    total.map_or_else(ProgressBar::new_spinner, ProgressBar::new).with_style(style)
}

impl Drop for Progress {
    fn drop(&mut self) {
        let Some(report) = &mut self.0 else { return };
        if let Ok(Report { bar: Some(bar), .. }) = report.get_mut() {
            bar.finish_and_clear();
        }
        REPORTING.store(false, Ordering::Relaxed);
    }
}

/// The moment at which to give up, if there is one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub(crate) const NEVER: Self = Self(None);

    pub(crate) fn after(seconds: Option<f64>) -> Result<Self> {
        let Some(seconds) = seconds else { return Ok(Self::NEVER) };
        ensure!(seconds >= 0.0, Input, "the time limit must be a number of seconds, not {seconds}");
        Ok(Self(
            Duration::try_from_secs_f64(seconds)
                .ok()
                .and_then(|limit| Instant::now().checked_add(limit)),
        ))
    }

    pub(crate) fn is_set(self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }

    /// The deadline that leaves this share of the time that is left now.
    pub(crate) fn share(self, share: f64) -> Self {
        let now = Instant::now();
        Self(self.0.map(|end| now + end.saturating_duration_since(now).mul_f64(share)))
    }
}
