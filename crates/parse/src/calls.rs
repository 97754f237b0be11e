//! The calls, methods and types that a literal may have. Each is carried out, or changes no number.

use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::{Integer, Rational, frac};
use itertools::Itertools;

use super::separators::Item;
use super::tokens::Kind::*;
use super::tokens::{Token, Tokens};
use super::value::Value;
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

/// The test whether the type keeps a number as it is written.
fn holds(kind: &str) -> impl Fn(&Rational) -> bool {
    let is_integer = is_one_of(kind, INTEGERS);
    let is_unsigned = is_integer && stem(kind).starts_with('u');
    let bits = BITS.into_iter().rfind(|bits| kind.ends_with(bits));
    let bound = bits.map(|bits| {
        let bits: u32 = bits.parse().expect("digits");
        let kept = if is_integer { bits - u32::from(!is_unsigned) } else { bits * 2 / 3 };
        Rational::from(Integer::from(2).pow(kept))
    });
    move |x| {
        (!is_integer || x.is_integer())
            && (!is_unsigned || *x >= 0)
            && bound.as_ref().is_none_or(|bound| x.abs() < *bound)
    }
}

/// Whether the argument of this keyword holds data. Fails if the keyword is not obeyed.
pub(crate) fn is_datum(keyword: &str, value: Option<&Value>, text: &str) -> Result<bool> {
    match value {
        Some(Value::Word(_)) if SETTINGS.contains(&keyword) => return Ok(false),
        // As in `rays=[]`, which says nothing.
        Some(Value::List(list)) if list.is_empty() => return Ok(false),
        _ => {}
    }
    ensure!(
        KEYWORDS.contains(&keyword)
            && (keyword != "dtype" || matches!(value, Some(Value::Word(kind)) if is_type(kind))),
        Input,
        "{} may change what the numbers mean, and is not carried out; write the vertices themselves",
        quoted(text)
    );
    Ok(true)
}

/// Takes the methods and transpositions after a value.
pub(crate) fn suffixes(
    tokens: &mut Tokens,
    names: &mut Vec<&str>,
    mut value: Value,
    first: Token,
) -> Result<Value> {
    loop {
        let operator = tokens.now;
        let is_method = operator.text == "." && tokens.peek().kind == Name;
        if operator.kind != Symbol
            || !is_method && !operator.text.starts_with(['^', '\'', '~']) && operator.text != ".'"
        {
            return Ok(value);
        }
        tokens.advance();
        let methods = if is_method { tokens.advance().text } else { operator.text };
        let is_plain = !(is_method && tokens.accept(&["("])) || tokens.accept(&[")"]);
        for name in methods.split('.').filter(|name| !name.is_empty()) {
            let shown = quoted(tokens.since(operator));
            let is_transposed = ["'", "~"].contains(&name) || is_among(name, TRANSPOSES);
            let is_kept = is_method && is_among(name, METHODS);
            ensure!(
                is_plain && (is_transposed || is_kept),
                Input,
                "{shown} may change what the numbers mean, and is not carried out; write its result in its place"
            );
            if is_transposed {
                value = transposed(value, tokens.since(first), names)?;
            }
        }
    }
}

fn transposed(value: Value, source: &str, names: &mut Vec<&str>) -> Result<Value> {
    names.push("T");
    let shown = quoted(source);
    value.transposed().ok_or_else(|| {
        Error::Input(format!("{shown} transposes something that is no matrix of numbers"))
    })
}

/// What a call makes of its arguments. `source` is all of it, and `assemble` joins several arguments.
pub(crate) fn apply<'a>(
    [name, open]: [Token; 2],
    mut items: Vec<Item<'a, Value>>,
    source: &str,
    names: &mut Vec<&str>,
    assemble: impl FnOnce(Vec<Item<'a, Value>>) -> Result<Value>,
) -> Result<Value> {
    let (stem, shown, is_typed, mut types) =
        (stem(name.text), quoted(source), is_type(name.text), Vec::new());
    items.retain(|item| match &item.value {
        Some(Value::Word(word)) if is_type(word) && word.len() > 1 => {
            types.push(word.clone());
            false
        }
        _ => true,
    });
    types.extend(is_typed.then(|| name.text.to_owned()));
    let is_scalar = is_typed && (open.text != "[" || name.text == "Rational");
    let has_numbers = items.iter().all(|item| matches!(item.value, Some(Value::Number(_))));
    let value = match &items.iter().flat_map(|item| &item.value).collect_vec()[..] {
        // As in `QQ()` and `P.vertices()`.
        [] => Value::Word(name.text.rsplit_once('.').map_or(name.text, |(owner, _)| owner).into()),
        [Value::Number(x)] if is_scalar && has_numbers => Value::Number(x.clone()),
        [Value::Number(p), Value::Number(q)]
            if is_scalar && has_numbers && *q != 0 && is_among(&stem, FRACTIONS) =>
        {
            Value::Number(p / q)
        }
        _ if is_scalar
            || has_numbers && open.text != "[" && !is_among(&stem, "c point point2d point3d") =>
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
                *width == k as i64 && entries.len() % k == 0 && *rows == (entries.len() / k) as i64
            };
            let Some(width) = (1..=entries.len()).find(fits) else {
                bail!(Input, "{shown} does not have the size that it states")
            };
            Value::List(
                entries.chunks(width).map(|row| Value::Vector(*line, row.to_vec())).collect(),
            )
        }
        _ => assemble(items)?,
    };
    let is_word = matches!(value, Value::Word(_)) && !is_typed;
    for kind in &types {
        let holds = holds(kind);
        ensure!(
            value.all(&holds) && (!is_word || holds(&frac(1, 2))),
            Input,
            "the type {} may change a number of {shown}; write the numbers that you mean, and no type",
            quoted(kind)
        );
    }
    if is_among(&stem, TRANSPOSES) { transposed(value, source, names) } else { Ok(value) }
}
