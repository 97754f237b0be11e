//! New polytopes from old ones.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{
    apply_rational, clear_all_denominators, combine, dot, evaluate, inverse,
};
use covrad_exact::{Exact, Integer, Rational, exact_rows, frac};
use covrad_lattice::{Lattice, check_dimension};
use itertools::{Itertools, iproduct};

use super::{Facet, MAX_FACES, Polytope};

impl Polytope {
    /// λP, for λ ≠ 0.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.dilate("3/2")?.covering_radius()?, frac(2, 3));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the factor is 0, or no number.
    pub fn dilate(&self, factor: impl Exact) -> Result<Self> {
        let factor = factor.to_rational()?;
        ensure!(factor != 0, Input, "dilation by 0 gives a point, which is not full-dimensional");
        let vertices = self.vertices.iter().map(|v| v.iter().map(|x| x * &factor).collect());
        let facets = self.facets.iter().map(|f| {
            let normal = f.normal.iter().map(|a| Rational::from(a) / &factor);
            Facet::from_row(&normal.chain([(&f.offset).into()]).collect_vec())
        });
        Ok(Self::sorted(vertices, facets))
    }

    /// P + t.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.translate([3, 4])?.vertices()[0], [3, 4]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the vector has another dimension.
    pub fn translate(&self, by: impl IntoIterator<Item: Exact>) -> Result<Self> {
        let by = self.vector(by)?;
        let vertices = self.vertices.iter().map(|v| sum(v, &by));
        let moved =
            |f: &Facet| Facet::new(&f.normal, Rational::from(&f.offset) + evaluate(&f.normal, &by));
        Ok(Self::sorted(vertices, self.facets.iter().map(moved)))
    }

    /// {Mx : x ∈ P}, from the rows of M. They must be independent, but may be fewer than n.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.linear_image([[2, 1], [0, 3]])?.volume(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rows are dependent, or not as long as the dimension.
    pub fn linear_image(
        &self,
        rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
    ) -> Result<Self> {
        let rows = exact_rows(rows, "matrix row")?;
        self.check_same_dimension(rows[0].len(), "matrix row")?;
        let image =
            |v: &Vec<Rational>| rows.iter().map(|row| dot::<Rational>(row, v)).collect_vec();
        let (matrix, denominator) = clear_all_denominators(&rows);
        if rows.len() == self.dimension()
            && let Some((inverse, det)) = inverse(&matrix)
        {
            return self
                .transformed(&matrix, &inverse, &det)
                .dilate(1 / Rational::from(denominator));
        }
        Self::from_vertices(self.vertices.iter().map(image))
    }

    /// The image under an integer matrix whose inverse is `inverse / det`. No conversion is needed.
    #[doc(hidden)]
    pub fn transformed(
        &self,
        matrix: &[Vec<Integer>],
        inverse: &[Vec<Integer>],
        det: &Integer,
    ) -> Self {
        let vertices = self.vertices.iter().map(|v| apply_rational(matrix, v));
        let image = |f: &Facet| Facet::new(&combine(&f.normal, inverse), (&f.offset * det).into());
        Self::sorted(vertices, self.facets.iter().map(image))
    }

    /// P in the coordinates of a basis of the lattice, in which the lattice is Zⁿ.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let coarse = Lattice::from_basis([[2, 0], [0, 2]])?;
    /// assert_eq!(Polytope::cube(2)?.in_basis(&coarse)?.volume(), frac(1, 4));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lattice has another dimension.
    pub fn in_basis(&self, lattice: &Lattice) -> Result<Self> {
        self.check_same_dimension(lattice.dimension(), "lattice")?;
        self.linear_image(lattice.coordinate_map())
    }

    /// P + Q = {p + q}.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = Polytope::standard_simplex(2)?;
    /// assert_eq!(triangle.minkowski_sum(&triangle.dilate(-1)?)?.vertices().len(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the dimensions differ, or there are too many pairs of vertices.
    pub fn minkowski_sum(&self, other: &Self) -> Result<Self> {
        self.minkowski_sum_within(other, &Budget::UNLIMITED)
    }

    #[doc(hidden)]
    pub fn minkowski_sum_within(&self, other: &Self, budget: &Budget) -> Result<Self> {
        self.check_same_dimension(other.dimension(), "other polytope")?;
        self.check_pair_count(other)?;
        Self::hull(
            iproduct!(&self.vertices, &other.vertices).map(|(p, q)| sum(p, q)).collect(),
            budget,
        )
    }

    /// The Cartesian product P × Q.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(1)?.product(&Polytope::cube(2)?)?, Polytope::cube(3)?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past the limits on the dimension and the vertices.
    pub fn product(&self, other: &Self) -> Result<Self> {
        let (n, m) = (self.dimension(), other.dimension());
        check_dimension(n + m)?;
        self.check_pair_count(other)?;
        let vertices =
            iproduct!(&self.vertices, &other.vertices).map(|(p, q)| [&p[..], q].concat());
        let padded = |f: &Facet, before: usize, after: usize| Facet {
            normal: [&vec![0.into(); before][..], &f.normal, &vec![0.into(); after]].concat(),
            offset: f.offset.clone(),
        };
        let left = self.facets.iter().map(|f| padded(f, 0, m));
        Ok(Self::sorted(vertices, left.chain(other.facets.iter().map(|f| padded(f, n, 0)))))
    }

    /// The direct sum P ⊕ Q, which is the hull of P × {0} and {0} × Q. Both must hold the origin.
    ///
    /// Its covering minimum μᵢ is the largest μⱼ(P) + μᵢ₋ⱼ(Q), with μ₀ = 0.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let segment = Polytope::cross_polytope(1)?;
    /// assert_eq!(segment.direct_sum(&Polytope::cross_polytope(2)?)?, Polytope::cross_polytope(3)?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the origin lies outside one of them, or past the limits on the dimension and the faces.
    pub fn direct_sum(&self, other: &Self) -> Result<Self> {
        for (which, summand) in [("first", self), ("second", other)] {
            let holds_origin = summand.facets.iter().all(|facet| facet.offset >= 0);
            ensure!(
                holds_origin,
                Input,
                "the {which} summand of a direct sum does not hold the origin"
            );
        }
        let [before, after] =
            [self, other].map(|summand| vec![Rational::default(); summand.dimension()]);
        let left = self.vertices.iter().map(|v| [&v[..], &after].concat());
        let right = other.vertices.iter().map(|v| [&before[..], v].concat());
        Self::hull(left.chain(right).collect(), &Budget::UNLIMITED)
    }

    /// The polar P* = {y : x · y ≤ 1 for all x ∈ P}. The origin must be interior to P.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cross_polytope(3)?.polar()?.volume(), 8);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless the origin is in the interior.
    pub fn polar(&self) -> Result<Self> {
        ensure!(
            self.holds_origin(),
            Input,
            "the polar is unbounded: the origin is not in the interior of the polytope"
        );
        let pole = |f: &Facet| f.normal.iter().map(|a| frac(a, &f.offset)).collect();
        let facets = self.vertices.iter().map(|v| Facet::from_row(&[&v[..], &[1.into()]].concat()));
        Ok(Self::sorted(self.facets.iter().map(pole), facets))
    }

    #[doc(hidden)]
    pub fn holds_origin(&self) -> bool {
        self.facets.iter().all(|facet| facet.offset > 0)
    }

    fn check_pair_count(&self, other: &Self) -> Result<()> {
        let count = self.vertices.len() * other.vertices.len();
        ensure!(
            count <= MAX_FACES,
            Limit,
            "{count} pairs of vertices are past the limit of {MAX_FACES}"
        );
        Ok(())
    }
}

pub(super) fn sum(p: &[Rational], q: &[Rational]) -> Vec<Rational> {
    p.iter().zip(q).map(|(p, q)| p + q).collect()
}
