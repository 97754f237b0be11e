//! The tables of the paper as it prints them. covrad compares its own values with them, and never
//! takes one from here.

/// Table 1, as CSV.
pub const TABLE_1: &str = include_str!("paper-table-1.csv");

/// The appendix, as CSV.
pub const APPENDIX: &str = include_str!("paper-appendix.csv");
