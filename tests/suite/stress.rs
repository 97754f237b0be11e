//! Requests that ask for too much or meet a bad row keep what is done, and say what is not.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use covrad::prelude::*;

use crate::common::program::*;
use crate::common::*;
use crate::samples::csv;

/// It has width 1, and its third minimum is too near its second for the descent.
const OPEN: &str =
    "[[0,28,14,28],[1,28,14,11],[1,15,21,7],[1,26,22,26],[0,28,29,19],[1,24,29,15],[1,9,30,25]]";

fn parts(folder: &Path, ending: &str) -> Vec<std::path::PathBuf> {
    let names = files(folder, ending).into_iter().filter(|name| !name.starts_with('_'));
    names.map(|name| folder.join(name)).collect()
}

#[test]
fn a_minimum_that_is_only_bounded_leaves_its_row_unfinished() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("list"), format!("{OPEN}\n[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]"))
        .unwrap();
    for measure in ["minima", "mu3"] {
        let table = Polytopes::file(folder.path().join("list"))
            .table_of(&measure.parse().unwrap())
            .unwrap();
        let status = table.texts("status").unwrap();
        assert!(
            status[0].starts_with("only bounded: ")
                && status[0].contains("≤ μ₃ ≤")
                && status[1] == "exact",
            "{table}"
        );
        assert_eq!(table.finished().numbers("position").unwrap(), [2]);
    }
    assert_exits(
        folder.path(),
        "table --polytopes list --measures mu3",
        3,
        "1 of the rows have only bounds",
    );
    assert_exits(
        folder.path(),
        "sweep run s --polytopes list --measures mu3",
        3,
        "1 of the rows have only bounds",
    );
}

#[test]
fn a_family_has_each_vector_once() {
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "family '(a, b, b - a, a + b)' a=1..20 b=1..20 --out t.csv");
    let table = Table::load(folder.path().join("t.csv")).unwrap();
    assert!(table.velocities().iter().map(Velocities::speeds).all_unique());
    let letters = table.numbers("a").unwrap().into_iter().zip(table.numbers("b").unwrap());
    assert!(letters.into_iter().all(|(a, b)| a.numer().gcd(b.numer()) == 1));
    // (1, 2, 3, 4) and (1, 3, 4, 7).
    assert_eq!(table.values().unwrap().iter().filter(|mu| **mu == q("3/5")).count(), 2);
    assert_eq!(
        output(folder.path(), "family '(a, b, c, a + b + c)' a=1..4 b=1..4 c=1..4").lines().count(),
        1 + 4
    );
    // A common factor that the letters do not have belongs to a member of its own.
    assert_eq!(Family::new("(k, k + 2, k + 4)").unwrap().distinct().table(1..=6).unwrap().len(), 6);
}

#[test]
fn too_many_lonely_vectors_are_refused_in_little_memory() {
    let limited = |arguments: &str| {
        let script = format!(
            "ulimit -d 400000; exec {} {arguments} --threads 2",
            env!("CARGO_BIN_EXE_covrad")
        );
        std::process::Command::new("sh").args(["-c", &script]).output().unwrap()
    };
    let refusal = limited("table --runners 14 --max-speed 60 --loneliness --below 1/4");
    assert!(
        refusal.status.code() == Some(2)
            && String::from_utf8_lossy(&refusal.stderr).contains("more than the limit"),
        "{refusal:?}"
    );
}

#[test]
fn every_threshold_on_the_loneliness_is_searched_and_agrees_with_trying_each() {
    let range = vectors(6).max_speed(19);
    let all = range.table_of(&Measure::loneliness()).unwrap();
    for bound in ["1/6", "2/11", "1/5", "1/3"] {
        assert_eq!(
            range.table_of(&Measure::loneliness().at_most(bound).unwrap()).unwrap(),
            all.keep(|row| Ok(row.number("ml")? <= q(bound))).unwrap()
        );
    }
    // Trying each of these would pass the limit of a table.
    let searched =
        vectors(6).max_speed(90).table_of(&Measure::loneliness().at_most("1/7").unwrap()).unwrap();
    assert_eq!(searched.velocities(), [v("1..6")]);
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "sweep run s --runners 6 --max-speed 8 --loneliness --at-most 2/11");
    assert!(
        fs::read_to_string(folder.path().join("s/_manifest.json"))
            .unwrap()
            .contains(r#""searches":true"#)
    );
}

#[test]
fn a_search_of_a_range_gives_what_is_done() {
    let (search, now) = (CounterexampleSearch::new(95).up_to(200), Budget::seconds(0).unwrap());
    assert!(search.results_by(&now, &now).unwrap().is_empty());
    let done = command(
        &std::env::temp_dir(),
        "search --runners 95..200 --json --time-limit 1 --threads 1",
    )
    .output()
    .unwrap();
    let lines = String::from_utf8(done.stdout).unwrap();
    assert!(
        lines
            .lines()
            .map(|line| BadStart::from_json(line).unwrap())
            .take(2)
            .all(|start| start.refutes_conjecture)
    );
    assert!(!lines.is_empty() && (done.status.code() == Some(3)) == (lines.lines().count() < 106));
}

#[test]
fn a_sweep_can_begin_to_keep_going_and_its_parts_stay_one_dataset() {
    let folder = tempfile::tempdir().unwrap();
    let (here, huge) = (folder.path(), "1".repeat(30));
    fs::write(here.join("list"), format!("[[0],[2]]\n[[0],[0]]\n[[0],[{huge}]]\n[[0],[3]]"))
        .unwrap();
    assert_exits(
        here,
        "sweep run s --polytopes list --part-size 1 --threads 1",
        2,
        "again with --keep-going",
    );
    assert_eq!(parts(&here.join("s"), ".parquet").len(), 1);
    for shard in 0..2 {
        command(here, &format!("sweep run s --keep-going --shard {shard}/2")).output().unwrap();
    }
    // The first command goes on too.
    assert_exits(here, "sweep run s --polytopes list", 3, "1 of the rows had an error");
    let expected =
        Polytopes::file(here.join("list")).table_of(&Measure::mu().keep_going()).unwrap();
    assert_eq!(
        csv(&Sweep::open(here.join("s")).unwrap().polytope_table().unwrap()),
        csv(&expected)
    );
    let layouts = parts(&here.join("s"), ".parquet")
        .into_iter()
        .map(|path| covrad_table::parquet::layout(&path).unwrap())
        .collect_vec();
    assert!(
        layouts.len() == 4
            && layouts.iter().all_equal()
            && layouts[0].contains(&("mu_den".into(), true)),
        "{layouts:?}"
    );

    fs::remove_file(here.join("s/_manifest.json")).unwrap();
    output(here, "sweep recover s --polytopes list --part-size 1 --keep-going");
    assert_eq!(
        csv(&Sweep::open(here.join("s")).unwrap().polytope_table().unwrap()),
        csv(&expected)
    );
}

#[test]
fn two_runs_at_once_leave_one_file_for_each_part() {
    let plans = [
        "--classify --runners 4 --at-least 1/2",
        "--prove --runners 7 --loneliness",
        "--vector 1..9 --part-size 40",
    ];
    for plan in plans {
        let folder = tempfile::tempdir().unwrap();
        let run =
            || command(folder.path(), &format!("sweep run s {plan} --threads 1")).output().unwrap();
        std::thread::scope(|scope| {
            assert!(
                [scope.spawn(run), scope.spawn(run)].into_iter().all(|run| run
                    .join()
                    .unwrap()
                    .status
                    .success())
            )
        });
        let status = Sweep::open(folder.path().join("s")).unwrap().status().unwrap();
        assert_eq!(parts(&folder.path().join("s"), ".json").len(), status.parts, "{plan}");
    }
}

#[test]
fn a_folder_fills_in_the_options_of_a_classification_or_a_proof() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    for (name, plan, shorter) in [
        (
            "c",
            "--classify --runners 4 --loneliness --at-most 1/5",
            ["", "--classify", "--classify --runners 4", "--runners 4", "--at-most 1/5"],
        ),
        (
            "p",
            "--prove --runners 4 --loneliness",
            ["", "--prove", "--prove --runners 4", "--runners 4", "--loneliness"],
        ),
    ] {
        let result = output(here, &format!("sweep run {name} {plan}"));
        assert_all(shorter, |options| {
            (output(here, &format!("sweep run {name} {options}")) != result).then(|| options.into())
        });
        assert_exits(here, &format!("sweep run {name} --runners 5"), 2, "this folder holds");
    }
    assert_exits(here, "sweep run c --below 1/5", 2, "this folder holds");
    assert_exits(here, "sweep run new --classify --at-least 1/2", 2, "needs --runners");
}

#[test]
fn slurm_gets_the_threads_the_time_limit_and_the_array_size_of_its_cluster() {
    let folder = tempfile::tempdir().unwrap();
    let mock = folder.path().join("scontrol");
    fs::write(
        &mock,
        "#!/bin/sh\ncase $2 in far) echo MaxArraySize = 3;; *) echo MaxArraySize = 7;; esac\n",
    )
    .unwrap();
    fs::set_permissions(&mock, fs::Permissions::from_mode(0o755)).unwrap();
    let script = |options: &str| {
        let mut program = command(
            folder.path(),
            &format!("sweep slurm s --max-sum 30 --shards 20 --print {options}"),
        );
        String::from_utf8(program.env("PATH", folder.path()).output().unwrap().stdout).unwrap()
    };
    let own = script("--threads 3 --time-limit 600");
    assert!(
        ["--array=0-6", "--cpus-per-task=3", "--threads 3 --time-limit 600\n"]
            .iter()
            .all(|words| own.contains(words)),
        "{own}"
    );
    assert_all(["-M far", "-Mfar", "--clusters=near,far"], |cluster| {
        (!script(&format!("-- {cluster}")).contains("--array=0-2\n")).then(|| cluster.into())
    });
}

#[test]
fn a_threshold_that_no_vector_can_pass_needs_no_descent() {
    let none = classify(8, Threshold::mu_at_least(1).unwrap()).unwrap();
    assert!(none.vectors.is_empty() && none.families.is_empty());
    // The descent itself agrees.
    let proof = classify(4, Threshold::mu_at_least("4/5").unwrap()).unwrap().certificate().unwrap();
    proof.verify().unwrap();
}

#[test]
fn the_estimate_for_six_speeds_is_near_the_true_size() {
    // The descent visits 2,141,034 subspaces.
    let estimate = Descent::new(6, Threshold::loneliness_below("1/6").unwrap()).estimate().unwrap();
    let ratio = estimate.subspaces.iter().sum::<f64>() / 2_141_034.0;
    assert!((1.0 / 3.0..3.0).contains(&ratio), "{ratio}");
}

#[test]
fn families_are_typeset_and_a_solid_has_a_legend() {
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "classify --runners 4 --loneliness --below 1/4 --families-out f.tex");
    let latex = fs::read_to_string(folder.path().join("f.tex")).unwrap();
    assert!(
        latex.is_ascii()
            && latex.contains(r"$(a, b, b - a, a + b)$ & $\mathrm{ML}(v) \le \frac{1}{4}$"),
        "{latex}"
    );
    output(folder.path(), "mu 1 2 3 4 --plot p.svg");
    let picture = fs::read_to_string(folder.path().join("p.svg")).unwrap();
    assert!(picture.contains("An edge of p − μP") && picture.contains("A pin: "));
}
