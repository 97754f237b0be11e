//! Sweeps over lists of polytopes.

use std::fs;

use covrad::prelude::*;

use crate::common::program::*;
use crate::common::*;
use crate::lists::gzip;
use crate::samples::POLYTOPE_LISTS;
use crate::sweeps::run_with_kills;

#[test]
fn shards_and_kills_give_the_table_in_the_order_of_the_list() {
    let folder = tempfile::tempdir().unwrap();
    let text = output(folder.path(), "simplices --dimension 3 --volume 1..16")
        + "\n[[0,0],[1,1]]\nlast: [[0],[7]]";
    fs::write(folder.path().join("list.gz"), gzip(text.as_bytes())).unwrap();
    let options = "--polytopes list.gz --measures width,normal_form --keep-going";
    output(folder.path(), &format!("sweep run s {options} --part-size 3 --shard 1/3"));
    assert_exits(folder.path(), "sweep merge s --out t.csv", 1, "missing: list000000");
    run_with_kills(folder.path(), &format!("sweep run s {options}"), 3);
    output(folder.path(), &format!("table {options} --out expected.csv"));
    for ending in ["csv", "parquet"] {
        assert_exits(folder.path(), &format!("sweep merge s --out t.{ending}"), 3, "had an error");
        let [merged, expected] = [format!("t.{ending}"), "expected.csv".into()]
            .map(|name| Table::load_polytopes(folder.path().join(name)).unwrap());
        assert_eq!((merged.unfinished().len(), &merged), (1, &expected));
    }
}

#[test]
fn every_layout_survives_the_copy() {
    let (folder, path) =
        (tempfile::tempdir().unwrap(), |folder: &tempfile::TempDir, name: &str| {
            folder.path().join(name)
        });
    let lists = POLYTOPE_LISTS.iter().enumerate().map(|(k, (text, _))| {
        fs::write(path(&folder, &format!("list{k}")), text).unwrap();
        Polytopes::file(path(&folder, &format!("list{k}")))
    });
    Polytope::cube(2).unwrap().save(path(&folder, "files/square.ine")).unwrap();
    let others = [
        Polytopes::file(path(&folder, "files")),
        Polytopes::of([]),
        Polytopes::simplices(2, 1..=5).unwrap(),
    ];
    for (k, list) in lists.chain(others).enumerate() {
        let plan = Plan::polytopes(list.clone()).part_size(1);
        Sweep::create(path(&folder, &format!("s{k}")), &plan).unwrap().run_shard(0, 2).unwrap();
        let sweep = Sweep::resume(path(&folder, &format!("s{k}")), &plan).unwrap();
        sweep.run().unwrap();
        assert_eq!(sweep.polytope_table().unwrap(), list.table().unwrap());
        assert_fails(sweep.table(), "polytope_table");
    }
}

#[test]
fn a_changed_list_is_noticed_and_a_moved_one_is_not_needed() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, text) = (folder.path(), "[[0],[1]]\n[[0],[2]]\n[[0],[3]]\n");
    fs::write(folder.join("list"), text).unwrap();
    output(folder, "sweep run s --polytopes list --part-size 1 --shard 0/3");
    for changed in [text.replace('3', "4"), text.repeat(2), text[..10].into(), "no list".into()] {
        fs::write(folder.join("list"), changed).unwrap();
        for again in
            ["sweep run s --polytopes list", "sweep run s --existing", "sweep slurm s --print"]
        {
            assert_exits(folder, again, 2, "the list has changed");
        }
    }
    fs::remove_file(folder.join("list")).unwrap();
    output(folder, "sweep run s --shard 1/3");
    fs::write(folder.join("packed"), gzip(text.as_bytes())).unwrap();
    assert_exits(folder, "sweep run s --polytopes packed --above 1", 2, "this folder holds");
    assert_exits(
        folder,
        "sweep run s --polytopes packed --format homogeneous",
        2,
        "the list has changed",
    );
    assert_exits(folder, "sweep run s --polytopes packed", 0, "computed 1 parts");
    let table = Sweep::open(folder.join("s")).unwrap().polytope_table().unwrap();
    assert_eq!(table.values().unwrap(), ["1", "1/2", "1/3"].map(q));
}

#[test]
fn a_task_reads_only_its_share_and_a_damaged_copy_is_recovered() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("list"), "[[0],[1]]\n[[0],[2]]\n").unwrap();
    output(folder, "sweep slurm s --polytopes list --part-size 1 --print");
    let mut copy = fs::read(folder.join("s/_list.jsonl.gz")).unwrap();
    copy[20] ^= 1;
    fs::write(folder.join("s/_list.jsonl.gz"), copy).unwrap();
    output(folder, "sweep run s --shard 1/2");
    assert_exits(folder, "sweep run s --shard 0/2", 1, "cannot be read at list000000");
    assert_exits(folder, "sweep recover s --polytopes list", 2, "nothing was changed");
    output(folder, "sweep recover s --polytopes list --part-size 1");
    fs::remove_file(folder.join("s/_manifest.json")).unwrap();
    assert_exits(folder, "sweep run s --polytopes list", 2, "covrad sweep recover");
    output(folder, "sweep recover s --polytopes list --part-size 1");
    assert_exits(folder, "sweep run s", 0, "computed 1 parts");
}
