//! From bytes to text, and from text to lines.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use chardetng::EncodingDetector;
use covrad_exact::error::{Error, Result, ensure};
use encoding_rs::{DecoderResult, Encoding};

/// The limit for polytopes and lattices: 50,000 rows of a thousand characters.
pub const SMALL_FILE: u64 = 50_000_000;
/// The limit for tables and certificates.
pub const LARGE_FILE: u64 = 1_000_000_000;
/// The most that one read takes.
pub const PIECE: usize = 1 << 16;

const NO_TEXT: &str = "this is not text in an encoding that covrad reads. Save it as UTF-8, a \
    workbook as CSV, and Parquet under a name that ends in .parquet; unpack it if it is packed";

/// The one way from bytes to text.
#[derive(Default)]
pub struct Decoder(Option<encoding_rs::Decoder>);

impl Decoder {
    /// Adds the text of one read, and returns the number of its bytes, which is 0 at the end.
    pub fn read(&mut self, bytes: &mut dyn Read, text: &mut String) -> std::io::Result<usize> {
        let mut piece = [0; PIECE];
        let piece = match bytes.read(&mut piece) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return self.read(bytes, text),
            count => &piece[..count?],
        };
        // ASCII is the same in every code page, so the choice can wait for another byte.
        if self.0.is_none() && !piece.is_ascii() {
            let (mut detector, end) = (EncodingDetector::new(), Encoding::ascii_valid_up_to(piece));
            detector.feed(&piece[..piece.len().min(end + 4096)], false);
            self.0 = Some(detector.guess(None, true).new_decoder());
        }
        let Some(decoder) = &mut self.0 else {
            text.push_str(str::from_utf8(piece).expect("it is ASCII"));
            return Ok(piece.len());
        };
        let mut part = String::with_capacity(3 * piece.len() + 16);
        let end = decoder.decode_to_string_without_replacement(piece, &mut part, piece.is_empty());
        text.push_str(&part);
        match end.0 {
            DecoderResult::InputEmpty => Ok(piece.len()),
            _ => Err(std::io::Error::new(ErrorKind::InvalidData, NO_TEXT)),
        }
    }

    /// Says so if the text is in a code page, which can only be inferred.
    pub fn note(&self) -> Option<String> {
        let name = self.0.as_ref()?.encoding().name();
        (!name.starts_with("UTF")).then(|| format!("the file is not UTF-8, and was read as {name}"))
    }
}

pub struct Text {
    pub content: String,
    /// See [`Decoder::note`].
    pub note: Option<String>,
}

impl From<String> for Text {
    /// Old editors end a file with Ctrl-Z, and some add a second byte-order mark.
    fn from(mut content: String) -> Self {
        content.truncate(content.trim_end_matches('\u{1a}').len());
        content.drain(..content.len() - content.trim_start_matches('\u{feff}').len());
        Self { content, note: None }
    }
}

/// Reads and decodes a file, and puts its name in front of any error from `parse`.
pub fn parse_file<T>(path: &Path, limit: u64, parse: impl FnOnce(Text) -> Result<T>) -> Result<T> {
    let mut file = File::open(path).map_err(Error::io(path))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let text = check_size(size, limit).and_then(|()| read_all(&mut file, limit, &Error::io(path)));
    text.and_then(|text| parse_text(text, parse)).map_err(|error| error.at(path.display()))
}

/// The same for a pipe.
pub fn parse_reader<T>(
    reader: &mut dyn Read,
    limit: u64,
    parse: impl FnOnce(Text) -> Result<T>,
) -> Result<T> {
    parse_text(read_all(reader, limit, &unreadable)?, parse)
}

fn parse_text<T>(text: Text, parse: impl FnOnce(Text) -> Result<T>) -> Result<T> {
    let cause = if_no_text(&text.content);
    parse(text).map_err(|error| cause.unwrap_or(error))
}

/// The true cause of a failure to read this, if it begins with codes that nobody types.
pub fn if_no_text(text: &str) -> Option<Error> {
    let codes = text.chars().take(200).filter(|&c| c.is_control() && !is_blank(c));
    (codes.count() > 1).then(|| Error::Input(NO_TEXT.into()))
}

pub fn check_size(bytes: u64, limit: u64) -> Result<()> {
    ensure!(bytes <= limit, Limit, "this is larger than the limit of {} MB", limit / 1_000_000);
    Ok(())
}

fn read_all(
    reader: &mut dyn Read,
    limit: u64,
    failed: &dyn Fn(std::io::Error) -> Error,
) -> Result<Text> {
    let (mut decoder, mut content) = (Decoder::default(), String::new());
    loop {
        match decoder.read(reader, &mut content) {
            Ok(0) => return Ok(Text { note: decoder.note(), ..content.into() }),
            Ok(_) => check_size(content.len() as u64, limit)?,
            Err(error) if error.kind() != ErrorKind::InvalidData => return Err(failed(error)),
            Err(error) => return Err(unreadable(error).at_line(1 + line_ends(&content))),
        }
    }
}

pub fn unreadable(error: std::io::Error) -> Error {
    Error::Input(match error.kind() {
        ErrorKind::InvalidData => error.to_string(),
        _ => format!("the rest cannot be read, so it may be cut short or damaged: {error}"),
    })
}

pub fn line_ends(text: &str) -> usize {
    lines(text).count() - usize::from(!text.is_empty() && !text.ends_with(['\n', '\r']))
}

/// The first line, and what follows it. A line ends with LF, CR LF, CR, or the CR CR LF of a
/// file that was converted twice.
#[inline]
pub fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) =
        text.split_at(text.bytes().position(|b| b == b'\n' || b == b'\r').unwrap_or(text.len()));
    let ending = match rest.as_bytes() {
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        _ => rest.len().min(1),
    };
    (line, &rest[ending..])
}

/// The lines with their numbers, from 1.
pub fn lines(mut text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).map_while(move |number| {
        let (line, rest) = (!text.is_empty()).then(|| split_line(text))?;
        text = rest;
        Some((number, line))
    })
}

/// Also the invisible characters that come along from old editors, web pages and PDFs.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Those that are neither empty nor a comment after `#`.
pub fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    lines(text).filter(|(_, line)| !matches!(line.trim_start().chars().next(), None | Some('#')))
}
