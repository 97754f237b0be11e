//! The regions engine for four small speeds, when only μ is wanted.
//!
//! The words are those of [`super::regions`]. Here one unit of time, the *tick*, serves every γ, so
//! a region is sixteen 32-bit integers and is never rescaled. Periods are whole numbers of ticks,
//! and only the arcs are rounded. `docs/engines.md` proves that the value is exact all the same.
//! Whatever is out of the ordinary gives `None`, and is left to the general engine.

mod instance;
mod square;
mod translates;

use instance::{Instance, Level};
use square::{Square, Squares};
use translates::Translates;

use crate::cpu::{Instructions, lanes, vectorised};
use crate::exact::gcd;

/// Entry 4a + b belongs to the difference x_a − x_b. In a region, it is its maximum.
type Differences = [i32; 16];

/// Trees to sum 195 stay far below this.
const STACK: usize = 32;

/// μ(Z_v) in lowest terms, if the speeds are in normal form and suit this shortcut.
pub(crate) fn mu(sorted: [i64; 4]) -> Option<(i64, i64)> {
    mu_with(sorted, Instructions::chosen())
}

fn mu_with(sorted: [i64; 4], instructions: Instructions) -> Option<(i64, i64)> {
    let instance = Instance::new(sorted)?;
    let Level { numer, denom, .. } =
        vectorised!(instructions, |proof| search(&instance, proof.zeros()))?;
    let common = gcd((denom - 2 * numer) as u64, denom as u64) as i64;
    Some(((denom - 2 * numer) / common, denom / common))
}

#[inline(always)]
fn search<S: Square>(instance: &Instance, zero: S) -> Option<Level> {
    let (mut level, mut is_attained) = (instance.first_guess(), false);
    let mut translates = Translates::empty();
    let (mut stack, mut depth) = ([zero; STACK], 1);
    stack[0] = zero.of(instance.whole_box());
    'levels: loop {
        if !translates.serves(&level) {
            translates.list(instance, &level)?;
        }
        // Lane k has the lonely window of runner k mod 4 on lap 0.
        let opens = zero.of(lanes(|k| level.halves[k % 4]));
        let closes = zero.of(lanes(|k| instance.periods[k % 4])).sub(opens);
        while depth > 0 {
            let mut rest = stack[depth - 1];
            let centre = centre(rest);
            let windows = [opens.add(centre), closes.add(centre)];
            let Some(begins) = translates.holding(windows) else {
                let incumbent = instance.close(&translates.links(instance, windows));
                // Only rounding can keep γ from falling.
                (level, is_attained) = (incumbent.is_below(&level).then_some(incumbent)?, true);
                continue 'levels;
            };
            depth -= 1;
            let limits = closes.add(begins).sub(opens.add(begins).picked(|k| k / 4));
            while let Some(k) = deepest_cut(rest, limits) {
                let (a, b, limit) = (k / 4, k % 4, limits.array()[k]);
                // The translate only touches a region that is a few ticks wide.
                if limit + rest.array()[4 * b + a] <= 0 {
                    return None;
                }
                *stack.get_mut(depth)? = cut(rest, b, a, -limit);
                (rest, depth) = (cut(rest, a, b, limit), depth + 1);
            }
        }
        return (is_attained && instance.rounding_hides_nothing(&level)).then_some(level);
    }
}

#[inline(always)]
fn transposed<S: Square>(region: S) -> S {
    region.picked(|k| k % 4 * 4 + k / 4)
}

/// The mean of the rows' and the columns' extreme points, rounded down. Lane k has runner k mod 4.
#[inline(always)]
fn centre<S: Square>(region: S) -> S {
    let skew = transposed(region).sub(region);
    let halves = skew.add(skew.picked(|k| k ^ 8));
    halves.add(halves.picked(|k| k ^ 4)).over_eight()
}

/// The facet past which the region reaches furthest, or about so, if it crosses any.
#[inline(always)]
fn deepest_cut<S: Square>(region: S, limits: S) -> Option<usize> {
    let excess = region.sub(limits.add(region.all(1)));
    let deepest = excess.and(region.all(!15)).add(region.of(lanes(|k| k as i32))).greatest();
    (deepest >= 0).then_some(deepest as usize % 16)
}

/// The part of the region with x_a − x_b ≤ limit.
#[inline(always)]
fn cut<S: Square>(region: S, a: usize, b: usize, limit: i32) -> S {
    let from_b = region.array().as_chunks::<4>().0[b % 4];
    let through = region.of(lanes(|k| from_b[k % 4])).add(region.all(limit));
    region.min(region.shuffled(region.all(a as i32)).add(through))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::covering::{Engine, Options};
    use crate::exact::frac;
    use crate::runners::Velocities;

    /// How many of them the shortcut settles. It must agree with the general engine on those.
    fn settled(vectors: impl Iterator<Item = [i64; 4]>) -> usize {
        let settles = |speeds: &[i64; 4]| {
            let v = Velocities::new(*speeds).unwrap();
            let sorted = v.small(i64::MAX).unwrap().try_into().unwrap();
            let found = mu_with(sorted, Instructions::Portable);
            for set in Instructions::available() {
                assert_eq!(mu_with(sorted, set), found, "{v} with {set:?}");
            }
            let Some((numer, denom)) = found else { return false };
            let general = v.mu_with(&Options::new().engine(Engine::Regions)).unwrap();
            assert_eq!((frac(numer, denom), gcd(numer as u64, denom as u64)), (general, 1), "{v}");
            true
        };
        vectors.filter(settles).count()
    }

    #[test]
    fn small_speeds_with_their_many_ties_agree_with_the_general_engine() {
        let all = itertools::iproduct!(1..15, 1..15, 1..15, 1..15).map(<[i64; 4]>::from);
        assert!(settled(all.filter(|v| v.is_sorted())) > 2000);
    }

    #[test]
    fn so_do_speeds_of_all_sizes_up_to_the_limits() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (sizes, least) in [([90; 4], 940), ([9, 40, 300, 2001], 500), ([260; 4], 650)] {
            assert!(settled((0..1000).map(|_| sizes.map(|size| rng.i64(1..size)))) > least);
        }
        for unsuited in [[1, 2, 3, i64::MAX], [2, 4, 6, 10], [2, 1, 3, 4], [-1, 2, 3, 4]] {
            assert_eq!(mu(unsuited), None);
        }
    }
}
