//! `classify`, `minima` and `family` at the command line, and sweeps of a classification.

use std::fs;

use covrad::prelude::*;

use crate::common::program::*;
use crate::common::{assert_fails, stored_sweep};

#[test]
fn classify_writes_its_list_and_a_proof_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    let list = output(
        here,
        "classify --runners 3 --at-least 1/3 --certificate c.json --out v.csv --families-out f.csv",
    );
    assert!(list.contains("2 families and 20 other vectors"), "{list}");
    assert_eq!(fs::read_to_string(here.join("v.csv")).unwrap().lines().count(), 21);
    assert!(fs::read_to_string(here.join("f.csv")).unwrap().contains("(a, b, a + b)"));
    assert_exits(here, "verify c.json", 0, "(a, 2a, b)");
    assert_exits(here, "classify --runners 4 --loneliness --at-most 1/5", 0, "(1, 3, 4, 7)");
    assert_exits(here, "classify --runners 4 --at-most 1/5", 2, "--loneliness");
    assert_exits(
        here,
        "classify --runners 6 --at-least 3/5 --time-limit 0.2 --certificate no.json",
        3,
        "nothing is proved",
    );
    assert!(!here.join("no.json").exists());
}

#[test]
fn minima_and_families_have_their_commands() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    fs::write(here.join("t.txt"), "1 0 0\n0 1 0\n0 0 1\n-1 -1 -1\n").unwrap();
    assert_eq!(output(here, "minima --file t.txt --certificate m.json"), "1/2\n1\n3/2");
    assert_exits(here, "verify m.json", 0, "μ₂ = 1,");
    assert_eq!(output(here, "minima 1 2 3 4 --index 2"), "1/2");
    assert_exits(here, "minima 1 2 3 4 --index 4", 2, "3");
    assert_exits(here, "family '(a, b, b − a, a + b)' a=2 b=5", 0, "2,3,5,7,7,12,");
    assert_exits(here, "family '(a, 2a, 3a, b)' a=1 b=4..60 --loneliness --guess", 0, "4b+4");
}

#[test]
fn the_shards_of_a_classification_give_the_whole_list_and_no_part_may_be_missing() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    output(here, "sweep run s --classify --runners 4 --at-least 1/2 --part-size 100 --shard 1/2");
    assert_exits(here, "sweep merge s", 1, "branch000000");
    assert_exits(here, "sweep run s --classify --runners 4 --at-least 3/5", 2, "μ ≥ 1/2");
    output(here, "sweep run s --shard 0/2");
    let whole = output(here, "classify --runners 4 --at-least 1/2");
    assert_eq!(output(here, "sweep merge s"), whole);

    let is_part = |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with("branch");
    let part = fs::read_dir(here.join("s")).unwrap().flatten().find(is_part).unwrap().path();
    fs::write(part, r#"{"portion":{"found":[],"subspaces":[0,0,0,0]},"core_seconds":1}"#).unwrap();
    let sweep = Sweep::open(here.join("s")).unwrap();
    assert_fails(sweep.classification(), "damaged");
    assert_eq!(sweep.run().unwrap(), 1);
    assert_eq!(sweep.classification().unwrap().vectors.len(), 129);
}

#[test]
fn the_stored_sweep_of_a_classification_resumes() {
    let (sweep, _folder) = stored_sweep("sweep-v4-classification");
    assert_eq!(sweep.run().unwrap(), 1);
    let expected = triples().max_sum(40).table().unwrap().above("199/500").unwrap();
    assert_eq!(sweep.classification().unwrap().vectors.len(), expected.len());
}
