//! Merges the parts of a range into lexicographic order.
//!
//! The parts of one sum are already in that order. Each sum is copied into a scratch file, from
//! which all the sums are then read side by side through small buffers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use itertools::Itertools;

use super::folder::Folder;
use super::range::Range;
use crate::budget::Budget;
use crate::error::{Error, Result, ensure};
use crate::io::{Column, atomic};
use crate::table::Table;

const BUFFER: u64 = 4096;
const BLOCK_ROWS: usize = 1 << 12;

/// The rows of one sum in the scratch file, as numbers of seven bits a byte.
struct Run {
    unread: std::ops::Range<u64>,
    buffer: std::vec::IntoIter<u8>,
}

impl Run {
    /// Fills the row. False at the end of the run.
    fn read(&mut self, file: &mut File, row: &mut [i64]) -> io::Result<bool> {
        for cell in row {
            *cell = 0;
            for shift in (0..).step_by(7) {
                if self.buffer.len() == 0 {
                    let mut bytes =
                        vec![0; BUFFER.min(self.unread.end - self.unread.start) as usize];
                    file.seek(SeekFrom::Start(self.unread.start))?;
                    file.read_exact(&mut bytes)?;
                    self.unread.start += bytes.len() as u64;
                    self.buffer = bytes.into_iter();
                }
                let Some(byte) = self.buffer.next() else { return Ok(false) };
                *cell |= i64::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    break;
                }
            }
        }
        Ok(true)
    }
}

fn encode(table: &Table) -> Vec<u8> {
    let mut bytes = Vec::new();
    for row in 0..table.len() {
        for (_, column) in &table.columns {
            let mut cell = column.small(row).expect("a column of words") as u64;
            while cell >= 0x80 {
                bytes.push(cell as u8 | 0x80);
                cell >>= 7;
            }
            bytes.push(cell as u8);
        }
    }
    bytes
}

/// A table with no rows, and the rows in blocks. The scratch file lies in `place`, and has no name.
pub(super) fn in_order(
    range: &Range,
    folder: &Folder,
    place: &Path,
    budget: &Budget,
) -> Result<(Table, impl Iterator<Item = Result<Table>> + Send + use<>)> {
    let (model, parts, failed) = (range.model()?, range.parts()?, Error::io(place));
    let mut scratch =
        BufWriter::new(atomic::temporary_in(place, None).map_err(&failed)?.into_file());
    let (progress, mut runs, mut end) =
        (budget.progress("parts read", Some(parts.len() as u64)), Vec::new(), 0);
    for (_, parts) in &parts.iter().chunk_by(|part| part.sum) {
        let start = end;
        for part in parts {
            budget.check()?;
            let table = Table::load(folder.file(part)?)?;
            let has_words =
                table.columns.iter().all(|(_, column)| matches!(column, Column::Small(_)));
            ensure!(
                has_words && table.column_names() == model.column_names(),
                Check,
                "{} has the wrong columns",
                part.name
            );
            let bytes = encode(&table);
            scratch.write_all(&bytes).map_err(&failed)?;
            end += bytes.len() as u64;
            progress.advance(1);
        }
        runs.push(Run { unread: start..end, buffer: Default::default() });
    }
    let mut file = scratch.into_inner().map_err(|error| failed(error.into_error()))?;

    let mut heap = BinaryHeap::new();
    for (index, run) in runs.iter_mut().enumerate() {
        let mut row = vec![0; model.columns.len()];
        if run.read(&mut file, &mut row).map_err(&failed)? {
            heap.push(Reverse((row, index)));
        }
    }
    let (empty, place, budget) = (model.clone(), place.to_owned(), budget.clone());
    let mut next_block = move || {
        budget.check()?;
        let mut block = empty.clone();
        while let Some(mut least) = heap.peek_mut().filter(|_| block.len() < BLOCK_ROWS) {
            let (row, index) = &mut least.0;
            block
                .columns
                .iter_mut()
                .zip(&*row)
                .for_each(|((_, column), cell)| column.push_small(*cell));
            if !runs[*index].read(&mut file, row).map_err(Error::io(&place))? {
                PeekMut::pop(least);
            }
        }
        Ok((!block.is_empty()).then_some(block))
    };
    Ok((model, std::iter::from_fn(move || next_block().transpose())))
}
