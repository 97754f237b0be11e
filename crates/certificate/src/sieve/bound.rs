//! How large the product of the speeds of a counterexample can be.

use covrad_exact::error::{Result, ensure};
use covrad_exact::{Integer, Rational, frac};
use serde::{Deserialize, Serialize};

/// Which bound on that product a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[doc(hidden)]
pub enum ProductBound {
    /// From a reduced basis, as `docs/sieve.md` proves.
    Reduced,
    /// That of Malikiosis, Santos and Schymura.
    Published,
}

impl ProductBound {
    /// Its square, for d ≥ 3 speeds.
    pub fn square(self, d: usize) -> Result<Rational> {
        let power = |x: Rational, exponent| std::iter::repeat_n(x, exponent).product::<Rational>();
        if self == Self::Published {
            return Ok(power(power((d * (d + 1) / 2).into(), d - 1) / Rational::from(d), 2 * d));
        }
        let sum = |r: usize| power(frac(2 * r, (d + 1) * (d + 1 - r)), 2);
        let steps: Vec<_> = (1..d).map(|r| sum(r) - sum(r - 1)).collect();
        let do_grow = steps.windows(2).all(|pair| &pair[1] * 3 > &pair[0] * 4);
        ensure!(do_grow, Check, "the smaller bound on the product does not hold for {d} runners");
        Ok(power(1 / (steps.into_iter().product::<Rational>() * Rational::from(d)), d))
    }

    /// Whether no product within the bound is a multiple of these primes, which are distinct and above d + 1.
    pub fn is_passed_by(self, d: usize, primes: impl Iterator<Item = usize>) -> Result<bool> {
        let small = (2..=d + 1).fold(Integer::from(1), |lcm, q| lcm.lcm(&q.into()));
        let product = primes.fold(small, |product, p| product * Integer::from(p));
        Ok(Rational::from(product.pow(2)) > self.square(d)?)
    }
}
