//! Classifications, against bounded tables and known theorems.

use covrad::descent::LinearFamily;
use covrad::prelude::*;
use covrad::{Classification, lattice};

use crate::common::{assert_fails, q};

fn speeds(result: &Classification) -> Vec<String> {
    result.vectors.iter().map(|v| v.velocities.iter().join(",")).collect()
}

fn families(result: &Classification) -> Vec<String> {
    result.families.iter().map(|family| format!("{family} {}", family.value)).collect()
}

/// By trying every order and every sign.
fn holds(family: &LinearFamily, v: &Velocities) -> bool {
    let (relations, d) = (lattice::kernel(&family.basis).unwrap(), v.runners());
    v.speeds().iter().permutations(d).cartesian_product(0..1 << (d - 1)).any(|(order, signs)| {
        let term =
            |(j, a): (usize, &Integer)| a * order[j] * if signs >> j & 1 == 0 { 1 } else { -1 };
        relations.iter().all(|a| a.iter().enumerate().map(term).sum::<Integer>() == 0)
    })
}

/// Compares all four kinds of threshold at each of the first values of a table.
fn compare_with_table(d: usize, max_sum: u64, values: [usize; 2]) {
    for (is_shifted, count) in [true, false].into_iter().zip(values) {
        let measure = if is_shifted { Measure::mu() } else { Measure::loneliness() };
        let rows = vectors(d).max_sum(max_sum).table_of(&measure).unwrap().rows().unwrap();
        // Both questions are for large values of this.
        let side = |value: &Rational| if is_shifted { value.clone() } else { -value };
        let bounds = rows.iter().map(|row| &row.1).unique().sorted_by_key(|value| -side(value));
        for (bound, is_strict) in bounds.take(count).cartesian_product([false, true]) {
            let threshold = match (is_shifted, is_strict) {
                (true, false) => Threshold::mu_at_least(bound),
                (true, true) => Threshold::mu_above(bound),
                (false, false) => Threshold::loneliness_at_most(bound),
                (false, true) => Threshold::loneliness_below(bound),
            };
            let result = classify(d, threshold.unwrap()).unwrap();
            let mut single = Vec::new();
            for (v, value) in rows.iter().filter(|(_, value)| side(value) >= side(bound)) {
                let passes = !is_strict || value != bound;
                if passes && !result.families.iter().any(|f| holds(f, v)) {
                    single.push((v.speeds().to_vec(), value.clone()));
                }
            }
            let listed = result.vectors.iter().map(|v| (v.velocities.clone(), v.value.clone()));
            let listed = listed.filter(|(v, _)| v.iter().sum::<Integer>() <= max_sum as i64);
            assert_eq!(listed.sorted().collect_vec(), single, "{result}");
            for (family, (v, value)) in
                result.families.iter().cartesian_product(rows.iter().take(150))
            {
                assert!(side(value) >= side(&family.value) || !holds(family, v), "{family}: {v}");
            }
        }
    }
}

#[test]
fn two_and_three_runners_agree_with_tables_at_many_thresholds() {
    compare_with_table(2, 40, [12, 12]);
    compare_with_table(3, 60, [45, 30]);
}

#[test]
fn four_runners_agree_with_tables_at_many_thresholds() {
    compare_with_table(4, 48, [14, 10]);
}

#[test]
fn five_runners_agree_with_tables() {
    compare_with_table(5, 36, [1, 2]);
}

#[test]
fn four_runners_have_three_tight_vectors_and_two_families_at_a_half() {
    let tight = classify(4, Threshold::mu_at_least("3/5").unwrap()).unwrap();
    assert_eq!(speeds(&tight), ["1,2,3,4", "1,3,4,6", "1,3,4,7"]);
    assert!(tight.families.is_empty() && tight.subspaces[3] < 1000);

    let half = classify(4, Threshold::mu_at_least("1/2").unwrap()).unwrap();
    assert_eq!(families(&half), ["(a, b, b − a, a + b) 1/2", "(a, 2a, 3a, b) 1/2"]);
    assert_eq!((half.vectors.len(), half.table().above("1/2").unwrap().len()), (129, 38));
    let sums = half.vectors.iter().map(|v| v.velocities.iter().sum::<Integer>());
    assert_eq!(sums.max().unwrap(), 55);

    let above = classify(4, Threshold::mu_above("1/2").unwrap()).unwrap();
    assert_eq!((families(&above), above.vectors.len()), (families(&half), 38));
    assert!(above.to_string().contains("cannot tell") && !half.to_string().contains("cannot tell"));
}

#[test]
fn five_runners_have_one_counterexample_and_the_kept_list_is_current() {
    let five = classify(5, Threshold::mu_at_least("2/3").unwrap()).unwrap();
    assert!(five.families.is_empty());
    assert_eq!((&speeds(&five)[0][..], &five.vectors[0].value), ("1,2,3,4,5", &q("32/47")));
    assert_eq!(five.vectors.iter().filter(|v| v.value == q("2/3")).count(), 19);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/data/five-runners.csv");
    assert!(five.table() == Table::load(path).unwrap());
    assert_eq!(five.certificate().unwrap().verify().unwrap().to_string(), five.to_string());
}

#[test]
fn the_tight_sets_and_the_spectrum_of_four_speeds_are_the_published_ones() {
    let at_most = |d, bound| classify(d, Threshold::loneliness_at_most(bound).unwrap()).unwrap();
    assert_eq!(speeds(&at_most(4, "1/5")), ["1,2,3,4", "1,3,4,7"]);
    assert_eq!(speeds(&at_most(5, "1/6")), ["1,2,3,4,5", "1,3,4,5,9"]);
    let below = classify(4, Threshold::loneliness_below("1/4").unwrap()).unwrap();
    assert_eq!(families(&below), ["(a, b, b − a, a + b) 1/4", "(a, 2a, 3a, b) 1/4"]);
    assert_eq!(speeds(&below), ["1,3,4,14"]);
}

#[test]
fn five_speeds_below_a_fifth_have_the_published_two_families_and_twelve_others() {
    let below = classify(5, Threshold::loneliness_below("1/5").unwrap()).unwrap();
    assert_eq!(families(&below), ["(a, 2a, 3a, 4a, b) 1/5", "(a, 3a, 4a, 7a, b) 1/5"]);
    assert!(below.vectors.len() == 12 && speeds(&below).contains(&"2,3,5,8,19".into()));
}

#[test]
fn thresholds_at_the_ends_and_few_runners_have_their_plain_answers() {
    let at_least = |d, bound| classify(d, Threshold::mu_at_least(bound).unwrap()).unwrap();
    assert_eq!(families(&at_least(3, "0")), ["(a, b, c) 0"]);
    assert_eq!(families(&at_least(2, "-7")), ["(a, b) 0"]);
    assert_eq!(speeds(&at_least(1, "0")), ["1"]);
    assert_eq!(speeds(&at_least(2, "1/5")), ["1,2", "1,3", "1,4", "2,3"]);
    for result in [at_least(1, "1/9"), at_least(4, "1"), at_least(8, "1e30"), at_least(3, "0")] {
        assert!(result.vectors.is_empty() && result.table().is_empty());
        assert_eq!(result.family_table().unwrap().len(), result.families.len());
        assert_eq!(result.certificate().unwrap().verify().unwrap().to_string(), result.to_string());
    }
    assert_fails(classify(0, Threshold::mu_above(1).unwrap()), "at least one runner");
    assert_fails(classify(9, Threshold::mu_above(1).unwrap()), "limited to 8 runners");
    assert_fails(classify(3, Threshold::mu_above("1e-30").unwrap()), "past 2³¹");
    assert_fails(Threshold::mu_above("a half"), "a half");
}

#[test]
fn a_threshold_just_above_a_family_lists_its_members_one_by_one() {
    // μ(1, 2, k) falls to 1/3, and the room of 1/3000 is less than the halving can resolve.
    let result = classify(3, Threshold::mu_at_least(q("1/3") + q("1/300")).unwrap()).unwrap();
    let table = triples().max_sum(400).table_of(&Measure::mu_above(q("1/3") + q("1/301")).unwrap());
    let expected = table.unwrap().filter(|_, mu| *mu >= q("101/300")).unwrap();
    assert_eq!(
        result
            .table()
            .rows()
            .unwrap()
            .into_iter()
            .sorted_by_key(|row| row.0.speeds().to_vec())
            .collect_vec(),
        expected.rows().unwrap()
    );
    result.certificate().unwrap().verify().unwrap();
}

#[test]
fn a_threshold_that_is_too_low_stops_with_no_claim() {
    for (d, bound) in [(6, "1/2"), (5, "1/10"), (4, "1/1000")] {
        let threshold = Threshold::mu_at_least(bound).unwrap();
        let stopped = Descent::new(d, threshold).budget(&Budget::seconds(0.3).unwrap()).classify();
        assert!(
            matches!(&stopped, Err(Error::Unfinished(text)) if text.contains("nothing is proved")),
            "{stopped:?}"
        );
    }
}

#[test]
fn the_estimate_is_near_the_count() {
    let threshold = Threshold::mu_at_least("2/3").unwrap();
    let estimate: f64 =
        Descent::new(5, threshold.clone()).estimate().unwrap().subspaces.iter().sum();
    let count: u64 = classify(5, threshold).unwrap().subspaces.iter().sum();
    assert!((0.3..3.0).contains(&(estimate / count as f64)), "{estimate} for {count}");
}

#[test]
fn a_family_feeds_the_tools_for_families() {
    let half = classify(4, Threshold::mu_at_least("1/2").unwrap()).unwrap();
    for family in &half.families {
        let members = family.fix([]).unwrap().distinct().grid(-6..=6, 1..=9).unwrap();
        assert!(members.len() > 15 && members.below("1/2").unwrap().is_empty());
        assert!(members.velocities().iter().all(|v| v.is_distinct() && holds(family, v)));
    }
    let guess = half.families[1].fix([1]).unwrap().guess(6..=80).unwrap();
    assert_eq!(guess.formula().unwrap().at(1000), Some(mu([1, 2, 3, 1000]).unwrap()));
    assert_fails(half.families[0].fix([1, 2]), "needs a letter that is free");
    assert_fails(Family::fixing("(1, k)", [('j', 2)]), "no free letter 'j'");
    assert_fails(Family::new("(k, k)").unwrap().distinct().table(1..=3), "no member");
}
