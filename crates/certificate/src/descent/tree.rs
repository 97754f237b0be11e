//! The tree of a descent: each node has room below θ, and all the children that this room allows.

use std::collections::HashMap;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_exact::linear::{
    IntegerRows, apply, apply_rational, clear_all_denominators, combine, content, determinant,
    evaluate, gram, inverse, mix, negated, primitive, product, transpose,
};
use covrad_exact::{Integer, Rational, frac, tuple};
use covrad_loops::{Ordered, parallel};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::extensions::Basis;
use super::halving::Inequalities;
use crate::{Certificate, Document};

/// An integer matrix as it is stored.
#[doc(hidden)]
pub type Rows = Vec<Vec<i64>>;

#[doc(hidden)]
pub fn widened(rows: &[Vec<i64>]) -> IntegerRows {
    rows.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect()
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Tree {
    pub symmetries: Vec<Rows>,
    pub nodes: Vec<Node>,
}

/// The subspace on which some relations vanish.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Node {
    pub relations: Rows,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cover: Option<Cover>,
    /// In place of a cover: it lies in this entry of the list, under this symmetry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<[usize; 2]>,
    /// The rows that make the relations a basis of Zⁿ, if there can be children.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub complement: Rows,
    /// Each is a node, and the symmetry that takes its relations to those of the child.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<[usize; 2]>,
}

/// A body, and a proof that its image under the relations covers.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Cover {
    /// For runners: those of a box, in place of the unit cube.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sides: Vec<Rational>,
    /// For a polytope: their hull, in its place.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<Vec<Rational>>,
    /// If the points are sections of θK: for each, rows that make the relations a basis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Rows>,
    pub dilate: Rational,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub halving: Vec<i32>,
    /// In place of the halving: μ of the image.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Box<Document>>,
}

/// What a tree is about: a body K, a lattice Zⁿ, and a threshold θ.
pub(super) trait Subject: Sync {
    /// The squared length of a relation.
    fn form(&self) -> &IntegerRows;
    /// The normals of K, up to sign if it is symmetric.
    fn normals(&self) -> &IntegerRows;
    /// The number of relations of a leaf.
    fn depth(&self) -> usize;
    /// No subspace with a shorter relation matters.
    fn least_length(&self) -> i64;
    /// Whether the value θ itself need not be excluded.
    fn is_strict(&self) -> bool;
    /// Whether x ↦ σx keeps K.
    fn is_kept_by(&self, symmetry: &IntegerRows) -> bool;
    /// Checks the cover. Returns, for each normal, how far its body stays inside that facet of θK.
    fn room(
        &self,
        relations: &IntegerRows,
        cover: &Cover,
        budget: &Budget,
    ) -> Result<Vec<Rational>>;
    /// The relations of an entry of the list.
    fn listed(&self, index: usize) -> Option<IntegerRows>;
}

/// The covering radius that an ordinary certificate proves, if it is about these inequalities.
pub(super) fn certified(
    document: &Document,
    image: &Inequalities,
    budget: &Budget,
) -> Result<Rational> {
    let system = document.polytope().map(|polytope| polytope.system()).transpose()?;
    let stated =
        system.into_iter().flat_map(|system| system.normals.into_iter().zip(system.offsets));
    let coprime = |(a, b): &(Vec<Integer>, Rational)| {
        let row = a.iter().map(|a| a * b.denom()).chain([b.numer().clone()]);
        let mut row = primitive(row.collect());
        let offset = row.pop().expect("a row has an offset");
        (row, offset)
    };
    ensure!(
        stated.ordered().eq(image.iter().map(coprime).ordered().dedup()),
        Check,
        "its certificate is about another polytope"
    );
    Ok(Certificate::check(document, budget)?.mu)
}

/// Rows of independent integers, which are all of length n.
pub(super) fn matrix(rows: &Rows, n: usize) -> Result<IntegerRows> {
    ensure!(rows.iter().all(|row| row.len() == n), Check, "a row does not have {n} entries");
    Ok(widened(rows))
}

/// Whether the rows map Zⁿ onto Zᵏ. Then they are a basis of all the integer vectors in their span.
pub(super) fn is_saturated(rows: &IntegerRows) -> bool {
    let mut columns = transpose(rows);
    (0..rows.len()).all(|i| {
        // Euclid's algorithm on the columns leaves one with the gcd of row i, and zeros beside it.
        let Some(mut pivot) = columns.pop() else { return false };
        for column in &mut columns {
            while column[i] != 0 {
                pivot = mix(&1.into(), &pivot, &-(&pivot[i] / &column[i]), column);
                std::mem::swap(&mut pivot, column);
            }
        }
        pivot[i].abs() == 1
    })
}

/// The form on what is at right angles to some relations.
struct Projected {
    /// Its value at a is the Gram determinant of the relations and a.
    form: IntegerRows,
    /// The Gram determinants of the first 0, 1, 2, … relations.
    profile: Vec<Integer>,
}

impl Projected {
    fn new(form: &IntegerRows, relations: &IntegerRows) -> Result<Self> {
        let (mut form, mut profile) = (form.clone(), vec![Integer::from(1)]);
        for (j, a) in relations.iter().enumerate() {
            let u = apply(&form, a);
            let det = Integer::dot(a, &u);
            ensure!(det > 0, Check, "its relations are dependent");
            for (row, left) in form.iter_mut().zip(&u) {
                for (x, right) in row.iter_mut().zip(&u) {
                    *x = Integer::cross_over([&det, x, left, right], &profile[j]);
                }
            }
            profile.push(det);
        }
        Ok(Self { form, profile })
    }

    fn at(&self, a: &[Integer]) -> Integer {
        Integer::dot(a, &apply(&self.form, a))
    }
}

/// F(m): with m relations to come, of which the first has length r, the reach is at most √F(m)/r.
fn factor(steps: usize) -> Rational {
    if steps <= 2 { steps.into() } else { 1 + factor(steps - 1) * frac(4, 3) }
}

struct Checker<'a> {
    tree: &'a Tree,
    subject: &'a dyn Subject,
    symmetries: Vec<IntegerRows>,
    budget: &'a Budget,
}

impl Tree {
    /// Checks the tree from its root, and counts the nodes by their number of relations.
    pub(super) fn check(&self, subject: &dyn Subject, budget: &Budget) -> Result<Vec<u64>> {
        let has_root = self.nodes.first().is_some_and(|root| root.relations.is_empty());
        ensure!(has_root, Check, "the first node must have no relation");
        self.check_nodes(subject, &|_| false, budget)
    }

    /// The same for a part of a tree. It says nothing of an open node, and what lies below that.
    pub(super) fn check_nodes(
        &self,
        subject: &dyn Subject,
        is_open: &(dyn Fn(&Node) -> bool + Sync),
        budget: &Budget,
    ) -> Result<Vec<u64>> {
        let (form, mut symmetries) = (subject.form(), Vec::new());
        for (index, rows) in self.symmetries.iter().enumerate() {
            budget.check()?;
            let is_symmetry = |map: &IntegerRows| {
                map.len() == form.len()
                    && determinant(map).abs() == 1
                    && product(&product(map, form), &transpose(map)) == *form
                    && subject.is_kept_by(map)
            };
            let Some(map) = matrix(rows, form.len()).ok().filter(is_symmetry) else {
                bail!(Check, "symmetry {index} does not keep the lattice, the form and the body")
            };
            symmetries.push(map);
        }
        let checker = Checker { tree: self, subject, symmetries, budget };
        let progress = budget.progress("subspaces", Some(self.nodes.len() as u64));
        parallel::try_for_each(self.nodes.len(), |index| {
            let node = &self.nodes[index];
            progress.advance(1);
            let checked = if is_open(node) { Ok(()) } else { checker.node(node) };
            checked.map_err(|error| error.at(format_args!("node {index} of the descent")))
        })?;
        let count = |j: usize| self.nodes.iter().filter(|node| node.relations.len() == j).count();
        Ok((0..=subject.depth()).map(|j| count(j) as u64).collect())
    }
}

impl Checker<'_> {
    fn moved(&self, relations: &IntegerRows, symmetry: usize) -> Result<IntegerRows> {
        let Some(map) = self.symmetries.get(symmetry) else {
            bail!(Check, "there is no symmetry {symmetry}")
        };
        Ok(product(relations, map))
    }

    fn node(&self, node: &Node) -> Result<()> {
        self.budget.check()?;
        let (subject, j) = (self.subject, node.relations.len());
        ensure!(j <= subject.depth(), Check, "it has too many relations");
        let relations = matrix(&node.relations, subject.form().len())?;
        let projected = Projected::new(subject.form(), &relations)?;
        let cover = match (&node.cover, node.within) {
            (Some(cover), None) => cover,
            (None, Some([index, symmetry])) => {
                let Some(listed) = subject.listed(index) else {
                    bail!(Check, "the list has no entry {index}")
                };
                let is_within = self.moved(&listed, symmetry)?.iter().all(|a| projected.at(a) == 0);
                ensure!(is_within, Check, "it does not lie in entry {index} of the list");
                return Ok(());
            }
            _ => bail!(Check, "it must have either `cover` or `within`"),
        };
        ensure!(cover.dilate >= 0, Check, "its dilate is negative");
        ensure!(
            cover.halving.is_empty() == cover.certificate.is_some(),
            Check,
            "its cover must have either `halving` or `certificate`"
        );

        let rooms = subject.room(&relations, cover, self.budget)?;
        if !cover.sections.is_empty() {
            let fits = subject.is_strict()
                && j + 1 == subject.depth()
                && cover.dilate == 1
                && rooms.iter().all(|room| *room >= 0);
            ensure!(
                fits,
                Check,
                "its sections must lie in the body, and leave one relation to come"
            );
            return self.thin_children(node, relations, cover);
        }

        // The greatest Gram determinant of a child.
        let (factor, mut most) = (factor(subject.depth() - j), Integer::from(0));
        for (a, room) in subject.normals().iter().zip(rooms) {
            let reach = projected.at(a) * factor.numer();
            ensure!(
                room > 0 || (room == 0 && reach == 0 && subject.is_strict()),
                Check,
                "its body leaves no room below the threshold"
            );
            if reach > 0 {
                let under = factor.denom() * room.numer().pow(2) * 4;
                most = most.max(reach * room.denom().pow(2) / under);
            }
        }
        let least = match &projected.profile[..] {
            [.., before, last] => (last * last * 3).div_ceil(&(before * 4)),
            _ => subject.least_length().into(),
        };
        if most < least {
            return Ok(());
        }
        self.children(node, relations, &projected.profile, [&least, &most])
    }

    /// The relations and these rows, with the inverse of that basis.
    fn basis(&self, relations: &IntegerRows, complement: &Rows) -> Result<[IntegerRows; 2]> {
        let n = self.subject.form().len();
        let rows = [relations.clone(), matrix(complement, n)?].concat();
        let square = (rows.len() == n).then(|| inverse(&rows)).flatten();
        let Some((coordinates, _)) = square.filter(|(_, det)| *det == 1) else {
            bail!(Check, "its relations and their complement are no basis")
        };
        Ok([rows, coordinates])
    }

    /// The profile of each child that the node names.
    fn stated(
        &self,
        node: &Node,
        coordinates: &IntegerRows,
    ) -> Result<HashMap<Vec<Integer>, Vec<Integer>>> {
        let (form, j, n) = (self.subject.form(), node.relations.len(), coordinates.len());
        // A child is known by its new relation: that one's coordinates in the complement.
        let mut stated = HashMap::new();
        for (number, &[index, symmetry]) in node.children.iter().enumerate() {
            self.budget.check_at(number, 64)?;
            let wrong = || Error::Check(format!("node {index} is not a child of it"));
            let child = self.tree.nodes.get(index).filter(|child| child.relations.len() == j + 1);
            let own = matrix(&child.ok_or_else(wrong)?.relations, n)?;
            let written = product(&self.moved(&own, symmetry)?, coordinates);
            let ends = written.iter().map(|row| &row[j..]).filter(|end| content(*end) != 0);
            let new = ends.map(|end| upright(primitive(end.to_vec()))).all_equal_value();
            stated.insert(new.map_err(|_| wrong())?, Projected::new(form, &own)?.profile);
        }

        Ok(stated)
    }

    /// Each relation along which a section is thinner than 1 needs a child.
    fn thin_children(&self, node: &Node, relations: IntegerRows, cover: &Cover) -> Result<()> {
        let ([_, coordinates], j) = (self.basis(&relations, &node.complement)?, relations.len());
        let stated = self.stated(node, &coordinates)?;
        let sections = cover
            .points
            .chunk_by(|x, y| apply_rational(&relations, x) == apply_rational(&relations, y));
        ensure!(
            sections.clone().count() == cover.sections.len(),
            Check,
            "each section needs one basis"
        );
        for (points, complement) in sections.zip(&cover.sections) {
            let rest = &self.basis(&relations, complement)?[0][j..];
            let step = |x: &Vec<Rational>| {
                rest.iter().map(|c| evaluate(c, x) - evaluate(c, &points[0])).collect_vec()
            };
            let (steps, scale) = clear_all_denominators(&points.iter().map(step).collect_vec());
            let form = gram(&transpose(&steps));
            ensure!(
                !rest.is_empty() && determinant(&form) > 0,
                Check,
                "one of its sections is flat"
            );
            // Along a thin relation, each step from the first point is below 1.
            let most = &scale * &scale * Integer::from(points.len() - 1);
            Basis::new(&form, 0).for_each_extension(
                [&1.into(), &most],
                self.budget,
                &mut |c, _| {
                    let relation = combine(c, rest);
                    let ends = points.iter().map(|x| evaluate(&relation, x)).minmax().into_option();
                    let is_wide = ends.is_some_and(|(low, high)| high - low >= 1);
                    let new = upright(combine(&relation, &coordinates).split_off(j));
                    ensure!(
                        is_wide || stated.contains_key(&new),
                        Check,
                        "it lacks the child with the relation {}",
                        tuple(relation)
                    );
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    fn children(
        &self,
        node: &Node,
        relations: IntegerRows,
        profile: &[Integer],
        range: [&Integer; 2],
    ) -> Result<()> {
        let (form, j) = (self.subject.form(), relations.len());
        let [rows, coordinates] = self.basis(&relations, &node.complement)?;
        let stated = self.stated(node, &coordinates)?;
        let basis = Basis::new(&product(&product(&rows, form), &transpose(&rows)), j);
        basis.for_each_extension(range, self.budget, &mut |new, det| {
            let own = profile.iter().chain([det]);
            let is_stated = stated.get(&upright(new.to_vec())).is_some_and(|p| p.iter().le(own));
            ensure!(
                is_stated,
                Check,
                "it lacks the child with the relation {}",
                tuple(combine(new, &rows[j..]))
            );
            Ok(())
        })
    }
}

/// Of c and −c, the greater.
fn upright(c: Vec<Integer>) -> Vec<Integer> {
    negated(&c).max(c)
}
