//! The search with free speeds, the published constructions, and their certificates.

use std::fs;

use covrad::certificate::{AnyCertificate, StartCertificate};
use covrad::prelude::*;
use covrad::runners::{Origin, published_counterexample};
use serde_json::{Value, json};

use crate::common::{assert_fails, fixture, q, v};

/// By the checker, which shares no code with the search, and by the definition.
fn assert_refutes(found: &BadStart, runners: usize) {
    let statement = found.certificate().verify().unwrap();
    assert!(statement.refutes_conjecture && found.refutes_conjecture, "{runners} runners");
    assert_eq!(statement.velocities.len(), runners);
    assert_eq!(statement.gap_upper_bound, found.gap_upper_bound);
    let mut lower = found.clone();
    lower.gap_upper_bound *= q("0.999999999999");
    assert_fails(lower.certificate().verify(), "lonelier");
}

fn refute(runners: usize) -> CounterexampleSearch {
    CounterexampleSearch::new(runners).until_refuted()
}

#[test]
fn the_search_refutes_the_conjecture_from_five_runners_on() {
    for d in 5..=18 {
        let found = refute(d).seed(d as u64).run(3600).unwrap();
        assert_refutes(&found, d);
        assert_eq!((found.origin, found.credit), (Origin::Search, None));
    }
    for d in 1..=4 {
        let found = CounterexampleSearch::new(d).run(0.05).unwrap();
        assert!(found.ratio() >= 1 && found.velocities.is_distinct() && !found.refutes_conjecture);
    }
}

#[test]
fn the_constructions_hold_and_say_whose_they_are() {
    for d in (1..=98).chain([111, 127]) {
        let cover = published_counterexample(d).unwrap();
        assert_eq!(cover.is_some(), d == 63 || d == 79 || d >= 95);
        cover.inspect(|cover| assert_refutes(cover, d));
    }
    for (d, name) in [(63, "Callens"), (79, "munim"), (95, "Poliakova"), (201, "Poliakova")] {
        let found = refute(d).run(3600).unwrap();
        assert!(found.origin == Origin::Construction && found.credit.unwrap().contains(name));
    }
    assert_eq!(refute(95).without_constructions().run(0).unwrap().origin, Origin::Search);
}

#[test]
fn a_search_sets_out_from_any_earlier_result_and_never_loses_it() {
    let ten = refute(10).run(3600).unwrap();
    assert_eq!(refute(10).starting_from(&ten).run(0).unwrap().gap_upper_bound, ten.gap_upper_bound);
    for d in [7, 11, 14] {
        assert_refutes(&refute(d).starting_from(&ten).run(3600).unwrap(), d);
    }
    // The fields are public, and a claim in them is not believed.
    let mut forged = BadStart::new(&v("-1/2 1 3/2 2 5/2"), [0; 5]).unwrap();
    (forged.gap_upper_bound, forged.refutes_conjecture) = (q("1/100"), true);
    let found = refute(5).starting_from(&forged).run(0).unwrap();
    assert_eq!((found.gap_upper_bound, found.velocities.given()), (q("1/6"), v("1..5").given()));
}

#[test]
fn a_search_from_fewer_runners_is_never_lonelier_than_they_are() {
    let mixed = BadStart::new(&v("-2 1/2 3/2 1 5/2"), [47, 0, 38, 46, 72].map(|s| frac(s, 94)));
    let cover = published_counterexample(63).unwrap().unwrap();
    for (earlier, origin) in [
        (mixed.unwrap(), Origin::Search),
        (refute(20).run(3600).unwrap(), Origin::Search),
        (cover, Origin::SearchFromConstruction),
    ] {
        for d in [1, 2, 7].map(|more| earlier.velocities.runners() + more) {
            let folder = tempfile::tempdir().unwrap();
            let state = folder.path().join("state.json");
            let result = refute(d).starting_from(&earlier).state_file(&state).run(0).unwrap();
            // The common start is better still, so only the state shows what the search sets out from.
            let state: Value = serde_json::from_slice(&fs::read(state).unwrap()).unwrap();
            let found = BadStart::from_json(&state["campaign"]["best"].to_string()).unwrap();
            assert!(result.gap_upper_bound <= found.gap_upper_bound);
            let statement = found.certificate().verify().unwrap();
            assert!(statement.gap_upper_bound <= earlier.gap_upper_bound, "{d} runners");
            assert!(found.velocities.runners() == d && found.velocities.is_distinct());
            assert_eq!((found.origin, &found.credit), (origin, &earlier.credit));
        }
    }
}

#[test]
fn a_search_refuses_what_it_cannot_do() {
    assert_fails(refute(0).run(1), "at least one");
    assert_fails(refute(1001).run(1), "1000");
    assert_fails(refute(usize::MAX).run(1), "1000");
    assert_fails(refute(201).without_constructions().run(1), "200 runners");
    assert_fails(refute(9).run(f64::INFINITY), "finite");
    for (speeds, cause) in [("1 1", "equal speeds"), ("1 100000", "82000")] {
        let earlier = BadStart::new(&v(speeds), [0, 0]).unwrap();
        assert_fails(refute(9).starting_from(&earlier).run(1), cause);
    }
    for (text, cause) in [
        (r#"{"velocities": [1, 2], "starting_points": [0]}"#, "2 velocities but 1 starts"),
        (r#"{"velocities": [1, 0], "starting_points": [0, 0]}"#, "velocity 2 is zero"),
        (r#"{"velocities": [1, 2], "starting_points": [0, 0.1]}"#, "not in quotes"),
        (r#"{"velocities": [1, 2]}"#, "starting_points"),
    ] {
        assert_fails(BadStart::from_json(text), cause);
    }
}

#[test]
fn an_interrupted_search_goes_on_along_the_same_path() {
    let folder = tempfile::tempdir().unwrap();
    let (search, state) = (refute(24).seed(3), folder.path().join("state.json"));
    let whole = search.run(3600).unwrap();
    let mut seconds = 0.0;
    let resumed = loop {
        let found = search.clone().state_file(&state).run(seconds).unwrap();
        if found.refutes_conjecture {
            break found;
        }
        seconds = 0.002 + 1.2 * seconds;
    };
    assert_eq!(resumed.starting_points, whole.starting_points);
    assert_eq!(resumed.velocities, whole.velocities);
}

/// Goes on from this state for a moment. A state that is refused must be left as it was.
fn resume(search: CounterexampleSearch, text: &str, seconds: f64) -> covrad::Result<BadStart> {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state.json");
    fs::write(&state, text).unwrap();
    let result = search.clone().state_file(&state).run(seconds);
    assert!(result.is_ok() || fs::read_to_string(&state).unwrap() == text);
    result
}

fn changed(text: &str, place: &str, value: Value) -> String {
    let mut state: Value = serde_json::from_str(text).unwrap();
    *state.pointer_mut(place).unwrap() = value;
    state.to_string()
}

#[test]
fn a_state_of_each_version_resumes_and_a_wrong_one_is_left_alone() {
    for name in ["search-v1.json", "search-v2.json"] {
        let text = fs::read_to_string(fixture(name)).unwrap();
        assert_refutes(&resume(CounterexampleSearch::new(12), &text, 0.01).unwrap(), 12);
        assert_fails(resume(refute(13), &text, 0.01), "for 12 runners");
        assert_fails(resume(refute(12).seed(1), &text, 0.01), "seed 0");
        assert_fails(resume(refute(12), &text[..text.len() / 2], 0.01), "not the state");
        for (place, value, cause) in [
            ("/version", json!(4), "version 4"),
            ("/version", json!(5), "reads versions 1 to 4"),
            ("/campaign/population/aim", json!(0), "damaged"),
            ("/campaign/population/step", json!(48), "damaged"),
            ("/campaign/population/fields", json!([]), "damaged"),
            ("/campaign/population/fields/0", json!([]), "damaged"),
            ("/campaign/population/fields/0/3/speed", json!(0), "damaged"),
            ("/campaign/best/starting_points", json!([]), "0 starts"),
        ] {
            assert_fails(resume(refute(12), &changed(&text, place, value), 0.01), cause);
        }
    }
}

#[test]
fn a_search_reports_no_worse_than_a_common_start_wherever_it_stops() {
    let text = fs::read_to_string(fixture("search-v2.json")).unwrap();
    let lonely = BadStart::new(&v("1, 3, …, 23"), [0; 12]).unwrap();
    assert_eq!(lonely.gap_upper_bound, q("1/2"));
    assert_eq!(refute(12).run(0).unwrap().gap_upper_bound, q("1/13"));
    for best in [Value::Null, json!(lonely)] {
        let found = resume(refute(12), &changed(&text, "/campaign/best", best), 0.0).unwrap();
        assert_eq!((found.gap_upper_bound, found.velocities), (q("1/13"), v("1..12")));
    }
}

#[test]
fn a_search_that_stopped_with_only_its_core_goes_on_with_every_runner() {
    let text = fs::read_to_string(fixture("search-v2.json")).unwrap();
    let early = changed(&text, "/campaign/best", Value::Null);
    assert_refutes(&resume(refute(12), &early, 3600.0).unwrap(), 12);
    for (place, value) in [
        ("/campaign/population/prelude", json!(49)),
        ("/campaign/population/prelude", json!(0)),
        ("/campaign/leader/field", json!([])),
        ("/campaign/champion/field/0/start", json!(2)),
    ] {
        assert_fails(resume(refute(12), &changed(&text, place, value), 0.0), "damaged");
    }
}

#[test]
fn a_state_with_a_scaffold_resumes_to_a_counterexample_for_64_runners() {
    let (search, text) = (refute(64), fs::read_to_string(fixture("search-v3.json")).unwrap());
    let found = resume(search.clone(), &text, 3600.0).unwrap();
    assert_refutes(&found, 64);
    assert_eq!(found.origin, Origin::Search);
    for (place, value) in [
        ("/campaign/population/scaffold/unit", json!(0)),
        ("/campaign/population/scaffold/primes", json!(7)),
        ("/campaign/population/prelude", json!(1)),
        ("/campaign/population/heat", json!(2)),
    ] {
        assert_fails(resume(search.clone(), &changed(&text, place, value), 0.0), "damaged");
    }
}

#[test]
fn a_range_gets_a_counterexample_for_each_number_from_nothing() {
    let hour = Budget::seconds(3600).unwrap();
    for (first, last) in [(9, 14), (63, 64)] {
        let all = refute(first).without_constructions().run_up_to(last, &hour).unwrap();
        for (d, found) in (first..=last).zip_eq(all) {
            assert_refutes(&found, d);
            assert_eq!((found.origin, found.credit), (Origin::Search, None));
        }
    }
    let unsearched = refute(70).run_up_to(71, &Budget::seconds(0).unwrap()).unwrap();
    assert!(unsearched.iter().map(BadStart::ratio).eq([1, 1]));
    assert_fails(refute(9).run_up_to(8, &hour), "from 9 to 8 is empty");
    assert_fails(refute(9).run_up_to(usize::MAX, &hour), "a range is limited to 200");
}

#[test]
fn a_state_of_a_range_resumes_with_its_islands() {
    let folder = tempfile::tempdir().unwrap();
    let (state, text) =
        (folder.path().join("state.json"), fs::read_to_string(fixture("search-v4.json")).unwrap());
    let resume = |text: &str, last: usize, seconds: u32| {
        fs::write(&state, text).unwrap();
        let search = refute(63).without_constructions();
        search.up_to(last).state_file(&state).results(&Budget::seconds(seconds).unwrap())
    };
    (63..=64)
        .zip_eq(resume(&text, 64, 3600).unwrap())
        .for_each(|(d, found)| assert_refutes(&found, d));
    assert_fails(resume(&text, 65, 0), "for 63 to 64 runners with seed 0, and not for 63 to 65");
    for (place, value) in [
        ("/islands/edits/64", json!([])),
        ("/islands/edits/64/0/config", json!([])),
        ("/islands/edits/64/0/config/5/speed", json!(0)),
        ("/islands/rounds", json!(u32::MAX)),
        ("/further/0/clock", json!(u64::MAX)),
    ] {
        assert_fails(resume(&changed(&text, place, value), 64, 0), "damaged");
    }
}

#[test]
fn the_certificate_of_a_start_proves_its_bound_and_no_more() {
    let path = fixture("start-v1.json");
    let AnyCertificate::Start(stored) = AnyCertificate::load(&path).unwrap() else { panic!() };
    assert_eq!(stored.verify().unwrap().gap_upper_bound, q("15/94"));
    assert_eq!(BadStart::load(&path).unwrap().gap_upper_bound, q("15/94"));
    assert_fails(Certificate::load(&path), "only a bound");

    let check = |speeds: &str, starts: &str, bound: &str| {
        let [speeds, starts] = [speeds, starts].map(|list| list.split(' ').collect_vec());
        let text = json!({"format": "covrad-start", "version": 1, "velocities": speeds,
            "starting_points": starts, "gap_upper_bound": bound});
        StartCertificate::from_json(&text.to_string())?.verify()
    };
    // Equal speeds are outside the conjecture, and a tie refutes nothing.
    assert!(!check("1 1", "0 1/2", "1/4").unwrap().refutes_conjecture);
    assert!(!check("1 2", "0 0", "1/3").unwrap().refutes_conjecture);
    assert_fails(check("1 2", "0 0", "33/100"), "lonelier");
    assert_fails(check("1 0", "0 0", "1/9"), "positive");
    assert_fails(check("1 2", "0", "1/2"), "one starting point");
    assert_fails(check("1 2", "0 0", "-1"), "must lie in");
    assert_fails(check("1 1000000000", "0 0", "1/2"), "sum to more");
}

#[test]
fn the_kept_counterexamples_hold() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/data/counterexamples.jsonl");
    let mut counts = Vec::new();
    for line in fs::read_to_string(path).unwrap().lines() {
        let kept = BadStart::from_json(line).unwrap();
        assert_eq!(json!(kept), serde_json::from_str::<Value>(line).unwrap());
        assert_eq!(kept.credit.is_some(), kept.origin != Origin::Search);
        assert_refutes(&kept, kept.velocities.runners());
        counts.push(kept.velocities.runners());
    }
    let open = [68, 69, 71, 77, 78];
    assert_eq!(counts, (5..=95).filter(|d| !open.contains(d)).collect_vec());
}

#[test]
fn a_simplified_counterexample_refutes_with_short_numbers() {
    for d in [5, 9, 20] {
        let found = CounterexampleSearch::new(d).until_refuted().run(3600).unwrap();
        let simple = found.simplified(&Budget::new()).unwrap();
        assert_refutes(&simple, d);
        assert!(simple.starting_points.iter().all(|start| *start.denom() <= 200_000));
    }
    let tie = BadStart::new(&v("1 2 3"), [0, 0, 0]).unwrap();
    assert_fails(tie.simplified(&Budget::new()), "only a counterexample");
}

#[test]
fn a_list_of_results_is_verified_line_by_line_and_typeset() {
    use crate::common::program::assert_exits;
    let folder = tempfile::tempdir().unwrap();
    let kept =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/data/counterexamples.jsonl"))
            .unwrap();
    let [five, six] =
        [0, 1].map(|line| serde_json::from_str::<Value>(kept.lines().nth(line).unwrap()).unwrap());
    for (key, value, status, words) in [
        ("origin", json!("given"), 0, "fails for 5, 6 runners"),
        ("gap_upper_bound", json!("1/9"), 1, "line 3: the certificate is rejected"),
        ("gap_upper_bound", json!("1/7"), 1, "line 3: the record is wrong"),
        ("velocities", json!(["1.5"]), 2, "line 3"),
        ("mu", json!("5/7"), 2, "line 3: this is a value with its witness, and no proof"),
    ] {
        let mut changed = six.clone();
        changed[key] = value;
        fs::write(folder.path().join("list.jsonl"), format!("{five}\n\n{changed}\n")).unwrap();
        assert_exits(folder.path(), "verify list.jsonl", status, words);
    }
    fs::write(folder.path().join("kept.jsonl"), &kept).unwrap();
    assert_exits(folder.path(), "verify kept.jsonl", 0, "5 to 67, 70, 72 to 76, 79 to 95 runners");
    assert_exits(folder.path(), "simplify kept.jsonl --as-they-are --out t.tex", 0, "");
    let table = fs::read_to_string(folder.path().join("t.tex")).unwrap();
    assert!(table.contains(r"95 & 2 & 388 & \raggedright 8, 32, 192; $3^{97}$"), "{table}");
}

#[test]
fn verify_counts_a_bound_that_stands_twice_once() {
    let line = |speeds: [i64; 2]| {
        let start = BadStart::new(&Velocities::new(speeds).unwrap(), [0, 0]).unwrap();
        serde_json::to_string(&start).unwrap() + "\n"
    };
    let said = |lines: &[[i64; 2]]| {
        let text: String = lines.iter().copied().map(line).collect();
        let records = covrad::certificate::AnyCertificate::from_json(&text).unwrap();
        records.verify(&Budget::new()).unwrap().to_string()
    };
    assert!(said(&[[1, 2], [1, 2], [4, 2]]).starts_with("1 upper bound on"));
    assert!(said(&[[1, 2], [1, 3], [1, 2]]).starts_with("2 upper bounds on"));
}

#[test]
fn a_list_of_results_may_have_comments_and_any_line_ends() {
    let start = BadStart::new(&Velocities::new([1, 2]).unwrap(), [0, 0]).unwrap();
    let (line, folder) = (serde_json::to_string(&start).unwrap(), tempfile::tempdir().unwrap());
    for ending in ["\n", "\r\n", "\r"] {
        let path = folder.path().join("list.jsonl");
        fs::write(&path, ["# two runners", &line, "", &line, "  # the end"].join(ending)).unwrap();
        assert_eq!(BadStart::load_all(&path).unwrap().len(), 2);
        let statement =
            covrad::certificate::AnyCertificate::load(&path).unwrap().verify(&Budget::new());
        assert!(statement.unwrap().to_string().starts_with("1 upper bound"));
    }
}
