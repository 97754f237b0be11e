//! Facets, vertices and volumes against lrs, which also has to accept our files.

use std::path::Path;
use std::process::Command;

use covrad::prelude::*;
use fastrand::Rng;

use crate::common::*;

/// The rows that lrs prints, each scaled so that the absolute values sum to 1, and all its output.
fn lrs(file: &Path) -> (Vec<Vec<Rational>>, String) {
    let output = String::from_utf8(Command::new("lrs").arg(file).output().unwrap().stdout).unwrap();
    // On overflow lrs starts again, in wider arithmetic.
    let rows = output
        .rsplit("begin\n")
        .next()
        .unwrap()
        .lines()
        .skip(1)
        .take_while(|line| line.trim() != "end");
    let rows = rows.filter(|line| !line.starts_with('*') && !line.trim().is_empty());
    (normalised(rows.map(|line| line.split_whitespace().map(q).collect())), output)
}

fn normalised(rows: impl Iterator<Item = Vec<Rational>>) -> Vec<Vec<Rational>> {
    let scaled = |row: Vec<Rational>| {
        row.iter().map(|x| x / row.iter().map(Rational::abs).sum::<Rational>()).collect_vec()
    };
    rows.map(scaled).sorted().dedup().collect()
}

#[test]
fn conversions_and_volumes_agree_with_lrs() {
    if !is_installed("lrs") {
        return;
    }
    let (mut rng, folder) = (Rng::with_seed(50), tempfile::tempdir().unwrap());
    let [points_file, ine, ext] =
        ["points.ext", "ours.ine", "ours.ext"].map(|name| folder.path().join(name));
    for (n, size) in itertools::iproduct!(2..=5, [1, 2, 9]).cycle().take(330) {
        let count = rng.usize(n + 1..n + 12);
        let points = random_points(&mut rng, count, n, size);
        let Ok(p) = Polytope::from_vertices(&points) else { continue };
        let rows = points.iter().map(|point| format!("1 {}", point.iter().join(" "))).join("\n");
        std::fs::write(
            &points_file,
            format!(
                "raw\nV-representation\nbegin\n{count} {} rational\n{rows}\nend\nvolume\n",
                n + 1
            ),
        )
        .unwrap();
        p.save(&ine).and_then(|()| p.save(&ext)).unwrap();

        let facets = normalised(p.facets().iter().map(|f| {
            [f.offset.clone()]
                .into_iter()
                .chain(f.normal.iter().map(|a| -a))
                .map(Rational::from)
                .collect()
        }));
        let vertices = normalised(p.vertices().iter().map(|v| [&[1.into()], &v[..]].concat()));
        let (their_facets, output) = lrs(&points_file);
        assert_eq!(
            (&their_facets, lrs(&ext).0, lrs(&ine).0),
            (&facets, facets.clone(), vertices),
            "{points:?}"
        );
        assert_eq!(
            q(output.rsplit("*Volume=").next().unwrap().split_whitespace().next().unwrap()),
            p.volume(),
            "{points:?}"
        );
        assert_eq!(Polytope::load(&ine).unwrap(), p);
    }
}
