//! What the words beside the numbers say about them.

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
pub const SCALES: &str = "denominator dilate dilated dilation divide divided factor multiplied multiply scale \
    scaled scaling times units";
/// Names of a column of results.
pub(crate) const RESULTS: &str =
    "count gap loneliness ml mu radius result score sum value volume width μ";
/// Names of one number, beside those of results.
const SCALARS: &str = "d dim dimension id index k n no nr runners seed size";
/// Names of a whole row, which no single number has.
const ROWS: &str = "coins coordinates point speeds v vector velocities vertex";
/// Names of what may stand beside a polytope, and is no part of it.
const OTHER_THINGS: &str = "barycenter basis center centre centroid cone dilation dual edges faces factor \
    lattice minus pm polar shift symmetric translation";
/// Words that a title has, and a header of columns hardly ever.
pub(crate) const PROSE: &str = "and are basis body coordinates corners cube data example examples figure for from hexagon \
    hull import in is its lattice list my of our pentagon points polygon polyhedron polytope prism pyramid quadruples \
    runners simplex some speeds square table test tetrahedron the these this triangle triples unit using vectors \
    velocities vertices with";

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
        || [BOUNDS, OTHER_ROWS, OTHER_THINGS].iter().any(|list| is_among(name, list))
}

/// Whether a label may name only the number after it: by its word, as in `n = 3, 1, 2, 7`, or because it
/// is written as a key is, as in `t=5 1 2 7`.
pub(crate) fn may_name_number(label: &str, is_like_key: bool) -> bool {
    is_among(label, SCALARS) || is_among(label, RESULTS) || is_like_key && !is_among(label, ROWS)
}
