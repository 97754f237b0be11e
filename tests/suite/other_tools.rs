//! What lrs, cdd, Normaliz, PALP and qhull really print reads back as the polytope they were given.

use std::fs;
use std::path::Path;
use std::process::Command;

use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

fn shell(folder: &Path, script: &str) -> String {
    let output = Command::new("sh").args(["-c", script]).current_dir(folder).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// Runs each script on some lattice polytopes, which stand in `p.ine`, `p.ext` and `points`.
fn check(program: &str, size: i64, scripts: &[&str]) {
    if !is_installed(program) {
        return;
    }
    let (mut rng, folder) = (Rng::with_seed(51), tempfile::tempdir().unwrap());
    for n in [2, 3, 3, 4] {
        let points = (0..n + 4)
            .map(|_| (0..n).map(|_| rng.i64(-size..=size)).collect_vec())
            .unique()
            .collect_vec();
        let polytope = Polytope::from_vertices(&points).unwrap();
        for name in ["p.ine", "p.ext"] {
            polytope.save(folder.path().join(name)).unwrap();
        }
        let rows = points.iter().map(|point| point.iter().join(" ") + "\n").join("");
        fs::write(folder.path().join("points"), rows).unwrap();
        for script in scripts {
            let output = shell(folder.path(), &format!("n={n}; m={}; {script}", points.len()));
            let read = PolytopeReader::new().parse(&output).map_err(|error| error.to_string());
            assert_eq!(read, Ok(polytope.clone()), "{script}\n{output}");
        }
    }
}

#[test]
fn lrs_with_its_options_and_its_restarts() {
    let scripts = [
        "lrs p.ine",
        "lrs p.ext",
        "redund p.ext",
        "(cat p.ine; printf 'printslack\nincidence\nallbases\n') >o; lrs o",
        "(cat p.ext; printf 'volume\nverbose\n') >o; lrs o",
        r#"(printf 'p\nV-representation\nbegin\n%s %s rational\n' $m $((n+1)); sed 's/^/1 /' points; echo end) >o; redund o"#,
    ];
    for size in [5, 300, 1_000_000_000_000] {
        check("lrs", size, &scripts);
    }
}

#[test]
fn a_run_of_lrs_that_was_cut_short_is_refused() {
    if !is_installed("lrs") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    Polytope::cube(3).unwrap().save(folder.path().join("p.ine")).unwrap();
    for option in [
        "maxoutput 6",
        "maxdepth 2",
        "truncate",
        "maxcobases 3",
        "mindepth 1",
        "maximize 0 1 1 1\nbound 1",
        "maximize 0 2 1 0",
    ] {
        let output = shell(folder.path(), &format!("(cat p.ine; echo '{option}') >o; lrs o"));
        assert_fails(PolytopeReader::new().parse(&output), "cut short");
    }
}

#[test]
fn cdd() {
    let scripts = ["cddexec_gmp --rep <p.ine", "cddexec_gmp --repall <p.ext", "redcheck_gmp p.ine"];
    check("cddexec_gmp", 9, &scripts);
}

#[test]
fn normaliz() {
    let scripts = [
        "(echo amb_space $n vertices $m; sed 's/$/ 1/' points) >p.in; normaliz -s p.in; cat p.out",
        "(echo amb_space $((n+1)) polytope $m; cat points) >p.in; normaliz p.in; cat p.out",
    ];
    check("normaliz", 3, &scripts);
    if is_installed("normaliz") {
        let (folder, input) =
            (tempfile::tempdir().unwrap(), "amb_space 2 vertices 3 0 0 1 1 10 3 7 0 3");
        let run = |goals| {
            shell(
                folder.path(),
                &format!("echo {input} {goals} >p.in; normaliz -s p.in; cat p.out"),
            )
        };
        for goals in ["VerticesFloat", "SuppHypsFloat"] {
            assert_eq!(
                PolytopeReader::new().parse(&run(goals)).unwrap(),
                PolytopeReader::new().parse(input).unwrap()
            );
        }
        assert_fails(
            PolytopeReader::new().parse(&run("VerticesFloat SuppHypsFloat")),
            "has rounded",
        );
    }
}

#[test]
fn palp() {
    let scripts = ["-v", "-p", "-e", "-gve"]
        .map(|option| format!("(echo $m $n; cat points) | poly.x -f {option}"));
    check("poly.x", 3, &scripts.each_ref().map(String::as_str));
}

#[test]
fn qhull() {
    let scripts =
        ["p", "o"].map(|option| format!("(echo $n; echo $m; cat points) | qconvex {option}"));
    check("qconvex", 9, &scripts.each_ref().map(String::as_str));
}
