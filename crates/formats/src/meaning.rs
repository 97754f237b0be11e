//! What rows of numbers mean. That comes last, from the names around them and from their shape.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_parse::words::{OTHER_ROWS, POINT_ROWS, is_among, mention};
use itertools::Itertools;

use super::PolytopeFormat as Format;
use super::description::{Description, FileRow, FileRows, has_unit_normals, last_first, negated};

const OTHER_MEANINGS: &str = "Say what a row is: --format points; --format inequalities for (b, a) with \
    b + a·x ≥ 0, in that order and with that sign; or --format homogeneous for (q, x) with the point x/q";

/// The format that the names of variables, keywords and calls give, unless the user has named one.
pub(super) fn by_names(
    names: &[impl AsRef<str>],
    format: Option<Format>,
) -> Result<Option<Format>> {
    let mut names = names.iter().map(AsRef::as_ref);
    // Sage fixes the order and the sign of these. Any other name leaves them open.
    let is_of_sage = names.clone().any(|name| is_among(name, "ieqs inequalitieslist"));
    if let Some(name) = names
        .clone()
        .find(|name| is_among(name, "eqns lines lineality ray rays"))
        .filter(|_| format != Some(Format::Points))
    {
        bail!(
            Input,
            "{} says that these rows are directions or equations, which bound no polytope",
            quoted(name)
        );
    }
    match (
        format,
        names.find(|name| {
            [OTHER_ROWS, "basis edges faces lattice"].iter().any(|list| is_among(name, list))
                || mention(name, OTHER_ROWS).is_some() && mention(name, POINT_ROWS).is_none()
        }),
    ) {
        (None, _) if is_of_sage => Ok(Some(Format::Inequalities)),
        (None, Some(name)) => {
            bail!(Input, "{} says that these rows are no points. {OTHER_MEANINGS}", quoted(name))
        }
        (named, _) => Ok(named),
    }
}

/// Fails if a title or a comment calls the rows something else, and not points too. A singular, as in
/// `normal form`, is no name for rows.
pub(super) fn check_called_points(prose: &str) -> Result<()> {
    let plurals = OTHER_ROWS.split(' ').filter(|word| word.ends_with('s')).join(" ");
    match (mention(prose, &plurals), mention(prose, POINT_ROWS)) {
        (Some(word), None) => bail!(
            Input,
            "{} suggests that the rows are no points. If they are, write `# vertices` above them. The generators of a zonotope go in JSON, as in {{\"generators\": [[1, 0], [0, 1]]}}",
            quoted(word)
        ),
        _ => Ok(()),
    }
}

/// Rows that are about to be read as points, though nothing has settled that.
pub(super) struct Doubt<'a> {
    /// The words that stand with them.
    pub(super) prose: &'a str,
    /// Whether they are a bare table, as the tools for inequalities write one.
    pub(super) is_bare: bool,
}

impl Doubt<'_> {
    /// Fails if they may well be something else, and gives a note on a lesser doubt.
    pub(super) fn check(&self, rows: &FileRows, budget: &Budget) -> Result<Option<String>> {
        let (n, says_points) =
            (rows.first().map_or(0, Vec::len), mention(self.prose, POINT_ROWS).is_some());
        let relation =
            ["<=", ">=", "≤", "≥"].into_iter().find(|relation| self.prose.contains(relation));
        let word = mention(self.prose, OTHER_ROWS).or(relation).filter(|_| !says_points);
        let ambiguous = "this bare matrix is ambiguous: its rows may be vertices, or";
        ensure!(
            n < 2
                || ![0, n - 1]
                    .iter()
                    .any(|&k| rows.iter().all(|row| row.get(k).is_some_and(|x| *x == 1))),
            Input,
            "{ambiguous} homogeneous coordinates or inequalities, as one column is all 1. {OTHER_MEANINGS}"
        );
        // Nobody writes 0 ≥ 0, nor inequalities in one variable without saying so.
        let has_zero_row = rows.iter().any(|row| row.iter().all(|x| *x == 0));
        // Each usual order and sign. The last is scipy's.
        let orders: [fn(&FileRow) -> FileRow; 3] =
            [Vec::clone, |row| last_first(row.clone()), |row| last_first(negated(row))];
        for (index, order) in
            orders.into_iter().enumerate().filter(|_| n > 2 && !has_zero_row || word.is_some())
        {
            let description = Description::of_inequalities(rows.iter().map(order).collect());
            let Some(other) = description.if_polytope(budget)? else { continue };
            let doubt = format!("the inequalities of a polytope in dimension {}", n - 1);
            if let Some(word) = word {
                bail!(
                    Input,
                    "{} suggests that the rows are no points, but {doubt}. {OTHER_MEANINGS}",
                    quoted(word)
                );
            }
            let is_likely = if index == 2 { has_unit_normals(rows) } else { self.is_bare };
            ensure!(
                says_points || !is_likely || 2 * other.facets().len() < rows.len(),
                Input,
                "{ambiguous} {doubt}. {OTHER_MEANINGS}"
            );
            return Ok(Some(format!("the rows were read as points, though they are also {doubt}")));
        }
        check_called_points(self.prose)?;
        Ok(word.map(|word| {
            format!(
                "the rows were read as points, though the text beside them says {}",
                quoted(word)
            )
        }))
    }
}
