//! The one tokeniser for informal text: pasted code, LaTeX, and what is typed by hand.

use covrad_files::text::{is_blank, split_line};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With no sign.
    Number,
    /// Such as `np.array`, `v_{1}` or `Rational{Int64}`.
    Name,
    Quoted,
    Open,
    Close,
    /// Also LaTeX's `&`.
    Comma,
    /// Also LaTeX's `\\`.
    Semicolon,
    Newline,
    Dots,
    Symbol,
    End,
}
use Kind::*;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub line: usize,
    /// Whether a blank stands before it.
    pub(crate) is_spaced: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// It passes over blanks, comments, and the commands of LaTeX that only set type.
#[derive(Clone)]
pub struct Tokens<'a> {
    pub text: &'a str,
    /// The token that it stands on. Past the text, that is `End`.
    pub now: Token<'a>,
}

/// The length of the start of the text that passes the test.
fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// The length of the balanced bracket group at the start of the text.
pub(crate) fn group_length(text: &str) -> Option<usize> {
    let open = text.chars().next()?;
    let (close, mut depth) = (closer(open)?, 0);
    text.char_indices().find_map(|(index, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        (depth == 0).then_some(index + c.len_utf8())
    })
}

pub(crate) fn closer(open: char) -> Option<char> {
    "([{⟨".chars().zip(")]}⟩".chars()).find(|pair| pair.0 == open).map(|pair| pair.1)
}

/// The place after the short group that opens here with this bracket, or else this place.
fn past(text: &str, at: usize, open: char) -> usize {
    let rest = Some(&text[at..text.floor_char_boundary(at + 1000)]).filter(|r| r.starts_with(open));
    at + rest.and_then(|rest| group_length(split_line(rest).0)).unwrap_or(0)
}

/// Whether the text after a number and a blank goes on as in `3 // 2`, and not as a remark does.
pub(crate) fn is_spaced_fraction(rest: &str) -> bool {
    let after = rest.strip_prefix("//").map(|after| &after[..after.floor_char_boundary(80)]);
    after.map(|after| split_line(after).0.split(['#', '%']).next().unwrap_or("")).is_some_and(|a| {
        a.trim_start_matches([' ', '-']).starts_with(|c: char| c.is_ascii_digit())
            && (!a.contains(char::is_alphabetic) || a.contains([')', ']']))
    })
}

fn numeral(text: &str) -> usize {
    let digits = |at: usize| at + run(&text[at..], |c| c.is_ascii_digit());
    let mut end = digits(0);
    while let Some(mark) = text[end..].chars().next().filter(|c| "'’_".contains(*c))
        && digits(end + mark.len_utf8()) == end + mark.len_utf8() + 3
    {
        end += mark.len_utf8() + 3;
    }
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = digits(end + 1);
    }
    let Some(exponent) = text[end..].strip_prefix(['e', 'E']) else { return end };
    let first = text.len() - exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent).len();
    if digits(first) > first { digits(first) } else { end }
}

fn name(text: &str) -> usize {
    let end = 1.max(run(text, |c| c.is_alphanumeric() || "_.".contains(c)));
    let end = text[..end].find("..").unwrap_or(end);
    let is_type = text[end..].strip_prefix('{').is_some_and(|r| r.starts_with(char::is_alphabetic));
    if is_type || text[..end].ends_with('_') { past(text, end, '{') } else { end }
}

/// What begins with a backslash.
fn command(text: &str) -> (Option<Kind>, usize) {
    let end = 1 + run(&text[1..], |c| c.is_ascii_alphabetic());
    let argument = |at: usize| match past(text, at, '{') {
        end if end > at => end,
        _ => text.ceil_char_boundary(at + 1),
    };
    match &text[1..end] {
        "" if text.starts_with(r"\\") => (Some(Semicolon), past(text, 2, '[')),
        "" if text.starts_with(r"\{") => (Some(Open), 2),
        "" if text.starts_with(r"\}") => (Some(Close), 2),
        "" if text[1..].starts_with([',', ';', '!', ' ', '[', ']', '(', ')']) => (None, 2),
        "left" | "right" | "big" | "bigl" | "bigr" | "Big" | "Bigl" | "Bigr" | "quad" => {
            (None, end)
        }
        "phantom" | "hphantom" => (None, argument(end)),
        "frac" | "tfrac" | "dfrac" | "nicefrac" => {
            let top = argument(end + run(&text[end..], |c| c == ' '));
            (Some(Number), argument(top + run(&text[top..], |c| c == ' ')))
        }
        "dots" | "ldots" | "cdots" | "dotsc" | "vdots" | "ddots" => (Some(Dots), end),
        "langle" => (Some(Open), end),
        "rangle" => (Some(Close), end),
        "" | "cdot" | "times" => (Some(Symbol), end),
        word @ ("begin" | "end") => {
            let (kind, after) = (if word == "end" { Close } else { Open }, argument(end));
            match &text[end..after] {
                "{array}" => (Some(kind), past(text, after, '{')),
                name if name.contains("matrix") => (Some(kind), past(text, after, '[')),
                _ => (None, after),
            }
        }
        _ => (Some(Name), 1 + name(&text[1..])),
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let now = Token { kind: Newline, text: "", start: 0, line: 0, is_spaced: false };
        let mut tokens = Self { text, now };
        tokens.advance();
        tokens
    }

    /// Returns the token that it stood on.
    pub fn advance(&mut self) -> Token<'a> {
        let (last, mut start) = (self.now, self.now.end());
        loop {
            let (rest, is_spaced) = (&self.text[start..], start > last.end());
            let (kind, length) = scan(rest, last.kind, is_spaced);
            if let Some(kind) = kind {
                let line = last.line + usize::from(last.kind == Newline);
                self.now = Token { kind, text: &rest[..length], start, line, is_spaced };
                return last;
            }
            start += length;
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        Some(self.advance()).filter(|token| token.kind != End)
    }
}

/// The kind of what the text begins with, unless that is passed over, and its length.
fn scan(text: &str, last: Kind, is_spaced: bool) -> (Option<Kind>, usize) {
    let Some(c) = text.chars().next() else { return (Some(End), 0) };
    let (rest, one) = (&text[c.len_utf8()..], c.len_utf8());
    let is_suffix = !is_spaced && matches!(last, Number | Name | Close);
    let is_comment = || match c {
        // `5 %` is a percentage.
        '%' => last != Number || !split_line(rest).0.trim().is_empty(),
        '/' => rest.starts_with('/') && !(last == Number && is_spaced_fraction(text)),
        _ => true,
    };
    let of = |marks: &[&str]| marks.iter().find(|m| text.starts_with(*m)).map_or(one, |m| m.len());
    let (kind, length) = match c {
        '0'..='9' => (Number, numeral(text)),
        '&' if rest.starts_with('=') => return (None, 1),
        ',' | '&' => (Comma, 1),
        ';' => (Semicolon, 1),
        '(' | '[' | '{' | '⟨' => (Open, one),
        ')' | ']' | '}' | '⟩' => (Close, one),
        '\n' | '\r' => (Newline, text.len() - split_line(text).1.len()),
        '…' | '⋯' | '⋮' => (Dots, one),
        '.' if rest.starts_with('.') => (Dots, of(&["...", "..=", ".."])),
        '.' if !is_suffix && rest.starts_with(|c: char| c.is_ascii_digit()) => {
            (Number, numeral(text))
        }
        '\'' | '~' if is_suffix && last != Number => (Symbol, 1),
        '"' | '\''
            if let end = run(rest, |x| x != c && x != '\n')
                && rest[end..].starts_with(c) =>
        {
            (Quoted, end + 2)
        }
        '^' => {
            (Symbol, past(text, 1, '{').max(1 + run(rest, |c| c.is_alphanumeric() || c == '\\')))
        }
        '#' | '%' | '/' if !is_suffix && is_comment() => return (None, split_line(text).0.len()),
        '\\' => return command(text),
        _ if is_blank(c) || "$~".contains(c) => return (None, one),
        _ if c.is_alphabetic() => (Name, name(text)),
        _ => (Symbol, of(&[":=", "=>", "<-", "<=", ">=", "//", ".'"])),
    };
    (Some(kind), length)
}
