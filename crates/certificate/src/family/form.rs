//! Polynomials in the two letters a and b of a family.

use std::ops::{Add, Mul, Neg, Sub};

use covrad_exact::Integer;
use serde::{Deserialize, Serialize};

/// Values of the letters.
pub type Point = [Integer; 2];

/// A homogeneous polynomial of degree k, as its coefficients of aᵏ, aᵏ⁻¹b, …, bᵏ.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Form(pub Vec<Integer>);

/// A form, plus one of the next lower degree. Nothing more general occurs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polynomial(pub Form, pub Form);

/// It is positive if q has the greater slope.
pub fn cross(p: &Point, q: &Point) -> Integer {
    &p[0] * &q[1] - &p[1] * &q[0]
}

impl Form {
    pub fn constant(value: impl Into<Integer>) -> Self {
        Self(vec![value.into()])
    }

    /// One more than the degree.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|c| *c == 0)
    }

    /// At the first two entries.
    pub fn at(&self, point: &[Integer]) -> Integer {
        let (mut sum, mut power) = (Integer::default(), Integer::from(1));
        for c in &self.0 {
            sum = sum * &point[0] + c * &power;
            power *= &point[1];
        }
        sum
    }

    /// At s·`from` + t·`to`, as a form in s and t.
    pub fn between(&self, from: &[Integer], to: &[Integer]) -> Self {
        let times = |form: &mut Vec<Integer>, letter: usize| {
            let mut last = Integer::default();
            for c in form.iter_mut() {
                let next = &*c * &from[letter] + &last * &to[letter];
                last = std::mem::replace(c, next);
            }
            form.push(last * &to[letter]);
        };
        let Some((first, rest)) = self.0.split_first() else { return Self::default() };
        let [mut sum, mut power] = [first.clone(), 1.into()].map(|c| {
            let mut form = Vec::with_capacity(self.size());
            form.push(c);
            form
        });
        for c in rest {
            times(&mut sum, 0);
            times(&mut power, 1);
            sum.iter_mut().zip(&power).for_each(|(sum, p)| *sum += c * p);
        }
        Self(sum)
    }

    /// The quotient, if that has integer coefficients and there is no remainder.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let lead = divisor.0.iter().position(|c| *c != 0)?;
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        for k in 0..(self.size() + 1).saturating_sub(divisor.size()) {
            quotient.push(&rest.0[k + lead] / &divisor.0[lead]);
            rest.0[k..].iter_mut().zip(&divisor.0).for_each(|(r, c)| *r -= c * &quotient[k]);
        }
        rest.is_zero().then_some(Self(quotient))
    }
}

/// The shorter is first multiplied by a power of a. That is of use only if it is 0, or if a is 1.
impl Add<&Form> for &Form {
    type Output = Form;
    fn add(self, other: &Form) -> Form {
        let (mut sum, less) =
            if self.size() < other.size() { (other.clone(), self) } else { (self.clone(), other) };
        sum.0.iter_mut().zip(&less.0).for_each(|(sum, c)| *sum += c);
        sum
    }
}

impl Mul<&Form> for &Form {
    type Output = Form;
    fn mul(self, other: &Form) -> Form {
        if self.0.is_empty() || other.0.is_empty() {
            return Form::default();
        }
        let mut product = vec![Integer::default(); self.size() + other.size() - 1];
        for (k, c) in self.0.iter().enumerate().filter(|(_, c)| **c != 0) {
            product[k..].iter_mut().zip(&other.0).for_each(|(sum, d)| *sum += c * d);
        }
        Form(product)
    }
}

impl Mul<&Integer> for &Form {
    type Output = Form;
    fn mul(self, factor: &Integer) -> Form {
        Form(self.0.iter().map(|c| c * factor).collect())
    }
}

impl Polynomial {
    /// αa + βb + c.
    pub fn linear([alpha, beta, c]: &[Integer; 3]) -> Self {
        Self(Form(vec![alpha.clone(), beta.clone()]), Form::constant(c))
    }

    /// Whether its parts have the degree of a form of this size, and one less.
    pub fn has_size(&self, size: usize) -> bool {
        self.0.size() == size && self.1.size() + 1 == size
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero() && self.1.is_zero()
    }

    pub fn at(&self, point: &Point) -> Integer {
        self.0.at(point) + self.1.at(point)
    }

    /// As [`Form::between`], for points (a, b, h) that stand for (a/h, b/h), or for a direction if h = 0.
    pub fn between(&self, from: &[Integer; 3], to: &[Integer; 3]) -> Form {
        let h = Form(vec![from[2].clone(), to[2].clone()]);
        &self.0.between(from, to) + &(&self.1.between(from, to) * &h)
    }
}

impl From<Form> for Polynomial {
    fn from(form: Form) -> Self {
        let rest = Form(vec![Integer::default(); form.size().saturating_sub(1)]);
        Self(form, rest)
    }
}

impl Add<&Polynomial> for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: &Polynomial) -> Polynomial {
        Polynomial(&self.0 + &other.0, &self.1 + &other.1)
    }
}

impl Mul<&Form> for &Polynomial {
    type Output = Polynomial;
    fn mul(self, factor: &Form) -> Polynomial {
        let Polynomial(top, zero) = (&self.0 * factor).into();
        Polynomial(top, &zero + &(&self.1 * factor))
    }
}

impl Mul<&Integer> for &Polynomial {
    type Output = Polynomial;
    fn mul(self, factor: &Integer) -> Polynomial {
        Polynomial(&self.0 * factor, &self.1 * factor)
    }
}

macro_rules! subtraction {
    ($($t:ty),*) => {$(
        impl Neg for &$t {
            type Output = $t;
            fn neg(self) -> $t {
                self * &Integer::from(-1)
            }
        }

        impl Sub<&$t> for &$t {
            type Output = $t;
            fn sub(self, other: &$t) -> $t {
                self + &-other
            }
        }
    )*};
}
subtraction!(Form, Polynomial);
