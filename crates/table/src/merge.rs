//! Merges runs of rows, each in lexicographic order, in little memory.
//!
//! Each run is copied into a scratch file, from which all are then read side by side through small buffers.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_files::atomic;
use covrad_parse::Column;

use super::columns::Columns;
use super::stream::Stream;

const BUFFER: u64 = 4096;
const BLOCK_ROWS: usize = 1 << 12;

/// The rows of one run in the scratch file.
///
/// A row is its *words*, as numbers of seven bits a byte, and then the length and the text of each
/// other cell. The words are the leading columns that hold integers of 64 bits in every part.
struct Run {
    unread: std::ops::Range<u64>,
    buffer: std::vec::IntoIter<u8>,
}

impl Run {
    fn is_finished(&self) -> bool {
        self.buffer.len() == 0 && self.unread.is_empty()
    }

    #[inline]
    fn byte(&mut self, file: &mut File) -> io::Result<u8> {
        if self.buffer.len() == 0 {
            let mut bytes = vec![0; BUFFER.min(self.unread.end - self.unread.start) as usize];
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut bytes)?;
            self.unread.start += bytes.len() as u64;
            self.buffer = bytes.into_iter();
        }
        self.buffer.next().ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    fn word(&mut self, file: &mut File) -> io::Result<i64> {
        let (mut word, mut shift) = (0, 0);
        loop {
            let byte = self.byte(file)?;
            (word, shift) = (word | i64::from(byte & 0x7f) << shift, shift + 7);
            if byte < 0x80 {
                return Ok(word);
            }
        }
    }

    fn text(&mut self, file: &mut File) -> io::Result<String> {
        let bytes = (0..self.word(file)?).map(|_| self.byte(file)).collect::<io::Result<_>>()?;
        String::from_utf8(bytes).map_err(io::Error::other)
    }

    /// Reads the words of the next row. False at the end of the run.
    fn next_words(&mut self, file: &mut File, words: &mut [i64]) -> io::Result<bool> {
        if self.is_finished() {
            return Ok(false);
        }
        for word in words {
            *word = self.word(file)?;
        }
        Ok(true)
    }
}

fn push_word(bytes: &mut Vec<u8>, mut word: u64) {
    while word >= 0x80 {
        bytes.push(word as u8 | 0x80);
        word >>= 7;
    }
    bytes.push(word as u8);
}

/// `None` if a word is none.
fn encode(table: &Columns, words: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for row in 0..table.len() {
        for (_, column) in &table.list[..words] {
            push_word(&mut bytes, column.small(row)? as u64);
        }
        for (_, column) in &table.list[words..] {
            let text = column.text(row);
            push_word(&mut bytes, text.len() as u64);
            bytes.extend(text.bytes());
        }
    }
    Some(bytes)
}

/// Gives the rows of the part with this index.
type Parts<'a> = &'a dyn Fn(usize) -> Result<Columns>;

/// Each run is so many parts, which follow one another. The scratch file lies in `place`, and has no name.
#[doc(hidden)]
pub fn in_order(
    model: Columns,
    lengths: &[usize],
    part: Parts,
    place: &Path,
    budget: &Budget,
) -> Result<Stream<'static>> {
    let is_word = |(_, column): &(String, Column)| matches!(column, Column::Small(_));
    let words = if model.list.iter().all(is_word) { model.list.len() } else { model.speeds };
    merged(model, words, lengths, part, place, budget)
}

fn merged(
    model: Columns,
    words: usize,
    lengths: &[usize],
    part: Parts,
    place: &Path,
    budget: &Budget,
) -> Result<Stream<'static>> {
    let (failed, count) = (Error::io(place), lengths.iter().sum::<usize>());
    let mut scratch =
        BufWriter::new(atomic::temporary_in(place, None).map_err(&failed)?.into_file());
    let (progress, mut runs, mut end) =
        (budget.progress("parts read", Some(count as u64)), Vec::new(), 0);
    let mut indices = 0..count;
    for &length in lengths {
        let start = end;
        for index in indices.by_ref().take(length) {
            budget.check()?;
            let Some(bytes) = encode(&part(index)?, words) else {
                ensure!(words > model.speeds, Check, "part {index} has the wrong columns");
                // A value passes 64 bits.
                drop((scratch, progress));
                return merged(model.clone(), model.speeds, lengths, part, place, budget);
            };
            scratch.write_all(&bytes).map_err(&failed)?;
            end += bytes.len() as u64;
            progress.advance(1);
        }
        runs.push(Run { unread: start..end, buffer: Default::default() });
    }
    let mut file = scratch.into_inner().map_err(|error| failed(error.into_error()))?;

    let mut heap = BinaryHeap::new();
    for (index, run) in runs.iter_mut().enumerate() {
        let mut row = vec![0; words];
        if run.next_words(&mut file, &mut row).map_err(&failed)? {
            heap.push(Reverse((row, index)));
        }
    }
    let (empty, place, budget) = (model.clone(), place.to_owned(), budget.clone());
    let mut next_block = move || {
        budget.check()?;
        let mut block = empty.clone();
        while let Some(mut least) = heap.peek_mut().filter(|_| block.len() < BLOCK_ROWS) {
            let (row, index) = &mut least.0;
            let (run, (first, rest)) = (&mut runs[*index], block.list.split_at_mut(words));
            first.iter_mut().zip(&*row).for_each(|((_, column), word)| column.push_small(*word));
            for (_, column) in rest {
                column.push_cell(&run.text(&mut file).map_err(Error::io(&place))?);
            }
            if !run.next_words(&mut file, row).map_err(Error::io(&place))? {
                PeekMut::pop(least);
            }
        }
        Ok((block.len() > 0).then_some(block))
    };
    let blocks = std::iter::from_fn(move || next_block().transpose());
    Ok(Stream::new(Cow::Owned(model), blocks, |block| block))
}
