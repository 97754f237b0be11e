//! PALP's blocks: a line with two sizes, then a matrix.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::input::Input;
use covrad_parse::lines::has_content;

use super::entry::{Content, Entries, Entry};
use crate::sized::matrix::{Line, lines};

fn split(line: &str) -> Line<'_> {
    lines(line).next().expect("a line with content")
}

/// `M:27 5 N:7 5`, alone or after a weight system, describes the block that follows.
fn is_summary(line: &Line) -> bool {
    line.label.starts_with("M:") && line.entries.len() != 2
}

/// The sizes, if they can be those of a polytope.
fn sizes(line: &str) -> Option<[usize; 2]> {
    lines(line).next()?.sizes().filter(|[count, width]| count != width)
}

/// What PALP says that a matrix holds. It is empty for a label that only names the polytope.
fn caption(label: &str) -> &str {
    let captions = [
        "Vertices of P-dual",
        "Vertices of P",
        "Points of P-dual",
        "Points of P",
        "points of P-dual",
        "points of P",
        "Equations of P",
        "Normal form",
        "Pairing matrix",
    ];
    captions.into_iter().find(|caption| label.starts_with(caption)).unwrap_or_default()
}

struct Palp {
    input: Input<'static>,
    /// A line that was given back, with its number.
    returned: Option<(usize, String)>,
    /// That of the first block.
    caption: Option<String>,
}

pub(super) fn entries(input: Input<'static>, is_dual: bool) -> Entries {
    let mut blocks = Palp { input, returned: None, caption: None };
    let mut entries = Entries::new("blocks of PALP", move || blocks.next());
    let dual = "the rows were read as points, so these are the polytopes that PALP calls P-dual";
    entries.notes.extend(is_dual.then(|| dual.to_owned()));
    entries
}

impl Palp {
    fn content_line(&mut self) -> Result<Option<(usize, String)>> {
        loop {
            let line = self
                .returned
                .take()
                .map_or_else(|| self.input.take_line(), |line| Ok(Some(line)))?;
            if line.as_ref().is_none_or(|(_, line)| has_content(line)) {
                return Ok(line);
            }
        }
    }

    fn next(&mut self) -> Result<Option<Entry>> {
        let mut summary: Option<(usize, String)> = None;
        let (number, text) = loop {
            match (self.content_line()?, summary.take()) {
                (Some((number, text)), None) if is_summary(&split(&text)) => {
                    summary = Some((number, text))
                }
                // The Kreuzer–Skarke server ends a list so.
                (Some((_, text)), None)
                    if ["Exceeded limit", "</"]
                        .iter()
                        .any(|end| text.trim_start().starts_with(end)) => {}
                (Some((number, text)), before) if !is_summary(&split(&text)) => {
                    summary = before;
                    break (number, text);
                }
                (next, Some((number, _))) => {
                    self.returned = next;
                    let cause =
                        "this summary of PALP has no matrix; `poly.x -v` prints the vertices";
                    return Ok(Some(Entry::at_line(number, "", Content::Bad(cause.into()))));
                }
                _ => return Ok(None),
            }
        };
        let head = split(&text);
        let Some([count, width]) = head.sizes() else {
            let cause = format!(
                "expected the numbers of rows and of columns of a matrix, and not {}",
                quoted(&text)
            );
            return self.recover(number, "", cause, false);
        };
        let caption = caption(&head.label);
        ensure!(
            self.caption.get_or_insert_with(|| caption.to_owned()) == caption
                && caption != "Pairing matrix",
            Input,
            "line {number}: a list must hold one matrix for each polytope, all of one kind, but this one is {}; `poly.x -v` prints only the vertices",
            quoted(&head.label)
        );
        let name = match &summary {
            Some((_, summary)) => summary.trim(),
            None if caption.is_empty() => &head.label,
            None => "",
        };
        let width = width + usize::from(head.has_constants());
        let rows = match self.rows(count, width)? {
            Ok(rows) => rows,
            Err(cause) => return self.recover(number, name, cause, width == 2),
        };
        let content = match head.has_constants() {
            true => Content::Inequalities(rows),
            false if count < width => Content::Columns(rows),
            false => Content::Rows(rows),
        };
        Ok(Some(Entry::at_line(number, name, content)))
    }

    /// The rows of a block, or what is wrong with them.
    fn rows(&mut self, count: usize, width: usize) -> Result<Result<Vec<String>, String>> {
        let mut rows = Vec::new();
        loop {
            // A row too many in a pipe then shows as the next size.
            if rows.len() == count && self.input.is_dry.load(std::sync::atomic::Ordering::Relaxed) {
                return Ok(Ok(rows));
            }
            let next = self.content_line()?;
            let (line, done) =
                (next.as_ref().map(|(number, text)| (number, text, split(text))), rows.len());
            let cause = match line {
                Some((_, _, row))
                    if done < count && row.entries.len() == width && row.label.is_empty() =>
                {
                    rows.push(row.entries.join(" "));
                    continue;
                }
                // One row too many or too few shows in what follows.
                Some((number, text, row))
                    if done == count
                        && row.label.is_empty()
                        && sizes(text).is_none()
                        && row.entries.len() == width =>
                {
                    Some(format!(
                        "the size announces {count} rows, but line {number} is one more, or no size"
                    ))
                }
                _ if done == count => None,
                Some((number, text, _)) => Some(format!(
                    "the size announces {count} rows of {width} numbers, but line {number} is {}",
                    quoted(text)
                )),
                None => {
                    Some(format!("the size announces {count} rows, but the list ends after {done}"))
                }
            };
            self.returned = next;
            return Ok(cause.map_or(Ok(rows), Err));
        }
    }

    /// Goes on at the next line that is a size. Among rows of two numbers, none is certain to be one.
    fn recover(
        &mut self,
        number: usize,
        name: &str,
        cause: String,
        has_pairs: bool,
    ) -> Result<Option<Entry>> {
        let mut may_be_rows = has_pairs;
        while let Some((at, text)) = self.content_line()? {
            let line = split(&text);
            let is_pair = line.entries.len() == 2 && line.label.is_empty();
            may_be_rows |= is_pair && sizes(&text).is_none_or(|[_, width]| width == 2);
            if may_be_rows {
                bail!(Input, "line {number}: {cause}; the blocks after it cannot be told apart");
            }
            if sizes(&text).is_some() || is_summary(&line) {
                self.returned = Some((at, text));
                break;
            }
        }
        Ok(Some(Entry::at_line(number, name, Content::Bad(cause))))
    }
}
