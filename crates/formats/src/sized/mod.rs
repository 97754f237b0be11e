//! PALP, LattE and qhull: three meanings of a matrix below its size.
//!
//! Most such files do not say which is meant. Every meaning is then tried, and the file is read
//! only if just one of them gives a polytope.

pub(super) mod matrix;

use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::linear::transpose;
use covrad_parse::find_header;
use covrad_parse::lines::{check_title, comment, has_content, is_title};
use covrad_parse::words::{POINT_ROWS, mention};
use covrad_polytope::Polytope;
use itertools::Itertools;
use matrix::{Line, Matrices, SizedMatrix, lines};

use super::PolytopeFormat as Format;
use super::description::{Description, FileRows, has_unit_normals, last_first, unit};
use super::meaning::check_called_points;
use super::report::{Report, several};

/// How PALP and the Kreuzer–Skarke lists go on after the size.
const PALP_LABELS: [&str; 7] = [
    "M:",
    "Vertices of P",
    "Points of P",
    "points of P",
    "Equations of P",
    "Normal form",
    "Pairing matrix",
];
const LATTE_KEYWORDS: [&str; 2] = ["linearity", "nonnegative"];

fn is_from_palp(line: &Line) -> bool {
    let counts_points = line
        .label
        .strip_prefix("M:")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    counts_points
        || (line.sizes::<2>().is_some()
            && PALP_LABELS[1..].iter().any(|label| line.label.starts_with(label)))
}

fn latte_keyword(line: &Line) -> Option<&'static str> {
    let first = line.label.split(' ').next()?;
    LATTE_KEYWORDS
        .into_iter()
        .find(|keyword| line.entries.is_empty() && keyword.eq_ignore_ascii_case(first))
}

/// The format, if the text has words that only that tool writes.
pub(super) fn marked_format(text: &str) -> Option<Format> {
    let first = lines(text).find(|line| !line.entries.is_empty());
    if lines(text).take(1000).any(|line| is_from_palp(&line)) {
        Some(Format::Palp)
    } else if first.as_ref()?.label.contains("rbox") && first.as_ref()?.sizes::<1>().is_some() {
        Some(Format::Qhull)
    } else {
        let size = first.filter(|line| line.sizes::<2>().is_some())?;
        lines(text)
            .any(|line| line.number > size.number && latte_keyword(&line).is_some())
            .then_some(Format::Latte)
    }
}

/// Whether the first numbers could be a size. Below the names of coordinates they are a point.
pub(super) fn may_have_size(text: &str) -> bool {
    let Some(first) = lines(text).find(|line| !line.entries.is_empty()) else { return false };
    let mut above = covrad_files::text::lines(text).take(first.number - 1);
    (first.sizes::<1>().is_some() || first.sizes::<2>().is_some())
        && !first.label.starts_with([',', ';', '(', '[', ':', '*', '/'])
        && above.all(|(_, line)| !has_content(line) || is_title(line))
        && !find_header(text, &super::plain::naming(None))
            .is_ok_and(|found| found.is_some_and(|(_, at, _)| comment(&text[at..]).is_none()))
}

/// The rows of a matrix, as a format understands them.
fn meaning(format: Format, rows: FileRows) -> Description {
    let is_by_columns = format == Format::Palp && rows.len() < rows[0].len();
    Description::of_rows(Some(format), if is_by_columns { transpose(&rows) } else { rows })
}

pub(super) fn read(text: &str, format: Format, report: &mut Report) -> Result<Polytope> {
    let lines = lines(text).collect_vec();
    if format == Format::Qhull {
        let rows = qhull_matrix(&lines)?.rows(report.budget)?;
        if has_unit_normals(&rows) {
            return Err(normals_of_qhull());
        }
        return report.convert(Description::of_points(rows));
    }
    let Matrices { matrices, texts, fault } = Matrices::of(&lines);
    fault.map_or(Ok(()), Err)?;
    let matrix = match &matrices[..] {
        [] if format == Format::Palp => bail!(
            Input,
            "this text of PALP has no matrix; for a weight system or a summary, `poly.x -v` prints the vertices"
        ),
        [] => bail!(Input, "there is no matrix below its size"),
        [matrix] => matrix,
        _ if format == Format::Palp => vertices_of_one(&matrices, report)?,
        _ => return Err(several(matrices.len(), "matrices below their sizes")),
    };
    let (rows, label, line) = (matrix.rows(report.budget)?, &matrix.size.label, matrix.size.number);
    let mut description = match format {
        Format::Palp if label.starts_with("Pairing") => {
            bail!(
                Input,
                "line {line}: this is PALP's pairing matrix, and no polytope; run `poly.x -v`"
            )
        }
        Format::Palp if matrix.size.has_constants() => {
            Description::of_inequalities(rows.into_iter().map(last_first).collect())
        }
        _ => meaning(format, rows),
    };
    if label.contains("P-dual") {
        report.guess(format!("line {line}: the rows were read as points, so this is the polytope that PALP calls P-dual, and not its P"));
    }
    for text in texts {
        match latte_keyword(text) {
            Some(keyword) if format == Format::Latte => {
                add_latte_option(keyword, text, &mut description)?
            }
            _ => {
                // Only PALP's lists have text below the matrix.
                let is_known =
                    text.number < line || (format == Format::Palp && latte_keyword(text).is_none());
                ensure!(
                    is_known,
                    Input,
                    "line {}: {} is not part of {}",
                    text.number,
                    quoted(&text.label),
                    format.title()
                );
                report.skip_line(text.number, "text");
            }
        }
    }
    report.convert(description)
}

/// PALP can print several matrices about one polytope. The vertices of P then stand once.
fn vertices_of_one<'a>(
    matrices: &'a [SizedMatrix<'a>],
    report: &mut Report,
) -> Result<&'a SizedMatrix<'a>> {
    let is_vertices = |matrix: &&SizedMatrix| matrix.size.label == "Vertices of P";
    let is_about_one = matrices
        .iter()
        .all(|matrix| is_from_palp(matrix.size) && !matrix.size.label.starts_with("M:"))
        && matrices.iter().map(|matrix| matrix.size.label.split(" perm").next()).all_unique();
    let count = matrices.iter().filter(is_vertices).count();
    let Some(vertices) = matrices.iter().find(is_vertices).filter(|_| is_about_one) else {
        return Err(several(if count > 1 { count } else { matrices.len() }, "blocks of PALP"));
    };
    for other in matrices.iter().filter(|matrix| !is_vertices(matrix)) {
        report.skip_line(other.size.number, "PALP's other matrices");
    }
    Ok(vertices)
}

/// `linearity` lists rows that are equations, and `nonnegative` lists variables.
fn add_latte_option(keyword: &str, line: &Line, to: &mut Description) -> Result<()> {
    let width = to.inequalities[0].len();
    let most = if keyword == "linearity" { to.inequalities.len() } else { width - 1 };
    let numbers: Option<Vec<usize>> =
        line.label.split(' ').skip(1).map(|word| word.parse().ok()).collect();
    let listed = numbers.as_deref().and_then(<[_]>::split_first);
    let Some((_, listed)) = listed.filter(|(count, listed)| {
        **count == listed.len() && listed.iter().all(|k| (1..=most).contains(k))
    }) else {
        bail!(
            Input,
            "line {}: `{keyword}` needs a count, then that many numbers from 1 to {most}",
            line.number
        )
    };
    for &k in listed {
        match keyword {
            "linearity" => to.equations.push(to.inequalities[k - 1].clone()),
            _ => to.inequalities.push(unit(width, k)),
        }
    }
    Ok(())
}

/// The dimension and the number of points, on one line or two, then the points.
fn qhull_matrix<'a>(lines: &'a [Line<'a>]) -> Result<SizedMatrix<'a>> {
    let (size, count, width, mut rest) = match lines {
        [size, rest @ ..] if let Some([width, count]) = size.sizes() => (size, count, width, rest),
        [first, size, rest @ ..]
            if let (Some([width]), Some([count])) = (first.sizes(), size.sizes()) =>
        {
            (size, count, width, rest)
        }
        [first, ..] if first.sizes::<1>().is_some() => bail!(
            Input,
            "line {}: this number stands alone above the rows, where qhull has two, the dimension and the number of points. If it is a title, put # before it",
            first.number
        ),
        _ => bail!(Input, "qhull's points come below their dimension and their number"),
    };
    let matrix = SizedMatrix::take(size, count, width, &mut rest)?;
    match rest.first() {
        None => Ok(matrix),
        Some(line) if qhull_matrix_follows(rest) => Err(several(
            2,
            format_args!("or more: another of qhull begins on line {}", line.number),
        )),
        Some(line) => bail!(
            Input,
            "line {}: this follows the {count} points that line {} announces",
            line.number,
            size.number
        ),
    }
}

fn normals_of_qhull() -> Error {
    Error::Input("these rows are the rounded normals and offsets of `qconvex n`, and not points; run `qconvex p`".into())
}

fn qhull_matrix_follows(lines: &[Line]) -> bool {
    matches!(lines, [first, second, _, ..] if first.sizes::<1>().is_some() && second.sizes::<1>().is_some())
}

/// What a format takes the lines for, in a message.
fn explanation(format: Format) -> &'static str {
    match format {
        Format::Palp => "a matrix of points below its size",
        Format::Latte => "inequalities b + a·x ≥ 0 below their size",
        Format::LatteVertices => "homogeneous points (q, x) below their size",
        Format::Qhull => "points below their dimension and number",
        _ => "points, the first line among them",
    }
}

/// The format that the name of the file speaks for.
fn hinted(file_name: &str, rows: &FileRows) -> Option<Format> {
    let parts = file_name.split('.').skip(1).collect_vec();
    let has = |endings: &[&str]| parts.iter().any(|part| endings.contains(part));
    let is_homogeneous = rows.iter().all(|row| row[0] == 1);
    match () {
        () if has(&["palp"]) => Some(Format::Palp),
        () if has(&["vrep"]) || (has(&["ext"]) && is_homogeneous) => Some(Format::LatteVertices),
        () if has(&["hrep", "latte", "ine"]) => Some(Format::Latte),
        () => None,
    }
}

/// Reads a text whose first numbers may be a size. `None` if they are not, and it is a plain table.
pub(super) fn guess(text: &str, file_name: &str, report: &mut Report) -> Result<Option<Polytope>> {
    let all = lines(text).collect_vec();
    let lines = &all[all.iter().take_while(|line| line.entries.is_empty()).count()..];
    let (first, budget) = (&lines[0], report.budget);
    for title in &all[..all.len() - lines.len()] {
        check_title(title.number, &title.label)?;
    }
    let could_be_table =
        lines.iter().map(|line| line.entries.len()).filter(|count| *count > 0).all_equal();
    let Matrices { matrices, texts, fault } = Matrices::of(lines);
    let is_plausible = |matrix: &SizedMatrix| !could_be_table || matrix.count > matrix.width;
    let whole =
        matrices.iter().take_while(|matrix| matrix.is_regular() && is_plausible(matrix)).count();
    // A size line after a whole matrix starts another, even if that one is cut short.
    let rest = &lines[(texts.len()
        + matrices.iter().map(|matrix| matrix.body.len() + 1).sum::<usize>())
    .min(lines.len())..];
    let is_cut = match rest {
        [size, rows @ ..] if let Some([count, width]) = size.sizes() => {
            (1..count).contains(&rows.len())
                && rows.iter().all(|row| row.entries.len() == width)
                && (!could_be_table || count > width)
        }
        _ => false,
    };
    if whole == matrices.len() && whole + usize::from(is_cut) > 1 && (fault.is_none() || is_cut) {
        return Err(several(
            whole + usize::from(is_cut),
            "matrices below their sizes, as PALP writes them",
        ));
    }

    let (mut readings, mut hint) = (Vec::new(), None);
    let above =
        covrad_files::text::lines(text).take(first.number - 1).map(|line| line.1).join("\n");
    if let ([matrix], [], None) = (&matrices[..], &texts[..], &fault)
        && matrix.is_regular()
    {
        let rows = matrix.rows(budget)?;
        hint = hinted(file_name, &rows);
        let is_homogeneous = rows.iter().all(|row| row[0] == 1 || (row[0] > 0 && row.len() > 2));
        let says_points = could_be_table && mention(&above, POINT_ROWS).is_some();
        let formats = [
            (Format::Palp, true),
            // Nobody writes the inequality 0 ≥ 0.
            (Format::Latte, !says_points && rows.iter().all(|row| row.iter().any(|x| *x != 0))),
            (Format::LatteVertices, is_homogeneous),
        ];
        let formats = formats.into_iter().filter(|(_, is_possible)| *is_possible);
        readings.extend(formats.map(|(format, _)| (format, meaning(format, rows.clone()))));
    }
    let qhull = qhull_matrix(lines);
    if let Ok(matrix) = &qhull
        && matrix.is_regular()
        && matrix.width > 1
    {
        let rows = matrix.rows(budget)?;
        if !could_be_table && has_unit_normals(&rows) {
            return Err(normals_of_qhull());
        }
        readings.push((Format::Qhull, Description::of_points(rows)));
    }
    if readings.is_empty() {
        return match could_be_table {
            true => Ok(None),
            false => Err(misfit(lines, fault.or(qhull.err()))),
        };
    }
    if let Some(format) = hint {
        report.guess(format!("by the name of the file, it was taken for {}", explanation(format)));
        report.format = format.title();
        return read(text, format, report).map(Some);
    }
    if could_be_table {
        let points =
            lines.iter().map(|line| super::description::numbers(&line.entries, line.number));
        readings.push((Format::Points, Description::of_points(points.collect::<Result<_>>()?)));
    }
    let mut valid = Vec::new();
    for (format, description) in &readings {
        valid.extend(description.if_polytope(budget)?.map(|polytope| (*format, polytope)));
    }
    match &valid[..] {
        [] | [(Format::Points, _)] if could_be_table => Ok(None),
        [] => {
            let causes = readings.iter().filter_map(|(format, description)| {
                Some(format!("as {}, {}", format.title(), description.polytope(budget).err()?))
            });
            bail!(
                Input,
                "line {} gives the size of a matrix, but that is no polytope: {}",
                first.number,
                causes.format("; ")
            )
        }
        [(format, polytope), others @ ..] if others.iter().all(|(_, other)| other == polytope) => {
            if *format != Format::Latte {
                check_called_points(&above)?;
            }
            report.guess(format!(
                "line {} was taken for a size, and the file for {}, as no other meaning gives another polytope; --format {format} says so for certain",
                first.number,
                explanation(*format)
            ));
            report.format = format.title();
            // The reader has its own checks, and accounts for the other lines.
            let from = covrad_files::text::lines(text).map(|(number, line)| {
                if number < first.number && *format == Format::Qhull { "" } else { line }
            });
            read(&from.into_iter().join("\n"), *format, report).map(Some)
        }
        _ => bail!(
            Input,
            "this file is ambiguous, as line {} perhaps gives the size. Say what it holds: {}",
            first.number,
            valid
                .iter()
                .map(|(format, _)| format!("--format {format} for {}", explanation(*format)))
                .join("; ")
        ),
    }
}

/// Why a first line that is shorter than the rows is no size of them.
fn misfit(lines: &[Line], fault: Option<Error>) -> Error {
    let rows =
        |skipped: usize| lines[skipped..].iter().filter(|line| !line.entries.is_empty()).count();
    let cause = match lines {
        [first, second, ..]
            if second.sizes::<1>().is_some() && first.sizes() == Some([rows(2)]) =>
        {
            "this is the old input format of Normaliz, which is not supported; begin with amb_space"
        }
        [first, ..] if first.sizes() == Some([rows(1)]) => {
            "this number counts the rows, as in qhull's lists of indices and normals, so they may not be points; `qconvex p` prints those"
        }
        [first, ..] if first.sizes::<1>().is_some() => {
            return qhull_matrix(lines).err().unwrap_or_else(|| {
                Error::Input("each of qhull's points needs a line of its own".into())
            });
        }
        _ => {
            let fault = fault.map_or(
                "its rows run over several lines, or text stands between them".into(),
                |fault| fault.to_string(),
            );
            return Error::Input(format!(
                "the rows differ in length, and line {} is not their size either: {fault}",
                lines[0].number
            ));
        }
    };
    Error::Input(cause.into()).at_line(lines[0].number)
}
