//! Text that is read piece by piece, unpacked and decoded on the way.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result, ensure};
use crate::io::cells::comment;
use crate::io::text::{SMALL_FILE, check_start, decode, is_blank, is_fence, unmarked_utf16};

pub(super) type Bytes = Box<dyn Read + Send>;

/// The layout is recognised by this much.
const START: usize = 1 << 20;

fn unreadable(error: io::Error) -> Error {
    Error::Input(format!("the rest cannot be read, so it may be cut short or damaged: {error}"))
}

/// The first bytes, and all of them again.
fn peek(mut bytes: Bytes, count: usize) -> Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(count as u64).read_to_end(&mut start).map_err(unreadable)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

/// Unpacks gzip, whatever the name of the file.
pub(super) fn unpacked(bytes: Bytes) -> Result<Bytes> {
    let (start, bytes) = peek(bytes, 6)?;
    let others: [(&[u8], &str); 3] =
        [(b"\xfd7zXZ", "xz"), (b"BZh9", "bzip2"), (b"\x28\xb5\x2f\xfd", "zstd")];
    for (mark, tool) in others {
        ensure!(
            !start.starts_with(mark),
            Input,
            "this is packed with {tool}; send it through `{tool} -dc` to standard input"
        );
    }
    Ok(if start.starts_with(b"\x1f\x8b") { Box::new(MultiGzDecoder::new(bytes)) } else { bytes })
}

/// The whole text of one polytope.
pub(super) fn whole_text(bytes: impl Read) -> Result<String> {
    let mut all = Vec::new();
    bytes.take(SMALL_FILE + 1).read_to_end(&mut all).map_err(unreadable)?;
    check_size(all.len())?;
    Ok(decode(all)?.content)
}

pub(super) fn check_size(bytes: usize) -> Result<()> {
    ensure!(
        bytes as u64 <= SMALL_FILE,
        Limit,
        "one entry is larger than the limit of {} MB",
        SMALL_FILE / 1_000_000
    );
    Ok(())
}

pub(super) fn to_text(bytes: Vec<u8>) -> Result<String> {
    // Only a name can be in a legacy code page.
    String::from_utf8(bytes).or_else(|error| Ok(decode(error.into_bytes())?.content))
}

pub(super) struct Input {
    bytes: BufReader<Bytes>,
    /// The line that the next byte is on.
    pub(super) line: u64,
    /// A line that was given back, with its number.
    returned: Option<(u64, String)>,
}

impl Input {
    /// Also gives the start of the text, and whether that is all of it.
    pub(super) fn new(bytes: Bytes) -> Result<(Self, String, bool)> {
        let (start, bytes) = peek(unpacked(bytes)?, 4096)?;
        check_start(&start)?;
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder
            .encoding(unmarked_utf16(&start))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true);
        let (start, bytes) = peek(Box::new(decoder.build(bytes)), START)?;
        let is_whole = start.len() < START;
        let text = String::from_utf8_lossy(&start).into_owned();
        ensure!(
            !text.trim_end_matches(['\0', '\u{1a}']).contains('\0'),
            Input,
            "this is not a text file: it holds zero bytes"
        );
        Ok((Self { bytes: BufReader::new(bytes), line: 1, returned: None }, text, is_whole))
    }

    pub(super) fn into_text(self) -> Result<String> {
        whole_text(self.bytes)
    }

    pub(super) fn peek_byte(&mut self) -> Result<Option<u8>> {
        let line = self.line;
        Ok(self
            .bytes
            .fill_buf()
            .map_err(|error| unreadable(error).at(format_args!("line {line}")))?
            .first()
            .copied())
    }

    /// Every kind of line ending comes as one `\n`.
    pub(super) fn byte(&mut self) -> Result<Option<u8>> {
        let Some(byte) = self.peek_byte()? else { return Ok(None) };
        self.bytes.consume(1);
        if byte != b'\r' && byte != b'\n' {
            return Ok(Some(byte));
        }
        // Empty lines mean nothing in any layout, so CR CR may count as one.
        while byte == b'\r'
            && let Some(next @ (b'\r' | b'\n')) = self.peek_byte()?
        {
            self.bytes.consume(1);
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
        let at = |error: Error| error.at(format_args!("line {number}"));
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

    /// The next call gives this line again.
    pub(super) fn give_back(&mut self, line: Option<(u64, String)>) {
        self.returned = line;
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
