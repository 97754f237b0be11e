//! The scan among the ends of arcs for moments at which all runners are lonely.
//!
//! Times and places on the track are fractions of 2³², and wrap.

use covrad_exact::wrapped;
use covrad_simd::kernels::{pack, permuted};
use covrad_simd::lanes;
use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};
use itertools::iproduct;

/// Arc ends are scanned this many at a time.
pub(super) const CHUNK: usize = 16;

/// Moments k/vᵢ, with their runners i.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct ArcEnds {
    pub(super) times: [u32; CHUNK],
    pub(super) owners: [i32; CHUNK],
    /// One bit for each entry that is in use.
    pub(super) used: u64,
}

/// A point at which to look for lonely moments.
pub(super) struct Probe<const N: usize> {
    pub(super) opening: [u32; N],
    pub(super) speeds: [u32; N],
    pub(super) phase: [u32; N],
    pub(super) window: u32,
}

impl<const N: usize> Probe<N> {
    /// Shifts each moment by its runner's `opening`, and keeps those times at which
    /// `speeds[j]·time − phase[j] ≤ window` for all the d runners. It stops once it has enough.
    #[inline(always)]
    pub(super) fn scan<S: Simd>(&self, simd: S, ends: &[ArcEnds], d: usize, found: &mut Moments) {
        let openings: [u32; CHUNK] = lanes(|k| self.opening[k % N]);
        let openings = u32x16::simd_from(simd, openings).cast_signed();
        found.count = 0;
        for ArcEnds { times, owners, used } in ends {
            if found.count == Moments::MOST {
                break;
            }
            found.scanned += 1;
            let shifts = if const { N <= CHUNK } {
                permuted(openings, i32x16::simd_from(simd, *owners)).cast_unsigned()
            } else {
                u32x16::simd_from(simd, lanes::<_, CHUNK>(|k| self.opening[owners[k] as usize % N]))
            };
            let (times, window) =
                (shifts + u32x16::simd_from(simd, *times), u32x16::splat(simd, self.window));
            let mut latest = window;
            for j in 0..d {
                latest = latest.max(times * self.speeds[j] - self.phase[j]);
            }
            found.add(times, latest.simd_eq(window).to_bitmask() & used);
        }
    }
}

impl<const N: usize> Probe<N> {
    /// The same for ends that leave out one very fast runner. Of that runner's, it tries a few in each
    /// window that the others leave.
    #[inline(always)]
    pub(super) fn scan_beside<S: Simd>(
        &self,
        simd: S,
        ends: &[ArcEnds],
        d: usize,
        fast: usize,
        found: &mut Moments,
    ) {
        let mut others = Self { ..*self };
        (others.speeds[fast], others.phase[fast]) = (0, 0);
        others.scan(simd, ends, d, found);
        self.fill_windows(d, fast, found);
    }

    fn fill_windows(&self, d: usize, fast: usize, found: &mut Moments) {
        let (windows, v) = (*found, u64::from(self.speeds[fast]));
        let place =
            |time: u32, j: usize| time.wrapping_mul(self.speeds[j]).wrapping_sub(self.phase[j]);
        found.count = 0;
        // The middle of each window comes first.
        for (quarter, &opens) in iproduct!([2, 0, 4, 1, 3], windows.times()) {
            let room = |j: usize| self.window.saturating_sub(place(opens, j)) / self.speeds[j];
            let length = (0..d).filter(|&j| j != fast).map(room).min().unwrap_or(0);
            let since =
                u64::from(opens.wrapping_sub(self.opening[fast])) + u64::from(length) * quarter / 4;
            // The last end of an arc before that moment, or the window's own opening.
            let end = self.opening[fast].wrapping_add(wrapped((((since * v) >> 32) << 32) / v));
            let time = if end.wrapping_sub(opens) <= length { end } else { opens };
            if found.count < Moments::MOST
                && (0..d).all(|j| place(time, j) <= self.window)
                && !found.times().contains(&time)
            {
                (found.times[found.count], found.count) = (time, found.count + 1);
            }
        }
    }
}

/// The first lonely moments that a scan finds.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    times: [u32; Self::MOST + CHUNK],
    pub(super) count: usize,
    /// The chunks of ends that all scans so far have looked at.
    pub(super) scanned: u64,
}

impl Moments {
    /// Each moment gets a score, so this bounds the cost of a node. Any one of them would do.
    const MOST: usize = 32;
    pub(super) const NONE: Self = Self { times: [0; Self::MOST + CHUNK], count: 0, scanned: 0 };

    #[inline(always)]
    pub(super) fn times(&self) -> &[u32] {
        &self.times[..self.count]
    }

    /// The moments in chunks, the last of which ends in stale ones.
    #[inline(always)]
    pub(super) fn chunks(&self) -> &[[u32; CHUNK]] {
        &self.times.as_chunks().0[..self.count.div_ceil(CHUNK)]
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, times: u32x16<S>, mut bits: u64) {
        // Lonely moments are few, so packing pays only where it is one instruction.
        if S::u32s::LEN == CHUNK {
            let room = self.times[self.count..].first_chunk_mut().expect("room for a chunk");
            let added = pack(times, SimdMask::from_bitmask(times.simd, bits), room);
            self.count = (self.count + added).min(Self::MOST);
            return;
        }
        while bits != 0 {
            self.times[self.count] = times[bits.trailing_zeros() as usize % CHUNK];
            self.count = (self.count + 1).min(Self::MOST);
            bits &= bits - 1;
        }
    }
}
