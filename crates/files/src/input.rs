//! Text that is taken piece by piece, from memory or from a stream.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use covrad_exact::error::Result;
use flate2::read::MultiGzDecoder;

use super::text::{Decoder, PIECE, SMALL_FILE, check_size, line_ends, split_line, unreadable};

pub type Bytes = Box<dyn Read + Send>;

/// Unpacks gzip, whatever the name of the file.
pub fn unpacked(bytes: Bytes) -> Result<Bytes> {
    let mut bytes = BufReader::with_capacity(PIECE, bytes);
    let is_packed = bytes.fill_buf().map_err(unreadable)?.starts_with(b"\x1f");
    Ok(if is_packed { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) })
}

#[derive(Default)]
pub struct Input<'a> {
    text: Cow<'a, str>,
    at: usize,
    /// The number of lines that have been taken.
    pub lines: usize,
    /// Until its end.
    stream: Option<Bytes>,
    pub decoder: Decoder,
    is_pipe: bool,
    /// Whether the last read has taken all that the pipe had.
    pub is_drained: bool,
    /// Whether the next word may have to wait for the pipe.
    pub is_dry: Arc<AtomicBool>,
}

impl<'a> Input<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn of_stream(stream: Bytes, is_pipe: bool) -> Self {
        Self { stream: Some(stream), is_pipe, ..Self::default() }
    }

    /// What has come, and has not been taken.
    pub fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    /// Whether nothing more will come.
    pub fn is_whole(&self) -> bool {
        self.stream.is_none()
    }

    /// Reads on. False if the text was whole already.
    pub fn more(&mut self) -> Result<bool> {
        let Some(stream) = &mut self.stream else { return Ok(false) };
        let text = self.text.to_mut();
        text.drain(..std::mem::take(&mut self.at));
        check_size(text.len() as u64, SMALL_FILE).map_err(|error| error.at_line(self.lines + 1))?;
        let read = self.decoder.read(stream, text);
        let count = read.map_err(|e| unreadable(e).at_line(self.lines + 1 + line_ends(text)))?;
        self.is_drained = self.is_pipe && count < PIECE;
        self.stream.take_if(|_| count == 0);
        Ok(true)
    }

    /// Reads on until there is a megabyte to look at, or all that a pipe has so far. True in that case.
    pub fn look_ahead(&mut self) -> Result<bool> {
        while self.rest().len() < 1 << 20 {
            if self.is_drained && self.rest().ends_with('\n') || !self.more()? {
                return Ok(!self.is_whole());
            }
        }
        Ok(false)
    }

    /// Takes so many bytes.
    pub fn skip(&mut self, length: usize) {
        (self.lines, self.at) = (self.lines + line_ends(&self.rest()[..length]), self.at + length);
        if self.is_pipe {
            let is_empty = self.rest().bytes().all(|byte| b" \t\r\n,;".contains(&byte));
            self.is_dry.store(self.is_drained && is_empty, Ordering::Relaxed);
        }
    }

    /// The next line with its ending, which is not taken yet. It is empty at the end.
    pub fn line(&mut self) -> Result<&str> {
        let mut seen = 0;
        loop {
            let (line, after) = split_line(&self.rest()[seen..]);
            let end = self.rest().len() - after.len();
            seen += line.len();
            // A CR may be the first half of an ending.
            let is_whole = self.rest()[..end].ends_with('\n') || after.contains(|c| c != '\r');
            if is_whole || !self.more()? {
                return Ok(&self.rest()[..end]);
            }
        }
    }

    /// Takes the next line, and gives it with its number and without its ending.
    pub fn take_line(&mut self) -> Result<Option<(usize, String)>> {
        let (number, line) = (self.lines + 1, self.line()?);
        let (length, text) = (line.len(), split_line(line).0.to_owned());
        self.skip(length);
        Ok((length > 0).then_some((number, text)))
    }
}
