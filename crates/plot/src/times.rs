//! The times a/m at which each runner is near the start, which the sieve must cover.

use covrad_exact::error::{Result, ensure};
use covrad_exact::tuple;
use covrad_sieve::Sieve;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ALARM, FAINT, Figure, INK, OCEAN, font};

const MAX_MODULUS: usize = 1300;
/// Where the cells begin, and how wide they are together, in pixels.
const LEFT: usize = 76;
const WIDTH: usize = 650;
const ROW: i32 = 26;

/// A picture of one step of a [`Sieve`].
pub trait PlotTimes {
    /// Which runner is nearer than 1/(d + 1) to the start at which time a/`modulus`. Lonely times are red.
    ///
    /// The second half of the times mirrors the first, and is left out.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// Sieve::new(3).plot(&[1, 2, 3], 23)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there is one speed for each runner, and the modulus is from 2 to 1300.
    fn plot(&self, speeds: &[usize], modulus: usize) -> Result<Figure>;
}

impl PlotTimes for Sieve {
    fn plot(&self, speeds: &[usize], modulus: usize) -> Result<Figure> {
        let (d, times) = (self.question().0, modulus / 2);
        ensure!(speeds.len() == d, Input, "the sieve has {d} runners, and not {}", speeds.len());
        ensure!(d <= 64, Limit, "at most 64 runners can be drawn");
        ensure!(
            (2..=MAX_MODULUS).contains(&modulus),
            Input,
            "the modulus must be 2 to {MAX_MODULUS}"
        );
        let is_near = |v: usize, a: usize| {
            let x = v % modulus * a % modulus;
            x.min(modulus - x) * (d + 1) < modulus
        };
        let is_lonely = |a: usize| !speeds.iter().any(|&v| is_near(v, a));
        let verdict = match (1..=times).find(|&a| is_lonely(a)) {
            Some(a) => format!("{a}/{modulus} is lonely"),
            None => "no time is lonely".into(),
        };
        let title = format!("{} modulo {modulus}: {verdict}", tuple(speeds));
        Figure::draw(&title, (760, 110 + ROW as u32 * (d as u32 + 1)), |area| {
            let (edge, gap) =
                (|a: usize| (LEFT + a * WIDTH / times) as i32, i32::from(times < 100));
            let text = |words: String, across, at| {
                area.draw(&Text::new(words, at, font(15).pos(Pos::new(across, VPos::Center))))
            };
            for (row, speed) in (0..).zip(speeds.iter().map(Some).chain([None])) {
                let top = 8 + ROW * row + if speed.is_none() { 8 } else { 0 };
                let name = speed.map_or("all".into(), |v| format!("v = {v}"));
                text(name, HPos::Right, (LEFT as i32 - 8, top + ROW / 2))?;
                for a in 1..=times {
                    let colour = match speed {
                        Some(&v) if is_near(v, a) => OCEAN,
                        Some(_) => FAINT,
                        None if is_lonely(a) => ALARM,
                        None => INK,
                    };
                    let corners = [(edge(a - 1), top), (edge(a) - gap, top + ROW - 2)];
                    area.draw(&Rectangle::new(corners, colour.filled()))?;
                }
            }
            let (bottom, step) = (26 + ROW * (d as i32 + 1), times.div_ceil(24));
            for a in (step..=times).step_by(step) {
                text(a.to_string(), HPos::Center, ((edge(a - 1) + edge(a)) / 2, bottom))?;
            }
            let name = format!("a, for the time a/{modulus}");
            text(name, HPos::Center, ((LEFT + WIDTH / 2) as i32, bottom + 22))
        })
    }
}
