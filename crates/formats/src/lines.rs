//! The lines and words that every grammar starts from.

use covrad_files::text::{is_blank, lines};
use covrad_parse::lines::comment;

pub(super) fn words(line: &str) -> Vec<&str> {
    line.split(is_blank).filter(|word| !word.is_empty()).collect()
}

/// The lines that are neither empty nor comments, trimmed, with their numbers.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let trimmed = lines(text).map(|(number, line)| (number, line.trim_matches(is_blank)));
    trimmed.filter(|(_, line)| !line.is_empty() && comment(line).is_none())
}
