//! Conditions on the letters of a family.

use covrad_exact::Integer;
use covrad_exact::error::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::form::{Form, Point};
use crate::sieve::is_prime;

/// The largest modulus, and the most coefficients of a form.
const MAX_MODULUS: i64 = 100_000;
pub(super) const MAX_SIZE: usize = 64;

/// (α, β, c), for αa + βb + c.
pub type Linear = [Integer; 3];

/// A linear function over a positive integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Quotient(pub Linear, pub Integer);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    NotNegative(Linear),
    Zero(Linear),
    /// The quotient is an integer.
    Whole(Quotient),
    /// The form has no rational zero, so each member is on one side of it.
    Positive(Form),
}

pub fn value([alpha, beta, c]: &Linear, [a, b]: &Point) -> Integer {
    alpha * a + beta * b + c
}

/// `sign` times the function, plus a constant.
pub fn moved([alpha, beta, c]: &Linear, sign: i64, more: impl Into<Integer>) -> Linear {
    [alpha * sign, beta * sign, c * sign + more.into()]
}

impl Condition {
    pub fn holds_at(&self, point: &Point) -> bool {
        match self {
            Self::NotNegative(f) => value(f, point) >= 0,
            Self::Zero(f) => value(f, point) == 0,
            Self::Whole(Quotient(f, n)) => value(f, point) % n == 0,
            Self::Positive(form) => form.at(point) > 0,
        }
    }

    /// Whether it is as the format asks. The other methods rely on that.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Whole(Quotient(_, n)) => {
                ensure!(
                    *n > 0 && *n <= MAX_MODULUS,
                    Check,
                    "a modulus is not from 1 to {MAX_MODULUS}"
                );
            }
            Self::Positive(form) => {
                // A zero (a, b) with coprime entries would be one modulo each prime.
                let has_none = |p: i64| {
                    let mut points = (0..p).map(|a| [a, 1]).chain([[1, 0]]);
                    points.all(|point| form.at(&point.map(Integer::from)) % p != 0)
                };
                let is_shown = form.size() <= MAX_SIZE
                    && (2..200).filter(|&p| is_prime(p)).any(|p| has_none(p as i64));
                ensure!(is_shown, Check, "the form of a condition may have a rational zero");
            }
            _ => (),
        }
        Ok(())
    }

    /// Itself, and then its alternatives. Each member meets exactly one.
    pub fn cases(&self) -> Vec<Self> {
        let others = match self {
            Self::NotNegative(f) => vec![Self::NotNegative(moved(f, -1, -1))],
            Self::Zero(f) => [1, -1].map(|sign| Self::NotNegative(moved(f, sign, -1))).into(),
            Self::Whole(Quotient(f, n)) => {
                let rests = (1..).take_while(|rest| *n > *rest);
                rests.map(|rest| Self::Whole(Quotient(moved(f, 1, rest), n.clone()))).collect()
            }
            Self::Positive(form) => vec![Self::Positive(-form)],
        };
        [vec![self.clone()], others].concat()
    }
}
