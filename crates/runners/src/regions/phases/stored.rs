//! Domains as a sweep stores them: a word for each runner, such as `100+5000-700+80`.
//!
//! That is the hull's first cell and its extent, and then each exclusion's first cell and its size.

use itertools::Itertools;

use super::domain::{Domain, Span};
use super::node::Domains;
use crate::regions::Instance;
use crate::regions::star::MOST_RUNNERS;

impl Domain {
    fn packed(&self) -> String {
        let exclusions = self.exclusions.into_iter().filter(|exclusion| exclusion[1] > 0);
        let pairs = [[self.hull.first, self.hull.extent]].into_iter().chain(exclusions);
        pairs.map(|[first, more]| format!("{first}+{more}")).join("-")
    }

    fn unpacked(word: &str) -> Option<Self> {
        let mut pairs = word.split('-').map(|pair| {
            let (first, more) = pair.split_once('+')?;
            Some([first.parse().ok()?, more.parse().ok()?])
        });
        let [first, extent] = pairs.next()??;
        let mut domain = Self::of(Span { first, extent });
        for (k, exclusion) in pairs.enumerate() {
            *domain.exclusions.get_mut(k)? = exclusion?;
        }
        Some(domain)
    }
}

impl Domains {
    pub(in super::super) fn packed(&self, runners: usize) -> String {
        (0..runners).map(|j| self.get(j).packed()).join(" ")
    }

    /// `None` unless there is a sound domain for each runner, within the box.
    pub(in super::super) fn unpacked(text: &str, instance: &Instance) -> Option<Self> {
        let (words, mut node) =
            (text.split(' ').take(MOST_RUNNERS + 1).collect_vec(), Self::default());
        // Not `is_for_set_cover`, whose limits may change while this text stays valid.
        let fits = instance.layout.is_star() && instance.speeds.len() <= MOST_RUNNERS;
        let root = fits.then(|| instance.domains())?;
        for (j, word) in words.iter().enumerate().take(MOST_RUNNERS) {
            let is_within = |own: &Domain| own.hull.ends()[1] <= root.get(j).hull.ends()[1];
            node.set(j, Domain::unpacked(word).filter(|own| own.is_sound() && is_within(own))?);
        }
        (words.len() == instance.speeds.len()).then_some(node)
    }
}
