//! Frobenius numbers, by each method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

/// Dijkstra's algorithm on the residues modulo the first coin.
fn frobenius_by_shortest_paths(coins: &[i64]) -> i64 {
    let (mut least, mut heap) = (vec![None; coins[0] as usize], BinaryHeap::from([Reverse(0)]));
    while let Some(Reverse(amount)) = heap.pop() {
        if let slot @ None = &mut least[(amount % coins[0]) as usize] {
            *slot = Some(amount);
            heap.extend(coins.iter().map(|coin| Reverse(amount + coin)));
        }
    }
    least.into_iter().flatten().max().unwrap() - coins[0]
}

#[test]
fn frobenius_numbers_agree_with_shortest_paths() {
    let mut rng = Rng::with_seed(34);
    for (count, size) in
        [(2, 300), (3, 20), (3, 3000), (4, 30), (4, 99_999), (5, 500)].into_iter().cycle().take(120)
    {
        let coins = (0..count).map(|_| rng.i64(1..size)).collect_vec();
        match frobenius(&coins) {
            Ok(number) => assert_eq!(number, frobenius_by_shortest_paths(&coins), "{coins:?}"),
            Err(_) => {
                assert!(coins.iter().fold(Integer::from(0), |gcd, &coin| gcd.gcd(&coin.into())) > 1)
            }
        }
    }
    // Thin bodies: a small coin beside huge ones.
    for coins in [
        [7, 1_000_000_000_000_003, 1_700_000_000_000_011, 1_300_000_000_000_000],
        [1009, 1013, 10_i64.pow(15), 1019],
    ] {
        assert_eq!(frobenius(coins).unwrap(), frobenius_by_shortest_paths(&coins));
    }
    // Roberts' formula for three consecutive coins.
    let a = Integer::from(10).pow(29);
    assert_eq!(frobenius([&a, &(&a + 1), &(&a + 2)]).unwrap(), &a / 2 * &a - 1);
    assert_fails(frobenius([6, 9]), "multiples of 3");
    assert_fails(frobenius([6, -9]), "not a positive integer");
}

#[test]
fn many_small_coins() {
    assert_eq!(frobenius(10..=24).unwrap(), 9);
    assert_eq!(frobenius([2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]).unwrap(), 3);
    let mut rng = Rng::with_seed(37);
    for count in (2..=200).step_by(3) {
        // Common factors of all the coins but one are divided out.
        let factor = rng.i64(1..7);
        let coins = (1..count).map(|_| rng.i64(20..400) * factor).chain([1009]).collect_vec();
        assert_eq!(frobenius(&coins).unwrap(), frobenius_by_shortest_paths(&coins), "{coins:?}");
    }
}

#[test]
fn kannans_reduction_agrees_through_every_engine() {
    let mut rng = Rng::with_seed(38);
    for (count, size) in
        [(3, 50), (4, 40), (4, 5000), (5, 30), (5, 20_000), (6, 3000)].into_iter().cycle().take(48)
    {
        let coins = (1..count)
            .map(|_| rng.i64(size / 3..size))
            .chain([[5003, 53][usize::from(size < 99)]])
            .collect_vec();
        for engine in [Engine::Residues, Engine::Staircase, Engine::Boxes, Engine::Branch] {
            assert_eq!(
                with(engine).frobenius(&coins).unwrap(),
                frobenius_by_shortest_paths(&coins),
                "{coins:?} by {engine}"
            );
        }
    }
}

#[test]
fn residues_take_only_coins_whose_table_fits() {
    let (residues, huge) = (with(Engine::Residues), 10_i64.pow(15));
    assert!(matches!(residues.frobenius([huge, huge + 1, huge + 7]), Err(Error::Limit(_))));
    assert_fails(residues.covering_radius(&Polytope::cube(2).unwrap()), "residues");
    assert_fails(Velocities::new([1, 2, 7]).unwrap().mu_with(&residues), "residues");
}

#[test]
fn large_coins() {
    let mut rng = Rng::with_seed(39);
    for (count, digits) in [(3, 36), (4, 30), (5, 18), (5, 9)].into_iter().cycle().take(12) {
        let coins = (1..count)
            .map(|_| rng.u128(1..10_u128.pow(digits)))
            .chain([1_000_000_007])
            .collect_vec();
        assert_eq!(
            frobenius(&coins).unwrap(),
            with(Engine::Branch).frobenius(&coins).unwrap(),
            "{coins:?}"
        );
    }
    let coins = (0..7).map(|_| rng.i64(400_000..900_000)).collect_vec();
    assert_eq!(with(Engine::Staircase).frobenius(&coins).unwrap(), frobenius(&coins).unwrap());
}

#[test]
fn bounds_are_true_and_never_negative() {
    let (budget, coins) = (Budget::new(), [1_000_003, 1_200_007, 1_500_007, 1_700_009]);
    budget.cancel();
    let Err(Error::OutOfTime(bounds)) = Options::new().budget(&budget).frobenius(coins) else {
        panic!()
    };
    let sum: i64 = coins.iter().sum();
    assert!(
        bounds.lower > sum
            && (bounds.lower..=bounds.upper)
                .contains(&covrad::Rational::from(frobenius(coins).unwrap() + sum))
    );
}
