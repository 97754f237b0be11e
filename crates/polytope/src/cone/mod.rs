//! The double description method: the extreme rays of a cone given by inequalities.

mod graph;

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::linear::{IntegerRows, dot, identity, mix, negated, primitive};

/// The most vertices, facets or input rows of a polytope, also midway through a conversion.
#[doc(hidden)]
pub const MAX_FACES: usize = 50_000;
/// About ten seconds of comparing incidence sets.
const MAX_WORK: u64 = 10_000_000_000;

/// A set of small indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct IndexSet(Vec<u64>);

impl IndexSet {
    pub(super) fn new(capacity: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self(vec![0; capacity.div_ceil(64)]);
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub(super) fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    pub(super) fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub(super) fn shared(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().filter(|(_, word)| **word != 0).flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| {
                Some(rest & (rest - 1)).filter(|rest| *rest != 0)
            });
            rests.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }

    pub(super) fn first(&self) -> Option<usize> {
        let word = self.0.iter().position(|word| *word != 0)?;
        Some(word * 64 + self.0[word].trailing_zeros() as usize)
    }
}

fn too_large() -> Error {
    Error::Limit(format!(
        "the polytope is too large to convert: the limit is {MAX_FACES} vertices or facets, and about ten seconds of work"
    ))
}

pub(super) struct Ray {
    pub(super) vector: Vec<Integer>,
    /// The rows that vanish on the ray.
    pub(super) tight: IndexSet,
}

/// The cone {x : row · x ≥ 0 for every row}, as the sum of a linear space and extreme rays.
pub(super) struct Cone {
    pub(super) lines: IntegerRows,
    pub(super) rays: Vec<Ray>,
}

impl Cone {
    pub(super) fn new(rows: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let count = rows.len();
        ensure!(count <= MAX_FACES + 1, Limit, "{count} rows are past the limit of {MAX_FACES}");
        // In higher dimensions the edges are too many to keep, and the order of the rows matters more.
        if rows[0].len() <= 5
            && count > 40
            && let Some(cone) = graph::cone(rows, budget)?
        {
            return Ok(cone);
        }
        Self::plain(rows, budget)
    }

    fn plain(rows: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let count = rows.len();
        let mut cone = Self { lines: identity(rows[0].len()), rays: Vec::new() };
        let mut work = 0;
        for (index, row) in rows.iter().enumerate() {
            budget.check()?;
            match cone.lines.iter().position(|line| dot::<Integer>(row, line) != 0) {
                Some(line) => cone.cut_line(line, row, IndexSet::new(count, 0..index), index),
                None => cone.cut_rays(row, index, &mut work, budget)?,
            }
        }
        Ok(cone)
    }

    /// Half of the line survives as a ray, and everything else slides along it onto the row.
    fn cut_line(&mut self, line: usize, row: &[Integer], earlier: IndexSet, index: usize) {
        let line = self.lines.swap_remove(line);
        let vector = if dot::<Integer>(row, &line) > 0 { line } else { negated(&line) };
        let height: Integer = dot::<Integer>(row, &vector);
        let slide = |x: &[Integer]| primitive(mix(&height, x, &-dot::<Integer>(row, x), &vector));
        self.lines.iter_mut().for_each(|line| *line = slide(line));
        for ray in &mut self.rays {
            ray.vector = slide(&ray.vector);
            ray.tight.insert(index);
        }
        self.rays.push(Ray { vector, tight: earlier });
    }

    /// Each edge that crosses the row gives a new ray.
    fn cut_rays(
        &mut self,
        row: &[Integer],
        index: usize,
        work: &mut u64,
        budget: &Budget,
    ) -> Result<()> {
        let rays = &mut self.rays;
        let heights: Vec<Integer> =
            rays.iter().map(|ray| dot::<Integer>(row, &ray.vector)).collect();
        let edge_rank = (row.len() - self.lines.len()).saturating_sub(2);
        let inside: Vec<usize> = (0..rays.len()).filter(|&i| heights[i] > 0).collect();
        let mut created = Vec::new();
        *work += (rays.len() * row.len() * 4) as u64;
        for out in (0..rays.len()).filter(|&i| heights[i] < 0) {
            budget.check()?;
            let shares_enough =
                |&i: &usize| i != out && rays[i].tight.shared(&rays[out].tight) >= edge_rank;
            let near: Vec<usize> = (0..rays.len()).filter(shares_enough).collect();
            *work += ((rays.len() + near.len().pow(2) / 8) * (rays[out].tight.0.len() + 2)) as u64;
            for &kept in near.iter().filter(|&&i| heights[i] > 0) {
                let tight = rays[kept].tight.intersection(&rays[out].tight);
                // Two rays span an edge exactly when no third lies on all the rows they share.
                if !near.iter().any(|&i| i != kept && tight.is_subset(&rays[i].tight)) {
                    let (a, b) = (&rays[out].vector, &rays[kept].vector);
                    let vector = primitive(mix(&heights[kept], a, &-&heights[out], b));
                    created.push(Ray { vector, tight });
                }
            }
            if inside.len() + created.len() > MAX_FACES || *work > MAX_WORK {
                return Err(too_large());
            }
        }
        created.iter_mut().for_each(|ray| ray.tight.insert(index));
        for (mut ray, height) in rays.drain(..).zip(heights).filter(|(_, height)| *height >= 0) {
            if height == 0 {
                ray.tight.insert(index);
            }
            created.push(ray);
        }
        *rays = created;
        Ok(())
    }

    /// The rows that define facets, among `count` distinct rows of a full-dimensional cone.
    ///
    /// These are the rows that alone vanish on all of their rays.
    pub(super) fn essential_rows(&self, count: usize, budget: &Budget) -> Result<Vec<usize>> {
        let mut rays_of = vec![Vec::new(); count];
        self.rays
            .iter()
            .for_each(|ray| ray.tight.members().for_each(|row| rays_of[row].push(&ray.tight)));
        let is_essential = |&row: &usize| {
            let mut sets = rays_of[row].iter().copied();
            let first = sets.next().cloned();
            let common = first.map(|first| sets.fold(first, |all, set| all.intersection(set)));
            common.is_some_and(|common| common.shared(&common) == 1)
        };
        let mut essential = Vec::new();
        for row in 0..count {
            budget.check_at(row, 16)?;
            essential.extend(Some(row).filter(is_essential));
        }
        Ok(essential)
    }
}
