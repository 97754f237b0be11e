//! What is pasted from a program or a paper is read, or refused with its cause.

use covrad::parse_list;
use covrad::prelude::*;

use crate::common::*;
use crate::samples::PASTED;

fn triangle() -> Polytope {
    Polytope::from_vertices([[0, 0], [2, 0], [1, 3]]).unwrap()
}

#[test]
fn what_is_pasted_is_read() {
    assert_all(PASTED.iter().cartesian_product(["\n", "\r\n"]), |(text, ending)| {
        match PolytopeReader::new().parse(&text.replace('\n', ending)) {
            Ok(polytope) if polytope == triangle() => None,
            other => Some(format!("{text:?}: {other:?}")),
        }
    });
}

#[test]
fn a_number_with_no_role_is_refused_with_its_cause() {
    let rows = "[[0, 0], [2, 0], [1, 3]]";
    assert_refused(
        |text| PolytopeReader::new().parse(text),
        &[
            (
                "alpha 0, 0, 0\nbeta 2, 0, 0\ngamma 1, 3, 0\ndelta 1, 1, 4",
                "line 1: it is unclear where the label `alpha` ends",
            ),
            ("v 1,0,0\nv -2,0,0\nv 1,3,0\nv 1,1,4", "where the label `v` ends"),
            ("x = 0, y = 0\nx = 2, y = 0\nx = 1, y = 3", "`y = 0` is not a number"),
            ("0, 0, -1 (low)\n2, 0, -1 (low)\n1, 3, -2 (low)", "`low` is not a number"),
            ("0 0\n2 0\n1 3 // 2", "line 3: `3 // 2` may be a fraction"),
            ("x,y\n0,0\n2,0\n1,3 // 2", "line 4: column 2: `3 // 2` may be"),
            ("0, 0\n2,000, 0\n1, 3", "line 2"),
            ("[[0, 0], [2,500, 0], [1, 3]]", "`2,500` is ambiguous"),
            (
                "V =\n\n   1.0e+03 *\n\n 0 0\n 2.0000 0\n 1.0000 3.0000",
                "line 3: `1.0e+03 *` holds a scale factor",
            ),
            ("×10^3\n0 0\n2 0\n1 3", "scale factor"),
            ("1000 *\n0 0\n2 0\n1 3", "scale factor"),
            ("divide by 6\n0 0\n2 0\n1 3", "scale factor"),
            ("1/2 *\n[0 0]\n[2 0]\n[1 3]", "scale factor"),
            (" Columns 1 through 3\n\n0 0 0\n2 0 0\n1 3 0\n0 0 1", "mat2str"),
            (&format!("1/2 * matrix({rows})"), "scale factor"),
            (&format!("V = 2*np.array({rows})"), "scale factor"),
            (&format!("np.array({rows})/6"), "scale factor"),
            (&format!("-np.array({rows})"), "another operation"),
            (&format!("np.array({rows}) + 1"), "line 1"),
            (r"\frac12 \begin{pmatrix} 0 & 0 \\ 2 & 0 \\ 1 & 3 \end{pmatrix}", "scale factor"),
            ("[0 0; 2 0; 1 4 - 1]", "another operation"),
            (&format!("Polyhedron({rows}).polar()"), "`.polar()` may change"),
            (&format!("Polyhedron({rows}).dilation(2)"), "`.dilation(` may change"),
            (&format!("matrix({rows})^-1"), "`^` may change"),
            (
                &format!("sage: P = Polyhedron({rows})\nsage: P.polar()"),
                "line 2: `P.polar()` is a call",
            ),
            (&format!("polar({rows})"), "is a call"),
            (&format!("Polyhedron(vertices={rows}, rays=[[1, 0]])"), "`rays=[[1, 0]]` may change"),
            (&format!("Polyhedron({rows}, scale=2)"), "`scale=2` may change"),
            ("conv(A, (0, 0), (2, 0), (1, 3))", "`A` is not a number"),
            ("[[0, 0], [np.int64(2.5), 0], [1, 3]]", "the type `np.int64` may change"),
            ("matrix(QQ, 3, 3, [0, 0, 2, 0, 1, 3])", "size"),
            ("[[0, 2, 1], [0, 0, 3]]", "transpose"),
            (">>> hull.equations\n[[0, -1, 0], [-3, 1, 0], [3, 1, -6]]", "`equations` says"),
            (
                r#"{"_type": "Cone", "data": {"_type": "polytope::Cone<Rational>", "RAYS": [[1]]}}"#,
                "not supported",
            ),
        ],
    );
    assert_refused(
        str::parse::<Table>,
        &[
            ("1,001, 1,003\n1,007, 1,009", "line 1: `1,001` is ambiguous"),
            ("2*np.array([[1, 2, 7], [2, 3, 5], [1, 3, 4]])", "scale factor"),
            ("some f([[1, 2], [2, 3], [1, 4]]).g()", "no other code"),
            ("1,001,1,003", "`1,001` is ambiguous"),
            ("7, 1,234, 5,678", "`1,234` is ambiguous"),
            ("[[1,234, 5,678], [2,345, 6,789]]", "`1,234` is ambiguous"),
            ("12 000 13 000", "`12 000` is ambiguous"),
            ("1 1 2 7\n2 2 3 5\n3 1 3 4", "as an index would"),
            ("[1],1,2,7\n[2],2,3,5", "may be an index"),
            ("tight 1,2,3\nloose 2,3,5", "where the label `tight` ends"),
            ("a: 1, 2, 7\n2, 3, 5\nc: 1, 3, 4", "line 2: `2, 3, 5` differs from line 1"),
        ],
    );
    assert_refused(
        parse_list,
        &[
            ("1,001, 1,003", "`1,001` is ambiguous"),
            ("1,234, 5,678", "`1,234` is ambiguous"),
            ("1,000", "ambiguous"),
            ("1 000 7", "ambiguous"),
            (r"1\,234, 5", "ambiguous"),
            ("1 2 # 3", "not a number"),
            ("1 2 // a 3", "not a number"),
            ("2 * (1, 2)", "scale factor"),
            ("1 - 2", "operation"),
            ("[[1, 2], [3, 4]]", "several vectors"),
            ("[2,3; 1,2]", "several vectors"),
            ("[1 2\n3 4]", "several vectors"),
            ("2,3;1,2;4,5", "two decimals or two rows"),
        ],
    );
    for (text, expected) in [
        ("101,103", "101 103"),
        ("1,2,300", "1 2 300"),
        ("001, 002", "1 2"),
        ("1_000 2'000", "1000 2000"),
        ("3 // 2, 1", "3/2 1"),
        ("v = np.array([1, 2, 7])", "1 2 7"),
        ("(1,5; 2)", "3/2 2"),
        ("2.5, 1.5", "5/2 3/2"),
        ("[1 2 3\n 4 5]", "1 2 3 4 5"),
    ] {
        assert_eq!(parse_list(text).unwrap().iter().join(" "), expected);
    }
}

#[test]
fn a_doubt_gets_a_note() {
    for (text, words) in [
        ("[[1,2,3],[3,-1,0],[2,0,-4],[1,-2,1]]", "they are also the inequalities"),
        ("# scaled by 3\n0 0\n2 0\n1 3", "line 1 is a comment, so it does not scale"),
        ("0 0\n2 0\n1 0.333333", "long decimals were read exactly"),
    ] {
        let notes = PolytopeReader::new().parse(text).unwrap().notes().join("\n");
        assert!(notes.contains(words), "{notes}");
    }
    assert_eq!(
        PolytopeReader::new()
            .parse("[[1,2,3],[3,-1,0],[2,0,-4],[1,-2,1]]")
            .unwrap()
            .covering_radius()
            .unwrap(),
        q("6/7")
    );
}

#[test]
fn a_named_format_is_obeyed() {
    let rows = "[[0,0,1],[0,3,-1],[6,-3,-1]]";
    let cases = [
        ("inequalities", format!("Polyhedron(ieqs={rows})")),
        ("inequalities", format!("# facets\nfacets = {rows}")),
        ("inequalities", "b,a1,a2\n0,0,1\n0,3,-1\n6,-3,-1".into()),
        ("inequalities", "name b x y\nF1 0 0 1\nF2 0 3 -1\nF3 6 -3 -1".into()),
        ("homogeneous", "q,x,y\n1,0,0\n2,4,0\n1,1,3".into()),
        ("points", "generators = [[0, 0], [2, 0], [1, 3]]".into()),
    ];
    for (format, text) in cases {
        let format: PolytopeFormat = format.parse().unwrap();
        assert_eq!(
            PolytopeReader::new().format(format).parse(&text).unwrap(),
            triangle(),
            "{text}"
        );
    }
    let reader = PolytopeReader::new().format(PolytopeFormat::Inequalities);
    assert_fails(reader.parse("x,y,b\n0,1,0\n3,-1,0\n-3,-1,6"), "the constant first");
    for text in [
        format!("facets: {rows}"),
        format!("# inequalities\n{rows}"),
        "id,b,x,y\n1,0,0,1\n1,0,3,-1\n1,6,-3,-1".into(),
    ] {
        assert!(list(&*text).table().is_err(), "{text}");
        assert_eq!(
            list(&*text).format(PolytopeFormat::Inequalities).table().unwrap().polytopes().unwrap(),
            [triangle()]
        );
    }
}

#[test]
fn a_list_is_one_more_level_of_the_same_literals() {
    let (a, b) = ("[[0,0],[2,0],[1,3]]", "[[0,0],[1,0],[0,1]]");
    let object = |points: &str| {
        format!(r#"{{"POINTS": {}}}"#, points.replace("],[", "],[1,").replace("[[", "[[1,"))
    };
    let texts = [
        format!("P1 = Polyhedron({a})\nP2 = Polyhedron({b})"),
        format!("from sage.all import *\nPolyhedron(vertices={a})\nLatticePolytope({b})"),
        format!("L = [Polyhedron({a}),\n     Polyhedron(ieqs=[[0,1,0],[0,0,1],[1,-1,-1]])]"),
        format!("[np.array([[0,2,1],[0,0,3]]).T, array({b})]"),
        format!("sage: [P.vertices_list() for P in L]\n[{a}, {b}]"),
        format!("In [2]: L\nOut[2]: [{a},\n {b}]"),
        "[[np.int64(0), 0], [2, 0], [1, 3]]\n[(0, 0), (Fraction(1, 1), 0), (0, 1)]".into(),
        "A = [0 0; 2 0; 1 3]\nB = [0 0; 1 0; 0 1]".into(),
        "A = [0 0\n 2 0\n 1 3];\nB = [0 0\n 1 0\n 0 1];".into(),
        format!(r#"{{"_type": {{"name": "Vector"}}, "data": [{}, {}]}}"#, object(a), object(b)),
    ];
    assert_all(texts, |text| match list(&*text).table().and_then(|table| table.values()) {
        Ok(values) if values == [q("5/6"), q("2")] => None,
        other => Some(format!("{text:?}: {other:?}")),
    });
    let boxes = "[[0,1,0],[0,0,1],[1,-1,0],[2,0,-1]]\n[[0,1,0],[0,0,1],[3,-1,0],[2,0,-1]]";
    assert!(list(boxes).table().unwrap().notes()[1].contains("also the inequalities"));
    assert_refused(
        |text| list(text).table(),
        &[
            (&format!("# inequalities b + a.x >= 0\n{boxes}"), "`inequalities` suggests"),
            (&format!("% rows (b, a) with b + ax >= 0\n{boxes}"), "`>=` suggests"),
            (&format!("{a}\nPolyhedron({b}).polar()"), "polytope 2: line 2: `.polar()`"),
            (&format!("[{a},\n 2*{b}]"), "line 2"),
            (&format!("scale 1/2\n{a}"), "scale factor"),
        ],
    );
}

#[test]
fn a_lattice_by_columns_or_a_gram_matrix_is_not_taken_for_rows() {
    assert_refused(
        load_basis,
        &[
            (",b1,b2\nx,2,1\ny,0,3", "`b1` suggests that the columns"),
            ("x 2 1\ny 0 3", "`x` suggests"),
            ("# the columns are a basis\n2 1\n0 3", "`columns` suggests"),
            ("# Gram matrix\n2 -1\n-1 2", "Gram matrix"),
            ("sage: L.gram_matrix()\n[ 2 -1]\n[-1  2]", "Gram matrix"),
            ("IntegralLattice([[2, -1], [-1, 2]])", "is a call"),
        ],
    );
    for text in
        ["# rows\nb1,b2\n2,0\n1,3", "# columns\nB = [2 1; 0 3]'", "b1 = (2, 0)\nb2 = (1, 3)"]
    {
        assert_eq!(load_basis(text).unwrap().basis().to_string(), "[2 0; 1 3]");
    }
    assert!(load_basis("2 -1\n-1 2").unwrap().notes()[1].contains("Gram"));
    assert_eq!(load_basis("b1,b2\n2,0\n0,3").unwrap().notes().len(), 1);
}

#[test]
fn parquet_is_a_list_and_marked_up_tables_load_back() {
    let (folder, table) =
        (tempfile::tempdir().unwrap(), Polytopes::simplices(2, 1..=5).unwrap().table().unwrap());
    let path = folder.path().join("list.parquet");
    table.save(&path).unwrap();
    assert_eq!(Polytopes::file(&path).table().unwrap().rows().unwrap(), table.rows().unwrap());

    let triples = triples().max_sum(9).table().unwrap();
    for name in ["t.md", "t.tex"] {
        triples.save(folder.path().join(name)).unwrap();
        assert_eq!(
            Table::load(folder.path().join(name)).unwrap().velocities(),
            triples.velocities()
        );
    }
}

#[test]
fn a_pipe_is_answered_entry_by_entry() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    use crate::common::program::command;
    let start = |arguments: &str| {
        let mut command = command(&std::env::temp_dir(), arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    };
    let layouts = [
        ("", "[[0,0],[2,0],[1,3]]\n"),
        ("[", "[[0,0],\n[2,0],[1,3]],\n"),
        ("id,vertices\n", "1,\"[[0,0],[2,0],[1,3]]\"\n"),
        ("", "2 3 M:5 3\n0 2 1\n0 0 3\n"),
    ];
    for ((head, entry), threads) in layouts.into_iter().cartesian_product([1, 3]) {
        // If an answer is held back, the time limit ends the program, and the line is missing.
        let mut child =
            start(&format!("table --polytopes - --json --threads {threads} --time-limit 60"));
        let (mut input, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        input.write_all(head.as_bytes()).unwrap();
        for _ in 0..3 {
            input.write_all(entry.as_bytes()).unwrap();
            assert!(lines.next().expect(entry).unwrap().contains(r#""mu_num":"5""#));
        }
        drop(input);
        child.wait().unwrap();
    }
    let mut child = start("mu --file -");
    child.stdin.take().unwrap().write_all(b"0 0\n2 0\n1 3\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"5/6\n");
}
