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
    if *guess && ranges.len() != 1 {
        let cause = "--guess takes one range, such as k=4..200";
        return Err(Error::Input(cause.into()));
    }
    let fixed = fixed.iter().map(|setting| (setting.letter, *setting.values.start()));
    let family = Family::fixing(family, fixed)?;
    let measure = quantity.measure()?.budget(&common.budget);
    let family = family.measure(measure.clone());
    if *guess {
        let guess = family.guess(ranges[0].values.clone())?;
        let latex = guess.formula().map(covrad_hypothesis::Formula::to_latex);
        common.print(&guess, &json!({"conjecture": guess.to_string(), "latex": latex}))?;
        return Ok(Status::of_check(latex.is_some()));
    }
    common.note("each vector stands once: members that repeat one, or have a zero speed or two equal ones, are left out");
    let table = family.distinct().members(ranges.iter().map(|setting| setting.values.clone()))?;
    deliver(&table, &None, out, common)?;
    Ok(report_marked_rows(&table, &measure))
}
