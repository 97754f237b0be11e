//! What the words beside the numbers say about them.

use covrad_exact::error::{Result, ensure, quoted};

use super::tokens::{Kind, Tokens};

/// Names of columns that tell rows apart, or put them in groups.
const LABELS: &str = "body case group i id idx index k label n name no nr num number object point poly polygon \
    polyhedron polytope row shape vertex";
/// Names of a column that makes the rows inequalities.
pub const BOUNDS: &str = "b bound c const constant offset rhs";
/// Names of a column that describes a point, whatever values it repeats.
pub const ATTRIBUTES: &str =
    "color colour comment interior kind note notes remark role type weight";
/// Words that say that rows are no points.
pub const OTHER_ROWS: &str = "constraint constraints direction eqns equation equations facet facets generators halfspace \
    halfspaces hrep hrepresentation hyperplanes ieqs ineq ineqs inequalities inequalitieslist inequality lineality lines normal normals ray rays";
pub const POINT_ROWS: &str = "corners points vertex vertices verts vrep vrepresentation";
/// Words that make a number beside them apply to all the others.
const SCALES: &str = "denominator dilate dilated dilation divide divided factor multiplied multiply scale \
    scaled scaling times units";

/// `V_1`, `$v_{1}$`, `v₁` and `v 1` are all `v1`.
#[doc(hidden)]
pub fn simplified(name: &str) -> String {
    let digit = |c: char| ('₀'..='₉').zip('0'..).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    name.chars().map(digit).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn is_among(word: &str, list: &str) -> bool {
    let word = simplified(word);
    list.split(' ').any(|known| known == word)
}

/// The first word of a text that is in the list.
pub fn mention<'a>(text: &'a str, list: &str) -> Option<&'a str> {
    let pieces = text.split(|c: char| !c.is_alphanumeric() && c != '-');
    pieces
        .flat_map(|word| [word].into_iter().chain(word.split('-')))
        .find(|word| is_among(word, list))
}

/// Whether a column of this name only labels its row.
pub fn is_label(name: &str) -> bool {
    let name = simplified(name);
    let stem = ["id", "index", "name", "no"].iter().find_map(|end| name.strip_suffix(end));
    name.is_empty()
        || name.starts_with("unnamed")
        || is_among(&name, LABELS)
        || stem.is_some_and(|stem| stem.is_empty() || is_among(stem, LABELS))
}

/// Whether a column of this name scales the rows.
pub fn is_denominator(name: &str) -> bool {
    is_among(name, "divisor hom homog homogeneous scale")
        || ["den", "denom", "denominator"].iter().any(|end| simplified(name).ends_with(end))
}

/// Whether a value of this name, beside the coordinates, would change what they mean.
pub fn changes_meaning(name: &str) -> bool {
    is_denominator(name)
        || [BOUNDS, OTHER_ROWS, "basis dilation lattice"].iter().any(|list| is_among(name, list))
}

/// Whether the text has a number that seems to scale what follows.
pub fn has_scale_factor(text: &str) -> bool {
    let tokens: Vec<_> = Tokens::new(text).collect();
    let is_factor =
        |pair: &[super::tokens::Token]| pair.iter().any(|token| token.kind == Kind::Number);
    let is_operator = |text: &str| ["*", "×", "·", "/", "x", r"\cdot", r"\times"].contains(&text);
    let ends_in_operator = tokens.last().is_some_and(|last| {
        is_operator(last.text) && is_factor(&tokens[tokens.len().saturating_sub(2)..])
    });
    // As in `× 10^3`.
    let begins_with_one =
        (2..4).contains(&tokens.len()) && is_operator(tokens[0].text) && is_factor(&tokens[1..2]);
    ends_in_operator || begins_with_one || is_factor(&tokens) && mention(text, SCALES).is_some()
}

/// Whether it opens more brackets than it closes.
pub fn is_open(text: &str) -> bool {
    text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count()
}

/// The note on a line that is taken for a title. Fails if its numbers belong with the rows.
pub fn check_title(number: usize, line: &str) -> Result<String> {
    let shown = quoted(line.trim());
    ensure!(
        !is_open(line),
        Input,
        "line {number}: {shown} opens a list that holds more than vectors of numbers, or that is never closed"
    );
    ensure!(
        !has_scale_factor(line),
        Input,
        "line {number}: {shown} is a scale factor for the rows below. Write their exact values, as MATLAB's `mat2str` does; or, if it is none, put # before this line"
    );
    ensure!(
        !line.trim_start().starts_with("Columns 1 "),
        Input,
        "line {number}: {shown} begins a matrix that is printed in pieces; print it with `mat2str`"
    );
    Ok(format!("line {number} was taken for a title: {shown}"))
}
