//! The stretches from `begin` to `end`, and their matrices.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure};
use covrad_files::text::lines;
use covrad_lattice::check_dimension;
use covrad_polytope::MAX_FACES;
use itertools::Itertools;

use crate::description::FileRows;
use crate::lines::words;
use crate::report::Report;

/// lrs writes this when it does not know the number of rows beforehand.
const UNKNOWN_COUNT: &str = "*****";

pub(super) struct CddLine<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// Up to any comment.
    pub(super) words: Vec<&'a str>,
}

pub(super) struct CddBlock<'a> {
    /// The lines since the block before.
    pub(super) head: Vec<CddLine<'a>>,
    pub(super) begin: usize,
    pub(super) body: Vec<CddLine<'a>>,
}

fn is_type(word: &str) -> bool {
    ["integer", "rational", "real"].iter().any(|name| name.eq_ignore_ascii_case(word))
}

pub(super) fn code(line: &str) -> Vec<&str> {
    let mut words = words(line);
    let is_size =
        |k: usize| words[k] == UNKNOWN_COUNT && words.get(k + 2).is_some_and(|word| is_type(word));
    let end = (0..words.len()).find(|&k| words[k].starts_with(['*', '#', '%']) && !is_size(k));
    words.truncate(end.unwrap_or(words.len()));
    words
}

fn is_representation(word: &str) -> bool {
    word.len() == 16 && word.to_lowercase().ends_with("-representation")
}

/// Where `begin` stands, if it is the keyword and no word of a sentence.
fn find_begin(words: &[&str]) -> Option<usize> {
    let k = words.iter().position(|word| word.eq_ignore_ascii_case("begin"))?;
    let is_size = |word: &&str| *word == UNKNOWN_COUNT || word.parse::<usize>().is_ok();
    let is_last =
        k + 1 == words.len() && (k == 0 || words.iter().any(|word| is_representation(word)));
    (is_last || (words.len() > k + 2 && words[k + 1..k + 3].iter().all(is_size))).then_some(k)
}

pub(crate) fn is_cdd(text: &str) -> bool {
    lines(text).filter(|(_, line)| line.contains(['n', 'N'])).map(|(_, line)| code(line)).any(
        |words| {
            find_begin(&words).is_some() || matches!(words[..], [word] if is_representation(word))
        },
    )
}

/// The blocks, and the lines after the last.
pub(super) fn split<'a>(
    text: &'a str,
    report: &mut Report,
) -> Result<(Vec<CddBlock<'a>>, Vec<CddLine<'a>>)> {
    let (mut blocks, mut outside, mut open) = (Vec::new(), Vec::new(), None::<CddBlock>);
    for (number, text) in lines(text).filter(|(_, text)| !text.trim().is_empty()) {
        report.budget.check_at(number, 1024)?;
        let (mut words, text) = (code(text), text.trim());
        let line = |words: Vec<&'a str>| CddLine { number, text, words };
        if let Some(k) = find_begin(&words) {
            if let Some(mut abandoned) = open.take() {
                // When its numbers overflow, lrs prints its banner and starts again.
                let Some(banner) =
                    abandoned.body.iter().rposition(|line| line.text.contains("lrslib"))
                else {
                    bail!(Input, "line {}: this `begin` has no `end`", abandoned.begin)
                };
                outside = abandoned.body.split_off(banner + 1);
                report.skip_line(abandoned.begin, "a run that lrs began again in wider arithmetic");
            }
            let after = words.split_off(k + 1);
            words.pop();
            outside.push(line(std::mem::replace(&mut words, after)));
            open = Some(CddBlock {
                head: std::mem::take(&mut outside),
                begin: number,
                body: Vec::new(),
            });
        }
        let Some(block) = &mut open else {
            outside.push(line(words));
            continue;
        };
        match words.iter().position(|word| word.eq_ignore_ascii_case("end")) {
            Some(k) => {
                outside.push(line(words.split_off(k + 1)));
                words.pop();
                block.body.push(line(words));
                blocks.extend(open.take());
            }
            None => block.body.push(line(words)),
        }
    }
    ensure!(open.is_none(), Input, "there is no line `end`: the file may be cut short");
    ensure!(!blocks.is_empty(), Input, "there is no line `begin`");
    Ok((blocks, outside))
}

impl CddBlock<'_> {
    /// cdd also prints incidences and adjacencies as blocks, under names such as `ecd_file:`.
    pub(super) fn is_matrix(&self) -> bool {
        let names = ["ecd_file:", "ead_file:", "icd_file:", "iad_file:"];
        !self.head.iter().any(|line| line.words.first().is_some_and(|word| names.contains(word)))
    }

    /// The matrix, and whether lrs has printed it as it went.
    pub(super) fn rows(&self, report: &mut Report) -> Result<(FileRows, bool)> {
        let is_remark = |line: &&CddLine| {
            ["V#", "F#", "slack ineq:"].iter().any(|mark| line.text.starts_with(mark))
        };
        for line in self.body.iter().filter(is_remark) {
            report.skip_line(line.number, "lrs's remarks on bases and slacks");
        }
        let lines = self.body.iter().filter(|line| !is_remark(line));
        let words =
            lines.flat_map(|line| line.words.iter().map(|word| (line.number, *word))).collect_vec();
        let size_line = words.first().map_or(self.begin, |(line, _)| *line);
        let size = match words[..] {
            [(_, count), (_, width), (_, kind), ..] if is_type(kind) => {
                let count = if count == UNKNOWN_COUNT {
                    Some(None)
                } else {
                    count.parse::<usize>().ok().map(Some)
                };
                count.zip(width.parse::<usize>().ok())
            }
            _ => None,
        };
        let Some((count, width)) = size else {
            bail!(
                Input,
                "line {size_line}: expected the numbers of rows and columns, then integer, rational or real"
            );
        };
        check_dimension(width.saturating_sub(1)).map_err(|error| error.at_line(size_line))?;
        let (entries, found) = (&words[3..], (words.len() - 3) / width);
        let most = count.unwrap_or(0).max(found);
        ensure!(
            most <= MAX_FACES,
            Limit,
            "line {size_line}: {most} rows are past the limit of {MAX_FACES}"
        );

        let mut rows = FileRows::new();
        for row in entries.chunks(width) {
            report.budget.check()?;
            let number = |(line, word): &(usize, &str)| {
                word.parse::<Rational>().map_err(|error| error.at_line(*line))
            };
            rows.push(row.iter().map(number).collect::<Result<_>>()?);
        }
        // The first row that shares a line with part of another.
        let line_of = |index: usize| entries[index].0;
        let ragged = (0..entries.len()).step_by(width).find(|&start| {
            let end = start + width;
            end > entries.len()
                || (line_of(start) != line_of(end - 1)
                    && ((start > 0 && line_of(start - 1) == line_of(start))
                        || (end < entries.len() && line_of(end - 1) == line_of(end))))
        });
        let fits = entries.len() % width == 0 && count.is_none_or(|count| count == found);
        match (ragged.map(line_of), count) {
            (Some(line), Some(_)) if fits => report.guess(format!(
                "line {line}: the rows do not follow the lines, so the numbers were read {width} at a time, as cdd and lrs do"
            )),
            (Some(line), _) => bail!(Input, "line {line}: this row does not have the {width} numbers that line {size_line} announces"),
            (None, Some(count)) if !fits => bail!(Input, "line {size_line}: the row count is {count}, but {found} rows follow"),
            _ => {}
        }
        Ok((rows, count.is_none()))
    }
}
