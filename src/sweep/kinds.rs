//! The kinds of sweep that a folder may hold.

use super::job::Kind;
use super::{list, range, tree};

pub(super) const KINDS: &[&Kind] = &[
    &range::KIND,
    &list::KIND,
    &tree::KIND,
    #[cfg(test)]
    &super::tests::KIND,
];
