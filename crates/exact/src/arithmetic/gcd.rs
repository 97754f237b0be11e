//! The greatest common divisor of machine words.

/// The binary gcd, arranged so that its loop has no branch but the last.
#[inline]
#[doc(hidden)]
pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let (common, mut zeros) = ((a | b).trailing_zeros(), a.trailing_zeros());
    b >>= b.trailing_zeros();
    while a != 0 {
        a >>= zeros;
        zeros = a.wrapping_sub(b).trailing_zeros();
        (a, b) = (a.abs_diff(b), a.min(b));
    }
    b << common
}
