//! Tables in Parquet files: whole, as a stream of text, or as they are made.

use std::fs::File;
use std::io::{Cursor, Read, Seek, Write};
use std::path::Path;

use covrad_exact::error::{Error, Result, bail};
use covrad_files::atomic;
use covrad_parquet as parquet;
use covrad_parquet::{Reader, is_narrow};
use itertools::Itertools;

use super::columns::Columns;
use super::plain::{csv_header, csv_rows};

/// Row groups have about this many rows.
const GROUP_ROWS: usize = 1 << 16;

fn next_rows(reader: &mut Reader, rows: usize) -> Result<Columns> {
    Ok(Columns { list: reader.rows(rows)?, speeds: 0 })
}

/// The file as the text of CSV, which is made piece by piece as it is read.
pub(super) struct AsCsv {
    reader: Reader,
    text: Cursor<Vec<u8>>,
}

impl AsCsv {
    pub(super) fn new(path: &Path) -> Result<Self> {
        let mut reader = Reader::open(path)?;
        let head = csv_header(&next_rows(&mut reader, 0)?);
        Ok(Self { reader, text: Cursor::new(head.into()) })
    }
}

impl Read for AsCsv {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let piece = next_rows(&mut self.reader, GROUP_ROWS).map_err(std::io::Error::other)?;
            self.text = Cursor::new(csv_rows(&piece));
        }
        self.text.read(buffer)
    }
}

/// Opens a file, and puts its name in front of any error.
pub(super) fn read<T>(path: &Path, convert: impl FnOnce(Reader) -> Result<T>) -> Result<T> {
    Reader::open(path).and_then(convert).map_err(|error| error.at(path.display()))
}

/// Reads a part of a sweep, with the types of the model. `None` if it has other columns.
pub fn read_like(path: &Path, model: &Columns) -> Result<Option<Columns>> {
    let stored = Columns { list: read(path, |mut file| file.all_rows())?, speeds: model.speeds };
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
