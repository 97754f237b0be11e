//! Runs a call of the library without the GIL, so that Ctrl-C stops it and a fork does no harm.
//!
//! rayon's global pool is never started, since a forked child would wait for its threads for ever.

use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use covrad::{Budget, Error, Options, Result};
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{OutOfTime, guarded};

/// A small call gets so many seconds on the caller's thread, before it starts again on all cores.
const MOMENT: f64 = 0.02;
/// A call that overstays its limit by so many seconds is left behind, and its bounds are lost.
const GRACE: f64 = 5.0;
/// How often a waiting caller looks for Ctrl-C.
const TICK: Duration = Duration::from_millis(40);

/// Only a thread that holds the GIL locks this, so no fork finds it locked.
static POOLS: Mutex<Pools> = Mutex::new(Pools { process: 0, threads: 0, idle: Vec::new() });

/// Each long call has a pool to itself, so that none waits for another.
struct Pools {
    process: u32,
    /// 0 stands for all cores.
    threads: usize,
    idle: Vec<ThreadPool>,
}

fn pools(_: Python) -> MutexGuard<'static, Pools> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(&mut pools.process, std::process::id()) != pools.process {
        // Their threads stayed with the parent.
        std::mem::forget(std::mem::take(&mut pools.idle));
    }
    pools
}

#[pyfunction]
pub(crate) fn set_threads(py: Python, count: usize) {
    let mut pools = pools(py);
    (pools.threads, pools.idle) = (count, Vec::new());
}

/// Runs a call that is sure to be short. Its parallel loops stay on this thread.
pub(crate) fn here<T: Send>(py: Python, call: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    thread_local!(static IS_POOL: Cell<bool> = const { Cell::new(false) });
    if !IS_POOL.replace(true) {
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
    py.detach(|| guarded(call))
}

/// Runs a call that may be short. To hand it to another thread would take longer than many do.
pub(crate) fn run<T: Send + 'static>(
    py: Python,
    is_small: bool,
    limit: Option<f64>,
    call: impl Fn(&Budget) -> Result<T> + Send + Sync + 'static,
) -> PyResult<T> {
    let hurried = || match call(&Budget::seconds(MOMENT)?) {
        Err(Error::OutOfTime(_) | Error::Unfinished(_)) => Ok(None),
        done => done.map(Some),
    };
    if is_small
        && limit.is_none_or(|seconds| seconds > 10.0 * MOMENT)
        && let Some(value) = here(py, hurried)?
    {
        return Ok(value);
    }
    long(py, limit, call)
}

/// Runs a call on all cores, while this thread shows its progress and looks for Ctrl-C.
pub(crate) fn long<T: Send + 'static>(
    py: Python,
    limit: Option<f64>,
    call: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (start, news) = (Instant::now(), Arc::new(Mutex::new(None)));
    let latest = news.clone();
    let budget = guarded(|| limit.map_or(Ok(Budget::new()), Budget::seconds))?
        .on_progress(move |report| drop(latest.lock().map(|mut n| *n = Some(report.to_string()))));
    let (threads, idle) = {
        let mut pools = pools(py);
        (pools.threads, pools.idle.pop())
    };
    let pool = idle.map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok);
    let pool = pool.map_err(|error| PyOSError::new_err(format!("no thread starts: {error}")))?;
    let ((sender, mut receiver), own) = (channel(), budget.clone());
    pool.spawn(move || drop(sender.send(guarded(|| call(&own)))));

    let mut line = None;
    let mut wait = || loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(TICK)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(_) => return Err(PyRuntimeError::new_err("a bug in covrad: a thread has ended")),
        }
        if limit.is_some_and(|seconds| start.elapsed().as_secs_f64() > seconds * 1.05 + GRACE) {
            return Err(OutOfTime::new_err("out of time, in a step that cannot be interrupted"));
        }
        if let Some(text) = news.lock().ok().and_then(|mut news| news.take()) {
            let new = || py.import("covrad._display")?.call_method0("ProgressLine");
            let shown: Bound<PyAny> = line.take().map_or_else(new, Ok)?;
            line.insert(shown).call_method1("show", (text,))?;
        }
    };
    let ended = wait();
    budget.cancel();
    let cleared = line.map(|line| line.call_method0("close")).transpose();
    // After an interruption the pool is dropped, and its threads end when the call does.
    let result = ended?;
    let mut pools = pools(py);
    if pools.threads == threads {
        pools.idle.push(pool);
    }
    cleared.and(result)
}

pub(crate) fn options(engine: &str) -> PyResult<Options> {
    guarded(|| {
        Ok(if engine == "auto" { Options::new() } else { Options::new().engine(engine.parse()?) })
    })
}
