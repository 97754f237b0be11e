// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Time limits, cancellation and progress.
//!
//! The work for a covering radius grows exponentially with the dimension, so a call may take longer
//! than you can wait. For one call, set a `time_limit` on its `Options` or its
//! `Measure`. To give several calls one deadline, make a [`Budget`] and hand it to
//! each. So do the other builders, such as a `Sweep` and a `Sieve`.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let minute = Budget::seconds(60)?;
//! let octahedron = Polytope::cross_polytope(3)?;
//! let mu = octahedron.covering_with(&Options::new().budget(&minute))?.mu;
//! let width = Measure::width().budget(&minute).value(&octahedron)?;
//! assert_eq!(mu * width, 3);
//! # Ok::<(), Error>(())
//! ```
//!
//! Long work reports its progress in a notebook. Elsewhere, [`show_progress`] turns that on. In our
//! kernel, the Stop button cancels whatever call is running.

mod progress;
#[doc(hidden)]
pub mod stop;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use covrad_exact::error::{Error, Result, ensure};
use progress::Listener;
pub use progress::{Progress, ProgressReport, rough_time, show_progress, tell_notebook};

/// How long work may go on, a way to cancel it, and a way to watch it.
///
/// Clones share the deadline and the cancellation, so one budget can serve many calls and threads.
/// Work that is stopped returns [`Error::OutOfTime`] if it has proven bounds on μ, and
/// [`Error::Unfinished`] if not.
///
/// ```
/// use covrad::prelude::*;
/// let budget = Budget::new();
/// let options = Options::new().budget(&budget);
/// let work = std::thread::spawn(move || Velocities::new(1..=20)?.mu_with(&options));
/// budget.cancel();
/// assert!(matches!(work.join().unwrap(), Err(Error::OutOfTime(_))));
/// ```
#[derive(Clone)]
pub struct Budget {
    end: Option<Instant>,
    /// The seconds that each call gets from its own start. [`Self::start`] turns them into `end`.
    per_call: Option<f64>,
    /// Absent where nobody can cancel, which saves an allocation in calls of 0.1 µs.
    cancelled: Option<Arc<AtomicBool>>,
    /// The [`stop::count`] when the call began. [`Self::start`] notes it.
    stops: Option<u32>,
    listener: Option<Arc<Listener>>,
}

impl Budget {
    #[doc(hidden)]
    pub const UNLIMITED: Self =
        Self { end: None, per_call: None, cancelled: None, stops: None, listener: None };

    /// No deadline. It can still be cancelled.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Budget::new().check().is_ok());
    /// ```
    pub fn new() -> Self {
        Self { cancelled: Some(Arc::default()), ..Self::UNLIMITED }
    }

    /// A deadline this many seconds from now.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// assert_eq!(Polytope::cube(3)?.volume_within(&minute)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the number is negative or not a number.
    pub fn seconds(seconds: impl Into<f64>) -> Result<Self> {
        // It may be kept for later calls, which an earlier stop does not concern.
        Ok(Self { stops: None, ..Self::new().per_call(seconds.into()).start()? })
    }

    /// Sends the progress of the work to a function, about ten times a second, and prints none.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let watched = Budget::new().on_progress(|report| println!("{report}"));
    /// triples().max_sum(18).table_of(&Measure::mu().budget(&watched))?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn on_progress(self, listen: impl Fn(&ProgressReport) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(Listener::new(listen))), ..self }
    }

    /// Stops all the work that has this budget or a clone of it. Any thread may call it.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let budget = Budget::new();
    /// budget.clone().cancel();
    /// assert!(budget.check().is_err());
    /// ```
    pub fn cancel(&self) {
        self.cancelled.iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
    }

    /// Says whether the work may go on. Call it in loops of your own.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// for v in triples().max_sum(18) {
    ///     minute.check()?;
    ///     println!("{}", v.mu()?);
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unfinished`] once the deadline has passed, or the budget was cancelled.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_spent() { Err(Error::Unfinished(self.cause().into())) } else { Ok(()) }
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_spent(&self) -> bool {
        self.is_cancelled() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// [`Self::check`] for a loop whose steps are too short to read the clock in each.
    #[inline]
    #[doc(hidden)]
    pub fn check_at(&self, step: usize, every: usize) -> Result<()> {
        if step % every == every - 1 { self.check() } else { Ok(()) }
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        stop::has_come(self.stops)
            || self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Why the work stopped, to begin a message with.
    #[doc(hidden)]
    pub fn cause(&self) -> &'static str {
        if self.is_cancelled() { "cancelled" } else { "out of time" }
    }

    /// Whether it is [`Self::UNLIMITED`], which nobody has chosen.
    #[doc(hidden)]
    pub fn is_unset(&self) -> bool {
        self.per_call.is_none() && self.cancelled.is_none()
    }

    #[doc(hidden)]
    pub fn has_deadline(&self) -> bool {
        self.end.is_some()
    }

    /// The same, but no call may take longer than this.
    #[doc(hidden)]
    pub fn per_call(self, seconds: f64) -> Self {
        Self { per_call: Some(seconds), ..self }
    }

    /// `other`, with this one's limit for each call.
    #[doc(hidden)]
    pub fn replaced_by(self, other: &Self) -> Self {
        Self { per_call: self.per_call, ..other.clone() }
    }

    /// The budget of a call that starts now.
    #[inline]
    #[doc(hidden)]
    pub fn start(&self) -> Result<Self> {
        let stops = Some(self.stops.unwrap_or_else(stop::count));
        let Some(seconds) = self.per_call else { return Ok(Self { stops, ..self.clone() }) };
        ensure!(seconds >= 0.0, Input, "the time limit must be a number of seconds, not {seconds}");
        let own = Duration::try_from_secs_f64(seconds)
            .ok()
            .and_then(|limit| Instant::now().checked_add(limit));
        Ok(Self {
            end: own.into_iter().chain(self.end).min(),
            per_call: None,
            stops,
            ..self.clone()
        })
    }

    /// The budget that ends after this share of the time that is left now.
    #[doc(hidden)]
    pub fn share(&self, share: f64) -> Self {
        let end = self.end.map(|end| {
            let now = Instant::now();
            now + end.saturating_duration_since(now).mul_f64(share)
        });
        Self { end, ..self.clone() }
    }

    /// Starts to report a piece of work that is counted in this unit.
    #[doc(hidden)]
    pub fn progress(&self, unit: &'static str, total: Option<u64>) -> Progress {
        Progress::new(self.listener.as_ref(), unit, total)
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let left = self.end.map(|end| end.saturating_duration_since(Instant::now()).as_secs_f64());
        match left.into_iter().chain(self.per_call).reduce(f64::min) {
            _ if self.is_cancelled() => f.write_str("a cancelled budget"),
            Some(seconds) => write!(f, "a budget of {seconds:.1} s"),
            None => f.write_str("a budget with no deadline"),
        }
    }
}
