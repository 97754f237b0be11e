//! What Sage prints for `Vrepresentation()`, `Hrepresentation()` and a lattice polytope's vertices.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_parse::literal::vector;
use covrad_polytope::Polytope;

use super::description::{Description, with_first};
use super::lines::{content_lines, words};
use super::report::{Report, several};

/// How each kind of item begins. The toric lattices print a point as `M(1, 0)`.
const ITEMS: [&str; 7] = [
    "A vertex at (",
    "A ray in the direction (",
    "A line in the direction (",
    "An inequality (",
    "An equation (",
    "M(",
    "N(",
];

pub(super) fn is_sage(text: &str) -> bool {
    let is_item = |line: &str| {
        ITEMS[..5].iter().any(|item| line.trim_start_matches(['(', '[']).starts_with(item))
    };
    content_lines(text).any(|(_, line)| is_item(line) || is_lattice_footer(line))
}

/// `in 2-d lattice M`.
fn is_lattice_footer(line: &str) -> bool {
    line.starts_with("in ") && line.contains("-d lattice ")
}

/// Adds the item at the start of the text, and returns what follows it.
fn read_item<'a>(text: &'a str, to: &mut Description) -> Result<&'a str> {
    let parts =
        ITEMS.iter().find_map(|item| Some((*item, text.strip_prefix(item)?.split_once(')')?)));
    let Some((item, (entries, rest))) = parts else {
        bail!(Input, "{} is no vertex, inequality or equation as Sage prints them", quoted(text));
    };
    let entries = vector(entries, false)?;
    if !item.starts_with("An ") {
        to.points.push(with_first((!item.contains("direction")).into(), entries));
        return Ok(rest);
    }
    let (tail, rest) = rest.split_at(rest.find([',', ')', ']']).unwrap_or(rest.len()));
    let ["x", sign @ ("+" | "-"), constant, relation, "0"] = words(tail)[..] else {
        bail!(Input, "expected `x + b >= 0` after the vector, but found {}", quoted(tail));
    };
    let constant: Rational = format!("{sign}{constant}").replace("+-", "-").parse()?;
    to.constrain([vec![constant], entries].concat(), relation).map(|()| rest)
}

pub(super) fn read(text: &str, report: &mut Report) -> Result<Polytope> {
    // Each tuple, and each answer to a prompt, is a list of its own.
    let (mut lists, mut depth, mut last_line) = (vec![Description::default()], 0_usize, 0);
    for (number, mut line) in content_lines(text) {
        if line.contains("-dimensional polyhedron") || is_lattice_footer(line) {
            report.skip_line(number, "Sage's summaries");
            lists.push(Description::default());
            continue;
        }
        if last_line == 0 && !line.contains(['(', '[', ')']) {
            report.skip_line(number, "a title");
            continue;
        }
        if depth == 0 && number > last_line + 1 {
            lists.push(Description::default());
        }
        last_line = number;
        while let Some(c) = line.chars().next() {
            match c {
                '(' | '[' => depth += 1,
                ')' | ']' => depth = depth.saturating_sub(1),
                ',' | ' ' | '\t' => {}
                _ => {
                    let list = lists.last_mut().expect("a list");
                    line = read_item(line, list).map_err(|error| error.at_line(number))?;
                    continue;
                }
            }
            lists.extend("()[]".contains(c).then(Description::default));
            line = &line[1..];
        }
    }
    ensure!(depth == 0, Input, "a bracket is never closed: Sage's output may be cut short");
    lists.retain(|list| list.points.len() + list.inequalities.len() + list.equations.len() > 0);
    // Lists that describe no polytope by themselves are the pieces of one.
    let mut whole = Description::default();
    let mut polytopes = Vec::new();
    for list in &lists {
        polytopes.extend(if lists.len() > 1 { list.if_polytope(report.budget)? } else { None });
        whole.points.extend_from_slice(&list.points);
        whole.inequalities.extend_from_slice(&list.inequalities);
        whole.equations.extend_from_slice(&list.equations);
    }
    let polytope = report.convert(whole.clone());
    let hull = Description { points: whole.points, ..Description::default() };
    polytopes.extend(if whole.inequalities.is_empty() {
        None
    } else {
        hull.if_polytope(report.budget)?
    });
    match polytope {
        Ok(polytope) if polytopes.iter().all(|other| *other == polytope) => Ok(polytope),
        Err(error) if polytopes.len() < 2 => Err(error),
        _ => Err(several(lists.len().max(2), "separate lists")),
    }
}
