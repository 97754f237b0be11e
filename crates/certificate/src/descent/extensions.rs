//! The relations that may come next: short, primitive, and no way to shorten an earlier one.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, content};

/// A basis b₀, b₁, … of Zⁿ, whose first vectors are a node's relations.
///
/// For a lattice vector x, call the Gram determinant of b₀, …, bₖ₋₁ and x its *height* k. That depends
/// only on the coordinates of x from k on.
pub(super) struct Basis {
    /// The Gram matrix after fraction-free elimination. Entry (k, k) is height k of bₖ.
    triangle: IntegerRows,
    /// The Gram determinants of the first 0, 1, 2, … vectors.
    minors: Vec<Integer>,
    relations: usize,
}

type Found<'a> = dyn FnMut(&[Integer], &Integer) -> Result<()> + 'a;

impl Basis {
    /// From a positive definite Gram matrix.
    pub(super) fn new(gram: &IntegerRows, relations: usize) -> Self {
        let (mut m, mut minors) = (gram.clone(), vec![Integer::from(1)]);
        for k in 0..m.len() {
            for i in k + 1..m.len() {
                for l in i..m.len() {
                    m[i][l] = (&m[k][k] * &m[i][l] - &m[k][i] * &m[k][l]) / &minors[k];
                }
            }
            minors.push(m[k][k].clone());
        }
        Self { triangle: m, minors, relations }
    }

    /// Each value of coordinate k at which height k is at most `most`, with that height.
    /// The later coordinates of x are fixed, and give height k + 1 the value `above`.
    fn line<'a>(
        &'a self,
        k: usize,
        x: &[Integer],
        above: &Integer,
        most: Integer,
    ) -> impl Iterator<Item = (Integer, Integer)> + use<'a> {
        let (offset, pivot) =
            (Integer::dot(&self.triangle[k][k + 1..], &x[k + 1..]), &self.minors[k + 1]);
        let (start, base) = ((-&offset).div_ceil(pivot), above * &self.minors[k]);
        let ray = |first: Integer, step: i64| {
            let (offset, base, most) = (offset.clone(), base.clone(), most.clone());
            let with_height = move |value: Integer| {
                let distance = pivot * &value + &offset;
                (value, (&base + &distance * &distance) / pivot)
            };
            std::iter::successors(Some(first), move |value| Some(value + step))
                .map(with_height)
                .take_while(move |(_, height)| *height <= most)
        };
        ray(start.clone(), 1).chain(ray(start - 1, -1))
    }

    /// Hands over the coordinates past the relations, up to sign, and the Gram determinant of each
    /// extension for which that is in the range.
    pub(super) fn for_each_extension(
        &self,
        range: [&Integer; 2],
        budget: &Budget,
        found: &mut Found,
    ) -> Result<()> {
        let mut x = vec![Integer::from(0); self.triangle.len()];
        self.extend(x.len() - 1, &mut x, &0.into(), range, budget, found)
    }

    fn extend(
        &self,
        k: usize,
        x: &mut [Integer],
        above: &Integer,
        [least, most]: [&Integer; 2],
        budget: &Budget,
        found: &mut Found,
    ) -> Result<()> {
        let j = self.relations;
        let line = self.line(k, x, above, most * &self.minors[k] / &self.minors[j]);
        for (step, (value, height)) in line.enumerate() {
            budget.check_at(step + if k > j { 255 } else { 0 }, 256)?;
            if *above == 0 && value < 0 {
                break;
            }
            x[k] = value;
            if k > j {
                self.extend(k - 1, x, &height, [least, most], budget, found)?;
            } else if height >= *least && content(&x[j..]) == 1 && !self.shortens(j, x, &height) {
                found(&x[j..], &height)?;
            }
        }
        Ok(())
    }

    /// Whether some choice of the coordinates before k gives x a smaller height i than bᵢ, for an i < k.
    fn shortens(&self, k: usize, x: &mut [Integer], above: &Integer) -> bool {
        let Some(k) = k.checked_sub(1) else { return false };
        // Height k, divided by minor k, is a squared length that can only grow as k falls.
        let rival = |i: usize| &self.minors[i + 1] * &self.minors[k] / &self.minors[i];
        let most = (0..=k).map(rival).max().expect("there is a relation");
        self.line(k, x, above, most).any(|(value, height)| {
            x[k] = value;
            height < self.minors[k + 1] || self.shortens(k, x, &height)
        })
    }
}
