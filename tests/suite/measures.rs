//! Measures on both kinds of subject: their values, their types, and rows that end without one.

use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

const ENDINGS: &[&str] = &["csv", "parquet"];
const GEOMETRY: &str = "mu, width, volume, vertex_count, facet_count, lattice-points, interior_points, density, flatness";

fn random_polytopes(seed: u64, count: usize) -> Vec<Polytope> {
    let mut rng = Rng::with_seed(seed);
    (1..=3).cycle().take(count).map(|n| random_polytope(&mut rng, n, 3)).collect()
}

/// Each measure of `GEOMETRY`, from the methods of one polytope.
fn geometry(p: &Polytope) -> Vec<Rational> {
    let (mu, width) =
        (p.covering_with(&with(Engine::Branch)).unwrap().mu, p.lattice_width().unwrap().width);
    let points = p.lattice_points().unwrap();
    // A point is interior if a small step towards each vertex and away from it stays inside.
    let is_interior = |z: &&Vec<Integer>| {
        p.vertices().iter().all(|vertex| {
            let away =
                z.iter().map(Rational::from).zip(vertex).map(|(z, v)| (&z - v) / 100_000 + z);
            let away = away.collect_vec();
            p.contains(&away).unwrap() && away != *vertex
        })
    };
    vec![
        mu.clone(),
        width.clone(),
        p.volume(),
        p.vertices().len().into(),
        p.facets().len().into(),
        points.len().into(),
        points.iter().filter(is_interior).count().into(),
        p.dilate(&mu).unwrap().volume(),
        mu * width,
    ]
}

#[test]
fn built_in_measures_agree_with_the_methods_of_one_polytope() {
    fn check<S: covrad::table::Subject>(table: Table<S>, polytopes: &[Polytope]) {
        let expected = polytopes.iter().map(geometry).collect_vec();
        for (k, name) in GEOMETRY.replace('-', "_").split(", ").enumerate() {
            let column = expected.iter().map(|row| row[k].clone()).collect_vec();
            assert_eq!(table.numbers(name).unwrap(), column, "{name}");
        }
    }
    let (measure, polytopes) = (GEOMETRY.parse().unwrap(), random_polytopes(70, 45));
    let table = Table::from_polytopes(polytopes.clone()).compute(&measure).unwrap();
    assert_eq!(table.polytopes().unwrap(), polytopes);
    check(table, &polytopes);
    for range in [triples().max_sum(14), quadruples().max_sum(13)] {
        let zonotopes = range.clone().map(|v| v.zonotope().unwrap().polytope().unwrap());
        check(range.table_of(&measure).unwrap(), &zonotopes.collect_vec());
    }
}

#[test]
fn thresholds_keep_what_a_filter_keeps() {
    let bare = Table::from_polytopes(random_polytopes(71, 60));
    let table = bare.compute(&Measure::mu().and(Measure::width())).unwrap();
    // Bounds that are values themselves are the hard case.
    for bound in
        table.values().unwrap().into_iter().step_by(9).chain([0, -1, 99].map(Rational::from))
    {
        let measured =
            |mu: covrad::Result<Measure>| bare.compute(&mu.unwrap().and(Measure::width())).unwrap();
        assert_eq!(measured(Measure::mu().above(&bound)), table.above(&bound).unwrap());
        assert_eq!(measured(Measure::mu().below(&bound)), table.below(&bound).unwrap());
        assert_eq!(
            bare.compute(&Measure::mu().and(Measure::width()).above(&bound).unwrap()).unwrap(),
            table.by("width").unwrap().above(&bound).unwrap()
        );
    }
    let (range, between) = (triples().max_sum(30), Measure::mu_above("1/3").unwrap().below("2/5"));
    assert_eq!(
        range.table_of(&between.unwrap()).unwrap(),
        range.table().unwrap().filter(|_, mu| *mu > q("1/3") && *mu < q("2/5")).unwrap()
    );
}

fn own_measures() -> Measure {
    Measure::fraction("half", |v: &Velocities| Ok(frac(v.sum(), 2)))
        .and(Measure::integer("minus", |v: &Velocities| Ok(-v.sum())))
        .and(Measure::text("label", |v: &Velocities| Ok(v.sum())))
        .and(Measure::integer("corners", |p: &Polytope| Ok(p.vertices().len())))
}

#[test]
fn the_columns_do_not_depend_on_the_values() {
    let tables = [0, 6, 9].map(|sum| triples().max_sum(sum).table_of(&own_measures()).unwrap());
    for table in &tables {
        assert_eq!(
            table.column_names()[3..],
            ["half_num", "half_den", "minus", "label", "corners"]
        );
        assert_fails(table.numbers("label"), "no column of numbers");
    }
    assert_eq!(tables[2].spectrum().unwrap().values().unwrap(), ["9/2", "4", "7/2", "3"].map(q));
    assert_fails(tables[2].check(Spectrum::Kravitz), "not of half");

    let (folder, range) = (tempfile::tempdir().unwrap(), triples().max_sum(9));
    let power = Measure::integer("power", |v: &Velocities| Ok(v.sum().pow(22)));
    for measure in [power.clone(), power.clone().wide()] {
        range.save(&measure, folder.path().join("t.parquet")).unwrap();
        assert_eq!(
            Table::load(folder.path().join("t.parquet")).unwrap(),
            range.table_of(&power).unwrap()
        );
    }
}

#[test]
fn a_measure_that_cannot_apply_is_refused_before_the_work() {
    let cubes = Table::from_polytopes([Polytope::cube(2).unwrap()]);
    for measure in [Measure::loneliness(), Measure::generators(), own_measures()] {
        assert_fails(cubes.head(0).compute(&measure), "these rows are polytopes");
    }
    for name in ["", "v4", "V_1", "gap", "mu_num"] {
        let clash = Measure::mu().and(Measure::integer(name, |_: &Velocities| Ok(0)));
        assert_fails(triples().max_sum(0).table_of(&clash), "empty, taken");
    }
    assert_fails(cubes.with(&Measure::integer("vertices", |_: &Polytope| Ok(0))), "taken");
    assert_fails(triples().max_sum(9).table().unwrap().with(&Measure::mu()), "taken");
    assert_fails(Measure::generators().above(1), "is text");
    assert_fails("mu, girth".parse::<Measure>(), "no measure `girth`");
    assert_fails(Measure::mu().row_time_limit(-1), "number of seconds");
}

#[test]
fn a_row_out_of_time_keeps_true_bounds_and_never_looks_like_a_value() {
    let (folder, polytopes) = (tempfile::tempdir().unwrap(), random_polytopes(72, 12));
    let measure = Measure::mu().and(Measure::flatness()).and(Measure::facet_count());
    let bare = Table::from_polytopes(polytopes);
    let (exact, rushed) = (
        bare.compute(&measure.clone().row_time_limit(3600).unwrap()).unwrap(),
        bare.compute(&measure.clone().row_time_limit(0).unwrap()).unwrap(),
    );
    assert_eq!((exact.finished().len(), rushed.finished().len()), (12, 0));
    assert_eq!(exact.column_names(), rushed.column_names());
    assert_eq!(rushed.texts("mu_num").unwrap(), vec![""; 12]);
    assert_fails(rushed.values(), "polytope 1 has no value of `mu` (out of time)");
    assert_fails(rushed.spectrum(), "out of time");
    assert_fails(rushed.test(|row| Ok(row.number("mu")? > 0)), "out of time");
    let again = rushed.unfinished().compute(&measure).unwrap();
    assert_eq!((again.values().unwrap(), again.finished().len()), (exact.values().unwrap(), 12));

    let hard = Table::from_velocities([v("1..15")]).unwrap();
    let limited = |measure: Measure| hard.compute(&measure.row_time_limit(0.05).unwrap()).unwrap();
    let bounded = limited(Measure::mu().and(Measure::volume()));
    assert!(bounded.numbers("mu_lower").unwrap()[0] <= q("8/9"));
    assert!(bounded.numbers("mu_upper").unwrap()[0] >= q("8/9"));
    assert_eq!(bounded.numbers("volume").unwrap(), [120]);
    assert!(limited(Measure::mu().below("1/2").unwrap()).is_empty(), "the bounds decide it");
    assert_fails(
        hard.compute(&Measure::mu().row_time_limit(3600).unwrap().time_limit(0.05)),
        "out of time at",
    );

    for ending in ENDINGS {
        let path = folder.path().join(format!("t.{ending}"));
        for table in [&exact, &rushed] {
            table.save(&path).unwrap();
            let loaded = Table::load_polytopes(&path).unwrap();
            assert_eq!((&loaded, loaded.finished().len()), (table, table.finished().len()));
        }
        let stored =
            Table::load_polytopes(fixture(&format!("polytope-table-v1.{ending}"))).unwrap();
        assert_eq!(stored.finished().values().unwrap(), ["5/6", "3", "1", "2"].map(q));
        assert_eq!(stored.finished().polytopes().unwrap()[2], Polytope::cube(2).unwrap());
        bounded.save(&path).unwrap();
        assert_eq!(Table::load(&path).unwrap(), bounded);
    }
}

#[test]
fn claims_spectra_and_exports_take_polytopes() {
    let shapes = [Polytope::cube, Polytope::cross_polytope, Polytope::terminal_simplex];
    let polytopes = (2..=3).flat_map(|n| shapes.map(|shape| shape(n).unwrap())).collect_vec();
    let table = Table::from_polytopes(polytopes.clone()).compute(&Measure::mu()).unwrap();
    let report =
        table.test(|row| Ok(at_least(row.number("mu")? * 2, row.number("dimension")?))).unwrap();
    assert_eq!(
        (report.checked, report.ties, report.counterexamples),
        (6, 5, vec![polytopes[3].clone()])
    );
    let spectrum = table.spectrum().unwrap();
    assert_eq!(
        spectrum.rows().unwrap(),
        [(polytopes[4].clone(), q("3/2")), (polytopes[0].clone(), q("1"))]
    );
    assert_eq!(spectrum.numbers("count").unwrap(), [2, 4]);
    let check = table.check_values(Rational::is_integer).unwrap();
    assert_eq!(check.exceptions.numbers("position").unwrap(), [5, 6]);
    assert!(check.to_string().starts_with("Checked 6 polytopes"));

    let written = |format| {
        let mut bytes = Vec::new();
        table.head(1).write(format, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    assert_eq!(
        written(covrad::TableFormat::Csv),
        "position,name,dimension,mu_num,mu_den,vertices\n1,,2,1,1,\"[[0,0],[0,1],[1,0],[1,1]]\"\n"
    );
    assert!(written(covrad::TableFormat::Latex).contains(r"dimension & $\mu$ & vertices"));
    assert!(table.plot_check(&check).unwrap().svg().contains("μ of 6 polytopes"));
}

#[test]
fn a_sweep_takes_any_measure_and_notices_a_changed_closure() {
    let folder = tempfile::tempdir().unwrap();
    let plan = |measure: Measure| Plan::range(3, 20).measure(measure).part_size(5);
    let measure =
        own_measures().and(Measure::mu_above("1/3").unwrap()).row_time_limit(3600).unwrap();
    Sweep::create(&folder, &plan(measure.clone())).unwrap().run_shard(0, 2).unwrap();

    let opened = Sweep::open(&folder).unwrap();
    assert_fails(opened.run(), "`half` is a closure");
    assert_fails(opened.slurm_script(&Slurm::new(2)), "`half` is a closure");
    assert_fails(Sweep::resume(&folder, &plan(own_measures())), "this folder holds");

    Sweep::resume(&folder, &plan(measure.clone())).unwrap().run().unwrap();
    assert_eq!(opened.table().unwrap(), triples().max_sum(20).table_of(&measure).unwrap());

    let times =
        |factor: i64| plan(Measure::integer("x", move |v: &Velocities| Ok(v.sum() * factor)));
    let folder = tempfile::tempdir().unwrap();
    Sweep::create(&folder, &times(2)).unwrap().run_shard(0, 2).unwrap();
    assert_fails(Sweep::create(&folder, &times(3)).unwrap().run(), "a changed closure");
}
