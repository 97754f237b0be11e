//! A region in a form that any search can take up, and that a sweep can store.

use serde::{Deserialize, Serialize};

use crate::exact::Integer;

/// A box that is rounded to fixed point reaches less than one over this further.
pub(super) const LEEWAY: i64 = 250;

/// The maxima of xᵢ − xⱼ, in multiples of 1/(L · `denominator`).
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subproblem {
    pub(super) reach: Vec<Integer>,
    pub(super) denominator: Integer,
}

#[cfg(feature = "frame")]
impl Subproblem {
    /// The denominator, a common factor, and the entries over that factor, with spaces between.
    pub(crate) fn packed(&self) -> String {
        let factor = self.reach.iter().fold(Integer::default(), |gcd, x| gcd.gcd(x)).max(1.into());
        let entries = self.reach.iter().map(|x| x / &factor);
        itertools::join([self.denominator.clone(), factor.clone()].into_iter().chain(entries), " ")
    }

    pub(crate) fn unpacked(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map(|word| word.parse::<Integer>().ok());
        let (denominator, factor) = (numbers.next()??, numbers.next()??);
        let reach = numbers.map(|x| Some(x? * &factor)).collect::<Option<_>>()?;
        Some(Self { reach, denominator })
    }

    /// Whether a stored region is a matrix of shortest paths, with an interior, about within the box.
    pub(crate) fn is_sound(&self, instance: &super::Instance) -> bool {
        let (d, reach) = (instance.speeds.len(), &self.reach);
        let furthest = |k: usize| instance.outermost(k / d, k % d) + &instance.lcm * 2 / LEEWAY + 1;
        let within = |k: usize| &reach[k] * 2 <= furthest(k) * &self.denominator + 2;
        let has_width = |i: usize, j: usize| {
            if i == j { reach[i * d + j] == 0 } else { &reach[i * d + j] + &reach[j * d + i] > 0 }
        };
        let is_shortest = |(i, j, k)| {
            has_width(i, j) && reach[i * d + j] <= &reach[i * d + k] + &reach[k * d + j]
        };
        reach.len() == d * d
            && self.denominator > 0
            && (0..d * d).all(within)
            && itertools::iproduct!(0..d, 0..d, 0..d).all(is_shortest)
    }
}
