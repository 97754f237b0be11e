//! The contract of the `covrad` program.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use serde_json::Value;

use crate::common::program::*;

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("square.txt", "0 0\n1 0\n0 1\n1 1\n"),
        ("basis.txt", "2 0\n0 3\n"),
        ("list.csv", "v1,v2,v3\n2,3,5\n1,2,7\n"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn one_number_stands_alone() {
    let folder = folder();
    let cases = [
        ("mu 1 2 7", "9/23"),
        ("mu '(1, 2, 7)' --engine paper --threads 1", "9/23"),
        (r"mu -1/2 −1 '-\frac{7}{2}' --time-limit 60", "9/23"),
        ("mu 5", "0"),
        (
            "mu 1 2 300000000000000000000000000000",
            "100000000000000000000000000001/300000000000000000000000000001",
        ),
        ("mu --file square.txt", "1"),
        ("mu --file square.txt --lattice basis.txt --engine kannan", "3"),
        ("gap 1..5", "15/94"),
        ("loneliness 1 2 7", "1/3"),
        ("loneliness 1..5 --shifts 0,46/94,-56/94,1/2,72/94", "15/94"),
        ("width 1 3 5", "4"),
        ("width --file square.txt --lattice basis.txt", "1/3"),
        ("frobenius 6 9 20", "43"),
        ("mu 2 3 5 7 --below 3/5", "yes"),
        (
            "table --from list.csv",
            "v1,v2,v3,mu_num,mu_den,gap_num,gap_den\n2,3,5,3,7,2,7\n1,2,7,9,23,7,23",
        ),
        (
            "table --runners 2 --max-speed 3 --loneliness --below 1/2",
            "v1,v2,ml_num,ml_den\n1,2,1,3\n2,3,2,5",
        ),
    ];
    for (arguments, expected) in cases {
        assert_eq!(output(folder.path(), arguments), expected);
    }
}

#[test]
fn json_has_witnesses_and_no_bare_numbers() {
    fn has_bare_number(value: &Value) -> bool {
        match value {
            Value::Array(items) => items.iter().any(has_bare_number),
            Value::Object(fields) => fields.values().any(has_bare_number),
            other => other.is_number(),
        }
    }
    let folder = folder();
    let cases = [
        ("mu 1 2 7", "last_covered_point"),
        ("gap 1 2 3 4", "starting_points"),
        ("mu --file square.txt", "pins"),
        ("loneliness 1 2 7", "time"),
        ("width 1 2 7", "direction"),
        ("search 1..5 --time-limit 0", "gap_upper_bound"),
        ("paper", "appendix"),
        ("prove --runners 3", "tight"),
    ];
    for (arguments, key) in cases {
        let value: Value =
            serde_json::from_str(&output(folder.path(), &format!("{arguments} --json"))).unwrap();
        assert!(value.get(key).is_some() && !has_bare_number(&value), "{value}");
    }
}

#[test]
fn exit_statuses() {
    let folder = folder();
    let cases = [
        ("paper", 0, "minors are (2, 3, 14)"),
        ("prove --runners 3", 0, "[cited]"),
        ("search --runners 5..6 --until-refuted --time-limit 3600", 0, "5 runners: "),
        ("search 1..5 --until-refuted --time-limit 3600", 0, "upper bound on the gap"),
        ("mu 1 1 2", 0, "outside the conjecture"),
        ("mu --file square.txt --engine paper", 0, "linear systems"),
        ("completions bash", 0, "frobenius"),
        ("sweep run --help", 0, "Examples:"),
        ("mu 1 2 3 4 --below 3/5", 1, "no"),
        ("mu --file square.txt --covers 1/2", 1, "is uncovered"),
        ("table --max-sum 18 --check kravitz", 1, "4/9, 5/12, 9/23, 15/41"),
        ("mu 1 0 3", 2, "velocity 2 is zero"),
        ("mu 1 2 3-Jul", 2, "is a date"),
        ("mu 1 2 --engine fast", 2, "the engines are"),
        ("mu 1 2 --time-limit nan", 2, "time limit"),
        ("mu --file absent.ine", 2, "absent.ine"),
        ("loneliness 1 2 --shifts 0", 2, "2 velocities but 1 starts"),
        ("table --max-sum 100000", 2, "limit"),
        ("table --max-sum 9 --out t.xlsx", 2, ".csv"),
        ("mu 1..15 --time-limit 0.1", 3, " <= mu <= "),
        ("gap 1..15 --time-limit 0.1 --json", 3, "\"lower\":"),
        ("table --runners 4 --max-sum 500 --out t.csv --time-limit 0.1", 3, "out of time"),
        ("prove --runners 4 --time-limit 0.1", 3, "out of time"),
    ];
    for (arguments, status, words) in cases {
        assert_exits(folder.path(), arguments, status, words);
    }
}

#[test]
fn certificates_are_written_and_checked() {
    let folder = folder();
    for (subject, statement) in [
        ("1..5", "μ(Z_v) = 32/47 for v = (1, 2, 3, 4, 5)"),
        ("--file square.txt --lattice basis.txt", "μ(P, Λ) = 3 for"),
    ] {
        let mu = output(folder.path(), &format!("mu {subject} --certificate c.json"));
        assert_exits(folder.path(), "verify c.json", 0, statement);
        let text = fs::read_to_string(folder.path().join("c.json")).unwrap();
        fs::write(
            folder.path().join("c.json"),
            text.replace(&format!("\"mu\":\"{mu}\""), "\"mu\":\"2/3\""),
        )
        .unwrap();
        assert_exits(folder.path(), "verify c.json", 1, "rejected");
    }
}

#[test]
fn the_one_build_has_parquet_sweeps_pdf_and_png() {
    let folder = folder();
    for arguments in [
        "table --max-sum 9 --out t.parquet",
        "table --from t.parquet",
        "sweep run quads --max-sum 9",
        "sweep status quads",
        "mu 1 2 7 --plot p.pdf",
        "mu 1 2 7 --plot p.png",
    ] {
        output(folder.path(), arguments);
    }
    for (name, start) in [("t.parquet", &b"PAR1"[..]), ("p.pdf", b"%PDF"), ("p.png", b"\x89PNG")] {
        assert!(fs::read(folder.path().join(name)).unwrap().starts_with(start), "{name}");
    }
    assert_eq!(output(folder.path(), "sweep run five --vector 1..5 --part-size 4"), "32/47");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = folder();
    let mut child = command(folder.path(), "table --max-sum 1000 --quiet")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

/// In a `console` block, each `$ covrad …` is run, and must print the lines that follow it.
#[test]
fn the_examples_in_the_documents_are_true() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root.join("README.md")])
    {
        let (text, folder) = (
            fs::read_to_string(page).unwrap().replace("$ cargo covrad ", "$ covrad "),
            tempfile::tempdir().unwrap(),
        );
        let blocks =
            text.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("$ covrad ").skip(1)) {
            let (arguments, expected) = example.split_once('\n').unwrap();
            assert_eq!(output(folder.path(), arguments), expected.trim_end());
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn a_search_chooses_speeds_and_its_result_can_be_verified_and_built_on() {
    let folder = folder();
    let search = |more: &str| {
        let arguments = format!("search --until-refuted --time-limit 3600 --json {more}");
        serde_json::from_str::<Value>(&output(folder.path(), &arguments)).unwrap()
    };
    let nine = search("--runners 9 --certificate nine.json");
    let list = |name: &str| nine[name].as_array().unwrap().iter().map(|x| x.as_str().unwrap());
    let (speeds, starts): (Vec<_>, Vec<_>) =
        (list("velocities").collect(), list("starting_points").collect());
    let again = format!("loneliness {} --shifts {}", speeds.join(" "), starts.join(","));
    assert_eq!(output(folder.path(), &again), nine["gap_upper_bound"].as_str().unwrap());
    assert!(output(folder.path(), "verify nine.json").ends_with("fails for 9 runners"));
    assert!(!output(folder.path(), "verify nine.json --json").contains("\"mu\""));

    let ten = search("--runners 10 --from nine.json --resume state.json");
    assert_eq!((&ten["origin"], &ten["refutes_conjecture"]), (&"search".into(), &true.into()));
    assert_eq!(search("--runners 10 --resume state.json"), ten);
    assert_eq!(search("--runners 100")["origin"], "construction");
    for (arguments, cause) in [
        ("search 1..5 --runners 5", "cannot be used with"),
        ("search --runners 9..5", "a range such as"),
        ("search --runners 5..9 --plot nine.svg", "for one number of runners"),
        ("search --runners 9 --resume nine.json", "not the state"),
        ("search --runners 9 --from list.csv", "list.csv"),
        ("search --runners 9 --from nine.json --certificate nine.json", "named twice"),
    ] {
        assert_exits(folder.path(), arguments, 2, cause);
    }
}
