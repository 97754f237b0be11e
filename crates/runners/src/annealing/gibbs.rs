//! The Gibbs sampler: a starting point for one runner, drawn from the Boltzmann distribution.
//!
//! The gain of a starting point is the lonely time that the runner's arcs would cover. Fold the
//! lonely intervals onto one lap of the runner, and the gain is the mass in a window of width 2γ.
//! Only the ends of the intervals are entered in a histogram. Its running sums are the density, and
//! theirs the mass, so one pass gives the gain of every starting point.

#![allow(
    clippy::cast_possible_truncation,
    clippy::disallowed_methods,
    reason = "only `polish.rs` makes a start exact"
)]

use std::sync::LazyLock;

use covrad_simd::kernels::running_sums;
use covrad_simd::lanes;
use fastrand::Rng;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x8, i32x16};

use super::intervals::{BATCH, Batch, Intervals};

/// The place of an interval's end within its bin has this many bits.
const PLACE_BITS: u32 = 6;
/// An arc spans at least this many bins. Half as many cost accuracy even in a hot run.
const ARC_BINS: f32 = 16.0;
/// A draw misses the best start by up to half a bin, which shakes the configuration as heat does. So a bin
/// stands for at most this many times the temperature, as far as there is room.
const SHAKE: f32 = 30.0;
/// Few runners have long arcs. A lap keeps this many bins, so that the window fits γ closely.
const LAP_BINS: f32 = 160.0;
/// More than a lap and an arc have at the least γ, which is about 1/400.
const MOST_BINS: usize = 4096;
/// A draw takes a lap's worth of noise from a random place among this many numbers.
const NOISE: usize = 2 * MOST_BINS;

/// The largest gain after Gumbel noise is a draw from the Boltzmann distribution.
static GUMBEL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let quantile = |k: usize| -(-((k as f64 + 0.5) / NOISE as f64).ln()).ln() as f32;
    let mut noise: Vec<f32> = (0..NOISE).map(quantile).collect();
    Rng::with_seed(0).shuffle(&mut noise);
    noise
});

#[repr(align(64))]
struct Bins([i32; MOST_BINS]);

pub(crate) struct Sampler {
    /// The bins of a lap, and of an arc.
    lap: usize,
    arc: usize,
    temperature: f32,
    histogram: Box<Bins>,
    masses: Box<Bins>,
    noise: &'static [f32],
}

/// A starting point, and its gain after noise. Gains of different speeds can be compared.
pub(crate) struct Draw {
    pub(crate) start: f32,
    pub(crate) gain: f32,
}

impl Sampler {
    pub(crate) fn new(runners: usize, gap: f32, temperature: f32) -> Self {
        let width = 2.0 * gap;
        let room = (MOST_BINS - BATCH) as f32 * width / (1.0 + width);
        // More than two bins for each runner cost time, and gain nothing that the polish would not.
        let fine = (width / (SHAKE * temperature)).min(room).min(2.0 * runners as f32).floor();
        let arc = ARC_BINS.max((LAP_BINS * width).round()).max(fine);
        let (lap, arc) = ((arc / width).round() as usize, arc as usize);
        let [histogram, masses] = [(); 2].map(|()| Box::new(Bins([0; MOST_BINS])));
        Self { lap, arc, temperature, histogram, masses, noise: &GUMBEL }
    }

    #[inline(always)]
    pub(crate) fn draw(
        &mut self,
        lonely: &Intervals,
        speed: u32,
        rng: &mut Rng,
        simd: impl Simd,
    ) -> Draw {
        // The bins begin at a random phase, so that every starting point can be drawn.
        let (lap, arc, origin) = (self.lap, self.arc, rng.u32(..));
        let mass = self.fold(lonely, speed, origin);
        // A window may run past the end of the lap.
        self.histogram.0.copy_within(..arc, lap);
        let used = (lap + arc).next_multiple_of(BATCH);
        self.integrate(used, simd);

        // The time that a unit of mass stands for.
        let unit = 1.0 / ((lap << PLACE_BITS) as f32 * speed as f32);
        let (heat, whole) = (self.temperature / unit, lap.next_multiple_of(BATCH));
        let noise = self.noise[rng.usize(..NOISE - whole)..].as_chunks::<BATCH>().0;
        let before = self.masses.0[..whole].as_chunks::<BATCH>().0;
        let after = self.masses.0[arc..].as_chunks::<BATCH>().0;
        let (mut best, mut places) = (f32x16::splat(simd, f32::MIN), i32x16::splat(simd, 0));
        let mut bins = i32x16::simd_from(simd, lanes::<_, BATCH>(|k| k as i32));
        for ((before, after), noise) in before.iter().zip(after).zip(noise) {
            let masses = i32x16::simd_from(simd, *after) - i32x16::simd_from(simd, *before);
            let gains = masses.to_float::<f32x16<_>>() + f32x16::simd_from(simd, *noise) * heat;
            let is_better = gains.simd_gt(best) & bins.simd_lt(lap as i32);
            (best, places) = (is_better.select(gains, best), is_better.select(bins, places));
            bins += BATCH as i32;
        }
        let top = best.reduce_max();
        let lane = best.simd_ge(top).to_bitmask().trailing_zeros() as usize % BATCH;

        // The window begins where this bin ends, and the runner is at the spectator in its middle.
        let middle = (places[lane] as f32 + 1.0 + 0.5 * arc as f32) / lap as f32;
        let start = origin as f32 / 4_294_967_296.0 - middle;
        // The ends fix the density only up to a constant. So a gain is measured from the mean,
        // which is the same for every speed.
        let mean = mass as f32 * arc as f32 / lap as f32;
        Draw { start: start - start.floor(), gain: (top - mean) * unit }
    }

    /// From the first bins of the histogram, the mass up to the end of each. It leaves them empty.
    ///
    /// The lower half of a bin is how many intervals begin there less how many end. The upper half
    /// is the like sum of their places within the bin.
    #[inline(always)]
    fn integrate(&mut self, used: usize, simd: impl Simd) {
        let (mut density, mut mass) = (i32x8::splat(simd, 0), i32x8::splat(simd, 0));
        let bins = self.histogram.0[..used].as_chunks_mut::<8>().0;
        for (bins, out) in bins.iter_mut().zip(self.masses.0.as_chunks_mut::<8>().0) {
            let bins = i32x8::simd_from(simd, std::mem::take(bins));
            let counts = (bins << 16) >> 16;
            let densities = running_sums(counts);
            let masses =
                running_sums(((densities + density) << PLACE_BITS) - ((bins - counts) >> 16));
            *out = *(masses + mass);
            density += densities[7];
            mass += masses[7];
        }
    }

    /// Enters the ends of the intervals in the histogram, and returns the mass of the whole lap.
    #[inline(always)]
    fn fold(&mut self, lonely: &Intervals, speed: u32, origin: u32) -> i32 {
        let (lap, histogram) = (self.lap as u32, &mut self.histogram.0);
        let (mut mass, mut left) = ([0_i32; BATCH], lonely.count());
        for (begins, ends) in lonely.batches() {
            // Between 1 and 2, the mantissa of a float is a fixed-point number.
            let position = |time: f32| {
                let phase = ((time + 1.0).to_bits() << 9).wrapping_mul(speed).wrapping_add(origin);
                (((phase >> 13) * lap) >> (19 - PLACE_BITS)) as i32
            };
            let (from, to): (Batch<i32>, Batch<i32>) =
                (lanes(|k| position(begins[k])), lanes(|k| position(ends[k])));
            mass = lanes(|k| mass[k].wrapping_add(to[k] - from[k]));
            let entry = |position: i32| 1 + ((position & ((1 << PLACE_BITS) - 1)) << 16);
            let bins: [Batch<i32>; 2] =
                [lanes(|k| from[k] >> PLACE_BITS), lanes(|k| to[k] >> PLACE_BITS)];
            let entries: [Batch<i32>; 2] = [lanes(|k| entry(from[k])), lanes(|k| -entry(to[k]))];
            for k in 0..left.min(BATCH) {
                for end in 0..2 {
                    let bin = &mut histogram[bins[end][k] as usize % MOST_BINS];
                    *bin = bin.wrapping_add(entries[end][k]);
                }
            }
            left = left.saturating_sub(BATCH);
        }
        mass.iter().fold(0, |sum, &part| sum.wrapping_add(part))
    }
}
