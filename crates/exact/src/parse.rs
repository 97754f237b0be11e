//! Numbers from text. A decimal means exactly what is written.

use std::str::FromStr;

use num_bigint::BigInt;

use super::{Integer, Rational, frac, narrow};
use crate::error::{Error, Result, bail, ensure, quoted};

/// Longer numbers make a single gcd take seconds.
const MAX_CHARACTERS: usize = 20_000;
/// Far beyond any float that was ever printed, and a few bytes cannot ask for gigabytes.
const MAX_EXPONENT: u64 = 1_000;

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Ok(small) = text.parse::<i64>() {
            return Ok(small.into());
        }
        let shown = quoted(text);
        ensure!(
            text.len() <= MAX_CHARACTERS,
            Limit,
            "the number {shown} is longer than the limit of {MAX_CHARACTERS} characters"
        );
        let plain = text.replace(['−', '–', '﹣', '－'], "-").replace(['⁄', '∕'], "/");
        let plain = plain.trim().trim_matches('$').trim();
        let (sign, top, bottom) = match latex_fraction(plain) {
            Some(parts) => parts,
            None => {
                // Julia and OSCAR write 3//7.
                let parts = plain.split_once("//").or_else(|| plain.split_once('/'));
                parts.map_or((1, plain, "1"), |(top, bottom)| (1, top, bottom))
            }
        };
        let (top, bottom) = (decimal(top.trim(), &shown)?, decimal(bottom.trim(), &shown)?);
        ensure!(bottom != 0, Input, "{shown} has a zero denominator");
        Ok(top / bottom * sign)
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let value: Rational = text.parse()?;
        ensure!(value.is_integer(), Input, "{} is not an integer", quoted(text));
        Ok(value.numer().clone())
    }
}

fn split_sign(text: &str) -> (i64, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// The sign, numerator and denominator of `-\frac{3}{7}` or `\frac37`.
fn latex_fraction(text: &str) -> Option<(i64, &str, &str)> {
    fn argument(text: &str) -> Option<(&str, &str)> {
        let text = text.trim_start();
        text.strip_prefix('{').map_or_else(|| text.split_at_checked(1), |rest| rest.split_once('}'))
    }
    let (sign, rest) = split_sign(text);
    let commands = ["\\frac", "\\tfrac", "\\dfrac", "\\nicefrac"];
    let rest = commands.iter().find_map(|command| rest.trim_start().strip_prefix(command))?;
    let (top, rest) = argument(rest)?;
    let (bottom, rest) = argument(rest)?;
    rest.is_empty().then_some((sign, top, bottom))
}

fn decimal(text: &str, shown: &str) -> Result<Rational> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let (sign, text) = split_sign(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let (exponent_sign, exponent) = split_sign(exponent);
    ensure!(is_digits(&digits) && is_digits(exponent), Input, "{shown} is not a number");
    let Some(exponent) = exponent.parse::<u64>().ok().filter(|e| *e <= MAX_EXPONENT) else {
        bail!(Limit, "the exponent of {shown} is past the limit of ±{MAX_EXPONENT}");
    };
    let digits = Integer::from(digits.parse::<BigInt>().expect("only digits")) * sign;
    let shift = exponent_sign * exponent as i64 - fraction.len() as i64;
    let power = Integer::from(10).pow(narrow(shift.unsigned_abs()));
    Ok(if shift >= 0 { (digits * power).into() } else { frac(digits, power) })
}
