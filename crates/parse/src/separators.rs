//! A row of numbers: what may separate them, and what dots between them stand for.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use itertools::Itertools;

use super::number::number;
use super::tokens::{Kind, Tokens};

/// The most numbers that a range may bring a row to: as many as there can be runners.
const MAX_RANGE: usize = 1000;

/// What stands before an item. Of several, the last of these counts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Gap {
    None,
    Blank,
    Line,
    /// Within brackets a tab is a blank.
    Tab,
    /// With no blank beside it, so that it may be a decimal mark.
    BareComma,
    Comma,
    Semicolon,
}

pub(crate) struct Item<'a, T> {
    pub gap: Gap,
    pub text: &'a str,
    /// `None` for dots.
    pub value: Option<T>,
}

/// What separates the numbers of a row.
pub(crate) fn separator<T>(items: &[Item<T>]) -> Gap {
    let has = |gap: Gap| items.iter().skip(1).any(|item| item.gap == gap);
    let found =
        [Gap::Semicolon, Gap::Comma, Gap::Tab, Gap::BareComma].into_iter().find(|&gap| has(gap));
    found.map_or(Gap::Blank, |gap| if gap == Gap::BareComma { Gap::Comma } else { gap })
}

/// Whether a row is like `2,3; 1,2`, which is also a matrix of two columns.
pub(crate) fn may_be_pairs<T>(items: &[Item<T>]) -> bool {
    let mut cells = items.chunk_by(|_, next| next.gap == Gap::BareComma);
    cells.all(|cell| cell.len() == 2) && [Gap::Semicolon, Gap::Tab].contains(&separator(items))
}

/// Fails if two numbers of a row may be one, as in `1,001, 1,003` or `12 000`.
fn check_thousands(row: &str) -> Result<()> {
    let numbers = Tokens::new(row).filter(|token| token.kind == Kind::Number).collect_vec();
    let pairs = || numbers.iter().tuple_windows().map(|(a, b)| (a, &row[a.end()..b.start], b));
    let has_wider_commas = pairs().any(|(_, gap, _)| gap.trim_end_matches(['-', '−']) == ", ");
    for (a, gap, b) in pairs().filter(|(a, ..)| a.text.len() <= 3 && !a.text.starts_with('0')) {
        let is_group = b.text.split('.').next().is_some_and(|whole| whole.len() == 3);
        let is_mark = match gap {
            "," => has_wider_commas || b.text.starts_with('0'),
            " " | "\u{a0}" => b.text.starts_with('0'),
            _ => ["\u{2009}", "\u{202f}", r"\,"].contains(&gap),
        };
        ensure!(
            !is_group || !is_mark || a.text.contains('.'),
            Input,
            "{} is ambiguous: it may be two numbers, or one with a mark for thousands. Leave such marks out",
            quoted(&row[a.start..b.end()])
        );
    }
    Ok(())
}

/// `source` is the row as it is written. Without `has_ranges`, dots mean that entries were left out.
pub(crate) fn numbers(
    items: &[Item<Rational>],
    source: &str,
    has_ranges: bool,
) -> Result<Vec<Rational>> {
    if items.iter().any(|item| item.text.len() >= 3) {
        check_thousands(source)?;
    }
    let (shown, widest) = (|| quoted(source), separator(items));
    let (mut values, mut dots) = (Vec::new(), None);
    for (k, Item { gap, text, value }) in items.iter().enumerate() {
        let Some(value) = value else {
            ensure!(
                has_ranges,
                Input,
                "{} has dots in place of some entries; print it in full",
                shown()
            );
            ensure!(
                !values.is_empty() && dots.is_none(),
                Input,
                "the range in {} has no start",
                shown()
            );
            let is_item = items[k..].iter().take(2).any(|item| item.gap > Gap::Tab);
            // GAP, Haskell and Sage mean steps of 2 by `[1, 3..9]`.
            let is_code = source.starts_with('[') && values.len() == 2;
            dots = Some(match ["..", "..="].contains(text) {
                _ if is_item => Stride::Same,
                false if widest <= Gap::Tab && *gap != Gap::None => Stride::Same,
                true if *gap == Gap::None && !is_code => Stride::One,
                _ => Stride::Either,
            });
            continue;
        };
        let is_alike = k == 0 || separator(&items[k - 1..=k]) == widest;
        // As in `1,5; 2,5`, semicolons and tabs leave the comma to decimals.
        let is_decimal = *gap == Gap::BareComma
            && !is_alike
            && items[k - 1].gap != *gap
            && !source.contains(['.', '/']);
        match dots.take() {
            Some(stride) => extend_to(&mut values, value, stride)?,
            None if is_alike && widest == Gap::Semicolon && text.contains('.') => {
                values.push(number(text, true)?)
            }
            None if is_alike => values.push(value.clone()),
            None if is_decimal => {
                *values.last_mut().expect("it is not the first") =
                    number(&format!("{},{text}", items[k - 1].text), false)?
            }
            None => bail!(
                Input,
                "{} is ambiguous: it separates its numbers in two ways, so some may be a label or a result. Write them as in `2 3 7`, or name the columns in a header",
                shown()
            ),
        }
    }
    ensure!(dots.is_none(), Input, "the range in {} has no end", shown());
    Ok(values)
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
        steps < (MAX_RANGE - values.len().min(MAX_RANGE) + 1) as i64,
        Limit,
        "the range from {start} to {end} passes the limit of {MAX_RANGE} numbers"
    );
    values.extend((1_i64..).take_while(|k| steps >= *k).map(|k| &start + &step * k));
    Ok(())
}
