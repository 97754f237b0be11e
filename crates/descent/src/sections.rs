//! The last step below a projection to a line, where the room is too small for the usual one.
//!
//! Cut θK at two heights that differ by 1. If both sections have width 1 or more along a further
//! relation, so have all between them, and the image under the two relations covers. So only the
//! relations along which a section is thinner are children.

use covrad_budget::Budget;
use covrad_certificate::descent::{Cover, widened};
use covrad_exact::error::Result;
use covrad_exact::linear::{
    IntegerRows, clear_all_denominators, combine, evaluate, gram, negated, transpose,
};
use covrad_exact::{Integer, Rational};
use covrad_lattice::{Extensions, kernel_of};
use covrad_polytope::{Facet, Polytope};
use itertools::Itertools;

use super::node::{Node, narrowed};

/// The points of a body at which a node's one relation has some value.
pub(super) struct Section {
    points: Vec<Vec<Rational>>,
    /// It completes the relation to a basis, and begins with a direction in which the section is thinnest, or nearly so.
    pub(super) basis: IntegerRows,
    /// Unless it is flat: the combinations of `rest`, and a length that all the thin ones are within.
    candidates: Option<(Extensions, Integer)>,
    rest: IntegerRows,
}

impl Section {
    /// The two at the ends of the middle stretch of length 1. The image of the body must be that long.
    pub(super) fn ends(
        body: &Polytope,
        node: &Node,
        rest: &[Vec<Integer>],
        budget: &Budget,
    ) -> Result<Vec<Self>> {
        let a = widened(&node.relations).remove(0);
        let heights = body.vertices().iter().map(|x| evaluate(&a, x)).minmax().into_option();
        let (low, high) = heights.expect("a vertex");
        let bottom = (low + high - 1) / 2;
        let slab = [Facet::new(&negated(&a), -&bottom), Facet::new(&a, &bottom + 1)];
        let cut = Polytope::intersection([body.facets(), &slab].concat(), budget)?;
        let at = |height: &Rational| {
            cut.vertices().iter().filter(|x| evaluate(&a, x) == *height).cloned().collect()
        };
        [&bottom + 1, bottom].iter().map(|height| Self::new(at(height), rest, budget)).collect()
    }

    fn new(points: Vec<Vec<Rational>>, rest: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let step = |x: &Vec<Rational>| {
            rest.iter().map(|c| evaluate(c, x) - evaluate(c, &points[0])).collect_vec()
        };
        let (steps, scale) = clear_all_denominators(&points.iter().map(step).collect_vec());
        let mut basis = kernel_of(&steps, rest.len());
        let candidates = basis
            .is_empty()
            .then(|| Extensions::new(&gram(&transpose(&steps)), &[], budget))
            .transpose()?;
        basis.extend(candidates.iter().flat_map(|all| all.complement().to_vec()));
        // Along a thin relation, each step from the first point is below 1.
        let most = &scale * &scale * Integer::from(points.len() - 1);
        let basis = basis.iter().map(|c| combine(c, rest)).collect();
        Ok(Self {
            points,
            basis,
            candidates: candidates.map(|all| (all, most)),
            rest: rest.to_vec(),
        })
    }

    /// The relations along which it is thinner than 1. `None` if they seem to be more than this.
    pub(super) fn thin(&self, limit: f64, budget: &Budget) -> Result<Option<IntegerRows>> {
        let Some((all, most)) =
            self.candidates.as_ref().filter(|(all, most)| all.rough_count(most) <= limit)
        else {
            return Ok(None);
        };
        let mut thin = Vec::new();
        all.for_each(&(1.into()..=most.clone()), budget, |c, _| {
            let relation = combine(&c, &self.rest);
            let ends = self.points.iter().map(|x| evaluate(&relation, x)).minmax().into_option();
            thin.extend(ends.is_some_and(|(low, high)| high - low < 1).then_some(relation));
            Ok(())
        })?;
        Ok(Some(thin))
    }

    /// For the checker, which lists the thin relations again.
    pub(super) fn cover(sections: &[Self]) -> Result<Cover> {
        let points = sections.iter().flat_map(|section| section.points.clone()).collect();
        let sections = sections.iter().map(|section| narrowed(&section.basis)).try_collect()?;
        Ok(Cover { points, sections, dilate: 1.into(), ..Cover::default() })
    }
}
