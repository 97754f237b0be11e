//! A piece of the box, in the form of either tree.

use super::instance::Instance;
use super::phases::node::Domains;
use super::subproblem::Subproblem;

/// What marks the text of domains.
const DOMAINS: &str = "phases ";

pub enum Piece {
    Region(Subproblem),
    Domains(Box<Domains>),
}

impl Piece {
    pub fn packed(&self, runners: usize) -> String {
        match self {
            Self::Region(region) => region.packed(),
            Self::Domains(domains) => format!("{DOMAINS}{}", domains.packed(runners)),
        }
    }

    /// `None` unless the text is that of a piece of this box.
    pub fn unpacked(text: &str, instance: &Instance) -> Option<Self> {
        match text.strip_prefix(DOMAINS) {
            Some(text) => Some(Self::Domains(Box::new(Domains::unpacked(text, instance)?))),
            None => Subproblem::unpacked(text)
                .filter(|region| region.is_sound(instance))
                .map(Self::Region),
        }
    }
}
