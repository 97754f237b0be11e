//! Entries in brackets: nested lists, calls and JSON objects, one on each line or in any layout.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::input::Input;
use covrad_files::text::{is_blank, lines, split_line};
use covrad_parse::label::{Mark, before_brackets, index, label};
use covrad_parse::lines::{has_content, is_fence};
use covrad_parse::literal::Parser;
use covrad_parse::tokens::{Kind, Token, Tokens};
use covrad_parse::value::Value;
use itertools::Itertools;

use super::entry::{Content, Entries, Entry};
use crate::json::is_known_key;
use crate::meaning::by_names;

/// Each token with the depth of the brackets after it.
fn with_depths<'a>(
    tokens: impl Iterator<Item = Token<'a>>,
) -> impl Iterator<Item = (i64, Token<'a>)> {
    tokens.scan(0, |depth, token| {
        *depth += token.step();
        Some((*depth, token))
    })
}

fn solid(tokens: Tokens<'_>) -> impl Iterator<Item = Token<'_>> + Clone {
    tokens.filter(|token| token.kind != Kind::Newline)
}

/// The name before an entry with its mark, and the tokens of the entry.
fn split_name(text: &str) -> (String, Mark, Tokens<'_>) {
    let mut tokens = Tokens::new(text);
    let (first, (name, mark)) = (tokens.now, label(&mut tokens).unwrap_or_default());
    while mark != Mark::None
        && [Kind::Comma, Kind::Semicolon, Kind::Newline].contains(&tokens.now.kind)
    {
        tokens.advance();
    }
    (
        serde_json::from_str(first.text).ok().filter(|_| mark != Mark::None).unwrap_or(name),
        mark,
        tokens,
    )
}

/// Whether the text begins with an entry in brackets, and not with a row of one.
pub(super) fn begins_entry(text: &str) -> bool {
    let (.., tokens) = split_name(text);
    let opens = tokens
        .clone()
        .take_while(|token| token.kind != Kind::Newline)
        .filter(|token| token.kind == Kind::Open);
    match Parser::new(tokens).term() {
        Ok(Value::List(_)) => true,
        Ok(Value::Vector(..)) => opens.take(2).count() > 1,
        _ => opens.take(1).count() > 0,
    }
}

/// Whether the bracket here holds entries, and is not that of one.
fn is_wrapper(mut tokens: Tokens) -> bool {
    let start = solid(tokens.clone()).take(3).map(|token| token.text).collect_vec();
    if let ["{", _, ":"] = start[..] {
        // An object of named polytopes has none of the keys of one, and only lists of lists or objects.
        let object = with_depths(solid(tokens))
            .map_while(|(depth, token)| (depth > 0).then_some((depth, token.text)));
        let mut pairs = object.tuple_windows().filter(|(_, colon, _, _)| *colon == (1, ":"));
        return pairs.all(|(key, _, a, b)| {
            !is_known_key(key.1) && (a.1 == "{" || b.0 == 3 && a.0 == 2 || a.0 == 1 && b.0 == 2)
        });
    } else if tokens.advance().kind != Kind::Open {
        return false;
    }
    while tokens.now.kind == Kind::Newline {
        tokens.advance();
    }
    let has_object = matches!(start[..], [_, "{", key] if key.starts_with('"'));
    let is_deep = start.iter().all(|text| "[({".contains(text));
    has_object
        || tokens.now.kind == Kind::Close
        || Parser::new(tokens).term().map_or(is_deep, |value| matches!(value, Value::List(_)))
}

/// The input stands at the first entry. With `is_told`, the user has said what the rows are.
pub(super) fn entries(input: Input<'static>, is_told: bool) -> Entries {
    let (.., tokens) = split_name(input.rest());
    let has_objects = solid(tokens.clone())
        .take(4)
        .tuple_windows()
        .any(|(a, b)| a.text == "{" && b.kind == Kind::Quoted);
    let is_wrapped = is_wrapper(tokens.clone());
    // With one entry on each line, a lost bracket costs only that line.
    let line = tokens.clone().take_while(|token| token.kind != Kind::Newline);
    let (mut closings, mut left_open) = (0, 0);
    for (depth, token) in with_depths(line) {
        closings += usize::from(depth == 0 && token.kind == Kind::Close);
        left_open = depth;
    }
    let is_by_line = !is_wrapped && tokens.now.line == 1 && closings < 2 && left_open <= 0;
    let mut list = Bracketed {
        input,
        is_told,
        is_by_line,
        may_open: is_wrapped,
        opened: Vec::new(),
        first: None,
        count: 0,
    };
    Entries::new(if has_objects { "JSON objects" } else { "nested lists" }, move || list.next())
}

struct Bracketed {
    input: Input<'static>,
    is_told: bool,
    is_by_line: bool,
    /// Whether a bracket that holds entries may come next.
    may_open: bool,
    /// The lines of those that are open.
    opened: Vec<usize>,
    /// The name of the first entry, and what ends it.
    first: Option<(String, Mark)>,
    count: usize,
}

impl Bracketed {
    fn next(&mut self) -> Result<Option<Entry>> {
        while self.is_by_line {
            let Some((line, text)) = self.input.take_line()? else { return Ok(None) };
            if has_content(&text) {
                return Ok(Some(self.named(line, &text)));
            }
        }
        loop {
            let (rest, line) = (self.input.rest(), self.input.lines + 1);
            let length = match (rest.chars().next(), self.opened.last()) {
                (None, _) if !self.input.is_whole() => self.input.more().map(|_| 0)?,
                (None, None) => return Ok(None),
                (None, Some(line)) => bail!(
                    Input,
                    "line {line}: the list that opens here is never closed; it may be cut short"
                ),
                (Some(']' | ')' | '}'), Some(_)) => {
                    let (after, shown) = (Tokens::new(rest).peek(), quoted(split_line(rest).0));
                    ensure!(
                        after.kind != Kind::Symbol,
                        Input,
                        "line {line}: {shown} holds an operation on the list; write its result in its place"
                    );
                    self.may_open = self.opened.pop().is_some();
                    1
                }
                (Some(c), _)
                    if c == '\r'
                        || "#%/`".contains(c) && {
                            let line = self.input.line()?;
                            !has_content(line) || is_fence(line)
                        } =>
                {
                    self.input.line()?.len()
                }
                (Some(c), _) if is_blank(c) || ",;".contains(c) => c.len_utf8(),
                _ if self.may_open => self.open(line)?,
                _ => {
                    let length = self.extent(line)?;
                    let text = lines(&self.input.rest()[..length]).map(|(_, line)| line).join("\n");
                    let shown = quoted(split_line(self.input.rest()).0);
                    ensure!(
                        text.contains(['[', '(', '{']) || text.contains(r"\begin"),
                        Input,
                        "line {line}: {shown} stands between the entries"
                    );
                    self.input.skip(length);
                    return Ok(Some(self.named(line, &text)));
                }
            };
            self.input.skip(length);
        }
    }

    /// The length of a bracket that holds entries, with its name, if one stands here.
    fn open(&mut self, line: usize) -> Result<usize> {
        self.input.look_ahead()?;
        let (name, mark, tokens) = split_name(self.input.rest());
        self.may_open = is_wrapper(tokens.clone()) && self.opened.len() < 8;
        let is_plain =
            mark != Mark::Blank && (self.is_told || matches!(by_names(&[&name], None), Ok(None)));
        ensure!(
            is_plain || !self.may_open,
            Input,
            "line {line}: {} stands before the brackets; if it says what the rows are, say so by --format",
            quoted(&name)
        );
        self.opened.extend(self.may_open.then_some(line));
        Ok(if self.may_open { tokens.now.end() } else { 0 })
    }

    /// The length of the entry that begins here, with its name, and anything like `.T` after it.
    fn extent(&mut self, line: usize) -> Result<usize> {
        let mut known = (0, 0, false);
        loop {
            let (text, (at, mut depth, mut has_opened)) = (self.input.rest(), known);
            // A token at the end of what has come may go on.
            let is_final = |at: usize| self.input.is_whole() || text[at..].contains('\n');
            let mut tokens = Tokens::at(text, at, 1);
            while let (last, token) = (tokens.last, tokens.advance())
                && (token.kind != Kind::End
                    && token.text != "\""
                    && text.len() - token.end() > 1000
                    || is_final(token.start))
            {
                let is_over = match token.kind {
                    Kind::Newline => last.kind != Kind::Symbol || ["'", "."].contains(&last.text),
                    Kind::Comma | Kind::Semicolon => has_opened || !self.opened.is_empty(),
                    Kind::Open => has_opened && last.kind == Kind::Close,
                    kind => [Kind::Close, Kind::End].contains(&kind),
                };
                if depth == 0 && is_over {
                    return Ok(last.end());
                }
                ensure!(
                    token.kind != Kind::End,
                    Input,
                    "line {line}: the entry that begins here is never closed; the list may be cut short"
                );
                (depth, has_opened) =
                    (depth + token.step(), has_opened || token.kind == Kind::Open);
                known = if depth > 0 && token.kind == Kind::Comma {
                    (token.end(), depth, true)
                } else {
                    known
                };
            }
            self.input.more()?;
        }
    }

    fn named(&mut self, line: usize, text: &str) -> Entry {
        let (name, mark, tokens) = split_name(text);
        let start = tokens.now;
        let end = tokens
            .filter(|token| ![Kind::Comma, Kind::Semicolon].contains(&token.kind))
            .last()
            .map_or(start.start, |token| token.end());
        // A word or a number before the brackets could be an operation, unless each entry has its own.
        let (first, first_mark) = self.first.get_or_insert_with(|| (name.clone(), mark));
        let counts = index(first).filter(|first| *first < 2).map(|first| first + self.count);
        let is_name =
            *first_mark == mark && index(&name) == counts && (self.count == 0 || name != *first);
        self.count += 1;
        if mark == Mark::Blank && !(is_name && start.kind == Kind::Open) {
            return Entry::at_line(line, "", Content::Bad(before_brackets(&name)));
        }
        Entry::of_text(line, &name, text[start.start..end].into(), self.is_told)
    }
}
