//! Lattice width, and coordinates in which a body has no skew.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{
    IntegerRows, apply, clear_all_denominators, determinant, gram, has_short_denominator, inverse,
    negated, transpose,
};
use covrad_exact::{Integer, Rational, frac};
use covrad_lattice::{Reduction, shortest_vector};
use itertools::Itertools;
use serde::Serialize;

use super::Polytope;

/// The lattice width w = min over integer c ≠ 0 of (max c·x − min c·x), and such a c.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Width {
    /// The width.
    pub width: Rational,
    /// A direction that attains it. Its first nonzero entry is positive.
    pub direction: Vec<Integer>,
}

impl Width {
    #[doc(hidden)]
    pub fn new(width: Rational, direction: Vec<Integer>) -> Self {
        let flip = direction.iter().find(|x| **x != 0).is_some_and(|x| *x < 0);
        Self { width, direction: if flip { negated(&direction) } else { direction } }
    }
}

/// The form c ↦ N² Σ (c · (p − mean))² of N points, which compares with the squared width.
fn spread(points: &[Vec<Integer>]) -> IntegerRows {
    let centred = |values: Vec<Integer>| {
        let total: Integer = values.iter().sum();
        values.iter().map(|x| x * points.len() as i64 - &total).collect()
    };
    gram(&transpose(points).into_iter().map(centred).collect_vec())
}

/// A unimodular change of coordinates, after which the first coordinates are the thinnest.
#[doc(hidden)]
pub struct ThinFrame {
    /// From old coordinates to new.
    pub forward: IntegerRows,
    pub backward: IntegerRows,
}

#[doc(hidden)]
impl ThinFrame {
    /// For the convex hull of points that span their space affinely.
    pub fn new(points: &[Vec<Rational>], budget: &Budget) -> Result<Self> {
        match has_short_denominator(points) {
            true => Self::from_form(&spread(&clear_all_denominators(points).0), budget),
            false => Self::of_rays(
                &points.iter().map(|point| super::homogeneous(point)).collect_vec(),
                budget,
            ),
        }
    }

    /// The same from rays (q, x) that stand for points x/q.
    ///
    /// A common denominator would be far longer than any of them, and rounding does as well.
    pub(super) fn of_rays(rays: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let mut grid = rays.iter().map(|ray| &ray[0] * 1024).max().expect("some ray");
        loop {
            let rounded = |ray: &Vec<Integer>| {
                ray[1..].iter().map(|x| (x * &grid).div_floor(&ray[0])).collect()
            };
            let form = spread(&rays.iter().map(rounded).collect_vec());
            if determinant(&form) != 0 {
                return Self::from_form(&form, budget);
            }
            grid = grid.pow(2);
        }
    }

    fn from_form(form: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let forward = Reduction::new(form, budget)?.transform;
        let (backward, _) = inverse(&forward).expect("a unimodular matrix");
        Ok(Self { forward, backward })
    }
}

impl Polytope {
    /// The lattice width with respect to Zⁿ. For another lattice, see [`Self::in_basis`].
    ///
    /// The work grows exponentially with n but not with skew. Past some seconds it is refused.
    ///
    /// ```
    /// use covrad::Polytope;
    /// let width = Polytope::from_vertices([[0, 0], [100, 99], [101, 100]])?.lattice_width()?;
    /// assert_eq!(width.width, 1);
    /// # Ok::<(), covrad::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`](covrad_exact::error::Error::Limit) past three million steps.
    pub fn lattice_width(&self) -> Result<Width> {
        lattice_width(self, &Budget::UNLIMITED)
    }
}

/// [`Polytope::lattice_width`], within a budget.
#[doc(hidden)]
pub fn lattice_width(polytope: &Polytope, budget: &Budget) -> Result<Width> {
    let (points, denominator) = clear_all_denominators(&polytope.vertices);
    let width = |c: &[Integer]| {
        let (low, high) = apply(&points, c).into_iter().minmax().into_option().expect("vertices");
        high - low
    };
    // Values in an interval of length w have variance at most w²/4.
    let stretch = frac(Integer::from(points.len()).pow(3), 4);
    let (direction, width) = shortest_vector(&spread(&points), stretch, width, budget)?;
    Ok(Width::new(frac(width, denominator), direction))
}
