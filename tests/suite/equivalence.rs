//! Normal forms, symmetries, packing radii and lists of simplices, against their definitions.

use std::collections::HashSet;

use covrad::polytope::normal_form;
use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

/// The number of maps that keep the lattice and take p to other: one is tried for each way to place
/// the vertices of a simplex in p.
fn maps_between(p: &Polytope, other: &Polytope) -> usize {
    let n = p.dimension();
    let edges = |corners: &[&Vec<Rational>]| {
        let edge = |v: &&Vec<Rational>| v.iter().zip(corners[0]).map(|(x, o)| x - o).collect_vec();
        corners[1..].iter().map(edge).collect_vec()
    };
    let frames = p.vertices().iter().combinations(n + 1);
    let (frame, basis) = frames
        .filter_map(|frame| Lattice::from_basis(edges(&frame)).ok().map(|basis| (frame, basis)))
        .next()
        .unwrap();
    let map = |body: &Polytope, target: &[&Vec<Rational>]| {
        let columns =
            (0..n).map(|k| edges(target).iter().map(|edge| edge[k].clone()).collect_vec());
        body.translate(frame[0].iter().map(|x| -x))?
            .in_basis(&basis)?
            .linear_image(columns)?
            .translate(target[0])
    };
    let corner = Polytope::standard_simplex(n).unwrap();
    let keeps_the_lattice = |image: Polytope| {
        image.volume() == corner.volume()
            && image.vertices().iter().flatten().all(Rational::is_integer)
    };
    let works = |target: &Vec<&Vec<Rational>>| {
        map(&corner, target).is_ok_and(keeps_the_lattice) && map(p, target).unwrap() == *other
    };
    other.vertices().iter().permutations(n + 1).filter(works).count()
}

fn moved(rng: &mut Rng, p: &Polytope, digits: u32) -> Polytope {
    let (n, sign) = (p.dimension(), [1, -1][rng.usize(..2)]);
    let image = p.linear_image(random_unimodular(rng, n, digits)).unwrap().dilate(sign).unwrap();
    image.translate((0..n).map(|_| rng.i64(-99..99))).unwrap()
}

#[test]
fn normal_forms_and_symmetries_agree_with_trying_every_map() {
    let (mut rng, mut equivalent, mut symmetric) = (Rng::with_seed(80), 0, 0);
    for n in [1, 2, 2, 2, 3].into_iter().cycle().take(200) {
        let (p, other) = (random_polytope(&mut rng, n, 1), random_polytope(&mut rng, n, 1));
        let (form, order) = (p.normal_form().unwrap(), p.symmetry_order().unwrap());
        assert_eq!(order, maps_between(&p, &form) as i64, "{p}");
        let shifted = p.translate((0..n).map(|_| frac(rng.i64(0..2), 2))).unwrap();
        for other in [other, shifted] {
            let is_equivalent = maps_between(&p, &other) > 0;
            assert_eq!(p.is_equivalent(&other).unwrap(), is_equivalent, "{p} and {other}");
            equivalent += usize::from(is_equivalent);
        }
        symmetric += usize::from(order > 2);
    }
    assert!((30..300).contains(&equivalent) && symmetric > 10, "{equivalent} and {symmetric}");
}

#[test]
fn images_have_one_normal_form() {
    let mut rng = Rng::with_seed(81);
    let random = itertools::iproduct!(1..=5, [1, 1, 2, 1000]).cycle().take(120);
    let random = random.map(|(n, size)| random_polytope(&mut rng, n, size)).collect_vec();
    let listed = [(3, 12), (4, 8), (5, 6), (6, 5)]
        .into_iter()
        .flat_map(|(n, volume)| simplices(n, volume).unwrap());
    let products = simplices(2, 6).unwrap().map(|p| p.product(&p).unwrap());
    for p in random.into_iter().chain(listed).chain(products) {
        let digits = [1, 25][rng.usize(..2)];
        let image = moved(&mut rng, &p, digits);
        assert_eq!(image.normal_form().unwrap(), p.normal_form().unwrap(), "{p}");
        assert_eq!(image.symmetry_order().unwrap(), p.symmetry_order().unwrap(), "{p}");
    }
}

#[test]
fn known_groups() {
    let factorial = |n: i64| (1..=n).map(Integer::from).product::<Integer>();
    let roots = |n: usize| {
        let unit = move |i: usize| (0..n).map(move |j| i64::from(i == j));
        Polytope::from_vertices(
            (0..=n)
                .permutations(2)
                .map(|pair| unit(pair[0]).zip(unit(pair[1])).map(|(a, b)| a - b)),
        )
    };
    let cases = [
        (Polytope::cube(7), factorial(7) * 128),
        (Polytope::cross_polytope(7), factorial(7) * 128),
        (Polytope::terminal_simplex(22), factorial(23)),
        (roots(5), factorial(6) * 2),
        (Polytope::cube(3).unwrap().translate(["1/3", "0", "0"]), 8.into()),
        (Polytope::from_vertices([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 1_i64 << 60]]), 8.into()),
    ];
    for (p, order) in cases {
        assert_eq!(p.unwrap().symmetry_order().unwrap(), order);
    }
    let cancelled = Budget::new();
    cancelled.cancel();
    assert_fails(normal_form(&Polytope::cube(2).unwrap(), &cancelled), "cancelled");
}

#[test]
fn simplices_are_all_hermite_forms_up_to_equivalence() {
    for (n, volume) in [(1, 7), (2, 1), (2, 12), (2, 25), (3, 8), (3, 12), (4, 4), (4, 5)] {
        let diagonals = (0..n).map(|_| 1..=volume).multi_cartesian_product();
        let mut naive = HashSet::new();
        for diagonal in diagonals.filter(|diagonal| diagonal.iter().product::<i64>() == volume) {
            let entry = |(j, i): (usize, usize)| match i.cmp(&j) {
                std::cmp::Ordering::Less => 0..diagonal[j],
                std::cmp::Ordering::Equal => diagonal[j]..diagonal[j] + 1,
                std::cmp::Ordering::Greater => 0..1,
            };
            for entries in itertools::iproduct!(0..=n, 0..n)
                .map(|(j, i)| if j < n { entry((j, i)) } else { 0..1 })
                .multi_cartesian_product()
            {
                naive.insert(
                    Polytope::from_vertices(entries.chunks(n)).unwrap().normal_form().unwrap(),
                );
            }
        }
        let listed =
            simplices(n, volume as u64).unwrap().map(|p| p.normal_form().unwrap()).collect_vec();
        assert_eq!(listed.len(), naive.len(), "dimension {n}, volume {volume}");
        assert_eq!(HashSet::from_iter(listed), naive);
    }
    // The simplices among Balletti's lattice polytopes (arXiv 1811.03357).
    assert_eq!(
        [(4, 8), (5, 6), (6, 5)].map(|(n, volume)| simplices(n, volume).unwrap().count()),
        [45, 40, 19]
    );
    assert_fails(simplices(4, 0), "at least 1");
    for (n, volume) in [(4, 1000), (64, 2), (30, 720_720), (2, u64::MAX)] {
        assert_fails(simplices(n, volume), "limit");
    }
}

#[test]
fn the_packing_radius_is_where_translates_first_overlap() {
    let mut rng = Rng::with_seed(82);
    for n in [1, 2, 2, 3].into_iter().cycle().take(40) {
        let p = random_polytope(&mut rng, n, 2);
        let p = if rng.bool() { p.minkowski_sum(&p.dilate(-1).unwrap()).unwrap() } else { p };
        let radius = p.packing_radius().unwrap();
        // Two bodies share an interior point exactly if their intersection is a polytope.
        let overlaps = |factor: &Rational| {
            let body = p.dilate(factor).unwrap();
            let reach = body.minkowski_sum(&body.dilate(-1).unwrap()).unwrap().dilate(2).unwrap();
            let shifts = reach.lattice_points().unwrap().into_iter();
            shifts.filter(|z| z.iter().any(|x| *x != 0)).any(|z| {
                let facets = [body.facets(), body.translate(z).unwrap().facets()].concat();
                Polytope::from_inequalities(
                    facets.iter().map(|f| &f.normal),
                    facets.iter().map(|f| &f.offset),
                )
                .is_ok()
            })
        };
        assert!(!overlaps(&radius) && overlaps(&(&radius * q("1.000001"))), "{p}");
        assert_eq!(moved(&mut rng, &p, 12).packing_radius().unwrap(), radius);
    }
}
