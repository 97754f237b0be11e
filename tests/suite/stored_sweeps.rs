//! Folders of every version open, keep their parts, and resume.

use std::fs;

use covrad::prelude::*;

use crate::common::*;

#[test]
fn stored_folders_still_open_and_resume() {
    let (range, folder) = stored_sweep("sweep-v1-range");
    assert_eq!(range.table().unwrap(), triples().max_sum(9).table().unwrap());
    assert_eq!(Sweep::create(&folder, &range.plan().max_sum(10)).unwrap().run().unwrap(), 2);
    let (measured, _folder) = stored_sweep("sweep-v2-range");
    assert_eq!(measured.run().unwrap(), 3);
    assert_eq!(
        measured.table().unwrap(),
        triples().max_sum(9).table().unwrap().with_width().unwrap()
    );
    let (speeds, _folder) = stored_sweep("sweep-v5-speeds");
    assert_eq!(speeds.run().unwrap(), speeds.status().unwrap().parts - 1);
    let at_least = Measure::mu().at_least("2/5").unwrap();
    assert_eq!(speeds.table().unwrap(), triples().max_speed(6).table_of(&at_least).unwrap());
    let (list, _folder) = stored_sweep("sweep-v2-list");
    assert_eq!(list.run().unwrap(), 2);
    let table = list.polytope_table().unwrap();
    assert_eq!(table.finished().values().unwrap(), ["5/6", "3", "1", "2"].map(q));
    assert!(table.texts("status").unwrap()[2].starts_with("error: line 3"));
    for (name, gap) in [
        ("sweep-v1-vector", "9/67"),
        ("sweep-v3-vector", "5/58"),
        ("sweep-v3-vector-packed", "5/58"),
        ("sweep-v7-vector", "5/58"),
        ("sweep-v8-vector", "1/10"),
    ] {
        let (tree, _folder) = stored_sweep(name);
        let status = tree.status().unwrap();
        assert!(status.damaged.is_empty() && (1..status.parts).contains(&tree.run().unwrap()));
        assert_eq!(tree.worst_case().unwrap().gap, q(gap));
    }
}

#[test]
fn every_kind_of_version_8_resumes() {
    let finished = |name: &str| {
        let (sweep, folder) = stored_sweep(name);
        let status = sweep.status().unwrap();
        assert!(status.damaged.is_empty() && (1..status.parts).contains(&sweep.run().unwrap()));
        (sweep, folder)
    };
    let above = triples().max_sum(9).table().unwrap().above("2/5").unwrap();
    assert_eq!(finished("sweep-v8-range").0.table().unwrap(), above);
    let list = finished("sweep-v8-list").0.polytope_table().unwrap();
    assert_eq!(list.values().unwrap(), ["1", "1/2", "1/3"].map(q));
    assert_eq!(
        finished("sweep-v8-classification").0.classification().unwrap().vectors.len(),
        triples().max_sum(40).table().unwrap().above("199/500").unwrap().len()
    );
    let proof = finished("sweep-v8-sieve").0.proof().unwrap();
    assert_eq!(proof.certificate().verify().unwrap().runners, 4);
}

#[test]
fn an_old_range_gets_back_a_lost_manifest_and_keeps_its_parts_under_a_higher_bound() {
    for name in ["sweep-v1-range", "sweep-v2-range", "sweep-v5-speeds", "sweep-v6-covers"] {
        let (sweep, folder) = stored_sweep(name);
        let (manifest, before) = (folder.path().join("_manifest.json"), sweep.status().unwrap());
        fs::remove_file(&manifest).unwrap();
        let after = Sweep::recover(&folder, &sweep.plan()).unwrap().status().unwrap();
        assert!(after.damaged.is_empty() && after.to_string() == before.to_string(), "{name}");
        assert!(fs::read_to_string(manifest).unwrap().contains(r#""version":8"#));
    }
    let (sweep, folder) = stored_sweep("sweep-v1-range");
    Sweep::create(&folder, &sweep.plan().max_sum(10)).unwrap();
    let raised = Sweep::open(&folder).unwrap();
    assert_eq!(raised.run().unwrap(), 2);
    assert_eq!(raised.table().unwrap(), triples().max_sum(10).table().unwrap());
}
