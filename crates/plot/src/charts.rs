//! Charts of the values of a table.

use std::collections::BTreeMap;

use covrad_exact::Rational;
use covrad_exact::error::{Result, ensure};
use covrad_hypothesis::{Spectra, SpectrumCheck};
use covrad_table::{Subject, Table, symbol};
use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ALARM, Figure, OCEAN, Plot, axes, brief, font, span, tick};

const SIZE: (u32, u32) = (720, 440);
/// The most cells of a heat map: about 10 MB of SVG.
const MAX_HEAT_CELLS: usize = 100_000;

fn floats(values: &[Rational]) -> Vec<f64> {
    values.iter().map(Rational::to_f64).collect()
}

/// From pale yellow through teal to dark blue, for a share in [0, 1].
fn shade(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 5] = [
        [255.0, 255.0, 204.0],
        [161.0, 218.0, 180.0],
        [65.0, 182.0, 196.0],
        [44.0, 110.0, 184.0],
        [20.0, 29.0, 100.0],
    ];
    let position = share.clamp(0.0, 0.9999) * 4.0;
    let (from, to) = (STOPS[position as usize], STOPS[position as usize + 1]);
    let [r, g, b] = [0, 1, 2].map(|k| (from[k] + (to[k] - from[k]) * position.fract()) as u8);
    RGBColor(r, g, b)
}

impl<S: Subject> Plot for Table<S> {
    /// The value of each row against the sum of its speeds, or the position of its polytope.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert!(table.plot()?.svg().contains("94 vectors"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none. Also if it has no rows.
    fn plot(&self) -> Result<Figure> {
        scatter(self, &points(self)?, &[], usual_axis::<S>(), "")
    }
}

/// Further pictures of a [`Table`].
pub trait Charts<S: Subject> {
    /// The same, with the exceptions of a check in red.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// let figure = table.plot_check(&table.check(Spectrum::Kravitz)?)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Table::plot`].
    fn plot_check(&self, check: &SpectrumCheck<S>) -> Result<Figure>;

    /// The value of each row against a column, such as the parameter of a family.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = Family::new("(1, 2, k)")?.table(3..=60)?.plot_against("k")?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Table::plot`], or if there is no such column of numbers.
    fn plot_against(&self, column: &str) -> Result<Figure>;

    /// Each distinct value as a line, as tall as the logarithm of its count.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = triples().max_sum(40).table()?.plot_spectrum()?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Table::plot`].
    fn plot_spectrum(&self) -> Result<Figure>;

    /// A heat map of the value over two columns, such as `v1` and `v2`.
    ///
    /// Where rows share a cell, it shows the largest value.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = Family::new("(a, b, a + b)")?.grid(1..=20, 1..=20)?.heat_map("a", "b")?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::plot_against`], or past 100,000 cells.
    fn heat_map(&self, x_column: &str, y_column: &str) -> Result<Figure>;
}

impl<S: Subject> Charts<S> for Table<S> {
    fn plot_check(&self, check: &SpectrumCheck<S>) -> Result<Figure> {
        let marked = points(&check.exceptions)?;
        scatter(self, &points(self)?, &marked, usual_axis::<S>(), "; exceptions in red")
    }

    fn plot_against(&self, column: &str) -> Result<Figure> {
        let points =
            floats(&self.numbers(column)?).into_iter().zip(floats(&self.values()?)).collect_vec();
        scatter(self, &points, &[], column, "")
    }

    fn plot_spectrum(&self) -> Result<Figure> {
        let (symbol, spectrum) = (symbol(self.value_name()?), self.spectrum()?);
        let (values, counts) = (
            spectrum.values()?,
            spectrum.numbers(&spectrum.column_names().pop().expect("the column of counts"))?,
        );
        let lines = floats(&values)
            .into_iter()
            .zip(floats(&counts).into_iter().map(f64::log10))
            .collect_vec();
        let (x, top) = (
            span(lines.iter().map(|line| line.0))?,
            lines.iter().map(|line| line.1).fold(1.0, f64::max),
        );
        let (title, bottom) = (
            format!(
                "The spectrum of {symbol}: {} values from {} {}",
                values.len(),
                self.len(),
                S::NOUN
            ),
            -0.12 * top,
        );
        Figure::draw(&title, SIZE, |area| {
            let mut chart = axes(
                area,
                x,
                bottom..top * 1.12,
                [symbol, &format!("log₁₀ of the number of {}", S::NOUN)],
            )?;
            let visible = lines
                .iter()
                .zip(&values)
                .sorted_by(|a, b| b.0.1.total_cmp(&a.0.1))
                .unique_by(|(line, _)| chart.backend_coord(line).0)
                .collect_vec();
            chart.draw_series(
                visible.iter().map(|&(&(x, y), _)| PathElement::new([(x, bottom), (x, y)], OCEAN)),
            )?;
            chart.draw_series(
                visible.iter().map(|&(&line, _)| Circle::new(line, 2, OCEAN.filled())),
            )?;
            // A line is named if its name would cross no taller line, and no other name.
            let (tops, mut named) = (
                visible.iter().map(|(line, _)| chart.backend_coord(line)).collect_vec(),
                Vec::<(i32, i32)>::new(),
            );
            for (&(x, y), (_, value)) in
                tops.iter().zip(&visible).filter(|(_, (_, value))| value.to_string().len() <= 7)
            {
                let is_clear = tops
                    .iter()
                    .all(|other| other.0 == x || (other.0 - x).abs() > 16 || other.1 >= y);
                if is_clear
                    && named
                        .iter()
                        .all(|other| (other.0 - x).abs() > 40 || (other.1 - y).abs() > 14)
                {
                    let style = font(14).pos(Pos::new(HPos::Center, VPos::Bottom));
                    chart.plotting_area().use_screen_coord().draw(&Text::new(
                        value.to_string(),
                        (x, y - 5),
                        style,
                    ))?;
                    named.push((x, y));
                }
            }
            Ok(())
        })
    }

    fn heat_map(&self, x_column: &str, y_column: &str) -> Result<Figure> {
        let (symbol, mut cells) = (symbol(self.value_name()?), BTreeMap::<_, Rational>::new());
        for (place, value) in
            self.numbers(x_column)?.into_iter().zip(self.numbers(y_column)?).zip(self.values()?)
        {
            let largest = cells.entry(place).or_insert_with(|| value.clone());
            *largest = value.max(largest.clone());
        }
        ensure!(
            cells.len() <= MAX_HEAT_CELLS,
            Limit,
            "{} cells are past the limit of {MAX_HEAT_CELLS} for a heat map",
            cells.len()
        );
        let edges = |centre: &Rational| [centre.to_f64() - 0.5, centre.to_f64() + 0.5];
        let (x, y) = (
            span(cells.keys().flat_map(|(x, _)| edges(x)))?,
            span(cells.keys().flat_map(|(_, y)| edges(y)))?,
        );
        let (low, high) = cells.values().minmax().into_option().expect("the spans are not empty");
        let share = |value: &Rational| {
            if low == high { 0.5 } else { ((value - low) / (high - low)).to_f64() }
        };
        let title = format!(
            "{}{symbol} over {x_column} and {y_column}",
            if cells.len() < self.len() { "The largest " } else { "" }
        );
        Figure::draw(&title, (680, 540), |area| {
            let (main, key) = area.split_horizontally(560);
            axes(&main, x, y, [x_column, y_column])?.draw_series(cells.iter().map(
                |((x, y), value)| {
                    Rectangle::new(
                        [0, 1].map(|k| (edges(x)[k], edges(y)[k])),
                        shade(share(value)).filled(),
                    )
                },
            ))?;
            for step in 0..50 {
                key.draw(&Rectangle::new(
                    [(20, 420 - 8 * step), (42, 428 - 8 * step)],
                    shade(f64::from(step) / 49.0).filled(),
                ))?;
            }
            let label = |value: &Rational| {
                Some(brief(value))
                    .filter(|text| text.len() <= 9)
                    .unwrap_or_else(|| tick(&value.to_f64()))
            };
            [(symbol.to_owned(), (25, 6)), (label(high), (48, 28)), (label(low), (48, 416))]
                .into_iter()
                .try_for_each(|(text, at)| key.draw(&Text::new(text, at, font(15))))
        })
    }
}

fn points<S: Subject>(table: &Table<S>) -> Result<Vec<(f64, f64)>> {
    let across = match S::IS_VECTOR {
        true => (0..table.len()).map(|row| table.columns.vector(row).sum().to_f64()).collect(),
        false => floats(&table.numbers("position")?),
    };
    Ok(across.into_iter().zip(floats(&table.values()?)).collect())
}

fn scatter<S: Subject>(
    table: &Table<S>,
    points: &[(f64, f64)],
    marked: &[(f64, f64)],
    x_label: &str,
    note: &str,
) -> Result<Figure> {
    let (symbol, x, y) = (
        symbol(table.value_name()?),
        span(points.iter().map(|p| p.0))?,
        span(points.iter().map(|p| p.1))?,
    );
    let title = match table.columns.speeds {
        0 => format!("{symbol} of {} polytopes{note}", table.len()),
        d => format!("{symbol} of {} vectors of {d} runners{note}", table.len()),
    };
    Figure::draw(&title, SIZE, |area| {
        let chart = axes(area, x, y, [x_label, symbol])?;
        let radius = if points.len() > 2000 { 2 } else { 3 };
        // One opaque dot for each few pixels keeps the file small, whatever the table.
        let pixels = |points: &[(f64, f64)]| {
            points
                .iter()
                .map(|p| chart.backend_coord(p))
                .unique_by(|(x, y)| (x / (radius + 1), y / (radius + 1)))
                .collect_vec()
        };
        let screen = chart.plotting_area().use_screen_coord();
        for (points, colour) in [(points, OCEAN), (marked, ALARM)] {
            pixels(points)
                .into_iter()
                .try_for_each(|pixel| screen.draw(&Circle::new(pixel, radius, colour.filled())))?;
        }
        Ok(())
    })
}

fn usual_axis<S: Subject>() -> &'static str {
    if S::IS_VECTOR { "sum of the speeds" } else { "position" }
}
