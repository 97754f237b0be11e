//! A budget reaches every long loop, and can be cancelled from another thread.
//!
//! Nothing here is timed. A loop that ignored its budget would run for hours, or give a value.

use std::sync::mpsc;

use covrad::Result;
use covrad::polytope::{lattice_points, lattice_width};
use covrad::prelude::*;
use covrad::runners::{loneliest, reduced_zonotope, replay};

use crate::common::*;

fn cancelled() -> Budget {
    let budget = Budget::new();
    budget.cancel();
    budget
}

#[test]
fn work_without_bounds_stops_and_says_why() {
    let (cube, budget) = (Polytope::cube(6).unwrap().dilate(9).unwrap(), &cancelled());
    let ten = Velocities::new(10_000_001..=10_000_010).unwrap();
    let measure = Measure::loneliness().budget(budget);
    let results: [Result<()>; 11] = [
        Measure::packing_radius().budget(budget).value(&cube).map(drop),
        cube.volume_within(budget).map(drop),
        lattice_points(&cube, budget).map(drop),
        lattice_width(&cube, budget).map(drop),
        loneliest(&ten, &Start::common(), budget).map(drop),
        loneliest(&v("1000001 2000003 3000017"), &Start::common(), budget).map(drop),
        reduced_zonotope(&ten, budget).map(drop),
        Table::from_velocities([ten]).unwrap().compute(&measure).map(drop),
        replay(4, budget).map(drop),
        covrad::certificate::AnyCertificate::Value(v("1..7").certificate().unwrap())
            .verify(budget)
            .map(drop),
        PolytopeReader::new().budget(budget).parse("0 0\n1 0\n0 1").map(drop),
    ];
    for result in results {
        assert!(
            matches!(&result, Err(Error::Unfinished(cause)) if cause.starts_with("cancelled")),
            "{result:?}"
        );
    }
    assert_fails(cube.volume_within(&Budget::seconds(0).unwrap()), "out of time");
    assert_fails(Budget::seconds(-1), "time limit");
    assert_eq!(cube.volume_within(&Budget::new()).unwrap(), 531_441);
}

#[test]
fn work_that_stops_in_its_set_up_still_has_true_bounds() {
    let (mut rng, options) = (fastrand::Rng::with_seed(52), Options::new().budget(&cancelled()));
    for polytope in (0..20).map(|_| random_polytope(&mut rng, 3, 5)) {
        let Err(Error::OutOfTime(bounds)) = polytope.covering_with(&options) else { panic!() };
        assert!((bounds.lower..=bounds.upper).contains(&polytope.covering_radius().unwrap()));
    }
    let Err(Error::OutOfTime(bounds)) = v("1..12 999983").mu_with(&options) else { panic!() };
    assert_eq!(bounds.upper, q("12/13"));
}

#[test]
fn another_thread_hears_of_progress_and_cancels() {
    let (sender, receiver) = mpsc::channel();
    let budget = Budget::new().on_progress(move |report| drop(sender.send(report.clone())));
    let options = Options::new().budget(&budget);
    let work = std::thread::spawn(move || v("1..22").mu_with(&options));
    assert_eq!(receiver.recv().unwrap().unit, "nodes");
    budget.cancel();
    assert!(matches!(work.join().unwrap(), Err(Error::OutOfTime(_))));
}

#[test]
fn a_sweep_that_stops_in_its_set_up_stores_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s");
    assert_fails(
        Sweep::create(&path, &Plan::vector(v("1..31")).budget(&cancelled())),
        "nothing is stored",
    );
    assert!(!path.exists());
}
