//! The regions engine for four small speeds, when only μ is wanted.
//!
//! It works in fixed point, with one unit for every γ. So a region is sixteen 32-bit integers, and is
//! never rescaled. Periods are whole numbers of units,
//! and only the arcs are rounded. `docs/engines.md` proves that the value is exact all the same.
//! Whatever is out of the ordinary gives `None`, and is left to the general engine.

mod dbm;
mod instance;
mod translates;

use covrad_exact::gcd;
use covrad_simd::{Instructions, vectorised};
use dbm::{Facets, centre, picked, square};
use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use instance::{Instance, Level};
use translates::Translates;

use super::subtraction::subtract;

/// Room for nearly every tree, in a size that allocators keep at hand.
const STACK: usize = 15;

/// μ(Z_v) in lowest terms, if the speeds are in normal form and suit this shortcut.
pub(crate) fn mu(sorted: [i64; 4]) -> Option<(i64, i64)> {
    mu_with(sorted, Instructions::chosen())
}

fn mu_with(sorted: [i64; 4], instructions: Instructions) -> Option<(i64, i64)> {
    let instance = Instance::new(sorted)?;
    let Level { numer, denom, .. } =
        vectorised!(instructions, |simd| search(&instance, simd, |_, _, _| ()))?;
    let common = gcd((denom - 2 * numer) as u64, denom as u64) as i64;
    Some(((denom - 2 * numer) / common, denom / common))
}

/// `watch` sees each step: the region, where the translate's laps begin, and the pieces left.
#[inline(always)]
fn search<S: Simd>(
    instance: &Instance,
    simd: S,
    mut watch: impl FnMut(i32x16<S>, i32x16<S>, &[i32x16<S>]),
) -> Option<Level> {
    let (mut level, mut is_attained) = (instance.first_guess(), false);
    let mut translates = Translates::empty();
    let mut stack = Vec::with_capacity(STACK);
    stack.push(i32x16::simd_from(simd, instance.whole_box()));
    'levels: loop {
        if !translates.serves(&level) {
            translates.list(instance, &level)?;
        }
        // Lane k has the lonely window of runner k mod 4 on lap 0.
        let opens = square(simd, |k| level.halves[k % 4]);
        let closes = square(simd, |k| instance.periods[k % 4]) - opens;
        while let Some(&region) = stack.last() {
            let (centre, place) = (centre(region), stack.len() - 1);
            let windows = [opens + centre, closes + centre];
            let Some(begins) = translates.holding(windows) else {
                let incumbent = instance.close(&translates.links(instance, windows));
                // Only rounding can keep γ from falling.
                (level, is_attained) = (incumbent.is_below(&level).then_some(incumbent)?, true);
                continue 'levels;
            };
            let limits = closes + begins - picked(opens + begins, |k| k / 4);
            // Else the translate only touches a region that is a few units wide.
            subtract(&mut stack, Facets(limits)).then_some(())?;
            watch(region, begins, &stack[place..]);
        }
        return (is_attained && instance.rounding_hides_nothing(&level)).then_some(level);
    }
}

#[cfg(test)]
mod tests {
    use covrad_covering::{Engine, Options};
    use covrad_exact::frac;

    use super::*;
    use crate::Velocities;
    use crate::subtraction::tests::{Bounds, is_covered};

    /// How many of them the shortcut settles. It must agree with the general engine on those.
    fn settled(vectors: impl Iterator<Item = [i64; 4]>) -> usize {
        let sets = Instructions::to_test();
        let settles = |speeds: &[i64; 4]| {
            let v = Velocities::new(*speeds).unwrap();
            let sorted = v.small(i64::MAX).unwrap().try_into().unwrap();
            let found = mu_with(sorted, Instructions::Baseline);
            for &set in &sets {
                assert_eq!(mu_with(sorted, set), found, "{v} with {set:?}");
            }
            let Some((numer, denom)) = found else { return false };
            let general = v.mu_with(&Options::new().engine(Engine::Regions)).unwrap();
            assert_eq!((frac(numer, denom), gcd(numer as u64, denom as u64)), (general, 1), "{v}");
            true
        };
        vectors.filter(settles).count()
    }

    /// The premise of the proof in `docs/engines.md`: with the arcs of the last γ rounded down, true
    /// translates cover the box.
    #[test]
    fn every_step_is_right_in_exact_arithmetic() {
        let (mut rng, mut settled) = (fastrand::Rng::with_seed(5), 0);
        for size in [8, 90, 200].repeat(100) {
            let v = Velocities::new([(); 4].map(|()| rng.i64(1..size))).unwrap();
            let instance = Instance::new(v.small(i64::MAX).unwrap().try_into().unwrap()).unwrap();
            let (w, mut steps) = (instance.periods.map(i128::from), Vec::new());
            let wide = |set: &[i32; 16]| -> Bounds {
                set.chunks(4).map(|row| row.iter().map(|&x| x.into()).collect()).collect()
            };
            let last = search(&instance, covrad_simd::baseline(), |region, begins, pieces| {
                let pieces: Vec<_> = pieces.iter().map(|piece| wide(piece)).collect();
                steps.push((wide(&region), wide(&begins).remove(0), pieces));
            });
            let Some(Level { numer, denom, .. }) = last else { continue };
            let (half, mut open) =
                (w.map(|w| w * i128::from(numer) / i128::from(denom)), Vec::new());
            open.push(wide(&instance.whole_box()));
            for (region, begins, pieces) in steps {
                assert_eq!(open.pop().as_ref(), Some(&region), "{v}");
                let is_lap = |k: i128| (0..4).all(|j| (begins[j] + k * w[0]) % w[j] == 0);
                assert!((0..instance.speeds[0].into()).any(is_lap), "{v}");
                let limit = |a: usize, b: usize| begins[b] + w[b] - half[b] - begins[a] - half[a];
                let translate = (0..4).map(|a| (0..4).map(|b| limit(a, b)).collect()).collect();
                assert!(is_covered(region, &[&pieces[..], &[translate]].concat()), "{v}");
                open.extend(pieces);
            }
            assert!(open.is_empty(), "{v}");
            settled += 1;
        }
        assert!(settled > 250);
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
