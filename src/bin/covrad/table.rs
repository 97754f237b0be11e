//! The `table` command.

use std::io::stdout;

use covrad::{Measure, Result, Spectrum, Table, TableFormat, check_writable, vectors};

use crate::arguments::{self, Common, Form, Quantity};
use crate::output::{Status, warn};

impl Quantity {
    pub(crate) fn measure(&self) -> Result<Measure> {
        match (&self.above, &self.below) {
            (Some(bound), _) => Measure::mu_above(bound),
            (_, Some(bound)) => Measure::loneliness_below(bound),
            _ => Ok(if self.loneliness { Measure::loneliness() } else { Measure::mu() }),
        }
    }
}

pub(crate) fn run(arguments: &arguments::Table, common: &Common) -> Result<Status> {
    let measure = arguments.quantity.measure()?.budget(&common.budget);
    let format = if common.json { TableFormat::JsonLines } else { TableFormat::Csv };
    // What cannot be done is found before the work.
    if let Some(path) = &arguments.out {
        TableFormat::of_path(path).and_then(|_| check_writable(path))?;
    }
    let spectrum = arguments.check.map(|form| match form {
        Form::Kravitz => Spectrum::Kravitz,
        Form::Extended => Spectrum::Extended,
        Form::FanSun => Spectrum::FanSun,
    });
    let check_applies = |empty: Table| spectrum.map_or(Ok(()), |form| empty.check(form).map(drop));
    let table = if let Some(path) = &arguments.from {
        let table = crate::input::table(path, common)?;
        check_applies(table.head(0).compute(&measure)?)?;
        table.compute(&measure)?
    } else {
        check_applies(vectors(arguments.runners).max_sum(0).table_of(&measure)?)?;
        let range = vectors(arguments.runners)
            .max_sum(arguments.max_sum.unwrap_or(u64::MAX))
            .max_speed(arguments.max_speed.unwrap_or(u64::MAX));
        let range = if arguments.pairwise_coprime { range.pairwise_coprime() } else { range };
        match (arguments.check, &arguments.out) {
            (None, Some(path)) => return range.save(&measure, path).map(|()| Status::Done),
            (None, None) => return range.write(&measure, format, stdout()).map(|()| Status::Done),
            _ => range.table_of(&measure)?,
        }
    };
    arguments
        .out
        .as_ref()
        .map_or_else(|| table.write(format, stdout()), |path| table.save(path))?;
    let Some(spectrum) = spectrum else { return Ok(Status::Done) };
    let check = table.check(spectrum)?;
    warn(&check.to_string());
    Ok(Status::of_check(check.holds()))
}
