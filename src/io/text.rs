//! From bytes to text, in whatever encoding a file was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result, bail, ensure};

/// The limit for polytopes and lattices: 50,000 rows of a thousand characters.
pub(crate) const SMALL_FILE: u64 = 50_000_000;
/// The limit for tables and certificates.
pub(crate) const LARGE_FILE: u64 = 1_000_000_000;

pub(crate) struct Text {
    pub(crate) content: String,
    /// The code page, if it had to be inferred.
    pub(crate) inferred: Option<&'static str>,
}

/// Reads and decodes a file, and puts its name in front of any error from `parse`.
pub(crate) fn parse_file<T>(
    path: &Path,
    limit: u64,
    parse: impl FnOnce(Text) -> Result<T>,
) -> Result<T> {
    let file = File::open(path).map_err(Error::io(path))?;
    let (size, mut bytes) = (file.metadata().map_or(0, |metadata| metadata.len()), Vec::new());
    if size <= limit {
        bytes.reserve(size as usize + 1);
        file.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(path))?;
    }
    let parsed = || {
        ensure!(
            size.max(bytes.len() as u64) <= limit,
            Limit,
            "the file is larger than the limit of {} MB",
            limit / 1_000_000
        );
        parse(decode(bytes)?)
    };
    parsed().map_err(|error| error.at(path.display()))
}

/// UTF-16 with no byte-order mark: digits and separators make every other byte zero.
pub(super) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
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
pub(super) fn check_start(bytes: &[u8]) -> Result<()> {
    ensure!(
        !bytes.starts_with(b"PK\x03\x04"),
        Input,
        "this is a workbook or a zip archive; save it as CSV"
    );
    ensure!(
        !bytes.starts_with(b"\x1f\x8b"),
        Input,
        "this file is compressed with gzip; unpack it first"
    );
    ensure!(
        !bytes.starts_with(b"PAR1\x15"),
        Input,
        "this is a Parquet file, which is read only as a table, and under a name that ends in .parquet"
    );
    let is_utf32 = bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff");
    ensure!(!is_utf32, Input, "this file is in UTF-32; save it as UTF-8");
    Ok(())
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<Text> {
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

/// Whether the line opens or closes a block of code in Markdown.
pub(super) fn is_fence(line: &str) -> bool {
    let line = line.trim_matches(is_blank);
    ["```", "~~~"].iter().any(|fence| {
        line.strip_prefix(fence)
            .is_some_and(|rest| rest.chars().all(|c| c.is_ascii_alphabetic() || "`~ ".contains(c)))
    })
}

impl Text {
    /// Empties the lines of a Markdown code fence, and returns their numbers.
    ///
    /// Only a text that begins or ends with a fence has any, so a quoted cell may hold one.
    pub(super) fn remove_fences(&mut self) -> Vec<usize> {
        let body = self.content.trim_matches(is_blank);
        if !is_fence(split_line(body).0) && !body.rsplit(['\n', '\r']).next().is_some_and(is_fence)
        {
            return Vec::new();
        }
        let fences = lines(&self.content)
            .filter(|(_, line)| is_fence(line))
            .map(|(number, _)| number)
            .collect();
        self.content = lines(&self.content)
            .flat_map(|(_, line)| [if is_fence(line) { "" } else { line }, "\n"])
            .collect();
        fences
    }
}

/// The first line, and what follows it. A line ends with LF, CR LF, CR, or the CR CR LF of a
/// file that was converted twice.
#[inline]
pub(super) fn split_line(text: &str) -> (&str, &str) {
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
pub(super) fn lines(mut text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).map_while(move |number| {
        let (line, rest) = (!text.is_empty()).then(|| split_line(text))?;
        text = rest;
        Some((number, line))
    })
}

/// Also the invisible characters that come along from web pages and PDFs.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}
