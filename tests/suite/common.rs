//! Helpers that several test modules use.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use covrad::prelude::*;
use fastrand::Rng;

pub(crate) fn q(text: &str) -> Rational {
    text.parse().unwrap()
}

pub(crate) fn v(text: &str) -> Velocities {
    text.parse().unwrap()
}

pub(crate) fn with(engine: Engine) -> Options {
    Options::new().engine(engine)
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// A copy of a folder among the fixtures. It lasts as long as the second value.
pub(crate) fn stored_sweep(name: &str) -> (Sweep, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(fixture(name)).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    (Sweep::open(&folder).unwrap(), folder)
}

pub(crate) fn list(bytes: impl Into<Vec<u8>>) -> Polytopes {
    Polytopes::from_reader(std::io::Cursor::new(bytes.into()))
}

pub(crate) fn load_basis(text: &str) -> covrad::Result<Lattice> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("basis"), text).unwrap();
    Lattice::load(folder.path().join("basis"))
}

/// The names in a folder that have this ending.
pub(crate) fn files(folder: &Path, ending: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let names = entries.map(|file| file.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(ending)).sorted().collect()
}

/// Reports all the cases that do not hold, and not only the first.
#[track_caller]
pub(crate) fn assert_all<T>(
    cases: impl IntoIterator<Item = T>,
    fault: impl Fn(T) -> Option<String>,
) {
    let faults = cases.into_iter().filter_map(fault).join("\n");
    assert!(faults.is_empty(), "\n{faults}");
}

#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(
    read: impl Fn(&str) -> covrad::Result<T>,
    cases: &[(&str, &str)],
) {
    assert_all(cases, |(text, words)| match read(text) {
        Err(error) if error.to_string().contains(words) => None,
        other => Some(format!("{text:?}: expected `{words}`, found {other:?}")),
    });
}

#[track_caller]
pub(crate) fn assert_fails<T: Debug>(result: covrad::Result<T>, words: &str) {
    let message = result.expect_err(words).to_string();
    assert!(message.contains(words), "expected `{words}` in: {message}");
}

/// Tests of outside programs are skipped where those are absent, but never under `.ci/run`.
pub(crate) fn is_installed(program: &str) -> bool {
    let found = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .any(|folder| folder.join(program).exists());
    assert!(
        found || std::env::var_os("COVRAD_REQUIRE_TOOLS").is_none(),
        "{program} is not installed"
    );
    if !found {
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("SKIPPED: {program} is not installed\n").as_bytes(),
        )
        .unwrap();
    }
    found
}

pub(crate) fn random_points(
    rng: &mut Rng,
    count: usize,
    n: usize,
    size: i64,
) -> Vec<Vec<Rational>> {
    let denominator = rng.i64(1..=3);
    (0..count)
        .map(|_| (0..n).map(|_| frac(rng.i64(-size..=size), rng.i64(1..=denominator))).collect())
        .collect()
}

pub(crate) fn random_polytope(rng: &mut Rng, n: usize, size: i64) -> Polytope {
    std::iter::repeat_with(|| {
        let count = rng.usize(n + 1..n + 6);
        Polytope::from_vertices(random_points(rng, count, n, size))
    })
    .find_map(Result::ok)
    .unwrap()
}

/// A product of shears, with entries of at least this many digits.
pub(crate) fn random_unimodular(rng: &mut Rng, n: usize, digits: u32) -> Vec<Vec<Integer>> {
    let mut rows: Vec<Vec<Integer>> =
        (0..n).map(|i| (0..n).map(|j| i64::from(i == j).into()).collect()).collect();
    while n > 1 && rows.iter().flatten().all(|x| x.abs() < Integer::from(10).pow(digits - 1)) {
        let (i, step, factor) = (rng.usize(..n), rng.usize(1..n), rng.i64(-3..=3));
        rows[i] = rows[i].iter().zip(&rows[(i + step) % n]).map(|(a, b)| a + b * factor).collect();
    }
    rows
}

pub(crate) fn random_velocities(rng: &mut Rng, d: usize, size: i64) -> Velocities {
    Velocities::new((0..d).map(|_| rng.i64(1..=size) * [1, -1][rng.usize(..2)])).unwrap()
}

/// Checks a covering from its definition: the point is interior to no translate, and each pin touches it.
pub(crate) fn check_covering(covering: &covrad::Covering) {
    let hole = covering
        .polytope
        .dilate(-&covering.mu)
        .unwrap()
        .translate(&covering.last_covered_point)
        .unwrap();
    let in_basis = hole.in_basis(&covering.lattice).unwrap();
    for z in in_basis.lattice_points().unwrap() {
        let is_on = |facet: &covrad::Facet| {
            facet.normal.iter().zip(&z).map(|(a, z)| a * z).sum::<Integer>() == facet.offset
        };
        assert!(in_basis.facets().iter().any(is_on), "{z:?} is interior to {hole:?}");
    }
    assert!(covering.pins.len() >= 2);
    assert!(covering.pins.iter().all(|pin| hole.contains(&pin.lattice_point).unwrap()));
}

pub(crate) mod program {
    use std::path::Path;
    use std::process::Command;

    pub(crate) fn command(folder: &Path, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_covrad"));
        command.current_dir(folder).args(shlex::split(arguments).unwrap());
        command
    }

    /// The exit status, standard output and standard error.
    pub(crate) fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
        let output = command(folder, arguments).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap().trim_end().to_owned();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    #[track_caller]
    pub(crate) fn output(folder: &Path, arguments: &str) -> String {
        let (status, output, errors) = run(folder, arguments);
        assert_eq!(status, 0, "covrad {arguments}: {errors}");
        output
    }

    #[track_caller]
    pub(crate) fn assert_exits(folder: &Path, arguments: &str, expected: i32, words: &str) {
        let (status, output, errors) = run(folder, arguments);
        assert!(
            status == expected && (output.contains(words) || errors.contains(words)),
            "covrad {arguments}: {status}\n{output}\n{errors}"
        );
    }
}
