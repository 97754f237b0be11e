//! `verify` reads what `docs/certificates.md` allows, and nothing else.

use covrad::certificate::StartCertificate;
use covrad::prelude::*;
use serde_json::{Value, json};

use crate::common::*;

const FILES: [&str; 5] = [
    "certificate-v1-regions.json",
    "certificate-v1-runners.json",
    "certificate-v1-polytope.json",
    "certificate-v2-boxes.json",
    "start-v1.json",
];

fn sample(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(fixture(name)).unwrap()).unwrap()
}

fn verify(name: &str, text: &str) -> covrad::Result<()> {
    match name.starts_with("start") {
        true => StartCertificate::from_json(text)?.verify().map(drop),
        false => Certificate::from_json(text)?.verify().map(drop),
    }
}

/// The path of each value, but only of the first few in a list.
fn paths(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Object(map) => {
            map.iter().for_each(|(key, x)| paths(x, format!("{path}/{key}"), found))
        }
        Value::Array(list) => {
            (0..4).zip(list).for_each(|(k, x)| paths(x, format!("{path}/{k}"), found))
        }
        _ => {}
    }
    found.push(path);
}

/// The file once for each value that `edit` replaces.
fn edits(name: &str, edit: impl Fn(&Value) -> Option<Value>) -> Vec<(String, String)> {
    let (document, mut all) = (sample(name), Vec::new());
    paths(&document, String::new(), &mut all);
    let edited = |path: String| {
        let mut copy = document.clone();
        *copy.pointer_mut(&path).unwrap() = edit(document.pointer(&path).unwrap())?;
        Some((path, copy.to_string()))
    };
    all.into_iter().filter_map(edited).collect()
}

#[test]
fn an_array_never_stands_for_an_object() {
    for name in FILES {
        // serde reads the values of an object in the order in which a release writes them.
        let text = std::fs::read_to_string(fixture(name)).unwrap();
        let order = |key: &str| (key != "translate").then(|| text.find(&format!("\"{key}\":")));
        let listed = |x: &Value| {
            let fields = x.as_object()?.iter().sorted_by_key(|(key, _)| order(key));
            Some(fields.map(|(_, value)| value.clone()).collect())
        };
        let cases = edits(name, listed);
        assert!(!cases.is_empty());
        for (path, text) in cases {
            let error = verify(name, &text).expect_err(&path);
            assert!(matches!(error, Error::Input(_)), "{name} at {path}: {error}");
        }
    }
    let start = r#"["covrad-start", 1, ["1", "2"], ["0", "0"], "1/3"]"#;
    assert_fails(StartCertificate::from_json(start), "not a whole");
}

#[test]
fn a_number_has_only_the_spellings_of_the_page() {
    let number = |x: &Value| x.as_str()?.parse::<Rational>().ok();
    for name in FILES {
        let unreduced =
            |x: &Value| number(x).map(|x| json!(format!("{}0/{}0", x.numer(), x.denom())));
        for (path, text) in edits(name, unreduced) {
            verify(name, &text).expect(&path);
        }
        for form in
            [" P/Q", "P / Q", "P/+Q", "P//Q", "P⁄Q", "$P/Q$", r"\frac{P}{Q}", "P.0/Q", "P/Qe0"]
        {
            let spell = |x: Rational| {
                form.replace('P', &x.numer().to_string()).replace('Q', &x.denom().to_string())
            };
            let cases = edits(name, |x| Some(json!(spell(number(x)?))));
            assert!(cases.len() > 5);
            for (_, text) in cases {
                assert_fails(verify(name, &text), "is not written as");
            }
        }
    }
    let start = |bound: &str| {
        let document = json!({"format": "covrad-start", "version": 1, "velocities": ["1.0", "3"],
            "starting_points": ["-1", "0e0"], "gap_upper_bound": bound});
        verify("start", &document.to_string())
    };
    for bound in ["0.5", "5e-1", "0.05E+1", "01/02"] {
        start(bound).expect(bound);
    }
    for bound in ["+0.5", ".5", "5.e-1", "−1/−2", "-1/-2", "1/2\n", "", "5e", "0,5"] {
        assert_fails(start(bound), "line 1");
    }
}
