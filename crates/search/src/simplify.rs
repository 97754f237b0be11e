//! A counterexample that a reader can print: few runners away from 0, and a small common denominator.
//!
//! For one chain of arcs (`chain.rs`), shortest paths in integers tell whether some runners can start
//! at 0, and whether all can start at multiples of 1/Q. Floats only pick the chains.

use std::collections::BTreeMap;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Word, frac};
use covrad_loops::Ordered;
use covrad_runners::annealing::speeds::check_model;
use covrad_runners::{Start, Velocities};
use itertools::{Itertools, iproduct};

use super::bad_start::BadStart;
use super::chain::{Link, greedy_chain};
use super::plain_cover::PlainCover;

/// The denominator that stands in for real starts.
const FINE: i128 = 1 << 40;
/// No larger common denominator is tried.
const MAX_DENOMINATOR: i128 = 200_000;
/// Chains are picked with arcs of these shares of their length, so that some have room to spare.
const SHARES: [f64; 3] = [1.0, 0.995, 0.98];

/// For runners a and b, the greatest c such that the chain needs (d + 1)(v_a·s_b − v_b·s_a) > c.
type Chain = BTreeMap<(usize, usize), i128>;

#[derive(Clone)]
struct Draft {
    speeds: Vec<i64>,
    starts: Vec<f64>,
    /// Who starts at 0. One always does.
    is_fixed: Vec<bool>,
    /// One that can cover with those at 0.
    chain: Chain,
}

impl Draft {
    fn pick_chain(&self, share: f64) -> Chain {
        let (v, m) = (|j: usize| i128::from(self.speeds[j]), self.speeds.len() as i128 + 1);
        let first = self.is_fixed.iter().position(|x| *x).unwrap_or(0);
        let bound = |Link { from, to, laps }| ((from, to), m * i128::from(laps) - v(from) - v(to));
        greedy_chain(&self.speeds, &self.starts, first, share).into_iter().map(bound).collect()
    }

    /// The least numerators over this denominator at which the chain covers, or with `sign` −1 the greatest.
    fn solve(&self, chain: &Chain, denominator: i128, sign: i128) -> Option<Vec<i128>> {
        let (m, v) = (self.speeds.len() as i128 + 1, |j: usize| i128::from(self.speeds[j]));
        let mut least = self.is_fixed.iter().map(|is_fixed| is_fixed.then_some(0)).collect_vec();
        for _ in 0..4 * m {
            let mut is_settled = true;
            for (&(a, b), need) in chain {
                let (a, b) = if sign > 0 { (a, b) } else { (b, a) };
                let bound = |n: i128| (m * v(b) * n + denominator * need).div_euclid(m * v(a)) + 1;
                if least[a].map(bound) > least[b] {
                    (least[b], is_settled) = (least[a].map(bound), false);
                    (!self.is_fixed[b]).then_some(())?;
                }
            }
            if is_settled {
                return Some(least.into_iter().map(|n| sign * n.unwrap_or(0)).collect());
            }
        }
        None
    }

    /// The same runners in the middle of the first of these chains that covers, or of a new one.
    fn settled(mut self, known: Option<Chain>) -> Option<Self> {
        let ends = |chain: Chain| {
            Some((self.solve(&chain, FINE, 1)?, self.solve(&chain, FINE, -1)?, chain))
        };
        let (least, most, chain) =
            SHARES.iter().map(|&s| self.pick_chain(s)).chain(known).find_map(ends)?;
        self.starts =
            least.iter().zip(most).map(|(a, b)| (a + b) as f64 / (2 * FINE) as f64).collect();
        Some(Self { chain, ..self })
    }

    /// With runner j at this speed and at 0, if the others can make up for that.
    fn with(&self, j: usize, speed: i64) -> Option<Self> {
        let mut other = self.clone();
        (other.speeds[j], other.starts[j], other.is_fixed[j]) = (speed, 0.0, true);
        other.settled((speed == self.speeds[j]).then(|| self.chain.clone()))
    }

    /// Seen from the moment at which one runner is at 0, and the others are nearest to it.
    fn aligned(speeds: Vec<i64>, starts: &[f64]) -> Self {
        let places = |(j, lap): (usize, i64)| {
            let time = (lap as f64 - starts[j]) / speeds[j] as f64;
            let place =
                move |(v, s): (&i64, &f64)| (*v as f64 * time + s + 0.5).rem_euclid(1.0) - 0.5;
            speeds.iter().zip(starts).map(place)
        };
        let misfit = |arc: &(usize, i64)| places(*arc).map(|x| x.abs().sqrt()).sum::<f64>();
        let arcs = speeds.iter().enumerate().flat_map(|(j, &v)| (0..v).map(move |lap| (j, lap)));
        let best = arcs.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).expect("a runner");
        let (starts, is_fixed) =
            (places(best).collect(), (0..speeds.len()).map(|j| j == best.0).collect());
        Self { speeds, starts, is_fixed, chain: Chain::new() }
    }
}

impl BadStart {
    /// A counterexample near this one that is short to write down. It may be only just a counterexample.
    ///
    /// One at a time, runners take a speed of the plain cover u, 2u, …, (d + 1)u, and start at 0, as long as
    /// the others can make up for it. Then the starts get the least common denominator that a few chains of
    /// arcs allow. That is greedy, and no proof that nothing simpler exists.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::new(12).until_refuted().run(600)?.simplified(&Budget::new())?;
    /// assert!(found.refutes_conjecture && found.starting_points.iter().all(|s| *s.denom() < 10_000));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If it is no counterexample, or its speeds sum to more than 82,000, or the budget ends.
    pub fn simplified(&self, budget: &Budget) -> Result<Self> {
        let v = &self.velocities;
        check_model(v)?;
        let points = Start::points(&self.starting_points)?.points_for(v)?;
        let given = Self::measured(v.clone(), points, budget)?;
        ensure!(
            given.refutes_conjecture,
            Input,
            "only a counterexample can be simplified, and this is none"
        );
        let starts = v
            .starts_to_normal(&given.starting_points)
            .iter()
            .map(|s| s.fract().to_f64())
            .collect_vec();
        let speeds = v.speeds().iter().map(i64::narrowed).collect_vec();
        let simple = match Draft::aligned(speeds, &starts).settled(None) {
            Some(draft) => on_a_grid(&with_fewest_edits(draft, budget)?, budget)?,
            None => None,
        };
        let found = simple.filter(|simple| simple.refutes_conjecture).unwrap_or(given);
        Ok(Self { origin: self.origin, credit: self.credit.clone(), ..found })
    }
}

fn with_fewest_edits(mut draft: Draft, budget: &Budget) -> Result<Draft> {
    let (cover, d) = (PlainCover::near(draft.speeds.iter().copied()), draft.speeds.len());
    loop {
        let before = draft.is_fixed.clone();
        let nearest =
            (0..d).ordered_by(|&a, &b| draft.starts[a].abs().total_cmp(&draft.starts[b].abs()));
        for j in nearest {
            budget.check()?;
            let is_added = !cover.has(draft.speeds[j]);
            let missing =
                cover.speeds().map(i64::from).filter(|v| is_added && !draft.speeds.contains(v));
            let own = (!draft.is_fixed[j]).then_some(draft.speeds[j]);
            if let Some(better) = missing.chain(own).find_map(|speed| draft.with(j, speed)) {
                draft = better;
            }
        }
        if draft.is_fixed == before {
            return Ok(draft);
        }
    }
}

/// `None` if no denominator within the limit serves.
fn on_a_grid(draft: &Draft, budget: &Budget) -> Result<Option<BadStart>> {
    let all = SHARES.iter().map(|&share| draft.pick_chain(share)).chain([draft.chain.clone()]);
    let chains = all.filter(|chain| draft.solve(chain, FINE, 1).is_some()).dedup().collect_vec();
    for (denominator, chain) in iproduct!(1..=MAX_DENOMINATOR, &chains) {
        budget.check()?;
        if let Some(numerators) = draft.solve(chain, denominator, 1) {
            let points = numerators.into_iter().map(|n| frac(n, denominator).fract());
            let (speeds, points): (Vec<i64>, Vec<_>) =
                draft.speeds.iter().copied().zip(points).ordered().unzip();
            return BadStart::measured(Velocities::new(speeds)?, points, budget).map(Some);
        }
    }
    Ok(None)
}
