//! What literals hold: one vector, or the rows of a whole text.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::lines;

use super::literal::{Parser, Value};
use super::number::is_meant_as_number;
use super::tokens::{Kind, Tokens, closer};
use super::words::check_title;

/// Whether a cell holds a whole vector, and not one number.
pub(crate) fn is_vector(cell: &str) -> bool {
    let is_marked = cell.starts_with(|c| closer(c).is_some())
        || ["..", "…", "$(", "\\left", "\\{"].iter().any(|mark| cell.contains(mark));
    // A vector with a mistake in it is still a vector, but a remark in brackets is not.
    let has = |kind: Kind| Tokens::new(cell).any(|token| token.kind == kind);
    is_marked && has(Kind::Number) && !has(Kind::Name)
        || !is_meant_as_number(cell)
            && !cell.contains(['=', '#', '%'])
            && parse_list(cell).is_ok_and(|list| list.len() > 1)
}

/// The exact numbers of a list, in any of the usual notations.
///
/// Brackets are optional; commas, semicolons or spaces separate. `1..5` and `1, …, 5` include both
/// ends, and `1, 3, …, 9` goes on in the same steps. What could mean two things, as `1, 3...9` and
/// `1,001, 1,003` do, is refused.
///
/// ```
/// use covrad::{frac, parse_list};
/// assert_eq!(parse_list(r"(−1, \frac{3}{7}, 2.0)")?, [frac(-1, 1), frac(3, 7), frac(2, 1)]);
/// assert_eq!(parse_list("1..5")?, parse_list("{1, 2, 3, 4, 5}")?);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// If an item is no number, or the text can be read in two ways.
pub fn parse_list(text: &str) -> Result<Vec<Rational>> {
    // One vector has no room for a comment, which could hide a number.
    let fractions = Tokens::new(text).map(|token| token.text.matches("//").count());
    ensure!(
        !text.contains(['#', '%'])
            && (!text.contains("//") || fractions.sum::<usize>() == text.matches("//").count()),
        Input,
        "{} is not a number, nor a list of them",
        quoted(text)
    );
    vector(text, true)
}

#[doc(hidden)]
pub fn vector(text: &str, has_ranges: bool) -> Result<Vec<Rational>> {
    let mut parser = Parser::new(text);
    (parser.is_flat, parser.has_ranges) = (true, has_ranges);
    let mut value = parser.rest()?;
    loop {
        value = match value {
            Value::Vector(_, numbers) => return Ok(numbers),
            Value::List(mut list) if list.len() == 1 => list.remove(0),
            Value::List(list) if list.is_empty() => bail!(Input, "the list is empty"),
            _ => bail!(Input, "{} holds several vectors, where one is expected", quoted(text)),
        }
    }
}

/// What holds several vectors together.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum List {
    /// The brackets whose first vector is this one.
    Brackets(usize),
    /// Nothing but the lines: this many breaks came before.
    Lines(usize),
}

/// The vectors of a text such as `P = array([[1, 2], [3, 4]])` or `(1, 2), (3, 4)`.
#[derive(Default)]
#[doc(hidden)]
pub struct Literals {
    /// Each with its line, and the list that it belongs to.
    pub rows: Vec<(usize, List, Vec<Rational>)>,
    pub titles: Vec<String>,
    /// Whether it has more than a table can hold: a matrix, or a list of vectors.
    pub(crate) is_nested: bool,
    /// Whether it has words that a table would carry as a label or a header.
    pub(crate) has_words: bool,
    /// The line on which the last literal began.
    pub line: usize,
}

impl Literals {
    fn push(&mut self, value: Value, list: List) {
        match value {
            Value::Vector(line, numbers) => self.rows.push((line, list, numbers)),
            Value::List(items) => {
                // Brackets around a single vector say nothing.
                self.is_nested |= items.len() > 1;
                let list = if items.len() > 1 { List::Brackets(self.rows.len()) } else { list };
                items.into_iter().for_each(|item| self.push(item, list));
            }
            Value::Number(_) | Value::Word(_) => {}
        }
    }

    /// Passes over the lines of words above the first bracket.
    pub(crate) fn read_titles(&mut self, parser: &mut Parser) -> Result<()> {
        for (number, line) in lines(parser.tokens.text).take(30) {
            let has = |kind: Kind| Tokens::new(line).any(|token| token.kind == kind);
            if has(Kind::Open)
                || line.contains('=') && !has(Kind::Number)
                || !has(Kind::Name) && has(Kind::Number)
            {
                break;
            } else if has(Kind::Name) {
                self.titles.push(check_title(number, line)?);
            }
            while ![Kind::Newline, Kind::End].contains(&parser.advance().kind) {}
        }
        self.has_words = !self.titles.is_empty();
        Ok(())
    }

    /// An error names no line: the parser stands on that.
    pub fn read(&mut self, parser: &mut Parser) -> Result<()> {
        // The literals of this line, and whether a comma says that their list goes on.
        let (mut breaks, mut on_line, mut goes_on) = (0, 0, false);
        loop {
            let first = parser.tokens.now;
            match first.kind {
                Kind::End => return Ok(()),
                Kind::Newline => {
                    breaks += usize::from(std::mem::take(&mut on_line) != 1 && !goes_on)
                }
                Kind::Comma | Kind::Semicolon => goes_on = first.kind == Kind::Comma,
                Kind::Symbol if first.text == "." => {}
                _ => {
                    parser.budget.check_at(self.rows.len(), 256)?;
                    let is_labelled = parser.label().is_some();
                    let start = parser.tokens.now;
                    self.line = start.line;
                    self.has_words |= is_labelled
                        && parser.tokens.text[first.start..start.start].trim_end().ends_with(':');
                    let value = parser.term()?;
                    match &value {
                        // A variable that is only shown again.
                        Value::Word(word)
                            if parser.names.contains(&word.as_str()) && self.is_nested => {}
                        Value::Word(word) => bail!(Input, "{} is not a number", quoted(word)),
                        Value::Number(_) => {
                            parser.is_code |= parser
                                .tokens
                                .clone()
                                .take(3)
                                .any(|token| token.text.starts_with("\\begin"))
                                || parser
                                    .tokens
                                    .clone()
                                    .take(2)
                                    .all(|token| token.kind == Kind::Open);
                            bail!(
                                Input,
                                "the number {} stands outside the brackets, so it may be an index or a scale factor",
                                quoted(start.text)
                            )
                        }
                        _ => {}
                    }
                    self.push(value, List::Lines(breaks));
                    (on_line, goes_on) = (on_line + 1, false);
                    continue;
                }
            }
            parser.advance();
        }
    }
}
