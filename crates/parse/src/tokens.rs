//! The one tokeniser for informal text: pasted code, LaTeX, and what is typed by hand.

use covrad_files::text::{is_blank, split_line};

use super::number::starts_with_error_value;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With no sign.
    Number,
    /// Such as `np.array`, `v_{1}`, `cube-3` or `Rational{Int64}`.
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
    /// What was passed over before it.
    pub gap: &'a str,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// What it adds to the depth of the brackets.
    pub fn step(&self) -> i64 {
        i64::from(self.kind == Open) - i64::from(self.kind == Close)
    }

    pub(crate) fn is_sign(&self) -> bool {
        ["-", "−", "–", "﹣", "－", "+"].contains(&self.text)
    }
}

/// It passes over blanks, comments, and the commands of LaTeX that only set type.
#[derive(Clone)]
pub struct Tokens<'a> {
    pub text: &'a str,
    /// The token that it stands on. Past the text, that is `End`.
    pub now: Token<'a>,
    pub last: Token<'a>,
}

/// The length of the start of the text that passes the test.
fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// The place after the short group that opens here with the first of these brackets, or else this place.
pub(crate) fn past(text: &str, at: usize, [open, close]: [char; 2]) -> usize {
    let (mut depth, rest) = (0, if text[at..].starts_with(open) { &text[at..] } else { "" });
    let end = rest.char_indices().take(1000).take_while(|c| c.1 != '\n').find(|&(_, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    });
    end.map_or(at, |(index, _)| at + index + 1)
}

/// Whether what follows `%` or `//` after a number is a remark. In `7 % 5` and `3 // 2` it is not.
pub(crate) fn is_remark(after: &str) -> bool {
    !after
        .trim_start_matches([' ', '\t', '-'])
        .chars()
        .next()
        .is_none_or(|c| c.is_ascii_digit() || c.is_control())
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
    let word = &text[..run(text, |c| c.is_alphanumeric() || "_.-".contains(c))];
    let end = word[..word.find("..").unwrap_or(word.len())].trim_end_matches('-').len();
    let is_type = text[end..].strip_prefix('{').is_some_and(|r| r.starts_with(char::is_alphabetic));
    if is_type || text[..end].ends_with('_') { past(text, end, ['{', '}']) } else { end }
}

/// Quotes within are doubled as in CSV, or follow a backslash as in JSON.
fn quotation(text: &str, quote: char) -> Option<usize> {
    let mut inside = text.char_indices().skip(1).take_while(|c| !"\r\n".contains(c.1));
    while let Some((index, c)) = inside.next() {
        if c == '\\' || c == quote && text[index + 1..].starts_with(quote) {
            inside.next();
        } else if c == quote {
            return Some(index + 1);
        }
    }
    None
}

/// What begins with a backslash.
fn command(text: &str) -> (Option<Kind>, usize) {
    let end = 1 + run(&text[1..], |c| c.is_ascii_alphabetic());
    let argument = |at: usize| {
        let at = at + run(&text[at..], |c| c == ' ');
        past(text, at, ['{', '}']).max(text.ceil_char_boundary(at + 1))
    };
    // The optional argument of a row's end is a length, such as `[2pt]`.
    let length = past(text, text.ceil_char_boundary(2), ['[', ']']);
    let has_unit = text[..length].trim_end_matches(']').ends_with(char::is_alphabetic);
    match &text[1..end] {
        "" if text.starts_with(r"\\") => (Some(Semicolon), if has_unit { length } else { 2 }),
        "" if text.starts_with(r"\{") => (Some(Open), 2),
        "" if text.starts_with(r"\}") => (Some(Close), 2),
        "" if text[1..].starts_with([',', ';', '!', ' ', '[', ']', '(', ')']) => (None, 2),
        "left" | "right" | "big" | "bigl" | "bigr" | "Big" | "Bigl" | "Bigr" | "quad" => {
            (None, end)
        }
        "phantom" | "hphantom" => (None, argument(end)),
        "frac" | "tfrac" | "dfrac" | "nicefrac" => (Some(Number), argument(argument(end))),
        "dots" | "ldots" | "cdots" | "dotsc" | "vdots" | "ddots" => (Some(Dots), end),
        "langle" => (Some(Open), end),
        "rangle" => (Some(Close), end),
        "operatorname" | "mathrm" | "text" | "mathbf" | "conv" => {
            (Some(Name), 1 + name(&text[1..]))
        }
        word @ ("begin" | "end") => {
            let (kind, after) = (if word == "end" { Close } else { Open }, argument(end));
            match text[end..after].trim_matches(['{', '}', '*']) {
                "array" => (Some(kind), past(text, after, ['{', '}'])),
                "matrix" | "pmatrix" | "bmatrix" | "Bmatrix" | "smallmatrix" | "psmallmatrix" => {
                    (Some(kind), after)
                }
                "equation" | "align" | "displaymath" | "gather" => (None, after),
                _ => (Some(Symbol), after),
            }
        }
        "pm" | "mp" | "cdot" | "times" | "sqrt" | "" => (Some(Symbol), end),
        _ => (Some(Name), 1 + name(&text[1..])),
    }
}

/// The kind of what the text begins with, unless that is passed over, and its length.
fn scan(text: &str, last: Kind, is_spaced: bool) -> (Option<Kind>, usize) {
    let Some(c) = text.chars().next() else { return (Some(End), 0) };
    let (rest, one) = (&text[c.len_utf8()..], c.len_utf8());
    let is_suffix = !is_spaced && matches!(last, Number | Name | Close);
    let is_comment = |after: &str| !matches!(last, Number | Close) || is_remark(after);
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
        '"' | '\'' if let Some(length) = quotation(text, c) => (Quoted, length),
        '^' => (
            Symbol,
            past(text, 1, ['{', '}']).max(1 + run(rest, |c| c.is_alphanumeric() || c == '\\')),
        ),
        '#' | '%' | '/' if is_suffix => (Symbol, of(&["//"])),
        '#' if !starts_with_error_value(text) => return (None, split_line(text).0.len()),
        '%' if is_comment(rest) => return (None, split_line(text).0.len()),
        '/' if rest.strip_prefix('/').is_some_and(is_comment) => {
            return (None, split_line(text).0.len());
        }
        '\\' => return command(text),
        _ if is_blank(c) || "$~".contains(c) => return (None, one),
        _ if c.is_alphabetic() || c == '_' => (Name, name(text)),
        _ => (Symbol, of(&[":=", "=>", "<-", "<=", ">=", "//", ".'"])),
    };
    (Some(kind), length)
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::at(text, 0, 1)
    }

    /// From this place on, which is on this line.
    pub fn at(text: &'a str, start: usize, line: usize) -> Self {
        let now = Token { kind: Newline, text: "", start, line: line - 1, gap: "" };
        let mut tokens = Self { text, now, last: now };
        tokens.advance();
        tokens
    }

    /// Returns the token that it stood on.
    pub fn advance(&mut self) -> Token<'a> {
        let (last, mut start) = (self.now, self.now.end());
        loop {
            let (rest, gap) = (&self.text[start..], &self.text[last.end()..start]);
            let (kind, length) = scan(rest, last.kind, !gap.is_empty());
            if let Some(kind) = kind {
                let line = last.line + usize::from(last.kind == Newline);
                (self.last, self.now) =
                    (last, Token { kind, text: &rest[..length], start, line, gap });
                return last;
            }
            start += length;
        }
    }

    /// The token after the one that it stands on.
    pub fn peek(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.now
    }

    /// Takes the token if it is one of these.
    pub(crate) fn accept(&mut self, symbols: &[&str]) -> bool {
        symbols.contains(&self.now.text).then(|| self.advance()).is_some()
    }

    /// The text from this token to the last that was taken.
    pub(crate) fn since(&self, first: Token) -> &'a str {
        &self.text[first.start..self.last.end().max(first.end())]
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        Some(self.advance()).filter(|token| token.kind != End)
    }
}
