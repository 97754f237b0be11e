//! Constraints in symbols, such as `x[1] + 2x[2] <= 3` or `-3x1+x2 >= 0`.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};

use super::description::FileRow;

/// The left side minus the right as a row (b, a), and the relation. The text has no blanks.
pub(super) fn constraint(text: &str, variables: usize) -> Result<(FileRow, &str)> {
    let is_relation = |c: char| "<>=~".contains(c);
    let (Some(start), Some(end)) = (text.find(is_relation), text.rfind(is_relation)) else {
        bail!(Input, "the constraint {} has no relation", quoted(text));
    };
    let relation = &text[start..=end];
    ensure!(relation != "~", Input, "a congruence changes the lattice, and is not supported");
    let mut row = vec![Rational::default(); variables + 1];
    for (side, sign) in [(&text[..start], 1), (&text[end + 1..], -1)] {
        // Every sign starts a term, unless it belongs to an exponent.
        let spaced =
            side.replace('+', " +").replace('-', " -").replace("e ", "e").replace("E ", "E");
        ensure!(!spaced.is_empty(), Input, "the constraint {} has an empty side", quoted(text));
        for term in spaced.split_whitespace() {
            let (coefficient, index) = match term.split_once('x') {
                Some((coefficient, index)) => {
                    let digits = index.strip_prefix('[').and_then(|index| index.strip_suffix(']'));
                    let index = digits.unwrap_or(index).parse().ok();
                    (
                        coefficient.trim_end_matches('*'),
                        index.filter(|k| (1..=variables).contains(k)),
                    )
                }
                None => (term, Some(0)),
            };
            let Some(index) = index else {
                bail!(Input, "{} is not one of x[1] to x[{variables}]", quoted(term))
            };
            let implied = if index > 0 && ["", "+", "-"].contains(&coefficient) { "1" } else { "" };
            row[index] += format!("{coefficient}{implied}").parse::<Rational>()? * sign;
        }
    }
    Ok((row, relation))
}
