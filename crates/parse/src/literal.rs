//! The grammar of literals: numbers, lists and matrices.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::is_blank;
use itertools::Itertools;

use super::calls::{apply, is_call, is_datum, stem, suffixes};
use super::lines::has_digit;
use super::number::{is_meant_as_number, number};
use super::separators::{Gap, Item, may_be_pairs, numbers, separator};
use super::stray::stray;
use super::tokens::Kind::*;
use super::tokens::{Token, Tokens};
use super::value::Value;
use super::words::may_name_number;

/// Deeper than any list of polytopes goes.
const MAX_DEPTH: usize = 16;

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    depth: usize,
    /// Whether dots in a row are a range.
    pub(crate) has_ranges: bool,
    /// Whether one vector is expected, so that only rows of equal length are a matrix.
    is_flat: bool,
    is_quoted: bool,
    /// How many rows were read as decimals, and may be pairs.
    pairs: usize,
    /// Those of variables and keywords, and `T` for a transposition.
    pub(crate) names: Vec<&'a str>,
    pub(crate) budget: Budget,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Tokens<'a>) -> Self {
        let (names, budget) = (Vec::new(), Budget::UNLIMITED);
        Self {
            tokens,
            depth: 0,
            has_ranges: false,
            is_flat: false,
            is_quoted: false,
            pairs: 0,
            names,
            budget,
        }
    }

    /// A number with its sign and denominator, or any other value.
    pub fn term(&mut self) -> Result<Value> {
        let first = self.tokens.now;
        let value = self.signed(first)?;
        if !self.tokens.accept(&["/", "//", "⁄", "∕"]) {
            return Ok(value);
        }
        let (Value::Number(top), Value::Number(bottom)) = (value, self.signed(first)?) else {
            return Err(stray(&self.tokens, first));
        };
        ensure!(bottom != 0, Input, "{} has a zero denominator", quoted(self.tokens.since(first)));
        Ok(Value::Number(top / bottom))
    }

    fn signed(&mut self, first: Token) -> Result<Value> {
        // `1 -2` is two numbers, but `1 - 2` is a difference, and `- 1 2` an item of a list.
        let is_new = [Open, Comma, Semicolon].contains(&self.tokens.last.kind);
        let sign = self.tokens.now.is_sign().then(|| self.tokens.advance());
        let is_loose = !is_new && self.tokens.now.gap.contains(is_blank);
        match (sign, self.factor(first)?) {
            (None, value) => Ok(value),
            (Some(sign), Value::Number(x)) if !is_loose => {
                Ok(Value::Number(if sign.text == "+" { x } else { -x }))
            }
            _ => Err(stray(&self.tokens, first)),
        }
    }

    fn factor(&mut self, first: Token) -> Result<Value> {
        let (is_call, token) = (is_call(&self.tokens), self.tokens.advance());
        let value = match token.kind {
            Number => Value::Number(
                token
                    .text
                    .parse::<i64>()
                    .map_or_else(|_| number(token.text, false), |x| Ok(x.into()))?,
            ),
            Quoted => self.unquoted(token)?,
            Open => self.items(Some(token), false).and_then(|items| self.assemble(items, token))?,
            Name if is_call => self.call(token)?,
            Name if self.tokens.now.kind != Open => Value::Word(token.text.into()),
            _ => return Err(stray(&self.tokens, first)),
        };
        suffixes(&mut self.tokens, &mut self.names, value, first)
    }

    fn call(&mut self, name: Token) -> Result<Value> {
        let (open, had_ranges) = (self.tokens.advance(), self.has_ranges);
        // numpy's dots stand for what it has left out.
        self.has_ranges &= !stem(name.text).ends_with("array");
        let (items, mut names) = (self.items(Some(open), true)?, Vec::new());
        let source = self.tokens.since(name);
        let value =
            apply([name, open], items, source, &mut names, |items| self.assemble(items, open));
        self.has_ranges = had_ranges;
        self.names.extend(names);
        value
    }

    /// Quotes hold a number, a list or a name. Those within a quoted list hold no further list.
    fn unquoted(&self, token: Token<'a>) -> Result<Value> {
        let (inside, has_ranges) = (&token.text[1..token.text.len() - 1], self.has_ranges);
        if is_meant_as_number(inside) {
            return number(inside, false).map(Value::Number);
        }
        let mut inner =
            Self { is_quoted: true, has_ranges, ..Self::new(Tokens::at(inside, 0, token.line)) };
        let list = (!self.is_quoted && has_digit(inside)).then(|| inner.whole().ok()).flatten();
        Ok(list.unwrap_or_else(|| Value::Word(inside.into())))
    }

    /// All of the text, as one list. A comment could hide a number in it.
    fn whole(&mut self) -> Result<Value> {
        let (first, text) = (self.tokens.now, self.tokens.text);
        let mut items = self.items(None, false)?;
        let value = match &mut items[..] {
            [Item { value: value @ Some(Value::Vector(..) | Value::List(_)), .. }] => {
                value.take().expect("it is there")
            }
            _ => self.assemble(items, first)?,
        };
        let has_comment = Tokens::new(text)
            .chain([self.tokens.now])
            .any(|token| token.gap.contains(['#', '%', '/']));
        ensure!(!has_comment, Input, "{} is not a number, nor a list of them", quoted(text));
        self.check_decimals(1)?;
        if self.tokens.now.kind == End {
            Ok(value)
        } else {
            Err(stray(&self.tokens, self.tokens.now))
        }
    }

    /// Fails if each of these rows is like `2,3; 1,2`, unless they are several and as a spreadsheet saves them.
    pub(crate) fn check_decimals(&self, rows: usize) -> Result<()> {
        ensure!(
            self.pairs < rows || rows > 1 && !self.tokens.text.contains("; "),
            Input,
            "the commas are ambiguous: `2,3; 1,2` may be two decimals or two rows. Write the decimals as in `2.3, 1.2`, or each row on its line"
        );
        Ok(())
    }

    /// Up to the bracket that closes this one. With none, up to a name or the end of the row.
    pub(crate) fn items(
        &mut self,
        open: Option<Token>,
        are_arguments: bool,
    ) -> Result<Vec<Item<'a, Value>>> {
        self.depth += 1;
        ensure!(
            self.depth <= MAX_DEPTH,
            Input,
            "the brackets are nested more than {MAX_DEPTH} deep"
        );
        let (mut items, opening) = (Vec::<Item<_>>::new(), open.unwrap_or(self.tokens.now));
        let mut previous = opening;
        loop {
            self.budget.check_at(items.len(), 256)?;
            let last = items.last().map(|item| &item.value);
            let is_after_list = matches!(last, Some(Some(Value::Vector(..) | Value::List(_))));
            let is_row = open.is_none() && !self.is_flat;
            let (gap, separators) = self.gap(open.is_none() && !items.is_empty(), |gap| {
                is_row && !(is_after_list && gap == Gap::BareComma)
            });
            let (token, is_first) = (self.tokens.now, items.is_empty());
            let is_text = token.kind == Name && !is_call(&self.tokens)
                || is_row
                    && token.kind == Quoted
                    && matches!(self.unquoted(token), Ok(Value::Word(_)));
            let is_over =
                is_text || token.text == "." && matches!(self.tokens.peek().kind, Newline | End);
            if [Close, End, Newline].contains(&token.kind)
                || is_row && is_over && !is_first && (gap != Gap::None || is_after_list)
            {
                break;
            }
            let is_missing = separators > usize::from(!is_first);
            ensure!(
                !is_missing,
                Input,
                "a number is missing in {}",
                quoted(self.tokens.since(opening))
            );
            let is_joined = gap == Gap::None
                && matches!(last, Some(Some(Value::Number(_))))
                && token.kind != Dots;
            let is_operator = token.kind == Symbol
                && (!token.is_sign()
                    || gap == Gap::Blank && self.tokens.peek().gap.contains(is_blank));
            if is_joined || is_operator && gap <= Gap::Blank {
                return Err(stray(&self.tokens, if is_first { token } else { previous }));
            }
            let has_keyword = are_arguments && token.kind == Name && self.tokens.peek().text == "=";
            let keyword =
                has_keyword.then(|| [self.tokens.advance(), self.tokens.advance()][0].text);
            let value =
                if token.kind == Dots { self.tokens.next().and(None) } else { Some(self.term()?) };
            let text = self.tokens.since(token);
            previous = token;
            if let Some(keyword) = keyword {
                if !is_datum(keyword, value.as_ref(), text)? {
                    continue;
                }
                self.names.push(keyword);
            }
            match value {
                Some(Value::Word(_)) if !(are_arguments || is_row && is_first) => {
                    return Err(stray(&self.tokens, token));
                }
                value => items.push(Item { gap, text, value }),
            }
        }
        self.depth -= 1;
        let close = if open.is_some() || self.tokens.now.kind == Close {
            self.tokens.advance().text
        } else {
            ""
        };
        let shape = |bracket: &str| {
            ["()", "[]", "{}", "⟨⟩"]
                .iter()
                .position(|pair| bracket.len() < 4 && bracket.contains(|c| pair.contains(c)))
        };
        ensure!(
            open.is_some() != close.is_empty()
                && open.is_none_or(|open| shape(open.text) == shape(close)),
            Input,
            "{} is no list, and not a number: its brackets do not match, so it may be cut short",
            quoted(self.tokens.since(opening))
        );
        Ok(items)
    }

    /// Takes what stands between two items, and counts its separators. `stops` says if a line's end does.
    fn gap(&mut self, is_bare: bool, stops: impl Fn(Gap) -> bool) -> (Gap, usize) {
        let (mut gap, mut count) = (Gap::None, 0);
        loop {
            let token = self.tokens.now;
            // MATLAB's dots go on in the next line.
            let goes_on =
                token.kind == Dots && gap == Gap::Semicolon && self.tokens.peek().kind == Newline;
            let next = match token.kind {
                Newline if !stops(gap) => Gap::Line,
                Comma if token.text == "," && token.gap.is_empty() => Gap::BareComma,
                Comma => Gap::Comma,
                Semicolon => Gap::Semicolon,
                _ if goes_on => Gap::Line,
                _ => {
                    let tabs = if is_bare && gap == Gap::None {
                        token.gap.matches('\t').count()
                    } else {
                        0
                    };
                    return match gap {
                        Gap::None if tabs > 0 && self.tokens.last.kind != Newline => {
                            (Gap::Tab, tabs)
                        }
                        Gap::None if !token.gap.is_empty() => (Gap::Blank, 0),
                        Gap::BareComma
                            if !token.gap.is_empty() || self.tokens.last.kind == Newline =>
                        {
                            (Gap::Comma, count)
                        }
                        _ => (gap, count),
                    };
                }
            };
            (gap, count) =
                (if next > gap { next } else { gap }, count + usize::from(next > Gap::Line));
            self.tokens.advance();
        }
    }

    /// A vector, a matrix whose rows end at `;` or with the line, or a list of lists.
    pub(crate) fn assemble(&mut self, items: Vec<Item<Value>>, open: Token) -> Result<Value> {
        let is_bare = items.first().is_some_and(|item| item.text.as_ptr() == open.text.as_ptr());
        let is_wordy = |item: &Item<Value>| {
            !self.is_flat && item.text.contains(" //")
                || separator(&items) == Gap::Blank && item.text.contains(" /")
        };
        if let Some(item) = items
            .iter()
            .find(|item| is_bare && matches!(item.value, Some(Value::Number(_))) && is_wordy(item))
        {
            bail!(
                Input,
                "{} may be a fraction, or hold a comment or the end of a row; write a fraction as 3/2, and a comment after #",
                quoted(item.text)
            );
        }
        let (source, mut lists, mut cells) = (self.tokens.since(open), Vec::new(), Vec::new());
        for Item { gap, text, value } in items {
            match value {
                Some(Value::Word(_)) => bail!(Input, "{} is not a number", quoted(text)),
                Some(Value::Number(x)) => cells.push(Item { gap, text, value: Some(x) }),
                Some(list) => lists.push(list),
                None => cells.push(Item { gap, text, value: None }),
            }
        }
        let is_mixed = !lists.iter().map(std::mem::discriminant).all_equal();
        ensure!(
            !is_mixed,
            Input,
            "{} holds both vectors and lists of them; write one list of vectors",
            quoted(source)
        );
        match &cells[..] {
            [] => return Ok(Value::List(lists)),
            [cell, ..] if !lists.is_empty() && cell.value.is_none() => {
                bail!(Input, "the list has dots in place of some entries; print it in full")
            }
            [cell, ..] if !lists.is_empty() => bail!(
                Input,
                "the number {} stands beside a list, so it may be an index, a result or a scale factor; remove it, or name the columns in a header",
                quoted(cell.text)
            ),
            [cell] => {
                let is_pair = cell.text.starts_with('"') && cell.text.contains(',');
                ensure!(
                    !is_pair,
                    Input,
                    "{source} is ambiguous: it may be a decimal or a pair; write `3/2` or `(1, 5)`"
                );
            }
            _ => {}
        }
        // Outside square brackets, `(1,5; 2)` is two numbers. Within others, numpy wraps a long row.
        let has_rows = open.text == "["
            || !is_bare
                && cells[1..].iter().any(|cell| [Gap::Blank, Gap::Comma].contains(&cell.gap));
        let is_inner =
            self.depth > 1 && self.tokens.text[..open.start].trim_end().ends_with([']', '[']);
        let ends_row =
            |gap| gap == Gap::Semicolon || gap == Gap::Line && open.text == "[" && !is_inner;
        let rows = cells.chunk_by(|_, next| !has_rows || !ends_row(next.gap)).collect_vec();
        let is_wrapped = self.is_flat && !rows.iter().map(|row| row.len()).all_equal();
        if rows.len() == 1 || rows.len() == cells.len() || is_wrapped {
            self.pairs += usize::from(may_be_pairs(&cells));
            return Ok(Value::Vector(open.line, numbers(&cells, source, self.has_ranges)?));
        }
        let (mut line, mut counted) = (open.line, 0);
        let place = |text: &str| text.as_ptr().addr() - source.as_ptr().addr();
        let vector = |row: &[Item<Rational>]| {
            let (start, last) = (place(row[0].text), row[row.len() - 1].text);
            line += source[std::mem::replace(&mut counted, start)..start].matches('\n').count();
            Ok(Value::Vector(
                line,
                numbers(row, &source[start..place(last) + last.len()], self.has_ranges)?,
            ))
        };
        rows.into_iter().map(vector).collect::<Result<_>>().map(Value::List)
    }
}

/// Whether quotes hold a number or a list, and not a name.
pub(crate) fn is_data(token: Token) -> bool {
    let parser = Parser { has_ranges: true, ..Parser::new(Tokens::new("")) };
    !matches!(parser.unquoted(token), Ok(Value::Word(_)))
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
    vector(text, true)
}

pub fn vector(text: &str, has_ranges: bool) -> Result<Vec<Rational>> {
    let mut tokens = Tokens::new(text.trim());
    if tokens.now.kind == Name && tokens.peek().text == "=" {
        let name = tokens.advance().text;
        tokens.advance();
        let is_like_key = tokens.now.gap.is_empty() && !tokens.peek().gap.is_empty();
        ensure!(
            tokens.now.kind != Number || !may_name_number(name, is_like_key),
            Input,
            "{} may name only the first number; leave it out, or write the list as in `v = (2, 3, 7)`",
            quoted(name)
        );
    }
    let mut value = Parser { is_flat: true, has_ranges, ..Parser::new(tokens) }.whole()?;
    loop {
        value = match value {
            Value::Vector(_, numbers) => return Ok(numbers),
            Value::List(mut list) if list.len() == 1 => list.remove(0),
            Value::List(list) if list.is_empty() => bail!(Input, "the list is empty"),
            _ => bail!(Input, "{} holds several vectors, where one is expected", quoted(text)),
        }
    }
}
