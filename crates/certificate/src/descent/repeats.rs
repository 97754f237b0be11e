//! That a list counts nothing twice: no entry lies in another, in any order and with any signs.

use std::collections::HashMap;

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::{IntegerRows, inverse, negated, pivot_columns, product, transpose};
use covrad_loops::{Ordered, parallel};
use itertools::Itertools;

/// Each entry is a basis of its members, whose speeds are not zero and differ up to sign.
pub(super) fn check(entries: &[IntegerRows], budget: &Budget) -> Result<()> {
    let mut vectors = HashMap::new();
    for (index, members) in entries.iter().enumerate().filter(|(_, members)| members.len() == 1) {
        if let Some(first) = vectors.insert(unsigned(transpose(members)), index) {
            bail!(Check, "entry {index} of the list repeats entry {first}")
        }
    }
    let families = entries.iter().enumerate().filter(|(_, members)| members.len() > 1);
    for (home, family) in families.map(|(home, members)| (home, Family::new(members))) {
        parallel::try_for_each(entries.len(), |index| {
            let is_repeat = index != home && family.holds(&entries[index], budget)?;
            ensure!(!is_repeat, Check, "entry {index} of the list lies in entry {home}");
            Ok(())
        })?;
    }
    Ok(())
}

/// Speeds, each a linear form, up to their order and their signs.
fn unsigned(speeds: IntegerRows) -> IntegerRows {
    speeds.into_iter().map(|speed| negated(&speed).max(speed)).ordered().collect()
}

/// A subspace of dimension k, in which k *free* speeds fix all the others.
struct Family {
    /// Each speed, times the denominator, as a combination of the free ones.
    weights: IntegerRows,
    denominator: Integer,
}

impl Family {
    fn new(members: &IntegerRows) -> Self {
        let speeds = transpose(members);
        let free = pivot_columns(members).into_iter().map(|j| speeds[j].clone()).collect_vec();
        let (inverse, denominator) = inverse(&free).expect("the pivots are independent");
        Self { weights: product(&speeds, &inverse), denominator }
    }

    /// Whether some signed speeds of the members, taken as the free ones, give all their speeds.
    fn holds(&self, members: &IntegerRows, budget: &Budget) -> Result<bool> {
        let (speeds, k) = (transpose(members), self.weights[0].len());
        if members.len() > k {
            return Ok(false);
        }
        let scaled = |speed: &Vec<Integer>| speed.iter().map(|c| c * &self.denominator).collect();
        let wanted = unsigned(speeds.iter().map(scaled).collect());
        for chosen in speeds.iter().permutations(k) {
            budget.check()?;
            // To change all signs changes nothing, so the last stays.
            for signs in 0..1 << (k - 1) {
                let signed = |(i, &speed): (usize, &&Vec<Integer>)| match signs >> i & 1 {
                    0 => speed.clone(),
                    _ => negated(speed),
                };
                let free = chosen.iter().enumerate().map(signed).collect_vec();
                if unsigned(product(&self.weights, &free)) == wanted {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
