//! The calls, methods and types that a literal may have. Each is carried out, or changes no number.

use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::{Integer, Rational, frac};
use itertools::Itertools;

use super::literal::{Parser, Value};
use super::tokens::Kind::*;
use super::tokens::{Token, Tokens};
use super::words::is_among;

/// These only wrap a list of numbers or of vectors.
const WRAPPERS: &str = "array asarray c conv convexhull convexhullmesh latticepolytope list matrix point point2d point3d \
    polygon polyhedron polytope print rbind tensor tuple vector";
/// These may also follow it.
const METHODS: &str = "rows tolist vertices verticeslist";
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
pub(crate) fn stem(name: &str) -> String {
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

pub(crate) fn is_known(name: &str) -> bool {
    is_type(name) || [WRAPPERS, METHODS, TRANSPOSES].iter().any(|list| is_one_of(name, list))
}

/// Whether a call that is known here begins at this token.
pub(crate) fn is_call(tokens: &Tokens) -> bool {
    let (name, next) = (tokens.now.text, || tokens.peek());
    tokens.now.kind == Name
        && next().kind == Open
        && is_known(name)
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

impl<'a> Parser<'a> {
    /// Whether an argument holds data. Fails at a keyword that is not obeyed.
    pub(crate) fn is_datum(
        &mut self,
        keyword: Option<&'a str>,
        value: &Option<Value>,
        text: &str,
    ) -> Result<bool> {
        let Some(keyword) = keyword else { return Ok(true) };
        match value {
            Some(Value::Word(_)) if SETTINGS.contains(&keyword) => return Ok(false),
            // As in `rays=[]`, which says nothing.
            Some(Value::List(list)) if list.is_empty() => return Ok(false),
            _ => self.names.push(keyword),
        }
        ensure!(
            KEYWORDS.contains(&keyword)
                && (keyword != "dtype"
                    || matches!(value, Some(Value::Word(kind)) if is_type(kind))),
            Input,
            "{} may change what the numbers mean, and is not carried out; write the vertices themselves",
            quoted(text)
        );
        Ok(true)
    }

    /// Takes the methods and transpositions after a value.
    pub(crate) fn suffixes(&mut self, mut value: Value, first: Token) -> Result<Value> {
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
                let is_kept = is_method && is_among(name, METHODS);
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

    pub(crate) fn call(&mut self, name: Token<'a>) -> Result<Value> {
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
        if let Some(kind) = types
            .iter()
            .find(|kind| !value.all(&|x| holds(kind, x)) || is_word && !holds(kind, &frac(1, 2)))
        {
            bail!(
                Input,
                "the type {} may change a number of {shown}; write the numbers that you mean, and no type",
                quoted(kind)
            );
        }
        if is_among(&stem, TRANSPOSES) { self.transposed(value, name) } else { Ok(value) }
    }
}
