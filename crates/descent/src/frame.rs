//! A polytope made ready for the descent: reduced coordinates, a form, and its symmetries.

use std::collections::HashMap;

use covrad_budget::Budget;
use covrad_certificate::descent::{Rows, widened};
use covrad_exact::error::Result;
use covrad_exact::linear::{
    IntegerRows, apply, apply_rational, clear_all_denominators, content, evaluate, gram,
    has_short_denominator, product, transpose,
};
use covrad_exact::{Integer, Rational, frac, narrow};
use covrad_lattice::Lattice;
use covrad_loops::Ordered;
use covrad_polytope::{Facet, Polytope, ThinFrame};
use itertools::Itertools;

use super::node::projected;

/// Any set of symmetries is sound, and a larger one takes longer to search than it saves.
const MAX_SYMMETRIES: usize = 50_000;

pub(super) struct Frame {
    /// With the lattice Zⁿ, and the origin well inside.
    pub(super) body: Polytope,
    /// The functionals that give its coordinates, before `centre` is subtracted.
    pub(super) coordinates: Vec<Vec<Rational>>,
    pub(super) centre: Vec<Rational>,
    /// About Σ (a·x)² over the vertices, which compares with the squared width along a.
    pub(super) form: IntegerRows,
    pub(super) group: Group,
}

impl Frame {
    pub(super) fn new(polytope: &Polytope, lattice: &Lattice, budget: &Budget) -> Result<Self> {
        let in_basis = polytope.in_basis(lattice)?;
        let ThinFrame { forward, backward } = ThinFrame::new(in_basis.vertices(), budget)?;
        let upright = in_basis.transformed(&forward, &backward, &1.into());
        let (centre, columns) = (upright.inner_point(), transpose(&lattice.coordinate_map()));
        let body = upright.translate(centre.iter().map(|x| -x))?;
        let functional =
            |row: &Vec<_>| columns.iter().map(|column| evaluate(row, column)).collect();
        let form = form_of(&body);
        let group = Group::new(body.symmetries(), &form, &budget.share(0.5));
        Ok(Self {
            coordinates: forward.iter().map(functional).collect(),
            body,
            centre,
            form,
            group,
        })
    }

    /// A bound on every covering minimum that takes no search: this dilate holds a unit cube.
    pub(super) fn crude_bound(&self) -> Rational {
        let dilate = |Facet { normal, offset }: &Facet| {
            frac(normal.iter().map(Integer::abs).sum::<Integer>(), offset * 2)
        };
        self.body.facets().iter().map(dilate).max().expect("there is a facet")
    }

    /// The relations as functionals on the space that the polytope was given in.
    pub(super) fn functionals(&self, relations: &Rows) -> Vec<Vec<Rational>> {
        let columns = transpose(&self.coordinates);
        widened(relations)
            .iter()
            .map(|a| columns.iter().map(|c| evaluate(a, c)).collect())
            .collect()
    }
}

/// The image under one relation or more.
pub(super) fn image(body: &Polytope, relations: &Rows, budget: &Budget) -> Result<Polytope> {
    let rows = widened(relations);
    Polytope::hull(body.vertices().iter().map(|x| apply_rational(&rows, x)).collect(), budget)
}

fn form_of(body: &Polytope) -> IntegerRows {
    let n = body.dimension();
    let points = if has_short_denominator(body.vertices()) {
        clear_all_denominators(body.vertices()).0
    } else {
        let thinnest = (0..n).map(|k| body.extent(k)).map(|(low, high)| high - low).min();
        let scale = 4096 / thinnest.expect("there is an axis");
        body.vertices().iter().map(|x| x.iter().map(|x| (x * &scale).floor()).collect()).collect()
    };
    let mut form = gram(&transpose(&points));
    let (common, least) = (content(form.iter().flatten()), (0..n).map(|k| &form[k][k]).min());
    // Short numbers are quicker, and no form is wrong. The diagonal keeps a rounded one definite.
    let unit = least.expect("there is an axis") / 4096;
    let is_rounded = unit > common || !has_short_denominator(body.vertices());
    let unit = unit.max(common);
    for (i, row) in form.iter_mut().enumerate() {
        row.iter_mut().for_each(|x| *x = x.div_round(&unit));
        row[i] += Integer::from(if is_rounded { n } else { 0 });
    }
    form
}

/// Matrices that keep the body and the form, with their inverses. The identity is the first.
pub(super) struct Group {
    pub(super) elements: Vec<Rows>,
    inverses: Vec<Rows>,
    /// The distinct rows of the elements, and the places of each element's among them.
    rows: IntegerRows,
    places: Vec<u32>,
}

/// `None` if an entry passes 32 bits. Those of `right` must not.
fn times(left: &Rows, right: &Rows) -> Option<Rows> {
    let entry = |row: &Vec<i64>, k: usize| {
        let terms = row.iter().zip(right).map(|(&x, other)| i128::from(x) * i128::from(other[k]));
        i32::try_from(terms.sum::<i128>()).ok().map(i64::from)
    };
    left.iter().map(|row| (0..right.len()).map(|k| entry(row, k)).collect()).collect()
}

impl Group {
    /// Those that it finds within the budget.
    fn new(mut generators: Vec<Rows>, form: &IntegerRows, budget: &Budget) -> Self {
        let n = form.len();
        generators
            .retain(|g| product(&product(&widened(g), form), &transpose(&widened(g))) == *form);
        let identity: Rows = (0..n).map(|i| (0..n).map(|k| i64::from(i == k)).collect()).collect();
        let inverse =
            |g: &Rows| super::node::narrowed(&covrad_exact::linear::inverse(&widened(g))?.0).ok();
        let generators =
            generators.into_iter().filter_map(|g| Some((inverse(&g)?, g))).collect_vec();
        let (mut elements, mut inverses) = (vec![identity.clone()], vec![identity.clone()]);
        let (mut known, mut next) = (std::collections::HashSet::from([identity]), 0);
        while next < elements.len()
            && elements.len() * n * n < MAX_SYMMETRIES * 36
            && budget.check_at(next, 16).is_ok()
        {
            for (back, forth) in &generators {
                if let Some(element) = times(&elements[next], forth).filter(|g| !known.contains(g))
                    && let Some(inverse) = times(back, &inverses[next])
                {
                    known.insert(element.clone());
                    elements.push(element);
                    inverses.push(inverse);
                }
            }
            next += 1;
        }
        let rows = elements.iter().flatten().unique().cloned().collect_vec();
        let place: HashMap<_, _> = rows.iter().zip(0..).collect();
        let places = elements.iter().flatten().map(|row| place[row]).collect();
        Self { rows: widened(&rows), places, elements, inverses }
    }

    /// Moves the relations so that their projected form is least, its diagonal first. Returns that
    /// form's lower triangle, and the number of the element that moves them back.
    pub(super) fn normalise(
        &self,
        form: &IntegerRows,
        relations: &mut Rows,
    ) -> (Vec<Integer>, u64) {
        let n = form.len();
        let projected =
            projected(form.concat(), relations).0.chunks(n).map(<[_]>::to_vec).collect_vec();
        let images = self.rows.iter().map(|row| apply(&projected, row)).collect_vec();
        let lengths = self.rows.iter().zip(&images).map(|(a, b)| Integer::dot(a, b)).collect_vec();
        let sorted = lengths.iter().ordered().dedup().collect_vec();
        let ranks = lengths.iter().map(|x| sorted.partition_point(|y| *y < x)).collect_vec();

        let own =
            |element: usize| self.places[element * n..][..n].iter().map(|&place| place as usize);
        let diagonal = |element: usize| own(element).map(|place| ranks[place]);
        let tied = (0..self.elements.len()).min_set_by(|&a, &b| diagonal(a).cmp(diagonal(b)));
        let triangle = |element: usize| {
            let row = move |(i, a): (usize, usize)| own(element).take(i + 1).map(move |b| (a, b));
            own(element)
                .enumerate()
                .flat_map(row)
                .map(|(a, b)| Integer::dot(&self.rows[a], &images[b]))
        };
        let best =
            tied.into_iter().min_by(|&a, &b| triangle(a).cmp(triangle(b))).expect("the identity");
        let Some(moved) = times(relations, &self.inverses[best]) else {
            return (triangle(0).collect(), 0);
        };
        *relations = moved;
        (triangle(best).collect(), narrow(best))
    }
}
