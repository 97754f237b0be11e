//! Numbers as spreadsheets write them, and text as spreadsheets must get it.

use std::borrow::Cow;

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::is_blank;

const MONTHS: [&str; 20] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec", "mär",
    "mai", "okt", "dez", "fév", "avr", "jui", "déc",
];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+', '−']).unwrap_or(text)
}

/// `3-Jul`, `Jul 03`, `7/3/2026`, `2026-07-03 00:00:00` and their like.
fn is_date(text: &str) -> bool {
    let lower = text.to_lowercase();
    let parts: Vec<&str> =
        lower.split(['-', '/', '.', ' ', ':']).filter(|part| !part.is_empty()).collect();
    let is_month =
        |part: &&str| part.len() <= 9 && MONTHS.iter().any(|month| part.starts_with(month));
    let numbers = parts.iter().filter(|part| part.len() <= 4 && is_digits(part)).count();
    let is_dated = |separator: char| {
        text.matches(separator).count() == 2 && !text.contains("..") && !text.starts_with('-')
    };
    match parts.iter().filter(|part| is_month(part)).count() {
        0 => {
            numbers >= 3
                && numbers == parts.len()
                && !text.contains("//")
                && ['-', '/', '.'].into_iter().any(is_dated)
        }
        months => months == 1 && numbers >= 1 && numbers + 1 == parts.len(),
    }
}

/// `1.23457E+17`: a spreadsheet shows this from twelve digits on, and saves what it shows.
fn is_rounded(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once("E+").or_else(|| text.split_once("e+")) else {
        return false;
    };
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count();
    let is_mantissa =
        digits > 0 && unsigned(mantissa).bytes().all(|b| matches!(b, b'0'..=b'9' | b'.' | b','));
    is_mantissa
        && exponent
            .parse::<usize>()
            .is_ok_and(|exponent| exponent >= 11 && (digits <= exponent || digits > 15))
}

/// `#DIV/0!` and its like, which must not pass for comments.
pub(crate) fn starts_with_error_value(text: &str) -> bool {
    let names = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let after_hashes = text.trim_start_matches('#');
    let is_overflow = text.len() - after_hashes.len() >= 3
        && after_hashes
            .strip_prefix([',', ';', '\t'])
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '#'));
    is_overflow || names.iter().any(|name| text.starts_with(name))
}

/// Fails if the cell was a number that a spreadsheet has destroyed.
#[doc(hidden)]
pub fn check_undamaged(text: &str) -> Result<()> {
    let (shown, fix) =
        (quoted(text), "Go back to the source, and format the column as text before entering it");
    ensure!(
        !is_date(text),
        Input,
        "{shown} is a date: a spreadsheet has probably made it from a fraction or a list. {fix}"
    );
    ensure!(
        !is_rounded(text),
        Input,
        "{shown} has been rounded by a spreadsheet, and its digits are lost. {fix}"
    );
    let is_error = starts_with_error_value(text) || text.starts_with("###");
    ensure!(!is_error, Input, "{shown} is a spreadsheet's error value");
    Ok(())
}

/// Whether this mark could be separating thousands, as in `1,234`.
fn groups_thousands(text: &str, mark: char) -> bool {
    let Some((first, rest)) = unsigned(text).split_once(mark) else { return false };
    is_digits(first)
        && first.len() <= 3
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
}

/// The exact value of a cell. Files with semicolons come from places where a point may group digits.
#[doc(hidden)]
pub fn number(cell: &str, has_semicolons: bool) -> Result<Rational> {
    let text = cell.trim_matches(is_blank);
    // Excel's two ways to keep a number as text.
    let text = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text)
        .trim_matches('\'');
    ensure!(!text.is_empty(), Input, "a number is missing");
    ensure!(
        !text.contains(" //"),
        Input,
        "{} may be a fraction, or hold a comment; write a fraction as 3/2, and a comment after #",
        quoted(text)
    );
    if let Some(mark) = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_']
        .into_iter()
        .find(|&mark| groups_thousands(text, mark))
    {
        return text.replace(mark, "").parse();
    }
    if groups_thousands(text, ',') || (has_semicolons && groups_thousands(text, '.')) {
        bail!(
            Input,
            "{} is ambiguous: the mark may separate thousands or decimals. Write it without separators, or as a fraction",
            quoted(text)
        );
    }
    check_undamaged(text)?;
    match text.split_once(',') {
        Some((whole, decimals)) if is_digits(unsigned(whole)) && is_digits(decimals) => {
            format!("{whole}.{decimals}").parse()
        }
        _ => text.parse(),
    }
}

/// Whether a cell is meant as a number, even if a damaged or oversized one.
pub fn is_meant_as_number(cell: &str) -> bool {
    groups_thousands(cell, ',')
        || check_undamaged(cell).is_err()
        || !matches!(number(cell, false), Err(covrad_exact::error::Error::Input(_)))
        || cell.strip_suffix("/0").is_some_and(|top| is_digits(unsigned(top.trim())))
}

/// Whether a spreadsheet would take the text for a formula or a date, or write it in another way.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let mantissa = bare.split_once("e-").filter(|(_, power)| is_digits(power)).map(|parts| parts.0);
    let digits = mantissa.or(bare.strip_prefix('-')).unwrap_or(bare);
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, "0"));
    // A number as programs print it stays one, but `007` is a name.
    let is_number =
        is_digits(whole) && is_digits(decimals) && (whole == "0" || !whole.starts_with('0'));
    let is_numeric = bare.starts_with(|c: char| c.is_ascii_digit())
        && bare.bytes().all(|b| b.is_ascii_digit() || b"/;:.%eE- ".contains(&b));
    !is_number
        && (is_numeric
            || bare.len() < 30
                && bare.ends_with(char::is_alphanumeric)
                && bare.contains(['-', ' '])
                && is_date(bare)
            || bare.starts_with(['\t', '\r'])
            || bare.trim_start().starts_with(['=', '+', '-', '@']))
}

/// The text behind an apostrophe, if it needs one to stay text.
#[doc(hidden)]
pub fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// The inverse of [`guarded`].
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
