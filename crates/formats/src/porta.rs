//! PORTA's `.poi` files of points, and its `.ieq` files of inequalities.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_lattice::check_dimension;
use covrad_polytope::Polytope;

use super::description::{Description, numbers, with_first};
use super::linear::constraint;
use super::lines::{content_lines, words};
use super::report::{Report, several};

/// These steer PORTA's programs, and say nothing about the polyhedron.
const SKIPPED: [&str; 3] = ["VALID", "ELIMINATION_ORDER", "COMMENT"];

/// What follows `DIM =`.
fn dimension(line: &str) -> Option<&str> {
    Some(line.strip_prefix("DIM")?.trim_start().strip_prefix('=')?.trim())
}

pub(super) fn is_porta(text: &str) -> bool {
    content_lines(text).any(|(_, line)| dimension(line).is_some())
        && content_lines(text).any(|(_, line)| line.ends_with("_SECTION"))
}

/// The row without the number in brackets that PORTA puts before it.
fn unnumbered(line: &str) -> &str {
    let numbered = line.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    numbered
        .filter(|(number, _)| number.trim().parse::<usize>().is_ok())
        .map_or(line, |(_, row)| row)
}

pub(super) fn read(text: &str, report: &mut Report) -> Result<Polytope> {
    let count = content_lines(text).filter(|(_, line)| dimension(line).is_some()).count();
    if count > 1 {
        return Err(several(count, "each with its DIM"));
    }
    let (mut description, mut n, mut section) = (Description::default(), None, "COMMENT");
    for (number, line) in content_lines(text) {
        let at = |error: covrad_exact::error::Error| error.at_line(number);
        let first = words(line)[0];
        if section == "END" {
            report.skip_line(number, "what follows END");
        } else if let Some(value) = dimension(line) {
            let Ok(value) = value.parse() else {
                bail!(Input, "line {number}: DIM needs a number")
            };
            n = Some(check_dimension(value).map(|()| value).map_err(at)?);
        } else if SKIPPED.contains(&first) || line == "END" || line.ends_with("_SECTION") {
            section = first;
        } else if first.ends_with("_BOUNDS") {
            report.guess(format!(
                "line {number}: {first} was skipped: it limits PORTA's search for integer points, and is no inequality"
            ));
            section = "VALID";
        } else if SKIPPED.contains(&section) {
            report.skip_line(number, "comments and settings");
        } else {
            let Some(n) = n else { bail!(Input, "line {number}: DIM must come first") };
            // PORTA writes a fraction as `1/ 2`.
            let row = words(unnumbered(line)).join(" ").replace("/ ", "/").replace(" /", "/");
            match section {
                "CONV_SECTION" | "CONE_SECTION" => {
                    let point = numbers(&words(&row), number)?;
                    let found = point.len();
                    ensure!(
                        found == n,
                        Input,
                        "line {number}: the row has {found} numbers, but DIM is {n}"
                    );
                    description.points.push(with_first((section == "CONV_SECTION").into(), point));
                }
                "INEQUALITIES_SECTION" => {
                    let row = row.replace(' ', "");
                    let (row, relation) = constraint(&row, n).map_err(at)?;
                    description.constrain(row, relation).map_err(at)?;
                }
                _ => bail!(Input, "line {number}: PORTA has no section {}", quoted(section)),
            }
        }
    }
    ensure!(section == "END", Input, "there is no line END: the PORTA file may be cut short");
    report.convert(description)
}
