//! Vectors as they are pasted from papers and other systems.

use std::str::FromStr;

use itertools::Itertools;

use super::number::{is_meant_as_number, number};
use super::text::is_blank;
use crate::error::{Error, Result, bail, ensure, quoted};
use crate::exact::Rational;
use crate::runners::{MAX_RUNNERS, Velocities};

const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('⟨', '⟩')];

pub(super) fn closer(open: char) -> Option<char> {
    BRACKETS.iter().find(|(known, _)| *known == open).map(|(_, close)| *close)
}

/// The length of the balanced bracket group at the start of the text.
pub(super) fn group_length(text: &str) -> Option<usize> {
    let open = text.chars().next()?;
    let (close, mut depth) = (closer(open)?, 0);
    text.char_indices().find_map(|(index, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        (depth == 0).then_some(index + c.len_utf8())
    })
}

/// What stands inside, if the text is one bracket group.
fn inside(text: &str) -> Option<&str> {
    let width = text.chars().next()?.len_utf8();
    (group_length(text)? == text.len())
        .then(|| text[width..text.len() - width].trim_matches(is_blank))
}

/// Whether a cell holds a whole vector, and not one number.
pub(super) fn is_vector(cell: &str) -> bool {
    let is_marked = cell.starts_with(|c| closer(c).is_some())
        || ["..", "…", "$(", "\\left", "\\{"].iter().any(|mark| cell.contains(mark));
    if !is_marked {
        return !is_meant_as_number(cell) && parse_list(cell).is_ok_and(|list| list.len() > 1);
    }
    // A vector with a mistake in it is still a vector, but a remark in brackets is not.
    let bare = ["frac", "dots", "left", "right"]
        .iter()
        .fold(cell.to_owned(), |text, word| text.replace(word, ""));
    bare.contains(|c: char| c.is_ascii_digit())
        && !bare.contains(|c: char| c.is_alphabetic() && !"eEldtc".contains(c))
}

/// The exact numbers of a list, in any of the usual notations.
///
/// Brackets are optional; commas, semicolons or spaces separate. `1..5` and `1, …, 5` include both
/// ends, and `1, 3, …, 9` goes on in the same steps. Dots that could mean either, as in `1, 3...9`,
/// are refused.
///
/// ```
/// use covrad::{frac, parse_list};
/// assert_eq!(parse_list(r"(−1, \frac{3}{7}, 2.0)")?, [frac(-1, 1), frac(3, 7), frac(2, 1)]);
/// assert_eq!(parse_list("1..5")?, parse_list("{1, 2, 3, 4, 5}")?);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// If an item is no number, or the text can be read in two ways.
pub fn parse_list(text: &str) -> Result<Vec<Rational>> {
    let mut plain = text.to_owned();
    for noise in ["$", "\\left", "\\right", "\\,", "\\;", "\\!", "\\ ", "~"] {
        plain = plain.replace(noise, " ");
    }
    for dots in ["\\ldots", "\\cdots", "\\dotsc", "\\dots", "..."] {
        plain = plain.replace(dots, "…");
    }
    let plain =
        plain.replace("\\{", "{").replace("\\}", "}").replace("..=", "‥").replace("..", "‥");
    // GAP, Haskell and Sage mean steps of 2 by `[1, 3..9]`.
    let has_square_brackets = plain.trim_start_matches(is_blank).starts_with('[');
    let mut body = plain.trim_matches(is_blank);
    // Twice, for Sage's `vector([1, 2, 3])` without its name, and for a list of one vector.
    for _ in 0..2 {
        body = inside(body).unwrap_or(body);
    }
    ensure!(!body.is_empty(), Input, "the list is empty");
    let (mut values, mut in_range) = (Vec::new(), None);
    for item in items(body, text)? {
        match (item, in_range.take()) {
            (Item::Dots(Stride::One), None) if has_square_brackets && values.len() == 2 => {
                in_range = Some(Stride::Either)
            }
            (Item::Dots(step), None) if !values.is_empty() => in_range = Some(step),
            (Item::Dots(_), _) => bail!(Input, "the range in {} has no start", quoted(text)),
            (Item::Number(word), None) => values.push(number(word, false)?),
            (Item::Number(word), Some(step)) => {
                extend_to(&mut values, &number(word, false)?, step)?
            }
        }
    }
    ensure!(in_range.is_none(), Input, "the range in {} has no end", quoted(text));
    Ok(values)
}

enum Item<'a> {
    Number(&'a str),
    Dots(Stride),
}

/// The step that dots stand for.
#[derive(Clone, Copy, PartialEq)]
enum Stride {
    One,
    /// That of the numbers before, or 1 if there is only one.
    Same,
    /// People write these dots for both, so only one of the two may fit.
    Either,
}

fn items<'a>(body: &'a str, original: &str) -> Result<Vec<Item<'a>>> {
    // As in `1,5; 2,5`, semicolons leave the comma to decimals.
    let separator = if body.contains(';') { ';' } else { ',' };
    let body = body.strip_suffix(separator).unwrap_or(body);
    let (has_separators, mut items) = (body.contains(separator), Vec::new());
    for field in body.split(separator).map(|field| field.trim_matches(is_blank)) {
        ensure!(!field.is_empty(), Input, "a number is missing in {}", quoted(original));
        let (stretches, marks) =
            (field.split(['…', '‥']).collect_vec(), field.matches(['…', '‥']).collect_vec());
        for (index, stretch) in stretches.iter().enumerate() {
            if index > 0 {
                let (before, after) = (stretches[index - 1], stretch);
                items.push(Item::Dots(match marks[index - 1] {
                    // The dots stand as an item of the list.
                    _ if before.is_empty() || after.is_empty() => Stride::Same,
                    "…" if !has_separators && before.ends_with(is_blank) => Stride::Same,
                    "‥" if !before.ends_with(is_blank) => Stride::One,
                    _ => Stride::Either,
                }));
            }
            let words = words(stretch);
            ensure!(
                words.len() <= 1 || !has_separators,
                Input,
                "{} is ambiguous: it separates numbers both by `{separator}` and by spaces",
                quoted(original)
            );
            items.extend(words.into_iter().map(Item::Number));
        }
    }
    Ok(items)
}

/// Splits at blanks, but not within a fraction.
fn words(text: &str) -> Vec<&str> {
    let (mut words, mut start, mut depth, mut last) = (Vec::new(), 0, 0, None);
    for (index, c) in text.char_indices() {
        if is_blank(c) {
            continue;
        }
        if let Some((end, previous)) = last {
            let joins = depth > 0 || c == '/' || c == '{' || previous == '/';
            if end < index && !joins {
                words.push(&text[start..end]);
                start = index;
            }
        }
        depth += i32::from(c == '{') - i32::from(c == '}');
        last = Some((index + c.len_utf8(), c));
    }
    words.extend(last.map(|(end, _)| &text[start..end]));
    words
}

fn extend_to(values: &mut Vec<Rational>, end: &Rational, dots: Stride) -> Result<()> {
    let start = values[values.len() - 1].clone();
    let count = |step: &Rational| {
        Some(step)
            .filter(|step| **step != 0)
            .map(|step| (end - &start) / step)
            .filter(|steps| steps.is_integer() && *steps >= 0)
    };
    let same = match &values[..] {
        [.., before, last] => last - before,
        _ => 1.into(),
    };
    let is_even = !matches!(&values[..], [.., a, b, _] if b - a != same);
    ensure!(
        dots != Stride::Either
            || same == 1
            || !is_even
            || count(&same).is_none_or(|steps| steps == 0),
        Input,
        "the dots from {start} to {end} are ambiguous. For steps of {same} write `{start}, …, {end}`; for steps of 1 write `{start}..{end}`, outside square brackets"
    );
    let step = if dots == Stride::Same { same } else { 1.into() };
    let Some(steps) = count(&step).filter(|_| is_even || dots != Stride::Same) else {
        bail!(Input, "the range from {start} does not reach {end} in even steps of {step}")
    };
    ensure!(
        steps < (MAX_RUNNERS - values.len().min(MAX_RUNNERS) + 1) as i64,
        Limit,
        "the range from {start} to {end} passes the limit of {MAX_RUNNERS} numbers"
    );
    values.extend((1_i64..).take_while(|k| steps >= *k).map(|k| &start + &step * k));
    Ok(())
}

/// Reads any notation of [`parse_list`].
impl FromStr for Velocities {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(parse_list(text)?)
    }
}
