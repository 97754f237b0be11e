//! The image of a centred box under some relations.

use covrad_budget::Budget;
use covrad_certificate::descent::{MAX_RUNNERS, Rows};
use covrad_exact::error::{Result, bail};
use covrad_exact::linear::{l1_norm, negated, transpose};
use covrad_exact::{Integer, Rational, Word, frac};
use covrad_polytope::{Facet, Polytope};
use itertools::Itertools;

use super::halving::{Slabs, UNIT};

/// Its facets come in pairs, |a·y| ≤ Σ wⱼ·sideⱼ/2. The word must hold every minor of the relations.
pub(super) struct Zonotope<'a, W> {
    relations: &'a Rows,
    /// Entry k of each normal a, for each axis k.
    columns: Vec<Vec<W>>,
    /// The weights w of each normal, one after another.
    weights: Vec<W>,
}

/// The minors of some rows, each at the bits of its columns.
fn minors<'a, W: Word>(rows: impl Iterator<Item = &'a Vec<i64>>, sets: &[Vec<usize>]) -> Vec<W> {
    let mut minors = vec![W::of(0); 1 << (sets.len() - 1)];
    minors[0] = W::of(1);
    for (row, sets) in rows.zip(&sets[1..]) {
        for &set in sets {
            let (mut minor, mut rest) = (W::of(0), set);
            while rest != 0 {
                let k = rest.trailing_zeros() as usize;
                minor = minors[set ^ 1 << k].times(&W::of(row[k])).minus(&minor);
                rest &= rest - 1;
            }
            minors[set] = minor;
        }
    }
    minors
}

/// For each number of runners, the sets of them by size.
fn subsets(d: usize) -> &'static [Vec<usize>] {
    static SETS: std::sync::LazyLock<Vec<Vec<Vec<usize>>>> = std::sync::LazyLock::new(|| {
        let of_size = |d: usize, size| {
            (0..1_usize << d).filter(|set| set.count_ones() as usize == size).collect()
        };
        (0..=MAX_RUNNERS).map(|d| (0..=d).map(|size| of_size(d, size)).collect()).collect()
    });
    &SETS[d]
}

impl<'a, W: Word> Zonotope<'a, W> {
    /// Each normal is at right angles to m − 1 columns, so its entries are their cofactors.
    pub(super) fn new(relations: &'a Rows, d: usize) -> Self {
        let (m, sets) = (relations.len(), subsets(d));
        let cofactors = |i: usize| {
            let minors = minors::<W>(relations[..i].iter().chain(&relations[i + 1..]), sets);
            let signed =
                |&set: &usize| minors[set].times(&W::of(if i.is_multiple_of(2) { 1 } else { -1 }));
            sets[m - 1].iter().map(signed).collect_vec()
        };
        let columns = (0..m).map(cofactors).collect_vec();
        let whole = minors::<W>(relations.iter(), sets);
        let mut weights = Vec::with_capacity(d * columns.first().map_or(0, Vec::len));
        for &set in m.checked_sub(1).map_or(&[][..], |size| &sets[size]) {
            let weight = |k: usize| {
                if set >> k & 1 == 0 { whole[set | 1 << k].magnitude() } else { W::of(0) }
            };
            weights.extend((0..d).map(weight));
        }
        Self { relations, columns, weights }
    }
}

impl Zonotope<'_, i64> {
    /// For sides from 0 to 1, in the units of the halving.
    pub(super) fn slabs(&self, sides: &[i64]) -> Slabs<'_> {
        let half = |weights: &[i64]| {
            let half = weights.iter().zip(sides).map(|(w, side)| w.abs() * side).sum::<i64>() / 2;
            [-half, half]
        };
        const { assert!(UNIT <= 1 << 16) };
        Slabs {
            columns: &self.columns,
            bounds: self.weights.chunks(sides.len()).map(half).collect(),
            extent: self.relations.iter().map(|a| half(a)).collect(),
        }
    }
}

impl Zonotope<'_, Integer> {
    /// For the unit cube: pairs (a, b) for |a·y| ≤ b/2.
    fn facets(&self) -> Vec<(Vec<Integer>, Integer)> {
        let sums = self.weights.chunks(self.relations[0].len()).map(l1_norm);
        transpose(&self.columns).into_iter().zip(sums).filter(|(_, sum)| *sum > 0).collect()
    }

    /// The image of the unit cube. There must be a relation.
    pub(super) fn polytope(&self, budget: &Budget) -> Result<Polytope> {
        let pair = |(a, sum): (Vec<Integer>, Integer)| {
            [negated(&a), a].map(|a| Facet::new(&a, frac(&sum, 2)))
        };
        Polytope::intersection(self.facets().into_iter().flat_map(pair).collect(), budget)
    }

    /// The least side of a cube whose translates hold the point with these doubled coordinates, and
    /// the translate that does.
    pub(super) fn distance(&self, point: &[i64], budget: &Budget) -> Result<(Rational, Vec<i64>)> {
        let facets = self.facets();
        // The side for the translate z, unless it is at least `most`.
        let side = |z: &[i64], most: Option<&Rational>| {
            let y = point.iter().zip(z).map(|(y, z)| Integer::from(y - 2 * z)).collect_vec();
            let value = |a: &[Integer]| Integer::dot(a, &y).abs();
            let is_less = most.is_none_or(|most| {
                facets.iter().all(|(a, sum)| value(a) * most.denom() < sum * most.numer())
            });
            is_less.then(|| facets.iter().map(|(a, sum)| frac(value(a), sum)).max()).flatten()
        };
        let origin = vec![0; point.len()];
        let mut best = (side(&origin, None).expect("a polytope has facets"), origin);
        let range = |(a, y): (&Vec<i64>, &i64)| {
            let length: Integer = a.iter().map(|&x| Integer::from(x).abs()).sum();
            let Some(most) = (&best.0 * Rational::from(length)).floor().to_i64() else {
                bail!(Limit, "a relation of the descent passes 64 bits")
            };
            Ok(-(most - y).div_euclid(2)..=(most + y).div_euclid(2))
        };
        let ranges: Vec<_> = self.relations.iter().zip(point).map(range).collect::<Result<_>>()?;
        for (step, z) in ranges.into_iter().multi_cartesian_product().enumerate() {
            budget.check_at(step, 256)?;
            if let Some(less) = side(&z, Some(&best.0)) {
                best = (less, z);
            }
        }
        Ok(best)
    }
}
