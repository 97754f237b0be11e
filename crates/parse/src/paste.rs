//! Takes off what stands around pasted data: a code fence, a session's prompts, or a table's markup.

use covrad_files::text::{is_blank, lines};
use itertools::Itertools;

use super::header::is_saved;
use super::lines::{comment, has_digit, is_fence, is_open};
use super::tokens::past;
use super::words::{OTHER_ROWS, POINT_ROWS, is_among, mention};

const PROMPTS: [&str; 6] = ["sage:", ">>>", ">> ", "julia>", "gap>", "polytope >"];
const CONTINUATIONS: [&str; 3] = ["....:", "...:", "... "];
/// These answers only describe a result.
const SUMMARIES: [&str; 4] =
    ["-dimensional polyhedron", "polytope in ", "Polyhedron in ", "Polytope in "];
/// The commands of LaTeX that draw a rule or choose a font, and Markdown's marks for fonts.
const DECORATION: &str =
    r"\hline \toprule \midrule \bottomrule \endhead \textbf \mathbf \emph ** `";

/// What was taken off. The other lines keep their numbers.
#[derive(Default)]
#[doc(hidden)]
pub struct Paste {
    pub fences: usize,
    /// The lines of commands, and of answers that only describe a result.
    pub commands: Vec<usize>,
    /// The commands that have printed numbers.
    pub answers: usize,
    /// What the command that printed the data calls them.
    pub subject: Option<String>,
}

/// What follows `In [3]:` or `Out[3]=`, for the word before the number.
pub fn numbered<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let (number, rest) =
        line.trim_start().strip_prefix(word)?.trim_start().strip_prefix('[')?.split_once(']')?;
    let rest = [":=", ":", "="].iter().find_map(|end| rest.strip_prefix(end));
    rest.filter(|_| number.trim().chars().all(|c| c.is_ascii_digit()))
}

/// What follows the prompt, if the line has one.
pub fn command(line: &str) -> Option<&str> {
    PROMPTS
        .iter()
        .find_map(|prompt| line.trim_start().strip_prefix(prompt))
        .or(numbered(line, "In"))
}

fn rewrite(text: &mut String, mut line: impl FnMut(usize, &str) -> String) {
    *text = lines(text).map(|(number, old)| line(number, old) + "\n").collect();
}

impl Paste {
    pub fn unwrap(text: &mut String) -> Self {
        let mut this = Self::default();
        // A saved table may carry any text.
        if is_saved(text) {
            return this;
        }
        // Only a text that begins or ends with a fence has any, so a quoted cell may hold one.
        let mut ends = text.trim_matches(is_blank).split(['\n', '\r']);
        if ends.next().into_iter().chain(ends.next_back()).any(is_fence) {
            this.fences = lines(text).filter(|(_, line)| is_fence(line)).count();
            rewrite(text, |_, line| if is_fence(line) { "" } else { line }.into());
        }
        let is_plain = |line: &str| !has_digit(line) && !line.contains(',');
        let top = lines(text).map(|(_, line)| line).filter(|line| comment(line).is_none());
        if top
            .take_while_inclusive(|line| is_plain(line))
            .any(|line| command(line).or(numbered(line, "Out")).is_some())
        {
            this.unwrap_session(text);
        }
        let has = |text: &str, test: &dyn Fn(&str) -> bool| {
            lines(text).take(200).any(|(_, line)| test(line.trim()))
        };
        let is_rule = |line: &str| {
            line.contains('|') && line.contains("--") && line.chars().all(|c| "|-:+ ".contains(c))
        };
        let is_ruled =
            has(text, &|line| line.contains(r"\begin{array}")) && text.contains(r"\hline");
        if is_ruled
            || has(text, &|line| {
                line.contains(r"\begin{tabular") || line.contains(r"\begin{longtable")
            })
        {
            rewrite(text, |_, line| latex_rows(line));
        } else if has(text, &is_rule) {
            rewrite(text, |_, line| match line.trim().trim_start_matches('|') {
                _ if is_rule(line) => String::new(),
                row => cells(row.strip_suffix('|').unwrap_or(row), '|'),
            });
        } else if has(text, &|line| line.starts_with("[,1]")) {
            // R numbers its columns.
            rewrite(text, |_, line| if line.trim().starts_with("[,1]") { "" } else { line }.into());
        }
        this
    }

    /// The data are the answers. If there are none, they stand in the commands themselves.
    fn unwrap_session(&mut self, text: &mut String) {
        let (mut last, mut typed, mut is_typing, mut is_answered) =
            (String::new(), String::new(), false, false);
        rewrite(text, |number, line| {
            let continued =
                CONTINUATIONS.iter().find_map(|mark| line.trim_start().strip_prefix(mark));
            let goes_on = continued.or(Some(line).filter(|_| is_open(&last))).filter(|_| is_typing);
            let own =
                command(line).inspect(|_| (last, is_answered) = (String::new(), false)).or(goes_on);
            is_typing = own.is_some();
            last += own.unwrap_or_default();
            typed += &format!("{}\n", own.unwrap_or_default());
            let answer = numbered(line, "Out").unwrap_or(line);
            let is_summary = SUMMARIES.iter().any(|words| line.contains(words));
            self.commands.extend((is_typing || is_summary || answer != line).then_some(number));
            if is_typing || is_summary {
                return String::new();
            } else if has_digit(answer) && !std::mem::replace(&mut is_answered, true) {
                let mut names = last.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
                let says = |name: &&str| {
                    is_among(name, OTHER_ROWS)
                        || [OTHER_ROWS, POINT_ROWS, "gram"]
                            .iter()
                            .any(|list| mention(name, list).is_some())
                };
                // An argument describes the input, and not the answer.
                self.subject = names
                    .find(says)
                    .filter(|name| !last.contains(&format!("{name}=")))
                    .map(String::from);
                self.answers += 1;
            }
            answer.into()
        });
        if self.answers == 0 {
            (*text, self.commands) = (typed, Vec::new());
        }
    }
}

/// The cells of a row of markup, with tabs between them.
fn cells(row: &str, separator: char) -> String {
    let plain =
        DECORATION.split(' ').fold(row.replace('\t', " "), |row, mark| row.replace(mark, ""));
    let plain = plain.replace(&format!("\\{separator}"), "\u{1}");
    plain
        .split(separator)
        .map(|cell| cell.trim().replace('\u{1}', &separator.to_string()))
        .join("\t")
}

/// The rows on a line of a LaTeX table. A line of other commands becomes a comment.
fn latex_rows(line: &str) -> String {
    let mut line = line.trim().to_owned();
    for mark in
        [r"\begin{tabular", r"\begin{longtable", r"\begin{array", r"\end{", r"\cline", r"\cmidrule"]
    {
        let Some(start) = line.find(mark) else { continue };
        let first = line[start..].find(['{', '[', '(']).map_or(line.len(), |at| start + at);
        let groups = [['(', ')'], ['{', '}'], ['[', ']'], ['{', '}'], ['{', '}']];
        line.drain(start..groups.into_iter().fold(first, |at, pair| past(&line, at, pair)));
    }
    if line.starts_with('\\') && !line.contains('&') && !line.contains(r"\\") || line == "$$" {
        return if cells(&line, '&').is_empty() { String::new() } else { format!("% {line}") };
    }
    let row = |row: &str| match row.strip_prefix('[').and_then(|row| row.split_once(']')) {
        Some((space, rest)) if space.ends_with(char::is_alphabetic) => cells(rest, '&'),
        _ => cells(row, '&'),
    };
    line.split(r"\\").map(row).filter(|row| !row.is_empty()).join("\n")
}
