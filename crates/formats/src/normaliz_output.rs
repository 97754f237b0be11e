//! The `.out` files of Normaliz, whole or one block of them. A block is a count, a name and rows.

use covrad_exact::error::{Result, bail, ensure};
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::description::{Description, FileRows, last_first, numbers};
use super::lines::{content_lines, words};
use super::report::{Report, several};

const VERTICES: &str = "vertices of polyhedron";
const HYPERPLANES: &str = "support hyperplanes of polyhedron (homogenized)";
const NAMES: [&str; 5] = [
    VERTICES,
    "support hyperplanes",
    "extreme rays",
    "lattice points in polytope",
    "Hilbert basis elements",
];

struct OutputBlock {
    line: usize,
    name: String,
    rows: FileRows,
    /// Whether it has floats, as after `VerticesFloat`.
    is_rounded: bool,
}

/// The count and the name, if the line heads a block.
fn heading(line: &str) -> Option<(usize, String)> {
    match &words(line.strip_suffix(':')?)[..] {
        [name @ ("grading" | "dehomogenization")] => Some((1, (*name).into())),
        [count, name @ ..] => Some((count.parse().ok()?, name.join(" "))),
        [] => None,
    }
}

pub(super) fn is_output(text: &str) -> bool {
    content_lines(text).any(|(_, line)| {
        line.starts_with("embedding dimension =")
            || heading(line)
                .is_some_and(|(_, name)| NAMES.iter().any(|known| name.starts_with(known)))
    })
}

fn blocks(text: &str, report: &Report) -> Result<Vec<OutputBlock>> {
    let (mut lines, mut blocks) = (content_lines(text).peekable(), Vec::new());
    let is_row = |(_, line): &(usize, &str)| {
        !line.contains(|c: char| c.is_alphabetic() && c != 'e' || ":*".contains(c))
    };
    while let Some((line, text)) = lines.next() {
        let Some((count, name)) = heading(text) else { continue };
        let (mut rows, mut is_rounded) = (FileRows::new(), false);
        while let Some((number, row)) = lines.next_if(is_row) {
            report.budget.check_at(number, 256)?;
            is_rounded |= row.contains(['.', 'e']);
            rows.push(numbers(&words(row), number)?);
        }
        let found = rows.len();
        ensure!(
            found == count,
            Input,
            "line {line}: Normaliz announces {count} rows, but {found} follow"
        );
        blocks.push(OutputBlock { line, name, rows, is_rounded });
    }
    Ok(blocks)
}

pub(super) fn read(text: &str, report: &mut Report) -> Result<Polytope> {
    report.format = "Normaliz's output";
    let blocks = blocks(text, report)?;
    if let Some(count) =
        blocks.iter().counts_by(|block| &block.name).into_values().max().filter(|count| *count > 1)
    {
        return Err(several(count, "outputs of Normaliz"));
    }
    let find = |name: &str| blocks.iter().find(|block| block.name == name);
    for OutputBlock { line, name, .. } in blocks.iter().filter(|block| !block.rows.is_empty()) {
        let is_direction =
            name == "extreme rays of recession cone" || name.ends_with("maximal subspace");
        ensure!(!is_direction, Input, "line {line}: the polyhedron is unbounded: it has {name}");
        ensure!(
            name != "equations",
            Input,
            "line {line}: the polytope is not full-dimensional: it has equations"
        );
        ensure!(
            name != "congruences" && !name.ends_with("generated lattice"),
            Input,
            "line {line}: this output of Normaliz is about a sublattice, which is not supported"
        );
    }
    let scale = find("dehomogenization").or(find("grading"));
    if let Some(OutputBlock { line, name, rows, .. }) = scale {
        ensure!(
            rows[0].iter().rev().enumerate().all(|(k, x)| *x == i64::from(k == 0))
                && !text.contains("\nwith denominator"),
            Input,
            "line {line}: Normaliz's output is supported only if its {name} is the last coordinate"
        );
    }
    let graded = |name: &str| find(name).filter(|_| scale.is_some());
    let found =
        [find(VERTICES), graded("extreme rays"), find(HYPERPLANES), graded("support hyperplanes")];
    let Some(block) = found.into_iter().flatten().min_by_key(|block| block.is_rounded) else {
        bail!(
            Input,
            "this output of Normaliz lists neither the vertices nor the facets of a polytope; a cone needs its grading, and lattice points may not span the polytope"
        );
    };
    ensure!(
        !block.is_rounded,
        Input,
        "line {}: Normaliz has rounded these numbers; run it without VerticesFloat, ExtremeRaysFloat and SuppHypsFloat",
        block.line
    );
    let others = content_lines(text).count() - block.rows.len() - 1;
    report.skip_some(others, "line of other results", "lines of other results");
    let rows = block.rows.iter().cloned().map(last_first).collect();
    report.convert(match block.name.starts_with("support") {
        true => Description::of_inequalities(rows),
        false => Description::of_homogeneous(rows),
    })
}
