//! Polytopes and lattices as other tools write them.

use covrad::prelude::*;

use crate::common::*;
use crate::samples::TRIANGLES;

fn triangle() -> Polytope {
    Polytope::from_vertices([["0", "0"], ["2", "0"], ["0", "1/2"]]).unwrap()
}

#[test]
fn every_format_gives_the_same_polytope() {
    for text in TRIANGLES {
        assert_eq!(
            PolytopeReader::new().parse(text).map_err(|error| error.to_string()),
            Ok(triangle()),
            "{text}"
        );
    }
    assert_eq!(
        PolytopeReader::new().parse(r#"{"generators": [[1, 0], [0, 1]]}"#).unwrap(),
        Polytope::cube(2).unwrap()
    );
    let exact =
        PolytopeReader::new().parse(r#"{"vertices": [[0], [0.12345678901234567890123]]}"#).unwrap();
    assert_eq!(exact.volume(), q("12345678901234567890123/100000000000000000000000"));
}

#[test]
fn what_is_saved_loads_back() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["p.ine", "p.EXT", "deeper/p.json"] {
        triangle().save(folder.path().join(name)).unwrap();
        assert_eq!(Polytope::load(folder.path().join(name)).unwrap(), triangle());
    }
    assert_fails(triangle().save(folder.path().join("p.txt")), ".ine, .ext or .json");
    assert_eq!(
        serde_json::from_value::<Polytope>(serde_json::to_value(triangle()).unwrap()).unwrap(),
        triangle()
    );
    assert_eq!(
        Polytope::load(fixture("polytope-v1.json")).unwrap(),
        Polytope::from_vertices([[0, 0], [2, 0], [1, 3]]).unwrap()
    );
}

#[test]
fn errors_name_the_cause() {
    let cases = [
        ("begin\n2 2 integer\n0 1\n-1 -1\nend", "empty"),
        ("begin\n1 2 integer\n0 1\nend", "unbounded in direction (1)"),
        ("V-representation\nbegin\n2 2 integer\n1 0\n0 -1\nend", "unbounded in direction (-1)"),
        ("begin\n2 2 integer\n0 1\n1 -1\nend\nlinearity 1 1", "not full-dimensional"),
        ("linearity 1 7\nbegin\n2 2 integer\n0 1\n1 -1\nend", "line 1: there is no row 7"),
        ("begin\n3 2 integer\n0 1\n1 -1\nend", "line 2: the row count is 3, but 2 rows follow"),
        ("begin\n1 2 integer\n0 1\n1 -1\nend", "the row count is 1, but 2 rows follow"),
        ("begin\n2 3 integer\n0 1\n1 -1 0\nend", "line 3: this row does not have the 3 numbers"),
        ("begin\n2 2 integer\n0 1\n1 -1\n", "no line `end`"),
        ("nonnegative\nbegin\n1 2 integer\n1 -1\nend", "line 1: the keyword `nonnegative`"),
        ("begin\n2 2 integer\n0 1\n1 -1\nend\nproject 1 1", "line 6: the keyword `project`"),
        (
            "begin\n2 2 real\n0 1\n1e999999999 -1\nend",
            "line 4: the exponent of `1e999999999` is past the limit",
        ),
        ("begin\n2 2 rational\n0 1\n1/0 -1\nend", "zero denominator"),
        ("begin\n2 999999999 integer\nend", "past the limit of 64"),
        ("begin\n999999999 3 integer\nend", "past the limit of 50000"),
        ("amb_space 2\nvertices 3\n0 0 1\n1 0 1\nVolume", "line 5: expected a number"),
        ("amb_space 1\nvertices 1\n0 1\n1 1", "line 4: `1` is left over"),
        ("amb_space 1\nvertices 2\n0 1\n1 1\ncongruences 1\n1 2", "`congruences`"),
        ("amb_space 1\nconstraints 1 symbolic\nx[1] < 3;", "relation `<`"),
        ("amb_space 1\nconstraints 1 symbolic\nx[2] <= 3;", "x[1] to x[1]"),
        (
            r#"{"_type": "polytope::Polytope<QuadraticExtension<Rational>>", "POINTS": []}"#,
            "not supported",
        ),
        (r#"{"POINTS": [["1", "0"], ["1", "1"]], "INPUT_LINEALITY": [["0", "1"]]}"#, "unbounded"),
        (r#"{"vertices": [[0], [1]], "generators": [[2]]}"#, "disagree"),
        (r#"{"vertices": [[0], [1]], "lattice": [[2]]}"#, "the key `lattice` may change"),
        (r#"{"version": 2, "vertices": [[0], [1]]}"#, "version 2"),
        ("1 0 0\n1 1 0\n1 0 1", "ambiguous"),
        ("0 1 0\n0 0 1\n2 -1 0\n3 0 -1", "inequalities of a polytope in dimension 2"),
        ("3 2\n0 0\n1 0\n0 1", "gives the size"),
        ("x1,x2,b\n1,0,1\n0,1,1\n-1,-1,1", "suggests inequalities"),
        ("", "no rows"),
    ];
    for (text, words) in cases {
        assert_fails(PolytopeReader::new().parse(text), words);
    }
    assert_eq!(
        PolytopeReader::new().parse("x y z\n0 1 0\n0 0 1\n2 -1 0\n3 0 -1").unwrap().dimension(),
        3
    );
}

#[test]
fn lattices_load_from_plain_tables() {
    for text in ["1 1\n1 -1/2", "\u{feff}x1;x2\r\n1;1\r\n1,0;−0,5\r\n", "[[1, 1], [1, -0.5]]"] {
        assert_eq!(load_basis(text).unwrap().basis().to_string(), "[1 1; 1 -1/2]");
    }
    assert_fails(load_basis("1 2\n2 4"), "singular");
    assert_fails(load_basis("1 2\n2 5\n0 1"), "needs 2 basis vectors, not 3");
}
