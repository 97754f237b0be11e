//! Primitive increasing velocity vectors, in lexicographic order.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail};
use covrad_exact::{Rational, narrow};
use itertools::Itertools;

use super::lonely_sets::{LonelySets, MAX_SEARCHED_SPEED, MAX_SETS, SetList};
use super::{MAX_RUNNERS, Velocities, check_runners};

/// Bounds are cut off here, where sums still fit a word. No enumeration gets this far.
const FAR: i64 = 1 << 50;

/// The vectors of d moving runners. Give it a bound to get [`Vectors`].
#[derive(Clone, Copy, Debug)]
pub struct Runners(usize);

/// Vectors 0 < v₁ < … < v_d with gcd 1.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(vectors(2).max_speed(3).join(" "), "(1, 2) (1, 3) (2, 3)");
/// ```
pub fn vectors(runners: usize) -> Runners {
    Runners(runners)
}

/// `vectors(3)`.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(triples().max_sum(18).count(), 94);
/// ```
pub fn triples() -> Runners {
    Runners(3)
}

/// `vectors(4)`.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(quadruples().max_speed(5).count(), 5);
/// ```
pub fn quadruples() -> Runners {
    Runners(4)
}

impl Runners {
    /// Those with v₁ + … + v_d ≤ `bound`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).join(" "), "(1, 2, 3) (1, 2, 4)");
    /// ```
    pub fn max_sum(self, bound: u64) -> Vectors {
        self.unbounded().max_sum(bound)
    }

    /// Those with v_d ≤ `bound`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_speed(4).count(), 4);
    /// ```
    pub fn max_speed(self, bound: u64) -> Vectors {
        self.unbounded().max_speed(bound)
    }

    fn unbounded(self) -> Vectors {
        Vectors { odometer: Odometer::new(self.0, 0, FAR) }
    }
}

/// A lazy iterator over primitive increasing vectors, in lexicographic order.
///
/// ```
/// use covrad::prelude::*;
/// assert_eq!(triples().max_sum(18).count(), 94);
/// let remaining = triples().max_sum(9).pairwise_coprime().join(" ");
/// assert_eq!(remaining, "(1, 2, 3) (1, 2, 5) (1, 3, 4) (1, 3, 5)");
/// ```
#[derive(Clone, Debug)]
pub struct Vectors {
    #[doc(hidden)]
    pub odometer: Odometer,
}

impl Vectors {
    /// Only those with v₁ + … + v_d ≤ `bound`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_speed(4).max_sum(8).count(), 3);
    /// ```
    pub fn max_sum(mut self, bound: u64) -> Self {
        self.odometer.max_sum = self.odometer.max_sum.min(bound.min(FAR as u64) as i64);
        self
    }

    /// Only those with v_d ≤ `bound`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(8).max_speed(4).count(), 3);
    /// ```
    pub fn max_speed(mut self, bound: u64) -> Self {
        self.odometer.max_speed = self.odometer.max_speed.min(bound.min(FAR as u64) as i64);
        self
    }

    /// Only those in which every two speeds are coprime, as in the paper's reduction.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).pairwise_coprime().join(" "), "(1, 2, 3)");
    /// ```
    pub fn pairwise_coprime(mut self) -> Self {
        self.odometer.pairwise_coprime = true;
        self
    }
}

impl Iterator for Vectors {
    type Item = Velocities;

    fn next(&mut self) -> Option<Velocities> {
        covrad_budget::stop::unwind_if_asked();
        loop {
            self.odometer.step()?;
            if self.odometer.is_wanted() {
                return Some(Velocities::normal(self.odometer.speeds.iter().copied()));
            }
        }
    }
}

/// Steps through all increasing vectors within bounds, primitive or not.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Odometer {
    pub runners: usize,
    /// At most `max_sum`, and 0 unless `max_speed` is unbounded.
    min_sum: i64,
    max_sum: i64,
    max_speed: i64,
    /// The least value of the last speed.
    min_last: i64,
    /// No vector with a larger speed is wanted.
    most_wanted: i64,
    pairwise_coprime: bool,
    /// Empty before the first step.
    speeds: Vec<i64>,
}

/// A stretch of an enumeration that can be worked on by itself.
#[doc(hidden)]
pub struct Block {
    /// It stands on the first vector.
    start: Odometer,
    /// With those that are not wanted.
    pub length: u64,
}

impl Odometer {
    pub fn new(runners: usize, min_sum: i64, max_sum: i64) -> Self {
        Self {
            runners,
            min_sum,
            max_sum,
            max_speed: FAR,
            min_last: 0,
            most_wanted: FAR,
            pairwise_coprime: false,
            speeds: Vec::new(),
        }
    }

    /// The vectors whose largest speed is this.
    pub fn ending_in(runners: usize, speed: i64) -> Self {
        Self { max_speed: speed, min_last: speed, ..Self::new(runners, 0, FAR) }
    }

    /// It still steps through the vectors with a larger speed, but wants none of them.
    pub fn wanting_at_most(self, speed: Option<u64>) -> Self {
        Self { most_wanted: speed.map_or(FAR, |speed| speed.min(FAR as u64) as i64), ..self }
    }

    /// The largest value that position k can take after the speeds before it.
    #[inline]
    fn highest(&self, k: usize) -> i64 {
        let (rest, used) = ((self.runners - k) as i64, self.speeds[..k].iter().sum::<i64>());
        let by_sum = self.max_sum - used - rest * (rest - 1) / 2;
        let highest =
            if rest == 1 { by_sum } else { by_sum.div_euclid(rest) }.min(self.max_speed - rest + 1);
        if self.runners == 1 { highest.min(1) } else { highest }
    }

    /// Sets the positions from k on as low as they go.
    fn reset(&mut self, k: usize) {
        for j in k..self.runners {
            self.speeds[j] = if j == 0 { 1 } else { self.speeds[j - 1] + 1 };
        }
        let (last, lack) = (self.runners - 1, self.min_sum - self.speeds.iter().sum::<i64>());
        self.speeds[last] = (self.speeds[last] + lack.max(0)).max(self.min_last);
    }

    #[inline]
    fn step(&mut self) -> Option<()> {
        if self.speeds.is_empty() {
            if !(1..=MAX_RUNNERS).contains(&self.runners) || self.highest(0) < 1 {
                return None;
            }
            self.speeds = vec![0; self.runners];
            self.reset(0);
            return Some(());
        }
        let k = (0..self.runners).rev().find(|&k| self.speeds[k] < self.highest(k))?;
        self.speeds[k] += 1;
        if k + 1 < self.runners {
            self.reset(k + 1);
        }
        Some(())
    }

    #[inline]
    fn is_wanted(&self) -> bool {
        let gcd = |a: u64, &b: &i64| if a == 1 { 1 } else { covrad_exact::gcd(a, b as u64) };
        let are_coprime = |(&a, b): (&i64, &i64)| gcd(a as u64, b) == 1;
        self.speeds[self.runners - 1] <= self.most_wanted
            && self.speeds.iter().fold(0, gcd) == 1
            && (!self.pairwise_coprime || self.speeds.iter().tuple_combinations().all(are_coprime))
    }

    /// Cuts what is left into blocks, without visiting each vector.
    pub fn blocks(mut self, length: u64) -> impl Iterator<Item = Block> + Send {
        std::iter::from_fn(move || {
            self.step()?;
            let (mut block, last) = (Block { start: self.clone(), length: 1 }, self.runners - 1);
            loop {
                let jump =
                    ((self.highest(last) - self.speeds[last]) as u64).min(length - block.length);
                (self.speeds[last], block.length) =
                    (self.speeds[last] + jump as i64, block.length + jump);
                if block.length == length || self.step().is_none() {
                    return Some(block);
                }
                block.length += 1;
            }
        })
    }

    /// The blocks of `count` vectors that begin with `first`.
    pub fn blocks_from(
        mut self,
        first: Vec<i64>,
        count: u64,
        length: u64,
    ) -> Box<dyn Iterator<Item = Block> + Send> {
        // One below the first in the last position, from which a step leads to it.
        self.speeds = first;
        self.speeds[self.runners - 1] -= 1;
        let lengths = (0..count).step_by(narrow(length)).map(move |done| length.min(count - done));
        let cut =
            |(length, block): (u64, Block)| Block { length: length.min(block.length), ..block };
        Box::new(lengths.zip(self.blocks(length)).map(cut))
    }

    /// The number of vectors, if a formula gives it. Fails at once if there are more than `limit`.
    #[doc(hidden)]
    pub fn count(&self, limit: u64, what: &str) -> Result<Option<u64>> {
        check_runners(self.runners)?;
        // Those with a common factor g are the vectors of the range divided by g.
        let all = |g: i64| {
            count_increasing(self.runners as i64, self.max_sum / g, self.max_speed / g, 2 * limit)
        };
        let primitive = match (self.runners, all(1)) {
            (1, _) => Some(i64::from(self.max_sum.min(self.max_speed) >= 1)),
            (_, None) => None,
            _ => Some(
                (1..)
                    .map_while(|g| all(g).filter(|count| *count > 0).map(|count| mobius(g) * count))
                    .sum(),
            ),
        };
        match primitive.map(|count| count as u64) {
            Some(count) if count <= limit => {
                Ok((!self.pairwise_coprime && self.speeds.is_empty()).then_some(count))
            }
            _ => bail!(
                Limit,
                "this range has more than {limit} vectors, which is the limit for {what}"
            ),
        }
    }
}

impl Odometer {
    /// The largest speed that a search for covers would have to allow, if it takes this range.
    pub fn searched_speed(&self) -> Option<usize> {
        let is_fit = (4..=MAX_SEARCHED_SPEED).contains(&self.runners) && self.speeds.is_empty();
        let others: i64 = is_fit.then(|| narrow(self.runners * (self.runners - 1) / 2))?;
        let speed = self.max_speed.min(self.max_sum - others).min(self.most_wanted);
        usize::try_from(speed).ok().filter(|v| (self.runners..=MAX_SEARCHED_SPEED).contains(v))
    }

    /// The wanted vectors whose maximum loneliness is below a bound, in order, by a search for covers.
    /// It takes share `index` of `count`. `None` for a range that the search does not take. It fails with
    /// a limit if there are more than `most`.
    #[doc(hidden)]
    pub fn with_loneliness_below(
        &self,
        below: &Rational,
        share: [usize; 2],
        most: u64,
        budget: &Budget,
    ) -> Result<Option<FoundVectors>> {
        let Some(max_speed) = self.searched_speed() else { return Ok(None) };
        let sets = LonelySets {
            runners: self.runners,
            max_speed,
            has_max_speed: self.min_last > 0,
            sums: [self.min_sum, self.max_sum].map(|sum| narrow(sum.min(1 << 20))),
            below,
            share,
            most: most.min(MAX_SETS),
        };
        Ok(Some(FoundVectors { sets: sets.list(budget)?, odometer: self.clone() }))
    }
}

/// What a search for covers has found, packed.
#[doc(hidden)]
pub struct FoundVectors {
    sets: SetList,
    odometer: Odometer,
}

#[doc(hidden)]
impl FoundVectors {
    /// Not all of the sets are wanted vectors.
    pub fn sets(&self) -> usize {
        self.sets.len()
    }

    /// The wanted vectors among so many sets from this place on.
    pub fn vectors(&self, start: usize, length: usize) -> Vec<Vec<i64>> {
        let mut odometer = self.odometer.clone();
        let wanted = |set: Vec<usize>| {
            odometer.speeds = set.into_iter().map(narrow).collect();
            odometer.is_wanted().then(|| odometer.speeds.clone())
        };
        self.sets.sets(start).take(length).filter_map(wanted).collect()
    }
}

impl Block {
    /// Visits the wanted vectors.
    #[inline]
    #[doc(hidden)]
    pub fn try_for_each(mut self, mut visit: impl FnMut(&[i64]) -> Result<()>) -> Result<()> {
        for _ in 0..self.length {
            if self.start.is_wanted() {
                visit(&self.start.speeds)?;
            }
            self.start.step();
        }
        Ok(())
    }

    /// A block of this many vectors is some milliseconds of work.
    pub fn usual_length(runners: usize) -> u64 {
        match runners {
            ..=3 => 1 << 13,
            4 => 1 << 9,
            5 => 1 << 7,
            6..=8 => 1 << 4,
            _ => 1,
        }
    }
}

/// The number of increasing vectors, or `None` past the limit: a Gaussian binomial coefficient.
fn count_increasing(d: i64, max_sum: i64, max_speed: i64, limit: u64) -> Option<i64> {
    let slack = (max_sum - d * (d + 1) / 2).min(d * (max_speed - d));
    if !(0..=1_000_000).contains(&slack) {
        return (slack < 0).then_some(0);
    }
    let (mut ways, mut total) = (vec![0_i128; narrow(slack + 1)], 1);
    ways[0] = 1;
    for i in 1..=narrow::<usize, _>(d) {
        let top = usize::try_from(max_speed - d).unwrap_or(usize::MAX).saturating_add(i);
        (top..ways.len()).rev().for_each(|s| ways[s] -= ways[s - top]);
        (i..ways.len()).for_each(|s| ways[s] += ways[s - i]);
        total = ways.iter().sum();
        if total > i128::from(limit) {
            return None;
        }
    }
    Some(narrow(total))
}

fn mobius(mut n: i64) -> i64 {
    let (mut sign, mut p) = (1, 2);
    while p * p <= n {
        if n % (p * p) == 0 {
            return 0;
        }
        if n % p == 0 {
            (n, sign) = (n / p, -sign);
        }
        p += 1;
    }
    if n > 1 { -sign } else { sign }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn enumeration_blocks_and_counts_agree_with_filtered_combinations() {
        for (d, sum, speed) in iproduct!(1..=5, [0, 1, 6, 15, 31, 1000], [0, 3, 9, 14]) {
            let is_wanted = |v: &Vec<i64>| {
                v.iter().sum::<i64>() <= sum
                    && v.iter().fold(0, |g, &x| num_integer::gcd(g, x)) == 1
            };
            let naive = (1..=speed).combinations(d).filter(is_wanted).collect_vec();
            let range = vectors(d).max_sum(sum as u64).max_speed(speed as u64);
            assert_eq!(
                range.clone().collect_vec(),
                naive.iter().cloned().map(Velocities::normal).collect_vec()
            );
            assert_eq!(range.odometer.count(1 << 20, "a test").unwrap(), Some(naive.len() as u64));
            let mut visited = Vec::new();
            for block in range.odometer.blocks(7) {
                block
                    .try_for_each(|v| {
                        visited.push(v.to_vec());
                        Ok(())
                    })
                    .unwrap();
            }
            assert_eq!(visited, naive);
        }
    }
}
