//! The one place that decides which format a text is in.
//!
//! Each format has a mark that no other has, and is then read by its own grammar. A matrix below
//! its size comes next, and a plain table last.

use covrad_exact::error::{Result, bail, ensure};
use covrad_files::text::is_blank;

use super::lines::content_lines;
use super::report::Report;
use super::{PolytopeFormat, cdd, mesh, normaliz, normaliz_output, porta, sage, sized};

pub(super) enum Kind {
    Known(PolytopeFormat),
    /// A matrix below its size, which several tools write with different meanings.
    Sized,
    Table,
}

/// Outputs that describe a polytope without giving it, or in a way that is not read.
const REFUSED: [(&str, &str); 8] = [
    (
        "<?xml",
        "polymake's old XML format, which is not supported; save the polytope with polymake 4",
    ),
    (
        "_application",
        "polymake's old text format, which is not supported; save the polytope with polymake 4",
    ),
    ("Convex hull of ", "qhull's summary, which has no points; run `qconvex p`"),
    ("Incidences as binary", "PALP's list of incidences, which has no points; run `poly.x -v`"),
    ("*lrs:", "output of lrs with no list of rows in it"),
    ("solid ", "an STL mesh, which is not supported; export OBJ or OFF"),
    ("end_header", "a PLY mesh, which is not supported; export OBJ or OFF"),
    ("Subject To", "a linear program in LP format, which is not supported; write an .ine file"),
];

fn is_json(text: &str) -> bool {
    let Some((_, first)) = content_lines(text).next() else { return false };
    // Comments may stand above it.
    let start = text[first.as_ptr().addr() - text.as_ptr().addr()..]
        .trim_start_matches(|c| is_blank(c) || c == '[');
    start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub(super) fn recognise(text: &str, report: &Report) -> Result<Kind> {
    type Mark = fn(&str) -> bool;
    let marks: [(Mark, _); 8] = [
        (is_json, PolytopeFormat::Json),
        (normaliz::is_input, PolytopeFormat::Normaliz),
        (cdd::is_cdd, PolytopeFormat::Cdd),
        (normaliz_output::is_output, PolytopeFormat::Normaliz),
        (porta::is_porta, PolytopeFormat::Porta),
        (sage::is_sage, PolytopeFormat::Sage),
        (mesh::is_off, PolytopeFormat::Off),
        (mesh::is_obj, PolytopeFormat::Obj),
    ];
    for (is_marked, format) in marks {
        report.budget.check()?;
        if is_marked(text) {
            return Ok(Kind::Known(format));
        }
    }
    if let Some(format) = sized::marked_format(text) {
        return Ok(Kind::Known(format));
    }
    // A title may begin as these do, but then a table of numbers follows to the end.
    let ends_as_table = content_lines(text).last().is_some_and(|(_, line)| {
        !line.contains(char::is_alphabetic)
            && !text.contains("\nend_header")
            && !text.contains("_application")
    });
    for (number, line) in content_lines(text).filter(|_| !ends_as_table) {
        if let Some((_, cause)) = REFUSED.iter().find(|(mark, _)| line.starts_with(mark)) {
            bail!(Input, "line {number}: this is {cause}");
        }
    }
    ensure!(
        !content_lines(text).any(|(_, line)| line.contains("amb_space")),
        Input,
        "a Normaliz file must begin with amb_space, and close its comments"
    );
    Ok(if sized::may_have_size(text) { Kind::Sized } else { Kind::Table })
}
