//! Frobenius numbers, as covering radii of Kannan's simplex.

use itertools::Itertools;

use super::{Body, Options, deepest_hole};
use crate::budget::Budget;
use crate::error::{Result, ensure};
use crate::exact::linear::{content, identity, negated};
use crate::exact::{Exact, Integer, Rational, exact_vector};
use crate::lattice::{Lattice, Relations, check_dimension};
use crate::polytope::Polytope;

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
/// The work grows exponentially with the number of coins, and hardly with their size.
///
/// ```
/// assert_eq!(covrad::frobenius([6, 9, 20])?, 43);
/// # Ok::<(), covrad::Error>(())
/// ```
pub fn frobenius(coins: impl IntoIterator<Item: Exact>) -> Result<Integer> {
    frobenius_with(coins, &Options::new())
}

/// The same, with an engine or a time limit.
///
/// When time runs out, the bounds are on μ, which is the Frobenius number plus the sum of the coins.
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
    let (simplex, lattice) = simplex_and_lattice(&coins, budget)?;
    let mu =
        deepest_hole(&Body::new(&simplex.in_basis(&lattice)?, budget)?, options.engine, budget)?.mu;
    Ok((mu - Rational::from(coins.iter().sum::<Integer>())).floor())
}
