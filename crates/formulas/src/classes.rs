//! Writes a set of residue classes with few and simple congruences.

use covrad_certificate::family::{Condition, Quotient};
use covrad_exact::Integer;
use covrad_loops::Ordered;
use itertools::Itertools;

/// Of the congruences that are not enough alone, so many are tried with a second.
const FIRST_OF_TWO: usize = 24;

/// Values of the letters, which stand for their class.
pub(crate) type Class = [i64; 2];

/// αa + βb, modulo n.
#[derive(Clone, Copy)]
pub(crate) struct Residue(pub(crate) [i64; 2], pub(crate) i64);

impl Residue {
    pub(crate) fn of(self, class: Class) -> i64 {
        (self.0[0] * class[0] + self.0[1] * class[1]).rem_euclid(self.1)
    }

    fn condition(self, class: Class) -> Condition {
        Condition::Whole(Quotient(
            [self.0[0], self.0[1], -self.of(class)].map(Integer::from),
            self.1.into(),
        ))
    }
}

/// In ascending order.
pub(crate) fn divisors(n: i64) -> impl Iterator<Item = i64> + Clone {
    super::algebra::divisors(&n.into()).into_iter().ordered()
}

/// Those of two letters for the divisors of a modulus, the simplest first.
pub(crate) fn residues(modulus: i64) -> Vec<Residue> {
    let forms =
        |n: i64| ((1 - n) / 2..=n / 2).flat_map(move |k| [[1, k], [k, 1]].map(|f| Residue(f, n)));
    let size = |Residue([alpha, beta], n): &Residue| {
        (*n, alpha.abs() + beta.abs(), *alpha < 0, -alpha.abs())
    };
    divisors(modulus).flat_map(forms).ordered_by_key(size).collect()
}

/// Disjoint cases that hold exactly the wanted ones of the classes. The first residue must be
/// constant, and any class must be the only one with its values of some two.
pub(crate) fn cover(
    classes: &[Class],
    mut wanted: Vec<bool>,
    residues: &[Residue],
) -> Vec<Vec<Condition>> {
    let (mut cases, all) = (Vec::new(), (0..classes.len()).collect_vec());
    while let Some(seed) = wanted.iter().position(|&is_wanted| is_wanted) {
        let like = |residue: &Residue, among: &[usize]| {
            let own = residue.of(classes[seed]);
            among.iter().copied().filter(|&k| residue.of(classes[k]) == own).collect_vec()
        };
        let count = |set: &[usize]| set.iter().filter(|&&k| wanted[k]).count();
        let sets = residues.iter().map(|residue| like(residue, &all)).collect_vec();
        let is_pure = |k: &usize| count(&sets[*k]) == sets[*k].len();
        let purity = |k: &usize| std::cmp::Reverse(1000 * count(&sets[*k]) / sets[*k].len());
        let finest = residues.iter().positions(|Residue(f, _)| *f == [1, 0]).next_back();
        let firsts =
            (0..sets.len()).filter(|k| !is_pure(k)).ordered_by_key(purity).take(FIRST_OF_TWO);
        let choices = [0].into_iter().chain(firsts).chain(finest).cartesian_product(0..sets.len());
        let pairs = choices.map(|(k, l)| (like(&residues[l], &sets[k]), [k.min(l), k.max(l)]));
        let pure = pairs.filter(|(set, _)| count(set) == set.len());
        let (set, pair) = pure
            .min_by_key(|(set, [k, l])| (std::cmp::Reverse(set.len()), *k > 0, k + l))
            .expect("a pair");
        set.iter().for_each(|&k| wanted[k] = false);
        let used =
            pair.into_iter().rev().dedup().map(|k| residues[k]).filter(|residue| residue.1 > 1);
        cases.push(used.map(|residue| residue.condition(classes[seed])).collect());
    }
    cases
}
