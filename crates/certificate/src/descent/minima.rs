//! Covering minima: a projection for each lower bound, and a tree for each upper one.

use std::collections::HashSet;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{
    IntegerRows, apply_rational, clear_all_denominators, determinant, dot, evaluate, transpose,
};
use covrad_exact::{Rational, tuple};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::halving;
use super::halving::Inequalities;
use super::hull::facets;
use super::statement::{CoveringMinima, CoveringMinimum, DescentStatement};
use super::tree::{Cover, Rows, Subject, Tree, certified, is_saturated, matrix};
use crate::Document;

type Points = Vec<Vec<Rational>>;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct MinimaProof {
    pub vertices: Points,
    pub lattice: Points,
    /// A basis of the dual lattice. Its values are the coordinates from here on.
    pub coordinates: Points,
    /// The new origin, in those coordinates.
    pub centre: Vec<Rational>,
    pub form: IntegerRows,
    /// By descending index.
    pub minima: Vec<MinimumProof>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct MinimumProof {
    pub projection: Rows,
    /// Of the image's covering radius, which is the lower bound.
    pub certificate: Box<Document>,
    pub upper: Rational,
    /// Absent if the upper bound is μ itself, or that of the entry before.
    #[serde(rename = "descent", default, skip_serializing_if = "Option::is_none")]
    pub tree: Option<Tree>,
}

/// The claim that μᵢ(K) ≤ θ.
struct Claim<'a> {
    points: &'a Points,
    normals: &'a IntegerRows,
    offsets: &'a [Rational],
    form: &'a IntegerRows,
    index: usize,
    upper: &'a Rational,
}

fn image(relations: &IntegerRows, points: &Points, budget: &Budget) -> Result<Inequalities> {
    match relations.is_empty() {
        true => Ok(Vec::new()),
        false => facets(&points.iter().map(|x| apply_rational(relations, x)).collect_vec(), budget),
    }
}

impl MinimaProof {
    /// K, in the coordinates in which the lattice is Zⁿ and the centre is the origin.
    fn points(&self) -> Result<Points> {
        let Self { vertices, lattice, coordinates, centre, form, .. } = self;
        let n = centre.len();
        let sizes_agree = [lattice.len(), coordinates.len(), form.len()] == [n; 3]
            && vertices.iter().chain(lattice).chain(coordinates).all(|row| row.len() == n)
            && form.iter().all(|row| row.len() == n);
        ensure!((1..=64).contains(&n), Check, "the dimension must be 1 to 64");
        ensure!(sizes_agree && !vertices.is_empty(), Check, "the sizes of its parts disagree");
        let written = |x: &Vec<Rational>| coordinates.iter().map(|c| dot(c, x)).collect_vec();
        let (basis, denominator) =
            clear_all_denominators(&lattice.iter().map(written).collect_vec());
        let is_dual = denominator == 1 && determinant(&basis).abs() == 1;
        ensure!(is_dual, Check, "the coordinates are no basis of the dual lattice");
        let corner = |k: usize| form[..k].iter().map(|row| row[..k].to_vec()).collect_vec();
        let is_definite = transpose(form) == *form && (1..=n).all(|k| determinant(&corner(k)) > 0);
        ensure!(is_definite, Check, "the form is not positive definite");
        let centred =
            |x: &Vec<Rational>| written(x).iter().zip(centre).map(|(x, c)| x - c).collect();
        Ok(vertices.iter().map(centred).collect())
    }

    pub(super) fn check(&self, budget: &Budget) -> Result<DescentStatement> {
        let (points, n) = (&self.points()?, self.centre.len());
        let (normals, offsets): (IntegerRows, Vec<_>) = facets(points, budget)?.into_iter().unzip();
        let mut minima: Vec<CoveringMinimum> = Vec::new();
        for MinimumProof { projection, certificate, upper, tree } in &self.minima {
            let (index, higher) = (projection.len(), minima.last());
            let check = || {
                let is_in_order = index > 0 && index < higher.map_or(n + 1, |higher| higher.index);
                ensure!(
                    is_in_order,
                    Check,
                    "the indices must fall, from {n} at most to 1 at least"
                );
                let rows = matrix(projection, n)?;
                ensure!(is_saturated(&rows), Check, "its projection misses points of the lattice");
                let lower = certified(certificate, &image(&rows, points, budget)?, budget)?;
                if let Some(tree) = tree {
                    let (normals, offsets, form) = (&normals, &offsets, &self.form);
                    tree.check(&Claim { points, normals, offsets, form, index, upper }, budget)?;
                } else {
                    let is_whole = index == n && *upper >= lower;
                    let is_inherited = higher.is_some_and(|higher| *upper >= higher.upper);
                    ensure!(is_whole || is_inherited, Check, "its upper bound has no proof");
                }
                let functionals = transpose(&self.coordinates);
                let row = |a: &Vec<_>| functionals.iter().map(|c| evaluate(a, c)).collect();
                let projection = rows.iter().map(row).collect();
                Ok(CoveringMinimum { index, lower, upper: upper.clone(), projection, reason: None })
            };
            let minimum = check().map_err(|error| error.at(format_args!("minimum {index}")))?;
            minima.push(minimum);
        }
        ensure!(!minima.is_empty(), Check, "it has no minimum");
        minima.reverse();
        let [hull, basis] = [&self.vertices, &self.lattice].map(|x| x.iter().map(tuple).join(", "));
        let (vertices, lattice) = (self.vertices.clone(), self.lattice.clone());
        Ok(DescentStatement::CoveringMinima {
            polytope: format!("P = conv({hull}) and Λ with basis {basis}"),
            minima: CoveringMinima { minima, vertices, lattice },
        })
    }
}

impl Subject for Claim<'_> {
    fn form(&self) -> &IntegerRows {
        self.form
    }

    fn normals(&self) -> &IntegerRows {
        self.normals
    }

    fn depth(&self) -> usize {
        self.index
    }

    fn least_length(&self) -> i64 {
        1
    }

    fn is_strict(&self) -> bool {
        true
    }

    fn is_kept_by(&self, symmetry: &IntegerRows) -> bool {
        let points: HashSet<_> = self.points.iter().collect();
        self.points.iter().all(|x| points.contains(&apply_rational(symmetry, x)))
    }

    fn room(
        &self,
        relations: &IntegerRows,
        cover: &Cover,
        budget: &Budget,
    ) -> Result<Vec<Rational>> {
        let points = if cover.points.is_empty() { self.points } else { &cover.points };
        let fits = cover.sides.is_empty() && points.iter().all(|x| x.len() == self.form.len());
        ensure!(fits && *self.upper > 0, Check, "its body or the bound is malformed");
        let body = image(relations, points, budget)?;
        if let Some(document) = &cover.certificate {
            let mu = certified(document, &body, budget)?;
            ensure!(mu <= cover.dilate, Check, "its certificate proves more than its dilate");
        } else {
            let dilated = body.into_iter().map(|(a, b)| (a, b * &cover.dilate)).collect();
            halving::check(&dilated, &vec![[0, 2]; relations.len()], &cover.halving, budget)?;
        }
        let room = |(a, b): (&Vec<_>, &Rational)| {
            let reach =
                cover.points.iter().map(|x| evaluate(a, x)).max().unwrap_or_else(|| b.clone());
            self.upper * b - &cover.dilate * reach
        };
        Ok(self.normals.iter().zip(self.offsets).map(room).collect())
    }

    fn listed(&self, _: usize) -> Option<IntegerRows> {
        None
    }
}
