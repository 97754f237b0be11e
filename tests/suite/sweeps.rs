//! Sweeps lose nothing, whatever happens to them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use covrad::prelude::*;

use crate::common::program::*;
use crate::common::*;

/// The parts in a folder, with the times at which they were written.
fn parts(folder: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(Result::unwrap);
    let parts =
        entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with(['_', '.']));
    parts.map(|entry| (entry.path(), entry.metadata().unwrap().modified().unwrap())).collect()
}

#[test]
fn a_sweep_equals_a_table() {
    let measures = [
        Measure::mu(),
        Measure::mu_above("2/5").unwrap(),
        Measure::loneliness(),
        Measure::loneliness_below("1/3").unwrap(),
    ];
    for (measure, (d, max_sum)) in
        measures.iter().cartesian_product([(2, 20), (3, 30), (5, 24), (4, 3)])
    {
        let folder = tempfile::tempdir().unwrap();
        let sweep =
            Sweep::create(&folder, &Plan::range(d, max_sum).measure(measure.clone()).part_size(17))
                .unwrap();
        let computed: usize = (0..3).map(|shard| sweep.run_shard(shard, 3).unwrap()).sum();
        assert_eq!((computed, sweep.run().unwrap()), (sweep.status().unwrap().parts, 0));
        assert_eq!(sweep.table().unwrap(), vectors(d).max_sum(max_sum).table_of(measure).unwrap());
    }
}

/// Runs the command again and again, and sends a signal soon after each run has made progress.
/// A sweep that ends before its third kill begins again, so the speed of the machine does not matter.
pub(crate) fn run_with_kills(folder: &Path, arguments: &str, seed: u64) {
    let (mut rng, mut kills) = (fastrand::Rng::with_seed(seed), 0);
    let before = parts(&folder.join("s"));
    loop {
        let goal = parts(&folder.join("s")).len() + rng.usize(0..12);
        let mut child =
            command(folder, arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while parts(&folder.join("s")).len() < goal && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_micros(rng.u64(..5000)));
        if child.try_wait().unwrap().is_none() {
            let signal = ["-KILL", "-INT", "-TERM"][rng.usize(..3)];
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap();
            // A job that a script has put in the background ignores SIGINT.
            std::thread::sleep(Duration::from_millis(20));
            child.kill().unwrap();
        }
        let Some(status) = child.wait().unwrap().code() else {
            kills += 1;
            continue;
        };
        // The list that is swept with `--keep-going` has a bad entry.
        assert_eq!(status, if arguments.contains("--keep-going") { 3 } else { 0 });
        if kills >= 3 {
            return;
        }
        let made = parts(&folder.join("s")).into_keys().filter(|part| !before.contains_key(part));
        made.for_each(|part| fs::remove_file(part).unwrap());
        kills = 0;
    }
}

#[test]
fn real_kills_at_random_moments_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    run_with_kills(folder.path(), "sweep run s --runners 4 --max-sum 70 --part-size 200", 1);
    output(folder.path(), "sweep merge s --out merged.csv");
    assert!(
        fs::read_to_string(folder.path().join("merged.csv")).unwrap().trim_end()
            == output(folder.path(), "table --runners 4 --max-sum 70")
    );
}

#[test]
fn one_vector_is_split_killed_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "sweep run s --vector 1..12 --part-size 200 --shard 1/3");
    assert_exits(folder.path(), "sweep merge s", 1, "piece000000");
    run_with_kills(folder.path(), "sweep run s --vector 1..12", 2);
    assert_eq!(output(folder.path(), "sweep merge s --out one.csv"), "79/91");
    assert_eq!(
        Table::load(folder.path().join("one.csv")).unwrap(),
        Table::of([v("1..12")]).unwrap()
    );
    for (speeds, pieces) in ["1 2", "-3 1 2", "1 1 1 1", "2 3 5 7", "1..6", "17 29 31 44 50"]
        .into_iter()
        .cartesian_product([1, 5, 1000])
    {
        let folder = tempfile::tempdir().unwrap();
        let sweep = Sweep::create(&folder, &Plan::vector(v(speeds)).part_size(pieces)).unwrap();
        sweep.run().unwrap();
        assert_eq!(
            sweep.worst_case().unwrap().mu,
            v(speeds).mu().unwrap(),
            "{speeds} in {pieces} pieces"
        );
    }
}

#[test]
fn the_shards_of_a_vector_have_like_shares_of_the_estimated_work() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = Sweep::create(&folder, &Plan::vector(v("1..10")).part_size(16)).unwrap();
    let mut before = 0.0;
    for shard in 0..16 {
        let status = sweep.status().unwrap();
        assert!(status.core_seconds_left.unwrap() > 0.0 && status.to_string().contains("one core"));
        assert_eq!(sweep.run_shard(shard, 16).unwrap(), 1);
        let share = sweep.status().unwrap().share_done.unwrap();
        assert!((0.02..0.13).contains(&(share - before)), "shard {shard}: {before} to {share}");
        before = share;
    }
    assert_eq!((before, sweep.worst_case().unwrap().gap), (1.0, frac(27, 349)));
}

#[test]
fn a_failing_disk_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    // Writes fail past 4 kB, as on a full disk, so only the small parts succeed.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" sweep run s --max-sum 150";
    let failed = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_covrad")])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        failed.status.code() == Some(2)
            && String::from_utf8_lossy(&failed.stderr).contains(".parquet")
    );
    let status = Sweep::open(folder.path().join("s")).unwrap().status().unwrap();
    assert!(status.damaged.is_empty() && (1..status.parts).contains(&status.missing.len()));
    output(folder.path(), "sweep run s --max-sum 150");
    assert!(
        Sweep::open(folder.path().join("s")).unwrap().table().unwrap()
            == triples().max_sum(150).table().unwrap()
    );
}

#[test]
fn raising_the_bound_computes_only_the_new_and_other_plans_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    output(folder.path(), "sweep run s --runners 4 --max-sum 20 --above 1/3");
    let before = parts(&folder.path().join("s"));
    assert_exits(folder.path(), "sweep run s --max-sum 25", 0, "computed 5 parts");
    assert_exits(
        folder.path(),
        "sweep run s --runners 4 --max-sum 15 --above 2/6",
        0,
        "computed 0 parts",
    );
    assert!(before.iter().all(|(path, time)| parts(&folder.path().join("s"))[path] == *time));
    assert_exits(folder.path(), "sweep status s", 0, "μ > 1/3 for 4 runners to sum 25");
    for other in [
        "--runners 3 --max-sum 25 --above 1/3",
        "--runners 4 --max-sum 25",
        "--max-sum 25 --loneliness",
        "--part-size 5",
        "--vector 1..5",
    ] {
        assert_exits(folder.path(), &format!("sweep run s {other}"), 2, "this folder holds");
    }
    assert_exits(folder.path(), "sweep run huge --runners 9 --max-sum 9000", 2, "limit");
    assert!(!folder.path().join("huge").exists());
    assert_exits(
        folder.path(),
        "sweep run late --runners 4 --max-sum 300 --time-limit 0.1",
        3,
        "goes on from here",
    );
}

#[test]
fn damage_is_found_named_and_repaired() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = Sweep::create(folder.path().join("s"), &Plan::range(3, 20)).unwrap();
    sweep.run().unwrap();
    let files = parts(&folder.path().join("s")).into_keys().collect_vec();
    let mut bytes = fs::read(&files[0]).unwrap();
    bytes[60] ^= 1;
    fs::write(&files[0], bytes).unwrap();
    fs::write(&files[1], "").unwrap();
    fs::copy(&files[5], &files[2]).unwrap();
    fs::remove_file(&files[3]).unwrap();
    let status = sweep.status().unwrap();
    assert_eq!(
        (status.damaged.len(), status.missing),
        (3, vec!["sum000009-part000000".to_owned()])
    );
    assert_exits(folder.path(), "sweep merge s --out t.csv", 1, "1 missing: sum000009-part000000");
    assert!(!folder.path().join("t.csv").exists());
    assert_eq!(
        (sweep.run().unwrap(), sweep.table().unwrap()),
        (4, triples().max_sum(20).table().unwrap())
    );
    assert_exits(folder.path(), "sweep merge s --out s/t.parquet", 2, "write it elsewhere");

    let manifest = folder.path().join("s/_manifest.json");
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap().replace(":20,", ":10,")).unwrap();
    assert_exits(folder.path(), "sweep status s", 2, "checksum");
}

#[test]
fn two_processes_on_one_folder_do_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    let start = |bound: u64| {
        command(folder.path(), &format!("sweep run s -q --runners 4 --max-sum {bound}"))
            .spawn()
            .unwrap()
    };
    assert!(
        [50, 45, 50]
            .map(start)
            .map(|mut child| child.wait().unwrap().success())
            .iter()
            .all(|ok| *ok)
    );
    let sweep = Sweep::open(folder.path().join("s")).unwrap();
    assert_eq!(parts(&folder.path().join("s")).len(), sweep.status().unwrap().parts);
    assert!(sweep.table().unwrap() == quadruples().max_sum(50).table().unwrap());
}

#[test]
fn the_batch_script_keeps_paths_as_text_and_respects_the_array_limit() {
    let folder = tempfile::tempdir().unwrap();
    let name = "it's a \"sweep\" $(touch oops) `x`;\n*";
    let quoted = shlex::try_quote(name).unwrap();
    let script = output(
        folder.path(),
        &format!(
            "sweep slurm {quoted} --max-sum 30 --shards 7 --array-limit 3 --max-running 2 --print -- -p big --comment 'a \"b\"'"
        ),
    );
    assert!(
        script.contains("#SBATCH --array=0-2%2\n#SBATCH -p big --comment \"a \\\"b\\\"\"\n"),
        "{script}"
    );
    for task in ["0", "1", "2"] {
        assert!(
            Command::new("sh")
                .args(["-c", &script])
                .env("SLURM_ARRAY_TASK_ID", task)
                .current_dir(&folder)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    assert!(Sweep::open(folder.path().join(name)).unwrap().status().unwrap().is_complete());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_exits(folder.path(), &format!("sweep slurm {quoted}"), 0, "no shard is missing");
    assert_exits(
        folder.path(),
        "sweep slurm other --max-sum 9 -- --array=0-5",
        2,
        "sets the array itself",
    );
}
