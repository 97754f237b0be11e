//! What the engine derives from the speeds alone: the unit of length and the starting box.

use serde::{Deserialize, Serialize};

use crate::exact::{Integer, Rational, Word, frac};

/// The speeds in the order of the search, and the periods 1/vᵢ as multiples of 1/L.
pub(crate) struct Track {
    pub(crate) speeds: Vec<i64>,
    /// For each runner, the earlier one that its side of the box is measured from.
    pub(crate) parents: Vec<usize>,
    /// For each runner, its position among the sorted speeds.
    pub(crate) positions: Vec<usize>,
    /// L, the lcm of the speeds.
    pub(super) lcm: Integer,
    pub(super) periods: Vec<Integer>,
    /// The maxima of xᵢ − xⱼ over the box, row after row, in multiples of 1/(2L).
    reach: Vec<Integer>,
    /// The search stays below this many times the denominator of γ.
    pub(super) magnitude: Integer,
    /// A cycle ratio and its shortest paths need this many bits.
    pub(super) ratio_bits: u64,
}

/// A value of γ, and time offsets from which the runners never get lonelier than that.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) gap: Rational,
    /// In multiples of 1/(L · the denominator of γ). Empty while γ is only a guess.
    pub(super) offsets: Vec<Integer>,
}

/// A region that can be stored: the maxima of xᵢ − xⱼ, in multiples of 1/(L · `denominator`).
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(super) reach: Vec<Integer>,
    pub(super) denominator: Integer,
}

impl Outline {
    /// Whether a stored region is a matrix of shortest paths, with an interior, about within the box.
    #[cfg(feature = "frame")]
    pub(crate) fn is_sound(&self, track: &Track) -> bool {
        let (d, reach) = (track.speeds.len(), &self.reach);
        let within = |k: usize| &reach[k] * 2 <= &track.reach[k] * &self.denominator + 2;
        let has_width = |i: usize, j: usize| {
            if i == j { reach[i * d + j] == 0 } else { &reach[i * d + j] + &reach[j * d + i] > 0 }
        };
        let is_shortest = |(i, j, k)| {
            has_width(i, j) && reach[i * d + j] <= &reach[i * d + k] + &reach[k * d + j]
        };
        reach.len() == d * d
            && self.denominator > 0
            && (0..d * d).all(within)
            && itertools::iproduct!(0..d, 0..d, 0..d).all(is_shortest)
    }
}

impl Record {
    pub(crate) fn guess(gap: Rational) -> Self {
        Self { gap, offsets: Vec::new() }
    }

    pub(crate) fn is_guess(&self) -> bool {
        self.offsets.is_empty()
    }
}

#[inline]
fn gcd(a: i64, b: i64) -> i64 {
    crate::exact::gcd(a as u64, b as u64) as i64
}

/// The order of the runners, and their parents.
///
/// Every order gives a valid box, but the work differs sixfold for (1, …, 11). Holes are rare where
/// the arcs of two runners with a large common factor coincide, so the walls of the box go there.
fn arrangement(sorted: &[i64]) -> (Vec<usize>, Vec<usize>) {
    let d = sorted.len();
    let pairs = || (0..d).flat_map(|a| (0..a).map(move |b| (a, b)));
    // The first two should be slow, and have a common factor. These rules, and the numbers of
    // runners from which doubles and parents pay, were found by trial. The shift only keeps the
    // quotient from rounding to zero.
    let doubles = pairs().find(|&(a, b)| d >= 7 && sorted[a] == 2 * sorted[b] && sorted[b] > 1);
    let cost = |&(a, b): &(usize, usize)| (sorted[a] << 16) / gcd(sorted[a], sorted[b]).pow(2);
    let Some((a, b)) = doubles.or_else(|| pairs().min_by_key(cost)) else {
        return (vec![0], vec![0]);
    };
    let mut order = Vec::with_capacity(d);
    order.extend([a, b].into_iter().chain((0..d).filter(|&j| j != a && j != b)));
    let parent = |j: usize| (0..j).rev().max_by_key(|&i| gcd(sorted[order[i]], sorted[order[j]]));
    let parents = (0..d).map(|j| if d < 6 { 0 } else { parent(j).unwrap_or(0) }).collect();
    (order, parents)
}

impl Track {
    /// For ascending, primitive speeds.
    pub(crate) fn new(sorted: &[i64]) -> Self {
        let (positions, parents) = arrangement(sorted);
        Self::arranged(sorted, positions, parents)
    }

    /// With a given order of the runners, and given parents.
    pub(crate) fn arranged(sorted: &[i64], positions: Vec<usize>, parents: Vec<usize>) -> Self {
        let speeds: Vec<i64> = positions.iter().map(|&j| sorted[j]).collect();
        let d = speeds.len();
        let lcm = speeds
            .iter()
            .fold(Integer::from(1), |lcm, &v| &lcm * (v / gcd(i64::narrowed(&(&lcm % v)), v)));
        let periods: Vec<Integer> = speeds.iter().map(|&v| &lcm / v).collect();

        // Shifting time makes x₀ = 0. The shifts that keep runners 0, …, j − 1 in place move xⱼ by
        // multiples of 1/lcm(gcd(v₀, …, vⱼ₋₁), vⱼ), so that is the length of side j. Reversing
        // time halves side 1.
        let (mut reach, mut common) = (vec![Integer::default(); d * d], speeds[0]);
        for j in 1..d {
            let next = gcd(common, speeds[j]);
            let side = &periods[j] / (common / next) * if j == 1 { 1 } else { 2 };
            for i in 0..j {
                reach[j * d + i] = &side + &reach[parents[j] * d + i];
                reach[i * d + j] = reach[i * d + parents[j]].clone();
            }
            common = next;
        }
        // Times lie within two periods of the box, and a cut adds three of its lengths. The 16 is for
        // the units that rescaling adds when it rounds outwards.
        let magnitude = &lcm * 2 + reach.iter().max().expect("a runner") * 3 / 2 + 16;
        // A shortest path has fewer than d³ relaxed links, each within a few periods.
        let ratio_bits =
            (&magnitude * periods.iter().sum::<Integer>() * (4 * d * d * d) as i64).bits();
        Self { speeds, parents, positions, lcm, periods, reach, magnitude, ratio_bits }
    }

    /// The maximum of xᵢ − xⱼ over a piece of the box, or over all of it, rounded up.
    #[inline]
    pub(super) fn reach<W: Word>(
        &self,
        piece: Option<&Outline>,
        gap: &Rational,
        i: usize,
        j: usize,
    ) -> W {
        let index = i * self.speeds.len() + j;
        W::narrowed(&match piece {
            None => (&self.reach[index] * gap.denom() + 1) / 2,
            Some(piece) => (&piece.reach[index] * gap.denom()).div_ceil(&piece.denominator),
        })
    }

    /// Values that belong to the sorted speeds, in the order of the search.
    pub(crate) fn in_order<T: Clone>(&self, sorted: &[T]) -> Vec<T> {
        self.positions.iter().map(|&j| sorted[j].clone()).collect()
    }

    /// The box's maximum of xᵢ − xⱼ as a float, in units of time.
    #[inline]
    pub(super) fn box_reach_roughly(&self, i: usize, j: usize) -> f32 {
        (self.reach[i * self.speeds.len() + j].to_f64() / (2.0 * self.lcm.to_f64())) as f32
    }

    /// The bits that the search needs at this γ.
    pub(super) fn bits(&self, gap: &Rational) -> u64 {
        (&self.magnitude * gap.denom()).bits()
    }

    /// The starting points sᵢ = −vᵢxᵢ, in the order of the sorted speeds.
    pub(crate) fn starts(&self, record: &Record) -> Vec<Rational> {
        let mut starts = vec![Rational::default(); self.speeds.len()];
        for (j, x) in record.offsets.iter().enumerate() {
            starts[self.positions[j]] = frac(-x, &self.periods[j] * record.gap.denom());
        }
        starts
    }

    /// The record of starting points of the sorted speeds, which are never lonelier than `gap`.
    ///
    /// The points must be ones that [`Self::starts`] gave, so that nothing is rounded.
    #[cfg(feature = "frame")]
    pub(crate) fn record(&self, starts: &[Rational], gap: Rational) -> Record {
        Record { offsets: self.offsets(starts, &gap, 1), gap }
    }

    /// The offsets of a record, for starting points of the sorted speeds. They are rounded down.
    pub(super) fn offsets(&self, starts: &[Rational], gap: &Rational, fine: i64) -> Vec<Integer> {
        let offset = |j: usize| {
            ((-&starts[self.positions[j]]).fract()
                * Rational::from(&self.periods[j] * gap.denom() * fine))
            .floor()
        };
        (0..self.speeds.len()).map(offset).collect()
    }
}
