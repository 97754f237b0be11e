//! Parts that are tables. They are Parquet files.

use std::borrow::Cow;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use covrad_exact::error::{Error, Result};
use covrad_table::parquet::read_like;
use covrad_table::{Columns, Stream, TableFormat};
use itertools::Itertools;

use super::folder::{Folder, Part, State};
use super::status::SweepStatus;

impl Folder {
    /// Computes parts that are tables, and stores each as soon as it is whole.
    pub(super) fn fill<'a>(
        &self,
        parts: &[&Part],
        rows: impl Fn(&Part) -> Result<Stream<'a>> + Sync,
    ) -> Result<()> {
        self.for_each(parts, |part| {
            let rows = rows(part)?;
            // Which rows run out of time is luck.
            let may_differ = rows.model.status().is_some();
            self.store_rows(part, rows)?;
            if may_differ { self.settle(part) } else { Ok(()) }
        })
    }

    /// Puts what `again` makes of the unfinished rows of each finished part in their place.
    pub(super) fn refill(
        &self,
        parts: &[&Part],
        model: &Columns,
        again: impl Fn(&Part, Columns) -> Result<Columns> + Sync,
    ) -> Result<()> {
        let retried = self.for_each(parts, |part| {
            let (old, rows) = (self.file(part)?, self.rows(part, model)?);
            let (mut kept, open) =
                (rows.select(&rows.rows_by_status(true)), rows.rows_by_status(false));
            if open.is_empty() {
                return Ok(());
            }
            kept.append(again(part, rows.select(&open))?);
            let key = |&row: &usize| {
                kept.list[..kept.speeds.max(1)]
                    .iter()
                    .map(|(_, column)| column.small(row))
                    .collect_vec()
            };
            let rows = kept.select(&(0..kept.len()).sorted_by_cached_key(key).collect_vec());
            self.replace_rows(
                part,
                &old,
                Stream::new(Cow::Borrowed(model), std::iter::once(rows), Ok),
            )
        });
        self.settle_all(parts).and(retried)
    }

    pub(super) fn replace_rows(&self, part: &Part, old: &Path, rows: Stream) -> Result<()> {
        let is_new = self.store_rows(part, rows)? != old;
        if is_new { self.set_aside(old).map_err(Error::io(old)) } else { Ok(()) }
    }

    /// Counts the rows of these parts that lack their values.
    pub(super) fn count_unfinished(
        &self,
        parts: &[Part],
        model: &Columns,
        status: &mut SweepStatus,
    ) -> Result<()> {
        for part in parts.iter().filter(|_| model.status().is_some()) {
            if let State::Done(_) = self.state(part)? {
                let [late, bounded, failed] = self.rows(part, model)?.count_unfinished();
                status.out_of_time += late;
                status.bounded += bounded;
                status.errors += failed;
            }
        }
        Ok(())
    }

    fn for_each(&self, parts: &[&Part], work: impl Fn(&Part) -> Result<()> + Sync) -> Result<()> {
        let progress = self.budget.progress("parts", Some(parts.len() as u64));
        let compute = |part: &&Part| work(part).map(|()| progress.advance(1));
        // Each thread takes one part at a time, and helps the others once none is left.
        let queue = Mutex::new(parts.iter());
        let next = || queue.lock().expect("no thread panics").next();
        let work = |_: rayon::BroadcastContext| {
            std::iter::from_fn(next)
                .try_for_each(compute)
                .inspect_err(|_| while next().is_some() {})
        };
        rayon::broadcast(work).into_iter().collect()
    }

    fn store_rows(&self, part: &Part, rows: Stream) -> Result<PathBuf> {
        // A column may have to widen after the first row group, which only a file can do. This one has
        // no name, so no other process takes it for a leftover while slow rows are computed.
        let (failed, mut bytes) = (Error::io(&self.path), Vec::new());
        let mut file = tempfile::tempfile_in(&self.path).map_err(&failed)?;
        rows.save_in(
            TableFormat::Parquet,
            &file,
            &self.path.join(&part.name).with_extension("parquet"),
        )?;
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(failed)?;
        self.store(part, "parquet", &bytes)
    }

    /// The rows of a part that must be done, with the columns of the model.
    pub(super) fn rows(&self, part: &Part, model: &Columns) -> Result<Columns> {
        let rows = read_like(&self.file(part)?, model)?;
        rows.ok_or_else(|| Error::Check(format!("{} has the wrong columns", part.name)))
    }
}
