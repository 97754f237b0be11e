//! Sorting and parallel loops that are compiled once.
//!
//! The standard sort and rayon's iterators are compiled anew for every closure, at a third of a second
//! each. These hand their closure on as `dyn`, so use them wherever the loop itself is not the work.

mod order;
pub mod parallel;

pub use order::{Order, Ordered};
