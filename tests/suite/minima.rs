//! Covering minima, against known values and against brute force over projections.

use covrad::prelude::*;
use covrad::{CoveringMinima, lattice};
use fastrand::Rng;
use itertools::iproduct;

use crate::common::{assert_fails, q, random_polytope, random_unimodular};

/// Also checks each projection, and the certificate.
fn checked(p: &Polytope) -> CoveringMinima {
    let result = p.covering_minima().unwrap();
    for minimum in &result.minima {
        let rows = &minimum.projection;
        assert_eq!(lattice::hermite_form(rows).unwrap(), lattice::saturation(rows).unwrap());
        assert_eq!(p.linear_image(rows).unwrap().covering_radius().unwrap(), minimum.lower, "{p}");
    }
    let statement = result.certificate().unwrap().verify().unwrap().to_string();
    let mut plain = result.clone();
    plain.minima.iter_mut().for_each(|minimum| minimum.reason = None);
    assert!(statement.starts_with(&format!("{plain} for P = conv(")), "{statement}");
    result
}

fn values(p: &Polytope) -> Vec<Rational> {
    checked(p).values().unwrap()
}

#[test]
fn the_standard_bodies_have_their_known_minima() {
    for n in 1..=4 {
        let halves = (1..=n).map(|i| frac(i, 2)).collect_vec();
        assert_eq!(values(&Polytope::cube(n).unwrap()), vec![q("1"); n]);
        assert_eq!(
            values(&Polytope::standard_simplex(n).unwrap()),
            (1..=n).map(Rational::from).collect_vec()
        );
        assert_eq!(values(&Polytope::cross_polytope(n).unwrap()), halves);
        assert_eq!(values(&Polytope::terminal_simplex(n).unwrap()), halves);
    }
    let five = Polytope::terminal_simplex(5).unwrap().covering_minima().unwrap();
    assert_eq!(five.values().unwrap(), (1..=5).map(|i| frac(i, 2)).collect_vec());
    assert_eq!(Polytope::cube(9).unwrap().covering_minima().unwrap().values().unwrap(), [1; 9]);
}

#[test]
fn no_small_projection_of_a_random_polytope_is_better() {
    let mut rng = Rng::with_seed(20);
    for (n, reach) in [(3, 3_i64); 14].into_iter().chain([(4, 1); 2]) {
        let p = random_polytope(&mut rng, n, 4);
        let minima = values(&p);
        assert_eq!(minima[0], 1 / p.lattice_width().unwrap().width);
        assert_eq!(minima[n - 1], p.covering_radius().unwrap());
        let box_ = (0..n).map(|_| -reach..=reach).multi_cartesian_product();
        let directions = box_.filter(|v| v.iter().find(|x| **x != 0) > Some(&0)).collect_vec();
        for count in 1..n - 1 {
            let along = directions.iter().combinations(count).map(|v| lattice::kernel(v).unwrap());
            let radius = |rows| p.linear_image(rows).unwrap().covering_radius().unwrap();
            let best = along.unique().map(radius).max().unwrap();
            assert!(best <= minima[n - 1 - count], "{p}");
        }
    }
}

#[test]
fn they_do_not_depend_on_the_coordinates() {
    let mut rng = Rng::with_seed(21);
    for digits in [2, 12, 40] {
        let (p, map) = (random_polytope(&mut rng, 3, 9), random_unimodular(&mut rng, 3, digits));
        let moved = p.linear_image(&map).unwrap().translate(["1/7", "1e20", "0"]).unwrap();
        assert_eq!(values(&moved), values(&p));
        let basis = [["1/2", "0", "1"], ["0", "3", "0"], ["1", "1", "1"]];
        let lattice = Lattice::from_basis(basis).unwrap();
        let result = Options::new().lattice(&lattice).covering_minima(&moved).unwrap();
        assert_eq!(result.values().unwrap(), values(&moved.in_basis(&lattice).unwrap()));
        result.certificate().unwrap().verify().unwrap();
    }
}

#[test]
fn a_direct_sum_has_the_largest_sums_of_the_minima_of_its_parts() {
    let triangle = Polytope::from_vertices([[0, 0], [2, 0], [1, 3]]).unwrap();
    let parts = [Polytope::cube(1), Polytope::cube(2), Polytope::terminal_simplex(2), Ok(triangle)];
    for (k, l) in parts.map(Result::unwrap).iter().tuple_combinations() {
        let [left, right] = [k, l].map(|part| [vec![q("0")], values(part)].concat());
        let mut expected = vec![q("0"); left.len() + right.len() - 1];
        for ((i, a), (j, b)) in left.iter().enumerate().cartesian_product(right.iter().enumerate())
        {
            expected[i + j] = expected[i + j].clone().max(a + b);
        }
        assert_eq!(values(&k.direct_sum(l).unwrap()), expected[1..], "{k} and {l}");
    }
    let away = Polytope::cube(1).unwrap().translate([1]).unwrap();
    assert_fails(Polytope::cube(1).unwrap().direct_sum(&away), "second summand");
}

#[test]
fn equal_minima_below_the_last_are_closed_where_the_body_has_flat_ends() {
    let prism = Polytope::standard_simplex(2).unwrap().dilate(3).unwrap();
    // The slab has width 1, and each of its sections covers the plane with room to spare.
    let slab = prism.product(&Polytope::cube(1).unwrap()).unwrap();
    assert_eq!(values(&slab), [1, 1, 1]);
    let tall = Polytope::standard_simplex(3).unwrap().dilate("5/2").unwrap();
    let product = tall.product(&Polytope::cube(1).unwrap()).unwrap();
    assert_eq!(values(&product), ["1", "1", "6/5", "6/5"].map(q));
    let alone = Options::new().covering_minimum(&product, 3).unwrap();
    assert_eq!(alone.values().unwrap(), [q("6/5")]);
    alone.certificate().unwrap().verify().unwrap();
}

#[test]
fn the_tetrahedra_of_reeve_are_closed_at_any_height() {
    for height in [2_i64, 13, 128, 1000, 1_000_003, 10_i64.pow(15)] {
        let reeve =
            Polytope::from_vertices([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, height]]).unwrap();
        let second = Options::new().covering_minimum(&reeve, 2).unwrap();
        assert_eq!(second.values().unwrap(), [1 + frac(1, height)]);
        second.certificate().unwrap().verify().unwrap();
    }
}

#[test]
fn flat_bodies_are_closed_and_no_projection_along_the_floor_is_better() {
    let mut rng = Rng::with_seed(22);
    for (count, reach, scale) in iproduct!(4..=7, [6, 100], ["1", "1/3"]).cycle().take(48) {
        let point = |k: usize| {
            [if k < 2 { k as i64 } else { rng.i64(0..2) }, rng.i64(0..=reach), rng.i64(0..=reach)]
        };
        let points = (0..count).map(point).collect_vec();
        let Ok(p) = Polytope::from_vertices(points.clone()).and_then(|p| p.dilate(scale)) else {
            continue;
        };
        let second = values(&p).remove(1);
        let across = points.iter().tuple_combinations().map(|(x, y)| [x[2] - y[2], y[1] - x[1]]);
        for [a, b] in across.chain(iproduct!(-4..=4, 0..=4).map(<[_; 2]>::from)) {
            let gcd = Integer::from(a).gcd(&b.into());
            let Some(gcd) = gcd.to_i64().filter(|gcd| *gcd > 0) else { continue };
            let image = p.linear_image([[1, 0, 0], [0, a / gcd, b / gcd]]).unwrap();
            assert!(image.covering_radius().unwrap() <= second, "{p}");
        }
    }
}

#[test]
fn a_time_limit_gives_intervals_that_hold_the_values() {
    let simplex = Polytope::terminal_simplex(7).unwrap();
    // How far it gets is up to the machine, and every stage must leave true bounds.
    let tries = (0..6).map(|k| Options::new().time_limit(0.01 * 3_f64.powi(k)));
    let results = tries.filter_map(|limit| limit.covering_minima(&simplex).ok()).collect_vec();
    assert!(!results.is_empty());
    for result in results {
        for minimum in &result.minima {
            let value = frac(minimum.index, 2);
            assert!(minimum.lower <= value && value <= minimum.upper, "{result}");
            assert_eq!(minimum.reason.is_some(), minimum.lower < minimum.upper);
        }
        assert_fails(result.values(), "only");
        assert!(result.to_string().contains("out of time"), "{result}");
    }
    assert_fails(Options::new().covering_minimum(&simplex, 8), "indices 1 to 7");
    assert_fails(Options::new().engine(Engine::Boxes).covering_minima(&simplex), "own engines");
}

#[test]
fn they_are_measures_of_a_table() {
    let bodies = Table::from_polytopes(
        [Polytope::cube(1), Polytope::standard_simplex(3)].map(Result::unwrap),
    );
    let table =
        bodies.compute(&"minima, mu1, mu_2".parse::<Measure>().unwrap().keep_going()).unwrap();
    assert_eq!(table.texts("minima").unwrap(), ["(1)", "(1, 2, 3)"]);
    assert_eq!(table.finished().numbers("mu2").unwrap(), [2]);
    assert!(table.texts("status").unwrap()[0].contains("indices 1 to 1"));
    let zonotopes =
        quadruples().max_sum(14).table_of(&"mu, width, mu1, mu3".parse().unwrap()).unwrap();
    let agrees = |row: &covrad::table::Row<Velocities>| {
        Ok(row.number("mu1")? * row.number("width")? == 1
            && row.number("mu3")? == row.number("mu")?)
    };
    assert_eq!(zonotopes.keep(agrees).unwrap(), zonotopes);
}
