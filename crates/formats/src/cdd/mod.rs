//! The `.ine` and `.ext` files of cdd and lrs. An inequality row (b, a) means b + a·x ≥ 0.
//!
//! Both programs read words and not lines, and so does this.

mod blocks;
mod keywords;

pub(super) use blocks::is_cdd;
use blocks::{CddBlock, CddLine};
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_polytope::Polytope;
use itertools::Itertools;
use keywords::Keywords;

use super::description::Description;
use super::report::{Report, several};

/// What lrs says, in a comment, when its list is not the whole polytope.
const INCOMPLETE: [&str; 9] = [
    "enumeration may not have been produced",
    "Maximum number of output lines",
    "Tree truncated",
    "maxcobases =",
    "*mindepth",
    "*restart",
    "bound on objective function",
    "*countonly",
    "Voronoi Diagram",
];

/// Cuts a list of blocks between the options of one and the heading of the next.
#[derive(Default)]
pub(super) struct Cutter {
    has_ended: bool,
}

impl Cutter {
    /// Whether this line, the next of the list, begins a further block.
    pub(super) fn begins_block(&mut self, line: &str) -> Result<bool> {
        let words = blocks::code(line);
        let begins = self.has_ended && words.first().is_some_and(|word| !keywords::is_option(word));
        ensure!(
            !begins || !["linearity", "equality"].contains(&words[0]),
            Input,
            "`{}` may belong to the block above or below; put it under the line that names the representation",
            words[0]
        );
        self.has_ended =
            self.has_ended && !begins || words.iter().any(|word| word.eq_ignore_ascii_case("end"));
        Ok(begins)
    }
}

/// The name that stands above a block, if any.
pub(super) fn name(text: &str) -> &str {
    let first = text.lines().find(|line| !blocks::code(line).is_empty());
    first.filter(|line| !is_cdd(line)).map_or("", str::trim)
}

pub(super) fn read(text: &str, file_name: &str, report: &mut Report) -> Result<Polytope> {
    let (blocks, tail) = blocks::split(text, report)?;
    let matrices = blocks.iter().positions(CddBlock::is_matrix).collect_vec();
    for block in blocks.iter().filter(|block| !block.is_matrix()) {
        report.skip_line(block.begin, "lists of incidences");
    }
    // The text between two blocks is the heading of the second.
    let tail_of = |index: usize| if index + 1 == blocks.len() { &tail[..] } else { &[] };
    let mut read = |index: usize| read_block(&blocks[index], tail_of(index), file_name, report);
    match matrices[..] {
        [] => bail!(Input, "this file of cdd lists incidences, and no points or inequalities"),
        [only] => Ok(read(only)?.0),
        // cdd can print both representations of one polytope.
        [first, second] => match (read(first), read(second)) {
            (Ok((this, is_points)), Ok((that, also))) if this == that && is_points != also => {
                Ok(this)
            }
            (Err(error), _) | (_, Err(error)) if error.is_interruption() => Err(error),
            _ => Err(several(2, "each between `begin` and `end`")),
        },
        _ => Err(several(matrices.len(), "each between `begin` and `end`")),
    }
}

/// The polytope, and whether it was given by points.
fn read_block(
    block: &CddBlock,
    tail: &[CddLine],
    file_name: &str,
    report: &mut Report,
) -> Result<(Polytope, bool)> {
    let (rows, is_from_lrs) = block.rows(report)?;
    let comments =
        || block.head.iter().chain(&block.body).chain(tail).filter(|line| line.words.is_empty());
    if is_from_lrs {
        check_complete(comments(), rows.len())?;
    }
    let keywords = Keywords::read(&block.head, tail, report)?;
    if let Some((row, line)) =
        keywords.linearity.iter().find(|(row, _)| !(1..=rows.len()).contains(row))
    {
        bail!(Input, "line {line}: there is no row {row}");
    }
    let is_linear = |index: usize| keywords.linearity.iter().any(|(row, _)| *row == index + 1);
    let split =
        rows.iter().cloned().enumerate().partition_map(|(index, row)| match is_linear(index) {
            true => itertools::Either::Left(row),
            false => itertools::Either::Right(row),
        });
    let constraints = Description { equations: split.0, inequalities: split.1, points: Vec::new() };
    let Some(claim) = keywords.representation.filter(|claim| claim.is_points) else {
        ensure!(
            !keywords.has_hull,
            Input,
            "`hull` makes lrs read the rows as points, but not cdd; write V-representation above `begin`"
        );
        if keywords.representation.is_none() {
            let mentions_points =
                block.head.iter().any(|line| covrad_parse::simplified(line.text).contains("vrep"));
            ensure!(
                !(mentions_points || file_name.ends_with(".ext"))
                    || rows.iter().any(|row| row[0] != 1),
                Input,
                "the rows look like points, but no line says so, and cdd and lrs then read inequalities; write V-representation or H-representation above `begin`"
            );
            report.guess("no line says H-representation or V-representation, so the rows were read as inequalities, as cdd and lrs do");
        }
        return Ok((report.convert(constraints)?, false));
    };
    if let Some((row, _)) = keywords.linearity.first() {
        bail!(Input, "the polyhedron is unbounded: `linearity` makes row {row} a line");
    }
    if let Some(row) = rows.iter().position(|row| row[0] > 0 && row[0] != 1) {
        report.guess(format!(
            "row {} begins with {1} and not 1, so its point was divided by {1}, as cdd and lrs do",
            row + 1,
            rows[row][0]
        ));
    }
    let polytope = report.convert(Description::of_homogeneous(rows))?;
    if !claim.is_exact {
        let doubt = format!(
            "line {}: cdd and lrs know only the spelling `V-representation`, above `begin`, and would read these rows as inequalities",
            claim.line
        );
        let other = constraints.if_polytope(report.budget)?;
        ensure!(
            other.is_none_or(|other| other == polytope),
            Input,
            "{doubt}; if they are points, write it so"
        );
        report.guess(format!("{doubt}; they were read as points"));
    }
    Ok((polytope, true))
}

fn check_complete<'a>(comments: impl Iterator<Item = &'a CddLine<'a>>, rows: usize) -> Result<()> {
    for CddLine { number, text, .. } in comments {
        ensure!(
            !INCOMPLETE.iter().any(|mark| text.contains(mark)),
            Input,
            "line {number}: {} says that this run of lrs may have been cut short, or listed something else; run it again with no options",
            quoted(text)
        );
        let Some(totals) = text.strip_prefix("*Totals:") else { continue };
        let counts = totals.split_whitespace().filter_map(|pair| pair.split_once('='));
        let counts = counts.filter(|(name, _)| ["vertices", "rays", "facets"].contains(name));
        let found: u64 =
            counts.filter_map(|(_, count)| count.parse::<u32>().ok().map(u64::from)).sum();
        ensure!(
            found <= rows as u64,
            Input,
            "line {number}: lrs found {found} rows, but the file has only {rows}"
        );
    }
    Ok(())
}

fn write(representation: char, rows: Vec<String>, dimension: usize) -> String {
    let size = format!("{} {} rational", rows.len(), dimension + 1);
    format!("polytope\n{representation}-representation\nbegin\n{size}\n{}\nend\n", rows.join("\n"))
}

pub(super) fn write_ine(polytope: &Polytope) -> String {
    write(
        'H',
        polytope.facets().iter().map(|facet| facet.homogeneous().iter().join(" ")).collect(),
        polytope.dimension(),
    )
}

pub(super) fn write_ext(polytope: &Polytope) -> String {
    write(
        'V',
        polytope.vertices().iter().map(|v| format!("1 {}", v.iter().join(" "))).collect(),
        polytope.dimension(),
    )
}
