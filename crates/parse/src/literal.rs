//! The grammar of literals: lists, matrices, and the calls that only wrap them.

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::{Integer, Rational};
use covrad_files::text::is_blank;
use itertools::Itertools;

use super::lines::has_digit;
use super::number::{check_undamaged, is_meant_as_number, number};
use super::separators::{Gap, Item, numbers, separator};
use super::tokens::Kind::*;
use super::tokens::{Token, Tokens};
use super::words::is_among;

/// These only wrap a list of numbers or of vectors. The last ones also follow it, as methods.
const WRAPPERS: &str = "array asarray c conv convexhull convexhullmesh latticepolytope list matrix point point2d point3d \
    polygon polyhedron polytope print rbind tensor tuple vector rows tolist vertices verticeslist";
const TRANSPOSES: &str =
    "columnmatrix columns intercal mathrmt mathsft permutedims t top transpose";
/// These make one number, or stand for the type of all.
const INTEGERS: &str = "bigint fmpz int integer integers long mpz uint zz zzringelem";
const FRACTIONS: &str = "fmpq fraction mpq qq qqfieldelem rational rationals";
const OTHER_TYPES: &str = "aa any big decimal double float object rdf real rr s";
const BITS: [&str; 5] = ["8", "16", "32", "64", "128"];
/// Keywords of a call that change no number.
const SETTINGS: [&str; 5] = ["backend", "copy", "device", "immutable", "sparse"];
const KEYWORDS: [&str; 6] = ["base_ring", "data", "dtype", "ieqs", "points", "vertices"];
/// Deeper than any list of polytopes goes.
const MAX_DEPTH: usize = 16;

pub enum Value {
    Number(Rational),
    /// With its line.
    Vector(usize, Vec<Rational>),
    /// Of vectors, or of further lists.
    List(Vec<Value>),
    /// A variable, a type or a string.
    Word(String),
}

impl Value {
    fn all(&self, test: &dyn Fn(&Rational) -> bool) -> bool {
        match self {
            Self::Number(x) => test(x),
            Self::Vector(_, row) => row.iter().all(test),
            Self::List(list) => list.iter().all(|value| value.all(test)),
            Self::Word(_) => true,
        }
    }

    fn transposed(self) -> Option<Self> {
        let Self::List(mut rows) = self else {
            return matches!(self, Self::Vector(..)).then_some(self);
        };
        // As in `\left(\begin{array}`.
        if let [Self::List(_)] = rows[..] {
            return rows.remove(0).transposed();
        }
        let row = |row| if let Self::Vector(line, row) = row { Some((line, row)) } else { None };
        let rows = rows.into_iter().map(row).collect::<Option<Vec<_>>>()?;
        let width = rows.iter().map(|row| row.1.len()).all_equal_value().ok()?;
        let column = |k| {
            Self::Vector(rows[0].0, rows.iter().map(|row| Rational::clone(&row.1[k])).collect())
        };
        Some(Self::List((0..width).map(column).collect()))
    }
}

/// `int64` for `np.int64`, `rational` for `Rational{Int64}`, and `conv` for `\operatorname{conv}`.
fn stem(name: &str) -> String {
    let mut parts = name.split('{');
    let name = if name.starts_with('\\') { parts.next_back() } else { parts.next() };
    let last = name.and_then(|name| name.rsplit('.').next()).unwrap_or_default();
    last.to_lowercase().replace(['_', '}', '\\'], "")
}

fn is_one_of(name: &str, list: &str) -> bool {
    let stem = stem(name);
    list.split(' ').any(|known| {
        stem.strip_prefix(known).is_some_and(|bits| {
            bits.is_empty() || ["int", "uint", "float"].contains(&known) && BITS.contains(&bits)
        })
    })
}

fn is_type(name: &str) -> bool {
    [INTEGERS, FRACTIONS, OTHER_TYPES].iter().any(|list| is_one_of(name, list))
}

/// Whether a call that is known here begins at this token.
pub fn is_call(tokens: &Tokens) -> bool {
    let (name, next) = (tokens.now.text, || tokens.peek());
    let is_known =
        || is_type(name) || [WRAPPERS, TRANSPOSES].iter().any(|list| is_one_of(name, list));
    tokens.now.kind == Name
        && next().kind == Open
        && is_known()
        && (next().gap.is_empty() || stem(name) == "conv")
}

/// Whether the type keeps the number as it is written.
fn holds(kind: &str, x: &Rational) -> bool {
    let (stem, bits) = (
        stem(kind),
        [8, 16, 32, 64, 128].into_iter().rfind(|bits| kind.ends_with(&bits.to_string())),
    );
    let is_within = |bits: u32| x.abs() < Rational::from(Integer::from(2).pow(bits));
    match is_one_of(kind, INTEGERS) {
        true if stem.starts_with('u') => x.is_integer() && *x >= 0 && bits.is_none_or(is_within),
        true => x.is_integer() && bits.is_none_or(|bits| is_within(bits - 1)),
        false => bits.is_none_or(|bits| is_within(bits * 2 / 3)),
    }
}

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    depth: usize,
    /// Whether dots in a row are a range.
    pub(crate) has_ranges: bool,
    /// Whether one vector is expected, so that nothing ends a row.
    is_flat: bool,
    /// Those of variables and keywords, and `T` for a transposition.
    pub(crate) names: Vec<&'a str>,
    pub(crate) budget: Budget,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Tokens<'a>) -> Self {
        let (names, budget) = (Vec::new(), Budget::UNLIMITED);
        Self { tokens, depth: 0, has_ranges: false, is_flat: false, names, budget }
    }

    /// The error for the item that begins at this token, since the grammar has no rule for it.
    pub(crate) fn stray(&self, first: Token) -> Error {
        let (mut depth, here) = (0, self.tokens.last.start.max(first.start));
        let tokens = Tokens::at(self.tokens.text, first.start, 1).take(1000).take_while(|token| {
            depth += i32::from(token.kind == Open) - i32::from(token.kind == Close);
            token.start <= here
                || depth >= 0
                    && token.kind != Newline
                    && (depth > 0 || ![Comma, Semicolon].contains(&token.kind))
        });
        let tokens = tokens.collect_vec();
        let text = &self.tokens.text[first.start..tokens.last().map_or(first.start, Token::end)];
        let has = |words: &str| {
            tokens.iter().any(|token| {
                words.split(' ').any(|word| word == token.text || word == stem(token.text))
            })
        };
        let has_words = tokens
            .iter()
            .any(|t| t.kind == Name && !is_one_of(t.text, WRAPPERS) && !is_type(t.text));
        let cause = match () {
            () if text.trim().is_empty() => {
                return Error::Input("a number is missing at the end".into());
            }
            () if let Err(damage) =
                check_undamaged(text.split(is_blank).next().unwrap_or(text)) =>
            {
                return damage;
            }
            () if has(r"± ∓ \pm \mp") || text.contains("+/-") => {
                "has two signs; write a row for each, as in `2 0` above `-2 0`"
            }
            () if has(r"sqrt √ \sqrt pi π") => {
                "is not a rational number, and covrad computes only with those; write a fraction such as 17/12"
            }
            () if has("<= >= ≤ ≥ < >") => {
                "is an inequality, and not a row of numbers; write an .ine file, or Normaliz's `constraints`"
            }
            () if first.kind == Dots => "stands in place of some entries; print the list in full",
            () if first.kind == Number && has(":") => {
                "has a colon among its numbers, so some may be a label or a result; write a row as `2 3 7` or `A: 2 3 7`"
            }
            () if (has(r"* × · @ \cdot \times + - − // %")
                || text.contains(")/")
                || text.contains("]/"))
                && !has_words =>
            {
                "holds a scale factor or another operation; covrad does no arithmetic on what it reads, so write the result in its place"
            }
            () if matches!(tokens[..], [a, b, ..] if a.kind == Name && b.kind == Open && !is_call(&Tokens::new(text))) => {
                "is a call that may change what the numbers mean. covrad runs no code, so write its result in its place, as in `[[0, 0], [4, 1], [1, 3]]`"
            }
            () => {
                "is not a number. covrad reads rows such as `1 2 7` and lists such as `[[0, 0], [4, 1], [1, 3]]`, but no other code and no sentence; put # before a remark, and quotes around a name"
            }
        };
        Error::Input(format!("{} {cause}", quoted(text)))
    }

    /// A number with its sign and denominator, or any other value.
    pub fn term(&mut self) -> Result<Value> {
        let first = self.tokens.now;
        let value = self.signed(first)?;
        if !self.tokens.accept(&["/", "//", "⁄", "∕"]) {
            return Ok(value);
        }
        let (Value::Number(top), Value::Number(bottom)) = (value, self.signed(first)?) else {
            return Err(self.stray(first));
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
            _ => Err(self.stray(first)),
        }
    }

    fn factor(&mut self, first: Token) -> Result<Value> {
        let (is_call, token) = (is_call(&self.tokens), self.tokens.advance());
        let mut value = match token.kind {
            Number => Value::Number(
                token
                    .text
                    .parse::<i64>()
                    .map_or_else(|_| number(token.text, false), |x| Ok(x.into()))?,
            ),
            Quoted if self.depth < MAX_DEPTH => {
                let inside = &token.text[1..token.text.len() - 1];
                let (depth, has_ranges) = (self.depth + 1, self.has_ranges);
                let mut inner =
                    Self { depth, has_ranges, ..Self::new(Tokens::at(inside, 0, token.line)) };
                match inner.whole() {
                    _ if is_meant_as_number(inside) => Value::Number(number(inside, false)?),
                    Ok(value) if has_digit(inside) => value,
                    _ => Value::Word(inside.into()),
                }
            }
            Open => self.items(Some(token), false).and_then(|items| self.assemble(items, token))?,
            Name if is_call => self.call(token)?,
            Name if self.tokens.now.kind != Open => Value::Word(token.text.into()),
            _ => return Err(self.stray(first)),
        };
        loop {
            let operator = self.tokens.now;
            let is_method = operator.text == "." && self.tokens.peek().kind == Name;
            if operator.kind != Symbol
                || !is_method
                    && !operator.text.starts_with(['^', '\'', '~'])
                    && operator.text != ".'"
            {
                return Ok(value);
            }
            self.tokens.advance();
            let names = if is_method { self.tokens.advance().text } else { operator.text };
            let is_plain = !(is_method && self.tokens.accept(&["("])) || self.tokens.accept(&[")"]);
            for name in names.split('.').filter(|name| !name.is_empty()) {
                let shown = quoted(self.tokens.since(operator));
                let is_transposed = ["'", "~"].contains(&name) || is_among(name, TRANSPOSES);
                let is_kept =
                    is_method && is_among(name, &WRAPPERS[WRAPPERS.find("rows").unwrap_or(0)..]);
                ensure!(
                    is_plain && (is_transposed || is_kept),
                    Input,
                    "{shown} may change what the numbers mean, and is not carried out; write its result in its place"
                );
                value = if is_transposed { self.transposed(value, first)? } else { value };
            }
        }
    }

    fn transposed(&mut self, value: Value, first: Token) -> Result<Value> {
        self.names.push("T");
        let shown = quoted(self.tokens.since(first));
        value.transposed().ok_or_else(|| {
            Error::Input(format!("{shown} transposes something that is no matrix of numbers"))
        })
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
        if self.tokens.now.kind == End { Ok(value) } else { Err(self.stray(self.tokens.now)) }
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
                || token.kind == Quoted && !is_data(token);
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
                return Err(self.stray(if is_first { token } else { previous }));
            }
            let has_keyword = are_arguments && token.kind == Name && self.tokens.peek().text == "=";
            let keyword =
                has_keyword.then(|| [self.tokens.advance(), self.tokens.advance()][0].text);
            let value =
                if token.kind == Dots { self.tokens.next().and(None) } else { Some(self.term()?) };
            let text = self.tokens.since(token);
            previous = token;
            match (keyword, value) {
                (Some(keyword), Some(Value::Word(_))) if SETTINGS.contains(&keyword) => {}
                // As in `rays=[]`, which says nothing.
                (Some(_), Some(Value::List(list))) if list.is_empty() => {}
                (Some(keyword), _) if !KEYWORDS.contains(&keyword) => {
                    bail!(
                        Input,
                        "{} may change what the numbers mean, and is not carried out; write the vertices themselves",
                        quoted(text)
                    )
                }
                (_, Some(Value::Word(_))) if !are_arguments && !(is_row && is_first) => {
                    return Err(self.stray(token));
                }
                (_, value) => {
                    self.names.extend(keyword);
                    items.push(Item { gap, text, value });
                }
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
    pub(crate) fn assemble(&self, items: Vec<Item<Value>>, open: Token) -> Result<Value> {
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
        // Outside square brackets, `(1,5; 2,5)` is two decimals. Within others, numpy wraps a long row.
        let has_rows = open.text == "["
            || !is_bare
                && cells[1..].iter().any(|cell| [Gap::Blank, Gap::Comma].contains(&cell.gap));
        let is_inner =
            self.depth > 1 && self.tokens.text[..open.start].trim_end().ends_with([']', '[']);
        let ends_row =
            |gap| gap == Gap::Semicolon || gap == Gap::Line && open.text == "[" && !is_inner;
        let rows = cells
            .chunk_by(|_, next| self.is_flat || !has_rows || !ends_row(next.gap))
            .collect_vec();
        if rows.len() == 1 || rows.len() == cells.len() {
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

    fn call(&mut self, name: Token<'a>) -> Result<Value> {
        let (stem, open, had_ranges) = (stem(name.text), self.tokens.advance(), self.has_ranges);
        // numpy's dots stand for what it has left out.
        self.has_ranges &= !stem.ends_with("array");
        let (mut items, mut types) = (self.items(Some(open), true)?, Vec::new());
        let (shown, is_typed) = (quoted(self.tokens.since(name)), is_type(name.text));
        items.retain(|item| match &item.value {
            Some(Value::Word(word)) if is_type(word) && word.len() > 1 => {
                (types.push(word.clone()), false).1
            }
            _ => true,
        });
        types.extend(is_typed.then(|| name.text.to_owned()));
        let is_scalar = is_typed && (open.text != "[" || name.text == "Rational");
        let has_numbers = items.iter().all(|item| matches!(item.value, Some(Value::Number(_))));
        let value = match &items.iter().flat_map(|item| &item.value).collect_vec()[..] {
            // As in `QQ()` and `P.vertices()`.
            [] => {
                Value::Word(name.text.rsplit_once('.').map_or(name.text, |(owner, _)| owner).into())
            }
            [Value::Number(x)] if is_scalar && has_numbers => Value::Number(x.clone()),
            [Value::Number(p), Value::Number(q)]
                if is_scalar && has_numbers && *q != 0 && is_among(&stem, FRACTIONS) =>
            {
                Value::Number(p / q)
            }
            _ if is_scalar
                || has_numbers
                    && open.text != "["
                    && !is_among(&stem, "c point point2d point3d") =>
            {
                bail!(Input, "{shown} is not a number, nor a list of them")
            }
            [Value::Vector(..) | Value::List(_) | Value::Word(_)] if items.len() == 1 => {
                items.remove(0).value.expect("it is there")
            }
            [Value::Number(rows), Value::Number(width), Value::Vector(line, entries)]
                if stem == "matrix" && items.len() == 3 =>
            {
                let fits = |&k: &usize| {
                    *width == k as i64
                        && entries.len() % k == 0
                        && *rows == (entries.len() / k) as i64
                };
                let Some(width) = (1..=entries.len()).find(fits) else {
                    bail!(Input, "{shown} does not have the size that it states")
                };
                Value::List(
                    entries.chunks(width).map(|row| Value::Vector(*line, row.to_vec())).collect(),
                )
            }
            _ => self.assemble(items, open)?,
        };
        self.has_ranges = had_ranges;
        let is_word = matches!(value, Value::Word(_)) && !is_typed;
        if let Some(kind) = types.iter().find(|kind| {
            !value.all(&|x| holds(kind, x)) || is_word && !holds(kind, &covrad_exact::frac(1, 2))
        }) {
            bail!(
                Input,
                "the type {} may change a number of {shown}; write the numbers that you mean, and no type",
                quoted(kind)
            );
        }
        if is_among(&stem, TRANSPOSES) { self.transposed(value, name) } else { Ok(value) }
    }
}

/// Whether quotes hold a number or a list, and not a name.
pub(crate) fn is_data(token: Token) -> bool {
    let value = Parser { has_ranges: true, ..Parser::new(Tokens::at(token.text, 0, 1)) }.term();
    !matches!(value, Ok(Value::Word(_)))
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
        tokens.nth(1);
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
