//! What our kernel adds to each cell of a notebook. `kernel/src/rewrite.rs` writes the calls.
//!
//! Reports go to the kernel as lines of JSON within the cell's own output, which keeps their order.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe, Location};
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{LazyLock, Once};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use covrad_budget::stop;
pub use covrad_budget::stop::unwind_if_asked;
use serde_json::{Value, json};

/// The kernel makes this file when Stop is pressed. Unlike a signal, it waits until it is seen.
static STOP_FILE: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::env::var_os("COVRAD_STOP_FILE").map(PathBuf::from));
/// How long a stopped call may take to hand back what it has proved.
const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(20);

pub(crate) fn is_in_our_kernel() -> bool {
    STOP_FILE.is_some()
}

fn report_to(mut stream: impl Write, event: Value) {
    // evcxr would take a mention of its protocol for the real thing.
    let line = format!("\u{1e}{event}\n").replace("EVCXR_", r"EVCXR\u005f");
    // A kernel that went away is no reason to panic.
    let _ = stream.write_all(line.as_bytes());
}

pub(crate) fn report(event: Value) {
    report_to(std::io::stdout(), event);
}

fn report_fault(kind: &str, message: &str, place: Option<&Location>) {
    let (file, line) = place.map(|place| (place.file(), place.line())).unzip();
    report(json!({"event": kind, "message": message, "file": file, "line": line}));
}

/// A cell that is running. It looks out for Stop until it is dropped.
pub struct Running(Option<(Sender<()>, JoinHandle<()>)>);

pub fn begin() -> Running {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        panic::set_hook(Box::new(|panic| {
            report_fault("panic", panic.payload_as_str().unwrap_or("a panic"), panic.location());
        }));
    });
    report(json!({"event": "begin", "process": std::process::id()}));
    let (alive, ended) = channel();
    let watch = move || {
        let mut asked = None;
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if STOP_FILE.as_ref().is_some_and(|file| file.exists()) {
                let waited = asked.get_or_insert_with(Instant::now).elapsed();
                if waited < PATIENCE { stop::ask() } else { stop::insist() }
            }
        }
        stop::finish();
    };
    Running(Some((alive, thread::spawn(watch))))
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some((alive, watcher)) = self.0.take() {
            drop(alive);
            let _ = watcher.join();
        }
        // The kernel waits for both, so that no output lands in the next cell.
        report_to(std::io::stderr(), json!({"event": "end"}));
        report(json!({"event": "end"}));
    }
}

/// A `?` has met this error.
#[track_caller]
pub fn failed(message: &str) {
    report_fault("error", message, Some(Location::caller()));
}

/// A panic has ended the cell.
pub fn unwound() {
    report(json!({"event": "unwound"}));
}

/// What a statement binds. A `return` of the user's has another type, and so cannot pass for it.
pub struct Bindings<T>(pub T);

pub enum Failure<E> {
    Error(E),
    Panic(Box<dyn Any + Send>),
}

impl<E> Failure<E> {
    /// Goes on failing.
    pub fn resume(self) -> E {
        match self {
            Self::Error(error) => error,
            Self::Panic(payload) => panic::resume_unwind(payload),
        }
    }
}

/// Runs one statement, and holds back its failure so that variables can be [kept](keep).
pub fn attempt<T, E>(statement: impl FnOnce() -> Result<Bindings<T>, E>) -> Result<T, Failure<E>> {
    let run = || {
        unwind_if_asked();
        statement()
    };
    match panic::catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(Bindings(values))) => Ok(values),
        Ok(Err(error)) => Err(Failure::Error(error)),
        Err(payload) => Err(Failure::Panic(payload)),
    }
}

thread_local!(static KEPT: RefCell<HashMap<String, Box<dyn Any>>> = RefCell::default());

/// Holds a variable that evcxr is about to drop, if it has the type that evcxr has a name for.
///
/// The kernel then runs `let PATTERN = take("NAME");`.
pub fn keep(name: &str, pattern: &str, expected: TypeId, value: Box<dyn Any>) {
    if (*value).type_id() == expected {
        KEPT.with_borrow_mut(|kept| kept.insert(name.to_owned(), value));
        report(json!({"event": "kept", "name": name, "pattern": pattern}));
    }
}

pub fn take<T: 'static>(name: &str) -> T {
    let value = KEPT.with_borrow_mut(|kept| kept.remove(name));
    *value.and_then(|value| value.downcast().ok()).expect("the variable was kept")
}
