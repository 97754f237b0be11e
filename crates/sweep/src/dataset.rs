//! Gives all the parts of a table the same columns and types, so that other tools read them as one dataset.
//!
//! Parts differ if a number has passed 64 bits in some, or if the sweep began to mark its rows later.

use std::borrow::Cow;
use std::fs::File;

use covrad_exact::error::{Error, Result};
use covrad_table::parquet::{layout, layout_of};
use covrad_table::{Columns, Stream};

use super::folder::{Folder, Part, lock};

/// It is there once a part has differed. Until then, a shard need not look at the parts of others.
const MIXED: &str = "_mixed";

impl Folder {
    /// Another process may move a file at any time, and then answers for it.
    fn layouts<'a>(&self, parts: &'a [Part]) -> Vec<(&'a Part, Vec<(String, bool)>)> {
        let own = |part: &'a Part| Some((part, layout(&self.files_of(part).first()?.1).ok()?));
        parts.iter().filter_map(own).collect()
    }

    /// To be called once the parts `own` are stored.
    pub(super) fn unify(&self, own: &[Part], all: &[Part], model: &Columns) -> Result<()> {
        let (mark, usual) = (self.path.join(MIXED), layout_of(model));
        if !mark.exists() {
            if self.listed_again()?.layouts(own).iter().all(|(_, layout)| *layout == usual) {
                return Ok(());
            }
            File::create(&mark).map_err(Error::io(&mark))?;
        }
        let (_lock, folder, mut model) = (lock(&self.path), self.listed_again()?, model.clone());
        let layouts = folder.layouts(all);
        for (name, column) in &mut model.list {
            if layouts.iter().any(|(_, layout)| layout.contains(&(name.clone(), true))) {
                column.widen();
            }
        }
        let wanted = layout_of(&model);
        for (part, _) in layouts.iter().filter(|(_, layout)| *layout != wanted) {
            if folder.tidy(part)? {
                let (old, rows) = (folder.file(part)?, folder.rows(part, &model)?);
                folder.replace_rows(
                    part,
                    &old,
                    Stream::new(Cow::Borrowed(&model), std::iter::once(rows), Ok),
                )?;
            }
        }
        Ok(())
    }
}
