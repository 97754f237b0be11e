//! Each runner's arcs of time, which together cover the circle.

use covrad_exact::error::{Result, ensure};
use covrad_exact::{Rational, frac};
use covrad_runners::{Start, Velocities, WorstCase};
use covrad_search::BadStart;
use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ALARM, FAINT, Figure, INK, OCEAN, Plot, brief, font, tick};

const MAX_DRAWN_ARCS: i64 = 50_000;
/// With more runners than this, most arcs are thinner than a pixel.
const CROWD: usize = 24;

struct Row {
    name: String,
    arcs: Vec<([f64; 2], RGBColor)>,
}

/// Where most of a crowd start at 0, one row has the gaps that those leave. Of the other runners, only the
/// arcs that meet a gap stay.
fn condensed(rows: Vec<Row>, is_plain: &[bool]) -> Vec<Row> {
    let plain = || rows.iter().zip(is_plain).filter(|(_, is_plain)| **is_plain).map(|(row, _)| row);
    if rows.len() <= CROWD || !(rows.len() / 3..rows.len()).contains(&plain().count()) {
        return rows;
    }
    let arcs = plain().flat_map(|row| &row.arcs).map(|(arc, _)| *arc).chain([[1.0; 2]]);
    let (mut gaps, mut covered) = (Vec::new(), 0.0_f64);
    for [from, to] in arcs.sorted_by(|a, b| a[0].total_cmp(&b[0])) {
        // Arcs that touch may be a rounding apart.
        gaps.extend((from > covered + 1e-12).then_some(([covered, from], INK)));
        covered = covered.max(to);
    }
    let others = rows.into_iter().zip(is_plain).filter(|(_, is_plain)| !**is_plain);
    let filling = |(mut row, _): (Row, _)| {
        row.arcs
            .retain(|([from, to], _)| gaps.iter().any(|(gap, _)| *from < gap[1] && gap[0] < *to));
        row
    };
    let others = others.map(filling).collect_vec();
    std::iter::once(Row { name: "gaps".into(), arcs: gaps }).chain(others).collect()
}

/// The arcs of [`Velocities`] from any start.
pub trait PlotArcs {
    /// For each runner, the times of one period at which it is within γ of the spectator.
    ///
    /// γ is the maximum loneliness from these starts, so the arcs just cover all time. A red line
    /// marks a moment at which they only touch. If there are over 24 runners and a third of them start at 0,
    /// it shows only the gaps that those leave, and the arcs that fill them.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let figure = Velocities::new(1..=4)?.plot_arcs(&Start::common())?;
    /// assert!(figure.svg().contains("1/5"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Velocities::loneliness`], or if there are too many arcs to draw.
    fn plot_arcs(&self, start: &Start) -> Result<Figure>;
}

impl PlotArcs for Velocities {
    fn plot_arcs(&self, start: &Start) -> Result<Figure> {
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
        let arcs = |(v, s): (&Rational, &Rational)| {
            let laps = (v * &period).abs().to_f64();
            let start = if *v < 0 { -s } else { s.clone() }.fract().to_f64();
            let arc =
                |k: i64| [-gap, gap].map(|side| ((k as f64 - start + side) / laps).clamp(0.0, 1.0));
            let arcs = (0..=laps as i64 + 1).map(arc).filter(|[from, to]| from < to);
            Row { name: v.to_string(), arcs: arcs.map(|arc| (arc, OCEAN)).collect() }
        };
        let is_plain = starts.iter().map(Rational::is_integer).collect_vec();
        let rows = condensed(given.iter().zip(&starts).map(arcs).collect(), &is_plain);
        let (count, is_condensed) = (rows.len(), rows.len() < d);
        let title = match is_condensed {
            true => format!(
                "How {} runners fill the gaps that the {} who start at 0 leave",
                count - 1,
                d + 1 - count
            ),
            false => title,
        };
        // plotters rounds to whole pixels, which would lose most arcs of a fast runner.
        let mut exact = String::new();
        let size = (760, 110 + (count as u32 + 1) * if count > 12 { 16 } else { 28 });
        let mut figure = Figure::draw(&title, size, |area| {
            let heights = if is_condensed { -0.6 } else { -1.6 }..count as f64 - 0.4;
            let mut chart = ChartBuilder::on(area)
                .margin_top(6)
                .x_label_area_size(44)
                .y_label_area_size(70)
                .build_cartesian_2d(0.0..1.0, heights.clone())?;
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
            let (screen, all) = (area.use_screen_coord(), (!is_condensed).then_some((-1, "all")));
            for (row, name) in (0..).zip(rows.iter().map(|row| row.name.as_str())).chain(all) {
                let (x, y) = chart.backend_coord(&(0.0, f64::from(row)));
                let style = font(15).pos(Pos::new(HPos::Right, VPos::Center));
                screen.draw(&Text::new(name, (x - 8, y), style))?;
            }
            let [left, right] =
                [0.0, 1.0].map(|time| f64::from(chart.backend_coord(&(time, 0.0)).0));
            let across = |time: f64| left + time * (right - left);
            let height = |row: f64| chart.backend_coord(&(0.0, row)).1;
            let bar = |[from, to]: [f64; 2], row: f64, RGBColor(r, g, b), opacity: f64| {
                let (x, top, bottom) = (across(from), height(row + 0.33), height(row - 0.33));
                let width = (across(to) - x).max(if is_condensed { 1.5 } else { 0.0 });
                let shape = format!("M{x:.2} {top}h{width:.2}V{bottom}H{x:.2}z");
                format!(r#"<path d="{shape}" fill="rgb({r},{g},{b})" fill-opacity="{opacity}"/>"#)
            };
            for (row, Row { arcs, .. }) in (0..).map(f64::from).zip(&rows) {
                for &(arc, colour) in arcs {
                    exact += &bar(arc, row, colour, 1.0);
                    exact.extend(all.map(|_| bar(arc, -1.0, INK, 0.4)));
                }
            }
            let (x, RGBColor(r, g, b)) = (across((&loneliness.time / &period).to_f64()), ALARM);
            let (top, bottom) = (height(heights.end), height(heights.start));
            exact += &format!(
                r#"<path d="M{x:.2} {top}V{bottom}" stroke="rgb({r},{g},{b})" stroke-width="2"/>"#
            );
            Ok(())
        })?;
        figure.svg.insert_str(figure.svg.rfind("</svg>").expect("an SVG"), &exact);
        Ok(figure)
    }
}

impl Plot for WorstCase {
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
    fn plot(&self) -> Result<Figure> {
        self.velocities.plot_arcs(&Start::points(&self.starting_points)?)
    }
}

impl Plot for BadStart {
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
    fn plot(&self) -> Result<Figure> {
        self.velocities.plot_arcs(&Start::points(&self.starting_points)?)
    }
}
