//! A 3-polytope in parallel projection, with marked points.

use covrad_covering::Covering;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{dot, evaluate};
use covrad_exact::{Rational, tuple};
use covrad_polytope::Polytope;
use itertools::Itertools;
use plotters::prelude::*;

use super::{ALARM, Figure, INK, OCEAN, brief, font, span};

const MAX_VERTICES: usize = 1000;
/// Right, up and towards the viewer. No small lattice direction is seen end on.
const VIEW: [[f64; 3]; 3] =
    [[-0.4794, 0.8776, 0.0], [-0.3009, -0.1644, 0.9394], [0.8244, 0.4504, 0.3429]];

pub(super) fn covering(covering: &Covering) -> Result<Figure> {
    let body = covering.polytope.dilate(-&covering.mu)?.translate(&covering.last_covered_point)?;
    let pins = covering.pins.iter().map(|pin| pin.lattice_point.clone()).unique().collect_vec();
    let title = format!("The lattice-free p − μP and its pins; μ = {}", brief(&covering.mu));
    // A body that fills little of its bounding box would look like a needle.
    let box_volume = (0..3)
        .map(|k| body.extent(k))
        .fold(Rational::from(1), |volume, (low, high)| volume * (high - low));
    if body.volume() * 30 >= box_volume {
        return draw(&title, ("p − μP", &body), &pins);
    }
    let map = super::reducing_map(covering)?;
    let pins =
        pins.iter().map(|z| map.iter().map(|row| dot::<Rational>(row, z)).collect()).collect_vec();
    draw(&format!("{title} (reduced basis)"), ("p − μP", &body.linear_image(&map)?), &pins)
}

/// The body comes with its name in the legend. The marked points are its pins.
pub(super) fn draw(
    title: &str,
    (label, body): (&str, &Polytope),
    marked: &[Vec<Rational>],
) -> Result<Figure> {
    let vertices = body.vertices();
    ensure!(
        vertices.len() <= MAX_VERTICES,
        Limit,
        "a picture is limited to {MAX_VERTICES} vertices"
    );
    // Axes keep one scale, unless one extent is so small that it would vanish.
    let (centre, lengths) =
        (body.centroid(), [0, 1, 2].map(|k| body.extent(k).1 - body.extent(k).0));
    let longest = lengths.iter().max().expect("three lengths");
    let is_stretched = lengths.iter().any(|length| length * 8 < *longest);
    let units = lengths.each_ref().map(|length| if is_stretched { length } else { longest });
    let along = |axis: usize, x: [f64; 3]| dot::<f64>(&VIEW[axis], &x);
    let project = |point: &[Rational]| {
        let x = [0, 1, 2].map(|k| ((&point[k] - &centre[k]) / units[k]).to_f64());
        (along(0, x), along(1, x))
    };
    let spots = vertices.iter().map(|vertex| project(vertex)).collect_vec();
    let range = span(spots.iter().flat_map(|&(x, y)| [x * 1.1, y * 1.1]))?;

    // Each facet with its outline, and how squarely it faces the viewer.
    let faces = body.facets().iter().map(|facet| {
        let corners = vertices
            .iter()
            .zip(&spots)
            .filter(|(vertex, _)| facet.slack(vertex) == 0)
            .map(|(_, spot)| *spot)
            .collect_vec();
        let middle = corners.iter().fold((0.0, 0.0), |sum, p| {
            (sum.0 + p.0 / corners.len() as f64, sum.1 + p.1 / corners.len() as f64)
        });
        let angle = |p: &(f64, f64)| (p.1 - middle.1).atan2(p.0 - middle.0);
        let depth = Rational::from(&facet.offset) - evaluate(&facet.normal, &centre);
        let normal =
            [0, 1, 2].map(|k| (Rational::from(&facet.normal[k]) * units[k] / &depth).to_f64());
        (
            corners.into_iter().sorted_by(|p, q| angle(p).total_cmp(&angle(q))).collect_vec(),
            along(2, normal) / dot::<f64>(&normal, &normal).sqrt(),
            facet,
        )
    });
    let faces = faces.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect_vec();

    Figure::draw(title, (560, 600), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_left(30)
            .margin_bottom(70)
            .build_cartesian_2d(range.clone(), range)?;
        for (corners, facing, _) in &faces {
            let closed = [&corners[..], &corners[..1]].concat();
            if *facing > 0.0 {
                chart.draw_series([Polygon::new(
                    corners.clone(),
                    OCEAN.mix(0.45 - 0.35 * facing),
                )])?;
            }
            chart.draw_series([PathElement::new(
                closed,
                if *facing > 0.0 { OCEAN.stroke_width(2) } else { OCEAN.mix(0.3).into() },
            )])?;
        }
        for point in marked {
            let is_in_front =
                faces.iter().any(|(_, facing, facet)| *facing > 0.0 && facet.slack(point) == 0);
            let name = Some(tuple(point))
                .filter(|name| marked.len() <= 16 && name.len() <= 20)
                .unwrap_or_default();
            let style = if is_in_front { ALARM.filled() } else { ALARM.stroke_width(2) };
            chart.draw_series([EmptyElement::at(project(point))
                + Circle::new((0, 0), 5, style)
                + Text::new(name, (8, -16), font(14))])?;
        }
        for (k, name) in ["x₁", "x₂", "x₃"].into_iter().enumerate() {
            let tip = |length: f64| {
                (44 + (length * VIEW[0][k]) as i32, 455 - (length * VIEW[1][k]) as i32)
            };
            area.draw(&PathElement::new([tip(0.0), tip(32.0)], INK))?;
            area.draw(&Text::new(name, (tip(46.0).0 - 6, tip(46.0).1 - 6), font(14)))?;
        }
        let place = |row: i32, column: i32| (60 + 260 * column, 510 + 22 * row);
        let caption = |words: String| Text::new(words, (28, -7), font(14));
        let line = |style: ShapeStyle| PathElement::new([(0, 0), (20, 0)], style);
        area.draw(
            &(EmptyElement::at(place(0, 0))
                + line(OCEAN.stroke_width(2))
                + caption(format!("An edge of {label}"))),
        )?;
        area.draw(
            &(EmptyElement::at(place(1, 0))
                + line(OCEAN.mix(0.3).into())
                + caption("One on the far side".into())),
        )?;
        let kinds = [
            (ALARM.filled(), "A pin: a lattice point on a facet"),
            (ALARM.stroke_width(2), "One on the far side"),
        ];
        for (row, (style, words)) in (0..).zip(kinds).filter(|_| !marked.is_empty()) {
            area.draw(
                &(EmptyElement::at(place(row, 1))
                    + Circle::new((10, 0), 5, style)
                    + caption(words.into())),
            )?;
        }
        area.draw(&Text::new(
            if is_stretched { "The axes have different scales." } else { "" },
            (120, 478),
            font(14),
        ))
    })
}
