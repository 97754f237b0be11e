//! A piece of the box, in a form that a search can take up and that a sweep can store.

use serde::{Deserialize, Serialize};

use super::Instance;
use super::set_cover::Domains;
use crate::exact::Integer;

/// A region that was rounded outwards reaches less than one over this past the box.
pub(super) const LEEWAY: i64 = 250;

/// The maxima of xᵢ − xⱼ, in multiples of 1/(L · `denominator`).
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subproblem {
    pub(super) reach: Vec<Integer>,
    pub(super) denominator: Integer,
}

/// What marks the text of domains.
const DOMAINS: &str = "phases ";

pub(crate) enum Piece {
    Region(Subproblem),
    Domains(Box<Domains>),
}

impl Piece {
    pub(crate) fn packed(&self, runners: usize) -> String {
        match self {
            Self::Region(region) => region.packed(),
            Self::Domains(domains) => format!("{DOMAINS}{}", domains.packed(runners)),
        }
    }

    /// `None` unless the text is that of a piece of this box.
    pub(crate) fn unpacked(text: &str, instance: &Instance) -> Option<Self> {
        match text.strip_prefix(DOMAINS) {
            Some(text) => Some(Self::Domains(Box::new(Domains::unpacked(text, instance)?))),
            None => Self::checked(Subproblem::unpacked(text)?, instance),
        }
    }

    /// `None` unless the region is a piece of this box.
    pub(crate) fn checked(region: Subproblem, instance: &Instance) -> Option<Self> {
        region.is_sound(instance).then_some(Self::Region(region))
    }

    /// Whether a text is that of domains.
    pub(crate) fn names_domains(text: &str) -> bool {
        text.starts_with(DOMAINS)
    }
}

impl Subproblem {
    /// The denominator, a common factor, and the entries over that factor, with spaces between.
    fn packed(&self) -> String {
        let factor = self.reach.iter().fold(Integer::default(), |gcd, x| gcd.gcd(x)).max(1.into());
        let entries = self.reach.iter().map(|x| x / &factor);
        itertools::join([self.denominator.clone(), factor.clone()].into_iter().chain(entries), " ")
    }

    fn unpacked(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map(|word| word.parse::<Integer>().ok());
        let (denominator, factor) = (numbers.next()??, numbers.next()??);
        let reach = numbers.map(|x| Some(x? * &factor)).collect::<Option<_>>()?;
        Some(Self { reach, denominator })
    }
}
