//! The one grammar of literals: lists, matrices and calls, as programs and papers write them.
//!
//! Each token must fit a rule, and a rule takes a number only as a datum, or gives it a role. A call or
//! an operator that is not known here is an error, since it may change what the numbers mean.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use itertools::Itertools;

use super::number::{check_undamaged, number};
use super::row::{Gap, Item, numbers};
use super::tokens::{Kind, Token, Tokens, closer};
use super::words::{is_among, simplified};

/// These only wrap a list of numbers or of vectors.
const WRAPPERS: &str = "array asarray c conv convexhull convexhullmesh immutablematrix latticepolytope \
    list m matrix n point pointd polygon polyhedron polytope print rbind rows tensor tolist tuple vector \
    vertices verticeslist";
const TRANSPOSES: &str =
    "columnmatrix columns intercal mathrmt mathsft permutedims t top transpose";
/// These make one number, or stand for the type of all.
const INTEGERS: &str = "bigint fmpz int integer integers long mpz uint zz zzringelem";
const FRACTIONS: &str = "fmpq fraction mpq qq qqfieldelem rational rationals";
const OTHER_TYPES: &str = "aa any big decimal double float object rdf real rr s";
/// Keywords of a call that change no number.
const SETTINGS: &str = "backend basering copy device dtype immutable sparse";
/// Deeper than any list of polytopes goes.
const MAX_DEPTH: usize = 16;

#[derive(Clone)]
pub enum Value {
    Number(Rational),
    /// With its line.
    Vector(usize, Vec<Rational>),
    /// Of vectors, or of further lists.
    List(Vec<Value>),
    /// A variable, a type or a string.
    Word(String),
}

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    /// Where the last token ended.
    end: usize,
    depth: usize,
    /// Whether dots in a row are a range.
    pub has_ranges: bool,
    /// Whether one vector is expected, so that nothing ends a row.
    pub(crate) is_flat: bool,
    /// Whether it has met what no table has: brackets within brackets, or over several lines.
    pub(crate) is_code: bool,
    /// Those of variables, keywords and calls.
    pub names: Vec<&'a str>,
    /// The lines of the numbers that are no data, and what those are.
    pub roles: Vec<(usize, &'static str)>,
    pub budget: Budget,
}

/// `int` for `np.int64`, `rational` for `Rational{Int64}`, and `conv` for `\operatorname{conv}`.
fn stem(name: &str) -> String {
    let mut parts = name.split('{');
    let name = if name.starts_with('\\') { parts.next_back() } else { parts.next() };
    let last = name.and_then(|name| name.rsplit('.').next()).unwrap_or_default();
    simplified(last).replace(|c: char| c.is_ascii_digit(), "")
}

fn is_type(name: &str) -> bool {
    [INTEGERS, FRACTIONS, OTHER_TYPES].iter().any(|list| is_among(&stem(name), list))
}

fn arithmetic(text: &str) -> Error {
    let advice = "covrad does no arithmetic on what it reads, so write the result in its place";
    Error::Input(format!("{} holds a scale factor or another operation; {advice}", quoted(text)))
}

fn transposed(value: Value, text: &str) -> Result<Value> {
    let rows = match value {
        Value::Vector(..) => return Ok(value),
        // As in `\left(\begin{array}`.
        Value::List(mut rows) if matches!(rows[..], [Value::List(_)]) => {
            return transposed(rows.remove(0), text);
        }
        Value::List(rows) => rows,
        _ => return Err(arithmetic(text)),
    };
    let row = |row| if let Value::Vector(line, row) = row { Some((line, row)) } else { None };
    let rows = rows.into_iter().map(row).collect::<Option<Vec<_>>>();
    let Some(rows) = rows.filter(|rows| rows.iter().map(|row| row.1.len()).all_equal()) else {
        bail!(Input, "{} transposes something that is no matrix", quoted(text))
    };
    let column =
        |k| Value::Vector(rows[0].0, rows.iter().map(|row| Rational::clone(&row.1[k])).collect());
    Ok(Value::List((0..rows.first().map_or(0, |row| row.1.len())).map(column).collect()))
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let (tokens, names, roles) = (Tokens::new(text), Vec::new(), Vec::new());
        let budget = Budget::UNLIMITED;
        Self {
            tokens,
            end: 0,
            depth: 0,
            has_ranges: false,
            is_flat: false,
            is_code: false,
            names,
            roles,
            budget,
        }
    }

    pub fn advance(&mut self) -> Token<'a> {
        self.end = self.tokens.now.end();
        self.tokens.advance()
    }

    /// The line of the last token that was taken.
    pub fn line(&self) -> usize {
        covrad_files::text::lines(&self.tokens.text[..self.end]).count().max(1)
    }

    fn take(&mut self, symbols: &[&str]) -> bool {
        symbols.contains(&self.tokens.now.text).then(|| self.advance()).is_some()
    }

    /// The text from this token to the last that was taken.
    fn since(&self, first: Token) -> &'a str {
        &self.tokens.text[first.start..self.end.max(first.end())]
    }

    /// Takes `V =`, `const V :=` or `polytope 3:`, if such stands here, and returns its last name.
    pub fn label(&mut self) -> Option<&'a str> {
        let (mut ahead, mut words) = (self.tokens.clone(), Vec::new());
        while [Kind::Name, Kind::Number].contains(&ahead.now.kind) && words.len() < 8 {
            words.push(ahead.advance());
            let index = words.iter().find(|word| word.kind == Kind::Number);
            if ahead.now.text == ":" && self.depth == 0 && !self.is_flat {
                self.roles.extend(index.map(|index| (index.line, "an index")));
            } else if index.is_some() || !["=", ":=", "<-", "=>"].contains(&ahead.now.text) {
                continue;
            }
            self.names.extend(words.iter().map(|word| word.text));
            ahead.advance();
            while ahead.now.kind == Kind::Newline {
                ahead.advance();
            }
            self.tokens = ahead;
            return words.last().map(|word| word.text);
        }
        None
    }

    /// A number with its sign and denominator, or any other value.
    pub fn term(&mut self) -> Result<Value> {
        let first = self.tokens.now;
        let mut value = self.signed()?;
        if self.take(&["/", "//", "⁄", "∕"]) {
            let (Value::Number(top), Value::Number(bottom)) = (value, self.signed()?) else {
                return Err(arithmetic(self.since(first)));
            };
            ensure!(bottom != 0, Input, "{} has a zero denominator", quoted(self.since(first)));
            value = Value::Number(top / bottom);
        }
        if self.take(&["*", "×", "·", "@", r"\cdot", r"\times"]) {
            self.is_code |= self.tokens.now.kind != Kind::Newline
                || self.tokens.clone().take(3).any(|token| token.kind == Kind::Open);
            return Err(arithmetic(self.since(first)));
        }
        Ok(value)
    }

    fn signed(&mut self) -> Result<Value> {
        let (first, is_negative) = (self.tokens.now, self.take(&["-", "−", "–", "﹣", "－"]));
        let has_sign = is_negative || self.take(&["+"]);
        match self.factor()? {
            Value::Number(x) => Ok(Value::Number(if is_negative { -x } else { x })),
            _ if has_sign => Err(arithmetic(self.since(first))),
            other => Ok(other),
        }
    }

    fn factor(&mut self) -> Result<Value> {
        let (first, next) = (self.advance(), self.tokens.now);
        let is_call =
            next.kind == Kind::Open && (!next.is_spaced || is_among(&stem(first.text), WRAPPERS));
        let mut value = match first.kind {
            Kind::Number => Value::Number(match first.text.parse::<i64>() {
                Ok(small) => small.into(),
                Err(_) => number(first.text, false)?,
            }),
            Kind::Quoted if self.depth < MAX_DEPTH => {
                let inside = &first.text[1..first.text.len() - 1];
                let mut inner = Self {
                    depth: self.depth + 1,
                    has_ranges: self.has_ranges,
                    ..Self::new(inside)
                };
                match inner.rest() {
                    Ok(Value::Vector(_, mut row)) if row.len() == 1 => Value::Number(row.remove(0)),
                    Ok(Value::Vector(_, row)) if !row.is_empty() => Value::Vector(first.line, row),
                    _ => Value::Word(inside.into()),
                }
            }
            Kind::Open => self.items(Some(first)).and_then(|items| self.assemble(items, first))?,
            Kind::Name if is_call => self.call(first)?,
            Kind::Name => Value::Word(first.text.into()),
            _ => return Err(self.stray(first)),
        };
        loop {
            let operator = self.tokens.now;
            let is_method = operator.text == "."
                && self.tokens.clone().nth(1).is_some_and(|t| t.kind == Kind::Name);
            if !is_method && !operator.text.starts_with(['^', '\'', '~']) && operator.text != ".'"
                || operator.kind != Kind::Symbol
            {
                return Ok(value);
            }
            self.advance();
            let names = if is_method { self.advance().text } else { operator.text };
            let is_plain = !(is_method && self.take(&["("])) || self.take(&[")"]);
            for name in names.split('.').filter(|name| !name.is_empty()) {
                if is_plain && (["'", "~"].contains(&name) || is_among(name, TRANSPOSES)) {
                    self.names.push("T");
                    value = transposed(value, self.since(first))?;
                } else if !is_plain || !is_method || !is_among(name, WRAPPERS) {
                    bail!(
                        Input,
                        "{} may change what the numbers mean, and is not carried out; write its result in its place",
                        quoted(self.since(operator))
                    );
                }
            }
        }
    }

    /// The error for a token that fits no rule. It shows the whole word around it.
    pub(crate) fn stray(&self, token: Token) -> Error {
        let is_edge = |c: char| c.is_whitespace() || ",;()[]{}".contains(c);
        let (before, after) = self.tokens.text.split_at(token.start);
        let word = [before.rsplit(is_edge).next(), after.split(is_edge).next()]
            .map(Option::unwrap_or_default)
            .concat();
        let error = Error::Input(match token.kind {
            Kind::End | Kind::Newline => "a number is missing at the end".into(),
            Kind::Dots => "the list has dots in place of some entries; print it in full".into(),
            _ => format!(
                "{} is not a number",
                quoted(if word.is_empty() { token.text } else { &word })
            ),
        });
        check_undamaged(&word).err().unwrap_or(error)
    }

    /// All that is left of the text, as one list.
    pub(crate) fn rest(&mut self) -> Result<Value> {
        let first = self.tokens.now;
        self.items(None).and_then(|items| self.assemble(items, first))
    }

    /// Up to the bracket that closes this one, or else to the end.
    fn items(&mut self, open: Option<Token>) -> Result<Vec<Item<'a, Value>>> {
        self.depth += 1;
        ensure!(
            self.depth <= MAX_DEPTH,
            Input,
            "the brackets are nested more than {MAX_DEPTH} deep"
        );
        let (mut items, mut gap, opening) =
            (Vec::<Item<_>>::new(), Gap::None, open.unwrap_or(self.tokens.now));
        while ![Kind::Close, Kind::End].contains(&self.tokens.now.kind) {
            self.budget.check_at(items.len(), 256)?;
            let token = self.tokens.now;
            self.is_code |= self.depth > 1 || matches!(token.kind, Kind::Newline | Kind::Semicolon);
            if let Kind::Comma | Kind::Semicolon | Kind::Newline = token.kind {
                self.advance();
                let is_bare = token.text == "," && !token.is_spaced && !self.tokens.now.is_spaced;
                let is_missing =
                    token.kind != Kind::Newline && (gap > Gap::Line || items.is_empty());
                ensure!(
                    !is_missing,
                    Input,
                    "a number is missing in {}",
                    quoted(self.since(opening))
                );
                gap = match token.kind {
                    Kind::Newline if gap > Gap::Line => gap,
                    Kind::Newline => Gap::Line,
                    Kind::Comma if is_bare => Gap::BareComma,
                    Kind::Comma => Gap::Comma,
                    _ => Gap::Semicolon,
                };
                continue;
            }
            let is_after_number =
                matches!(items.last(), Some(Item { value: Some(Value::Number(_)), .. }));
            if gap == Gap::None && is_after_number && token.kind != Kind::Dots {
                // `1 -2` is two numbers, but `1-2` and `1 - 2` are a difference.
                let is_operator = token.kind == Kind::Symbol
                    && self.tokens.clone().nth(1).is_some_and(|next| next.is_spaced);
                match (token.is_spaced, is_operator) {
                    (false, _) if token.kind != Kind::Open => return Err(self.stray(token)),
                    (_, true) => {
                        return Err(arithmetic(&self.tokens.text[opening.start..token.end()]));
                    }
                    _ => {}
                }
            }
            if gap == Gap::None && token.is_spaced {
                gap = Gap::Blank;
            }
            let keyword = (token.kind == Kind::Name).then(|| self.label()).flatten();
            let value = if token.kind == Kind::Dots {
                self.advance();
                None
            } else {
                Some(self.term()?)
            };
            match (keyword, value) {
                // MATLAB goes on in the next line.
                (_, None) if gap == Gap::Semicolon && self.tokens.now.kind == Kind::Newline => {
                    continue;
                }
                (Some(keyword), Some(Value::Word(_))) if is_among(keyword, SETTINGS) => {}
                // As in `rays=[]`, which says nothing about the rows.
                (Some(_), Some(Value::List(list))) if list.is_empty() => drop(self.names.pop()),
                (Some(_), Some(Value::Number(_))) if open.is_some() => {
                    bail!(
                        Input,
                        "{} may change what the other numbers mean, and is not read",
                        quoted(self.since(token))
                    )
                }
                (_, value) => items.push(Item { gap, text: self.since(token), value }),
            }
            gap = Gap::None;
        }
        let close = self.advance();
        let wanted = open.and_then(|open| {
            closer(open.text.chars().last()?).filter(|_| open.text.chars().count() <= 2)
        });
        ensure!(
            open.is_some() == (close.kind == Kind::Close)
                && wanted.is_none_or(|c| close.text.ends_with(c)),
            Input,
            "{} is no list, and not a number: its brackets do not match, so it may be cut short",
            quoted(self.since(opening))
        );
        self.depth -= 1;
        Ok(items)
    }

    /// A vector, a matrix whose rows end at `;` or with the line, or a list of lists.
    fn assemble(&self, items: Vec<Item<Value>>, open: Token) -> Result<Value> {
        let (source, mut lists, mut cells) = (self.since(open), Vec::new(), Vec::new());
        for Item { gap, text, value } in items {
            match value {
                Some(Value::Word(_)) => {
                    return Err(check_undamaged(text).err().unwrap_or_else(|| {
                        Error::Input(format!("{} is not a number", quoted(text)))
                    }));
                }
                Some(Value::Number(x)) => cells.push(Item { gap, text, value: Some(x) }),
                Some(list) => lists.push(list),
                None => cells.push(Item { gap, text, value: None }),
            }
        }
        match cells.first() {
            None => return Ok(Value::List(lists)),
            Some(cell) if !lists.is_empty() && cell.value.is_none() => {
                return Err(self.stray(Token { kind: Kind::Dots, ..open }));
            }
            Some(cell) if !lists.is_empty() => bail!(
                Input,
                "the number {} stands beside a list, so it may be an index or a scale factor",
                quoted(cell.text)
            ),
            Some(_) => {}
        }
        // Outside square brackets, `(1,5; 2,5)` is two decimals. Within others, numpy wraps a long row.
        let has_rows = open.text == "["
            || cells[1..].iter().any(|cell| [Gap::Blank, Gap::Comma].contains(&cell.gap));
        let is_inner =
            self.tokens.text[..open.start].trim_end().ends_with([']', '[']) && self.depth > 0;
        let ends_row =
            |gap| gap == Gap::Semicolon || (gap == Gap::Line && open.text == "[" && !is_inner);
        let rows = cells
            .chunk_by(|_, next| self.is_flat || !has_rows || !ends_row(next.gap))
            .collect_vec();
        if rows.len() == 1 || rows.len() == cells.len() {
            return Ok(Value::Vector(open.line, numbers(&cells, source, self.has_ranges)?));
        }
        let (mut line, mut counted) = (open.line, 0);
        let vector = |row: &[Item<Rational>]| {
            let [start, last] = [row[0].text, row[row.len() - 1].text]
                .map(|text| text.as_ptr().addr() - source.as_ptr().addr());
            line += source[std::mem::replace(&mut counted, start)..start].matches('\n').count();
            Ok(Value::Vector(
                line,
                numbers(
                    row,
                    &source[start..last + row[row.len() - 1].text.len()],
                    self.has_ranges,
                )?,
            ))
        };
        rows.into_iter().map(vector).collect::<Result<_>>().map(Value::List)
    }

    fn call(&mut self, name: Token<'a>) -> Result<Value> {
        let (stem, open, had_ranges) = (stem(name.text), self.advance(), self.has_ranges);
        // numpy's dots stand for what it has left out.
        self.has_ranges &= !stem.ends_with("array");
        let mut items = self.items(Some(open))?;
        let (text, is_julia) = (self.since(name), open.text == "[" && name.text != "Rational");
        // A geometer names a point as in `A(0, 1)`.
        let is_number = |item: &Item<Value>| matches!(item.value, Some(Value::Number(_)));
        if stem.len() == 1
            && name.text.starts_with(char::is_uppercase)
            && items.len() > 1
            && items.iter().all(is_number)
        {
            self.has_ranges = had_ranges;
            return self.assemble(items, open);
        }
        if is_type(name.text) && !is_julia {
            let values = items.into_iter().map(|item| item.value).collect_vec();
            return match &values[..] {
                [] => Ok(Value::Word(name.text.into())),
                [Some(Value::Number(x))] if x.is_integer() || !is_among(&stem, INTEGERS) => {
                    Ok(Value::Number(x.clone()))
                }
                [Some(Value::Number(top)), Some(Value::Number(bottom))]
                    if *bottom != 0 && is_among(&stem, FRACTIONS) =>
                {
                    Ok(Value::Number(top / bottom))
                }
                _ => bail!(Input, "{} is not a number", quoted(text)),
            };
        }
        ensure!(
            is_type(name.text) || is_among(&stem, WRAPPERS) || is_among(&stem, TRANSPOSES),
            Input,
            "the call {} may change what the numbers mean, and is not carried out; write its result in its place",
            quoted(name.text)
        );
        self.names.push(name.text);
        items.retain(|item| match &item.value {
            Some(Value::Word(word)) => !is_type(word) || word.len() == 1,
            Some(Value::List(list)) => !list.is_empty(),
            _ => true,
        });
        let size = |item: &Item<Value>| match &item.value {
            Some(Value::Number(size)) if size.is_integer() => {
                usize::try_from(size.numer().to_i64()?).ok()
            }
            _ => None,
        };
        let keyword =
            items.iter().rfind(|item| Tokens::new(item.text).nth(1).is_some_and(|t| t.text == "="));
        let value = match &items[..] {
            [Item { value: Some(Value::Vector(..) | Value::List(_) | Value::Word(_)), .. }] => {
                items.remove(0).value.expect("it is there")
            }
            [rows, columns, Item { value: Some(Value::Vector(line, entries)), .. }]
                if stem == "matrix"
                    && let (Some(rows), Some(columns @ 1..)) = (size(rows), size(columns)) =>
            {
                ensure!(
                    rows.checked_mul(columns) == Some(entries.len()),
                    Input,
                    "{} does not have the size that it states",
                    quoted(text)
                );
                self.roles.push((open.line, "a size"));
                Value::List(
                    entries.chunks(columns).map(|row| Value::Vector(*line, row.to_vec())).collect(),
                )
            }
            [_, _, ..] if let Some(item) = keyword => {
                bail!(
                    Input,
                    "{} stands beside another argument, and only one list is read",
                    quoted(item.text)
                )
            }
            _ => self.assemble(items, open)?,
        };
        self.has_ranges = had_ranges;
        if !is_among(&stem, TRANSPOSES) {
            return Ok(value);
        }
        self.names.push("T");
        transposed(value, text)
    }
}
