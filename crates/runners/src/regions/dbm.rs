//! Difference-bound matrices in exact integers.

use std::array::from_fn;
use std::hint::select_unpredictable;

use covrad_exact::{Integer, Rational, Word, narrow};
use covrad_simd::{lanes, row_by_row};

use super::instance::Instance;
use crate::subtraction::{Cut, Translate};

/// `self.0[i][j]` is the maximum of xᵢ − xⱼ over the region: a matrix of shortest paths.
///
/// A row fills vector registers. Lanes past the last runner hold harmless copies of runner 0.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Dbm<W, const N: usize>(pub(super) [[W; N]; N]);

/// The lengths that belong to one γ = p/q, in multiples of 1/(Lq).
pub(super) struct Scale<W, const N: usize> {
    pub(super) period: [W; N],
    /// Half an arc, γ/vᵢ.
    pub(super) half: [W; N],
    /// The first and the last lap of each runner between times 0 and 1, from anywhere in the box.
    /// The word holds all that is computed from these, whether or not they meet a region.
    pub(super) laps: [[i32; N]; 2],
}

/// The runner that a lane holds.
#[inline(always)]
pub(super) fn lane(index: usize, runners: usize) -> usize {
    if index < runners { index } else { 0 }
}

impl<W: Word, const N: usize> Scale<W, N> {
    pub(super) fn new(instance: &Instance, gap: &Rational) -> Self {
        let w: [W; N] = from_fn(|i| W::narrowed(&instance.periods[lane(i, instance.speeds.len())]));
        let (p, q) = (W::narrowed(gap.numer()), W::narrowed(gap.denom()));
        let diameter = W::narrowed(&(&instance.diameter / 2));
        let spare: [i32; N] = from_fn(|i| i32::narrowed(&diameter.over(&w[i]).wide()));
        let speed = |i: usize| narrow::<i32, _>(instance.speeds[lane(i, instance.speeds.len())]);
        Self {
            period: from_fn(|i| w[i].times(&q)),
            half: from_fn(|i| w[i].times(&p)),
            laps: [from_fn(|i| -spare[i] - 1), from_fn(|i| speed(i) + spare[i])],
        }
    }

    /// On these laps, runner j is lonely while t − xⱼ is between the two entries j.
    #[inline(always)]
    pub(super) fn windows(&self, laps: &[i32; N]) -> [[W; N]; 2] {
        let begin: [W; N] = lanes(|j| self.period[j].times(&W::of(laps[j].into())));
        let opens = lanes(|j| begin[j].plus(&self.half[j]));
        [opens, lanes(|j| begin[j].plus(&self.period[j]).minus(&self.half[j]))]
    }
}

impl<W: Word, const N: usize> Dbm<W, N> {
    pub(super) fn new(runners: usize, entry: impl Fn(usize, usize) -> W) -> Self {
        Self(from_fn(|i| from_fn(|j| entry(lane(i, runners), lane(j, runners)))))
    }

    /// Intersects with x_a − x_b ≤ c, which must leave some interior.
    #[inline(always)]
    pub(super) fn cut(&mut self, runners: usize, a: usize, b: usize, c: &W) {
        let through: [W; N] = lanes(|j| c.plus(&self.0[b][j]));
        for row in &mut self.0[..runners] {
            let to_a = row[a].clone();
            for j in 0..N {
                row[j] = to_a.plus(&through[j]).min(row[j].clone());
            }
            row_by_row();
        }
    }

    /// 2d times a point of the interior: the mean of the rows' and the columns' extreme points.
    pub(super) fn centre(&self, runners: usize) -> Vec<Integer> {
        let sum = |i: usize| (0..runners).map(|j| self.0[i][j].wide() - self.0[j][i].wide()).sum();
        (0..runners).map(sum).collect()
    }
}

/// A translate, by those of its facets that cut the region in hand.
pub(super) struct Facets<'a, W, const N: usize> {
    pub(super) runners: usize,
    pub(super) cuts: &'a mut Vec<Cut<W>>,
    /// The pairs of runners in the order of their use, for a certificate.
    pub(super) log: Option<&'a mut Vec<[u8; 2]>>,
}

impl<W: Word, const N: usize> Facets<'_, W, N> {
    /// A constant for four runners, which lets the compiler unroll everything.
    #[inline(always)]
    fn runners(&self) -> usize {
        if N == 4 { 4 } else { self.runners.min(N) }
    }
}

impl<W: Word, const N: usize> Translate for Facets<'_, W, N> {
    type Region = Dbm<W, N>;
    type Word = W;

    #[inline(always)]
    fn deepest_cut(&mut self, region: &Dbm<W, N>) -> Option<Cut<W>> {
        // Integers say whether a facet cuts. Floats only rank those that do.
        let (mut deepest, mut most) = (usize::MAX, -1.0);
        for (k, Cut { a, b, limit }) in self.cuts.iter().enumerate() {
            let (reach, back) = (&region.0[a % N][b % N], &region.0[b % N][a % N]);
            // By trial, few runners do best by the share of the width, and many by the length.
            let width = if N > 8 { 1.0 } else { reach.plus(back).to_f32() };
            let share = reach.minus(limit).to_f32() / width;
            let is_deeper = (reach > limit) & ((share > most) | (deepest == usize::MAX));
            (deepest, most) = select_unpredictable(is_deeper, (k, share), (deepest, most));
        }
        let cut = (deepest != usize::MAX).then(|| self.cuts.swap_remove(deepest))?;
        if let Some(log) = &mut self.log {
            log.push([narrow(cut.a), narrow(cut.b)]);
        }
        Some(cut)
    }

    #[inline(always)]
    fn has_room(&self, region: &Dbm<W, N>, Cut { a, b, limit }: &Cut<W>) -> bool {
        limit.plus(&region.0[b % N][a % N]) > W::of(0)
    }

    #[inline(always)]
    fn keep_within(&self, region: &mut Dbm<W, N>, Cut { a, b, limit }: &Cut<W>) {
        region.cut(self.runners(), a % N, b % N, limit);
    }

    #[inline(always)]
    fn keep_beyond(&self, region: &mut Dbm<W, N>, Cut { a, b, limit }: &Cut<W>) {
        region.cut(self.runners(), b % N, a % N, &limit.negated());
    }

    #[inline(always)]
    fn is_used_up(&self) -> bool {
        self.cuts.is_empty()
    }
}

/// Changes the unit of regions from 1/(L·old) to 1/(L·new), rounding outwards.
///
/// A larger region is only more to cover. Adding the same constant to every entry keeps the
/// triangle inequalities.
pub(super) fn rescale<W: Word, const N: usize>(
    regions: &mut [Dbm<W, N>],
    runners: usize,
    old: &Integer,
    new: &Integer,
) {
    // A fixed-point ratio saves a division for each entry, and errs by less than 2.
    let ratio = (W::BITS < 64).then(|| (i128::narrowed(new) << 62) / i128::narrowed(old));
    for region in regions {
        for (i, row) in region.0[..runners].iter_mut().enumerate() {
            for (j, x) in row.iter_mut().enumerate() {
                *x = match ratio {
                    _ if lane(j, runners) == i => W::of(0),
                    Some(ratio) => W::of(narrow(((i128::narrowed(&x.wide()) * ratio) >> 62) + 2)),
                    None => W::narrowed(&(x.wide() * new).div_ceil(old)),
                };
            }
        }
    }
}
