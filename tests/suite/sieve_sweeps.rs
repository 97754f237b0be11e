//! The sieve and the search for covers as sweeps, and at the command line.

use covrad::prelude::*;
use serde_json::Value;

use crate::common::*;

fn orbit_counts(certificate: &str) -> Vec<(u64, usize)> {
    let whole: Value = serde_json::from_str(certificate).unwrap();
    let list = |value: &Value| value.as_array().unwrap().clone();
    let count =
        |proof: &Value| list(&proof["classes"]).iter().map(|c| list(&c["orbits"]).len()).sum();
    let last = list(&whole["cases"]).pop().unwrap();
    list(&last["primes"]).iter().map(|p| (p["prime"].as_u64().unwrap(), count(p))).collect()
}

#[test]
fn shards_of_subtrees_give_the_proof_of_one_process() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = Sweep::create(&folder, &Plan::prove(&Sieve::new(7)).part_size(1000)).unwrap();
    let (direct, parts) = (Sieve::new(7).prove().unwrap(), sweep.status().unwrap().parts);
    assert!(parts > 100, "{parts} parts split no prime");
    let first = sweep.run_shard(1, 3).unwrap();
    assert_fails(sweep.proof(), "has gaps");
    assert!(sweep.status().unwrap().share_done.is_some_and(|share| 0.2 < share && share < 0.5));
    assert_eq!(first + Sweep::open(&folder).unwrap().run().unwrap(), parts);
    let certificate = sweep.proof().unwrap().certificate().clone();
    assert_eq!(orbit_counts(&certificate.to_json()), orbit_counts(&direct.certificate().to_json()));
    assert_eq!(certificate.verify().unwrap().runners, 7);
    assert_fails(sweep.table(), "no table");
    let other = Plan::prove(&Sieve::new(7).published_bound());
    assert_fails(Sweep::create(&folder, &other), "use another folder");
}

/// This pins the order of the children at the top of the tree, which the parts rely on.
#[test]
fn the_stored_sweep_of_a_proof_resumes() {
    let (sweep, _folder) = stored_sweep("sweep-v6-sieve");
    assert!((1..sweep.status().unwrap().parts).contains(&sweep.run().unwrap()));
    assert_eq!(sweep.proof().unwrap().certificate().verify().unwrap().runners, 7);
}

#[test]
fn a_sweep_below_a_threshold_has_the_rows_that_trying_every_vector_gives() {
    for (plan, range, bound) in [
        (Plan::speeds(4, 30), vectors(4).max_speed(30), "7/25"),
        (Plan::range(4, 70), vectors(4).max_sum(70), "1/4"),
        (Plan::range(5, 55).max_speed(20), vectors(5).max_sum(55).max_speed(20), "3/14"),
        (Plan::speeds(6, 21), vectors(6).max_speed(21), "7/40"),
    ] {
        let (all, bound) = (range.table_of(&Measure::loneliness()).unwrap(), q(bound));
        let folder = tempfile::tempdir().unwrap();
        let plan = plan.measure(Measure::loneliness().at_most(&bound).unwrap()).part_size(2);
        let sweep = Sweep::create(&folder, &plan).unwrap();
        assert!(sweep.run().unwrap() < 300, "{plan} tries every vector");
        assert_eq!(sweep.table().unwrap(), all.filter(|_, value| *value <= bound).unwrap());
    }
}

#[test]
fn the_stored_search_for_covers_resumes_and_goes_further() {
    let (sweep, folder) = stored_sweep("sweep-v6-covers");
    assert!((1..sweep.status().unwrap().parts).contains(&sweep.run().unwrap()));
    let further = Sweep::create(&folder, &sweep.plan().max_speed(24)).unwrap();
    further.run().unwrap();
    let all = vectors(4).max_speed(24).table_of(&Measure::loneliness()).unwrap();
    assert_eq!(further.table().unwrap(), all.below("2/7").unwrap());
}

#[test]
fn the_commands_prove_estimate_and_say_what_fails() {
    use program::{assert_exits, output};
    let folder = tempfile::tempdir().unwrap();
    for (arguments, status, words) in [
        ("prove --runners 6 --loneliness --certificate six.json", 0, "at least 1/7"),
        ("verify six.json", 0, "by the smaller bound"),
        ("prove --runners 5 --loneliness --published-bound", 0, "Malikiosis"),
        ("prove --runners 6 --loneliness --prime 17", 0, "The prime fails"),
        ("prove --runners 6 --loneliness --prime 15", 2, "no prime"),
        ("prove --runners 7 --loneliness --estimate", 0, "14 primes"),
        ("prove --runners 13 --loneliness --time-limit 0.1", 3, "out of time"),
        (
            "sweep run s --prove --runners 5 --loneliness --spare-primes 0 --shard 0/2",
            0,
            "the shard",
        ),
        ("sweep merge s", 1, "has gaps"),
        ("sweep run s --spare-primes 2", 0, "Theorem"),
        ("sweep run s --prove --runners 6 --loneliness", 2, "use another folder"),
        ("sweep run s --max-sum 30", 2, "use another folder"),
        ("sweep merge s --out s.csv", 2, "no table"),
        ("sweep merge s --certificate five.json", 0, "at least 1/6"),
        ("sweep slurm t --prove --runners 5 --loneliness --shards 2 --print", 0, "#SBATCH"),
        ("sweep run u --prove --runners 2 --loneliness", 2, "at least 3"),
    ] {
        assert_exits(folder.path(), arguments, status, words);
    }
    assert!(output(folder.path(), "verify five.json --json").contains(r#""runners":"5""#));
}
