//! The original conjecture: its proofs, their checker, and tables below a threshold.

use covrad::certificate::{AnyCertificate, SieveCertificate};
use covrad::prelude::*;
use serde_json::{Value, json};

use crate::common::*;

#[test]
fn the_orbits_are_the_published_ones_and_small_primes_fail() {
    for (d, p, orbits) in [(6, 47, 53), (7, 67, 494), (7, 241, 16), (8, 73, 4205), (8, 241, 3)] {
        assert_eq!(Sieve::new(d).prime(p).unwrap().orbits, orbits, "{d} speeds modulo {p}");
    }
    for (d, p) in [(5, 7), (6, 17), (7, 11)] {
        let report = Sieve::new(d).prime(p).unwrap();
        assert!(!report.divides && report.to_string().contains("fails"), "{report}");
    }
    assert_fails(Sieve::new(6).prime(49), "no prime");
    assert_fails(Sieve::new(6).prime(7), "a prime above 7");
    assert_fails(Sieve::new(17).prove(), "limited to 16");
    assert_fails(Sieve::new(0).prove(), "at least 1");
}

#[test]
fn eight_runners_are_proved_and_the_second_computation_agrees() {
    for (d, sieve) in [(2, Sieve::new(2)), (7, Sieve::new(7)), (5, Sieve::new(5).published_bound())]
    {
        let text = sieve.prove().unwrap().certificate().to_json();
        let statement = SieveCertificate::from_json(&text).unwrap().verify().unwrap();
        assert_eq!((statement.runners, statement.rests_on_published_bound), (d, d == 5));
    }
}

#[test]
fn a_missing_orbit_a_false_lift_and_too_few_primes_are_rejected() {
    let whole: Value =
        serde_json::from_str(&Sieve::new(5).prove().unwrap().certificate().to_json()).unwrap();
    let rejects = |words: &str, damage: &dyn Fn(&mut Value)| {
        let mut damaged = whole.clone();
        damage(&mut damaged);
        assert_fails(
            SieveCertificate::from_json(&damaged.to_string()).and_then(|c| c.verify()),
            words,
        );
    };
    let shorten = |list: &mut Value| drop(list.as_array_mut().unwrap().pop());
    for (k, prime) in whole["cases"][2]["primes"].as_array().unwrap().iter().enumerate() {
        for class in 0..prime["classes"].as_array().unwrap().len() {
            let place = |key: &str| format!("/cases/2/primes/{k}/classes/{class}/{key}");
            rejects("is missing", &|c| shorten(c.pointer_mut(&place("orbits")).unwrap()));
            rejects("improper lift", &|c| shorten(c.pointer_mut(&place("lifts")).unwrap()));
        }
    }
    rejects("too few", &|c| c["cases"][2]["primes"].as_array_mut().unwrap().truncate(2));
    rejects("too few", &|c| c["product_bound"] = json!("published"));
    rejects("distinct primes", &|c| {
        c["cases"][2]["primes"][1] = c["cases"][2]["primes"][0].clone()
    });
    rejects("distinct primes", &|c| c["cases"][2]["primes"][0]["prime"] = json!(1001));
    rejects("a case for each", &|c| c["runners"] = json!(6));
    rejects("a case for each", &|c| drop(c["cases"].as_array_mut().unwrap().remove(0)));
    rejects("version 2", &|c| c["version"] = json!(2));
}

#[test]
fn the_stored_certificate_verifies() {
    let AnyCertificate::Sieve(certificate) =
        AnyCertificate::load(fixture("sieve-v1.json")).unwrap()
    else {
        panic!("it is of another kind")
    };
    assert_eq!(certificate.verify().unwrap().runners, 4);
    assert_fails(Certificate::load(fixture("sieve-v1.json")), "`SieveCertificate`");
}

#[test]
fn a_table_below_a_threshold_has_the_rows_that_trying_every_vector_gives() {
    let ranges = [
        vectors(4).max_speed(30),
        vectors(4).max_sum(75),
        vectors(4).max_speed(3),
        vectors(5).max_speed(20).max_sum(55),
        vectors(5).max_speed(24).pairwise_coprime(),
        vectors(6).max_speed(18),
        vectors(8).max_speed(15),
    ];
    for range in ranges {
        let all = range.table_of(&Measure::loneliness()).unwrap();
        let d = all.runners();
        for bound in
            [frac(0, 1), frac(1, d + 1), frac(2, 2 * d + 1), frac(1, d), frac(2, 2 * d - 1)]
        {
            let [below, at_most] = [Measure::below, Measure::at_most]
                .map(|cut| range.table_of(&cut(Measure::loneliness(), &bound).unwrap()).unwrap());
            assert_eq!(below, all.filter(|_, value| *value < bound).unwrap());
            assert_eq!(at_most, all.filter(|_, value| *value <= bound).unwrap());
        }
    }
}

#[test]
fn ranges_too_large_to_try_have_the_published_counts() {
    for (d, speed, count) in [(4, 200, 4125), (5, 200, 92), (8, 31, 14), (8, 60, 36)] {
        let measure = Measure::loneliness().below(frac(1, d)).unwrap();
        assert_eq!(vectors(d).max_speed(speed).table_of(&measure).unwrap().len(), count);
    }
    // These need eight words for a set of speeds, and the descent lists them all.
    let tight = vectors(4).max_speed(260).table_of(&Measure::loneliness().at_most("1/5").unwrap());
    assert_eq!(tight.unwrap().velocities(), [v("1 2 3 4"), v("1 3 4 7")]);
}
