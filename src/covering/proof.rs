//! Writes the certificate of a polytope, by running the searches again with the answer known.

use std::collections::HashMap;

use itertools::Itertools;

use super::branch::{BranchSearch, node_work};
use super::dispatch::ProofKind;
use super::simplex::{Basis, Constraint, Interval, SimplexEnd};
use super::{Body, Covering, Hole, Options, Solution, boxes};
use crate::budget::Budget;
use crate::certificate::{
    BoxProof, BranchProof, Certificate, Certified, MAX_NODES, Proof, Slice, Step, Weights,
};
use crate::error::{Result, bail};
use crate::exact::linear::{
    IntegerRows, apply, apply_rational, combine, content, dot, evaluate, identity, negated,
    primitive, product, transpose,
};
use crate::exact::{Integer, Rational, frac};
use crate::lattice::Lattice;
use crate::polytope::{Facet, Polytope, Slicing, find_lattice_point};

/// A branching proof is of version 1, which more checkers read. It is tried for about 50 ms.
const BRANCHING_WORK: u64 = 50_000_000;

impl Polytope {
    /// A proof of μ(P) that [`Certificate::verify`] checks.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::terminal_simplex(3)?.certificate()?.verify()?.mu, frac(3, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`](crate::Error::Limit) if the proof would have too many nodes.
    pub fn certificate(&self) -> Result<Certificate> {
        self.certificate_with(&Options::new())
    }

    /// The same, with a lattice, an engine or a time limit.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let options = Options::new().engine(Engine::Branch);
    /// assert_eq!(Polytope::cube(3)?.certificate_with(&options)?.verify()?.mu, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::certificate`] and [`Self::covering_with`].
    pub fn certificate_with(&self, options: &Options) -> Result<Certificate> {
        let (budget, in_basis) = (&options.start()?, options.in_basis(self)?);
        let mut solution = Solution::find(&in_basis, options.engine, budget)?;
        let (body, kind) =
            (solution.body(&in_basis, budget)?, ProofKind::of(options.engine, solution.engine));
        self.certify(&options.lattice_for(self), &body, &solution.hole, kind, budget)
    }

    /// `body` and `hole` are in the coordinates of the lattice's basis.
    fn certify(
        &self,
        lattice: &Lattice,
        body: &Body,
        hole: &Hole,
        kind: ProofKind,
        budget: &Budget,
    ) -> Result<Certificate> {
        // The sum of all the normals is cancelled by a sum of some.
        let rows = self
            .facets()
            .iter()
            .map(|f| (f.normal.clone(), Rational::from(&f.offset)))
            .collect_vec();
        let (mut balance, radius) = (vec![Rational::from(1); rows.len()], self.beta());
        let total = combine(
            &vec![1.into(); rows.len()],
            &rows.iter().map(|row| row.0.clone()).collect_vec(),
        );
        for (j, weight) in upper_bound(&rows, &[], &negated(&total), &radius) {
            balance[j] += weight;
        }
        let subject = Certified::Polytope {
            inequalities: self.facets().iter().map(Facet::row).collect(),
            lattice: lattice.basis().rows().to_vec(),
            interior: self.inner_point(),
            balance,
        };
        let same = identity(self.dimension());
        certificate(subject, body, hole, &same, &same, kind, budget)
            .map_err(|error| error.or_bounds(|| (hole.mu.clone(), hole.mu.clone())))
    }
}

impl Covering {
    /// A proof of this value, which does not search for it again.
    ///
    /// The options give the budget. If they name `Boxes` or `Branch`, the proof is that engine's.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let covering = Polytope::cross_polytope(3)?.covering()?;
    /// assert_eq!(covering.certificate(&Options::new())?.verify()?.mu, covering.mu);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Polytope::certificate`], or if the time runs out.
    pub fn certificate(&self, options: &Options) -> Result<Certificate> {
        let (budget, kind) = (&options.start()?, ProofKind::of(options.engine, self.engine));
        let body = Body::new(&self.polytope.in_basis(&self.lattice)?, budget)?;
        let coordinate = |row: &Vec<Rational>| dot::<Rational>(row, &self.last_covered_point);
        let point = self.lattice.coordinate_map().iter().map(coordinate).collect();
        self.polytope.certify(
            &self.lattice,
            &body,
            &Hole { mu: self.mu.clone(), point },
            kind,
            budget,
        )
    }
}

/// `projection` maps the subject's lattice onto the body's, and `lift` is a right inverse.
pub(crate) fn certificate(
    subject: Certified,
    body: &Body,
    hole: &Hole,
    projection: &IntegerRows,
    lift: &IntegerRows,
    kind: ProofKind,
    budget: &Budget,
) -> Result<Certificate> {
    let system = subject.system()?;
    let normals = product(&system.normals, lift);

    let row = |(a, b): (&Vec<Integer>, &Integer)| {
        (negated(a), &hole.mu * Rational::from(b) - evaluate(a, &hole.point))
    };
    let strict = normals.iter().zip(&system.offsets).map(row).collect_vec();
    let facets = strict.iter().map(|(a, b)| Facet::new(a, b.clone()));
    let Err(slicing) = find_lattice_point(&facets.collect_vec(), &Default::default(), budget)?
    else {
        bail!(Check, "internal error: the hole is covered")
    };
    let radius =
        body.original().beta() * &hole.mu + hole.point.iter().map(Rational::abs).sum::<Rational>();
    let mut slices = Vec::new();
    let mut stack = vec![(slicing, Vec::new())];
    while let Some((Slicing { direction, slices: below }, equations)) = stack.pop() {
        budget.check()?;
        let bound = |functional: &[Integer]| upper_bound(&strict, &equations, functional, &radius);
        slices.push(Slice {
            functional: combine(&direction, projection),
            above: bound(&direction),
            below: bound(&negated(&direction)),
        });
        for (k, slicing) in below.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
            stack.push((slicing, [equations.clone(), vec![(direction.clone(), k)]].concat()));
        }
    }

    let (point, lift) = (apply_rational(lift, &hole.point), product(lift, &body.frame.backward));
    let (numbering, hole, mu) =
        (Numbering::new(body, &normals), body.shape_hole(hole), hole.mu.clone());
    let branching = |most: u64| covering_tree(body, &hole, &numbering, &lift, most, budget);
    let mut tree = if kind == ProofKind::Either { branching(BRANCHING_WORK)? } else { None };
    if tree.is_none()
        && kind != ProofKind::Branching
        && let Some(cover) = boxes::covering_tree(body, &hole, &numbering.numbers, budget)?
    {
        let (basis, centre, scale) = (transpose(&lift), body.centre.clone(), body.scale().clone());
        let proof = BoxProof { subject, point, slices, basis, centre, scale, cover };
        return Ok(Certificate::new(mu, Proof::Boxes(Box::new(proof))));
    }
    if tree.is_none() {
        tree = branching(u64::MAX)?;
    }
    let Some((direction, order, tree)) = tree else {
        bail!(Limit, "the certificate would pass the limit of {} nodes", MAX_NODES / 4)
    };
    Ok(Certificate::new(
        mu,
        Proof::Branching(Box::new(BranchProof { subject, point, slices, direction, order, tree })),
    ))
}

/// For each facet of the body's shape, its row in the certificate, and the factor that takes that
/// row's normal to its own.
struct Numbering {
    numbers: Vec<usize>,
    factors: Vec<Rational>,
}

impl Numbering {
    fn new(body: &Body, normals: &IntegerRows) -> Self {
        let (upright, facets) = (product(normals, &body.frame.backward), body.shape.facets());
        let index: HashMap<_, _> = upright.iter().cloned().map(primitive).zip(0..).collect();
        let numbers: Vec<usize> =
            facets.iter().map(|facet| index[&primitive(facet.normal.clone())]).collect();
        let factor =
            |(facet, &j): (&Facet, &usize)| frac(content(&facet.normal), content(&upright[j]));
        Self { factors: facets.iter().zip(&numbers).map(factor).collect(), numbers }
    }

    fn weight(&self, facet: usize, weight: Rational) -> (usize, Rational) {
        (self.numbers[facet], weight * &self.factors[facet])
    }
}

/// The weights on inequalities, then equations, that give the best bound on a functional.
///
/// They must have a solution, and all solutions must have coordinates of size at most `radius`.
fn upper_bound(
    inequalities: &[(Vec<Integer>, Rational)],
    equations: &[(Vec<Integer>, Integer)],
    functional: &[Integer],
    radius: &Rational,
) -> Weights {
    let (mut rows, mut intervals) = (IntegerRows::new(), Vec::new());
    let mut add = |normal: &[Integer], last: i64, lower: Option<Integer>, upper: Integer| {
        rows.push([normal, &[last.into()]].concat());
        intervals.push(Interval { lower, upper });
        rows.len() - 1
    };
    for (a, b) in inequalities {
        add(&a.iter().map(|a| a * b.denom()).collect_vec(), 0, None, b.numer().clone());
    }
    for (a, b) in equations {
        add(a, 0, Some(b.clone()), b.clone());
    }
    // A box that touches no solution gives a first basis, and ends with no weight.
    let (far, mut tight) = (radius.ceil() + 1, Vec::new());
    for (axis, c) in identity(functional.len()).iter().zip(functional) {
        tight.push(Constraint { row: add(axis, 0, Some(-&far), far.clone()), is_lower: *c < 0 });
    }
    let objective = add(&negated(functional), 1, None, 0.into());
    tight.push(Constraint { row: objective, is_lower: false });
    let mut basis = Basis::new(&rows, tight);
    let outcome = basis.solve(&rows, &intervals, None);
    let weights = basis.weights(&rows, &outcome).into_iter().filter(|(row, _)| *row != objective);
    let scale = |row: usize| inequalities.get(row).map_or(1.into(), |(_, b)| b.denom().clone());
    weights.map(|(row, weight)| (row, frac(weight * scale(row), &basis.det))).collect()
}

/// The direction, the order and the steps of a branching proof.
type CoveringTree = (Vec<Integer>, Weights, Vec<Step>);

/// The branch engine's tree at the depth of the shape's deepest hole, in the numbering and the
/// coordinates of the certificate. `None` if it takes more than `most` work, or has too many nodes.
fn covering_tree(
    body: &Body,
    hole: &Hole,
    numbering: &Numbering,
    lift: &IntegerRows,
    most: u64,
    budget: &Budget,
) -> Result<Option<CoveringTree>> {
    let (numbers, mut best) = (&numbering.numbers, hole.clone());
    let (each, mut work) = (node_work(body), 0);
    if each.saturating_mul(numbers.len() as u64) > most {
        return Ok(None);
    }
    let (mu, search) = (best.mu.clone(), BranchSearch::new(body, &best.mu * 2, None, budget)?);
    let direction = search.direction();
    let anchors = search.anchors(&direction).sorted_by_key(|&j| numbers[j]);
    let roots = anchors.map(|j| budget.check().map(|()| search.root(j)));
    let (mut stack, mut tree) = (roots.collect::<Result<Vec<_>>>()?, Vec::new());
    let progress = budget.progress("nodes of the certificate", None);
    while let Some(mut node) = stack.pop() {
        work += each / 2;
        if work > most || tree.len() >= MAX_NODES / 4 {
            return Ok(None);
        }
        budget.check()?;
        progress.advance(1);
        match search.solve(&mut node, &best) {
            SimplexEnd::Optimal => {
                let z = search
                    .covering_translate(&node, &mut best, &mut work, budget)?
                    .filter(|_| best.mu == mu);
                let Some(z) = z else {
                    bail!(Check, "internal error: there is a hole deeper than {}", hole.mu)
                };
                let mut facets = Vec::new();
                search.split(node, &z, |j, child| {
                    facets.push(numbers[j]);
                    stack.push(child.clone());
                });
                tree.push(Step::Split { translate: apply(lift, &z), facets });
            }
            outcome => {
                // The cap on μ needs no weight: the checker looks only just above μ.
                let weights = node
                    .basis
                    .weights(&search.rows, &outcome)
                    .into_iter()
                    .filter(|(j, _)| *j < numbers.len());
                let weights = weights.collect_vec();
                let common = content(weights.iter().map(|(_, weight)| weight));
                tree.push(Step::Leaf(
                    weights
                        .into_iter()
                        .map(|(j, w)| numbering.weight(j, frac(w, &common)))
                        .collect(),
                ));
            }
        }
    }
    let order = search.order.iter().enumerate().map(|(j, w)| numbering.weight(j, w.into()));
    Ok(Some((apply(lift, &direction), order.collect(), tree)))
}
