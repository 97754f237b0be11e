//! Frobenius numbers: by residues while the least coin is small, and else as covering radii of
//! Kannan's simplex.

mod reduction;
mod residues;

use std::cell::OnceCell;

use covrad_budget::Budget;
use covrad_exact::error::{Bounds, Error, Result, ensure};
use covrad_exact::linear::{content, identity, negated};
use covrad_exact::{Exact, Integer, exact_vector};
use covrad_lattice::{Lattice, Relations, check_dimension};
use covrad_loops::Ordered;
use covrad_polytope::Polytope;
use itertools::Itertools;
use reduction::Reduced;
use residues::Residues;

use super::engines::deepest_hole;
use super::portfolio::{Answer, Portfolio, Started};
use super::{AsPolytope, Body, Engine, Hole, Options, Solution, dispatch};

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
    Options::new().frobenius(coins)
}

impl Options {
    /// [`frobenius`], with an engine or a time limit.
    ///
    /// A named engine takes the coins as they are. All but `Residues` work on [`kannan_simplex`].
    /// When time runs out, the bounds are on μ, which is the Frobenius number plus the sum of the coins.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let options = Options::new().engine(Engine::Staircase);
    /// assert_eq!(options.frobenius([6, 9, 20])?, 43);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`frobenius`], or if the engine does not apply.
    /// [`Error::OutOfTime`], with proven bounds, if the time runs out.
    pub fn frobenius(&self, coins: impl IntoIterator<Item: Exact>) -> Result<Integer> {
        let (coins, budget) = (coprime_coins(coins)?, &self.start()?);
        ensure!(
            self.lattice.is_none(),
            Input,
            "coins bring their own lattice, so none can be given"
        );
        if coins.iter().any(|coin| *coin == 1) {
            return Ok((-1).into());
        }
        let found = match self.engine {
            Engine::Auto => Reduced::new(&coins, budget).and_then(|reduced| {
                let (old, new) =
                    (coins.iter().sum::<Integer>(), reduced.coins.iter().sum::<Integer>());
                mapped(quickest(&reduced.coins, budget), |mu| reduced.original(&(mu - &new)) + &old)
            }),
            Engine::Residues => {
                residues::radius(&coins.iter().cloned().ordered().collect_vec(), budget)
            }
            engine => in_basis(&coins, budget)
                .and_then(|simplex| Ok(Solution::find(&simplex, engine, budget)?.hole.mu.floor())),
        };
        let mut bounds = first_bounds(&coins);
        match found {
            Err(Error::OutOfTime(proven)) => bounds.meet(*proven),
            Err(Error::Unfinished(_)) => {}
            mu => return Ok(mu? - coins.iter().sum::<Integer>()),
        }
        Err(Error::out_of_time(bounds.lower.ceil().into(), bounds.upper.floor().into()))
    }
}

/// On μ. No amount below the least coin can be paid, and Schur's bound holds from above.
fn first_bounds(coins: &[Integer]) -> Bounds {
    let (least, most) = coins.iter().minmax().into_option().expect("a coin");
    let sum: Integer = coins.iter().sum();
    Bounds::new((least - 1 + &sum).into(), ((least - 1) * (most - 1) - 1 + sum).into())
}

/// Applies an increasing map to an integer, or to the bounds on it.
fn mapped(result: Result<Integer>, map: impl Fn(&Integer) -> Integer) -> Result<Integer> {
    match result {
        Err(Error::OutOfTime(bounds)) => Err(Error::out_of_time(
            map(&bounds.lower.ceil()).into(),
            map(&bounds.upper.floor()).into(),
        )),
        other => Ok(map(&other?)),
    }
}

/// Kannan's simplex, in a basis of its lattice.
fn in_basis(coins: &[Integer], budget: &Budget) -> Result<Polytope> {
    let (simplex, lattice) = simplex_and_lattice(coins, budget)?;
    simplex.in_basis(&lattice)
}

/// μ of Kannan's simplex for ascending coins, by whichever engine is first.
fn quickest(coins: &[Integer], budget: &Budget) -> Result<Integer> {
    if let [one] = coins {
        return Ok(one - 1);
    }
    let (shares, prepared) =
        (dispatch::for_coins(coins.len(), residues::work(coins)), &OnceCell::new());
    let body = |budget: &Budget| Body::new(&in_basis(coins, budget)?, budget);
    if shares.iter().all(|share| share.engine == Engine::Auto) {
        // Alone, these engines can keep the last of the time for better bounds.
        let body = body(budget)?;
        return Ok((deepest_hole(&body, Engine::Auto, None, budget)?.0.mu * body.scale()).floor());
    }
    let start = |engine, budget: &Budget| -> Started<Answer<Integer>> {
        if engine == Engine::Residues {
            return Ok(Some(Box::new(Residues(coins))));
        }
        // Too many coins pass a limit of the engines for polytopes.
        let body = match body(budget) {
            Err(Error::Limit(_)) => return Ok(None),
            body => body?,
        };
        let body = prepared.get_or_init(|| body);
        Ok(Some(Box::new(AsPolytope::new(body, |hole: Hole| hole.mu.floor(), budget))))
    };
    let goal = Answer { result: None, bounds: first_bounds(coins) };
    Ok(Portfolio::new(goal, shares, start).answer(budget)?.0)
}
