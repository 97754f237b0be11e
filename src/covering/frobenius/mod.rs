//! Frobenius numbers: by residues while the least coin is small, and else as covering radii of
//! Kannan's simplex.

mod reduction;
mod residues;

use itertools::Itertools;

use super::dispatch::ForCoins;
use super::portfolio::{Goal, portfolio};
use super::{Body, Engine, Options, Solution};
use crate::budget::Budget;
use crate::error::{Error, Result, ensure};
use crate::exact::linear::{content, identity, negated};
use crate::exact::{Exact, Integer, Rational, exact_vector};
use crate::lattice::{Lattice, Relations, check_dimension};
use crate::polytope::Polytope;
use reduction::Reduced;

fn coprime_coins(coins: impl IntoIterator<Item: Exact>) -> Result<Vec<Integer>> {
    let coins = exact_vector(coins)?;
    ensure!(!coins.is_empty(), Input, "no coin was given");
    for coin in &coins {
        ensure!(coin.is_integer() && *coin > 0, Input, "the coin {coin} is not a positive integer");
    }
    let coins = coins.iter().map(|coin| coin.numer().clone()).collect_vec();
    let gcd = content(&coins);
    ensure!(
        gcd == 1,
        Input,
        "all the coins are multiples of {gcd}, so infinitely many amounts cannot be paid"
    );
    Ok(coins)
}

/// Kannan's simplex {x ≥ 0 : Σ aᵢxᵢ ≤ 1} and lattice {x : Σ aᵢxᵢ ≡ 0 mod aₙ}, both over i < n.
///
/// Their covering radius is the Frobenius number plus a₁ + … + aₙ.
///
/// ```
/// # use covrad::prelude::*;
/// let (simplex, lattice) = kannan_simplex([6, 9, 20])?;
/// assert_eq!(simplex.covering_with(&Options::new().lattice(lattice))?.mu, 43 + 6 + 9 + 20);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// Unless there are at least two coins, all positive integers, with no common factor.
pub fn kannan_simplex(coins: impl IntoIterator<Item: Exact>) -> Result<(Polytope, Lattice)> {
    simplex_and_lattice(&coprime_coins(coins)?, &Budget::UNLIMITED)
}

fn simplex_and_lattice(coins: &[Integer], budget: &Budget) -> Result<(Polytope, Lattice)> {
    let n = coins.len() - 1;
    ensure!(n > 0, Input, "Kannan's simplex needs at least two coins");
    check_dimension(n)?;
    let normals = identity(n).into_iter().map(|e| negated(&e)).chain([coins[..n].to_vec()]);
    let simplex = Polytope::from_inequalities(normals, (0..=n).map(|j| i32::from(j == n)))?;
    let relations = Relations::reduced(coins, budget)?;
    Ok((simplex, Lattice::from_basis(relations.rows.iter().map(|row| &row[..n]))?))
}

/// The largest amount that coprime coins cannot pay, or −1 if one coin is 1.
///
/// Any number of coins is quick while the least is below some millions. Past that, the work grows
/// exponentially with the number of coins, and hardly with their size.
///
/// ```
/// assert_eq!(covrad::frobenius([6, 9, 20])?, 43);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// Unless the coins are positive integers with no common factor.
pub fn frobenius(coins: impl IntoIterator<Item: Exact>) -> Result<Integer> {
    frobenius_with(coins, &Options::new())
}

/// The same, with an engine or a time limit.
///
/// A named engine computes the covering radius of [`kannan_simplex`], for the coins as they are.
/// When time runs out, the bounds are on μ, which is the Frobenius number plus the sum of the coins.
///
/// ```
/// # use covrad::prelude::*;
/// let options = Options::new().engine(Engine::Staircase);
/// assert_eq!(covrad::covering::frobenius_with([6, 9, 20], &options)?, 43);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// As [`frobenius`], or if the engine does not apply.
/// [`Error::OutOfTime`], with proven bounds, if the time runs out.
pub fn frobenius_with(coins: impl IntoIterator<Item: Exact>, options: &Options) -> Result<Integer> {
    let (coins, budget) = (coprime_coins(coins)?, &options.start()?);
    ensure!(
        options.lattice.is_none(),
        Input,
        "coins bring their own lattice, so none can be given"
    );
    if coins.iter().any(|coin| *coin == 1) {
        return Ok((-1).into());
    }
    let number = match options.engine {
        Engine::Auto => Reduced::new(&coins, budget)
            .and_then(|reduced| by_the_quickest_method(&reduced, budget)),
        engine => by_lattice(&coins, budget, |simplex| {
            Ok(Solution::find(simplex, engine, budget)?.hole.mu)
        }),
    };
    // No amount below the least coin can be paid, and Schur's bound holds from above.
    let (least, most) = coins.iter().minmax().into_option().expect("a coin");
    let (mut lower, mut upper) =
        (Rational::from(least - 1), Rational::from((least - 1) * (most - 1) - 1));
    match number {
        Err(Error::OutOfTime(bounds)) => {
            (lower, upper) = (lower.max(bounds.lower), upper.min(bounds.upper))
        }
        Err(Error::Unfinished(_)) => {}
        other => return other,
    }
    let sum = Rational::from(coins.iter().sum::<Integer>());
    Err(Error::out_of_time(lower + &sum, upper + sum))
}

/// Applies an increasing map to a number, or to the bounds on it.
fn mapped<T: Into<Rational>>(
    result: Result<T>,
    map: impl Fn(&Integer) -> Integer,
) -> Result<Integer> {
    match result {
        Err(Error::OutOfTime(bounds)) => Err(Error::out_of_time(
            map(&bounds.lower.ceil()).into(),
            map(&bounds.upper.floor()).into(),
        )),
        other => Ok(map(&other?.into().floor())),
    }
}

/// Here and below, the bounds of an error are on the Frobenius number itself.
fn by_lattice(
    coins: &[Integer],
    budget: &Budget,
    radius: impl FnOnce(&Polytope) -> Result<Rational>,
) -> Result<Integer> {
    let (simplex, lattice) = simplex_and_lattice(coins, budget)?;
    mapped(radius(&simplex.in_basis(&lattice)?), |mu| mu - coins.iter().sum::<Integer>())
}

fn by_the_quickest_method(reduced: &Reduced, budget: &Budget) -> Result<Integer> {
    let coins = &reduced.coins[..];
    let lattice = |goal: Goal| {
        by_lattice(coins, budget, |simplex| {
            let body = Body::new(simplex, budget)?;
            Ok(portfolio(&body, Engine::Auto, goal, budget)?.0.mu * body.scale())
        })
    };
    let number = match ForCoins::choose(coins.len(), residues::work(coins)) {
        _ if coins.len() == 1 => Ok((-1).into()),
        ForCoins::Lattice => lattice(Goal::Value),
        ForCoins::Residues => residues::frobenius(coins, budget),
        ForCoins::LatticeFirst(work) => lattice(Goal::ValueWithin(work))
            .or_else(|bounds| residues::frobenius(coins, budget).map_err(|_| bounds)),
    };
    mapped(number, |number| reduced.original(number))
}
