//! A plain table of numbers. It comes last, and so must rule out everything else that it could be.

use covrad_exact::Rational;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_files::text::{Text, lines};
use covrad_parse::cells::comment;
use covrad_parse::list::List;
use covrad_parse::number::is_meant_as_number;
use covrad_parse::words::{
    ATTRIBUTES, BOUNDS, OTHER_ROWS, has_scale_factor, is_among, is_denominator, is_label, mention,
};
use covrad_parse::{Column, Naming, Sheet, simplified};
use covrad_polytope::{MAX_FACES, Polytope};
use itertools::Itertools;

use super::description::{Description, FileRows, is_full_dimensional};
use super::lines::content_lines;
use super::meaning::Doubt;
use super::report::{Report, several};
use super::{PolytopeFormat as Format, meaning};

const RELATIONS: [&str; 6] = ["<=", ">=", "≤", "≥", "<", ">"];

/// What the columns are called, for rows of this meaning.
pub(super) fn naming(format: Option<Format>) -> Naming {
    let is_by_order = matches!(format, Some(Format::Inequalities | Format::Homogeneous));
    Naming {
        noun: "coordinates",
        stems: if is_by_order { &[] } else { &["x", "coordinate", "coord", "v", "b", "e"] },
        wholes: &[
            "vertex",
            "vertices",
            "point",
            "points",
            "vector",
            "basis",
            "coordinates",
            "coords",
        ],
        has_ranges: false,
    }
}

/// The sheet, its rows, and its prose: the comments, and whatever stands above the rows.
pub(super) fn read_sheet(
    text: &Text,
    format: Option<Format>,
    report: &mut Report,
) -> Result<(Sheet, FileRows, String)> {
    let sheet =
        Sheet::read(text, &naming(format), report.budget).map_err(|error| match content_lines(
            &text.content,
        )
        .last()
        {
            Some((number, line))
                if matches!(error, Error::Input(_))
                    && RELATIONS
                        .iter()
                        .any(|r| line.replace("=>", "").replace("<-", "").contains(r)) =>
            {
                in_symbols(number)
            }
            _ => error,
        })?;
    let count = sheet.lines.len();
    ensure!(count <= MAX_FACES, Limit, "{count} rows are past the limit of {MAX_FACES}");
    ensure!(count > 0, Input, "there are no rows of numbers");
    sheet.notes.iter().for_each(|note| report.guess(note));
    sheet.roles.iter().for_each(|(line, role)| report.skip_line(*line, role));
    let row = |row| report.budget.check().and_then(|()| sheet.row(row));
    let rows: FileRows = (0..count).map(row).try_collect()?;
    for (name, column) in &sheet.carried {
        check_column(name, column, &sheet, &rows, format.is_some(), report)?;
    }
    let prose = lines(&text.content)
        .filter(|(number, line)| *number < sheet.lines[0] || comment(line).is_some());
    let prose = prose.map(|(number, line)| {
        if comment(line).is_some_and(has_scale_factor) {
            report.guess(format!(
                "line {number} is a comment, so its number does not scale the rows"
            ));
        }
        line
    });
    let prose = prose.collect_vec().join("\n");
    Ok((sheet, rows, prose))
}

fn in_symbols(line: usize) -> Error {
    let cause = "this is an inequality, but a plain table holds points; write an .ine file, or Normaliz's `constraints`";
    Error::Input(cause.into()).at_line(line)
}

/// Fails unless a column beside the coordinates can be left out, and reports it.
fn check_column(
    name: &str,
    column: &Column,
    sheet: &Sheet,
    rows: &FileRows,
    is_told: bool,
    report: &mut Report,
) -> Result<()> {
    let is_named = !name.starts_with("column_");
    let shown =
        if is_named { format!("the column {}", quoted(name)) } else { name.replace('_', " ") };
    for (cell, &line) in
        column.texts().zip(&sheet.lines).filter(|_| !is_among(name, "comment note notes remark"))
    {
        if RELATIONS.iter().any(|relation| cell.starts_with(relation)) {
            return Err(in_symbols(line));
        }
        let is_other = is_among(&cell, OTHER_ROWS) && cell != "facet" && !is_told
            || is_among(&cell, "line ray");
        ensure!(!is_other, Input, "line {line}: {} says that this row is no point", quoted(&cell));
    }
    ensure!(
        !is_among(name, BOUNDS) || column.texts().any(|cell| !is_meant_as_number(&cell)),
        Input,
        "{shown} suggests inequalities, but a plain table holds points; write an .ine or JSON file"
    );
    let is_numeric = column.texts().any(|cell| is_meant_as_number(&cell));
    ensure!(
        !is_numeric || !is_denominator(name) || column.texts().all(|cell| cell == "1"),
        Input,
        "{shown} may be a denominator; if so, write the coordinates as fractions, and remove it"
    );
    // A spreadsheet may name a group only in its first row.
    let labels = column.texts().scan(String::new(), |label, cell| {
        *label = if cell.is_empty() { label.clone() } else { cell.into_owned() };
        Some(label.clone())
    });
    let groups = labels.zip(rows.iter().cloned()).into_group_map();
    let full = groups.values().filter(|group| is_full_dimensional(group)).count();
    let is_named_as_one = is_label(name) && !column.texts().any(|cell| cell.is_empty());
    if groups.len() > 1 && !is_among(name, ATTRIBUTES) && full > usize::from(!is_named_as_one) {
        return Err(several(groups.len(), format_args!("told apart by {shown}")));
    }
    let counts_from = |first: usize| {
        (first..).zip(column.texts()).all(|(k, cell)| cell.trim_end_matches('.') == k.to_string())
    };
    if is_numeric && !(0..=1).any(counts_from) && !(is_named && is_label(name)) {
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

/// Fails if brackets, empty lines or comments divide the rows into several polytopes.
fn check_blocks(
    sheet: &Sheet,
    rows: &FileRows,
    are_points: bool,
    report: &mut Report,
) -> Result<()> {
    let mut gaps = 0;
    let lists = (0..rows.len()).map(|row| {
        gaps += usize::from(row > 0 && sheet.lines[row] > sheet.lines[row - 1] + 1);
        sheet.lists.get(row).copied().unwrap_or(List::Lines(gaps))
    });
    let rows = lists.zip(rows).collect_vec();
    let blocks = rows.chunk_by(|a, b| a.0 == b.0).collect_vec();
    let is_full = |block: &&&[(List, &Vec<Rational>)]| {
        is_full_dimensional(&block.iter().map(|row| row.1.clone()).collect_vec())
    };
    let is_bracketed = rows.iter().any(|(list, _)| matches!(list, List::Brackets(_)));
    let full = if are_points { blocks.iter().filter(is_full).count() } else { is_bracketed.into() };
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

/// Fails if the first row of a bare table may be something else, and notes a lesser doubt.
fn check_first_row(text: &str, sheet: &Sheet, rows: &FileRows, report: &mut Report) -> Result<()> {
    let (n, first, line) = (rows[0].len(), &rows[0], sheet.lines[0]);
    let source = lines(text).nth(line - 1).map_or("", |(_, source)| source);
    ensure!(
        *first != [rows.len() - 1, n].map(Rational::from)
            || rows.len() <= n + 1
            || !source.contains([',', ';']),
        Input,
        "this bare matrix is ambiguous: line {line} is a point, or gives the size. For a point say --format points; for a size remove the line"
    );
    if source.contains([',', ';', '\t'])
        && (0..n).all(|k| first[k] == k as i64)
        && is_full_dimensional(&rows[1..])
    {
        let doubt = format!("line {line} may be the column names 0, 1, … that pandas writes");
        ensure!(
            n == 2 || line > 1,
            Input,
            "{doubt}. If so, remove it; if it is a point, say --format points"
        );
        report.guess(format!("{doubt}, but it was read as a point"));
    }
    if sheet.may_have_index() {
        report.guess(
            "the first column counts the rows, as an index would, but it was read as a coordinate",
        );
    }
    Ok(())
}

/// With no format, it also checks that the rows can only be points.
pub(super) fn read(text: &Text, format: Option<Format>, report: &mut Report) -> Result<Polytope> {
    let (sheet, rows, prose) = read_sheet(text, format, report)?;
    let names = sheet.names.iter().chain(&report.subject).cloned().collect_vec();
    let format = meaning::by_names(&names, format)?;
    report.format = format.unwrap_or(Format::Points).title();
    let are_points = format.is_none_or(|format| format == Format::Points);
    check_blocks(&sheet, &rows, are_points, report)?;
    // The letters a, b, c name the coefficients of a line as often as they name coordinates.
    let has_letters = sheet.header.iter().flatten().any(|name| simplified(name) == "a");
    if format.is_none()
        && (sheet.header.is_none()
            || has_letters
            || mention(&prose, OTHER_ROWS).is_some()
            || prose.contains(['<', '>', '≤', '≥']))
    {
        let doubt = Doubt {
            prose: &format!("{prose} {}", names.join(" ")),
            is_bare: sheet.lists.is_empty() && !has_letters,
        };
        doubt.check(&rows, report.budget)?.into_iter().for_each(|note| report.guess(note));
        if sheet.header.is_none() && sheet.lists.is_empty() {
            check_first_row(&text.content, &sheet, &rows, report)?;
        }
    }
    let (count, n) = (rows.len(), rows[0].len());
    match report.convert(Description::of_rows(format, rows)) {
        Err(Error::Input(_)) if are_points && count <= n => bail!(
            Input,
            "the polytope is not full-dimensional: each row is a point, and {count} points cannot span dimension {n}. If the columns are the points, transpose the matrix, as `.T` after its brackets does"
        ),
        other => other,
    }
}
