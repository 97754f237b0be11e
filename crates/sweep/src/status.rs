//! How far a sweep has come.

use std::fmt;

use covrad_budget::rough_time;
use itertools::Itertools;
use serde::Serialize;

/// What a folder holds.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SweepStatus {
    /// What is computed, in words.
    pub job: String,
    /// The number of parts.
    pub parts: usize,
    /// The names of those that have no file.
    pub missing: Vec<String>,
    /// The names of those whose file fails its checksum.
    pub damaged: Vec<String>,
    /// The rows of the finished parts that ran out of their time. [`Sweep::retry`](super::Sweep::retry) gives them more.
    pub out_of_time: u64,
    /// Those with a covering minimum that is only bounded.
    pub bounded: u64,
    /// Those that had an error.
    pub errors: u64,
    /// For a list, how it was read, and what was skipped.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// For one vector, a classification or a proof, the estimated share of the work that is done, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_done: Option<f64>,
    /// For those, the estimated time that the rest takes on one core, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core_seconds_left: Option<f64>,
}

impl SweepStatus {
    /// Whether every part is there and whole. Some of their rows may still lack their values.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// assert!(!sweep.status()?.is_complete());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.damaged.is_empty()
    }
}

impl fmt::Display for SweepStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} of {} parts done",
            self.job,
            self.parts - self.missing.len() - self.damaged.len(),
            self.parts
        )?;
        if let (Some(share), Some(seconds)) = (self.share_done, self.core_seconds_left)
            && !self.is_complete()
        {
            let (percent, time) = ((100.0 * share).floor(), rough_time(seconds));
            write!(
                f,
                "\nthat is about {percent}% of the work; the rest takes about {time} on one core"
            )?;
        }
        if self.out_of_time + self.errors > 0 {
            let Self { out_of_time, errors, .. } = self;
            write!(
                f,
                "\n{} rows are unfinished: {out_of_time} ran out of time, and {errors} had an error",
                out_of_time + errors
            )?;
        }
        if self.bounded > 0 {
            write!(f, "\n{} rows have only bounds on a covering minimum", self.bounded)?;
        }
        if !self.notes.is_empty() {
            write!(f, "\nthe list was read as {}", self.notes.join("; "))?;
        }
        for (kind, names) in [("missing", &self.missing), ("damaged", &self.damaged)] {
            if !names.is_empty() {
                let more = if names.len() > 12 {
                    format!(", …, {}", names[names.len() - 1])
                } else {
                    String::new()
                };
                write!(f, "\n{} {kind}: {}{more}", names.len(), names.iter().take(12).join(", "))?;
            }
        }
        Ok(())
    }
}
