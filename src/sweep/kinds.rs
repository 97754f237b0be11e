//! The kinds of sweep that a folder may hold.

use super::job::Kind;
use super::{classify, list, range, sieve, tree};

pub(super) const KINDS: &[&Kind] = &[
    &range::KIND,
    &range::BY_SPEED,
    &list::KIND,
    &tree::KIND,
    &classify::KIND,
    &sieve::KIND,
    #[cfg(test)]
    &super::tests::KIND,
];
