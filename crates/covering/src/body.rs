//! A polytope made ready for search: without skew, centred, and with small integer facets.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{
    IntegerRows, apply, apply_rational, clear_denominators, content, evaluate,
    has_short_denominator, l1_norm, rationals,
};
use covrad_exact::{Integer, Rational, frac};
use covrad_polytope::{Boundary, Facet, Layers, Polytope, ThinFrame};
use itertools::Itertools;

use super::Hole;
use super::length::Length;

/// `shape = scale · (U·P − centre)` for a unimodular U, so that μ(P) = scale · μ(shape).
#[doc(hidden)]
pub struct Body {
    original: Polytope,
    pub(super) shape: Polytope,
    pub(super) layers: Layers,
    pub(super) length: Length,
    pub(super) frame: ThinFrame,
    pub(super) centre: Vec<Rational>,
    scale: Rational,
    /// Whether the shape is far longer in some direction of the lattice than in another.
    pub(super) is_thin: bool,
}

/// A point near the centroid with small denominators, which keep the later numbers short.
fn simple_centre(polytope: &Polytope) -> Vec<Rational> {
    // A symmetry fixes the centroid, and is of use only if that is the origin.
    if polytope.is_centrally_symmetric() {
        let [first, .., last] = polytope.vertices() else {
            unreachable!("a polytope has two vertices")
        };
        return first.iter().zip(last).map(|(p, q)| (p + q) / 2).collect();
    }
    let centroid = polytope.inner_point();
    let denominator = clear_denominators(&centroid).1;
    if denominator <= 256 {
        return centroid;
    }
    let needed = polytope.facets().iter().map(|f| f.slack(&centroid) * frac(7, 8)).collect_vec();
    let mut grid = Integer::from(1);
    while &grid * 4 < denominator {
        let point = centroid
            .iter()
            .map(|x| frac((x.numer() * &grid).div_round(x.denom()), &grid))
            .collect_vec();
        if polytope
            .facets()
            .iter()
            .zip(&needed)
            .all(|(facet, needed)| facet.slack(&point) >= *needed)
        {
            return point;
        }
        grid = (&grid * 2).max(grid.pow(2) / 64);
    }
    centroid
}

impl Body {
    /// If the budget ends first, the error has crude bounds on μ.
    pub fn new(polytope: &Polytope, budget: &Budget) -> Result<Self> {
        Self::prepare(polytope, budget).map_err(|error| error.or_bounds(|| crude_bounds(polytope)))
    }

    fn prepare(polytope: &Polytope, budget: &Budget) -> Result<Self> {
        let frame = ThinFrame::new(polytope.vertices(), budget)?;
        let upright = polytope.transformed(&frame.forward, &frame.backward, &1.into());
        let centre = simple_centre(&upright);
        // Scale so that primitive normals have coprime integer offsets, unless those would be huge.
        let distance =
            |facet: &Facet| facet.slack(&centre) / Rational::from(content(&facet.normal));
        let distances = [upright.facets().iter().map(distance).collect_vec()];
        let scale = match has_short_denominator(&distances) {
            true => {
                let (offsets, denominator) = clear_denominators(&distances[0]);
                frac(denominator, content(&offsets))
            }
            false => clear_denominators(&centre).1.into(),
        };
        let shape = upright.translate(centre.iter().map(|x| -x))?.dilate(&scale)?;
        let length = Length::new(&shape);
        Ok(Self {
            is_thin: length.stretch >= 8,
            length,
            original: polytope.clone(),
            layers: Layers::new(&shape, budget)?,
            shape,
            frame,
            centre,
            scale,
        })
    }

    pub fn original(&self) -> &Polytope {
        &self.original
    }

    pub(super) fn scale(&self) -> &Rational {
        &self.scale
    }

    /// A hole of the shape, as a hole of the original polytope.
    pub(super) fn original_hole(&self, hole: &Hole) -> Hole {
        let mu = &hole.mu * &self.scale;
        let point = hole.point.iter().zip(&self.centre).map(|(x, c)| x + &mu * c).collect_vec();
        Hole { point: apply_rational(&self.frame.backward, &point), mu }
    }

    /// The inverse of [`Self::original_hole`].
    pub(super) fn shape_hole(&self, hole: &Hole) -> Hole {
        let point = apply_rational(&self.frame.forward, &hole.point);
        let point = point.iter().zip(&self.centre).map(|(x, c)| x - &hole.mu * c).collect();
        Hole { point, mu: &hole.mu / &self.scale }
    }

    /// A first hole: the shape squeezed between two lattice hyperplanes.
    pub(super) fn slab_hole(&self) -> Hole {
        let (low, high) = self.shape.extent(0);
        let mu = 1 / (&high - low);
        let mut point = vec![Rational::default(); self.shape.dimension()];
        point[0] = high * &mu;
        Hole { mu, point }
    }

    /// A dilate of the shape that holds the cell [−½, ½]ⁿ, and therefore covers.
    pub(super) fn cell_bound(&self) -> Rational {
        self.last_to_a_corner().1
    }

    /// The facet that reaches a corner of that cell last, and the dilate at which it does.
    fn last_to_a_corner(&self) -> (&Facet, Rational) {
        let lengths = self.shape.facets().iter().map(|f| (f, l1_norm(&f.normal)));
        let last = lengths.max_by(|a, b| (&a.1 * &b.0.offset).cmp(&(&b.1 * &a.0.offset)));
        let (facet, length) = last.expect("a polytope has facets");
        (facet, frac(length, &facet.offset * 2))
    }

    /// That corner, if no other translate reaches it sooner. So it is for cubes and cross-polytopes.
    pub(super) fn corner_hole(&self, budget: &Budget) -> Result<Option<Hole>> {
        let (facet, mu) = self.last_to_a_corner();
        let point = facet.normal.iter().map(|a| frac(if *a < 0 { -1 } else { 1 }, 2)).collect_vec();
        let covering = self.layers.homothet_at(&point, &mu, Boundary::Excluded).central(budget)?;
        Ok(covering.is_empty().then_some(Hole { mu, point }))
    }

    /// The bounds on μ of the original that the slab and the cell give.
    pub(super) fn first_bounds(&self) -> (Rational, Rational) {
        (self.slab_hole().mu * &self.scale, self.cell_bound() * &self.scale)
    }

    /// Lattice points whose translates touch a hole of the original: all, or one for each facet.
    pub(super) fn touching(&self, hole: &Hole, budget: &Budget) -> Result<IntegerRows> {
        let Hole { mu, point } = self.shape_hole(hole);
        let closed = self.layers.homothet_at(&point, &mu, Boundary::Included);
        let points = match closed.all(2_000, budget)? {
            Some(points) => points,
            None => {
                let mut points = IntegerRows::new();
                for (j, facet) in self.shape.facets().iter().enumerate() {
                    let height =
                        evaluate(&facet.normal, &point) - &mu * Rational::from(&facet.offset);
                    if height.is_integer() {
                        points.extend(closed.any_level_with(j, height.floor(), None, budget)?);
                    }
                }
                points
            }
        };
        Ok(points.iter().map(|z| apply(&self.frame.backward, z)).collect())
    }

    /// The lattice point z with the least μ such that `target` ∈ z + μ(P − centroid).
    pub fn closest_point(&self, target: &[Rational], budget: &Budget) -> Result<Vec<Integer>> {
        let target = apply_rational(&self.frame.forward, target);
        let shape = self.shape.translate(self.shape.centroid().iter().map(|x| -x))?;
        let layers = Layers::new(&shape, budget)?;
        let gauge = |z: &Vec<Integer>| {
            let offset = target.iter().zip(rationals(z)).map(|(x, z)| x - z).collect_vec();
            let ratio = |f: &Facet| evaluate(&f.normal, &offset) / Rational::from(&f.offset);
            shape.facets().iter().map(ratio).max().expect("a polytope has facets")
        };
        let closer_than = |mu: &Rational| -> Result<_> {
            Ok(layers
                .homothet_at(&target, mu, Boundary::Excluded)
                .central(budget)?
                .into_iter()
                .min_by_key(gauge))
        };
        let (mut best, mut low) =
            (target.iter().map(Rational::floor).collect_vec(), Rational::default());
        while let Some(closer) = closer_than(&gauge(&best))? {
            budget.check()?;
            // Alternating with bisection bounds the number of rounds by the size of the numbers.
            let third = (gauge(&closer) - &low) / 3;
            let middle = Rational::simplest_between(&(&low + &third), &(&low + &third * 2));
            best = closer_than(&middle)?.unwrap_or_else(|| {
                low = middle;
                closer
            });
        }
        Ok(apply(&self.frame.backward, &best))
    }
}

/// Bounds on μ that need no set-up.
///
/// A dilate that is narrower than 1 along an axis does not cover, and one that holds a unit
/// cube about an inner point does.
fn crude_bounds(polytope: &Polytope) -> (Rational, Rational) {
    let inverse_width = |k: usize| {
        let (low, high) = polytope.extent(k);
        1 / (high - low)
    };
    let centre = polytope.inner_point();
    let needed = |f: &Facet| frac(l1_norm(&f.normal), 2) / f.slack(&centre);
    let lower = (0..polytope.dimension()).map(inverse_width).max().expect("a coordinate");
    (lower, polytope.facets().iter().map(needed).max().expect("a facet"))
}
