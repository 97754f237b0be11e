//! The checker accepts true proofs, and nothing near them.

use covrad::covering::certify;
use covrad::prelude::*;
use covrad::runners::certify_runners;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::*;

fn verify(document: &Value) -> covrad::Result<covrad::Statement> {
    Certificate::from_json(&document.to_string())?.verify()
}

fn document(certificate: covrad::Result<Certificate>) -> Value {
    serde_json::from_str(&certificate.unwrap().to_json()).unwrap()
}

fn quadrilateral() -> Polytope {
    Polytope::from_vertices([[-5, -15], [2, 3], [-4, 2], [-2, 5]]).unwrap()
}

/// One of each kind, with the path of its proof.
fn samples() -> [(Value, &'static str); 3] {
    [
        (document(v("2 3 5 7").certificate()), "/proof/regions"),
        (document(certify_runners(&v("1 2 7"), &with(Engine::Branch))), "/proof/branching"),
        (document(certify(&quadrilateral(), &with(Engine::Branch))), "/proof/branching"),
    ]
}

fn edited(document: &Value, path: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let mut copy = document.clone();
    edit(copy.pointer_mut(path).unwrap());
    copy
}

#[test]
fn true_certificates_verify() {
    let mut rng = Rng::with_seed(40);
    for (d, size) in [
        (1, 9),
        (2, 40),
        (3, 9),
        (3, 1 << 60),
        (4, 8),
        (4, 100),
        (4, 1 << 40),
        (5, 20),
        (6, 12),
        (8, 12),
    ]
    .into_iter()
    .cycle()
    .take(60)
    {
        let v = random_velocities(&mut rng, d, size);
        let statement = verify(&document(v.certificate())).unwrap();
        assert_eq!(
            (statement.mu, statement.velocities.unwrap()),
            (v.mu().unwrap(), v.speeds().to_vec())
        );
    }
    assert!(v("1 2 3 1000000000000000").certificate().unwrap().verify().is_ok());
    for n in (1..=3).cycle().take(45) {
        let p = random_polytope(&mut rng, n, 5)
            .linear_image(random_unimodular(&mut rng, n, 4))
            .unwrap();
        let options = Lattice::from_basis(random_points(&mut rng, n, n, 4))
            .map_or(Options::new(), |lattice| Options::new().lattice(lattice));
        assert_eq!(
            verify(&document(certify(&p, &options))).unwrap().mu,
            p.covering_with(&options).unwrap().mu
        );
    }
    for shape in [Polytope::cube, Polytope::cross_polytope, Polytope::standard_simplex] {
        assert_eq!(
            shape(4).unwrap().certificate().unwrap().verify().unwrap().mu,
            shape(4).unwrap().covering_radius().unwrap()
        );
    }
}

#[test]
fn a_changed_value_is_rejected_either_way() {
    for (sample, _) in samples() {
        for change in ["1e-30", "-1e-30", "0.01", "-0.01", "5", "-5"] {
            assert_fails(
                verify(&edited(&sample, "/mu", |mu| {
                    *mu = json!(q(mu.as_str().unwrap()) + q(change))
                })),
                "rejected",
            );
        }
    }
}

#[test]
fn a_dropped_branch_is_rejected() {
    for (sample, proof) in samples() {
        let tree = format!("{proof}/tree");
        let nodes = sample.pointer(&tree).unwrap().as_array().unwrap();
        for index in 0..nodes.len() {
            assert_fails(
                verify(&edited(&sample, &tree, |tree| {
                    drop(tree.as_array_mut().unwrap().remove(index))
                })),
                "rejected",
            );
            assert_fails(
                verify(&edited(&sample, &tree, |tree| {
                    tree.as_array_mut().unwrap().truncate(index)
                })),
                "rejected",
            );
        }
    }
    // Without its cuts and all below it, the root still forms a whole tree.
    let [(regions, _), ..] = samples();
    let root_alone = |tree: &mut Value| *tree = json!([{"laps": tree[0]["laps"], "cuts": []}]);
    assert_fails(
        verify(&edited(&regions, "/proof/regions/tree", root_alone)),
        "does not hold the rest",
    );
}

#[test]
fn another_subject_is_rejected() {
    let [(regions, _), (runners, _), (polygon, _)] = samples();
    assert_fails(
        verify(&edited(&regions, "/proof/regions/velocities/3", |speed| *speed = json!("11"))),
        "rejected",
    );
    assert_fails(
        verify(&edited(&regions, "/proof/regions/parents/2", |parent| *parent = json!(2))),
        "earlier runner",
    );
    assert_fails(
        verify(&edited(&runners, "/proof/branching/subject/velocities/2", |speed| {
            *speed = json!("8")
        })),
        "rejected",
    );
    let subject = "/proof/branching/subject";
    let other = document(certify(&quadrilateral().dilate("1.001").unwrap(), &with(Engine::Branch)));
    assert_fails(
        verify(&edited(&polygon, subject, |own| *own = other.pointer(subject).unwrap().clone())),
        "rejected",
    );
    assert_fails(
        verify(&edited(&polygon, &format!("{subject}/polytope/lattice/0/0"), |x| *x = json!("2"))),
        "rejected",
    );
    assert_fails(
        verify(&edited(&polygon, "/proof/branching/direction", |x| *x = json!(["0", "0"]))),
        "parallel",
    );
}

/// Whatever is changed, the checker does not panic, and what it accepts is still true.
#[test]
fn no_mutation_proves_a_false_statement() {
    let mut rng = Rng::with_seed(41);
    for (sample, _) in samples() {
        let text = sample.to_string();
        let digits = text
            .char_indices()
            .filter(|(_, c)| c.is_ascii_digit())
            .map(|(index, _)| index)
            .collect_vec();
        for _ in 0..1500 {
            let (mut mutant, index) = (text.clone(), digits[rng.usize(..digits.len())]);
            mutant.replace_range(
                index..=index,
                ["0", "1", "2", "3", "7", "-1", "99999999999"][rng.usize(..7)],
            );
            let Ok(statement) =
                Certificate::from_json(&mutant).and_then(|certificate| certificate.verify())
            else {
                continue;
            };
            let mutant: Value = serde_json::from_str(&mutant).unwrap();
            let truth = statement.velocities.map(mu).unwrap_or_else(|| {
                let subject = &mutant["proof"]["branching"]["subject"]["polytope"];
                let lattice: Vec<Vec<Rational>> =
                    serde_json::from_value(subject["lattice"].clone()).unwrap();
                let polytope: Polytope =
                    serde_json::from_value(json!({"inequalities": subject["inequalities"]}))
                        .unwrap();
                polytope.in_basis(&Lattice::from_basis(lattice)?)?.covering_radius()
            });
            assert_eq!(statement.mu, truth.unwrap());
        }
    }
}

#[test]
fn broken_files_are_rejected() {
    for (sample, _) in samples() {
        let text = sample.to_string();
        (0..text.len())
            .step_by(7)
            .for_each(|end| assert_fails(Certificate::from_json(&text[..end]), "not a whole"));
        assert_fails(
            verify(&edited(&sample, "/version", |version| *version = json!(2))),
            "version 2",
        );
    }
    let nested = format!(
        r#"{{"format":"covrad-certificate","version":1,"mu":"1","proof":{{"regions":{{"tree":{}"#,
        "[".repeat(1_000_000)
    );
    assert_fails(Certificate::from_json(&nested), "not a whole");
    assert_fails(
        Certificate::from_json(&format!("{nested}{}}}}}}}", "]".repeat(1_000_000))),
        "not a whole",
    );
}

#[test]
fn stored_certificates_still_verify() {
    for (name, mu) in [("regions", "32/47"), ("runners", "9/23"), ("polytope", "5/6")] {
        assert_eq!(
            Certificate::load(fixture(&format!("certificate-v1-{name}.json")))
                .unwrap()
                .verify()
                .unwrap()
                .mu,
            q(mu)
        );
    }
}
