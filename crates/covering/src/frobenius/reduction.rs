//! Fewer and smaller coins with the same answer.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;
use covrad_exact::linear::content;
use covrad_lattice::{MAX_DIMENSION, extended_gcd};
use covrad_loops::Ordered;
use itertools::Itertools;

/// The Frobenius number of the given coins is `factor` times that of these, plus `shift`.
pub(super) struct Reduced {
    /// Ascending, and with gcd 1.
    pub(super) coins: Vec<Integer>,
    factor: Integer,
    shift: Integer,
}

/// Whether the amount is x·a + y·b, with x, y ≥ 0.
fn can_pay(amount: &Integer, a: &Integer, b: &Integer) -> bool {
    let (common, _, y) = extended_gcd(a, b);
    let (period, y) = (a / &common, y * (amount / &common));
    amount % &common == 0 && (&y - y.div_floor(&period) * &period) * b <= *amount
}

impl Reduced {
    pub(super) fn new(coins: &[Integer], budget: &Budget) -> Result<Self> {
        let coins = coins.iter().cloned().ordered().dedup().collect();
        let mut this = Self { coins, factor: 1.into(), shift: 0.into() };
        loop {
            let mut needed = Vec::new();
            for coin in std::mem::take(&mut this.coins) {
                budget.check()?;
                // With more coins than a lattice can take, only the residues are left, and those drop coins themselves.
                let mut pairs = needed.iter().take(MAX_DIMENSION / 4).tuple_combinations();
                if !needed.iter().any(|a| &coin % a == 0)
                    && !pairs.any(|(a, b)| can_pay(&coin, a, b))
                {
                    needed.push(coin);
                }
            }
            this.coins = needed;
            // Johnson: if all but a have the factor d, then g = d·g(a, others/d) + (d − 1)·a.
            let others =
                |index: usize| content(this.coins[..index].iter().chain(&this.coins[index + 1..]));
            let Some((index, d)) =
                (0..this.coins.len()).map(|index| (index, others(index))).find(|(_, d)| *d > 1)
            else {
                return Ok(this);
            };
            let odd = this.coins.remove(index);
            this.shift += &this.factor * (&d - 1) * &odd;
            this.factor *= &d;
            this.coins = this.coins.iter().map(|coin| coin / &d).chain([odd]).ordered().collect();
        }
    }

    /// The Frobenius number of the given coins, from that of these.
    pub(super) fn original(&self, number: &Integer) -> Integer {
        &self.factor * number + &self.shift
    }
}
