//! The measures that covrad brings, by function and by name.

use std::str::FromStr;

use covrad_exact::error::{Error, Result, bail, quoted};
use itertools::Itertools;

use super::measure::Measure;
use super::quantity::{BUILT_IN, Quantity};

impl Measure {
    /// The covering radius μ, as `mu_num` and `mu_den`. For a vector also the gap (1 − μ)/2.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_velocities([Velocities::new([1, 2, 7])?])?;
    /// assert_eq!(table.compute(&Measure::mu())?.values()?, [frac(9, 23)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn mu() -> Self {
        Self::of(Quantity::Mu)
    }

    /// The maximum loneliness from a common start, as `ml_num` and `ml_den`. For vectors only.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_velocities([Velocities::new([1, 2, 7])?])?;
    /// assert_eq!(table.compute(&Measure::loneliness())?.values()?, [frac(1, 3)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn loneliness() -> Self {
        Self::of(Quantity::Loneliness)
    }

    /// The lattice width: the integer `width` for a vector, and a fraction for a polytope.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::width())?.values()?, [2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn width() -> Self {
        Self::of(Quantity::Width)
    }

    /// The Euclidean volume: the integer `volume` for a vector, and a fraction for a polytope.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::volume())?.values()?, [frac(4, 3)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn volume() -> Self {
        Self::of(Quantity::Volume)
    }

    /// The number of vertices.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::vertex_count())?.values()?, [6]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vertex_count() -> Self {
        Self::of(Quantity::VertexCount)
    }

    /// The number of facets.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::facet_count())?.values()?, [8]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn facet_count() -> Self {
        Self::of(Quantity::FacetCount)
    }

    /// The number of lattice points, with those on the boundary. It refuses past two million.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::lattice_points())?.values()?, [7]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn lattice_points() -> Self {
        Self::of(Quantity::LatticePoints)
    }

    /// The number of lattice points in the interior, with the same limit on all the points.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::interior_points())?.values()?, [1]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn interior_points() -> Self {
        Self::of(Quantity::InteriorPoints)
    }

    /// The covering density μⁿ·vol: how many translates of μP hold a point, on average.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::density())?.values()?, [frac(9, 2)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn density() -> Self {
        Self::of(Quantity::Density)
    }

    /// The product of μ and the lattice width, which the flatness theorem bounds in each dimension.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::flatness())?.values()?, [3]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn flatness() -> Self {
        Self::of(Quantity::Flatness)
    }

    /// The [packing radius](covrad_polytope::Polytope::packing_radius).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::packing_radius())?.values()?, [frac(1, 2)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn packing_radius() -> Self {
        Self::of(Quantity::PackingRadius)
    }

    /// The [order of the lattice symmetry group](covrad_polytope::Polytope::symmetry_order).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(3)?]);
    /// assert_eq!(table.compute(&Measure::symmetry_order())?.values()?, [48]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn symmetry_order() -> Self {
        Self::of(Quantity::SymmetryOrder)
    }

    /// The vertices of the [normal form](covrad_polytope::Polytope::normal_form), as text. Two rows have the same
    /// text exactly if they are equivalent.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cube(2)?, Polytope::cube(2)?.dilate(-1)?]);
    /// assert!(table.compute(&Measure::normal_form())?.texts("normal_form")?.iter().all_equal());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn normal_form() -> Self {
        Self::of(Quantity::NormalForm)
    }

    /// The [covering minimum](covrad_descent::Minima::covering_minima) μᵢ, as a fraction such as `mu2`.
    ///
    /// A row fails if its dimension is less than the index. If the value cannot be closed, the row is
    /// unfinished, and the column `status` has the bounds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::standard_simplex(3)?]);
    /// assert_eq!(table.compute(&Measure::covering_minimum(2))?.numbers("mu2")?, [2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn covering_minimum(index: usize) -> Self {
        Self::of(Quantity::Minimum(index))
    }

    /// All the covering minima, as the text `minima`. One that cannot be closed is `[lower, upper]`,
    /// and the column `status` then marks the row as unfinished.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cross_polytope(2)?]);
    /// assert_eq!(table.compute(&Measure::covering_minima())?.texts("minima")?, ["(1/2, 1)"]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn covering_minima() -> Self {
        Self::of(Quantity::Minima)
    }

    /// The reduced matrix of Z_v as text, as in the paper's appendix. For vectors only.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(6).table_of(&Measure::generators())?;
    /// assert_eq!(table.texts("generators")?, ["[1 1 -1; 2 -1 0]"]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn generators() -> Self {
        Self::of(Quantity::Generators)
    }
}

/// Built-in measures by the names of their columns, with commas between, and perhaps with a threshold:
/// `"mu, width, interior_points > 0"`.
impl FromStr for Measure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = |text: &str| {
            let (name, threshold) =
                text.split_at(text.find(['<', '>', '≤', '≥']).unwrap_or(text.len()));
            let wanted = name.trim().to_lowercase().replace('-', "_").replace("loneliness", "ml");
            let listed = BUILT_IN.into_iter().find(|(_, known)| *known == wanted);
            let index = || wanted.strip_prefix("mu")?.trim_start_matches('_').parse().ok();
            let Some(quantity) =
                listed.map(|known| known.0).or_else(|| index().map(Quantity::Minimum))
            else {
                let names = BUILT_IN.iter().map(|(_, name)| name).join(", ");
                bail!(
                    Input,
                    "there is no measure {}; the measures are {names}, and mu1, mu2, …",
                    quoted(name.trim())
                )
            };
            let (measure, threshold) =
                (Self::of(quantity), threshold.replace('≤', "<=").replace('≥', ">="));
            let bound = threshold.trim_start_matches(['<', '>', '=']);
            match &threshold[..threshold.len() - bound.len()] {
                "" => Ok(measure),
                ">" => measure.above(bound),
                "<" => measure.below(bound),
                ">=" => measure.at_least(bound),
                "<=" => measure.at_most(bound),
                _ => bail!(Input, "{}: a threshold is <, <=, > or >=, and a number", quoted(text)),
            }
        };
        let measures: Vec<_> = text.split(',').map(named).collect::<Result<_>>()?;
        Ok(measures.into_iter().reduce(Self::and).expect("a split has a piece"))
    }
}
