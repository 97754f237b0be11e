//! The polytope type.

use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

#[test]
fn redundant_input_is_fine() {
    assert_eq!(
        Polytope::from_generators([[1, 0], [0, 1], [0, 0], [1, 1]]).unwrap().vertices().len(),
        6
    );
    assert_eq!(
        Polytope::from_vertices([[-5, -15], [2, 3], [-4, 2], [2, 3], [-2, 5], [0, 0]])
            .unwrap()
            .facets()
            .len(),
        4
    );
    let square = Polytope::from_inequalities(
        [[1, 0], [2, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [0, 0]],
        [1, 2, 1, 0, 0, 2, 0],
    );
    assert_eq!(square.unwrap(), Polytope::cube(2).unwrap());
}

#[test]
fn errors_name_the_hypothesis() {
    assert_fails(Polytope::from_inequalities([[1], [-1]], [0, -1]), "empty");
    assert_fails(Polytope::from_inequalities([[0, 0]], [-1]), "empty");
    assert_fails(
        Polytope::from_inequalities([[-1, 0], [0, 1], [0, -1]], [0, 1, 0]),
        "unbounded in direction (1, 0)",
    );
    assert_fails(Polytope::from_inequalities([[0, 0]], [1]), "unbounded");
    assert_fails(Polytope::from_inequalities([[1], [-1]], [2, -2]), "not full-dimensional");
    assert_fails(Polytope::from_vertices([[0, 0], [1, 1], [2, 2]]), "not full-dimensional");
    assert_fails(Polytope::from_generators([[1, 1], [2, 2]]), "not full-dimensional");
    assert_fails(Polytope::from_vertices([vec![0, 0], vec![1]]), "point 2 has 1 entries");
    assert_fails(Polytope::cube(2).unwrap().polar(), "origin");
    assert_fails(Polytope::cube(2).unwrap().translate([1]), "dimension");
    assert_fails(Polytope::cube(2).unwrap().linear_image([[1, 1], [2, 2]]), "not full-dimensional");
    assert_fails(Polytope::cube(40), "limit");
    assert_fails(Polytope::cube(0), "at least 1");
    assert_fails(Polytope::cube(2).unwrap().dilate(1_000_000).unwrap().lattice_points(), "limit");
    assert_fails(Lattice::from_basis([[1, 2], [2, 4]]), "singular");
}

#[test]
fn named_shapes() {
    let shapes = [
        Polytope::cube,
        Polytope::standard_simplex,
        Polytope::terminal_simplex,
        Polytope::cross_polytope,
    ];
    let summary = |p: Polytope| {
        (
            p.vertices().len(),
            p.facets().len(),
            p.volume().to_string(),
            p.lattice_points().unwrap().len(),
        )
    };
    let expected = [
        (16, 8, "1".into(), 16),
        (5, 5, "1/24".into(), 5),
        (5, 5, "5/24".into(), 6),
        (8, 16, "2/3".into(), 9),
    ];
    assert_eq!(shapes.map(|shape| summary(shape(4).unwrap())), expected);
}

#[test]
fn constructions_agree_with_their_definitions() {
    let mut rng = Rng::with_seed(20);
    for n in (1..=4).cycle().take(80) {
        let (p, other) = (random_polytope(&mut rng, n, 4), random_polytope(&mut rng, 2, 3));
        let rebuilt = |p: &Polytope| {
            Polytope::from_inequalities(
                p.facets().iter().map(|f| &f.normal),
                p.facets().iter().map(|f| &f.offset),
            )
            .unwrap()
        };
        let (factor, shift, map) = (
            frac(-3, 2),
            random_points(&mut rng, 1, n, 9).remove(0),
            random_unimodular(&mut rng, n, 3),
        );
        let images = [
            p.dilate(&factor),
            p.translate(&shift),
            p.linear_image(&map),
            p.product(&other),
            p.minkowski_sum(&p),
        ]
        .map(Result::unwrap);
        for image in &images {
            assert_eq!(
                (image, image),
                (&rebuilt(image), &Polytope::from_vertices(image.vertices()).unwrap())
            );
        }
        let factors = [
            frac(3_i64.pow(n as u32), 1 << n),
            1.into(),
            1.into(),
            other.volume(),
            (1 << n).into(),
        ];
        assert_eq!(
            images.each_ref().map(Polytope::volume),
            factors.map(|factor| factor * p.volume())
        );

        let mean = (0..n).map(|k| {
            -p.vertices().iter().map(|v| &v[k]).sum::<Rational>() / p.vertices().len() as i64
        });
        let centred = p.translate(mean).unwrap();
        assert_eq!(
            (centred.polar().unwrap().polar().unwrap(), rebuilt(&centred.polar().unwrap())),
            (centred.clone(), centred.polar().unwrap())
        );
    }
}

#[test]
fn lattice_points_and_width_agree_with_brute_force() {
    let mut rng = Rng::with_seed(21);
    for n in (1..=3).cycle().take(60) {
        let p = random_polytope(&mut rng, n, 4);
        let grid = |size: i64| {
            (0..n).map(move |_| (-size..=size).map(Integer::from)).multi_cartesian_product()
        };
        assert_eq!(
            p.lattice_points().unwrap(),
            grid(4).filter(|z| p.contains(z).unwrap()).collect_vec()
        );
        let width = |c: &[Integer]| {
            let heights = p
                .vertices()
                .iter()
                .map(|v| v.iter().zip(c).map(|(x, c)| x * Rational::from(c)).sum::<Rational>());
            heights.minmax().into_option().map(|(low, high)| high - low).unwrap()
        };
        let found = p.lattice_width().unwrap();
        assert_eq!(width(&found.direction), found.width);
        assert!(grid(4).map(|c| width(&c)).all(|other| other == 0 || other >= found.width));
        let skew = p.linear_image(random_unimodular(&mut rng, n, 12)).unwrap();
        assert_eq!(
            (skew.lattice_width().unwrap().width, skew.lattice_points().unwrap().len()),
            (found.width, p.lattice_points().unwrap().len())
        );
    }
}

#[test]
fn alpha_clears_the_denominators_of_all_vertices() {
    let p = Polytope::from_vertices([["1/2", "0"], ["0", "1/3"], ["-1/5", "-1/5"]]).unwrap();
    assert_eq!((p.alpha(), p.beta(), p.alpha_bound()), (30.into(), q("1/2"), 60.into()));
    assert_eq!(Polytope::cube(2).unwrap().dilate(4).unwrap().alpha(), q("1/4"));
    assert_eq!(Polytope::cube(2).unwrap().lattice_neighbours(1).unwrap().len(), 9);
}
