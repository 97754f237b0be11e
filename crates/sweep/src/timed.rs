//! Parts that are JSON, and say how long they took. From that comes an estimate of the rest.

use std::time::Instant;

use covrad_exact::error::{Result, bail};
use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::status::SweepStatus;

#[derive(Deserialize)]
struct Timing {
    core_seconds: Option<f32>,
}

impl Folder {
    /// Stores what `file` makes of the time since the part was begun, times the number of threads.
    pub(super) fn store_timed<T: Serialize>(
        &self,
        part: &Part,
        begun: Instant,
        file: impl FnOnce(f32) -> T,
    ) -> Result<()> {
        let file = file(begun.elapsed().as_secs_f32() * rayon::current_num_threads() as f32);
        self.store(part, "json", &serde_json::to_vec(&file).expect("plain data"))?;
        // No two runs take the same time, so a second one writes another file.
        self.settle(part)
    }

    /// The contents of a part that must be done.
    pub(super) fn finished<T: serde::de::DeserializeOwned>(&self, part: &Part) -> Result<T> {
        let Some(contents) = self.read_json(part)? else {
            bail!(Check, "{}: {} is missing or damaged", self.path.display(), part.name)
        };
        Ok(contents)
    }

    /// Estimates what is left. Until a part is done, a unit of work takes `pace` seconds, if that is known.
    pub(super) fn estimate(
        &self,
        parts: &[Part],
        pace: Option<f64>,
        status: &mut SweepStatus,
    ) -> Result<()> {
        let (mut done, mut left, mut seconds) = (0.0, 0.0, 0.0);
        for part in parts {
            match self.read_json(part)? {
                Some(Timing { core_seconds }) => {
                    done += part.work as f64;
                    seconds += f64::from(core_seconds.unwrap_or_default());
                }
                None => left += part.work as f64,
            }
        }
        if let Some(pace) = if done > 0.0 { Some(seconds / done) } else { pace } {
            (status.share_done, status.core_seconds_left) =
                (Some(done / (done + left)), Some(left * pace));
        }
        Ok(())
    }
}
