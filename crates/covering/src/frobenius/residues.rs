//! The Frobenius number by shortest paths over the residues of the least coin.
//!
//! This is the round-robin algorithm of Böcker and Lipták: n·a steps, for n coins of which a is the least.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Integer, Word, gcd, narrow};

use crate::Engine;
use crate::portfolio::{Answer, Solver};

/// The table of residues takes at most this much memory.
const MAX_RESIDUE_BYTES: u64 = 800_000_000;

/// An amount above every entry of the table, even with one more coin added.
fn ceiling(coins: &[Integer]) -> Integer {
    &coins[0] * &coins[coins.len() - 1]
}

/// About the nanoseconds that it takes, if the table fits in memory. The coins are ascending.
pub(super) fn work(coins: &[Integer]) -> Option<u64> {
    let (least, bits) = (u64::try_from(coins[0].to_i64()?).ok()?, ceiling(coins).bits());
    let (bytes, step) = match bits {
        ..=61 => (8, 4),
        62..=125 => (16, 6),
        _ => (96 + bits / 8, 100 + bits / 8),
    };
    (least <= MAX_RESIDUE_BYTES / bytes).then(|| least * step * coins.len() as u64)
}

/// The whole algorithm is one step, whose work is known beforehand.
pub(super) struct Residues<'a>(pub(super) &'a [Integer]);

impl Solver<Answer<Integer>> for Residues<'_> {
    fn name(&self) -> Engine {
        Engine::Residues
    }

    fn work(&self) -> u64 {
        work(self.0).unwrap_or(u64::MAX)
    }

    fn step(&mut self, answer: &mut Answer<Integer>, budget: &Budget) -> Result<bool> {
        answer.result = Some(radius(self.0, budget)?);
        Ok(true)
    }
}

/// The Frobenius number plus the sum of the coins, which are ascending.
pub(super) fn radius(coins: &[Integer], budget: &Budget) -> Result<Integer> {
    ensure!(
        work(coins).is_some(),
        Limit,
        "the residues of the least coin would pass the limit of {} MB; the default engine has no such limit",
        MAX_RESIDUE_BYTES / 1_000_000
    );
    match ceiling(coins).bits() {
        ..=61 => walk::<i64>(coins, budget),
        62..=125 => walk::<i128>(coins, budget),
        _ => walk::<Integer>(coins, budget),
    }
}

fn walk<W: Word>(coins: &[Integer], budget: &Budget) -> Result<Integer> {
    let residue = |coin: &Integer| narrow::<usize, _>(i64::narrowed(&(coin % &coins[0])));
    let modulus: usize = narrow(i64::narrowed(&coins[0]));
    // For each residue, the least amount with it that the coins so far can pay.
    let (mut least, unpaid) = (Vec::with_capacity(modulus), W::narrowed(&ceiling(coins)));
    while least.len() < modulus {
        budget.check()?;
        least.resize(modulus.min(least.len() + (1 << 20)), unpaid.clone());
    }
    least[0] = W::of(0);
    for coin in &coins[1..] {
        let (step, coin) = (residue(coin), W::narrowed(coin));
        if least[step] <= coin {
            continue;
        }
        // Adding the coin moves round cycles. One lap from a cycle's least entry settles it.
        let cycles: usize = narrow(gcd(modulus as u64, step as u64));
        for cycle in 0..cycles {
            budget.check_at(cycle, 64)?;
            let mut at =
                (cycle..modulus).step_by(cycles).min_by_key(|&r| &least[r]).expect("a residue");
            let mut amount = least[at].clone();
            for count in 1..modulus / cycles {
                budget.check_at(count, 1 << 14)?;
                at = if at + step >= modulus { at + step - modulus } else { at + step };
                amount = amount.plus(&coin).min(least[at].clone());
                least[at] = amount.clone();
            }
        }
    }
    Ok(least.iter().max().expect("a residue").wide() + coins[1..].iter().sum::<Integer>())
}
