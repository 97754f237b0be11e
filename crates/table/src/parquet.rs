//! Tables in Parquet files: whole, as a list, or as they are made.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

use covrad_exact::error::{Error, Result, bail};
use covrad_files::atomic;
use covrad_formats::{Entries, PolytopeFormat, open_typed};
use covrad_parquet as parquet;
use covrad_parquet::{Reader, is_narrow};
use covrad_parse::{Column, Typed};
use itertools::Itertools;

use super::columns::{BOUNDED, Columns, EXACT, STATUS};

/// Row groups have about this many rows.
const GROUP_ROWS: usize = 1 << 16;

fn next_rows(reader: &mut Reader, rows: usize) -> Result<Columns> {
    Ok(Columns { list: Typed::named(reader.rows(rows)?), speeds: 0 })
}

/// The file as a list of polytopes, which is read piece by piece.
pub(super) fn entries(path: &Path, format: Option<PolytopeFormat>) -> Result<Entries> {
    let mut reader = Reader::open(path)?;
    open_typed(Box::new(move || reader.rows(1024)), format)
}

/// Opens a file, and puts its name in front of any error.
pub(super) fn read<T>(path: &Path, convert: impl FnOnce(Reader) -> Result<T>) -> Result<T> {
    Reader::open(path).and_then(convert).map_err(|error| error.at(path.display()))
}

/// The name of each column, and whether it holds text.
pub fn layout(path: &Path) -> Result<Vec<(String, bool)>> {
    read(path, |file| Ok(file.layout()))
}

/// The same for the file that these columns would make.
pub fn layout_of(table: &Columns) -> Vec<(String, bool)> {
    table.list.iter().map(|(name, column)| (name.clone(), !is_narrow(column))).collect()
}

/// Reads a part of a sweep, with the types of the model. `None` if it has other columns.
///
/// A part from before the sweep marked its rows gets their status.
pub fn read_like(path: &Path, model: &Columns) -> Result<Option<Columns>> {
    let list = Typed::named(read(path, |mut file| file.all_rows())?);
    let mut stored = Columns { list, speeds: model.speeds };
    if let Some(place) =
        model.list.iter().position(|(name, _)| name == STATUS).filter(|_| model.status().is_some())
    {
        let old = stored
            .list
            .iter()
            .position(|(name, _)| name == STATUS)
            .map(|k| stored.list.remove(k).1);
        // Earlier releases told of an interval only in the text of the minima.
        let status = |row: usize| match (
            old.as_ref().map_or(EXACT.into(), |old| old.text(row)),
            stored.get("minima"),
        ) {
            (status, Some(minima)) if status == EXACT && minima.text(row).contains('[') => {
                format!("{BOUNDED}{}", minima.text(row))
            }
            (status, _) => status.into_owned(),
        };
        let column = Column::Text((0..stored.len()).map(status).collect());
        stored.list.insert(place.min(stored.list.len()), (STATUS.into(), column));
    }
    Ok((stored.names() == model.names()).then(|| {
        let mut table = model.slice(0..0);
        table.append(stored);
        table
    }))
}

/// A file that is being written. Its first row group fixes the types of its columns.
pub(super) struct Writer<'a> {
    /// Until the first group is full, where it is to go.
    target: Option<Box<dyn Write + Send + 'a>>,
    file: Option<parquet::Writer<'a>>,
    /// The target, if that is a file, which can be written again with wider columns.
    again: Option<&'a File>,
    place: &'a Path,
    /// The rows that wait for their group to fill.
    group: Columns,
    /// Which columns of the file are of 64 bits.
    narrow: Vec<bool>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        model: &Columns,
        writer: impl Write + Send + 'a,
        again: Option<&'a File>,
        place: &'a Path,
    ) -> Self {
        let (target, group) = (Some(Box::new(writer) as _), model.slice(0..0));
        Self { target, file: None, again, place, group, narrow: Vec::new() }
    }

    pub(super) fn push(&mut self, rows: Columns) -> Result<()> {
        self.group.append(rows);
        if self.group.len() >= GROUP_ROWS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let narrow = self.group.list.iter().map(|(_, column)| is_narrow(column)).collect_vec();
        if let Some(k) = self.narrow.iter().zip(&narrow).position(|(old, new)| old != new) {
            return self.widen(k);
        }
        let (empty, failed) = (self.group.slice(0..0), Error::io(self.place));
        let rows = std::mem::replace(&mut self.group, empty);
        if let Some(target) = self.target.take() {
            let file = parquet::Writer::new(target, &rows.list).map_err(&failed)?;
            (self.file, self.narrow) = (Some(file), narrow);
        }
        let file = self.file.as_mut().filter(|_| rows.len() > 0);
        file.map_or(Ok(()), |file| file.write(&rows.list).map_err(failed))
    }

    /// Writes all the rows again, since column k has come to need text.
    fn widen(&mut self, k: usize) -> Result<()> {
        let (Some(mut own), Some(file)) = (self.again, self.file.take()) else {
            let name = &self.group.list[k].0;
            bail!(
                Limit,
                "a value of {name} passes 64 bits, which a Parquet stream cannot take once it has begun; save it to a file, or make the measure wide"
            )
        };
        let moved = || {
            file.finish()?;
            let mut old = atomic::temporary_in(atomic::folder_of(self.place), None)?;
            own.rewind()?;
            std::io::copy(&mut own, &mut old)?;
            own.set_len(0).and_then(|()| own.rewind()).map(|()| old)
        };
        let old = moved().map_err(Error::io(self.place))?;
        let fresh = Self::new(&self.group, own, Some(own), self.place);
        let (waiting, mut reader) =
            (std::mem::replace(self, fresh).group, Reader::open(old.path())?);
        loop {
            match next_rows(&mut reader, GROUP_ROWS)? {
                piece if piece.len() == 0 => break,
                piece => self.push(piece)?,
            }
        }
        self.group.append(waiting);
        self.flush()
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.file.map_or(Ok(()), parquet::Writer::finish).map_err(Error::io(self.place))
    }
}
