//! A node of the set cover: for each runner, the phases that are still allowed.

pub(super) mod domain;
pub(super) mod node;
mod stored;
