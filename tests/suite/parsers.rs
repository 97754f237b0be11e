//! Seeded property tests of every reader: no input panics, and what is written reads back.

use covrad::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::samples::*;

const PIECES: [&str; 32] = [
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "0",
    "1",
    "-",
    "/",
    ".",
    "..",
    "e",
    "1e999",
    "#",
    "é",
    "⟨",
    "\\frac",
    "v2",
    "end",
    "linearity 1 1\n",
    "x[",
    "99999999999999999999",
    "/*",
    "'",
];

/// A valid sample with a few pieces put in, and a few characters taken out.
fn mutant(samples: Vec<&'static str>) -> impl Strategy<Value = String> {
    let edit = (
        any::<prop::sample::Index>(),
        0..3_usize,
        prop::option::of(prop::sample::select(&PIECES[..])),
    );
    (prop::sample::select(samples), prop::collection::vec(edit, 1..5)).prop_map(
        |(sample, edits)| {
            let mut text = sample.chars().collect_vec();
            for (index, length, piece) in edits {
                let start = index.index(text.len() + 1);
                text.splice(
                    start..text.len().min(start + length),
                    piece.unwrap_or_default().chars(),
                );
            }
            text.into_iter().collect()
        },
    )
}

fn check_readers(text: &str) {
    [check_polytope, check_polytope_list, check_table, check_list]
        .iter()
        .for_each(|check| check(text));
}

#[test]
fn inputs_that_the_fuzzer_found() {
    for entry in std::fs::read_dir(crate::common::fixture("fuzz")).unwrap() {
        check_readers(&std::fs::read_to_string(entry.unwrap().path()).unwrap());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mutated_polytope_files(text in mutant(TRIANGLES.to_vec())) {
        check_readers(&text);
    }

    #[test]
    fn mutated_files_of_other_tools(text in mutant(OTHER_TOOLS.iter().flat_map(|(_, texts)| texts.to_vec()).collect())) {
        check_readers(&text);
    }

    #[test]
    fn mutated_pastes(text in mutant(PASTED.to_vec())) {
        check_readers(&text);
    }

    #[test]
    fn mutated_lists_of_polytopes(text in mutant(POLYTOPE_LISTS.map(|(text, _)| text).to_vec())) {
        check_readers(&text);
    }

    #[test]
    fn mutated_lists(text in mutant([&LISTS[..], &VECTORS].concat())) {
        check_readers(&text);
    }

    #[test]
    fn any_carried_text_survives_csv(note in prop::collection::vec(prop::sample::select(&PIECES[..]), 1..6)) {
        let note = format!("x{}", note.concat());
        let table: Table = format!("v1,v2,note\n1,2,\"{}\"\n", note.replace('"', "\"\"")).parse().unwrap();
        let mut line = Vec::new();
        csv(&table).parse::<Table>().unwrap().write(covrad::TableFormat::JsonLines, &mut line).unwrap();
        prop_assert_eq!(&serde_json::from_slice::<serde_json::Value>(&line).unwrap()["note"], &note);
    }

    #[test]
    fn decimals_mean_what_is_written(digits in any::<i64>(), places in 0..25_u32, exponent in -30..30_i32) {
        let text = format!("{:0>26}", digits.unsigned_abs());
        let (whole, fraction) = text.split_at(26 - places as usize);
        let parsed: Rational = format!("{}{whole}.{fraction}e{exponent}", if digits < 0 { "-" } else { "" }).parse().unwrap();
        let power = |e: i32| Integer::from(10).pow(e.max(0) as u32);
        prop_assert_eq!(parsed, frac(power(exponent) * digits, power(-exponent) * power(places as i32)));
    }
}
