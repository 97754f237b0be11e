//! The sets of bounded speeds whose maximum loneliness is small, as a set cover.
//!
//! The maximum is reached at a time a/(vᵢ + vⱼ). So for speeds up to V, it is below θ exactly if at every
//! time a/b with b ≤ 2V some runner is nearer than θ to the start.

use std::sync::atomic::{AtomicU64, Ordering};

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Rational, gcd};
use covrad_loops::{Order, parallel};
use covrad_simd::{Instructions, vectorised};
use itertools::Itertools;

/// The speeds are the bits of at most eight words.
pub(crate) const MAX_SEARCHED_SPEED: usize = 511;
/// Each takes 8 to 64 bytes.
pub(crate) const MAX_SETS: u64 = 30_000_000;
/// Past this many the sets are first only counted, so that a refusal takes little memory.
const FEW_SETS: u64 = 1_000_000;
/// So many of the open times are compared, to choose the one to branch on.
const LOOKAHEAD: usize = 24;
/// The search is cut into about so many subtrees for the threads.
const SUBTREES: usize = 200;

/// Which sets are wanted. A common factor is no concern here.
#[derive(Clone, Copy)]
pub(crate) struct LonelySets<'a> {
    pub(crate) runners: usize,
    pub(crate) max_speed: usize,
    /// Whether that speed must be in the set.
    pub(crate) has_max_speed: bool,
    /// The least and the largest.
    pub(crate) sums: [usize; 2],
    pub(crate) below: &'a Rational,
    /// Only share `index` of `count`.
    pub(crate) share: [usize; 2],
    /// If there are more sets than this, it fails with a limit.
    pub(crate) most: u64,
}

/// Sets of speeds in lexicographic order.
pub(crate) struct SetList {
    /// See [`sortable`].
    words: Vec<u64>,
    width: usize,
}

/// Of two sets, the one that has the least speed in which they differ then comes first.
fn sortable(word: u64) -> u64 {
    !word.reverse_bits()
}

impl SetList {
    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    /// From this place on, each ascending.
    pub(crate) fn sets(&self, start: usize) -> impl Iterator<Item = Vec<usize>> {
        self.words[start * self.width..].chunks(self.width).map(|words| {
            let mut set: Speeds<8> =
                covrad_simd::lanes(|k| words.get(k).map_or(0, |&word| sortable(word)));
            std::iter::from_fn(|| pop(&mut set)).collect()
        })
    }
}

type Speeds<const W: usize> = [u64; W];

#[inline(always)]
fn and<const W: usize>(a: Speeds<W>, b: &Speeds<W>) -> Speeds<W> {
    covrad_simd::lanes(|k| a[k] & b[k])
}

#[inline(always)]
fn size<const W: usize>(set: &Speeds<W>) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline(always)]
fn has<const W: usize>(set: &Speeds<W>, v: usize) -> bool {
    set[v / 64] >> (v % 64) & 1 == 1
}

/// Takes the least speed out of the set.
#[inline(always)]
fn pop<const W: usize>(set: &mut Speeds<W>) -> Option<usize> {
    let k = set.iter().position(|word| *word != 0)?;
    let bit = set[k].trailing_zeros() as usize;
    set[k] &= set[k] - 1;
    Some(64 * k + bit)
}

fn set_of<const W: usize>(speeds: impl Iterator<Item = usize>) -> Speeds<W> {
    let mut set = [0; W];
    speeds.for_each(|v| set[v / 64] |= 1 << (v % 64));
    set
}

#[derive(Clone)]
struct Node<const W: usize> {
    chosen: Vec<usize>,
    allowed: Speeds<W>,
    /// For each open time, the speeds that cover it. The smallest sets come first.
    open: Vec<Speeds<W>>,
}

impl LonelySets<'_> {
    pub(crate) fn list(&self, budget: &Budget) -> Result<SetList> {
        match self.max_speed / 64 {
            0 => self.search::<1>(budget),
            1 => self.search::<2>(budget),
            2 | 3 => self.search::<4>(budget),
            _ => self.search::<8>(budget),
        }
    }

    /// The times that no other implies.
    fn times<const W: usize>(&self, budget: &Budget) -> Result<Vec<Speeds<W>>> {
        let (mut all, mut least) = (Vec::new(), Vec::<Speeds<W>>::new());
        for b in 2..=2 * self.max_speed {
            budget.check()?;
            // A distance x/b is below θ if x is below this.
            let limit = (self.below * Rational::from(b)).ceil().clamp(0.into(), b.into());
            let limit = limit
                .to_i64()
                .and_then(|limit| usize::try_from(limit).ok())
                .expect("it was clamped");
            let near = |a: usize| {
                set_of((1..=self.max_speed).filter(|v| (a * v % b).min(b - a * v % b) < limit))
            };
            all.extend((1..=b / 2).filter(|&a| gcd(a as u64, b as u64) == 1).map(near));
        }
        all.order_by_key(size);
        for (step, time) in all.into_iter().enumerate() {
            budget.check_at(step, 256)?;
            if !least.iter().any(|known| and(time, known) == *known) {
                least.push(time);
            }
        }
        Ok(least)
    }

    /// The nodes of this share, with no times yet. Stored sweeps rely on this rule, so it uses no heuristic.
    ///
    /// If 1/q ≥ θ, some speed is a multiple of q. The sets are told apart by the least such speed, for
    /// falling q, and dealt out in turn.
    fn roots<const W: usize>(&self) -> Vec<Node<W>> {
        let (allowed, [index, count]) = (set_of(1..=self.max_speed), self.share);
        let mut root = Node { chosen: Vec::new(), allowed, open: Vec::new() };
        let mut nodes = vec![if self.has_max_speed { root.child(self.max_speed) } else { root }];
        for q in (2..=2 * self.runners).rev().filter(|&q| self.below * Rational::from(q) <= 1) {
            if nodes.len() > 8 * (count - 1) {
                break;
            }
            let split = |mut node: Node<W>| {
                if node.chosen.iter().any(|v| v % q == 0) || node.chosen.len() + 1 == self.runners {
                    return vec![node];
                }
                let multiples = set_of((q..=self.max_speed).step_by(q));
                node.children(and(node.allowed, &multiples))
            };
            nodes = nodes.into_iter().flat_map(split).collect();
        }
        nodes.into_iter().skip(index).step_by(count).collect()
    }

    fn search<const W: usize>(&self, budget: &Budget) -> Result<SetList> {
        let (mut nodes, times) = (self.roots::<W>(), self.times::<W>(budget)?);
        for Node { chosen, open, .. } in &mut nodes {
            open.extend(times.iter().filter(|time| !chosen.iter().any(|&v| has(time, v))));
        }
        let count = &AtomicU64::new(0);
        let search = |node: &Node<W>| Search {
            sets: self,
            chosen: node.chosen.clone(),
            lists: node.open.clone(),
            found: Vec::new(),
            count,
            kept: FEW_SETS,
            budget,
        };
        let is_large = |node: &Node<W>| node.chosen.len() + 3 < self.runners;
        while nodes.len() < SUBTREES && nodes.iter().any(is_large) {
            let split = |mut node: Node<W>| match is_large(&node) {
                true => node.children(search(&node).options(0, node.allowed)),
                false => vec![node],
            };
            nodes = nodes.into_iter().flat_map(split).collect();
        }
        let all = |kept: u64| {
            let progress = budget.progress("subtrees", Some(nodes.len() as u64));
            let finish = |node: &Node<W>| {
                let mut search = Search { kept, ..search(node) };
                search
                    .branch(0, node.allowed)
                    .inspect(|()| progress.advance(1))
                    .map(|()| search.found)
            };
            parallel::try_map(nodes.iter(), finish)
        };
        let mut found = all(FEW_SETS)?;
        if count.swap(0, Ordering::Relaxed) > FEW_SETS {
            found = all(self.most)?;
        }
        let mut sets = found.into_iter().flatten().collect_vec();
        sets.sort_unstable();
        Ok(SetList { words: sets.into_flattened(), width: W })
    }
}

impl<const W: usize> Node<W> {
    /// The later children then do without this speed.
    fn child(&mut self, v: usize) -> Self {
        self.allowed[v / 64] &= !(1 << (v % 64));
        let open = self.open.iter().filter(|time| !has(time, v)).copied().collect();
        Self { chosen: [&self.chosen[..], &[v]].concat(), allowed: self.allowed, open }
    }

    fn children(&mut self, mut options: Speeds<W>) -> Vec<Self> {
        std::iter::from_fn(|| pop(&mut options).map(|v| self.child(v))).collect()
    }
}

struct Search<'a, const W: usize> {
    sets: &'a LonelySets<'a>,
    chosen: Vec<usize>,
    /// The open times of each node on the path, one list after another.
    lists: Vec<Speeds<W>>,
    found: Vec<Speeds<W>>,
    /// Of all subtrees. Past `kept`, no more are kept.
    count: &'a AtomicU64,
    kept: u64,
    budget: &'a Budget,
}

impl<const W: usize> Search<'_, W> {
    /// One of these must be chosen. The open times are the list from this place on.
    #[inline(always)]
    fn options(&self, start: usize, allowed: Speeds<W>) -> Speeds<W> {
        let times = self.lists[start..].iter().take(LOOKAHEAD << self.slots().min(8) >> 2);
        let (mut best, mut fewest) = (allowed, u32::MAX);
        for time in times {
            let options = and(allowed, time);
            if size(&options) < fewest {
                (best, fewest) = (options, size(&options));
            }
        }
        best
    }

    #[inline(always)]
    fn slots(&self) -> usize {
        self.sets.runners - self.chosen.len()
    }

    #[cold]
    fn keep(&mut self, mut last: Speeds<W>) -> Result<()> {
        let (sum, [least, largest], most) =
            (self.chosen.iter().sum::<usize>(), self.sets.sums, self.sets.most);
        let mut fits = set_of::<W>(
            std::iter::from_fn(|| pop(&mut last))
                .filter(|v| (least..=largest).contains(&(sum + v))),
        );
        let more = u64::from(size(&fits));
        let count = self.count.fetch_add(more, Ordering::Relaxed) + more;
        ensure!(
            count <= most,
            Limit,
            "more than the limit of {most} sets pass this threshold; lower it, or the bound on the speeds"
        );
        while let Some(v) = pop(&mut fits).filter(|_| count <= self.kept) {
            self.found.push(set_of(self.chosen.iter().copied().chain([v])).map(sortable));
        }
        Ok(())
    }

    fn branch(&mut self, start: usize, allowed: Speeds<W>) -> Result<()> {
        vectorised!(Instructions::chosen(), |_simd| self.children(start, allowed))
    }

    #[inline(always)]
    fn children(&mut self, start: usize, mut allowed: Speeds<W>) -> Result<()> {
        let (slots, end) = (self.slots(), self.lists.len());
        if slots == 1 {
            return self.keep(self.lists[start..].iter().fold(allowed, and));
        } else if slots > 3 {
            self.budget.check()?;
        }
        let room = self.sets.sums[1]
            .saturating_sub(self.chosen.iter().sum::<usize>() + slots * (slots - 1) / 2);
        if room < self.sets.max_speed {
            allowed = and(
                allowed,
                &covrad_simd::lanes(|k| {
                    u64::MAX.unbounded_shr(
                        u32::try_from((64 * k + 63).saturating_sub(room)).unwrap_or(64),
                    )
                }),
            );
        }
        let mut options = self.options(start, allowed);
        while let Some(v) = pop(&mut options) {
            allowed[v / 64] &= !(1 << (v % 64));
            if slots == 2 {
                // The last speed must cover all that v leaves. No branch depends on v here.
                let (mut last, mut times) = (allowed, self.lists[start..].chunks(8));
                while last != [0; W]
                    && let Some(times) = times.next()
                {
                    for time in times {
                        let is_covered = 0_u64.wrapping_sub(time[v / 64] >> (v % 64) & 1);
                        last = covrad_simd::lanes(|k| last[k] & (time[k] | is_covered));
                    }
                }
                if last != [0; W] {
                    self.chosen.push(v);
                    self.keep(last)?;
                    self.chosen.pop();
                }
                continue;
            }
            self.lists.extend_from_within(start..);
            let (list, mut kept) = (&mut self.lists[end..], 0);
            for k in 0..list.len() {
                list[kept] = list[k];
                kept += usize::from(!has(&list[kept], v));
            }
            self.lists.truncate(end + kept);
            self.chosen.push(v);
            self.branch(end, allowed)?;
            self.chosen.pop();
            self.lists.truncate(end);
        }
        Ok(())
    }
}
