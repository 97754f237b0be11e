//! Lifts a tuple from the modulus l·p to a multiple, and keeps the lifts that are still improper.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use covrad_budget::Budget;
use covrad_certificate::sieve::{MAX_FACTOR, MAX_LEVEL, MAX_SIEVE_RUNNERS, has_lemma};
use covrad_exact::error::Result;
use itertools::Itertools;

/// A chain of lifts is given up if more tuples than this survive one.
const MAX_SURVIVORS: usize = 20_000;

type Tuple = Vec<usize>;

/// The times a/(l·c·p) that a lift by c adds, and those of them that each residue covers.
struct Level {
    modulus: usize,
    factor: usize,
    times: Vec<usize>,
    covers: Vec<OnceLock<Vec<u64>>>,
}

pub(super) struct Lifter {
    runners: usize,
    prime: usize,
    gap: [usize; 2],
    /// By l·c and c.
    levels: Mutex<HashMap<[usize; 2], Arc<Level>>>,
}

impl Lifter {
    pub(super) fn new(runners: usize, prime: usize, gap: [usize; 2]) -> Self {
        Self { runners, prime, gap, levels: Mutex::default() }
    }

    /// Factors by which all lifts of the orbit are proper in the end. There are none where the lemma applies.
    pub(super) fn chain(&self, orbit: &[usize], budget: &Budget) -> Result<Option<Vec<usize>>> {
        let d = self.runners;
        if self.gap == [1, d + 1] && has_lemma(d, self.prime) && orbit.iter().copied().eq(1..=d) {
            return Ok(Some(Vec::new()));
        }
        // A tight set is lonely only at the times a/(d + 1).
        let (mut factors, mut rest) = (Vec::new(), d + 1);
        while let Some(c) = (2..=rest).find(|&c| rest.is_multiple_of(c)) {
            factors.push(c);
            rest /= c;
        }
        let is_consecutive = orbit.iter().copied().eq(1..=d);
        let starts = [Vec::new(), factors.clone(), vec![2, 3], [&factors[..], &[3]].concat()];
        for start in starts.into_iter().skip(is_consecutive.into()).unique() {
            let (mut tuples, mut level, mut chain) = (vec![orbit.to_vec()], 1, Vec::new());
            let most = (16 * start.iter().product::<usize>()).min(MAX_LEVEL);
            for c in start.into_iter().chain(std::iter::repeat(2)) {
                if level * c > most || c > MAX_FACTOR || tuples.len() > MAX_SURVIVORS {
                    break;
                }
                (tuples, level) = (self.survivors(&tuples, level, c, budget)?, level * c);
                chain.push(c);
                if tuples.is_empty() {
                    return Ok(Some(chain));
                }
            }
        }
        Ok(None)
    }

    /// The improper lifts by c, up to those units that keep the tuples modulo l·p.
    fn survivors(
        &self,
        tuples: &[Tuple],
        l: usize,
        c: usize,
        budget: &Budget,
    ) -> Result<Vec<Tuple>> {
        let new = || {
            let modulus = l * c * self.prime;
            let times = (1..=modulus / 2).filter(|a| a % c != 0).collect();
            Arc::new(Level { modulus, factor: c, times, covers: vec![OnceLock::new(); modulus] })
        };
        let level = self
            .levels
            .lock()
            .expect("no thread panics")
            .entry([l * c, c])
            .or_insert_with(new)
            .clone();
        let (step, mut found) = (l * self.prime, Vec::new());
        for tuple in tuples {
            let lifts = |&w: &usize| (0..c).map(|j| w + j * step).collect_vec();
            let mut options = tuple.iter().map(lifts).collect_vec();
            // Those units permute the lifts of one entry that c does not divide.
            let first = tuple
                .iter()
                .position(|w| !l.is_multiple_of(c) || w % c != 0)
                .expect("it is improper");
            options[first] = options[first].iter().copied().unique_by(|w| w % c == 0).collect();
            let covers =
                |lifts: &Vec<usize>| lifts.iter().map(|&w| (w, level.cover(w, self.gap))).collect();
            let options = options.iter().map(covers).collect_vec();
            let mut open = vec![0; level.times.len().div_ceil(64)];
            (0..level.times.len()).for_each(|t| open[t / 64] |= 1 << (t % 64));
            let mut search = Search {
                level: &level,
                options,
                tuple: [0; MAX_SIEVE_RUNNERS],
                found: &mut found,
                budget,
                steps: 0,
            };
            search.extend(&open, (1 << tuple.len()) - 1)?;
        }
        Ok(found)
    }
}

impl Level {
    fn cover(&self, w: usize, gap: [usize; 2]) -> &[u64] {
        self.covers[w].get_or_init(|| {
            let mut times = vec![0; self.times.len().div_ceil(64)];
            for (t, a) in self.times.iter().enumerate() {
                let x = a * w % self.modulus;
                times[t / 64] |=
                    u64::from(x.min(self.modulus - x) * gap[1] < gap[0] * self.modulus) << (t % 64);
            }
            times
        })
    }
}

struct Search<'a> {
    level: &'a Level,
    /// For each entry its lifts, with the times that they cover.
    options: Vec<Vec<(usize, &'a [u64])>>,
    tuple: [usize; MAX_SIEVE_RUNNERS],
    found: &'a mut Vec<Tuple>,
    budget: &'a Budget,
    steps: usize,
}

impl Search<'_> {
    /// `free` has a bit for each entry that is still to be lifted.
    fn extend(&mut self, open: &[u64], free: u32) -> Result<()> {
        self.steps += 1;
        self.budget.check_at(self.steps, 1024)?;
        let (d, c) = (self.options.len(), self.level.factor);
        let entries = || (0..d).filter(move |i| free >> i & 1 == 1);
        // The entry to lift next is one on which some time depends alone.
        let (mut next, mut left) = (None, 0);
        for (k, word) in open.iter().enumerate() {
            let reach = |i: usize| self.options[i].iter().fold(0, |all, (_, times)| all | times[k]);
            let (once, twice) =
                entries().map(reach).fold((0, 0), |(once, twice), x| (once | x, twice | once & x));
            if word & !once != 0 {
                return Ok(());
            } else if next.is_none() && word & !twice != 0 {
                next = entries().find(|&i| reach(i) & word & !twice != 0);
            }
            left += word.count_ones();
        }
        let gain =
            |times: &[u64]| times.iter().zip(open).map(|(a, b)| (a & b).count_ones()).sum::<u32>();
        let best =
            |i: usize| self.options[i].iter().map(|(_, times)| gain(times)).max().unwrap_or(0);
        if self.found.len() > MAX_SURVIVORS
            || next.is_none() && entries().map(best).sum::<u32>() < left
        {
            return Ok(());
        }
        let Some(i) = next.or(entries().next()) else {
            // If c divides all entries but one, a case with fewer runners applies.
            if self.tuple[..d].iter().filter(|w| *w % c != 0).count() > 1 {
                self.found.push(self.tuple[..d].to_vec());
            }
            return Ok(());
        };
        for j in 0..self.options[i].len() {
            let (w, times) = self.options[i][j];
            self.tuple[i] = w;
            self.extend(
                &open.iter().zip(times).map(|(a, b)| a & !b).collect_vec(),
                free & !(1 << i),
            )?;
        }
        Ok(())
    }
}
