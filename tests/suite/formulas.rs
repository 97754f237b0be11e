//! Proved formulas and spectra, against the engines and published values.

use covrad::ClosedForm;
use covrad::prelude::*;
use fastrand::Rng;

use crate::common::program::{assert_exits, output, run};
use crate::common::*;

fn proved(text: &str, measure: Measure) -> ClosedForm {
    (*Family::new(text).unwrap().measure(measure).prove().unwrap()).clone()
}

/// Compares a table with the engines, on all small members and on some large ones.
fn compare(text: &str, is_common: bool, table: &ClosedForm, rng: &mut Rng) {
    let family = Family::new(text).unwrap();
    let small = match family.letters().len() {
        1 => (1..=120).map(|n| vec![n]).collect_vec(),
        _ => (1..=14).cartesian_product(1..=14).map(|(a, b)| vec![a, b]).collect(),
    };
    let mut letter = || {
        let digits = rng.u32(1..=8);
        rng.i64(1..10_i64.pow(digits))
    };
    let large = Vec::from_iter((0..12).map(|_| small[0].iter().map(|_| letter()).collect_vec()));
    for letters in small.into_iter().chain(large) {
        let Ok(v) = family.at(letters.clone()) else {
            assert_fails(table.at(letters), "is zero");
            continue;
        };
        let value = if is_common { max_loneliness(v.speeds()) } else { v.mu() };
        assert_eq!(table.at(letters).unwrap(), value.unwrap(), "{v} in {text}");
    }
}

#[test]
fn formulas_agree_with_the_engines() {
    let mut rng = Rng::with_seed(1);
    let families = [
        "(a, b)",
        "(a, b, a + b)",
        "(a, a, b)",
        "(2, 4, n)",
        "(2x, 3y, 2x + y)",
        "(n - 5, 2, 2n + 1)",
        "(a, b, b - a, a + b)",
        "(a, 2a, 3a, b)",
        "(a, b, a + 2b, 2a + b)",
        "(b, 2b, a + 2b, 2a + b)",
        "(1, 2, n, 3n - 7)",
        "(a, b, 2b, a + b, 2a + 2b)",
        "(a, 2a, 3a, 4a, b)",
        "(a, 3a, 4a, 6a, b)",
        "(a, 3a, 4a, 7a, b)",
    ];
    for (text, is_common) in families.into_iter().cartesian_product([false, true]) {
        let table = proved(text, if is_common { Measure::loneliness() } else { Measure::mu() });
        assert!(table.is_closed(), "{text}");
        compare(text, is_common, &table, &mut rng);
    }
}

#[test]
fn so_do_those_of_random_planes() {
    let mut rng = Rng::with_seed(2);
    for (d, is_common, second) in itertools::iproduct!([3, 3, 4], [false, true], ["b", "b", "1"]) {
        let most = if is_common || d == 3 { 2 } else { 1 };
        let others =
            (2..d).map(|_| format!("{}a + {}*{second}", rng.i64(-most..=most), rng.i64(1..=2)));
        let text = format!("(a, {second}, {})", others.format(", "));
        let table = proved(&text, if is_common { Measure::loneliness() } else { Measure::mu() });
        compare(&text, is_common, &table, &mut rng);
    }
}

#[test]
fn the_tables_are_as_short_as_in_a_paper() {
    let table = proved("(1, 2, 3, 4, n)", Measure::mu()).to_string();
    let rows = table.lines().map(|line| line.split_whitespace().join(" ")).collect_vec();
    let general = [
        "n ≡ 0 (mod 5) 3/5 + 2/(5n + 5)",
        "n ≡ 1, 2, 4 (mod 5) 3/5 + 8/(25n + 20)",
        "n ≡ 3 (mod 5) 3/5 + 12/(25n + 30)",
    ];
    assert_eq!(rows[15..], general);
    let exceptions = rows[1..15].iter().map(|row| row.split(' ').nth(2).unwrap()).join(" ");
    assert_eq!(exceptions, "1 2 3 4 5 6 7 8 9 11 14 15 21 22");
    let plane = proved("(a, b, b - a, a + b)", Measure::mu());
    assert_eq!(plane.cases().len(), 18);
    // Its terms cross at b/a = 2 + √2.
    assert!(plane.to_latex().contains(r"4ab > 2a^{2} + b^{2}"));
}

#[test]
fn other_families_are_refused_with_the_reason() {
    for (text, words) in [
        ("(1, k, k^2)", "only for linear speeds"),
        ("(a, b, ab)", "only for linear speeds"),
        ("(1, 2^k)", "only for linear speeds"),
        ("(a, b, a + b + 1)", "no constant term"),
        ("(a, b, c)", "one letter, or for two"),
        ("(n, 2n, 3n)", "multiples of one vector"),
        ("(1, n, n - n)", "always zero"),
        ("(1, 1000000, n)", "too long"),
        ("(5000, 10000, n)", "common factor"),
        ("F(n, n + 1)", "only for μ"),
    ] {
        assert_fails(Family::new(text).unwrap().prove(), words);
    }
    assert_fails(Family::new("(1, n)").unwrap().measure(Measure::width()).prove(), "only for μ");
    assert_fails(proved("(1, n)", Measure::mu()).at([0]), "a positive integer for n");
}

#[test]
fn the_first_values_are_those_of_a_long_table() {
    for (d, above, sum, count) in [(3, "1/3", 300, 100), (4, "1/2", 120, 60), (3, "3/10", 200, 50)]
    {
        let table = vectors(d).max_sum(sum).table_of(&Measure::mu_above(above).unwrap()).unwrap();
        let first = spectrum(d, Threshold::mu_above(above).unwrap()).unwrap().first(count).unwrap();
        assert_eq!(first.rows().unwrap(), table.spectrum().unwrap().head(count).rows().unwrap());
    }
    let few = spectrum(4, Threshold::mu_above("4/7").unwrap()).unwrap().first(10).unwrap();
    assert_eq!(few.values().unwrap(), [q("3/5"), q("7/12")]);
}

#[test]
fn the_spectra_of_a_common_start_are_the_published_ones() {
    let kravitz = |d: i64| (1..=200).map(move |s| frac(s, d * s + 1)).collect_vec();
    let four = (2..=202).filter(|&j| j != 3).map(|j| frac(j, 4 * j + 2)).collect();
    for (d, published) in [(3, kravitz(3)), (4, four), (5, kravitz(5))] {
        let spectrum = spectrum(d, Threshold::loneliness_below(frac(1, d)).unwrap()).unwrap();
        assert_eq!(spectrum.first(200).unwrap().values().unwrap(), published);
        assert_eq!(spectrum.check(Spectrum::Kravitz).unwrap().holds(), d != 4);
        assert!(spectrum.check(Spectrum::FanSun).unwrap().holds());
    }
}

#[test]
fn a_form_is_proved_or_refuted_whatever_the_threshold() {
    for above in ["1/3", "3/10"] {
        let three = spectrum(3, Threshold::mu_above(above).unwrap()).unwrap();
        let verdict = three.check(Spectrum::Extended).unwrap();
        let statement = verdict.spectrum.certificate().unwrap().verify().unwrap().to_string();
        assert!(verdict.holds() && statement.ends_with(&verdict.to_string()));
        assert_eq!(three.check(Spectrum::Kravitz).unwrap().counterexample.unwrap().value, q("4/9"));
    }
}

#[test]
fn the_commands_print_and_write_what_they_promise() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let text = output(
        folder,
        "family '(a, 2a, 3a, b)' a=1 --prove --loneliness --out f.csv --plot f.svg --certificate f.json",
    );
    assert_eq!(output(folder, "verify f.json"), format!("verified: {text}"));
    let csv = std::fs::read_to_string(folder.join("f.csv")).unwrap();
    assert!(
        csv.starts_with("when,value,lower,upper\n")
            && csv.contains("b % 4 == 0,1/4 - 1/(4*b + 4),,")
    );
    assert!(std::fs::read_to_string(folder.join("f.svg")).unwrap().contains("1/4 − 1/(4b + 4)"));
    assert!(
        output(folder, "family '(1, n)' --prove --json")
            .contains(r#""cases":[{"value":"1/(n + 1)","when":[]}]"#)
    );
    assert_eq!(
        output(folder, "spectrum --runners 4 --above 1/2 --first 2"),
        "3/5   (1, 2, 3, 4)\n7/12  (2, 3, 5, 7)"
    );
    assert_eq!(run(folder, "spectrum --runners 3 --above 1/3 --check extended").0, 0);
    for (arguments, status, words) in [
        (
            "spectrum --runners 4 --loneliness --below 1/4 --check kravitz",
            1,
            "is 5/22, for (1, 7, 8, 15)",
        ),
        ("spectrum --runners 4 --above 1/2 --check extended", 2, "for three runners"),
        ("spectrum --runners 3 --at-least 0", 3, "more than two letters"),
        ("spectrum --runners 3", 2, "one threshold"),
        ("family '(1, 2, n)' n=1..9 --prove", 2, "takes no range"),
        ("family '(1, 2, n)' --prove --out f.parquet", 2, "saved as .tex"),
        ("family '(1, 2, n)' --prove --above 1/3", 2, "no other option"),
        ("family '(a, b, a + b, a + 2b, 2a + b)' --prove --time-limit 0.5", 3, ""),
        ("gap '(a, b, a+b)'", 2, "covrad family '(a, b, a+b)' --prove"),
    ] {
        assert_exits(folder, arguments, status, words);
    }
}

#[test]
fn coins_are_not_normalised() {
    let table = Family::new("F(n, n + 2, n + 4)").unwrap().distinct().table(-3..=7).unwrap();
    assert_eq!(table.numbers("n").unwrap(), [1, 3, 5, 7]);
    assert_eq!(table.values().unwrap(), [-1, 4, 13, 26]);
    assert_fails(Family::new("F(n, n + 2, n + 4)").unwrap().guess(3..=90), "no common factor");
    let folder = tempfile::tempdir().unwrap();
    let guess = output(folder.path(), "family '(n, n + 1, n + 4)' n=4..100 --frobenius --guess");
    assert!(guess.starts_with("Conjecture: F(n, n + 1, n + 4)") && guess.contains("(n^2+8n-4)/4"));
}
