//! A plain table of numbers. It comes last, and so must rule out everything else that it could be.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_files::text::lines;
use covrad_parse::lines::{check_title, comment};
use covrad_parse::number::is_meant_as_number;
use covrad_parse::words::{
    ATTRIBUTES, BOUNDS, OTHER_ROWS, is_among, is_denominator, is_label, mention,
};
use covrad_parse::{Column, Naming, Sheet, simplified};
use covrad_polytope::{MAX_FACES, Polytope};
use itertools::Itertools;

use super::description::{Description, FileRow, FileRows, is_full_dimensional};
use super::meaning::Doubt;
use super::report::{Report, several};
use super::{PolytopeFormat as Format, meaning};

/// Names of a column whose words say nothing of what a row is.
const REMARKS: &str = "color colour comment note notes remark";

/// What the columns are called, for rows of this meaning.
pub(super) fn naming(format: Option<Format>) -> Naming {
    let is_by_order = matches!(format, Some(Format::Inequalities | Format::Homogeneous));
    Naming {
        noun: "coordinates",
        stems: if is_by_order { &[] } else { &["x", "coordinate", "coord", "v", "b", "e"] },
        wholes: &[
            "coordinates",
            "coords",
            "vertex",
            "vertices",
            "point",
            "points",
            "vector",
            "basis",
        ],
        are_parts: true,
    }
}

/// The sheet, its rows, and its prose: the comments, and whatever stands above the rows.
pub(super) fn read_sheet(
    text: &str,
    format: Option<Format>,
    report: &mut Report,
) -> Result<(Sheet, FileRows, String)> {
    let sheet = Sheet::read(text, &naming(format), report.budget)?;
    let count = sheet.lines.len();
    ensure!(count <= MAX_FACES, Limit, "{count} rows are past the limit of {MAX_FACES}");
    ensure!(count > 0, Input, "there are no rows of numbers");
    sheet.notes.iter().for_each(|note| report.guess(note));
    let row = |row| report.budget.check_at(row, 16).and_then(|()| sheet.row(row));
    let rows: FileRows = (0..count).map(row).try_collect()?;
    for (name, column) in &sheet.carried {
        check_column(name, column, &sheet, &rows, format.is_some(), report)?;
    }
    let mut prose = String::new();
    for (number, line) in
        lines(text).filter(|(number, line)| *number < sheet.lines[0] || comment(line).is_some())
    {
        if comment(line).is_some_and(|words| check_title(number, words).is_err()) {
            report.guess(format!(
                "line {number} is a comment, so it does not scale or change the rows"
            ));
        }
        prose += &format!("{line}\n");
    }
    Ok((sheet, rows, prose))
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
    for (cell, &line) in column.texts().zip(&sheet.lines).filter(|_| !is_among(name, REMARKS)) {
        ensure!(
            !cell.starts_with(['<', '>', '≤', '≥']),
            Input,
            "line {line}: this is an inequality, but a plain table holds points; write an .ine file"
        );
        let is_other = is_among(&cell, OTHER_ROWS) && cell != "facet" && !is_told
            || is_among(&cell, "line offset pm ray scale shift translation");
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
    let labels = labels.collect_vec();
    let groups = labels.iter().zip(rows.iter().cloned()).into_group_map();
    let full = groups.iter().filter(|(_, group)| is_full_dimensional(group)).collect_vec();
    let is_named_as_one = is_label(name) && !column.texts().any(|cell| cell.is_empty());
    if groups.len() > 1 && !is_among(name, ATTRIBUTES) && full.len() > usize::from(!is_named_as_one)
    {
        bail!(
            Input,
            "the file holds {} polytopes, told apart by {shown}, and they are never merged; for a list, give that column the header `id`",
            groups.len()
        );
    } else if let [(label, points)] = full[..]
        && !(is_numeric || is_told || label.is_empty() || is_among(name, REMARKS))
        && let Some(row) = outside(points, rows, 0..rows.len(), report.budget)?
    {
        bail!(
            Input,
            "line {}: {} sets this row apart from a whole polytope, so it may be something else. If it is a point, say --format points",
            sheet.lines[row],
            quoted(&labels[row])
        );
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

/// The first of these rows that the hull of the points lacks, if that is a polytope.
fn outside(
    points: &[FileRow],
    rows: &FileRows,
    among: impl IntoIterator<Item = usize>,
    budget: &Budget,
) -> Result<Option<usize>> {
    if points.len() < rows.len()
        && let Some(hull) = Description::of_points(points.to_vec()).if_polytope(budget)?
    {
        for row in among {
            budget.check_at(row, 16)?;
            if !hull.contains(&rows[row])? {
                return Ok(Some(row));
            }
        }
    }
    Ok(None)
}

/// Fails if brackets, empty lines or comments set some of the rows apart as a polytope of their own.
pub(super) fn check_blocks(
    sheet: &Sheet,
    rows: &FileRows,
    are_points: bool,
    budget: &Budget,
) -> Result<()> {
    let ends = [0].into_iter().chain(sheet.breaks.iter().copied()).chain([rows.len()]).dedup();
    let blocks = ends.tuple_windows().map(|(start, end)| start..end).collect_vec();
    if blocks.len() == 1 {
        return Ok(());
    } else if sheet.has_lists {
        return Err(several(blocks.len(), "lists in brackets"));
    }
    match blocks
        .iter()
        .filter(|&block| are_points && is_full_dimensional(&rows[block.clone()]))
        .collect_vec()[..]
    {
        // A header says that every row below it is a point.
        [full] if sheet.header.is_none() => {
            let others = (0..full.start).filter(|_| sheet.has_captions).chain(full.end..rows.len());
            let Some(row) = outside(&rows[full.clone()], rows, others, budget)? else {
                return Ok(());
            };
            bail!(
                Input,
                "line {}: this row stands apart from a whole polytope, and may be something else. If it is a point, remove the empty line or the comment between the rows",
                sheet.lines[row]
            )
        }
        [] | [_] => Ok(()),
        _ => Err(several(
            blocks.len(),
            "blocks of rows, set apart by line breaks, comments or headers",
        )),
    }
}

/// Fails if the first row or the first column of a bare table may be something else.
fn check_edges(
    text: &str,
    sheet: &Sheet,
    rows: &FileRows,
    is_listed: bool,
    budget: &Budget,
) -> Result<()> {
    let (n, first, line) = (rows[0].len(), &rows[0], sheet.lines[0]);
    let source = lines(text).nth(line - 1).map_or("", |(_, source)| source);
    let advice = "If so, remove it; if not, say --format points";
    ensure!(
        *first != [rows.len() - 1, n].map(Rational::from)
            || rows.len() <= n + 1
            || !source.contains([',', ';']),
        Input,
        "this bare matrix is ambiguous: line {line} may be no point, and only gives the size. {advice}"
    );
    let counts =
        (0..n).all(|k| first[k] == k as i64) && !source.contains('.') && sheet.carried.is_empty();
    // In a list such a row may stand above the later polytopes too, and change those.
    ensure!(
        n < 2 || !counts || !is_listed && outside(&rows[1..], rows, [0], budget)?.is_none(),
        Input,
        "line {line} may be the column names 0, 1, … that pandas writes. {advice}"
    );
    ensure!(
        !sheet.may_have_index() || rows.len() <= n && !is_full_dimensional(rows),
        Input,
        "the first column counts the rows, and may be an index. {advice}"
    );
    Ok(())
}

/// Fails unless rows of which nothing was said can only be points.
pub(super) fn check_points(
    text: &str,
    (sheet, rows, prose): &(Sheet, FileRows, String),
    is_listed: bool,
    report: &mut Report,
) -> Result<()> {
    // The letters a, b, c name the coefficients of a line as often as they name coordinates.
    let has_letters = sheet.header.iter().flatten().any(|name| simplified(name) == "a");
    if sheet.header.is_none()
        || has_letters
        || mention(prose, OTHER_ROWS).is_some()
        || prose.contains(['<', '>', '≤', '≥'])
    {
        let prose = &format!("{prose} {}", sheet.names.iter().chain(&report.subject).join(" "));
        let doubt = Doubt { prose, is_bare: !sheet.has_brackets && !has_letters };
        doubt.check(rows, report.budget)?.into_iter().for_each(|note| report.guess(note));
    }
    if sheet.is_bare() { check_edges(text, sheet, rows, is_listed, report.budget) } else { Ok(()) }
}

/// With no format, it also checks that the rows can only be points. In a list, the first entry answers for that.
pub(super) fn read(
    text: &str,
    format: Option<Format>,
    is_listed: bool,
    report: &mut Report,
) -> Result<Polytope> {
    let found = read_sheet(text, format, report)?;
    let (sheet, rows, _) = &found;
    let format =
        meaning::by_names(&sheet.names.iter().chain(&report.subject).collect_vec(), format)?;
    report.format = format.unwrap_or(Format::Points).title();
    let are_points = format.is_none_or(|format| format == Format::Points);
    check_blocks(sheet, rows, are_points, report.budget)?;
    if format.is_none() && !is_listed {
        check_points(text, &found, false, report)?;
    }
    let (count, n) = (rows.len(), rows[0].len());
    match report.convert(Description::of_rows(format, found.1)) {
        Err(Error::Input(_)) if are_points && count <= n => bail!(
            Input,
            "the polytope is not full-dimensional: each row is a point, and {count} points cannot span dimension {n}. If the columns are the points, transpose the matrix, as `.T` after its brackets does"
        ),
        other => other,
    }
}
