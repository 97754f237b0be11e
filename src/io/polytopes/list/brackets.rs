//! Entries in brackets: nested lists and JSON objects, one on each line or in any layout.

use super::entry::{Content, Entries, Entry};
use super::input::{Input, check_size, has_content, to_text};
use crate::error::{Result, bail, ensure, quoted};
use crate::io::cells::before_comment;
use crate::io::polytopes::plain::names_other_rows;
use crate::io::text::{is_blank, split_line};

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

/// Whether the text from here on begins with an entry in brackets, perhaps after its name.
pub(super) fn begins_entry(text: &str) -> bool {
    let line = split_line(text).0;
    let Some(start) = line.find(OPENERS) else { return false };
    let rest = text[start..].trim_start_matches(|c| is_blank(c) || OPENERS.contains(&c));
    let openers = text[start..text.len() - rest.len()].matches(OPENERS).count();
    // So it is in a call, and in an entry that has lost a bracket, which must not pass for a title.
    let has_points = line.matches(OPENERS).count() > 1
        && line.contains(',')
        && line.contains(|c: char| c.is_ascii_digit());
    openers > 1
        || has_points
        || is_object(&text[start..])
        || (line[..start].trim().is_empty() && rest.starts_with(']'))
}

/// Whether the text begins with the bracket of a list of entries, and not with an entry.
fn is_wrapped(text: &str) -> bool {
    let rest = text.trim_start_matches(|c| is_blank(c) || OPENERS.contains(&c));
    let openers = text[..text.len() - rest.len()].matches(OPENERS).collect::<String>();
    openers.len() > 2
        || (openers == "[{" && rest.starts_with('"'))
        || (openers == "[" && rest.starts_with(']'))
}

/// `start` is the text from the first entry on, where the input stands.
pub(super) fn entries(mut input: Input, start: &str) -> Result<Entries> {
    let first = start.find(OPENERS).expect("an entry begins here");
    let mut depth = Depth::default();
    before_comment(split_line(start).0).bytes().for_each(|byte| depth.pass(byte));
    let is_wrapped = is_wrapped(&start[first..]);
    let has_objects = is_object(&start[first..]) || is_object(start[first + 1..].trim_start());
    let layout = if has_objects { "JSON objects" } else { "nested lists" };
    // With one entry on each line, a lost bracket costs only that line.
    if depth.depth <= 0 && !is_wrapped {
        return Ok(Entries::new(layout, move || {
            Ok(input.content_line()?.map(|(number, line)| of_line(number, &line)))
        }));
    }
    let before = start[..first].trim_matches(is_blank);
    ensure!(
        before.is_empty()
            || (before.ends_with('=')
                && !before.split(|c: char| !c.is_alphanumeric()).any(names_other_rows)),
        Input,
        "line {}: {} stands before the brackets",
        input.line,
        quoted(before)
    );
    while input.peek_byte()?.is_some_and(|byte| !OPENERS.contains(&byte.into())) {
        input.byte()?;
    }
    let mut stream = Bracketing { input, is_wrapped, opened_at: None };
    Ok(Entries::new(layout, move || stream.next()))
}

fn content(text: &str) -> Content {
    if is_object(text) { Content::Object(text.into()) } else { Content::Nested(text.into()) }
}

/// A name may stand before the brackets, with `:`, `=`, a comma or a blank between.
fn of_line(number: u64, line: &str) -> Entry {
    let line = line.trim_matches(is_blank);
    let line =
        if is_object(line) { line } else { before_comment(line) }.trim_end_matches([',', ';']);
    let before = &line[..line.find(OPENERS).unwrap_or(0)];
    let is_separator = |c: char| is_blank(c) || ":=,;".contains(c);
    let (name, rest) = line.split_at(before.trim_end_matches(|c| !is_separator(c)).len());
    let name = name.trim_end_matches(is_separator).trim_matches('"');
    match names_other_rows(name) {
        true => Entry::at_line(
            number,
            "",
            Content::Bad(format!("{} says that these rows are no points", quoted(name))),
        ),
        false => Entry::at_line(number, name, content(rest)),
    }
}

/// Entries that pay no heed to lines.
struct Bracketing {
    input: Input,
    /// Whether the entries stand in an outer list.
    is_wrapped: bool,
    /// The line of that list's bracket, while it is open.
    opened_at: Option<u64>,
}

impl Bracketing {
    fn next(&mut self) -> Result<Option<Entry>> {
        loop {
            let line = self.input.line;
            let Some(byte) = self.input.byte()? else {
                let Some(line) = self.opened_at else { return Ok(None) };
                bail!(
                    Input,
                    "line {line}: the list that opens here is never closed; it may be cut short"
                )
            };
            match byte {
                b'[' | b'(' | b'{' if self.is_wrapped && self.opened_at.is_none() => {
                    self.opened_at = Some(line)
                }
                b'[' | b'(' | b'{' => return self.entry(line, byte).map(Some),
                b']' | b')' | b'}' if self.opened_at.take().is_some() => {}
                b' ' | b'\t' | b'\n' | b',' | b';' => {}
                _ => {
                    let rest = self.input.raw_line()?.map(|(_, rest)| rest).unwrap_or_default();
                    let text = format!("{}{rest}", char::from(byte));
                    ensure!(
                        !has_content(&text),
                        Input,
                        "line {line}: {} stands between the entries",
                        quoted(&text)
                    );
                }
            }
        }
    }

    fn entry(&mut self, line: u64, opener: u8) -> Result<Entry> {
        let (mut bytes, mut depth) = (vec![opener], Depth { depth: 1, ..Depth::default() });
        let at = |error: crate::Error| error.at(format_args!("line {line}"));
        while depth.depth > 0 {
            let Some(byte) = self.input.byte()? else {
                bail!(
                    Input,
                    "line {line}: the entry that begins here is never closed; the list may be cut short"
                )
            };
            depth.pass(byte);
            bytes.push(byte);
            check_size(bytes.len()).map_err(at)?;
        }
        Ok(Entry::at_line(line, "", content(&to_text(bytes).map_err(at)?)))
    }
}
