//! Volume, by cutting each face into pyramids over its own facets.

use std::collections::HashMap;

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, determinant, dot, pivot_columns};
use covrad_exact::{Integer, Rational, frac};
use itertools::Itertools;

use super::cone::IndexSet;
use super::{Polytope, homogeneous};

/// The volume of a face, as a multiple of the volume of a simplex that spans it.
#[derive(Clone)]
struct FaceVolume {
    simplex: Vec<usize>,
    multiple: Rational,
}

struct Faces {
    /// In homogeneous coordinates.
    vertices: IntegerRows,
    facets: Vec<IndexSet>,
    known: HashMap<IndexSet, FaceVolume>,
}

impl Faces {
    fn measure(&mut self, face: &IndexSet, budget: &Budget) -> Result<FaceVolume> {
        if let Some(known) = self.known.get(face) {
            return Ok(known.clone());
        }
        budget.check()?;
        let apex = face.first().expect("a face has a vertex");
        if face.shared(face) == 1 {
            return Ok(FaceVolume { simplex: vec![apex], multiple: 1.into() });
        }
        let mut pyramids = Vec::new();
        for base in self.facets_of(face).iter().filter(|base| !base.contains(apex)) {
            pyramids.push(self.measure(base, budget)?);
        }
        pyramids.iter_mut().for_each(|pyramid| pyramid.simplex.push(apex));
        // Volumes within the face are proportional to those of its shadow on these coordinates.
        let simplex = pyramids[0].simplex.clone();
        let columns =
            pivot_columns(&simplex.iter().map(|&i| self.vertices[i].clone()).collect_vec());
        let total: Rational =
            pyramids.iter().map(|p| &p.multiple * self.size(&p.simplex, &columns)).sum();
        let measure = FaceVolume { multiple: total / self.size(&simplex, &columns), simplex };
        self.known.insert(face.clone(), measure.clone());
        Ok(measure)
    }

    /// The maximal proper intersections of the face with facets of the polytope.
    fn facets_of(&self, face: &IndexSet) -> Vec<IndexSet> {
        let meeting =
            self.facets.iter().filter(|facet| !face.is_subset(facet) && face.shared(facet) > 0);
        let parts = meeting.map(|facet| face.intersection(facet)).unique().collect_vec();
        let is_maximal = |part: &&IndexSet| parts.iter().all(|p| p == *part || !part.is_subset(p));
        parts.iter().filter(is_maximal).cloned().collect()
    }

    /// k! times the volume of a k-simplex's shadow on the columns.
    fn size(&self, simplex: &[usize], columns: &[usize]) -> Rational {
        let row = |&i: &usize| columns.iter().map(|&k| self.vertices[i][k].clone()).collect();
        let scale = simplex.iter().fold(Integer::from(1), |scale, &i| scale * &self.vertices[i][0]);
        frac(determinant(&simplex.iter().map(row).collect_vec()).abs(), scale)
    }
}

impl Polytope {
    /// The Euclidean volume.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(3)?.volume(), frac(1, 6));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn volume(&self) -> Rational {
        self.volume_within(&Budget::UNLIMITED).expect("only a budget can stop it")
    }

    /// The same, within a [`Budget`].
    ///
    /// The work grows with the number of faces, which can be exponential in n.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// assert_eq!(Polytope::cross_polytope(3)?.volume_within(&minute)?, frac(4, 3));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unfinished`](covrad_exact::error::Error::Unfinished) if the budget ends first.
    pub fn volume_within(&self, budget: &Budget) -> Result<Rational> {
        let (n, count) = (self.dimension(), self.vertices.len());
        let vertices = self.vertices.iter().map(|v| homogeneous(v)).collect_vec();
        let facets = self.facets.iter().map(|facet| {
            budget.check()?;
            let row = facet.homogeneous();
            Ok(IndexSet::new(count, vertices.iter().positions(|v| dot::<Integer>(&row, v) == 0)))
        });
        let mut faces =
            Faces { facets: facets.collect::<Result<_>>()?, vertices, known: HashMap::new() };
        let whole = faces.measure(&IndexSet::new(count, 0..count), budget)?;
        let normalised = whole.multiple * faces.size(&whole.simplex, &(0..=n).collect_vec());
        Ok((1..=n as i64).fold(normalised, |volume, k| volume / k))
    }
}
