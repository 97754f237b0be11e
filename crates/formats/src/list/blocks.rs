//! Entries that each take some whole lines: blocks of rows between empty lines, and blocks of cdd.

use covrad_exact::error::Result;
use covrad_files::input::Input;
use covrad_files::text::{SMALL_FILE, check_size, is_blank};
use covrad_parse::lines::{comment, has_content, is_break, is_title};

use super::entry::{Content, Entry};
use crate::cdd;

fn push_line(text: &mut String, number: usize, line: &str) -> Result<()> {
    text.extend([line, "\n"]);
    check_size(text.len() as u64, SMALL_FILE).map_err(|error| error.at_line(number))
}

/// The next rows, with the title or the comment above them as their name. A header holds for all blocks.
pub(super) fn of_rows(
    input: &mut Input,
    header: Option<&str>,
    is_told: bool,
) -> Result<Option<Entry>> {
    let (mut text, mut name, mut first, mut title) = (String::new(), String::new(), None, None);
    loop {
        let line = input.line()?.trim_end_matches(['\n', '\r']);
        let is_header = Some(line) == header;
        if first.is_some() && (is_break(line) || is_header) {
            break;
        }
        let Some((number, line)) = input.take_line()? else { break };
        match first {
            _ if is_header => continue,
            None if !has_content(&line) || is_title(&line) => {
                let words = comment(&line).or(Some(&*line).filter(|line| has_content(line)));
                name = words
                    .unwrap_or_default()
                    .trim_matches(|c| is_blank(c) || ":=".contains(c))
                    .into();
                title = title.or(has_content(&line).then_some(number));
            }
            None => {
                text.extend(header.map(|header| format!("{header}\n")));
                first = Some(number);
            }
            Some(_) => {}
        }
        if !text.is_empty() || !line.is_empty() {
            push_line(&mut text, number, &line)?;
        }
    }
    Ok(title.or(first).map(|line| Entry::of_text(line, &name, text, is_told)))
}

/// The next block of cdd, with its heading and its options.
pub(super) fn of_cdd(input: &mut Input, file_name: &str) -> Result<Option<Entry>> {
    let (mut text, mut cutter, first) = (String::new(), cdd::Cutter::default(), input.lines + 1);
    loop {
        let number = input.lines + 1;
        let is_over = cutter.begins_block(input.line()?).map_err(|error| error.at_line(number))?;
        let Some((_, line)) = (if is_over { None } else { input.take_line()? }) else { break };
        push_line(&mut text, number, &line)?;
    }
    let (place, name) = (format!("the block from line {first}"), cdd::name(&text).to_owned());
    Ok((!text.is_empty())
        .then(|| Entry::new(place, name, Content::File { name: file_name.into(), text })))
}
