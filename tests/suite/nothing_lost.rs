//! Saving and sweeping under links, modes and a file system that fails.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use covrad::check_writable;
use covrad::prelude::*;

use crate::common::*;

#[test]
fn saving_follows_links_and_refuses_a_read_only_file() {
    let (folder, square) = (tempfile::tempdir().unwrap(), Polytope::cube(2).unwrap());
    let at = |name: &str| folder.path().join(name);
    symlink("second.ine", at("first.ine"))
        .and_then(|()| symlink("new/real.ine", at("second.ine")))
        .unwrap();
    check_writable(at("first.ine")).unwrap();
    assert!(!at("new").exists());
    square.save(at("first.ine")).unwrap();
    assert!(at("first.ine").is_symlink() && at("second.ine").is_symlink());
    assert_eq!(Polytope::load(at("new/real.ine")).unwrap(), square);

    fs::set_permissions(at("new/real.ine"), Permissions::from_mode(0o444)).unwrap();
    assert_fails(Polytope::cube(3).unwrap().save(at("first.ine")), "read-only");
    assert_eq!(Polytope::load(at("first.ine")).unwrap(), square);
    symlink("loop.ine", at("loop.ine")).unwrap();
    for (name, cause) in [
        ("first.ine", "read-only"),
        ("loop.ine", "loop"),
        ("new", "not a regular file"),
        ("new/real.ine/x", "directory"),
    ] {
        assert_fails(check_writable(at(name)), cause);
    }
}

mod program {
    use std::collections::BTreeSet;
    use std::path::Path;
    use std::process::Command;

    use super::*;
    use crate::common::program::*;

    /// The contents of the parts, wherever they are.
    fn results(folder: &Path) -> BTreeSet<Vec<u8>> {
        let entries = ["", "_set-aside"]
            .into_iter()
            .flat_map(|name| fs::read_dir(folder.join(name)).into_iter().flatten());
        let parts = entries
            .map(Result::unwrap)
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("sum"));
        parts.map(|entry| fs::read(entry.path()).unwrap()).collect()
    }

    /// Runs the program with one system call failing, and says whether that call was reached.
    fn run_failing(
        folder: &Path,
        call: &str,
        error: &str,
        when: &str,
        arguments: &str,
    ) -> (bool, bool) {
        let output = Command::new("strace")
            .args([
                "-f",
                "-o",
                "trace",
                "-e",
                &format!("trace={call}"),
                "-e",
                &format!("inject={call}:error={error}:when={when}"),
            ])
            .arg(env!("CARGO_BIN_EXE_covrad"))
            .args(arguments.split(' '))
            .current_dir(folder)
            .env_remove("LD_LIBRARY_PATH")
            .output()
            .unwrap();
        assert!(
            !String::from_utf8_lossy(&output.stderr).contains("panicked at src"),
            "{call} {when}: {output:?}"
        );
        (
            fs::read_to_string(folder.join("trace")).unwrap().contains("INJECTED"),
            output.status.success(),
        )
    }

    #[test]
    fn no_failing_file_operation_costs_a_result() {
        if !is_installed("strace") {
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        let (path, expected) = (folder.path().join("s"), quadruples().max_sum(14).table().unwrap());
        let calls = [
            "openat",
            "statx",
            "read",
            "getdents64",
            "write",
            "fsync",
            "/rename",
            "/mkdir",
            "flock",
        ];
        let mut failures = 0;
        for (call, error) in calls
            .into_iter()
            .map(|call| (call, "EIO"))
            .chain([("openat", "ENOENT"), ("statx", "ESTALE")])
        {
            for when in 1.. {
                drop(fs::remove_dir_all(&path));
                Sweep::create(&path, &Plan::range(4, 12)).unwrap().run().unwrap();
                let before = results(&path);
                let arguments = "sweep run s --max-sum 14 --threads 1";
                let (was_reached, succeeded) =
                    run_failing(folder.path(), call, error, &when.to_string(), arguments);
                assert!(results(&path).is_superset(&before), "{call} {when}");
                let sweep = Sweep::resume(&path, &Plan::range(4, 14)).unwrap();
                assert!(sweep.run().unwrap() == 0 || !succeeded, "{call} {when}");
                assert_eq!(sweep.table().unwrap(), expected);
                failures += usize::from(!succeeded);
                if !was_reached {
                    break;
                }
            }
        }
        assert!(failures > 20, "{failures}");
    }

    #[test]
    fn a_finished_save_does_not_fail_for_a_mode_or_a_folder() {
        if !is_installed("strace") {
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        for (call, error, when, succeeds) in [
            ("fchmod", "EPERM", "1+", true),
            ("fsync", "EINVAL", "1+", true),
            ("fsync", "EIO", "2", true),
            ("fsync", "EIO", "1", false),
        ] {
            fs::write(folder.path().join("t.csv"), "old").unwrap();
            assert_eq!(
                run_failing(
                    folder.path(),
                    call,
                    error,
                    when,
                    "table --max-sum 9 --out t.csv --threads 1"
                ),
                (true, succeeds)
            );
            assert_eq!(fs::read_to_string(folder.path().join("t.csv")).unwrap() != "old", succeeds);
        }
    }

    #[test]
    fn parts_without_a_manifest_are_kept_and_recovered() {
        for plan in ["--runners 4 --max-sum 16 --above 1/3", "--vector 1..7 --part-size 8"] {
            let folder = tempfile::tempdir().unwrap();
            let (folder, manifest) = (folder.path(), folder.path().join("s/_manifest.json"));
            output(folder, &format!("sweep run s {plan}"));
            let (stored, before) = (fs::read(&manifest).unwrap(), results(&folder.join("s")));
            let script = output(folder, "sweep slurm absent --max-sum 9 --print");
            for is_missing in [true, false] {
                if is_missing { fs::remove_file(&manifest) } else { fs::write(&manifest, "{") }
                    .unwrap();
                for command in [
                    "run s --max-sum 16",
                    &format!("run s {plan}"),
                    "status s",
                    "slurm s --max-sum 16 --print",
                ] {
                    assert_exits(folder, &format!("sweep {command}"), 2, "covrad sweep recover");
                }
                assert_exits(folder, "sweep recover s --max-sum 16", 2, "nothing was changed");
                output(folder, &format!("sweep recover s {plan}"));
                assert_eq!(
                    (fs::read(&manifest).unwrap(), results(&folder.join("s"))),
                    (stored.clone(), before.clone())
                );
            }
            fs::remove_dir_all(folder.join("absent")).unwrap();
            let task = Command::new("sh")
                .args(["-c", &script])
                .env("SLURM_ARRAY_TASK_ID", "0")
                .output()
                .unwrap();
            assert!(task.status.code() == Some(2) && !folder.join("absent").exists());
        }
    }

    #[test]
    fn parts_of_another_plan_are_set_aside_and_a_lock_need_not_open() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        output(folder.path(), "sweep run s --runners 4 --max-sum 14");
        output(folder.path(), "sweep run other --max-sum 14");
        let before = results(&at("s"));
        fs::copy(at("other/_manifest.json"), at("s/_manifest.json")).unwrap();
        // No user can open this for writing, whatever the rights.
        fs::remove_file(at("s/_lock")).and_then(|()| fs::create_dir(at("s/_lock"))).unwrap();
        output(folder.path(), "sweep run s --max-sum 15");
        assert!(results(&at("s")).is_superset(&before));
    }

    #[test]
    fn a_script_for_many_shards_is_small_and_does_all_the_work() {
        let folder = tempfile::tempdir().unwrap();
        let script = output(
            folder.path(),
            "sweep slurm s --runners 2 --max-sum 92 --part-size 1 --shards 1000000 --array-limit 2 --print",
        );
        assert!(script.len() < 1000 && script.contains("${SLURM_CPUS_ON_NODE:-1}"), "{script}");
        for task in ["0", "1"] {
            assert!(
                Command::new("sh")
                    .args(["-c", &script])
                    .env("SLURM_ARRAY_TASK_ID", task)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
        }
        assert!(Sweep::open(folder.path().join("s")).unwrap().status().unwrap().is_complete());
    }

    #[test]
    fn what_cannot_be_done_is_said_before_the_work() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("file"), "0 0\n1 0\n0 1").unwrap();
        // The work on these vectors would never end.
        let cases = [
            ("mu 1..25 --certificate file/c.json", "file/c.json"),
            ("gap 1..25 --plot file/p.svg", "file/p.svg"),
            ("mu 1..25 --plot p.svg", "can be drawn"),
            ("table --runners 25 --max-sum 326 --check kravitz --out file/t.csv", "file/t.csv"),
            ("table --runners 25 --max-sum 326 --check extended", "for three runners"),
            ("mu --file file --certificate ./file", "named twice"),
            ("mu 1 2 3 1000000 --engine regions", "the regions engine is limited"),
        ];
        for (arguments, words) in cases {
            assert_exits(folder.path(), arguments, 2, words);
        }
        assert_exits(folder.path(), "mu 1..5 --plot p.svg --certificate c.json", 2, "can be drawn");
        assert_exits(folder.path(), "verify c.json", 0, "32/47");
    }

    #[test]
    fn the_check_is_of_what_was_asked_for() {
        let folder = tempfile::tempdir().unwrap();
        output(folder.path(), "table --max-sum 18 --out t.csv");
        assert_exits(
            folder.path(),
            "table --from t.csv --loneliness --check kravitz",
            0,
            "ML = m/(3m+1)",
        );
        assert_exits(
            folder.path(),
            "table --from t.csv --check kravitz",
            1,
            "read 94 vectors of 3 runners",
        );
        assert_exits(folder.path(), "loneliness 1..5 --shifts 0,46,38,47,72", 0, "start together");
    }
}
