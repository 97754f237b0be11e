//! Parts that are tables. They are Parquet files, and all that a sweep needs polars for.

use std::io::{Read, Seek};
use std::sync::Mutex;

use super::folder::{Folder, Part};
use crate::error::{Error, Result};
use crate::io::atomic;
#[cfg(feature = "frame")]
use crate::table::parquet::read_like;
use crate::table::{Columns, Stream, TableFormat};

/// Fails in a build that has no Parquet.
pub(super) fn format() -> Result<TableFormat> {
    std::cfg_select! {
        feature = "frame" => { Ok(TableFormat::Parquet) }
        _ => { Err(crate::error::needs_feature("a sweep of a range or a list", "frame")) }
    }
}

#[cfg(not(feature = "frame"))]
fn read_like(_: &std::path::Path, _: &Columns) -> Result<Option<Columns>> {
    format().map(|_| None)
}

impl Folder {
    /// Computes parts that are tables, and stores each as soon as it is whole.
    pub(super) fn fill<'a>(
        &self,
        parts: &[&Part],
        rows: impl Fn(&Part) -> Result<Stream<'a>> + Sync,
    ) -> Result<()> {
        let progress = self.budget.progress("parts", Some(parts.len() as u64));
        let compute = |part: &&Part| {
            let rows = rows(part)?;
            // Which rows run out of time is luck.
            let may_differ = rows.model.status().is_some();
            self.store(part, "parquet", &self.encoded(rows)?)?;
            progress.advance(1);
            if may_differ { self.settle(part) } else { Ok(()) }
        };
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

    /// By way of a file with no name, so that a column can widen at any row.
    fn encoded(&self, rows: Stream) -> Result<Vec<u8>> {
        let (failed, mut bytes) = (Error::io(&self.path), Vec::new());
        let mut file = atomic::temporary_in(&self.path, None).map_err(&failed)?.into_file();
        rows.save_in(format()?, &file, &self.path.join("a part"))?;
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(failed)?;
        Ok(bytes)
    }

    /// The rows of a part that must be done, with the columns of the model.
    pub(super) fn rows(&self, part: &Part, model: &Columns) -> Result<Columns> {
        let rows = read_like(&self.file(part)?, model)?;
        rows.ok_or_else(|| Error::Check(format!("{} has the wrong columns", part.name)))
    }
}
