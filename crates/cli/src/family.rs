//! The `family` command.

use covrad_exact::error::{Error, Result};
use covrad_hypothesis::Family;
use itertools::Itertools;
use serde_json::json;

use super::arguments;
use super::arguments::Common;
use super::output::Status;
use super::table::{check_table_path, deliver, report_marked_rows};

pub(super) fn run(arguments: &arguments::Family, common: &Common) -> Result<Status> {
    let arguments::Family { family, settings, quantity, guess, out } = arguments;
    out.as_deref().map_or(Ok(()), check_table_path)?;
    let letters = family.chars().filter(char::is_ascii_alphabetic).sorted().dedup().collect_vec();
    if settings.iter().map(|setting| setting.letter).sorted().collect_vec() != letters {
        let cause = format!("the letters of the family are {}", letters.iter().join(", "));
        return Err(Error::Input(format!("{cause}; give each one value or one range")));
    }
    let (mut ranges, mut fixed): (Vec<_>, Vec<_>) = settings
        .iter()
        .sorted_by_key(|setting| setting.letter)
        .partition(|setting| setting.is_range);
    if ranges.is_empty() && !guess {
        // One member is a table of one row.
        ranges.extend(fixed.pop());
    }
    if !(1..=if *guess { 1 } else { 2 }).contains(&ranges.len()) {
        let cause = "a table takes one or two ranges, and --guess takes one, such as k=4..200";
        return Err(Error::Input(cause.into()));
    }
    let fixed = fixed.iter().map(|setting| (setting.letter, *setting.values.start()));
    let family = Family::fixing(family, fixed)?.measure(quantity.measure()?.budget(&common.budget));
    let first = ranges[0].values.clone();
    if *guess {
        let guess = family.guess(first)?;
        let latex = guess.formula().map(covrad_hypothesis::Formula::to_latex);
        common.print(&guess, &json!({"conjecture": guess.to_string(), "latex": latex}))?;
        return Ok(Status::of_check(latex.is_some()));
    }
    common.note("members with a zero speed, or two equal ones, are left out");
    let table = match ranges.get(1) {
        Some(second) => family.distinct().grid(first, second.values.clone())?,
        None => family.distinct().table(first)?,
    };
    deliver(&table, &None, out, common)?;
    report_marked_rows(&table, quantity)
}
