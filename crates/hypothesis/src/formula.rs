//! Guesses a closed form: a rational function on each residue class.

use std::fmt;
use std::ops::RangeInclusive;

use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{kernel_vector, negated};
use covrad_exact::{Exact, Integer, Rational, exact_vector, frac};
use itertools::Itertools;

const MAX_PERIOD: usize = 120;
const MAX_DEGREE: usize = 5;
/// Each residue class must be right on at least this many terms that did not enter its fit.
const CONFIRMATIONS: usize = 4;
const MAX_TERMS: usize = 100_000;

/// Coefficients, from the constant on.
#[derive(Clone, Debug)]
struct RationalFunction {
    numer: Vec<Integer>,
    denom: Vec<Integer>,
}

/// A conjectured closed form. It has been checked on a range of terms, and not proved.
#[derive(Clone, Debug)]
pub struct Formula {
    subject: String,
    variable: char,
    /// One for each residue.
    cases: Vec<RationalFunction>,
    checked: RangeInclusive<i64>,
    fitted: usize,
    exceptions: Vec<(i64, Rational)>,
}

/// The answer to a guess: a formula, or none.
#[derive(Clone, Debug)]
pub struct Guess {
    formula: Option<Formula>,
    terms: usize,
}

/// Guesses a formula for the terms f(first), f(first + 1), ….
///
/// It takes the least period up to 120 for which each residue class fits a rational function of
/// degree up to 5, and the least degree in each class. A function is fitted to the last terms of its
/// class. It must then give all the others in the last two thirds of the range, and at least four.
/// Earlier terms that disagree are listed as exceptions.
///
/// ```
/// use covrad::prelude::*;
/// let guess = guess_formula(1, (1..40).map(|k| frac(k * k + 1, 2 * k + 3)))?;
/// assert_eq!(guess.formula().unwrap().at(100), Some(frac(10001, 203)));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If a term is no number, or there are too few or too many. Finding no formula is no error.
pub fn guess_formula(first: i64, terms: impl IntoIterator<Item: Exact>) -> Result<Guess> {
    let terms = exact_vector(terms.into_iter().take(MAX_TERMS + 1))?;
    check_length(terms.len())?;
    ensure!(first.checked_add(terms.len() as i64).is_some(), Limit, "the indices pass 64 bits");
    Ok(fit("f(k)".into(), 'k', first, &terms))
}

pub(super) fn check_length(terms: usize) -> Result<()> {
    ensure!(terms <= MAX_TERMS, Limit, "a guess is limited to {MAX_TERMS} terms");
    Ok(())
}

pub(super) fn fit(subject: String, variable: char, first: i64, terms: &[Rational]) -> Guess {
    let terms =
        terms.iter().enumerate().map(|(index, term)| (first + index as i64, term)).collect_vec();
    let tail = &terms[terms.len() / 3..];
    let case = |period: usize, residue: usize| {
        let class = tail
            .iter()
            .rev()
            .filter(|(k, _)| k.rem_euclid(period as i64) == residue as i64)
            .collect_vec();
        let degrees =
            (0..=MAX_DEGREE).take_while(|degree| class.len() >= 2 * degree + 1 + CONFIRMATIONS);
        let fits = |function: &RationalFunction| {
            class.iter().all(|(k, term)| function.at(*k).as_ref() == Some(term))
        };
        degrees.filter_map(|degree| RationalFunction::through(&class[..2 * degree + 1])).find(fits)
    };
    let cases = (1..=MAX_PERIOD).find_map(|period| {
        (0..period).map(|residue| case(period, residue)).collect::<Option<Vec<_>>>()
    });
    let formula = cases.map(|cases| {
        let (checked, fitted) = (
            first..=terms[terms.len() - 1].0,
            cases.iter().map(|case| 2 * case.numer.len() - 1).sum(),
        );
        let mut formula =
            Formula { subject, variable, cases, checked, fitted, exceptions: Vec::new() };
        let disagreeing = terms.iter().filter(|(k, term)| formula.at(*k).as_ref() != Some(term));
        formula.exceptions = disagreeing.map(|(k, term)| (*k, (*term).clone())).collect();
        formula
    });
    Guess { formula, terms: terms.len() }
}

impl RationalFunction {
    /// The function of degree n through 2n + 1 points: it solves numer(k) − f(k)·denom(k) = 0.
    fn through(points: &[&(i64, &Rational)]) -> Option<Self> {
        let length = points.len() / 2 + 1;
        let equation = |&&(k, term): &&(i64, &Rational)| {
            let times_powers = |factor: Integer| {
                (0..length as u32).map(move |e| &factor * Integer::from(k).pow(e))
            };
            times_powers(term.denom().clone()).chain(times_powers(-term.numer())).collect()
        };
        let solution = kernel_vector(&points.iter().map(equation).collect_vec())?;
        let solution =
            if *solution.iter().rfind(|x| **x != 0)? < 0 { negated(&solution) } else { solution };
        Some(Self { numer: solution[..length].to_vec(), denom: solution[length..].to_vec() })
    }

    fn at(&self, k: i64) -> Option<Rational> {
        let evaluate = |coefficients: &[Integer]| {
            coefficients.iter().rfold(Integer::default(), |sum, c| sum * k + c)
        };
        Some(evaluate(&self.denom))
            .filter(|denom| *denom != 0)
            .map(|denom| frac(evaluate(&self.numer), denom))
    }

    /// The numerator and, unless it is 1, the denominator, in a notation that is also LaTeX.
    fn parts(&self, variable: char) -> (String, Option<String>) {
        let polynomial = |coefficients: &[Integer]| {
            let term = |(power, c): (usize, &Integer)| {
                let size =
                    if power > 0 && c.abs() == 1 { String::new() } else { c.abs().to_string() };
                let letter = match power {
                    0 => String::new(),
                    1 => variable.into(),
                    _ => format!("{variable}^{power}"),
                };
                format!("{}{size}{letter}", if *c < 0 { '-' } else { '+' })
            };
            let text: String =
                coefficients.iter().enumerate().rev().filter(|(_, c)| **c != 0).map(term).collect();
            if text.is_empty() { "0".into() } else { text.trim_start_matches('+').to_owned() }
        };
        (polynomial(&self.numer), Some(polynomial(&self.denom)).filter(|denom| denom != "1"))
    }
}

impl Formula {
    /// The number of residue classes.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let guess = guess_formula(1, (1..=30).map(|k| frac(k, k + 1)))?;
    /// assert_eq!(guess.formula().unwrap().period(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn period(&self) -> usize {
        self.cases.len()
    }

    /// What the formula gives at k. `None` at a pole.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let guess = guess_formula(1, (1..=30).map(|k| frac(k, k + 1)))?;
    /// assert_eq!(guess.formula().unwrap().at(99), Some(frac(99, 100)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn at(&self, k: i64) -> Option<Rational> {
        self.cases[k.rem_euclid(self.period() as i64) as usize].at(k)
    }

    /// The range on which it was compared with the terms.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let guess = guess_formula(1, (1..=30).map(|k| frac(k, k + 1)))?;
    /// assert_eq!(guess.formula().unwrap().checked(), 1..=30);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn checked(&self) -> RangeInclusive<i64> {
        self.checked.clone()
    }

    /// The early terms that it gets wrong, each with its true value.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let guess = guess_formula(1, (1..=30).map(|k| k.max(2)))?;
    /// assert_eq!(guess.formula().unwrap().exceptions(), [(1, frac(2, 1))]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn exceptions(&self) -> &[(i64, Rational)] {
        &self.exceptions
    }

    /// The right-hand side in LaTeX.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let guess = guess_formula(1, (1..=30).map(|k| frac(k, k + 1)))?;
    /// assert!(guess.formula().unwrap().to_latex().contains("frac{k}"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_latex(&self) -> String {
        let (k, period) = (self.variable, self.period());
        let latex = |case: &RationalFunction| match case.parts(k) {
            (numer, Some(denom)) => format!("\\dfrac{{{numer}}}{{{denom}}}"),
            (numer, None) => numer,
        };
        let line =
            |(residue, case)| format!("{} & {k} \\equiv {residue} \\pmod{{{period}}}", latex(case));
        match &self.cases[..] {
            [case] => latex(case),
            cases => format!(
                "\\begin{{cases}} {} \\end{{cases}}",
                cases.iter().enumerate().map(line).join(" \\\\[1ex] ")
            ),
        }
    }

    #[doc(hidden)]
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// How far it has been checked.
    #[doc(hidden)]
    pub fn evidence(&self) -> String {
        let (k, first, last) = (self.variable, self.checked.start(), self.checked.end());
        let confirmed = self.checked.clone().count() - self.fitted - self.exceptions.len();
        let exceptions =
            self.exceptions.iter().map(|(at, value)| format!("{value} at {k} = {at}")).join(", ");
        format!(
            "Checked for {first} ≤ {k} ≤ {last}: fitted to {} terms, and confirmed on {confirmed} others. Exceptions: {}.",
            self.fitted,
            if exceptions.is_empty() { "none" } else { &exceptions }
        )
    }
}

impl Guess {
    /// The formula, if one was found.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let powers = guess_formula(1, (1..=30).map(|k| 1_i64 << k))?;
    /// assert!(powers.formula().is_none());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn formula(&self) -> Option<&Formula> {
        self.formula.as_ref()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Conjecture: {} =", self.subject)?;
        let bracketed = |text: &str| {
            if text.bytes().all(|b| b.is_ascii_digit()) {
                text.to_owned()
            } else {
                format!("({text})")
            }
        };
        for (residue, case) in self.cases.iter().enumerate() {
            match case.parts(self.variable) {
                (numer, Some(denom)) => write!(f, "  {}/{}", bracketed(&numer), bracketed(&denom))?,
                (numer, None) => write!(f, "  {numer}")?,
            }
            if self.period() > 1 {
                write!(f, "  if {} ≡ {residue} (mod {})", self.variable, self.period())?;
            }
            writeln!(f)?;
        }
        f.write_str(&self.evidence())
    }
}

impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.formula {
            Some(formula) => formula.fmt(f),
            None => write!(
                f,
                "no formula found from {} terms (periods up to {MAX_PERIOD} and degrees up to {MAX_DEGREE} were tried, as far as the terms allow)",
                self.terms
            ),
        }
    }
}
