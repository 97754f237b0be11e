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

/// Fails if two numbers of a row may be one, as in `1,001, 1,003` or `12 000`.
pub(crate) fn check_thousands(row: &str) -> Result<()> {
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
    let (shown, separator) = (|| quoted(source), items.iter().skip(1).map(|item| item.gap));
    let widest = separator.fold(Gap::None, |a, b| if a < b { b } else { a });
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
            let is_item = items[k..].iter().take(2).any(|item| item.gap > Gap::Line);
            // GAP, Haskell and Sage mean steps of 2 by `[1, 3..9]`.
            let is_code = source.starts_with('[') && values.len() == 2;
            dots = Some(match ["..", "..="].contains(text) {
                _ if is_item => Stride::Same,
                false if widest <= Gap::Line && *gap != Gap::None => Stride::Same,
                true if *gap == Gap::None && !is_code => Stride::One,
                _ => Stride::Either,
            });
            continue;
        };
        match dots.take() {
            Some(stride) => extend_to(&mut values, value, stride)?,
            // As in `1,5; 2,5`, semicolons leave the comma to decimals.
            None if k > 0 && widest == Gap::Semicolon && *gap == Gap::BareComma => {
                let whole = items[..=k].iter().rev().take_while_inclusive(|item| item.gap == *gap);
                values.pop();
                values.push(number(
                    &whole.map(|item| item.text).collect_vec().iter().rev().join(","),
                    false,
                )?);
            }
            None => {
                let least = if widest == Gap::Comma { Gap::BareComma } else { widest };
                ensure!(
                    k == 0 || widest <= Gap::Line || *gap >= least,
                    Input,
                    "{} is ambiguous: it separates its numbers in two ways, such as by `,` and by spaces",
                    shown()
                );
                values.push(value.clone());
            }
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
