//! Annealing of starting points, on a grid. It only proposes; `search` recomputes exactly.
//!
//! The energy is the weight of the moments at which no runner is within γ of the spectator. A move
//! lifts one runner off the track, and puts it back at a phase drawn from the Boltzmann
//! distribution. Moments that stay lonely gain weight, which drives the search out of local minima.

use fastrand::Rng;

/// Positions on the track are multiples of 2⁻³².
const TURN: f64 = 4_294_967_296.0;

pub(super) struct Annealer {
    speeds: Vec<u32>,
    pub(super) starts: Vec<u32>,
    /// γ.
    radius: u32,
    /// For each moment of the grid: how many runners are near the spectator, and its weight.
    near: Vec<u8>,
    weights: Vec<f32>,
    /// For each phase of one runner, the weight of the lonely moments at which it would pass.
    bins: Vec<f32>,
    gains: Vec<f32>,
    sweeps: u64,
    rng: Rng,
}

impl Annealer {
    pub(super) fn new(speeds: &[i64], seed: u64) -> Self {
        let (d, fastest) = (speeds.len(), speeds.iter().copied().max().unwrap_or(1) as usize);
        let mut rng = Rng::with_seed(seed);
        // The shortest arc spans about ten moments, and a few runners need a finer grid.
        let moments = (4 * fastest * (d + 1).max(24)).next_power_of_two();
        let phases = (16 * (d + 1)).max(256).next_power_of_two();
        Self {
            speeds: speeds.iter().map(|&v| v as u32).collect(),
            starts: (0..d).map(|_| rng.u32(..)).collect(),
            radius: 0,
            near: vec![0; moments],
            weights: vec![1.0; moments],
            bins: vec![0.0; phases],
            gains: vec![0.0; phases],
            sweeps: 0,
            rng,
        }
    }

    /// Aims at covering all time with arcs of this γ.
    pub(super) fn aim(&mut self, gap: f64) {
        self.radius = (gap.min(0.499) * TURN) as u32;
        self.near.fill(0);
        (0..self.speeds.len()).for_each(|j| self.mark(j, 1));
    }

    /// Adds `change` to the count of each moment at which runner j is near.
    fn mark(&mut self, j: usize, change: u8) {
        let moments = self.near.len();
        let per_lap = moments as f64 / f64::from(self.speeds[j]);
        let first = f64::from(self.starts[j].wrapping_neg().wrapping_sub(self.radius)) / TURN;
        let length = 2.0 * f64::from(self.radius) / TURN;
        for lap in 0..self.speeds[j] {
            let [from, to] =
                [0.0, length].map(|x| ((f64::from(lap) + first + x) * per_lap) as usize + 1);
            for range in [
                from.min(moments)..to.min(moments),
                from.saturating_sub(moments)..to.saturating_sub(moments),
            ] {
                self.near[range].iter_mut().for_each(|count| *count = count.wrapping_add(change));
            }
        }
    }

    fn for_each_lonely(near: &[u8], mut visit: impl FnMut(usize)) {
        const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
        for (index, chunk) in near.as_chunks::<8>().0.iter().enumerate() {
            let word = u64::from_le_bytes(*chunk);
            // The top bit of each byte that is zero.
            let mut zeros = !(((word & LOW) + LOW) | word | LOW);
            while zeros != 0 {
                visit(index * 8 + zeros.trailing_zeros() as usize / 8);
                zeros &= zeros - 1;
            }
        }
    }

    fn replace(&mut self, j: usize, temperature: f32) {
        self.mark(j, u8::MAX);
        let (phases, shift) = (self.bins.len(), 32 - self.bins.len().ilog2());
        let stride = self.speeds[j] << (32 - self.near.len().ilog2());
        self.bins.fill(0.0);
        Self::for_each_lonely(&self.near, |moment| {
            let start = (moment as u32).wrapping_mul(stride).wrapping_neg();
            self.bins[(start >> shift) as usize] += self.weights[moment];
        });
        let width = (((2 * self.radius) >> shift) as usize).max(1);
        let mut gain: f32 = self.bins[..width].iter().sum();
        for phase in 0..phases {
            self.gains[phase] = gain;
            gain += self.bins[(phase + width) & (phases - 1)] - self.bins[phase];
        }
        // The largest gain after Gumbel noise is a draw from the Boltzmann distribution.
        let top = self.gains.iter().copied().fold(0.0, f32::max);
        let likely =
            self.gains.iter().enumerate().filter(|(_, gain)| **gain >= top - 8.0 * temperature);
        let noisy =
            likely.map(|(phase, gain)| (gain - temperature * (-self.rng.f32().ln()).ln(), phase));
        let phase = noisy.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, phase)| phase);
        self.starts[j] = (((2 * phase + width) as u64) << (shift - 1)) as u32;
        self.mark(j, 1);
    }

    /// Moves as many runners as there are, and returns the share of the moments left lonely.
    pub(super) fn sweep(&mut self) -> f64 {
        let (d, moments) = (self.speeds.len(), self.near.len());
        // It cools in cycles of growing length, from a temperature set by the cover of one runner.
        // The constants were found by trial on (1, …, 20) and (1, …, 36).
        let cycle = (self.sweeps as f64 / 200.0).sqrt().fract() as f32;
        let cover = (moments as f64 * 2.0 * f64::from(self.radius) / TURN) as f32;
        let temperature = cover / d as f32 * 0.2 * (1.0 - 0.6 * cycle);
        for _ in 0..d {
            let runner = self.rng.usize(..d);
            self.replace(runner, temperature);
        }
        let mut lonely = 0;
        Self::for_each_lonely(&self.near, |moment| {
            self.weights[moment] += 0.5;
            lonely += 1;
        });
        self.sweeps += 1;
        if self.sweeps.is_multiple_of(16) {
            self.weights.iter_mut().for_each(|weight| *weight = 1.0 + (*weight - 1.0) * 0.6);
        }
        f64::from(lonely) / moments as f64
    }
}
