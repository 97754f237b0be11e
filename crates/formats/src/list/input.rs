//! Text that is read piece by piece, unpacked and decoded on the way.

use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use covrad_exact::error::{Error, Result};
use covrad_files::text;
use covrad_files::text::{Decoder, PIECE, SMALL_FILE, is_blank, parse_reader, unreadable};
use covrad_parse::cells::comment;
use covrad_parse::paste::is_fence;
use flate2::read::MultiGzDecoder;

pub(super) type Bytes = Box<dyn Read + Send>;

/// The layout is recognised by this much, at most.
const START: usize = 1 << 20;

/// Unpacks gzip, whatever the name of the file.
pub(super) fn unpacked(bytes: Bytes) -> Result<Bytes> {
    let mut bytes = BufReader::new(bytes);
    let is_packed = bytes.fill_buf().map_err(unreadable)?.starts_with(b"\x1f");
    Ok(if is_packed { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) })
}

/// The whole text of one polytope.
pub(super) fn whole_text(mut bytes: impl Read) -> Result<String> {
    parse_reader(&mut bytes, SMALL_FILE, |text| Ok(text.content))
}

pub(super) fn check_size(bytes: usize) -> Result<()> {
    text::check_size(bytes as u64, SMALL_FILE)
}

pub(super) fn to_text(bytes: Vec<u8>) -> Result<String> {
    Ok(String::from_utf8(bytes).expect("it was cut at ASCII"))
}

pub(super) struct Input {
    bytes: Bytes,
    decoder: Decoder,
    buffer: Vec<u8>,
    at: usize,
    /// In a pipe: where the last word ends, if that is all that has come so far.
    dry_at: Option<usize>,
    is_pipe: bool,
    /// Whether reading on may have to wait for the pipe.
    pub(super) is_dry: Arc<AtomicBool>,
    /// The line that the next byte is on.
    pub(super) line: u64,
    /// A line that was given back, with its number.
    pub(super) returned: Option<(u64, String)>,
}

impl Input {
    pub(super) fn new(bytes: Bytes, is_pipe: bool) -> Result<Self> {
        let (bytes, is_dry) = (unpacked(bytes)?, Arc::default());
        Ok(Self {
            bytes,
            decoder: Decoder::default(),
            buffer: Vec::new(),
            at: 0,
            dry_at: None,
            is_pipe,
            is_dry,
            line: 1,
            returned: None,
        })
    }

    /// False at the end.
    fn fill(&mut self) -> Result<bool> {
        let mut text = String::new();
        let count = self.decoder.read(&mut self.bytes, &mut text).map_err(unreadable)?;
        self.buffer.extend(text.bytes());
        if count == 0 {
            self.decoder = Decoder::default();
        }
        let end = self.buffer.iter().rposition(|byte| !b" \t\r\n,;".contains(byte));
        self.dry_at = (self.is_pipe && count < PIECE).then(|| end.map_or(0, |last| last + 1));
        Ok(count > 0)
    }

    /// More of the start of the text, whether that is all of the text, and whether more can be had.
    pub(super) fn gather(&mut self) -> Result<(String, bool, bool)> {
        let mut goes_on = self.fill()?;
        while goes_on
            && self.buffer.len() < START
            && !(self.dry_at.is_some() && self.buffer.ends_with(b"\n"))
        {
            goes_on = self.fill()?;
        }
        let text = String::from_utf8_lossy(&self.buffer).into_owned();
        text::if_no_text(&text).map_or(Ok(()), Err)?;
        Ok((text, !goes_on, goes_on && self.buffer.len() < START))
    }

    pub(super) fn into_text(mut self) -> Result<String> {
        while self.fill()? {
            check_size(self.buffer.len())?;
        }
        to_text(self.buffer)
    }

    pub(super) fn peek_byte(&mut self) -> Result<Option<u8>> {
        if self.at == self.buffer.len() {
            self.at = 0;
            self.buffer.clear();
            self.fill().map_err(|error| error.at_line(self.line as usize))?;
        }
        self.is_dry.store(self.dry_at.is_some_and(|end| end <= self.at + 1), Ordering::Relaxed);
        Ok(self.buffer.get(self.at).copied())
    }

    /// Every kind of line ending comes as one `\n`.
    pub(super) fn byte(&mut self) -> Result<Option<u8>> {
        let Some(byte) = self.peek_byte()? else { return Ok(None) };
        self.at += 1;
        if byte != b'\r' && byte != b'\n' {
            return Ok(Some(byte));
        }
        // Empty lines mean nothing in any layout, so CR CR may count as one.
        while byte == b'\r'
            && let Some(next @ (b'\r' | b'\n')) = self.peek_byte()?
        {
            self.at += 1;
            if next == b'\n' {
                break;
            }
            self.line += u64::from(!matches!(self.peek_byte()?, Some(b'\n')));
        }
        self.line += 1;
        Ok(Some(b'\n'))
    }

    /// The next line as it stands, with its number.
    pub(super) fn raw_line(&mut self) -> Result<Option<(u64, String)>> {
        if self.returned.is_some() || self.peek_byte()?.is_none() {
            return Ok(self.returned.take());
        }
        let (number, mut bytes) = (self.line, Vec::new());
        let at = |error: Error| error.at_line(number as usize);
        while let Some(byte) = self.byte()?.filter(|byte| *byte != b'\n') {
            bytes.push(byte);
            check_size(bytes.len()).map_err(at)?;
        }
        Ok(Some((number, to_text(bytes).map_err(at)?)))
    }

    /// The next line that is neither empty nor a comment.
    pub(super) fn content_line(&mut self) -> Result<Option<(u64, String)>> {
        loop {
            let line = self.raw_line()?;
            if line.as_ref().is_none_or(|(_, line)| has_content(line)) {
                return Ok(line);
            }
        }
    }

    /// Passes over all the lines before this one.
    pub(super) fn skip_to(&mut self, line: u64) -> Result<()> {
        while self.line < line && self.raw_line()?.is_some() {}
        Ok(())
    }
}

pub(super) fn has_content(line: &str) -> bool {
    // Old editors end a file with Ctrl-Z, and spreadsheets write an empty row as its delimiters.
    !line.chars().all(|c| is_blank(c) || "\u{1a}\0,;".contains(c))
        && comment(line).is_none()
        && !is_fence(line)
}
