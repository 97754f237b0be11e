//! Spectra, claims, families and closed forms.

use covrad::prelude::*;

use crate::common::*;

#[test]
fn the_spectrum_to_sum_150() {
    let table = triples().max_sum(150).table().unwrap();
    let check = table.check(Spectrum::Extended).unwrap();
    assert_eq!(
        (table.len(), table.above("1/3").unwrap().len(), check.holds()),
        (75_164, 1090, true)
    );
    let mut counts = [0; 3];
    for value in &check.values {
        let (m, j) = value.form.clone().unwrap();
        assert_eq!(frac(&m + 1, m * 3 + j), value.value);
        counts[(1 - j) as usize] += value.count;
    }
    assert_eq!(counts, [919, 147, 24]);
    assert_eq!(table.check(Spectrum::Kravitz).unwrap().exceptions.len(), 147 + 24);
}

#[test]
fn exceptions_come_with_who_attains_them() {
    let table = triples().max_sum(18).table().unwrap();
    let check = table.check(Spectrum::Kravitz).unwrap();
    assert_eq!(check.exceptions.velocities(), ["1 4 5", "2 5 7", "1 2 7", "1 2 13"].map(v));
    let two_fifths = check.values.iter().find(|value| value.value == q("2/5")).unwrap();
    assert_eq!((two_fifths.form.clone(), &two_fifths.witness), (Some((3.into(), 1)), &v("2 3 4")));
    assert_eq!(check.forms().unwrap().len() + 4, check.values.len());
    assert_eq!(
        table.check_values(|mu| *mu < q("1/2")).unwrap().exceptions.velocities(),
        [v("1 2 3")]
    );
    assert_eq!(table.spectrum().unwrap().numbers("count").unwrap().iter().sum::<Rational>(), 94);
    assert_eq!(Table::of([v("1 1 1")]).unwrap().check(Spectrum::Kravitz).unwrap().checked, 0);
}

#[test]
fn kravitz_fails_for_four_runners_and_fan_sun_holds() {
    let table =
        quadruples().max_speed(27).table_of(&Measure::loneliness_below("1/4").unwrap()).unwrap();
    let exceptions = table.check(Spectrum::Kravitz).unwrap().exceptions.rows().unwrap();
    assert!(
        exceptions.contains(&(v("3 8 11 19"), q("7/30")))
            && exceptions.contains(&(v("8 11 19 27"), q("11/46")))
    );
    assert!(table.check(Spectrum::FanSun).unwrap().holds());
    assert_fails(table.check(Spectrum::Extended), "three runners");
}

#[test]
fn claims_report_the_smallest_cases() {
    let (range, claim) = (triples().max_sum(60), |v: &Velocities| Ok(at_most(v.mu()?, frac(2, 5))));
    let table = range.table().unwrap();
    let smallest = |table: Table| {
        table.velocities().into_iter().sorted_by_key(Velocities::sum).take(20).collect_vec()
    };
    for report in [range.test(claim).unwrap(), test_claim(range.clone(), claim).unwrap()] {
        assert_eq!(
            (report.checked as usize, report.failures as usize),
            (table.len(), table.above("2/5").unwrap().len())
        );
        assert_eq!(report.counterexamples, smallest(table.above("2/5").unwrap()));
        assert_eq!(report.tight, smallest(table.filter(|_, mu| *mu == q("2/5")).unwrap()));
    }
    assert_fails(range.test(|v| Ok(frobenius([&v[0], &v[1]])? > -2)), "multiples of");
}

#[test]
fn families() {
    assert_eq!(
        Family::new("(a, 2b^2, (a+b)(b - 1))").unwrap().at([1, 3]).unwrap().given(),
        [1, 18, 8]
    );
    let grid = Family::new("a, b, a+b").unwrap().grid(1..=3, 2..=4).unwrap();
    assert_eq!(
        (grid.len(), &grid.values().unwrap()[0], &grid.numbers("b").unwrap()[2]),
        (9, &q("1/2"), &q("4"))
    );
    assert_fails(
        Family::new("(1, 2, k)").unwrap().table(0..=3),
        "at (k) = (0): velocity 3 is zero",
    );
    assert_fails(Family::new("(1, 2, k)").unwrap().table(1..=i64::MAX), "limit");
    assert_fails(Family::new("(1, k^(k^k))").unwrap().at([9]), "limit");
    assert_fails(Family::new("(1, 2, 3)"), "needs a letter");
    assert_fails(Family::new("(1, k/2)"), "out of place");
}

#[test]
fn a_guess_is_least_confirmed_and_honest() {
    let family = Family::new("(1, 2, k)").unwrap();
    let guess = family.guess(1..=120).unwrap();
    let formula = guess.formula().unwrap();
    assert_eq!((formula.period(), formula.exceptions()), (3, &[(1, q("2/3"))][..]));
    for k in 1_000_000..1_000_003 {
        assert_eq!(formula.at(k), Some(mu([1, 2, k]).unwrap()));
    }
    assert!(
        guess.to_string().contains("Conjecture")
            && guess.to_string().contains("(k+2)/(3k+2)  if k ≡ 1 (mod 3)"),
        "{guess}"
    );

    let late =
        guess_formula(-3, (-3..60).map(|k| if k == 2 { 99 } else { k * k * (k & 1) })).unwrap();
    assert_eq!(
        (late.formula().unwrap().period(), late.formula().unwrap().exceptions()),
        (2, &[(2, q("99"))][..])
    );
    // Any five terms fit a function of degree 2, and a last term that breaks the rule is no early exception.
    let broken = (0..60).map(|k| if k == 59 { 0 } else { k }).collect_vec();
    for terms in [vec![], vec![3, 1, 4, 1, 5], (0..60).map(|k| 1_i64 << k).collect(), broken] {
        assert!(guess_formula(0, terms).unwrap().to_string().starts_with("no formula found"));
    }
}

#[test]
fn minus_one_is_needed_exactly_for_1_2_b_with_b_1_modulo_6() {
    let check = triples().max_sum(150).table().unwrap().check(Spectrum::Extended).unwrap();
    let needing =
        check.values.iter().filter(|value| value.form.as_ref().is_some_and(|(_, j)| *j == -1));
    let found =
        needing.map(|value| (value.witness.speeds().to_vec(), value.count)).sorted().collect_vec();
    assert_eq!(
        found,
        (7..=147).step_by(6).map(|b| ([1, 2, b].map(Integer::from).to_vec(), 1)).collect_vec()
    );
}
