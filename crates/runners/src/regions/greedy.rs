//! The primal heuristic: a greedy chain of arcs, for a point that seems to lie in no translate.
//!
//! Floats pick the arcs, for all of them at once. The chain's γ is then computed exactly, and is
//! true whatever was picked.

use covrad_exact::hint::ROUNDER;
use covrad_exact::{Word, hint, narrow, wrapped};
use covrad_simd::{Instructions, lanes, row_by_row, vectorised};

use super::chain::{close, close_four, no_link};
use super::instance::{Incumbent, Instance};

/// An arc's index takes the low bits of a key, and the time of its end the rest. Twelve bits allow
/// 4,096 arcs and leave 20 for the time, which still tells their ends apart.
const INDEX_BITS: u32 = 12;
/// Far past any lap of so few arcs.
const MAX_LAP: i32 = 1 << 20;
/// Arrays are padded to whole passes of the vectorised loops: 16 floats fill the widest register.
const PADDING: usize = 16;

/// Floats from 8 to 16 order as their bits do, so times are moved there. They run from just below 0
/// to about 2, which leaves room on both sides.
const KEY_ORIGIN: f32 = 10.0;

#[inline(always)]
#[allow(clippy::disallowed_methods, reason = "a key only picks an arc, and any arcs make a chain")]
fn bits(x: f32) -> u32 {
    x.to_bits()
}

/// The top 20 of the float's 23 bits of mantissa. Its exponent, the same for all, is shifted out.
#[inline(always)]
fn key(time: f32) -> u32 {
    (bits(time) >> 3) << INDEX_BITS
}

pub(super) struct Greedy<const N: usize> {
    periods: [i64; N],
    no_link: i64,
    /// For each runner, the index of its first arc.
    first: [usize; N],
    /// For each arc: its runner, its end, and the key of the arc that reaches furthest from there.
    owners: Vec<u8>,
    ends: Vec<[f32; PADDING]>,
    keys: Vec<[u32; PADDING]>,
}

impl<const N: usize> Greedy<N> {
    /// `None` if the speeds are too large for this shortcut.
    pub(super) fn new(instance: &Instance) -> Option<Self> {
        // One period of arcs, and one arc over at each end.
        let count: usize = instance.speeds.iter().map(|&v| narrow::<usize, _>(v + 2)).sum();
        if count > 1 << INDEX_BITS || instance.ratio_bits > 63 {
            return None;
        }
        let (mut first, mut owners) = ([0; N], Vec::with_capacity(count));
        for (runner, &v) in (0..).zip(&instance.speeds) {
            first[usize::from(runner)] = owners.len();
            owners.resize(owners.len() + narrow::<usize, _>(v + 2), runner);
        }
        let chunks = count.div_ceil(PADDING);
        Some(Self {
            periods: lanes(|j| instance.periods.get(j).map_or(0, i64::narrowed)),
            no_link: no_link(instance),
            first,
            owners,
            ends: vec![[0.0; PADDING]; chunks + 1],
            keys: vec![[0; PADDING]; chunks],
        })
    }

    /// Fills in the keys, and returns the lap of each runner's first arc.
    #[inline(always)]
    fn find_successors(&mut self, instance: &Instance, x: &[f32; N], gap: f32) -> [f32; N] {
        let d = if N == 4 { 4 } else { instance.speeds.len().min(N) };
        // Time counts from the end of runner 0's arc 0. Each runner's first arc ends by then.
        let origin = x[0] + gap / instance.speeds[0] as f32;
        let (mut first_lap, mut first_end) = ([0.0; N], [0.0; N]);
        for j in 0..d {
            let (v, period) = (instance.speeds[j] as f32, 1.0 / instance.speeds[j] as f32);
            let lap = if j == 0 { 0.0 } else { ((origin - x[j]) * v - gap).floor() };
            (first_lap[j], first_end[j]) = (lap, x[j] + (lap + gap) * period - origin);
            // Whole chunks overrun into the next runner's arcs, which are written afterwards.
            let ends = &mut self.ends.as_flattened_mut()[self.first[j]..];
            let chunks = ends
                .as_chunks_mut::<PADDING>()
                .0
                .iter_mut()
                .take(narrow::<usize, _>(instance.speeds[j] + 2).div_ceil(PADDING));
            for (chunk, start) in chunks.zip((0..).step_by(PADDING)) {
                *chunk = lanes(|k| first_end[j] + (start + wrapped::<i32, _>(k)) as f32 * period);
                row_by_row();
            }
        }
        self.keys.fill([0; PADDING]);
        for j in 0..d {
            let (v, period) = (instance.speeds[j] as f32, 1.0 / instance.speeds[j] as f32);
            let (shift, first) =
                (2.0 * gap - 0.5 - first_end[j] * v, narrow::<u32, _>(self.first[j]));
            for (keys, ends) in self.keys.iter_mut().zip(&self.ends) {
                *keys = lanes(|k| {
                    let lap = ends[k] * v + shift + ROUNDER;
                    let end = (lap - ROUNDER) * period + (first_end[j] + KEY_ORIGIN);
                    let index = bits(lap).wrapping_add(first) & ((1 << INDEX_BITS) - 1);
                    keys[k].max(key(end) | index)
                });
                row_by_row();
            }
        }

        first_lap
    }

    /// The incumbent of the greedy chain at the offsets `x`, if that chain closes.
    pub(super) fn propose(
        &mut self,
        set: Instructions,
        instance: &Instance,
        x: &[f32; N],
        gap: f32,
    ) -> Option<Incumbent> {
        let first_lap = vectorised!(set, |_simd| self.find_successors(instance, x, gap));
        // The periods are below 2²⁸, since `ratio_bits` is at most 63. So no product overflows.
        let first_lap = hint::checked(first_lap, &[[-MAX_LAP; N], [MAX_LAP; N]])?;
        let first_lap: [i64; N] = lanes(|j| i64::from(first_lap[j]) - self.first[j] as i64);
        let (keys, owners) = (&self.keys.as_flattened()[..self.owners.len()], &self.owners[..]);
        let closing = key(KEY_ORIGIN + 1.0 - 2.0 * gap / instance.speeds[0] as f32);
        let mut links = [[self.no_link; N]; N];
        let (mut index, mut reached, mut runner, mut centre) = (0, key(KEY_ORIGIN), 0, 0);
        // `close` has room only for links between arcs near the box.
        let (is_near, mut is_within) = (|link: i64| link.abs() < self.no_link / 2, true);
        while reached <= closing {
            if keys[index] <= reached {
                return None;
            }
            reached = keys[index];
            index = (reached & ((1 << INDEX_BITS) - 1)) as usize;
            let next = usize::from(*owners.get(index)?) % N;
            let next_centre = (first_lap[next] + index as i64) * self.periods[next];
            is_within &= is_near(centre - next_centre);
            links[next][runner] = links[next][runner].min(centre - next_centre);
            (runner, centre) = (next, next_centre);
        }
        let last = centre - instance.speeds[0] * self.periods[0];
        (is_within && is_near(last)).then_some(())?;
        links[0][runner] = links[0][runner].min(last);
        Some(match N {
            4 => close_four(lanes(|j| self.periods[j]), lanes(|b| lanes(|a| links[b][a]))),
            _ => close(instance, |b, a| links[b][a], &covrad_budget::Budget::UNLIMITED).ok()?,
        })
    }
}
