//! Each runner's arcs of time, which together cover the circle.

use plotters::prelude::*;

use super::{ALARM, FAINT, Figure, INK, OCEAN, brief, font, tick};
use crate::error::{Result, ensure};
use crate::exact::{Rational, frac};
use crate::runners::{BadStart, Start, Velocities, WorstCase};

const MAX_DRAWN_ARCS: i64 = 5000;

impl Velocities {
    /// For each runner, the times of one period at which it is within γ of the spectator.
    ///
    /// γ is the maximum loneliness from these starts, so the arcs just cover all time. A red line
    /// marks a moment at which they only touch.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = Velocities::new(1..=4)?.plot_arcs(&Start::common())?;
    /// assert!(figure.svg().contains("1/5"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::loneliness`], or if there are too many arcs to draw.
    pub fn plot_arcs(&self, start: &Start) -> Result<Figure> {
        ensure!(
            self.sum() <= MAX_DRAWN_ARCS,
            Limit,
            "{} arcs are past the limit of {MAX_DRAWN_ARCS} for a picture",
            self.sum()
        );
        let (loneliness, starts, period) =
            (self.loneliness(start)?, start.points_for(self)?, self.period());
        let (d, given, gap) = (self.runners(), self.given(), loneliness.value.to_f64());
        let verdict = if self.is_distinct() && loneliness.value < frac(1, d + 1) {
            format!(" < 1/{}", d + 1)
        } else {
            String::new()
        };
        let title = format!(
            "When each runner is within {}{verdict} of the spectator",
            brief(&loneliness.value)
        );
        // plotters rounds to whole pixels, which would lose most arcs of a fast runner.
        let mut exact = String::new();
        let mut figure = Figure::draw(
            &title,
            (760, 110 + (d as u32 + 1) * if d > 12 { 16 } else { 28 }),
            |area| {
                let mut chart = ChartBuilder::on(area)
                    .margin_top(6)
                    .x_label_area_size(44)
                    .y_label_area_size(70)
                    .build_cartesian_2d(0.0..1.0, -1.6..d as f64 - 0.4)?;
                let mut mesh = chart.configure_mesh();
                mesh.max_light_lines(0)
                    .disable_y_mesh()
                    .bold_line_style(FAINT)
                    .y_labels(0)
                    .x_label_formatter(&tick);
                mesh.label_style(font(15))
                    .axis_desc_style(font(17))
                    .x_desc("time, in periods")
                    .y_desc("velocity")
                    .draw()?;
                let screen = area.use_screen_coord();
                for (row, name) in given
                    .iter()
                    .map(Rational::to_string)
                    .zip(0..)
                    .map(|(name, row)| (row, name))
                    .chain([(-1, "all".into())])
                {
                    let (x, y) = chart.backend_coord(&(0.0, f64::from(row)));
                    screen.draw(&Text::new(name, (x - 26, y - 5), font(15)))?;
                }
                let [left, right] =
                    [0.0, 1.0].map(|time| f64::from(chart.backend_coord(&(time, 0.0)).0));
                let across = |time: f64| left + time * (right - left);
                let height = |row: f64| chart.backend_coord(&(0.0, row)).1;
                let bar = |from: f64, width: f64, row: f64, RGBColor(r, g, b), opacity: f64| {
                    let (x, top, bottom) = (across(from), height(row + 0.33), height(row - 0.33));
                    let shape = format!("M{x:.2} {top}h{width:.2}V{bottom}H{x:.2}z");
                    format!(
                        r#"<path d="{shape}" fill="rgb({r},{g},{b})" fill-opacity="{opacity}"/>"#
                    )
                };
                for (row, (v, s)) in (0..).map(f64::from).zip(given.iter().zip(&starts)) {
                    let (laps, s) = (
                        (v * &period).abs().to_f64(),
                        if *v < 0 { -s } else { s.clone() }.fract().to_f64(),
                    );
                    let arcs = (0..=laps as i64 + 1).map(|k| {
                        [-gap, gap].map(|side| ((k as f64 - s + side) / laps).clamp(0.0, 1.0))
                    });
                    for [from, to] in arcs.filter(|[from, to]| from < to) {
                        exact += &bar(from, across(to) - across(from), row, OCEAN, 1.0);
                        exact += &bar(from, across(to) - across(from), -1.0, INK, 0.4);
                    }
                }
                let (x, RGBColor(r, g, b)) = (across((&loneliness.time / &period).to_f64()), ALARM);
                let (top, bottom) = (height(d as f64 - 0.4), height(-1.6));
                exact += &format!(
                    r#"<path d="M{x:.2} {top}V{bottom}" stroke="rgb({r},{g},{b})" stroke-width="2"/>"#
                );
                Ok(())
            },
        )?;
        figure.svg.insert_str(figure.svg.rfind("</svg>").expect("an SVG"), &exact);
        Ok(figure)
    }
}

impl WorstCase {
    /// The arcs of the runners from the worst starting points. See [`Velocities::plot_arcs`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Velocities::new(1..=5)?.worst_case()?.plot()?.svg().contains("15/94"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are too many arcs to draw.
    pub fn plot(&self) -> Result<Figure> {
        self.velocities.plot_arcs(&Start::points(&self.starting_points)?)
    }
}

impl BadStart {
    /// The arcs of the runners from these starting points. See [`Velocities::plot_arcs`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = Velocities::new(1..=5)?.search(0.01, 0)?.plot()?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are too many arcs to draw.
    pub fn plot(&self) -> Result<Figure> {
        self.velocities.plot_arcs(&Start::points(&self.starting_points)?)
    }
}
