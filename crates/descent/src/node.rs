//! A node of the descent, and what a question must say about it.

use std::hash::Hash;
use std::ops::RangeInclusive;

use covrad_budget::Budget;
use covrad_certificate::descent::{Cover, Rows, widened};
use covrad_exact::error::{Error, Result};
use covrad_exact::linear::IntegerRows;
use covrad_exact::{Integer, Rational, Word, frac};
use covrad_lattice::Extensions;

/// The subspace on which some integer relations vanish.
#[derive(Clone)]
pub(crate) struct Node {
    /// A Korkine–Zolotarev basis of all its relations.
    pub(crate) relations: Rows,
    /// The Gram determinants of the first 0, 1, 2, … of them.
    pub(super) profile: Vec<Integer>,
}

/// One step down from a node.
pub(super) struct Step {
    /// F(m), for the m relations that are still to come. It is 0 at a leaf.
    pub(super) factor: Rational,
    /// The least Gram determinant of a child.
    pub(super) least: Integer,
}

pub(super) enum Verdict {
    /// Its value, which reaches the threshold. It has no children.
    Reaches(Rational),
    /// It leaves room, so only children up to this Gram determinant can matter. The cover is there if
    /// a proof was asked for.
    Below(Integer, Option<Box<Cover>>),
    /// Only the leaves with these further relations can matter.
    Among(IntegerRows, Option<Box<Cover>>),
}

/// A body, a threshold, and a way to measure a subspace.
pub(super) trait Question: Sync {
    /// It is the same for two nodes only if they are the same subspace.
    type Key: Hash + Eq + Send;

    /// The squared length of a relation.
    fn form(&self) -> &IntegerRows;
    /// The number of relations of a leaf.
    fn depth(&self) -> usize;
    /// No subspace with a shorter relation matters.
    fn least_length(&self) -> i64;
    /// How many subspaces a node without a symmetry of its own stands for.
    fn orbit_size(&self) -> f64;
    /// Moves the relations by a symmetry, nearly always to the same subspace for a whole orbit.
    /// Returns its key, and the number of the symmetry that moves them back.
    fn normalise(&self, relations: &mut Rows) -> (Self::Key, u64);
    /// The matrix with that number. It multiplies a relation from the right.
    fn symmetry(&self, number: u64) -> Rows;
    fn judge(&self, node: &Node, step: &Step, proves: bool, budget: &Budget) -> Result<Verdict>;
}

/// The form on what is at right angles to the relations, and their profile.
///
/// Its value at a is the Gram determinant of the relations and a, so it tells their span. The word must
/// hold twice the product of any two such determinants.
pub(super) fn projected<W: Word>(mut form: Vec<W>, relations: &Rows) -> (Vec<W>, Vec<W>) {
    let mut profile = vec![W::of(1)];
    for (j, a) in relations.iter().enumerate() {
        let n = a.len();
        let dot =
            |x: &[W]| x.iter().zip(a).fold(W::of(0), |sum, (x, &a)| sum.plus(&x.times(&W::of(a))));
        let u: Vec<W> = form.chunks(n).map(dot).collect();
        let det = dot(&u);
        for i in 0..n {
            for k in 0..=i {
                let entry = det.times(&form[i * n + k]).minus(&u[i].times(&u[k])).over(&profile[j]);
                (form[i * n + k], form[k * n + i]) = (entry.clone(), entry);
            }
        }
        profile.push(det);
    }
    (form, profile)
}

pub(super) fn narrowed(rows: &[Vec<Integer>]) -> Result<Rows> {
    let row = |row: &Vec<Integer>| row.iter().map(Integer::to_i64).collect::<Option<Vec<_>>>();
    let rows = rows.iter().map(row).collect::<Option<Rows>>();
    rows.ok_or_else(|| Error::Limit("a relation of the descent passes 64 bits".into()))
}

impl Node {
    pub(crate) fn root() -> Self {
        Self { relations: Vec::new(), profile: vec![1.into()] }
    }

    /// For independent relations.
    pub(super) fn new(form: &IntegerRows, relations: Rows) -> Self {
        Self { profile: projected(form.concat(), &relations).1, relations }
    }

    pub(super) fn rank(&self) -> usize {
        self.relations.len()
    }

    pub(super) fn determinant(&self) -> &Integer {
        &self.profile[self.rank()]
    }

    pub(super) fn step(&self, question: &impl Question) -> Step {
        let factor = match question.depth() - self.rank() {
            steps @ ..=2 => steps.into(),
            steps => (2..steps).fold(Rational::from(2), |factor, _| 1 + factor * frac(4, 3)),
        };
        // Each squared length is at least three quarters of the one before.
        let least = match &self.profile[..] {
            [.., before, last] => (last * last * 3).div_ceil(&(before * 4)),
            _ => question.least_length().into(),
        };
        Step { factor, least }
    }

    pub(super) fn extensions(&self, form: &IntegerRows, budget: &Budget) -> Result<Extensions> {
        Extensions::new(form, &widened(&self.relations), budget)
    }

    /// For a relation of any length.
    pub(super) fn leaf(&self, form: &IntegerRows, relation: &[Integer]) -> Result<Self> {
        Ok(Self::new(form, [self.relations.clone(), narrowed(&[relation.to_vec()])?].concat()))
    }

    pub(super) fn child(&self, relation: Vec<Integer>, determinant: &Integer) -> Result<Self> {
        let relations = self.relations.iter().cloned().chain(narrowed(&[relation])?).collect();
        Ok(Self { relations, profile: self.profile.iter().chain([determinant]).cloned().collect() })
    }
}

impl Step {
    pub(super) fn is_last(&self) -> bool {
        self.factor == 0
    }

    /// The greatest Gram determinant of a child that one facet allows. The projected form has the value
    /// `length` at its normal, and the body leaves the room `top/(2·bottom)`, which is positive.
    pub(super) fn most(&self, length: &Integer, [top, bottom]: [&Integer; 2]) -> Integer {
        self.factor.numer() * length * bottom * bottom / (self.factor.denom() * top * top)
    }

    /// The Gram determinants of the children, unless there can be none.
    pub(super) fn range(&self, most: Integer) -> Option<RangeInclusive<Integer>> {
        (self.least <= most).then(|| self.least.clone()..=most)
    }

    /// The reach at which a node with this determinant has no child, and a little more.
    pub(super) fn childless_reach(&self, determinant: &Integer) -> f64 {
        1.002 * (self.factor.to_f64() * frac(determinant, &self.least).to_f64()).sqrt()
    }
}
