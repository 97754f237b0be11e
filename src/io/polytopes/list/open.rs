//! The one place that decides how a list is laid out.

use std::fs::File;
use std::path::Path;

use super::entry::{Content, Entries, Entry};
use super::input::{Bytes, Input, has_content};
use super::rows::Header;
use super::{blocks, brackets, folder, rows};
use crate::budget::Budget;
use crate::error::{Error, Result, bail, quoted};
use crate::io::polytopes::PolytopeFormat as Format;
use crate::io::polytopes::plain::names_other_rows;
use crate::io::polytopes::recognise::{Kind, recognise};
use crate::io::polytopes::report::Report;
use crate::io::polytopes::sized::matrix;
use crate::io::text::{is_blank, lines};

/// The first entry must come within this many lines of text.
const MAX_TITLES: usize = 30;

pub(crate) fn open_path(path: &Path, format: Option<Format>) -> Result<Entries> {
    if path.is_dir() {
        return folder::entries(path);
    }
    let file = File::open(path).map_err(Error::io(path))?;
    open_reader(Box::new(file), &path.file_name().unwrap_or_default().to_string_lossy(), format)
}

/// The name may hint at the format of a file that holds one polytope.
pub(crate) fn open_reader(bytes: Bytes, name: &str, format: Option<Format>) -> Result<Entries> {
    let (mut input, start, is_whole) = Input::new(bytes)?;
    let marked = match format {
        Some(format) => Ok(Kind::Known(format)),
        None => recognise(&start, &Report::new(&Budget::UNLIMITED)),
    };
    let can_be_listed =
        [Format::Palp, Format::Json, Format::Points, Format::Homogeneous, Format::Inequalities];
    if matches!(marked, Ok(Kind::Known(format)) if !can_be_listed.contains(&format)) {
        return single(input, name);
    }
    let mut titles: Vec<(usize, &str)> = Vec::new();
    for (number, line) in lines(&start).filter(|(_, line)| has_content(line)).take(MAX_TITLES) {
        let rest = &start[line.as_ptr().addr() - start.as_ptr().addr()..];
        let at = |error: Error| error.at_line(number);
        input.skip_to(number as u64)?;
        let words = matrix::lines(line).next().expect("a line with content");
        let mut entries = if brackets::begins_entry(rest) {
            brackets::entries(input, rest)?
        } else if let Some(header) = Header::of(line).map_err(at)? {
            if header.is_of_one_polytope() {
                return whole(&start, is_whole, name);
            }
            input.raw_line()?;
            rows::entries(input, header).map_err(at)?
        } else if words.sizes::<2>().is_some() || words.label.starts_with("M:") {
            // One bare matrix may be LattE's or qhull's, which the reader of single files can tell.
            let is_one = |[count, _]: [usize; 2]| {
                lines(rest).filter(|(_, line)| has_content(line)).count() <= count + 1
            };
            if !matches!(marked, Ok(Kind::Known(Format::Palp))) && words.sizes().is_some_and(is_one)
            {
                return whole(&start, is_whole, name);
            }
            let mut entries = blocks::entries(input);
            let dual =
                "the rows were read as points, so these are the polytopes that PALP calls P-dual";
            entries.notes.extend(words.label.contains("P-dual").then(|| dual.to_owned()));
            entries
        } else if words.sizes::<1>().is_some() && words.label.is_empty() {
            return whole(&start, is_whole, name);
        } else if !words.entries.is_empty() && words.label.is_empty() || is_row(line) {
            break;
        } else {
            titles.push((number, line));
            continue;
        };
        for (number, title) in titles {
            if format.is_none()
                && let Some(word) =
                    title.split(|c: char| !c.is_alphanumeric()).find(|word| names_other_rows(word))
            {
                bail!(
                    Input,
                    "line {number}: {} suggests that the rows are no points; say --format points, or --format inequalities for rows (b, a) with b + a·x ≥ 0",
                    quoted(word)
                );
            }
            entries.notes.push(format!("line {number} was taken for a title: {}", quoted(title)));
        }
        return Ok(entries);
    }
    if is_whole && !lines(&start).any(|(_, line)| has_content(line)) {
        // A failed download or pipe must not pass for a list without a counterexample.
        bail!(Input, "there is nothing in it, not even a header");
    }
    marked?;
    bail!(
        Input,
        "this is no list of polytopes. It may be blocks of PALP, nested lists such as [[0,0],[1,0],[0,1]], JSON, or CSV whose header is like id,x1,x2 or id,vertices"
    )
}

/// Whether the line is numbers and delimiters alone.
fn is_row(line: &str) -> bool {
    line.chars().all(|c| c.is_ascii_digit() || is_blank(c) || ",;./+-−\"".contains(c))
}

fn single(input: Input, name: &str) -> Result<Entries> {
    whole(&input.into_text()?, true, name)
}

/// A file of one polytope is a list of one.
fn whole(text: &str, is_whole: bool, name: &str) -> Result<Entries> {
    if !is_whole {
        bail!(
            Input,
            "this looks like one polytope, and not like a list; a list in CSV needs a column `id`"
        );
    }
    let content = Content::File {
        name: name.to_owned(),
        text: text.trim_start_matches('\u{feff}').to_owned(),
    };
    let mut entry = Some(Entry::new("its one polytope".into(), String::new(), content));
    let mut entries = Entries::new("a file of one polytope", move || Ok(entry.take()));
    entries.are_files = true;
    Ok(entries)
}
