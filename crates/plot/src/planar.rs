//! Polygons, and their coverings of the plane.

use covrad_covering::{Covering, PaperBounds};
use covrad_exact::error::Result;
use covrad_exact::linear::{dot, rationals};
use covrad_exact::{Rational, frac};
use covrad_lattice::Lattice;
use covrad_polytope::Polytope;
use itertools::Itertools;
use plotters::prelude::*;

use super::{ALARM, Figure, INK, OCEAN, axes, brief, span};

/// More translates or lattice points than this make a blur.
const MAX_DRAWN_POINTS: i64 = 500;

type PlanePoint = Vec<Rational>;
type Spot = (f64, f64);

fn spot(point: &[Rational]) -> Spot {
    (point[0].to_f64(), point[1].to_f64())
}

fn plus(p: &[Rational], q: &[Rational]) -> PlanePoint {
    p.iter().zip(q).map(|(p, q)| p + q).collect()
}

/// The vertices in their order round the polygon: the lower chain, then the upper.
fn outline(polygon: &Polytope) -> Vec<PlanePoint> {
    let vertices = polygon.vertices();
    let (first, last) = (&vertices[0], &vertices[vertices.len() - 1]);
    let is_below = |p: &&PlanePoint| {
        (&last[0] - &first[0]) * (&p[1] - &first[1]) <= (&last[1] - &first[1]) * (&p[0] - &first[0])
    };
    vertices
        .iter()
        .filter(is_below)
        .chain(vertices.iter().rev().filter(|p| !is_below(p)))
        .cloned()
        .collect()
}

/// The lattice points of a polygon, unless it is too large or too skew to show them.
fn few_points(polygon: &Polytope, lattice: &Lattice) -> Result<Option<Vec<PlanePoint>>> {
    let polygon = polygon.in_basis(lattice)?;
    if polygon.volume() > MAX_DRAWN_POINTS || polygon.lattice_width()?.width < frac(1, 2) {
        return Ok(None);
    }
    Ok(Some(polygon.lattice_points()?.iter().map(|z| lattice.point(&rationals(z))).collect()))
}

/// A square about the polygon's bounding box, larger by this factor.
fn window(polygon: &Polytope, factor: &Rational) -> Result<Polytope> {
    let extents = [polygon.extent(0), polygon.extent(1)];
    let side = extents.iter().map(|(low, high)| high - low).max().expect("two sides") * factor;
    Polytope::cube(2)?
        .dilate(&side)?
        .translate(extents.iter().map(|(low, high)| (low + high - &side) / 2))
}

/// The part of a polygon within a window. plotters would bend what sticks out.
fn clipped(polygon: &Polytope, window: &Polytope) -> Option<Vec<Spot>> {
    let facets = || polygon.facets().iter().chain(window.facets());
    let part =
        Polytope::from_inequalities(facets().map(|f| &f.normal), facets().map(|f| &f.offset))
            .ok()?;
    Some(outline(&part).iter().map(|p| spot(p)).collect())
}

#[derive(Default)]
struct Scene {
    /// Each with its opacity.
    polygons: Vec<(Vec<Spot>, f64)>,
    lattice_points: Vec<Spot>,
    /// A single point is a segment with equal ends.
    last_covered: Vec<[Spot; 2]>,
}

impl Scene {
    fn draw(&self, title: &str, window: &Polytope, labels: [&str; 2]) -> Result<Figure> {
        let range =
            |k: usize| span([window.extent(k).0.to_f64(), window.extent(k).1.to_f64()].into_iter());
        let (x, y) = (range(0)?, range(1)?);
        Figure::draw(title, (520, 514), |area| {
            let mut chart = axes(area, x, y, labels)?;
            for (corners, opacity) in &self.polygons {
                chart.draw_series([Polygon::new(corners.clone(), OCEAN.mix(*opacity))])?;
                chart.draw_series([PathElement::new(
                    [&corners[..], &corners[..1]].concat(),
                    OCEAN,
                )])?;
            }
            chart.draw_series(
                self.lattice_points.iter().map(|&point| Circle::new(point, 2, INK.filled())),
            )?;
            for &[from, to] in &self.last_covered {
                match from == to {
                    true => chart.draw_series([Circle::new(from, 4, ALARM.filled())])?,
                    false => {
                        chart.draw_series([PathElement::new([from, to], ALARM.stroke_width(3))])?
                    }
                };
            }
            Ok(())
        })
    }
}

pub(super) fn polygon(polygon: &Polytope) -> Result<Figure> {
    let window = window(polygon, &frac(11, 10))?;
    let points = few_points(&window, &Lattice::standard(2))?.unwrap_or_default();
    let scene = Scene {
        polygons: vec![(outline(polygon).iter().map(|p| spot(p)).collect(), 0.3)],
        lattice_points: points.iter().map(|p| spot(p)).collect(),
        ..Scene::default()
    };
    scene.draw(&format!("A polygon of area {}", brief(&polygon.volume())), &window, ["x₁", "x₂"])
}

pub(super) fn covering(covering: &Covering) -> Result<Figure> {
    let (body, title) = (
        covering.polytope.dilate(&covering.mu)?,
        format!("μ = {}; last covered in red", brief(&covering.mu)),
    );
    if body.beta() < 1_000_000
        && let Some((scene, window)) = whole_covering(&body, &covering.lattice)?
    {
        return scene.draw(&title, &window, ["x₁", "x₂"]);
    }
    let map = super::reducing_map(covering)?;
    let apply =
        |point: &[Rational]| map.iter().map(|row| dot::<Rational>(row, point)).collect_vec();
    let (body, labels) =
        (body.linear_image(&map)?, ["first coordinate in a reduced basis", "second coordinate"]);
    let near_origin = body.translate(body.centroid().iter().map(|x| -x.floor()))?;
    if let Some((scene, window)) = whole_covering(&near_origin, &Lattice::standard(2))? {
        return scene.draw(&title, &window, labels);
    }
    // A thin body overlaps vast numbers of its translates. Show those that pin the point.
    let point = apply(&covering.last_covered_point);
    let pins = covering.pins.iter().map(|pin| &pin.lattice_point).unique().take(12);
    let corners = pins.map(|z| {
        let offset = plus(&apply(z), &point.iter().map(|x| -x).collect_vec());
        outline(&body).iter().map(|corner| plus(corner, &offset)).collect_vec()
    });
    let corners = corners.collect_vec();
    let polygons =
        corners.iter().map(|corners| (corners.iter().map(|p| spot(p)).collect(), 0.2)).collect();
    let scene = Scene { polygons, last_covered: vec![[(0.0, 0.0); 2]], ..Scene::default() };
    scene.draw(
        &format!("μ = {}; the pinning translates", brief(&covering.mu)),
        &Polytope::from_vertices(corners.concat())?,
        labels,
    )
}

/// The translates around the body itself, unless there are too many.
fn whole_covering(body: &Polytope, lattice: &Lattice) -> Result<Option<(Scene, Polytope)>> {
    let window = window(body, &frac(2, 1))?;
    let Some(shifts) = few_points(&window.minkowski_sum(&body.dilate(-1)?)?, lattice)? else {
        return Ok(None);
    };
    let translates: Vec<Polytope> =
        shifts.iter().map(|z| body.translate(z)).collect::<Result<_>>()?;
    let mut scene = Scene::default();
    for translate in &translates {
        scene.polygons.extend(
            clipped(translate, &window)
                .map(|corners| (corners, if translate == body { 0.5 } else { 0.13 })),
        );
    }
    scene.lattice_points =
        few_points(&window, lattice)?.unwrap_or_default().iter().map(|z| spot(z)).collect();
    // The last-covered points are those on an edge that are interior to no other translate.
    for (from, to) in outline(body).iter().circular_tuple_windows() {
        let mut free = vec![(Rational::from(0), Rational::from(1))];
        for (low, high) in translates
            .iter()
            .filter_map(|translate| stretch_within(translate, from, to))
            .filter(|(low, high)| low < high)
        {
            let parts = free.into_iter().flat_map(|(a, b)| {
                [(a.clone(), b.clone().min(low.clone())), (a.max(high.clone()), b)]
            });
            free = parts.filter(|(a, b)| a <= b).collect();
        }
        for (z, (a, b)) in shifts.iter().cartesian_product(&free) {
            let (from, to) = (plus(from, z), plus(to, z));
            let Some((low, high)) = stretch_within(&window, &from, &to) else { continue };
            let at = |t: &Rational| {
                spot(&from.iter().zip(&to).map(|(p, q)| p + (q - p) * t).collect_vec())
            };
            let (a, b) = (a.max(&low), b.min(&high));
            scene.last_covered.extend((a <= b).then(|| [at(a), at(b)]));
        }
    }
    Ok(Some((scene, window)))
}

/// The open interval of t in (−1, 2) for which `from + t(to − from)` is interior to the polygon.
fn stretch_within(
    polygon: &Polytope,
    from: &[Rational],
    to: &[Rational],
) -> Option<(Rational, Rational)> {
    let (mut low, mut high) = (Rational::from(-1), Rational::from(2));
    for facet in polygon.facets() {
        let (start, end) = (facet.slack(from), facet.slack(to));
        match start.cmp(&end) {
            std::cmp::Ordering::Equal if start > 0 => {}
            std::cmp::Ordering::Equal => return None,
            std::cmp::Ordering::Less => low = low.max(&start / (&start - end)),
            std::cmp::Ordering::Greater => high = high.min(&start / (&start - end)),
        }
    }
    Some((low, high))
}
