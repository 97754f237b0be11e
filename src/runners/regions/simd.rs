//! The scan for lonely moments, for each instruction set.

#[cfg(target_arch = "x86_64")]
use std::{any::Any, arch::x86_64::*, mem::transmute};

#[cfg(target_arch = "x86_64")]
use super::floats::x86::{X4, X8, X16};
use super::floats::{Floats, Pair};
#[cfg(target_arch = "x86_64")]
use crate::cpu::{Avx2, Avx512};
use crate::cpu::{Instructions, Plain, lanes, row_by_row, vectorised};
use crate::exact::Word;

/// Arc ends are scanned this many at a time: one register of AVX-512, or two of AVX2.
pub(super) const CHUNK: usize = 16;

/// Moments k/vᵢ, as fractions of 2³², with their runners i.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct ArcEnds {
    pub(super) times: [u32; CHUNK],
    pub(super) owners: [u32; CHUNK],
    /// One bit for each entry that is in use.
    pub(super) used: u32,
}

/// An instruction set: its registers, and its way to scan.
pub(super) trait Scan: Copy {
    type F4: Floats;
    type F8: Floats;
    type F16: Floats;

    /// A row of zeros in each width. Every other row takes its proof from these.
    fn zeros(self) -> (Self::F4, Self::F8, Self::F16);

    /// A bit for each negative entry.
    #[inline(always)]
    fn signs<W: Word, const N: usize>(self, row: &[W; N]) -> u64 {
        (0..N).fold(0, |bits, j| bits | u64::from(row[j] < W::of(0)) << j)
    }

    /// Shifts each moment by its runner's `opening`, and adds to `found` those times at which
    /// `speeds[j]·time − phase[j] ≤ window` for all the d runners.
    #[inline(always)]
    fn lonely_ends<const N: usize>(
        self,
        ends: &ArcEnds,
        probe: &Probe<N>,
        d: usize,
        found: &mut Moments,
    ) {
        let times: [u32; CHUNK] =
            lanes(|k| ends.times[k].wrapping_add(probe.opening[ends.owners[k] as usize % N]));
        let mut latest = [0; CHUNK];
        for j in 0..d {
            latest = lanes(|k| {
                times[k].wrapping_mul(probe.speeds[j]).wrapping_sub(probe.phase[j]).max(latest[k])
            });
            row_by_row();
        }
        found.add(
            &times,
            (0..CHUNK).fold(0, |bits, k| bits | u32::from(latest[k] <= probe.window) << k)
                & ends.used,
        );
    }
}

/// A point at which to look for lonely moments, in fractions of 2³².
pub(super) struct Probe<const N: usize> {
    pub(super) opening: [u32; N],
    pub(super) speeds: [u32; N],
    pub(super) phase: [u32; N],
    pub(super) window: u32,
}

/// The first lonely moments that a scan finds.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    times: [u32; Self::MOST + CHUNK],
    pub(super) count: usize,
}

impl Moments {
    /// The branching rule scores each moment, so this bounds the cost of a node. Any one of them would do.
    const MOST: usize = 32;
    pub(super) const NONE: Self = Self { times: [0; Self::MOST + CHUNK], count: 0 };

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
    fn add(&mut self, times: &[u32; CHUNK], mut bits: u32) {
        while bits != 0 {
            self.times[self.count] = times[bits.trailing_zeros() as usize % CHUNK];
            self.count = (self.count + 1).min(Self::MOST);
            bits &= bits - 1;
        }
    }
}

impl Scan for Plain {
    type F4 = [f32; 4];
    type F8 = Pair<Self::F4>;
    type F16 = Pair<Self::F8>;

    #[inline(always)]
    fn zeros(self) -> (Self::F4, Self::F8, Self::F16) {
        (Floats::splat((), 0.0), Floats::splat((), 0.0), Floats::splat((), 0.0))
    }
}

#[cfg(target_arch = "x86_64")]
impl Scan for Avx2 {
    type F4 = X4;
    type F8 = X8;
    type F16 = Pair<X8>;

    #[inline(always)]
    fn zeros(self) -> (X4, X8, Pair<X8>) {
        (X4::splat(self, 0.0), X8::splat(self, 0.0), Pair::splat(self, 0.0))
    }

    #[inline(always)]
    fn lonely_ends<const N: usize>(
        self,
        ends: &ArcEnds,
        probe: &Probe<N>,
        d: usize,
        found: &mut Moments,
    ) {
        if N > CHUNK {
            return Plain.lonely_ends(ends, probe, d, found);
        }
        // SAFETY: `self` proves the instructions present, and 16 × u32 is two registers.
        unsafe {
            let load = transmute::<[u32; CHUNK], [__m256i; 2]>;
            let (opening, owners) = (load(probe.padded_opening()), load(ends.owners));
            let (mut times, mut lonely) = (load(ends.times), 0);
            for half in 0..2 {
                let mut shifts = _mm256_permutevar8x32_epi32(opening[0], owners[half]);
                if N > 8 {
                    let high = _mm256_permutevar8x32_epi32(opening[1], owners[half]);
                    shifts = _mm256_blendv_epi8(
                        shifts,
                        high,
                        _mm256_cmpgt_epi32(owners[half], _mm256_set1_epi32(7)),
                    );
                }
                times[half] = _mm256_add_epi32(times[half], shifts);
                let window = _mm256_set1_epi32(probe.window as i32);
                let mut latest = window;
                for j in 0..d {
                    let position =
                        _mm256_mullo_epi32(times[half], _mm256_set1_epi32(probe.speeds[j] as i32));
                    latest = _mm256_max_epu32(
                        latest,
                        _mm256_sub_epi32(position, _mm256_set1_epi32(probe.phase[j] as i32)),
                    );
                }
                lonely |=
                    _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(latest, window)))
                        << (8 * half);
            }
            found.add(&transmute::<[__m256i; 2], [u32; CHUNK]>(times), lonely as u32 & ends.used);
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Scan for Avx512 {
    type F4 = X4;
    type F8 = X8;
    type F16 = X16;

    #[inline(always)]
    fn zeros(self) -> (X4, X8, X16) {
        (X4::splat(self.avx2(), 0.0), X8::splat(self.avx2(), 0.0), X16::splat(self, 0.0))
    }

    #[inline(always)]
    fn signs<W: Word, const N: usize>(self, row: &[W; N]) -> u64 {
        let row: &dyn Any = row;
        // SAFETY: `self` proves the instructions present, and each array is one register.
        unsafe {
            if let Some(row) = row.downcast_ref::<[i32; 16]>() {
                return _mm512_movepi32_mask(transmute::<[i32; 16], __m512i>(*row)).into();
            }
            if let Some(row) = row.downcast_ref::<[i64; 4]>() {
                return _mm256_movepi64_mask(transmute::<[i64; 4], __m256i>(*row)).into();
            }
        }
        Plain.signs::<W, N>(row.downcast_ref().expect("the type that came in"))
    }

    #[inline(always)]
    fn lonely_ends<const N: usize>(
        self,
        ends: &ArcEnds,
        probe: &Probe<N>,
        d: usize,
        found: &mut Moments,
    ) {
        if N > CHUNK {
            return Plain.lonely_ends(ends, probe, d, found);
        }
        // SAFETY: `self` proves the instructions present, and 16 × u32 is one register.
        unsafe {
            let load = transmute::<[u32; CHUNK], __m512i>;
            let shifts = _mm512_permutexvar_epi32(load(ends.owners), load(probe.padded_opening()));
            let times = _mm512_add_epi32(load(ends.times), shifts);
            let mut latest = _mm512_setzero_si512();
            for j in 0..d {
                let position = _mm512_mullo_epi32(times, _mm512_set1_epi32(probe.speeds[j] as i32));
                latest = _mm512_max_epu32(
                    latest,
                    _mm512_sub_epi32(position, _mm512_set1_epi32(probe.phase[j] as i32)),
                );
            }
            let lonely = _mm512_mask_cmple_epu32_mask(
                ends.used as u16,
                latest,
                _mm512_set1_epi32(probe.window as i32),
            );
            let packed = transmute::<__m512i, [u32; CHUNK]>(_mm512_mask_compress_epi32(
                times, lonely, times,
            ));
            found.times[found.count..][..CHUNK].copy_from_slice(&packed);
            found.count = (found.count + lonely.count_ones() as usize).min(Moments::MOST);
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl<const N: usize> Probe<N> {
    #[inline(always)]
    fn padded_opening(&self) -> [u32; CHUNK] {
        let mut padded = [0; CHUNK];
        padded[..N].copy_from_slice(&self.opening);
        padded
    }
}

impl Instructions {
    /// Runs the job, compiled for this instruction set.
    #[inline]
    pub(super) fn run<J: SimdJob>(self, job: J) -> J::Output {
        vectorised!(self, |scan| with_lanes(job, scan))
    }
}

/// Work to compile once for each instruction set. `run` must be `#[inline(always)]`.
pub(super) trait SimdJob {
    type Output;
    const LANES: usize;
    fn run<S: Scan, F: Floats>(self, scan: S, proof: F::Proof) -> Self::Output;
}

#[inline(always)]
fn with_lanes<J: SimdJob, S: Scan>(job: J, scan: S) -> J::Output {
    let (four, eight, sixteen) = scan.zeros();
    match J::LANES {
        4 => job.run::<S, S::F4>(scan, four.proof()),
        8 => job.run::<S, S::F8>(scan, eight.proof()),
        16 => job.run::<S, S::F16>(scan, sixteen.proof()),
        _ => job.run::<S, Pair<S::F16>>(scan, sixteen.proof()),
    }
}
