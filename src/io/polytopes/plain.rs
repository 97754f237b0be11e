//! A plain table of numbers. It comes last, and so must rule out everything else that it could be.

use itertools::Itertools;

use super::PolytopeFormat as Format;
use super::description::{
    Description, FileRow, FileRows, has_unit_normals, is_full_dimensional, last_first, negated,
};
use super::lines::content_lines;
use super::report::{Report, several};
use crate::error::{Error, Result, bail, ensure, quoted};
use crate::exact::Rational;
use crate::io::cells::comment;
use crate::io::layout::is_label;
use crate::io::nested::List;
use crate::io::number::is_meant_as_number;
use crate::io::text::{Text, lines};
use crate::io::{Column, Naming, Sheet, simplified};
use crate::lattice::Lattice;
use crate::polytope::{MAX_FACES, Polytope};

pub(super) const COORDINATES: Naming = Naming {
    noun: "coordinates",
    stems: &["x", "coordinate", "coord", "v", "b", "e"],
    wholes: &["vertex", "vertices", "point", "points", "vector", "basis"],
    has_ranges: false,
};

/// Names of a column that makes the rows inequalities.
const BOUNDS: &str = "b bound c const constant offset rhs";
/// Names of a column that scales the rows.
const DENOMINATORS: &str = "den denom denominator divisor hom homog homogeneous scale";
/// Names of a column that describes a point, whatever values it repeats.
const ATTRIBUTES: &str = "color colour comment interior kind note notes remark role type weight";
/// Words that say that rows are no points.
const OTHER_ROWS: &str = "constraint constraints direction eqns equation equations facet facets generators halfspace \
    halfspaces hrep hrepresentation hyperplanes ieqs ineq ineqs inequalities inequality lineality lines normal normals ray rays";
const POINT_ROWS: &str = "corners points vertex vertices verts vrep vrepresentation";
const RELATIONS: [&str; 6] = ["<=", ">=", "≤", "≥", "<", ">"];

const OTHER_MEANINGS: &str = "Say what a row is: --format points; --format inequalities for (b, a) with \
    b + a·x ≥ 0, in that order and with that sign; or --format homogeneous for (q, x) with the point x/q";

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().contains(&&*simplified(word))
}

pub(super) fn names_other_rows(word: &str) -> bool {
    is_among(word, OTHER_ROWS)
}

/// Whether a value of this name, beside the coordinates, would change what they mean.
pub(super) fn changes_meaning(name: &str) -> bool {
    let is_denominator =
        ["den", "denom", "denominator"].iter().any(|end| simplified(name).ends_with(end));
    is_denominator
        || [BOUNDS, DENOMINATORS, OTHER_ROWS, "basis dilation lattice"]
            .iter()
            .any(|list| is_among(name, list))
}

pub(super) fn names_attribute(name: &str) -> bool {
    is_among(name, ATTRIBUTES)
}

pub(super) fn names_points(line: &str) -> bool {
    line.split_whitespace().any(|word| is_among(word, POINT_ROWS))
}

fn read_sheet(text: &mut Text, report: &mut Report) -> Result<(Sheet, FileRows)> {
    let sheet = Sheet::read(text, &COORDINATES, report.budget)
        .map_err(|error| explained(error, &text.content))?;
    let count = sheet.lines.len();
    ensure!(count <= MAX_FACES, Limit, "{count} rows are past the limit of {MAX_FACES}");
    if count == 0 {
        return Err(explained(Error::Input("there are no rows of numbers".into()), &text.content));
    }
    sheet.notes.iter().for_each(|note| report.guess(note));
    let rows: FileRows = (0..count)
        .map(|row| report.budget.check().and_then(|()| sheet.row(row)))
        .collect::<Result<_>>()?;
    if let Some(name) = sheet.names.iter().find(|name| is_among(name, OTHER_ROWS)) {
        bail!(
            Input,
            "{} says that these rows are no points; write an .ine or JSON file",
            quoted(name)
        );
    }
    for (name, column) in &sheet.carried {
        check_column(name, column, &sheet, &rows, report)?;
    }
    Ok((sheet, rows))
}

/// A better cause for a text that is no table, if it is something else that we know.
fn explained(error: Error, text: &str) -> Error {
    let has_list = |(_, line): &(usize, &str)| {
        ["[[", "[(", "((", "{{", "[{"].iter().any(|start| line.replace(' ', "").contains(start))
    };
    let lists = content_lines(text).filter(has_list).count();
    match content_lines(text).last() {
        _ if !matches!(error, Error::Input(_)) => error,
        Some((number, line)) if RELATIONS.iter().any(|relation| line.contains(relation)) => {
            inequalities_in_symbols(number)
        }
        _ if lists > 1 => several(lists, "lists in brackets"),
        _ => error,
    }
}

fn inequalities_in_symbols(line: usize) -> Error {
    let cause = "this is an inequality, but a plain table holds points; write an .ine file, or Normaliz's `constraints`";
    Error::Input(cause.into()).at_line(line)
}

/// Fails unless a column beside the coordinates can be left out, and reports it.
fn check_column(
    name: &str,
    column: &Column,
    sheet: &Sheet,
    rows: &FileRows,
    report: &mut Report,
) -> Result<()> {
    let is_named = !name.starts_with("column_");
    let shown =
        if is_named { format!("the column {}", quoted(name)) } else { name.replace('_', " ") };
    for (cell, &line) in
        column.texts().zip(&sheet.lines).filter(|_| !is_among(name, "comment note notes remark"))
    {
        if RELATIONS.iter().any(|relation| cell.starts_with(relation)) {
            return Err(inequalities_in_symbols(line));
        }
        let is_other = is_among(&cell, OTHER_ROWS) && cell != "facet" || is_among(&cell, "line");
        ensure!(!is_other, Input, "line {line}: {} says that this row is no point", quoted(&cell));
    }
    ensure!(
        !is_among(name, BOUNDS) || column.texts().any(|cell| !is_meant_as_number(&cell)),
        Input,
        "{shown} suggests inequalities, but a plain table holds points; write an .ine or JSON file"
    );
    let is_numeric = column.texts().any(|cell| is_meant_as_number(&cell));
    let is_denominator = is_among(name, DENOMINATORS)
        || ["den", "denom", "denominator"].iter().any(|end| simplified(name).ends_with(end));
    ensure!(
        !is_numeric || !is_denominator || column.texts().all(|cell| cell == "1"),
        Input,
        "{shown} may be a denominator; if so, write the coordinates as fractions, and remove it"
    );
    check_groups(name, &shown, column, rows)?;
    let counts_rows = (0..=1).any(|first| {
        column
            .texts()
            .zip(first..)
            .all(|(cell, k)| cell.trim_end_matches([':', '.', ')']) == k.to_string())
    });
    if is_numeric && !counts_rows && !(is_named && is_label(name)) {
        let is_axis =
            is_among(simplified(name).trim_end_matches(|c: char| c.is_ascii_digit()), "x y z");
        ensure!(
            is_named && !is_axis && (!sheet.is_header_a_comment || is_among(name, ATTRIBUTES)),
            Input,
            "{shown} holds numbers, and it is unclear whether they are coordinates; a header x1, x2, … must name all of those"
        );
        report.guess(format!(
            "the numbers in {shown} were not taken for coordinates, denominators or bounds"
        ));
    }
    report.skip(shown);
    Ok(())
}

/// Fails if the values of a column divide the rows into several polytopes.
fn check_groups(name: &str, shown: &str, column: &Column, rows: &FileRows) -> Result<()> {
    // A spreadsheet may name a group only in its first row.
    let mut label = String::new();
    let labels = column.texts().map(|cell| {
        if !cell.is_empty() {
            label = cell.into_owned();
        }
        label.clone()
    });
    let groups = labels.zip(rows.iter().cloned()).into_group_map();
    let full = groups.values().filter(|group| is_full_dimensional(group)).count();
    let is_named_as_one = is_label(name) && !column.texts().any(|cell| cell.is_empty());
    if groups.len() > 1
        && !is_among(name, ATTRIBUTES)
        && full >= if is_named_as_one { 1 } else { 2 }
    {
        return Err(several(groups.len(), format_args!("told apart by {shown}")));
    }
    Ok(())
}

/// Fails if brackets, empty lines or comments divide the rows into several polytopes.
fn check_blocks(sheet: &Sheet, rows: &FileRows, report: &mut Report) -> Result<()> {
    let mut gaps = 0;
    let lists = (0..rows.len()).map(|row| {
        gaps += usize::from(row > 0 && sheet.lines[row] > sheet.lines[row - 1] + 1);
        sheet.lists.get(row).copied().unwrap_or(List::Lines(gaps))
    });
    let chunks = lists.zip(rows.iter().cloned()).chunk_by(|(list, _)| *list);
    let blocks = chunks
        .into_iter()
        .map(|(list, rows)| (list, rows.map(|(_, row)| row).collect_vec()))
        .collect_vec();
    let full = blocks.iter().filter(|(_, rows)| is_full_dimensional(rows)).count();
    let is_bracketed = blocks.iter().any(|(list, _)| matches!(list, List::Brackets(_)));
    match (blocks.len(), full, is_bracketed) {
        (1, ..) | (_, 0, false) => {}
        (count, 1.., true) => return Err(several(count, "lists in brackets")),
        (count, 2.., false) => {
            return Err(several(
                count,
                "blocks of rows, set apart by line breaks, comments or headers",
            ));
        }
        (count, ..) => report
            .guess(format!("the rows stand in {count} groups, which were read as one polytope")),
    }
    Ok(())
}

/// The words of the comments, and of whatever stands above the rows.
fn prose<'a>(text: &'a str, sheet: &Sheet) -> Vec<&'a str> {
    let is_prose =
        |(number, line): &(usize, &str)| *number < sheet.lines[0] || comment(line).is_some();
    let words = |(_, line): (usize, &'a str)| {
        line.split(|c: char| !c.is_alphanumeric() && !"-<>=≤≥".contains(c))
    };
    lines(text).filter(is_prose).flat_map(words).collect()
}

/// The same rows as inequalities, in each usual order and sign, if that gives a polytope.
///
/// scipy's order comes last, and is returned as `true`.
fn as_inequalities(rows: &FileRows, report: &Report) -> Result<Option<(Polytope, bool)>> {
    let orders: [fn(&FileRow) -> FileRow; 3] =
        [Vec::clone, |row| last_first(row.clone()), |row| last_first(negated(row))];
    for (index, order) in orders.into_iter().enumerate() {
        let description = Description::of_inequalities(rows.iter().map(order).collect());
        if let Some(polytope) = description.if_polytope(report.budget)? {
            return Ok(Some((polytope, index == 2)));
        }
    }
    Ok(None)
}

/// Fails if the rows may well be something other than points, and notes a lesser doubt.
fn check_meaning(text: &str, sheet: &Sheet, rows: &FileRows, report: &mut Report) -> Result<()> {
    let ambiguous = |other: &str| {
        Err(Error::Input(format!(
            "this bare matrix is ambiguous: its rows may be vertices, or {other}. {OTHER_MEANINGS}"
        )))
    };
    let (n, first, line) = (rows[0].len(), &rows[0], sheet.lines[0]);
    let prose = prose(text, sheet);
    let says_points = prose
        .iter()
        .copied()
        .chain(sheet.names.iter().map(String::as_str))
        .any(|word| is_among(word, POINT_ROWS));
    let other_word = prose.iter().find(|word| {
        is_among(word, OTHER_ROWS) || RELATIONS[..4].iter().any(|relation| word.contains(relation))
    });
    let other_word = other_word.filter(|_| !says_points);
    // The letters a, b, c name the coefficients of a line as often as they name coordinates.
    let has_letters =
        sheet.header.as_ref().is_some_and(|names| names.iter().any(|name| simplified(name) == "a"));
    if sheet.header.is_some() && other_word.is_none() && !has_letters {
        return Ok(());
    }
    if n > 1 && [0, n - 1].iter().any(|&k| rows.iter().all(|row| row[k] == 1)) {
        return ambiguous("homogeneous coordinates or inequalities, as one column is all 1");
    }
    // Nobody writes 0 ≥ 0, nor inequalities in one variable without saying so.
    let has_zero_row = rows.iter().any(|row| row.iter().all(|x| *x == 0));
    if (n > 2 && !has_zero_row || other_word.is_some())
        && let Some((other, is_rare)) = as_inequalities(rows, report)?
    {
        let doubt = format!("the inequalities of a polytope in dimension {}", n - 1);
        let is_unlikely = says_points
            || has_letters
            || 2 * other.facets().len() < rows.len()
            || (is_rare && !has_unit_normals(rows));
        if other_word.is_some() || !is_unlikely {
            return ambiguous(&doubt);
        }
        report.guess(format!("the rows were read as points, though they are also {doubt}"));
    } else if let Some(word) = other_word {
        report.guess(format!(
            "the rows were read as points, though the text beside them says {}",
            quoted(word)
        ));
    }
    if sheet.header.is_some() || !sheet.lists.is_empty() {
        return Ok(());
    }
    ensure!(
        *first != [rows.len() - 1, n].map(Rational::from)
            || rows.len() <= n + 1
            || !lines(text).any(|(number, text)| number == line && text.contains([',', ';'])),
        Input,
        "this bare matrix is ambiguous: line {line} is a point, or gives the size. For a point say --format points; for a size remove the line"
    );
    let has_delimiter =
        lines(text).any(|(number, text)| number == line && text.contains([',', ';', '\t']));
    if has_delimiter && (0..n).all(|k| first[k] == k as i64) && is_full_dimensional(&rows[1..]) {
        let doubt = format!("line {line} may be the column names 0, 1, … that pandas writes");
        ensure!(
            n == 2 || line > 1,
            Input,
            "{doubt}. If so, remove it; if it is a point, say --format points"
        );
        report.guess(format!("{doubt}, but it was read as a point"));
    }
    if n > 2 && (0..=1).any(|start| (start..).zip(rows).all(|(k, row): (i64, _)| row[0] == k)) {
        report.guess(
            "the first column counts the rows, as an index would, but it was read as a coordinate",
        );
    }
    Ok(())
}

/// With no format, it also checks that the rows can only be points.
pub(super) fn read(
    text: &mut Text,
    format: Option<Format>,
    report: &mut Report,
) -> Result<Polytope> {
    let (sheet, rows) = read_sheet(text, report)?;
    match format {
        Some(Format::Inequalities | Format::Homogeneous) => {
            let headed = sheet.header.is_some() && !sheet.is_header_a_comment;
            ensure!(
                !headed,
                Input,
                "this format takes its columns by their order, so remove the header"
            );
            let lists = sheet.lists.iter().dedup().count();
            if lists > 1 && sheet.lists.iter().any(|list| matches!(list, List::Brackets(_))) {
                return Err(several(lists, "lists in brackets"));
            }
            if format == Some(Format::Inequalities) {
                return report.convert(Description::of_inequalities(rows));
            }
            return report.convert(Description { points: rows, ..Description::default() });
        }
        _ => check_blocks(&sheet, &rows, report)?,
    }
    if format.is_none() {
        check_meaning(&text.content, &sheet, &rows, report)?;
    }
    let (count, n) = (rows.len(), rows[0].len());
    report.convert(Description::of_points(rows)).map_err(|error| match error {
        Error::Input(_) if count <= n => Error::Input(format!(
            "the polytope is not full-dimensional: each row is a point, and {count} points cannot span dimension {n}"
        )),
        other => other,
    })
}

pub(super) fn read_lattice(text: &mut Text, report: &mut Report) -> Result<Lattice> {
    let (sheet, rows) = read_sheet(text, report)?;
    if let Some(word) = prose(&text.content, &sheet)
        .into_iter()
        .find(|word| is_among(word, "column columns gram transposed"))
    {
        report.guess(format!(
            "each row was read as a basis vector, though the text beside them says {}",
            quoted(word)
        ));
    }
    report.count(rows.len(), "basis vector", "basis vectors");
    Lattice::from_basis(rows)
}
