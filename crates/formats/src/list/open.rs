//! The one place that decides how a list is laid out.

use std::fs::File;
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, quoted};
use covrad_files::text::{is_blank, lines};
use covrad_parse::cells::comment;
use covrad_parse::paste::{command, numbered};
use covrad_parse::words::{OTHER_ROWS, check_title, mention};

use super::entry::{Content, Entries, Entry};
use super::input::{Bytes, Input, has_content};
use super::rows::Header;
use super::{blocks, brackets, folder, rows};
use crate::meaning::Doubt;
use crate::recognise::{Kind, recognise};
use crate::report::Report;
use crate::sized::matrix;
use crate::{PolytopeFormat as Format, json};

/// The first entry must come within this many lines of text.
const MAX_TITLES: usize = 30;

enum Layout {
    /// With the place in the text at which the first begins.
    Brackets(usize),
    Csv(Header),
    Blocks,
    /// A file of one polytope is a list of one.
    One,
}

#[doc(hidden)]
pub fn open_path(path: &Path, format: Option<Format>) -> Result<Entries> {
    if path.is_dir() {
        return folder::entries(path);
    }
    let file = File::open(path).map_err(Error::io(path))?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    open(Input::new(Box::new(file), !path.is_file())?, &name, format)
}

#[doc(hidden)]
pub fn open_reader(bytes: Bytes, format: Option<Format>) -> Result<Entries> {
    open(Input::new(bytes, true)?, "", format)
}

/// The name may hint at the format of a file that holds one polytope.
fn open(mut input: Input, name: &str, format: Option<Format>) -> Result<Entries> {
    // A pipe is read only until it is plain that it holds a list.
    let (start, is_whole, (number, layout)) = loop {
        let (start, is_whole, has_more) = input.gather()?;
        match layout(&start, format) {
            Err(_) | Ok((_, Layout::One)) if has_more => {}
            Ok((_, Layout::Brackets(at))) if has_more && !start[at..].contains([']', ')', '}']) => {
            }
            found => break (start, is_whole, found?),
        }
    };
    let is_dry = input.is_dry.clone();
    let mut entries = match layout {
        Layout::One => {
            let text = input.into_text().map_err(|error| {
                error.at("this looks like one polytope, and a list in CSV needs a column `id`")
            })?;
            let content = Content::File { name: name.to_owned(), text };
            let entry = Entry::new("its one polytope".into(), String::new(), content);
            return Ok(Entries {
                are_files: true,
                ..Entries::all("a file of one polytope", vec![entry])
            });
        }
        Layout::Brackets(at) if is_whole && let Some(objects) = json::unwrapped(&start[at..]) => {
            let entry = |object| Entry::at_line(number as u64, "", Content::Object(object));
            Entries::all("JSON objects", objects.into_iter().map(entry).collect())
        }
        Layout::Brackets(at) => {
            input.skip_to(number as u64)?;
            (0..at - start[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1))
                .try_for_each(|_| input.byte().map(drop))?;
            brackets::entries(input, &start[at..], format.is_some())?
        }
        Layout::Csv(header) => {
            input.skip_to(number as u64 + 1)?;
            rows::entries(input, header).map_err(|error| error.at_line(number))?
        }
        Layout::Blocks => {
            input.skip_to(number as u64)?;
            let is_dual =
                lines(&start).nth(number - 1).is_some_and(|(_, line)| line.contains("P-dual"));
            blocks::entries(input, is_dual)
        }
    };
    let above = || lines(&start).take(number - 1);
    for (number, title) in above().filter(|(_, line)| has_content(line)) {
        if let Some(word) = mention(title, OTHER_ROWS).filter(|_| format.is_none()) {
            bail!(
                Input,
                "line {number}: {} suggests that the rows are no points; say --format points, or --format inequalities for rows (b, a) with b + a·x ≥ 0",
                quoted(word)
            );
        }
        entries.notes.push(check_title(number, title)?);
    }
    let first = entries.entries.next();
    if let (Some(Ok(entry)), None) = (&first, format)
        && let Some(rows) = entry.points()
    {
        let prose = above()
            .filter_map(|(_, line)| comment(line))
            .chain([name])
            .collect::<Vec<_>>()
            .join("\n");
        let doubt = Doubt { prose: &prose, is_bare: false }.check(&rows, &Budget::UNLIMITED);
        entries.notes.extend(
            doubt
                .map_err(|error| error.at("polytope 1"))?
                .map(|note| format!("polytope 1: {note}")),
        );
    }
    Ok(Entries { entries: Box::new(first.into_iter().chain(entries.entries)), is_dry, ..entries })
}

/// The line of the first entry or of the header, and the layout.
fn layout(start: &str, format: Option<Format>) -> Result<(usize, Layout)> {
    let marked = format.map_or_else(
        || recognise(start, &Report::new(&Budget::UNLIMITED)),
        |format| Ok(Kind::Known(format)),
    );
    let can_be_listed =
        [Format::Palp, Format::Json, Format::Points, Format::Homogeneous, Format::Inequalities];
    if matches!(marked, Ok(Kind::Known(format)) if !can_be_listed.contains(&format)) {
        return Ok((1, Layout::One));
    }
    let content = |text| lines(text).filter(|(_, line)| has_content(line));
    for (number, line) in content(start).take(MAX_TITLES) {
        let at = numbered(line, "Out").or(command(line)).unwrap_or(line).as_ptr().addr()
            - start.as_ptr().addr();
        let words = matrix::lines(line).next().expect("a line with content");
        // One bare matrix may be LattE's or qhull's, which the reader of single files can tell.
        let is_one = |[count, _]: [usize; 2]| {
            !matches!(marked, Ok(Kind::Known(Format::Palp)))
                && content(&start[at..]).count() <= count + 1
        };
        let layout = if brackets::begins_entry(&start[at..]) && command(line).is_none() {
            Layout::Brackets(at)
        } else if let Some(header) =
            Header::of(line, format).map_err(|error| error.at_line(number))?
        {
            if header.is_of_one_polytope() { Layout::One } else { Layout::Csv(header) }
        } else if words.sizes::<2>().is_some() || words.label.starts_with("M:") {
            if words.sizes().is_some_and(is_one) { Layout::One } else { Layout::Blocks }
        } else if words.sizes::<1>().is_some() && words.label.is_empty() {
            Layout::One
        } else if !words.entries.is_empty() && words.label.is_empty()
            || line.chars().all(|c| c.is_ascii_digit() || is_blank(c) || ",;./+-−\"".contains(c))
        {
            break;
        } else {
            continue;
        };
        return Ok((number, layout));
    }
    if content(start).next().is_none() {
        // A failed download or pipe must not pass for a list without a counterexample.
        bail!(Input, "there is nothing in it, not even a header");
    }
    marked?;
    bail!(
        Input,
        "this is no list of polytopes. It may be blocks of PALP, nested lists such as [[0,0],[1,0],[0,1]], JSON, Parquet, or CSV whose header is like id,x1,x2 or id,vertices"
    )
}
