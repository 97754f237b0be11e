//! A lattice, from a plain table whose rows are a basis.

use covrad_exact::error::{Result, bail, quoted};
use covrad_exact::linear::{dot, transpose};
use covrad_files::text::lines;
use covrad_lattice::Lattice;
use covrad_parse::simplified;
use covrad_parse::words::{is_among, mention};
use itertools::Itertools;

use super::plain::read_sheet;
use super::report::Report;
use super::sized::matrix;

/// The line of `n n` or `n`, if just n rows of n numbers follow. With it, the rows would be too many.
fn size_line(text: &str) -> Option<usize> {
    let all = matrix::lines(text).skip_while(|line| line.entries.is_empty()).collect_vec();
    let (size, rows) = all.split_first()?;
    let n = rows.len();
    let is_size = size.label.is_empty()
        && (size.sizes() == Some([n, n]) || size.sizes() == Some([n]) && n > 1);
    (is_size && rows.iter().all(|row| row.entries.len() == n)).then_some(size.number)
}

pub(super) fn read(text: &str, file_name: &str, report: &mut Report) -> Result<Lattice> {
    let size = size_line(text).inspect(|&line| report.skip_line(line, "the size"));
    let text =
        &lines(text).map(|(number, line)| if Some(number) == size { "" } else { line }).join("\n");
    let (sheet, rows, prose) = read_sheet(text, None, report)?;
    let prose =
        format!("{prose} {} {}", sheet.names.join(" "), report.subject.as_deref().unwrap_or(""));
    let (columns, lattice) = (transpose(&rows), Lattice::from_basis(&rows)?);
    report.count(rows.len(), "basis vector", "basis vectors");
    if columns == rows {
        if let Some(word) = [&prose, file_name]
            .iter()
            .find_map(|text| mention(text, "gram grammatrix inner quadratic"))
        {
            bail!(
                Input,
                "{} suggests a Gram matrix, which does not say how the lattice lies to the polytope; give the basis vectors, or remove that word",
                quoted(word)
            );
        }
        if rows.iter().enumerate().all(|(k, row)| row[k] > 0)
            && rows.iter().flatten().filter(|x| **x != 0).count() > rows.len()
        {
            report.guess(
                "the matrix is symmetric, as a Gram matrix is, but its rows were read as a basis",
            );
        }
    }
    let dual = lattice.coordinate_map();
    if columns.iter().all(|column| dual.iter().all(|row| dot(row, column).is_integer())) {
        return Ok(lattice);
    }
    let names_vectors = sheet.header.iter().flatten().find(|name| {
        simplified(name).starts_with(['b', 'v'])
            && name.len() < 8
            && !is_among(name, "basis vector vertex")
    });
    let axis = sheet
        .carried
        .iter()
        .map(|(_, column)| column.text(0))
        .find(|label| is_among(label, "x x1 x0"));
    let is_settled =
        mention(&prose, "row rows").is_some() || sheet.names.iter().any(|name| name == "T");
    let word =
        [&prose, file_name].iter().find_map(|text| mention(text, "cols column columns transposed"));
    if let Some(word) =
        word.or(names_vectors.map(|name| &**name)).or(axis.as_deref()).filter(|_| !is_settled)
    {
        bail!(
            Input,
            "{} suggests that the columns are the basis vectors, and they give another lattice than the rows. Write each vector as a row, or put the line `# rows` on top if they are",
            quoted(word)
        );
    }
    if word.is_some() || text.contains(r"\begin") {
        report.guess("each row was read as a basis vector; the columns give another lattice");
    }
    Ok(lattice)
}
