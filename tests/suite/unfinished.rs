//! Sweeps and tables say what is unfinished, and stop for nothing that a user could not foresee.

use std::fs;

use covrad::prelude::*;

use crate::common::program::*;
use crate::common::*;

#[test]
fn unfinished_rows_are_counted_and_only_they_are_tried_again() {
    let folder = tempfile::tempdir().unwrap();
    let (here, list) = (folder.path(), "[[0],[2]]\n[[0],[0]]\n[[0,0],[2,0],[1,3]]\n");
    fs::write(here.join("list"), list).unwrap();
    assert_exits(
        here,
        "sweep run s --polytopes list --row-time-limit 0 --keep-going",
        3,
        "has all its parts",
    );
    for command in ["run s", "status s", "merge s --out t.csv"] {
        assert_exits(here, &format!("sweep {command}"), 3, "sweep retry s");
    }
    assert_exits(here, "sweep status s --json", 3, r#""out_of_time":"#);
    assert_exits(here, "sweep run s --existing --shard 0/2", 0, "sweep retry s");
    // The flat polytope stays an error.
    assert_exits(
        here,
        "sweep retry s --row-time-limit 60",
        3,
        "0 ran out of time, and 1 had an error",
    );
    let table = Sweep::open(here.join("s")).unwrap().polytope_table().unwrap();
    assert_eq!(table.finished().values().unwrap(), [q("1/2"), q("5/6")]);
    assert_eq!(
        (table.numbers("position").unwrap(), files(&here.join("s"), ".parquet").len()),
        ([1, 2, 3].map(Rational::from).to_vec(), 1)
    );

    let plan = "--runners 8 --max-sum 41 --at-least 4/5";
    assert_exits(
        here,
        &format!("sweep run r {plan} --row-time-limit 0 --part-size 2"),
        3,
        "ran out of time",
    );
    assert_exits(here, "sweep retry r --shard 0/2", 0, "parts done");
    let done = files(&here.join("r"), ".parquet");
    assert_exits(here, "sweep status r", 3, "unfinished");
    assert_exits(here, "sweep retry r", 0, "parts done");
    assert!(
        files(&here.join("r"), ".parquet").iter().filter(|name| done.contains(name)).count()
            >= done.len() / 3
    );
    assert_exits(here, "sweep merge r --out r.csv", 0, "");
    let expected =
        vectors(8).max_sum(41).table_of(&Measure::mu().at_least("4/5").unwrap()).unwrap();
    assert_eq!(Table::load(here.join("r.csv")).unwrap().rows().unwrap(), expected.rows().unwrap());
}

#[test]
fn a_value_past_64_bits_stops_no_sweep() {
    let folder = tempfile::tempdir().unwrap();
    let large = "[[-6,1,-4,6,9],[-7,4,6,7,6],[0,-8,3,7,-9],[-7,-8,-8,0,-6],[6,-3,4,5,-9],[-9,5,2,9,-2],[9,7,-8,7,3],[8,-2,4,-8,1]]";
    fs::write(folder.path().join("list"), format!("[[0],[2]]\n{large}\n[[0],[3]]\n")).unwrap();
    for command in [
        "sweep run s --polytopes list --part-size 1",
        "sweep merge s --out t.parquet",
        "table --polytopes list --out u.parquet",
    ] {
        output(folder.path(), command);
    }
    let mu = PolytopeReader::new().parse(large).unwrap().covering_radius().unwrap();
    assert!(mu.denom().to_i64().is_none());
    for name in ["t.parquet", "u.parquet"] {
        assert_eq!(
            Table::load_polytopes(folder.path().join(name)).unwrap().values().unwrap(),
            [q("1/2"), mu.clone(), q("1/3")]
        );
    }

    // Here it comes after the first row group, in a part and in the merged file.
    let late =
        Measure::integer("late", |v: &Velocities| Ok(v[0].pow(if v[0] > 380 { 9 } else { 1 })));
    let expected = vectors(2).max_sum(800).table_of(&late).unwrap();
    let sweep = Sweep::create(folder.path().join("r"), &Plan::range(2, 800).measure(late)).unwrap();
    sweep.run().unwrap();
    sweep.merge(folder.path().join("r.parquet")).unwrap();
    assert!(
        expected.len() > 90_000
            && Table::load(folder.path().join("r.parquet")).unwrap() == expected
    );
    assert!(files(folder.path(), ".tmp").is_empty());
}

#[test]
fn two_runs_at_once_leave_one_file_for_each_part() {
    use std::sync::atomic::{AtomicI64, Ordering};
    use std::sync::{Arc, Barrier};
    // Both runs are in the first part at once, and get other rows, as they may under a time limit.
    let (folder, barrier) = (tempfile::tempdir().unwrap(), Arc::new(Barrier::new(2)));
    let calls = AtomicI64::new(0);
    let luck = Measure::integer("luck", move |_: &Velocities| {
        let call = calls.fetch_add(1, Ordering::Relaxed);
        (call < 2).then(|| barrier.wait());
        Ok(call)
    });
    let plan = Plan::range(3, 6).measure(luck.row_time_limit(600).unwrap());
    let sweep = Sweep::create(&folder, &plan).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..2 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
            let sweep = &sweep;
            scope.spawn(move || pool.install(|| sweep.run()).unwrap());
        }
    });
    assert_eq!(files(folder.path(), ".parquet").len(), 1);
    assert_eq!(files(&folder.path().join("_set-aside"), "").len(), 1);
}

#[test]
fn a_run_below_the_bound_says_what_is_left() {
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "sweep run s --max-sum 60 --shard 0/2");
    let (status, _, said) = run(folder.path(), "sweep run s --max-sum 20");
    assert!(
        status == 0
            && said.contains("up to 20 is complete")
            && said.contains("goes further")
            && said.contains("of 55 parts done"),
        "{said}"
    );
}

#[test]
fn a_write_past_the_limit_on_file_size_leaves_no_temporary_file() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["table --max-sum 150 --out t.csv", "sweep run . --max-sum 150"] {
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -f 8; exec \"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_covrad"),
        ]);
        let output = shell.current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        assert_eq!(files(folder.path(), ".tmp"), [""; 0]);
    }
}

#[test]
fn a_check_takes_the_finished_rows_and_speaks_of_their_quantity() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("v"), "1,2,3,4,5,6,7,8\n1,1,1,1,1,1,1,1\n").unwrap();
    assert_exits(folder.path(), "table --from v --row-time-limit 0 --check kravitz", 3, "Checked");
    assert_exits(
        folder.path(),
        "table --runners 4 --max-sum 12 --check kravitz",
        1,
        "μ = (2m+1)/(4m+1)",
    );
}

#[test]
fn a_sweep_up_to_a_speed_is_that_table() {
    let folder = tempfile::tempdir().unwrap();
    for (d, speed, size) in [(2, 30, 7), (3, 17, 10), (5, 11, 13)] {
        let (plan, path) =
            (Plan::speeds(d, speed - 3).part_size(size), folder.path().join(d.to_string()));
        let first = Sweep::create(&path, &plan).unwrap().run().unwrap();
        let sweep = Sweep::create(&path, &plan.max_speed(speed)).unwrap();
        assert_eq!(first + sweep.run().unwrap(), sweep.status().unwrap().parts);
        assert_eq!(sweep.table().unwrap(), vectors(d).max_speed(speed).table().unwrap());
    }
    let range = "--runners 4 --max-speed 12 --max-sum 30 --loneliness --at-most 1/4";
    output(folder.path(), &format!("sweep run both {range}"));
    output(folder.path(), "sweep merge both --out both.csv");
    assert_eq!(
        fs::read_to_string(folder.path().join("both.csv")).unwrap().trim(),
        output(folder.path(), &format!("table {range}"))
    );
    assert_exits(folder.path(), "sweep run both --max-speed 13", 2, "use another folder");
    assert_exits(folder.path(), "sweep run 3 --max-sum 50", 2, "use another folder");
    assert_exits(
        folder.path(),
        "sweep slurm 3 --max-speed 20 --print --array-limit 9",
        0,
        "--max-speed 20 --existing",
    );
}

#[test]
fn thresholds_that_are_not_strict_keep_their_own_value() {
    for (d, sum, bounds) in
        [(3, 30, ["2/5", "1/3"]), (4, 30, ["1/2", "4/7"]), (5, 22, ["2/3", "3/5"])]
    {
        let range = vectors(d).max_sum(sum);
        for (measure, bound) in
            [Measure::mu(), Measure::loneliness()].iter().cartesian_product(bounds.map(q))
        {
            let all = range.table_of(measure).unwrap();
            let bound = if measure.to_string() == "ML" { (1 - bound) / 2 } else { bound };
            let [least, most] = [Measure::at_least, Measure::at_most]
                .map(|cut| range.table_of(&cut(measure.clone(), &bound).unwrap()).unwrap());
            assert_eq!(least, all.filter(|_, value| *value >= bound).unwrap());
            assert_eq!(most, all.filter(|_, value| *value <= bound).unwrap());
        }
    }
    let simplices = Polytopes::simplices(3, 1..=8).unwrap();
    let (both, all) = ("mu >= 3/2, mu ≤ 2".parse().unwrap(), simplices.table().unwrap());
    assert_eq!(
        simplices.table_of(&both).unwrap(),
        all.filter(|_, mu| *mu >= q("3/2") && *mu <= 2).unwrap()
    );
    assert_eq!(both.to_string(), "3/2 ≤ μ ≤ 2");
}

#[test]
fn a_table_has_a_spectrum_an_engine_and_a_lattice() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    fs::write(here.join("list"), "[[0,0],[1,0],[0,1],[1,1]]\n[[0,0],[2,0],[0,3],[2,3]]\n").unwrap();
    fs::write(here.join("basis"), "2 0\n0 3\n").unwrap();
    let top = "v1,v2,v3,mu_num,mu_den,gap_num,gap_den,count\n1,2,3,1,2,1,4,1\n1,4,5,4,9,5,18,1\n1,2,4,3,7,2,7,6";
    assert_eq!(output(here, "table --max-sum 18 --at-least 3/7 --spectrum"), top);
    output(here, "sweep run s --max-sum 18 --at-least 3/7 --engine boxes");
    assert_eq!(output(here, "sweep merge s --spectrum"), top);
    let cases = [
        (
            "table --max-sum 9 --measures width --spectrum width",
            0,
            "1,3,5,3,8,5,16,4,1\n1,2,3,1,2,1,4,3,6",
        ),
        ("table --max-sum 9 --spectrum girth", 2, "no column of numbers `girth`"),
        (
            "table --polytopes list --lattice basis",
            0,
            "1,,2,3,1,\"[[0,0],[0,1],[1,0],[1,1]]\"\n2,,2,1,1,",
        ),
        ("table --polytopes list --spectrum dimension", 0, "\",2"),
        ("table --polytopes list --engine regions", 2, "regions"),
        ("table --runners 4 --max-sum 12 --engine planar", 2, "planar"),
        ("table --max-sum 9 --loneliness --engine boxes", 2, "an engine computes μ"),
        ("sweep run l --polytopes list --lattice basis", 0, "complete"),
        ("sweep merge l --spectrum", 0, "1,,2,3,1,"),
        ("sweep run l --polytopes list", 2, "in the lattice [2 0; 0 3]"),
    ];
    cases
        .into_iter()
        .for_each(|(arguments, status, words)| assert_exits(here, arguments, status, words));
}

#[test]
fn loneliness_has_a_certificate_of_both_bounds_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    output(here, "loneliness 3 8 11 19 --certificate a.json --plot a.svg");
    assert!(fs::read_to_string(here.join("a.svg")).unwrap().contains("7/30"));
    assert_exits(
        here,
        "verify a.json",
        0,
        "from a common start, the maximum loneliness of v = (3, 8, 11, 19) is 7/30",
    );
    let text = fs::read_to_string(here.join("a.json")).unwrap();
    assert_eq!(text, fs::read_to_string(fixture("start-v2.json")).unwrap());
    for (bound, words) in [("1/4", "is nearer than"), ("1/5", "get lonelier")] {
        fs::write(here.join("a.json"), text.replace("7/30\",", &format!("{bound}\","))).unwrap();
        assert_exits(here, "verify a.json", 1, words);
    }
    let value = output(here, "loneliness 7/2 -1 1/2 --shifts 1/3,1/5,0 --certificate b.json");
    assert_exits(
        here,
        "verify b.json",
        0,
        &format!("(0, 4/5, 1/3), the maximum loneliness of v = (1, 2, 7) is {value}"),
    );
}
