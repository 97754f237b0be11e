//! From bytes to text, in whatever encoding a file was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use covrad_exact::error::{Error, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The limit for polytopes and lattices: 50,000 rows of a thousand characters.
pub const SMALL_FILE: u64 = 50_000_000;
/// The limit for tables and certificates.
pub const LARGE_FILE: u64 = 1_000_000_000;

pub struct Text {
    pub content: String,
    /// The code page, if it had to be inferred.
    pub inferred: Option<&'static str>,
}

/// Reads and decodes a file, and puts its name in front of any error from `parse`.
pub fn parse_file<T>(path: &Path, limit: u64, parse: impl FnOnce(Text) -> Result<T>) -> Result<T> {
    let file = File::open(path).map_err(Error::io(path))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let text = check_size(size, limit).and_then(|()| read_all(file, limit, Error::io(path)));
    text.and_then(parse).map_err(|error| error.at(path.display()))
}

pub fn check_size(bytes: u64, limit: u64) -> Result<()> {
    ensure!(bytes <= limit, Limit, "this is larger than the limit of {} MB", limit / 1_000_000);
    Ok(())
}

pub fn read_all(
    reader: impl Read,
    limit: u64,
    failed: impl Fn(std::io::Error) -> Error,
) -> Result<Text> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len() as u64, limit).and_then(|()| decode(bytes))
}

pub fn unreadable(error: std::io::Error) -> Error {
    Error::Input(format!("the rest cannot be read, so it may be cut short or damaged: {error}"))
}

/// UTF-16 with no byte-order mark: digits and separators make every other byte zero.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros =
        |parity: usize| start.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 8 && even <= odd / 8 => Some(UTF_16LE),
        (even, odd) if even > start.len() / 8 && odd <= even / 8 => Some(UTF_16BE),
        _ => None,
    }
}

/// Fails if the first bytes are those of a kind of file that is not read as text.
pub fn check_start(bytes: &[u8]) -> Result<()> {
    let kinds: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a workbook or a zip archive; save it as CSV"),
        (b"\x1f\x8b", "compressed with gzip; unpack it first"),
        (b"\xfd7zXZ", "packed with xz; send it through `xz -dc` to standard input"),
        (b"BZh9", "packed with bzip2; send it through `bzip2 -dc` to standard input"),
        (b"\x28\xb5\x2f\xfd", "packed with zstd; send it through `zstd -dc` to standard input"),
        (
            b"PAR1\x15",
            "Parquet, which is read only as a table or a list, from a file whose name ends in .parquet",
        ),
        (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
        (b"\0\0\xfe\xff", "in UTF-32; save it as UTF-8"),
    ];
    let kind = kinds.iter().find(|(mark, _)| bytes.starts_with(mark));
    kind.map_or(Ok(()), |(_, kind)| Err(Error::Input(format!("this is {kind}"))))
}

pub fn decode(bytes: Vec<u8>) -> Result<Text> {
    check_start(&bytes)?;
    let strictly = |encoding: &'static Encoding, bytes: &[u8]| match encoding
        .decode_without_bom_handling(bytes)
    {
        (text, false) => Ok(text.into_owned()),
        (text, true) => {
            let line = lines(&text)
                .find(|(_, line)| line.contains('\u{fffd}'))
                .map_or(1, |(number, _)| number);
            bail!(
                Input,
                "line {line}: these bytes are not valid {}; save the file as UTF-8",
                encoding.name()
            )
        }
    };
    let marked =
        Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|encoding| (encoding, 0)));
    let (mut content, inferred) = match marked {
        Some((encoding, mark)) => (strictly(encoding, &bytes[mark..])?, None),
        None => match String::from_utf8(bytes) {
            Ok(content) => (content, None),
            Err(error) => {
                let mut detector = chardetng::EncodingDetector::new();
                let from = error.utf8_error().valid_up_to().saturating_sub(1000);
                let sample = &error.as_bytes()[from..error.as_bytes().len().min(from + 1_000_000)];
                // Mostly valid accents mean damaged UTF-8, and not a code page.
                let accents = sample
                    .utf8_chunks()
                    .flat_map(|chunk| chunk.valid().chars())
                    .filter(|c| !c.is_ascii())
                    .count();
                let is_mixed = accents
                    >= 3 * sample.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
                detector.feed(sample, true);
                let encoding = if is_mixed { UTF_8 } else { detector.guess(None, false) };
                (strictly(encoding, error.as_bytes())?, Some(encoding.name()))
            }
        },
    };
    // Old editors end a file with Ctrl-Z, some pad it, and some add a second mark.
    content.truncate(content.trim_end_matches(['\u{1a}', '\0']).len());
    content.drain(..content.len() - content.trim_start_matches('\u{feff}').len());
    ensure!(!content.contains('\0'), Input, "this is not a text file: it holds zero bytes");
    Ok(Text { content, inferred })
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

/// Also the invisible characters that come along from web pages and PDFs.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Those that are neither empty nor a comment after `#`.
pub fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    lines(text).filter(|(_, line)| !matches!(line.trim_start().chars().next(), None | Some('#')))
}
