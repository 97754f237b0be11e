//! The proof for any polytope: two trees whose leaves are sums of inequalities.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::{dot, evaluate, negated, rationals};
use covrad_exact::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::{Certified, System, walk_tree};

/// Multipliers, each with the index of its row.
#[doc(hidden)]
pub type Weights = Vec<(usize, Rational)>;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct BranchProof {
    pub subject: Certified,
    /// A point x such that x − μP has no lattice point in its interior.
    pub point: Vec<Rational>,
    pub slices: Vec<Slice>,
    /// The covering tree has a root for each facet that faces this direction.
    pub direction: Vec<Integer>,
    /// Of the translates whose anchor facets hold a hole, the last under this sum of normals counts.
    pub order: Weights,
    pub tree: Vec<Step>,
}

/// Bounds on an integer functional. It has a child for each integer strictly between them.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Slice {
    pub functional: Vec<Integer>,
    pub above: Weights,
    pub below: Weights,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[doc(hidden)]
pub enum Step {
    /// A hole must lie beyond one of these facets of this translate.
    Split { translate: Vec<Integer>, facets: Vec<usize> },
    /// The node's bounds contradict each other, once the dilate exceeds μ.
    Leaf(Weights),
}

/// `lower[j] < aⱼ·x − μ′bⱼ < upper[j]`, but for the anchor, where it is 0.
#[derive(Clone)]
struct Cell {
    anchor: usize,
    lower: Vec<Option<Integer>>,
    upper: Vec<Integer>,
}

/// Adds `weight · row` to `sum`.
fn accumulate(sum: &mut [Rational], weight: &Rational, row: &[Integer]) {
    sum.iter_mut().zip(row).for_each(|(sum, a)| *sum += weight * Rational::from(a));
}

/// μ(P) ≥ μ: no integer z has −aⱼ·z < μbⱼ − aⱼ·x for all j.
pub(super) fn check_slices(
    system: &System,
    point: &[Rational],
    slices: &[Slice],
    mu: &Rational,
    budget: &Budget,
) -> Result<()> {
    ensure!(*mu > 0, Check, "μ must be positive");
    ensure!(point.len() == system.normals[0].len(), Check, "a vector has the wrong length");
    let row = |(a, b): (&Vec<Integer>, &Integer)| {
        (negated(a), mu * Rational::from(b) - evaluate(a, point))
    };
    let strict: Vec<_> = system.normals.iter().zip(&system.offsets).map(row).collect();
    let n = point.len();
    // The state of a node is the equations of the slices above it.
    walk_tree(
        "slice tree",
        slices,
        vec![Vec::new()],
        budget,
        |node, equations: Vec<(Vec<Integer>, Rational)>, children| {
            let bound = |functional: &[Integer], weights: &Weights| {
                let (mut sum, mut bound) = (vec![Rational::from(0); n], Rational::from(0));
                for (index, weight) in weights {
                    let Some((a, b)) = strict.iter().chain(&equations).nth(*index) else {
                        bail!(Check, "there is no row {index}")
                    };
                    ensure!(
                        *weight > 0 || *index >= strict.len(),
                        Check,
                        "an inequality has a weight that is not positive"
                    );
                    accumulate(&mut sum, weight, a);
                    bound += weight * b;
                }
                ensure!(
                    sum == rationals(functional),
                    Check,
                    "the weighted rows do not add up to the functional"
                );
                ensure!(
                    weights.iter().any(|(index, _)| *index < strict.len()),
                    Check,
                    "the bound is not strict"
                );
                Ok(bound)
            };
            let high = bound(&node.functional, &node.above)?.ceil() - 1;
            let mut k = (-bound(&negated(&node.functional), &node.below)?).floor() + 1;
            ensure!(&high - &k < slices.len() as i64, Check, "it lacks a branch");
            ensure!(
                k > high || equations.len() < n,
                Check,
                "the point is covered: the slices leave a lattice point"
            );
            while k <= high {
                children.push(
                    [equations.clone(), vec![(node.functional.clone(), (&k).into())]].concat(),
                );
                k = k + 1;
            }
            Ok(())
        },
    )
}

impl BranchProof {
    pub(super) fn check(&self, mu: &Rational, budget: &Budget) -> Result<()> {
        let system = self.subject.system()?;
        check_slices(&system, &self.point, &self.slices, mu, budget)?;
        ensure!(self.direction.len() == self.point.len(), Check, "a vector has the wrong length");
        self.check_tree(&system, mu, budget)
    }

    /// μ(P) ≤ μ: for μ′ just above μ, no hole touches a facet of μ′P that faces the direction.
    fn check_tree(&self, system: &System, mu: &Rational, budget: &Budget) -> Result<()> {
        let (System { normals, offsets }, n) = (system, self.point.len());
        let (m, mut roots) = (normals.len(), Vec::new());
        for (anchor, normal) in normals.iter().enumerate() {
            let facing: Integer = dot::<Integer>(normal, &self.direction);
            ensure!(facing != 0, Check, "the direction is parallel to a facet");
            if facing > 0 {
                roots.push(Cell { anchor, lower: vec![None; m], upper: vec![0.into(); m] });
            }
        }
        ensure!(self.order.iter().all(|(j, _)| *j < m), Check, "a weight of the order has no row");
        walk_tree("covering tree", &self.tree, roots, budget, |step, mut cell, children| match step
        {
            Step::Split { translate, facets } => {
                ensure!(translate.len() == n && facets.len() <= m, Check, "it has the wrong size");
                let height = |j: usize| dot::<Integer>(&normals[j], translate);
                for &j in facets {
                    ensure!(j < m && j != cell.anchor, Check, "it cannot branch on facet {j}");
                    let mut child = cell.clone();
                    child.lower[j] = Some(height(j));
                    children.push(child);
                    cell.upper[j] = height(j);
                }
                let is_later = || {
                    self.order.iter().map(|(j, w)| w * Rational::from(height(*j))).sum::<Rational>()
                        > 0
                };
                let is_inside = (height(cell.anchor) > 0 || is_later())
                    && (0..m).all(|j| cell.upper[j] <= height(j));
                ensure!(is_inside, Check, "its translate does not hold the rest of its cell");
                Ok(())
            }
            Step::Leaf(weights) => {
                // The weighted bounds add up to slope · μ′ < limit.
                let (mut sum, mut slope, mut limit) =
                    (vec![Rational::from(0); n], Rational::from(0), Rational::from(0));
                for (j, weight) in weights {
                    ensure!(*j < m && *weight != 0, Check, "a weight is zero or has no row");
                    let bound = if *j == cell.anchor || *weight > 0 {
                        Some(&cell.upper[*j])
                    } else {
                        cell.lower[*j].as_ref()
                    };
                    let Some(bound) = bound else { bail!(Check, "row {j} has no lower bound") };
                    accumulate(&mut sum, weight, &normals[*j]);
                    slope -= weight * Rational::from(&offsets[*j]);
                    limit += weight * Rational::from(bound);
                }
                ensure!(
                    weights.iter().any(|(j, _)| *j != cell.anchor),
                    Check,
                    "the sum is not strict"
                );
                ensure!(sum.iter().all(|x| *x == 0), Check, "the weighted normals do not cancel");
                let excess = &slope * mu - limit;
                ensure!(
                    excess > 0 || (excess == 0 && slope >= 0),
                    Check,
                    "it leaves room for a hole deeper than {mu}"
                );
                Ok(())
            }
        })
    }
}
