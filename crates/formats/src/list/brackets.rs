//! Entries in brackets: nested lists, calls and JSON objects, one on each line or in any layout.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::{is_blank, split_line};
use covrad_parse::cells::before_comment;
use covrad_parse::literal::{Parser, Value};
use covrad_parse::words::{OTHER_ROWS, is_among};

use super::entry::{Content, Entries, Entry};
use super::input::{Input, check_size, has_content, to_text};

const OPENERS: [char; 3] = ['[', '(', '{'];

fn is_object(text: &str) -> bool {
    text.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// Follows the depth of brackets, outside of JSON's strings.
#[derive(Default)]
struct Depth {
    depth: i64,
    is_in_string: bool,
    is_escaped: bool,
}

impl Depth {
    fn pass(&mut self, byte: u8) {
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' if self.is_in_string => self.is_escaped = true,
            b'"' => self.is_in_string ^= true,
            b'[' | b'(' | b'{' if !self.is_in_string => self.depth += 1,
            b']' | b')' | b'}' if !self.is_in_string => self.depth -= 1,
            _ => {}
        }
    }
}

/// Whether the literal that the text begins with has several vectors. `None` if there is none.
fn begins_matrix(text: &str) -> Option<bool> {
    Parser::new(text.trim_start()).term().ok().map(|value| matches!(value, Value::List(_)))
}

/// A name may stand before an entry, with `:`, `=`, a comma or a blank between.
fn split_name(text: &str) -> (&str, &str) {
    let before = &text[..text.find(OPENERS).unwrap_or(0)];
    let is_separator = |c: char| is_blank(c) || ":=,;".contains(c);
    let (name, rest) = text.split_at(before.trim_end_matches(|c| !is_separator(c)).len());
    (name.trim_end_matches(is_separator).trim_matches('"'), rest)
}

/// The brackets that the text begins with, and what follows them.
fn split_openers(text: &str) -> (String, &str) {
    let rest = text.trim_start_matches(|c| is_blank(c) || OPENERS.contains(&c));
    (text[..text.len() - rest.len()].matches(OPENERS).collect(), rest)
}

/// Whether the text from here on begins with an entry in brackets, perhaps after its name.
pub(super) fn begins_entry(text: &str) -> bool {
    let line = split_line(text).0;
    let Some(start) = line.find(OPENERS) else { return false };
    let (openers, rest) = split_openers(&text[start..]);
    // So it is in a call, and in an entry that has lost a bracket, which must not pass for a title.
    let has_points = line.matches(OPENERS).count() > 1
        && line.contains(',')
        && line.contains(|c: char| c.is_ascii_digit());
    openers.len() > 1
        || has_points
        || is_object(&text[start..])
        || (line[..start].trim().is_empty() && rest.starts_with(']'))
        || [split_name(text).1, &text[start + 1..]]
            .into_iter()
            .any(|text| begins_matrix(text) == Some(true))
}

/// `start` is the text from the first entry on, where the input stands.
pub(super) fn entries(mut input: Input, start: &str, is_told: bool) -> Result<Entries> {
    let (name, rest) = split_name(start.trim_start());
    let (openers, inside) = split_openers(rest);
    // Whether the first bracket is that of a list of entries.
    let is_wrapped = !openers.is_empty()
        && (openers == "[" && inside.starts_with(']')
            || openers == "[{" && inside.starts_with('"')
            || begins_matrix(&rest[1..]).unwrap_or(openers.len() > 2));
    let has_objects = openers.ends_with('{') && inside.starts_with('"');
    let layout = if has_objects { "JSON objects" } else { "nested lists" };
    let mut depth = Depth::default();
    before_comment(split_line(start).0).bytes().for_each(|byte| depth.pass(byte));
    // With one entry on each line, a lost bracket costs only that line.
    if depth.depth <= 0 && !is_wrapped {
        let entry = move |(number, line): (u64, String)| {
            named(number, line.trim_matches(is_blank), is_told)
        };
        return Ok(Entries::new(layout, move || Ok(input.content_line()?.map(entry))));
    }
    if is_wrapped {
        let says_other =
            name.split(|c: char| !c.is_alphanumeric()).any(|word| is_among(word, OTHER_ROWS));
        let before = start[..start.len() - rest.len()].trim_matches(is_blank);
        ensure!(
            before.is_empty() || before.ends_with(['=', ':']) && (is_told || !says_other),
            Input,
            "line {}: {} stands before the brackets; if it says what the rows are, say so by --format",
            input.line,
            quoted(before)
        );
        (0..start.len() - rest.len()).try_for_each(|_| input.byte().map(drop))?;
    }
    let mut stream = Bracketing { input, is_wrapped, is_told, opened_at: None };
    Ok(Entries::new(layout, move || stream.next()))
}

/// With `is_told`, the user has said what the rows are.
fn named(number: u64, text: &str, is_told: bool) -> Entry {
    let has_comment = !is_object(text) && !text.contains('\n');
    let (name, rest) = split_name(
        if has_comment { before_comment(text) } else { text }.trim_end_matches([',', ';']),
    );
    match is_among(name, OTHER_ROWS) && !is_told {
        true => Entry::at_line(
            number,
            "",
            Content::Bad(format!("{} says that these rows are no points", quoted(name))),
        ),
        false if is_object(rest) => Entry::at_line(number, name, Content::Object(rest.into())),
        false => Entry::at_line(number, name, Content::Nested(rest.into())),
    }
}

/// Entries that pay no heed to lines.
struct Bracketing {
    input: Input,
    /// Whether the entries stand in an outer list.
    is_wrapped: bool,
    is_told: bool,
    /// The line of that list's bracket, while it is open.
    opened_at: Option<u64>,
}

impl Bracketing {
    fn next(&mut self) -> Result<Option<Entry>> {
        loop {
            let line = self.input.line;
            match (self.input.peek_byte()?, self.opened_at) {
                (None, None) => return Ok(None),
                (None, Some(line)) => bail!(
                    Input,
                    "line {line}: the list that opens here is never closed; it may be cut short"
                ),
                (Some(b'[' | b'(' | b'{'), None) if self.is_wrapped => self.opened_at = Some(line),
                (Some(b']' | b')' | b'}'), Some(_)) => self.opened_at = None,
                (Some(b' ' | b'\t' | b'\r' | b'\n' | b',' | b';'), _) => {}
                (Some(byte), _) if OPENERS.contains(&byte.into()) || byte.is_ascii_alphabetic() => {
                    return self.entry(line).map(Some);
                }
                _ => {
                    let text = self.input.raw_line()?.map(|(_, rest)| rest).unwrap_or_default();
                    ensure!(
                        !has_content(&text),
                        Input,
                        "line {line}: {} stands between the entries",
                        quoted(&text)
                    );
                    continue;
                }
            }
            self.input.byte()?;
        }
    }

    /// With its name before it, and anything like `.T` after it.
    fn entry(&mut self, line: u64) -> Result<Entry> {
        let (mut bytes, mut depth, mut has_opened) = (Vec::new(), Depth::default(), false);
        let at = |error: covrad_exact::error::Error| error.at_line(line as usize);
        while let Some(byte) = self.input.peek_byte()?
            && (depth.depth > 0
                || !(b"\r\n".contains(&byte) || has_opened && b" \t,;[{)]}".contains(&byte)))
        {
            depth.pass(byte);
            has_opened |= depth.depth > 0;
            bytes.extend(self.input.byte()?);
            check_size(bytes.len()).map_err(at)?;
        }
        ensure!(
            depth.depth <= 0,
            Input,
            "line {line}: the entry that begins here is never closed; the list may be cut short"
        );
        Ok(named(line, &to_text(bytes).map_err(at)?, self.is_told))
    }
}
