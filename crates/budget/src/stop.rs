//! The Stop button of a notebook, which reaches work that nobody gave a budget.
//!
//! A stop has two stages. When it is *asked* for, the calls that are running find their budgets
//! spent, and end with what they have proved. When it is *insisted* on, the remaining work unwinds,
//! as in a panic. So code that relies on an unlimited budget is never cut short and left to go on.

use std::sync::atomic::{AtomicU32, Ordering};

const ASKED: u32 = 1;
const INSISTED: u32 = 2;
const STAGE: u32 = ASKED | INSISTED;

/// The number of past stops, above the stage of this one. It only grows, so that a budget which
/// was spent once stays so.
static STATE: AtomicU32 = AtomicU32::new(0);

/// Spends the budgets of all the calls that have started, and of those that start before [`finish`].
pub fn ask() {
    STATE.fetch_or(ASKED, Ordering::Relaxed);
}

/// Makes all work unwind when it next looks at its budget.
pub fn insist() {
    STATE.fetch_or(STAGE, Ordering::Relaxed);
}

/// Ends the stop, if there is one. Calls that start from now on run as usual.
pub fn finish() {
    let next = |state| (state & STAGE != 0).then(|| (state | STAGE) + 1);
    let _ = STATE.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next);
}

/// Unwinds as soon as a stop is asked for. It is for code that has nothing to hand back.
#[inline]
pub fn unwind_if_asked() {
    if STATE.load(Ordering::Relaxed) & ASKED != 0 {
        unwind();
    }
}

/// What a call notes at its start.
#[inline]
pub(super) fn count() -> u32 {
    STATE.load(Ordering::Relaxed) & !STAGE
}

/// Whether a stop has been asked for since the start of a call.
#[inline]
pub(super) fn has_come(since: Option<u32>) -> bool {
    let state = STATE.load(Ordering::Relaxed);
    if state & INSISTED != 0 {
        unwind();
    }
    since.is_some_and(|count| count != state)
}

#[cold]
fn unwind() {
    // To unwind twice would end the process.
    if !std::thread::panicking() {
        std::panic::resume_unwind(Box::new("stopped"));
    }
}
