//! Level 1: the sets of speeds modulo p that leave no time a/p lonely.
//!
//! Speeds and times are written as logarithms modulo n = (p − 1)/2. Then speed v covers time t if
//! v + t lies in one fixed set, and a unit acts by a rotation.

use covrad_budget::Budget;
use covrad_certificate::sieve::MAX_PRIME;
use covrad_exact::narrow;
use covrad_loops::Ordered;
use covrad_simd::{Instructions, vectorised};
use fearless_simd::{Simd, SimdBase, SimdInt, SimdMask, u8x64};
use itertools::Itertools;

const MAX_WORDS: usize = MAX_PRIME / 128;
/// Room to load every lane of a row from any start.
const PADDING: usize = 64 * MAX_WORDS;

pub(super) struct Circle {
    pub(super) runners: usize,
    /// The residue, from 1 to n, of each logarithm.
    pub(super) residues: Vec<usize>,
    /// Entry v + t is 1 if speed v covers time t.
    near: Vec<u8>,
    /// The times that each speed covers. They are also the speeds that cover that time.
    covers: Vec<[u64; MAX_WORDS]>,
    /// Every cover has two speeds that differ by one of these.
    differences: Vec<usize>,
}

/// What a search has done.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) nodes: u64,
    /// Sets of at most d speeds that cover. Every cover holds a rotation of one that the whole tree gives.
    pub(super) covers: Vec<Vec<usize>>,
    /// If the search was to stop at the end of its path: the speed that each child there adds.
    pub(super) children: Vec<usize>,
    pub(super) is_interrupted: bool,
}

#[inline(always)]
fn has(bits: &[u64], k: usize) -> bool {
    bits[k / 64] >> (k % 64) & 1 == 1
}

/// `for_bits!(k in bits => body)`, as plain loops, which are compiled for the instructions in use.
macro_rules! for_bits {
    ($k:ident in $bits:expr => $body:block) => {
        let bits = $bits;
        for word in 0..bits.len() {
            let mut rest = bits[word];
            while rest != 0 {
                let $k = 64 * word + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                $body
            }
        }
    };
}

impl Circle {
    /// A runner covers a time if it is then nearer than `gap` to the start, and the prime must allow that.
    pub(super) fn new(runners: usize, prime: usize, gap: [usize; 2]) -> Self {
        let n = prime / 2;
        let powers = |g: usize| {
            let all = std::iter::successors(Some(1), move |x| Some(x * g % prime));
            all.map(|x| x.min(prime - x)).take(n).collect_vec()
        };
        let residues = (2..).map(powers).find(|all| all.iter().all_unique()).expect("a generator");
        let is_near = |k: usize| residues[k % n] * gap[1] < gap[0] * prime;
        let near = (0..2 * n + PADDING).map(|k| u8::from(is_near(k))).collect();
        let cover = |v: usize| {
            let mut times = [0; MAX_WORDS];
            (0..n).filter(|t| is_near(v + t)).for_each(|t| times[t / 64] |= 1 << (t % 64));
            times
        };
        let covers = (0..n).map(cover).collect_vec();
        // A cover that holds 0 must cover each other time too. The least work is the first to be forbidden.
        let options = |t: usize| {
            let overlap = |&v: &usize| -common(&covers[0], &covers[v]).cast_signed();
            let speeds = (0..n).filter(|&v| has(&covers[t], v)).map(|v| v.min(n - v));
            speeds.unique().ordered_by_key(overlap).collect_vec()
        };
        let differences = (0..n).filter(|&t| !is_near(t)).map(options).min_by_key(Vec::len);
        Self { runners, residues, near, covers, differences: differences.unwrap_or_default() }
    }

    /// Searches below the node to which these choices of a child lead, or only lists its children.
    pub(super) fn search(&self, path: &[usize], goes_on: bool, budget: &Budget) -> Tally {
        self.search_by(Instructions::chosen(), path, goes_on, budget)
    }

    pub(super) fn search_by(
        &self,
        set: Instructions,
        path: &[usize],
        goes_on: bool,
        budget: &Budget,
    ) -> Tally {
        let Some(&first) = path.first() else {
            assert!(!goes_on, "the root is searched child by child");
            return Tally { children: self.differences.clone(), ..Tally::default() };
        };
        let n = self.residues.len();
        // A difference that is done may be forbidden between any two speeds.
        let is_done = |k: usize| k == 0 || self.differences[..first].contains(&k.min(n - k));
        let barred =
            (0..2 * n + PADDING).map(|k| if is_done(k % n) { u8::MAX } else { 0 }).collect();
        let single = (0..n + PADDING).map(|k| if k == n { u8::MAX } else { 0 }).collect();
        let (chosen, tally) = (vec![0, self.differences[first]], Tally::default());
        let mut search =
            Search { circle: self, n, barred, single, chosen, path, goes_on, budget, tally };
        vectorised!(set, |simd| match n.div_ceil(64) {
            1 => search.root::<_, 1>(simd),
            2 => search.root::<_, 2>(simd),
            3 => search.root::<_, 3>(simd),
            _ => search.root::<_, MAX_WORDS>(simd),
        });
        search.tally
    }
}

#[inline(always)]
fn common<const W: usize>(a: &[u64; W], b: &[u64; MAX_WORDS]) -> u32 {
    let mut count = 0;
    for k in 0..W {
        count += (a[k] & b[k]).count_ones();
    }
    count
}

#[inline(always)]
fn within<const W: usize>(mut a: [u64; W], b: &[u64; MAX_WORDS]) -> [u64; W] {
    for k in 0..W {
        a[k] &= b[k];
    }
    a
}

#[inline(always)]
fn without<const W: usize>(mut a: [u64; W], b: &[u64; MAX_WORDS]) -> [u64; W] {
    for k in 0..W {
        a[k] &= !b[k];
    }
    a
}

/// For each speed, how many open times it would cover. It is 0 for a speed that is forbidden.
#[derive(Clone, Copy)]
struct Gains<S: Simd, const W: usize>([u8x64<S>; W]);

impl<S: Simd, const W: usize> Gains<S, W> {
    #[inline(always)]
    fn subtract(&mut self, simd: S, row: &[u8]) {
        let row = &row[..64 * W];
        for k in 0..W {
            self.0[k] = self.0[k].saturating_sub(u8x64::from_slice(simd, &row[64 * k..][..64]));
        }
    }

    #[inline(always)]
    fn best(&self) -> u32 {
        let mut most = self.0[0];
        for k in 1..W {
            most = most.max(self.0[k]);
        }
        most.reduce_max().into()
    }

    #[inline(always)]
    fn at_least(&self, gain: u32) -> [u64; W] {
        let (gain, mut speeds) = (u8::try_from(gain.max(1)).unwrap_or(u8::MAX), [0; W]);
        for k in 0..W {
            speeds[k] = self.0[k].simd_ge(gain).to_bitmask();
        }
        speeds
    }
}

struct Search<'a> {
    circle: &'a Circle,
    n: usize,
    /// Entry n − v + w is full if w may not stand beside v.
    barred: Vec<u8>,
    /// Entry n − v + w is full if w is v.
    single: Vec<u8>,
    chosen: Vec<usize>,
    path: &'a [usize],
    goes_on: bool,
    budget: &'a Budget,
    tally: Tally,
}

impl Search<'_> {
    #[inline(always)]
    fn root<S: Simd, const W: usize>(&mut self, simd: S) {
        let (covers, mut open, mut lanes) = (&self.circle.covers, [0_u64; W], [[0; 64]; W]);
        let is_open = |t: &usize| self.chosen.iter().all(|&v| !has(&covers[v], *t));
        (0..self.n).filter(is_open).for_each(|t| open[t / 64] |= 1 << (t % 64));
        (0..self.n).for_each(|v| lanes[v / 64][v % 64] = narrow(common(&open, &covers[v])));
        let mut gains = Gains(lanes.map(|lanes| u8x64::from_slice(simd, &lanes)));
        self.chosen.iter().for_each(|v| gains.subtract(simd, &self.barred[self.n - v..]));
        let left = open.iter().map(|word| word.count_ones()).sum();
        match self.circle.runners - 2 {
            _ if left == 0 => self.found(&[]),
            1 => self.last(open, gains.at_least(left), &[]),
            2 => self.last_two(open, left, &gains, &[]),
            _ => self.branch(simd, open, left, gains),
        }
    }

    #[cold]
    fn found(&mut self, more: &[usize]) {
        self.tally.covers.push([&self.chosen, more].concat());
    }

    /// One of these speeds must cover all that is open.
    #[inline(always)]
    fn last<const W: usize>(&mut self, open: [u64; W], mut speeds: [u64; W], more: &[usize]) {
        for_bits!(t in open => {
            speeds = within(speeds, &self.circle.covers[t]);
            if speeds == [0; W] {
                return;
            }
        });
        if open == [0; W] {
            return self.found(more);
        }
        for_bits!(v in speeds => { self.found(&[more, &[v]].concat()) });
    }

    /// One of the last two speeds covers at least half.
    #[inline(always)]
    fn last_two<S: Simd, const W: usize>(
        &mut self,
        open: [u64; W],
        left: u32,
        gains: &Gains<S, W>,
        more: &[usize],
    ) {
        for_bits!(v in gains.at_least(left.div_ceil(2)) => {
            let times = &self.circle.covers[v];
            let others = gains.at_least(left - common(&open, times));
            match more {
                &[u] => self.last(without(open, times), others, &[u, v]),
                _ => self.last(without(open, times), others, &[v]),
            }
        });
    }

    /// With three speeds or more to come.
    fn branch<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        open: [u64; W],
        left: u32,
        gains: Gains<S, W>,
    ) {
        simd.vectorize(
            #[inline(always)]
            || self.children(simd, open, left, gains),
        );
    }

    #[inline(always)]
    fn children<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        open: [u64; W],
        left: u32,
        mut gains: Gains<S, W>,
    ) {
        let (circle, depth) = (self.circle, self.chosen.len() - 1);
        let others: u32 = narrow(circle.runners - self.chosen.len() - 1);
        self.tally.nodes += 1;
        self.tally.is_interrupted |=
            self.tally.nodes.is_multiple_of(1 << 14) && self.budget.is_spent();
        // Branches on the time that the fewest useful speeds cover.
        let useful = gains.at_least(left.saturating_sub(others * gains.best()));
        let mut fewest = u32::MAX;
        for_bits!(t in open => { fewest = fewest.min(common(&useful, &circle.covers[t]) << 16 | narrow::<u32, _>(t)) });
        // Each is a gain and a speed. The greatest gain goes first, so that the bound falls for the rest.
        let (mut options, mut count) = ([0_u32; MAX_PRIME / 4], 0);
        for_bits!(v in within(useful, &circle.covers[fewest as usize & 0xffff]) => {
            let (option, mut place) = (common(&open, &circle.covers[v]) << 16 | narrow::<u32, _>(v), count);
            while place > 0 && options[place - 1] < option {
                (options[place], place) = (options[place - 1], place - 1);
            }
            (options[place], count) = (option, count + 1);
        });
        if depth == self.path.len() && !self.goes_on || self.tally.is_interrupted {
            self.tally.children = options[..count].iter().map(|x| *x as usize & 0xffff).collect();
            return;
        }
        let wanted = self.path.get(depth).copied();
        for (index, option) in options[..count].iter().enumerate() {
            let (gain, v) = (option >> 16, *option as usize & 0xffff);
            let mut rest = gains;
            gains.subtract(simd, &self.single[self.n - v..]);
            if wanted.is_some_and(|wanted| wanted != index) {
                continue;
            }
            rest.subtract(simd, &self.barred[self.n - v..]);
            for_bits!(t in within(open, &circle.covers[v]) => { rest.subtract(simd, &circle.near[t..]) });
            let (open, left) = (without(open, &circle.covers[v]), left - gain);
            if left == 0 {
                self.found(&[v]);
            } else if others == 2 {
                self.last_two(open, left, &rest, &[v]);
            } else if others * rest.best() >= left {
                self.chosen.push(v);
                self.branch(simd, open, left, rest);
                self.chosen.pop();
            }
        }
    }
}
