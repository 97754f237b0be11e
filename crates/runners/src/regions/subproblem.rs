//! A region in a form that any search can take up, and that a sweep can store.

use covrad_exact::Integer;
use serde::Deserialize;

/// A region that was rounded outwards reaches less than one over this past the box.
pub(super) const LEEWAY: i64 = 250;

/// The maxima of xᵢ − xⱼ, in multiples of 1/(L · `denominator`).
#[derive(Clone, Deserialize)]
pub struct Subproblem {
    pub(super) reach: Vec<Integer>,
    pub(super) denominator: Integer,
}

impl Subproblem {
    /// The denominator, a common factor, and the entries over that factor, with spaces between.
    pub fn packed(&self) -> String {
        let factor = self.reach.iter().fold(Integer::default(), |gcd, x| gcd.gcd(x)).max(1.into());
        let entries = self.reach.iter().map(|x| x / &factor);
        itertools::join([self.denominator.clone(), factor.clone()].into_iter().chain(entries), " ")
    }

    pub(super) fn unpacked(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map(|word| word.parse::<Integer>().ok());
        let (denominator, factor) = (numbers.next()??, numbers.next()??);
        let reach = numbers.map(|x| Some(x? * &factor)).collect::<Option<_>>()?;
        Some(Self { reach, denominator })
    }
}
