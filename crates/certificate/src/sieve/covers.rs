//! Level 1 again, in plain code: all d speeds modulo p that leave no time a/p lonely.

use std::collections::BTreeSet;

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_loops::{Ordered, parallel};
use itertools::Itertools;

/// A set of speeds, or of times, from 1 to (p − 1)/2.
#[derive(Clone, Copy, PartialEq)]
struct Set<const W: usize>([u64; W]);

impl<const W: usize> Set<W> {
    fn of(members: impl Iterator<Item = usize>) -> Self {
        let mut words = [0; W];
        members.for_each(|k| words[k / 64] |= 1 << (k % 64));
        Self(words)
    }

    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] & other.0[k]))
    }

    fn minus(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] & !other.0[k]))
    }

    fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    fn members(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let k = self.0.iter().position(|word| *word != 0)?;
            let bit = self.0[k].trailing_zeros() as usize;
            self.0[k] &= self.0[k] - 1;
            Some(64 * k + bit)
        })
    }
}

struct Search<'a, const W: usize> {
    d: usize,
    p: usize,
    /// The times that each speed covers, which are also the speeds that cover that time.
    near: &'a [Set<W>],
    /// For each speed, itself and those whose ratio to it has been dealt with.
    barred: Vec<Set<W>>,
    chosen: Vec<usize>,
    orbits: BTreeSet<Vec<usize>>,
    budget: &'a Budget,
}

fn up_to_sign(x: usize, p: usize) -> usize {
    (x % p).min(p - x % p)
}

/// The least ascending tuple of each orbit.
pub(super) fn orbits(d: usize, p: usize, budget: &Budget) -> Result<BTreeSet<Vec<usize>>> {
    match p / 128 {
        0 => search::<1>(d, p, budget),
        1 => search::<2>(d, p, budget),
        2 => search::<3>(d, p, budget),
        _ => search::<{ super::MAX_PRIME / 128 }>(d, p, budget),
    }
}

fn search<const W: usize>(d: usize, p: usize, budget: &Budget) -> Result<BTreeSet<Vec<usize>>> {
    let all = Set::<W>::of(1..=p / 2);
    let near = |v: usize| Set::of(all.members().filter(|a| (d + 1) * up_to_sign(a * v, p) < p));
    let near = &(0..=p / 2).map(near).collect_vec();
    // Up to a unit, a cover holds 1 and a speed that covers the last time. So two of its speeds have one
    // of these ratios, and it is found under the first that it has.
    let ratios = near[p / 2].members().collect_vec();
    let under = |index: usize| {
        let is_done =
            |v: usize, w: usize| ratios[..index].iter().any(|r| up_to_sign(r * v, p) == w);
        let barred =
            |v| Set::of(all.members().filter(|&w| w == v || is_done(v, w) || is_done(w, v)));
        let (barred, second) = ((0..=p / 2).map(barred).collect_vec(), ratios[index]);
        let allowed = all.minus(barred[1]).minus(barred[second]);
        let mut search =
            Search { d, p, near, barred, chosen: vec![1, second], orbits: BTreeSet::new(), budget };
        search.extend(all.minus(near[1]).minus(near[second]), allowed).map(|()| search.orbits)
    };
    let parts: Vec<_> = parallel::try_map(0..ratios.len(), under)?;
    Ok(parts.into_iter().flatten().collect())
}

impl<const W: usize> Search<'_, W> {
    fn extend(&mut self, open: Set<W>, mut allowed: Set<W>) -> Result<()> {
        let (slots, near) = (self.d - self.chosen.len(), self.near);
        let Some(first) = open.members().next() else { return self.keep(slots) };
        let mut options = allowed.and(near[first]);
        if slots == 1 {
            let mut times = open.members();
            while options.0 != [0; W]
                && let Some(a) = times.next()
            {
                options = options.and(near[a]);
            }
        } else if slots > 2 {
            if slots > 4 {
                self.budget.check()?;
            }
            // A speed is of no use if the others cannot make up for it, even at their best.
            let gain = |v: usize| near[v].and(open).len();
            let most = (slots - 1) * allowed.members().map(gain).max().unwrap_or(0);
            if most < open.len() {
                allowed = Set::of(allowed.members().filter(|&v| gain(v) + most >= open.len()));
            }
            options = open
                .members()
                .map(|a| allowed.and(near[a]))
                .min_by_key(|set| set.len())
                .expect("a time");
        }
        for v in options.members() {
            allowed.0[v / 64] &= !(1 << (v % 64));
            self.chosen.push(v);
            self.extend(open.minus(near[v]), allowed.minus(self.barred[v]))?;
            self.chosen.pop();
        }
        Ok(())
    }

    /// The chosen speeds cover, so they do with any others in the slots that are left.
    fn keep(&mut self, slots: usize) -> Result<()> {
        let p = self.p;
        for more in (1..=p / 2).combinations_with_replacement(slots) {
            self.budget.check()?;
            let speeds = [&self.chosen[..], &more].concat();
            let inverse = |v: &usize| (1..p).find(|unit| unit * v % p == 1).expect("p is a prime");
            let times =
                |unit: usize| speeds.iter().map(|v| up_to_sign(unit * v, p)).ordered().collect();
            self.orbits.extend(speeds.iter().map(inverse).map(times).min());
        }
        Ok(())
    }
}
