//! The one place that decides how a list is laid out.

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_files::input::{Bytes, Input, unpacked};
use covrad_files::text::{if_no_text, lines, split_line};
use covrad_parse::header::Header;
use covrad_parse::lines::{MAX_TITLES, check_title, comment, has_content, is_break, is_title};
use covrad_parse::paste::{command, numbered};
use covrad_parse::words::{OTHER_ROWS, mention};
use covrad_parse::{Numbers, find_header};
use itertools::Itertools;

use super::entry::{Content, Entries, Entry};
use super::{blocks, brackets, folder, palp, rows};
use crate::recognise::{Kind, recognise};
use crate::report::Report;
use crate::sized::matrix;
use crate::{PolytopeFormat as Format, PolytopeReader, json, plain};

enum Layout {
    Brackets,
    Csv(Header),
    Palp,
    /// Rows between empty lines, and the line of their header.
    Blocks(Option<String>),
    Cdd,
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
    open(Box::new(file), !path.is_file(), &name, format)
}

#[doc(hidden)]
pub fn open_reader(bytes: Bytes, format: Option<Format>) -> Result<Entries> {
    open(bytes, true, "", format)
}

/// The number of entries, if the text is a list that begins with two polytopes.
pub(crate) fn count(text: String, format: Option<Format>, budget: &Budget) -> Option<usize> {
    let mut entries = open(Box::new(Cursor::new(text)), false, "", format).ok()?.entries;
    for entry in [entries.next()?.ok()?, entries.next()?.ok()?] {
        entry.read(format, budget).1.ok()?;
    }
    entries.try_fold(2, |count, entry| entry.ok().map(|_| count + 1))
}

/// The name may hint at the format of a file that holds one polytope.
fn open(bytes: Bytes, is_pipe: bool, name: &str, format: Option<Format>) -> Result<Entries> {
    let mut input = Input::of_stream(unpacked(bytes)?, is_pipe);
    // A pipe is read only until it is plain that it holds a list.
    let (at, layout) = loop {
        let (has_more, start) = (input.look_ahead()?, input.rest());
        match layout(start, input.is_whole(), format) {
            Err(_) | Ok((_, Layout::One)) if has_more => {}
            Ok((at, Layout::Brackets)) if has_more && !start[at..].contains([']', ')', '}']) => {}
            found => break found.map_err(|error| if_no_text(start).unwrap_or(error))?,
        }
        input.more()?;
    };
    let (above, is_dry, code_page) =
        (input.rest()[..at].to_owned(), input.is_dry.clone(), input.decoder.note());
    input.skip(at);
    let (line, is_told, file_name) = (input.lines + 1, format.is_some(), name.to_owned());
    let mut entries = match layout {
        Layout::One => {
            while input.more().map_err(|error| {
                error.at("this looks like one polytope, and a list in CSV needs a column `id`")
            })? {}
            let content = Content::File { name: file_name, text: input.rest().into() };
            let entry = Entry::new("its one polytope".into(), String::new(), content);
            Entries { are_files: true, ..Entries::all("a file of one polytope", vec![entry]) }
        }
        Layout::Brackets
            if input.is_whole()
                && let Some(objects) = json::unwrapped(input.rest()) =>
        {
            let entry = |object| Entry::at_line(line, "", Content::Object(object));
            Entries::all("JSON objects", objects.into_iter().map(entry).collect())
        }
        Layout::Brackets => brackets::entries(input, is_told),
        Layout::Csv(header) => {
            input.skip(header.length);
            rows::of_csv(input, header).map_err(|error| error.at_line(line))?
        }
        Layout::Palp => {
            let is_dual = split_line(input.rest()).0.contains("P-dual");
            palp::entries(input, is_dual)
        }
        Layout::Blocks(header) => Entries::new("blocks of rows", move || {
            blocks::of_rows(&mut input, header.as_deref(), is_told)
        }),
        Layout::Cdd => Entries {
            are_files: true,
            ..Entries::new("blocks of cdd", move || blocks::of_cdd(&mut input, &file_name))
        },
    };
    for (number, title) in lines(&above).filter(|(_, line)| has_content(line)) {
        if let Some(word) = mention(title, OTHER_ROWS).filter(|_| !is_told) {
            bail!(
                Input,
                "line {number}: {} suggests that the rows are no points; say --format points, or --format inequalities for rows (b, a) with b + a·x ≥ 0",
                quoted(word)
            );
        }
        entries.notes.push(check_title(number, title)?);
    }
    entries.notes.extend(code_page);
    let first = entries.entries.next();
    if let (Some(Ok(entry)), None) = (&first, format) {
        let prose = lines(&above).filter_map(|(_, line)| comment(line)).chain([name]).join("\n");
        let doubts = entry.check_points(&prose).map_err(|error| error.at("polytope 1"))?;
        entries.notes.extend(doubts.iter().map(|note| format!("polytope 1: {note}")));
    }
    Ok(Entries { entries: Box::new(first.into_iter().chain(entries.entries)), is_dry, ..entries })
}

/// Whether the text has a second block, and is not one polytope with an empty line in it.
fn has_blocks(text: &str, is_whole: bool, header: Option<&str>, format: Option<Format>) -> bool {
    let (input, budget) = (&mut Input::new(text), &Budget::UNLIMITED);
    let as_one = || {
        let report = &mut Report::new(budget);
        let found = plain::read_sheet(text, format, report)?;
        let are_points = format.is_none_or(|format| format == Format::Points);
        plain::check_blocks(&found.0, &found.1, are_points, budget)?;
        // Rows that are no points say nothing of their blocks, and the first entry will name that doubt.
        if format.is_none() { plain::check_points(text, &found, false, report) } else { Ok(()) }
    };
    let is_told_apart = format.is_some_and(|format| format != Format::Points) && header.is_none();
    (0..2).all(|_| matches!(blocks::of_rows(input, header, true), Ok(Some(_))))
        && (is_told_apart || !is_whole && header.is_none() || as_one().is_err())
}

/// Whether two numbers at the start are a point of a polygon, and not the size of a block of PALP.
fn begins_with_point(text: &str, format: Option<Format>) -> bool {
    let all = lines(text).map(|(_, line)| line).take(200).collect_vec();
    let blocks = all
        .split(|line| is_break(line))
        .map(|block| block.join("\n"))
        .filter(|block| !block.is_empty())
        .take(2);
    // The rows that the first line would announce, and those that follow it.
    let counts = |block: String| {
        let rows = matrix::lines(&block).skip_while(|line| line.entries.is_empty()).collect_vec();
        let size = rows
            .first()?
            .sizes()
            .filter(|&[count, width]| count > 2 && width == 2)
            .map(|[count, _]| count);
        rows.iter().map(|row| row.entries.len()).all_equal().then_some((size, rows.len() - 1))
    };
    match blocks.map(counts).collect_vec()[..] {
        _ if format == Some(Format::Palp) => false,
        [Some((size, rows)), Some((next, _))] => {
            format.is_some() || size.is_none_or(|size| size != rows && next.is_none())
        }
        _ => false,
    }
}

/// The place of the first entry or of the header, and the layout.
fn layout(start: &str, is_whole: bool, format: Option<Format>) -> Result<(usize, Layout)> {
    let marked = format.map_or_else(
        || recognise(start, &Report::new(&Budget::UNLIMITED)),
        |format| Ok(Kind::Known(format)),
    );
    match marked {
        Ok(Kind::Known(Format::Cdd)) => {
            // cdd can print several blocks about one polytope.
            let input = &mut Input::new(start);
            let is_several = (0..2).all(|_| matches!(blocks::of_cdd(input, ""), Ok(Some(_))));
            let is_one =
                !is_several || is_whole && PolytopeReader::new().parse_named(start, "").is_ok();
            return Ok((0, if is_one { Layout::One } else { Layout::Cdd }));
        }
        Ok(Kind::Known(
            Format::Palp
            | Format::Json
            | Format::Points
            | Format::Homogeneous
            | Format::Inequalities,
        )) => {}
        Ok(Kind::Known(_)) => return Ok((0, Layout::One)),
        _ => {}
    }
    if let Some((_, at, header)) = find_header(start, &rows::naming(format))? {
        let line = split_line(&start[at..]).0;
        return Ok(match header.numbers {
            Numbers::Columns(_) if !rows::ids(&header.names, &header.numbers).is_empty() => {
                (at, Layout::Csv(header))
            }
            Numbers::Vector(_) => (at, Layout::Csv(header)),
            _ if has_blocks(start, is_whole, Some(line), format) => {
                (0, Layout::Blocks(Some(line.into())))
            }
            _ => (0, Layout::One),
        });
    }
    let content = |text| lines(text).filter(|(_, line)| has_content(line));
    // A failed download or pipe must not pass for a list without a counterexample.
    ensure!(content(start).next().is_some(), Input, "there is nothing in it, not even a header");
    for (_, line) in content(start).take(MAX_TITLES).filter(|(_, line)| command(line).is_none()) {
        let at = numbered(line, "Out").unwrap_or(line).as_ptr().addr() - start.as_ptr().addr();
        let (words, text) =
            (matrix::lines(line).next().expect("a line with content"), &start[at..]);
        // One bare matrix may be LattE's or qhull's, which the reader of single files can tell.
        let is_one = |[count, _]: [usize; 2]| {
            !matches!(marked, Ok(Kind::Known(Format::Palp))) && content(text).count() <= count + 1
        };
        return Ok(match words.sizes::<2>() {
            None if words.label.starts_with("M:") => (at, Layout::Palp),
            None if (!is_title(line) || line.trim_end().ends_with('='))
                && brackets::begins_entry(text) =>
            {
                (at, Layout::Brackets)
            }
            None if is_title(line) || split_line(text).0.trim().is_empty() => continue,
            Some(_)
                if begins_with_point(text, format)
                    && words.label.is_empty()
                    && has_blocks(start, is_whole, None, format) =>
            {
                (0, Layout::Blocks(None))
            }
            Some(size) if is_one(size) => (0, Layout::One),
            Some(_) => (at, Layout::Palp),
            None if words.sizes::<1>().is_some() && words.label.is_empty() => (0, Layout::One),
            None if has_blocks(start, is_whole, None, format) => (0, Layout::Blocks(None)),
            None => break,
        });
    }
    marked?;
    bail!(
        Input,
        "this is no list of polytopes. It may be blocks of rows between empty lines, blocks of PALP or cdd, nested lists such as [[0,0],[1,0],[0,1]], JSON, Parquet, or CSV whose header is like id,x1,x2 or id,vertices"
    )
}
