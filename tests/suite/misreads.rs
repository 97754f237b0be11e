//! Inputs that look like one thing and mean another are refused, and the advice of a refusal works.

use std::io::Write;
use std::process::Stdio;

use covrad::prelude::*;

use crate::common::*;
use crate::samples::csv;

fn polytope(text: &str) -> covrad::Result<Polytope> {
    PolytopeReader::new().parse(text)
}

fn list(text: &str) -> covrad::Result<Table<Polytope>> {
    crate::common::list(text).table()
}

#[test]
fn decimal_commas_are_read_where_another_row_shows_the_cells() {
    let read = |text: &str| csv(&text.parse::<Table>().unwrap());
    assert_eq!(read("2,5;1,5\n0,5;3,5"), read("5/2 3/2\n1/2 7/2"));
    assert_eq!(read("2,5; 1,5\n1; 3,5"), read("5/2 3/2\n1 7/2"));
    assert_eq!(read("v1;v2\n2,5;1,5"), read("5/2 3/2"));
}

#[test]
fn no_label_or_result_is_taken_for_a_speed() {
    assert_refused(
        str::parse::<Table>,
        &[
            ("2 3 7: 2/5\n4 5 6: 2/5", "a colon among its numbers"),
            ("2,3,7: 2/5", "a colon among its numbers"),
            ("2 3 7 = 2/5", "may give a result"),
            ("2 3 7 -> 2/5", "may give a result"),
            ("2 3 7 | 5", "may give a result"),
            ("v mu\n2 3 7 5", "`v mu` does not say which columns"),
            ("id speeds\n5 2 3 7", "`id speeds` does not say which columns"),
            ("speeds -> count\n2 3 7 5", "does not say which columns"),
            ("2:3:7\n4:5:6", "a colon among its numbers"),
            ("7: 2/5\n9: 1/3", "unclear where the label `7` ends"),
            ("Best 2,3,7\nBest 4,5,6", "unclear where the label `Best` ends"),
            ("Case 2;3;7", "unclear where the label"),
            ("run 7\t2\t3\nrun 8\t4\t5", "unclear where the label"),
            ("run 7 2 3\nrun 12 4 5", "unclear where the label `run`"),
            ("seed 12 2 3\nseed 5 4 5", "unclear where the label `seed`"),
            ("run 7 2 3\nrun 7 4 5", "unclear where the label `run`"),
            ("v 1 2 3\nv 2 4 5", "unclear where the label `v`"),
            ("n=3 1 2 7\nn=3 2 3 5", "unclear where the label `n`"),
            ("p=163 1 2 7", "unclear where the label `p`"),
            ("id: 12 2 3 7\nid: 5 1 2 5", "unclear where the label `id`"),
            ("sum = 10, 1, 2, 7", "unclear where the label `sum`"),
            ("3\n5\n7", "one vector as a column"),
            ("speeds\n3\n5\n7", "one vector as a column"),
            ("v1 = 3\nv2 = 5\nv3 = 7", "one vector as a column"),
            ("[[3], [5], [7]]", "one vector as a column"),
            ("1:5", "a colon among its numbers"),
            ("Best 2 3 7", "unclear where the label `Best`"),
            ("2 3 7\t2/5\n4 5 6\t2/5", "in two ways"),
            ("2 3 7\t5\n4 5 6\t5", "in two ways"),
            ("2,3,7\t2/5", "in two ways"),
            ("2 3 7, 2/5", "in two ways"),
            ("2\t3\t7\t2/5\n4\t5\t6\t2/5", "column 4 holds fractions"),
            ("2,3,7,0.4\n4,5,6,0.4", "column 4 holds fractions"),
            ("2/5 2 3 7", "column 1 holds fractions"),
            ("(2, 3, 7) 2/5", "stands beside a list"),
            ("2 3 7 (2/5)", "stands beside a list"),
            ("1 2 7 / 2 3 5", "the end of a row"),
            ("2,3; 1,2", "two decimals or two rows"),
            ("# pairs\nV = (2,3;1,2)\n", "two decimals or two rows"),
            ("(2,3;1,2); # a; b", "two decimals or two rows"),
            ("2,3\t1,2", "two decimals or two rows"),
            ("2,3; 1,2\n4,5; 1,3", "two decimals or two rows"),
            ("- 2 3 7\n- 4 5 6", "line 1"),
            ("1 2 3 7\n2 4 5 6\n3 4 5 11", "as an index would"),
            ("speeds = [1, 2, 3]\nstarts = [1, 3, 4]", "`starts` is not like the others"),
            ("1,2,n\n1,3,n", "`n` is not a rational number"),
            ("1\t\t3\n1\t2\t", "a number is missing"),
            ("v1,2,3\n4,5,6", "line 2"),
            ("#\tv1\tv2\tv3\tweight\n2\t3\t7\t5", "one cell before its first name"),
            ("\tv1\tv2\tv3\tweight\n2\t3\t7\t5", "one cell before its first name"),
            ("v1,v2,v3*\n1,2,7", "may be meant as v3"),
            ("v1,v2,note\n1,2,\"open\n3,4,x\n5,6,\"again\n", "quote"),
            ("a,1,2\n#b,3,4", "a comment or a row"),
        ],
    );
}

#[test]
fn nothing_else_is_taken_for_a_vertex_or_left_out() {
    assert_refused(
        polytope,
        &[
            ("V = 1, 0\n    5, 1\n    4, 4\n    0, 2", "differs from line 1"),
            ("v1, 0\n5, 1\n4, 4\n0, 2", "line 1"),
            ("v1,0\n1,5\n4,4\n0,2", "line 1"),
            ("2 0 pm\n0 1 pm\n1 3 pm", "`pm` says that this row is no point"),
            ("x 1, 0\n5, 1\n4, 4\n0, 2", "differs from line 1"),
            ("l 0\n5 1\n4 4\n0 2", "line 1: `l 0` is not a row"),
            ("a + 1, h\n5, 1\n4, 4\n0, 2", "line 1"),
            ("± (2, 0)\n± (0, 1)\n± (1, 3)", "two signs"),
            ("+/- 2 0\n+/- 0 1\n+/- 1 3", "two signs"),
            ("±x,±y\n2,0\n0,1\n1,3", "another operation"),
            ("(±2, 0)\n(0, ±1)", "two signs"),
            ("\\pm (2, 0)\n\\pm (0, 1)\n\\pm (1, 3)", "two signs"),
            ("each with ±\n2 0\n0 1\n1 3", "another operation"),
            ("v1 = [0, 0]\nv2 = [4, 1]\nv3 = [1, 3]\nshift = [5, 5]", "`shift` is not like"),
            ("A = (0, 0)\nB = (4, 1)\nC = (1, 3)\nT = (5, 5)", "`T` is not like"),
            ("A: 0 0\nB: 4 1\nC: 1 3\nt: 5 5", "`t` is not like"),
            ("left = [0, 0]\nright = [4, 1]\ntop = [1, 3]\nmove = [5, 5]", "is not like"),
            ("no 7 0 0\nno 8 4 1\nno 9 1 3\nno 10 5 5", "unclear where the label `no`"),
            ("w=5 0 0\nw=2 4 1\nw=3 1 3\nw=7 5 5", "unclear where the label `w`"),
            ("pm (2, 0)\npm (0, 1)\npm (1, 3)", "`pm` is not like"),
            ("left,0,0\nright,4,1\ntop,1,3\nshift,5,5", "`shift` is not like"),
            ("name,x,y\nA,0,0\nB,4,1\nC,1,3\nshift,5,5", "`shift` says that this row is no"),
            ("p 0 0\np 4 1\np 1 3\nr 5 5", "line 4: `r` sets this row apart"),
            ("role,x,y\nmove,5,5\nvertex,0,0\nvertex,4,1\nvertex,1,3", "line 2: `move` sets"),
            ("V = [[0, 0], [4, 1], [1, 3]]\nt = [5, 5]", "differs from line 1"),
            ("0 0\n4 1\n1 3\n# shift\n5 5", "stands apart"),
            ("5 5\n# vertices\n0 0\n4 1\n1 3", "stands apart"),
            ("NaN,0,0\nNaN,4,1\nNaN,1,3", "`NaN` is not a rational number"),
            (">>> a\n[0, 0]\n>>> b\n[4, 1]\n>>> t\n[5, 5]", "3 commands"),
            ("np.array([[0, 0], [2.7, 0], [0, 1.5]], dtype=int)", "the type `int` may change"),
            ("np.array([[0, 0], [2.7, 0], [0, 1.5]], 'int32')", "the type `int32` may change"),
            ("np.array([[0, 0], [200, 0], [0, 1]], dtype=np.int8)", "may change"),
            ("np.array([[0, 0], [-2, 0], [0, 1]], dtype=np.uint8)", "may change"),
            ("np.array([[0, 0], [2, 0], [0, 1]], dtype=bool)", "`dtype=bool` may change"),
            ("np.array([[0, 0], [2.7, 0], [0, 1]]).astype(int)", "`.astype(` may change"),
            ("V = [[0, 0], [2.7, 0], [0, 1]]\nnp.array(V, dtype=int)", "may change"),
            ("matrix(ZZ, [[0, 0], [5/2, 0], [0, 1]])", "may change"),
            ("np.array([[0, 0], [4, 0], [0, 2]]) // 2", "operation"),
            ("[[0, 0], [4, 0], [0, 2]] / 2", "operation"),
            ("P = [[0, 0], [4, 0], [0, 2]]\nP = 2*P", "operation"),
            ("2 times\n0 0\n4 1\n1 3", "line 1: this number stands alone"),
            ("np.array([[0, 0], [4, 0], [0, 2]]) % 3", "operation"),
            ("# generators\n1 0\n0 1\n1 1", "`generators` suggests that the rows are no points"),
            ("# Facet normals\n1 0\n0 1\n-1 -1", "`normals` suggests"),
            ("rays\n4 3\n1 0 0\n0 1 0\n0 0 1\n1 1 2", "`rays` suggests"),
            ("0,1\n0,0\n2,0\n1,1", "pandas"),
            ("0\t1\n0\t0\n2\t0\n1\t1", "pandas"),
            ("0 0 0\n1 2 0\n2 1 1\n3 0 3", "may be an index"),
            ("[[0, 0], [2+sqrt(2), 0], [0, 1]]", "`2+sqrt(2)` is not a rational number"),
            ("0 0\n2+sqrt(2) 0\n0 1", "is not a rational number"),
            ("P = convexHull matrix {{0,4,1},{0,1,3}}", "no other code"),
            ("$p = new Polytope(POINTS=>[[1,0,0],[1,4,1],[1,1,3]]);", "no other code"),
            ("The triangle has the vertices (0,0), (4,1) and (1,3).", "no sentence"),
        ],
    );
    // Without the doubtful row, or with the type obeyed, the polytope is the same.
    for text in [
        "0,1\n0,0\n4,1\n0,3",
        "p 0 0\np 4 1\np 0 3\nq 1 1",
        "np.array([[0., 0], [4.0, 1], [0, 3]], dtype=int)",
    ] {
        assert_eq!(
            polytope(text).unwrap(),
            Polytope::from_vertices([[0, 0], [4, 1], [0, 3]]).unwrap()
        );
    }
}

#[test]
fn a_label_names_the_whole_row_unless_it_may_name_one_number() {
    for text in ["v=2 3 7", "u = 2 3 7", "u=2,3,7", "n = (2, 3, 7)", "speeds=2 3 7"] {
        assert_eq!(text.parse::<Velocities>().unwrap(), v("2 3 7"), "{text}");
        assert_eq!(text.parse::<Table>().unwrap().velocities(), [v("2 3 7")], "{text}");
    }
    for text in
        ["A=0 0\nB=4 1\nC=1 3", "vertex 0 0\nvertex 4 1\nvertex 1 3", "1: 0 0\n2: 4 1\n3: 1 3"]
    {
        assert_eq!(polytope(text).unwrap().covering_radius().unwrap(), q("6/11"), "{text}");
    }
    let cause = "may name only the first number";
    assert_refused(str::parse::<Velocities>, &[("t=5 1 2 7", cause), ("n = 3, 1, 2, 7", cause)]);
}

#[test]
fn a_first_label_v1_is_no_header() {
    for comma in [",", ", "] {
        let table = |text: &str| text.replace(',', comma).parse::<Table>().unwrap();
        assert_eq!(table("v1,2,3,7\nv2,4,5,6").velocities(), [v("2 3 7"), v("4 5 6")]);
        assert_eq!(table("v1,2,3,7").velocities(), [v("2 3 7")]);
        let wedge = polytope(&"v1,0,0\nv2,4,1\nv3,1,3".replace(',', comma)).unwrap();
        assert_eq!(wedge.covering_radius().unwrap(), q("6/11"));
    }
}

#[test]
fn the_mark_of_a_comment_names_a_column_only_if_the_rows_have_one_more() {
    for text in
        ["#\tv1\tv2\tv3\n2\t3\t7", "#\tv1\tv2\tv3\n1\t2\t3\t7", "#\tv1\tv2\tv3\tnote\n1\t2\t3\t7\t"]
    {
        assert_eq!(text.parse::<Table>().unwrap().velocities(), [v("2 3 7")], "{text}");
    }
}

#[test]
fn no_operation_is_taken_for_a_name() {
    let (a, b) = ("[[0,0],[4,1],[1,3]]", "[[1,0],[5,1],[4,4],[0,2]]");
    let texts = [
        format!("P1 = Polyhedron({a})\nP2 = 2 * Polyhedron({b})"),
        format!("P1 = {a}\nP2 = P1 + Polyhedron({b})"),
        format!("P1 = {a}\nP2 = polar {b}"),
        format!("P1 = {a}\nP2 = 2 *\n {b}"),
        format!("{a}\n2 {b}"),
        format!("2 {a}\n3 {b}"),
        format!("{a}\npolar {b}"),
        format!("half {a}\nhalf {b}"),
        format!("P1: {a}\nP2: 1/2 {b}"),
        format!("[{a},\n {b}] % 3"),
        format!(r#"{{"coordinates": {a}, "edges": [[0,1],[1,2],[2,0]]}}"#),
        format!(r#"{{"name": "a", "vertices": {a}, "polar": true}}"#),
    ];
    assert_all(texts, |text| list(&text).ok().map(|table| format!("{text:?}: {table}")));
}

#[test]
fn the_names_of_pandas_are_no_vertex_of_a_later_block() {
    // (0, 1) lies in the first triangle, and not in the second.
    assert_fails(list("0,1\n0,0\n4,1\n0,3\n\n0,1\n0,0\n5,0\n5,5"), "pandas");
}

#[test]
fn blocks_of_homogeneous_rows_are_told_their_format() {
    let text = "1 0 0\n1 4 1\n1 1 3\n\n1 0 0\n1 1 0\n1 0 1";
    assert_fails(list(text), "--format homogeneous");
    let told = crate::common::list(text).format(PolytopeFormat::Homogeneous).table().unwrap();
    assert_eq!(told.values().unwrap(), [q("6/11"), q("2")]);
}

/// Two polygons, with μ = 6/11 and 34/91, and their names.
const SEVERAL: [(&str, [&str; 2]); 14] = [
    ("0 0\n4 1\n1 3\n\n1 0\n5 1\n4 4\n0 2\n", ["", ""]),
    ("4 1\n0 0\n1 3\n\n\n5 1\n1 0\n4 4\n0 2\n\n", ["", ""]),
    ("# wedge\n0,0\n4,1\n1,3\n# kite\n1,0\n5,1\n4,4\n0,2", ["wedge", "kite"]),
    (
        "Two bodies\n\nwedge:\n(0, 0)\n(4, 1)\n(1, 3)\n\nkite:\n(1, 0)\n(5, 1)\n(4, 4)\n(0, 2)",
        ["wedge", "kite"],
    ),
    ("y;x\n0;0\n1;4\n3;1\n;\n0;1\n1;5\n4;4\n2;0", ["", ""]),
    ("x,y\n0,0\n4,1\n1,3\nx,y\n1,0\n5,1\n4,4\n0,2", ["", ""]),
    (
        "wedge\nV-representation\nbegin\n3 3 integer\n1 0 0\n1 4 1\n1 1 3\nend\nincidence\n\nkite\nV-representation\nbegin\n4 3 integer\n1 1 0\n1 5 1\n1 4 4\n1 0 2\nend\n",
        ["wedge", "kite"],
    ),
    (
        "H-representation\nbegin\n3 3 integer\n0 -1 4\n0 3 -1\n11 -2 -3\nend\nV-representation\nbegin\n4 3 integer\n1 1 0\n1 5 1\n1 4 4\n1 0 2\nend",
        ["", ""],
    ),
    (
        r#"{"wedge": [[0,0],[4,1],[1,3]], "k\u00eete": [[1,0],[5,1],[4,4],[0,2]]}"#,
        ["wedge", "kîte"],
    ),
    (
        "{\n \"wedge\": {\"vertices\": [[0,0],[4,1],[1,3]]},\n \"kite\": {\"vertices\": [[1,0],[5,1],[4,4],[0,2]]}\n}",
        ["wedge", "kite"],
    ),
    (
        r#"{"polytopes": [{"name": "a", "vertices": [[0,0],[4,1],[1,3]]}, {"vertices": [[1,0],[5,1],[4,4],[0,2]], "name": "b"}]}"#,
        ["a", "b"],
    ),
    ("A = [[0,0],[4,1],[1,3]]; B = [[1,0],[5,1],[4,4],[0,2]]", ["A", "B"]),
    ("1 [[0,0],[4,1],[1,3]]\n2 [[1,0],[5,1],[4,4],[0,2]]", ["1", "2"]),
    ("vertices\n\"[[0,0],[4,1],[1,3]]\"\n\"[[1,0],[5,1],[4,4],[0,2]]\"", ["", ""]),
];

#[test]
fn the_advice_to_read_a_list_works() {
    assert_all(SEVERAL.iter().cartesian_product(["\n", "\r\n"]), |((text, names), ending)| {
        let text = text.replace('\n', ending);
        match (polytope(&text), list(&text)) {
            (Err(error), Ok(table))
                if error.to_string().contains("`table --polytopes`")
                    && table.values().unwrap() == [q("6/11"), q("34/91")]
                    && table.texts("name").unwrap() == names =>
            {
                None
            }
            other => Some(format!("{text:?}: {other:?}")),
        }
    });
    // No list has this layout, and the advice is another.
    let twice = "amb_space 1 vertices 2 0 1 1 1 amb_space 1 vertices 2 0 1 2 1";
    assert_fails(polytope(twice), "put each in a file of its own");
    assert!(list(twice).is_err());
}

#[test]
fn other_advice_works() {
    let rows = "2,3,7,2/5\n4,5,6,2/5";
    let advice = rows.parse::<Table>().unwrap_err().to_string();
    let header = advice.split(' ').find(|word| word.ends_with(",value")).unwrap();
    assert_eq!(
        format!("{header}\n{rows}").parse::<Table>().unwrap().velocities(),
        [v("2 3 7"), v("4 5 6")]
    );

    assert_eq!("v1\n3\n5".parse::<Table>().unwrap().velocities(), [v("1"), v("1")]);

    // Each line that a message shows is read.
    for refused in ["Best 2,3,7", "2 3 7: 2/5", "2 3 7\t2/5", "a 2 3 b c ="] {
        let advice = refused.parse::<Table>().unwrap_err().to_string();
        let shown = advice.split('`').skip(3).step_by(2).collect_vec();
        assert!(!shown.is_empty(), "{advice}");
        assert_all(shown, |line| {
            line.parse::<Table>()
                .err()
                .filter(|_| polytope(line).is_err())
                .map(|error| error.to_string())
        });
    }
    let points = PolytopeReader::new().format(PolytopeFormat::Points);
    for text in ["0,1\n0,0\n2,0\n1,1", "0 0 0\n1 2 0\n2 1 1\n3 0 3", "p 0 0\np 4 1\np 1 3\nr 5 5"] {
        assert_fails(polytope(text), "--format points");
        assert_eq!(points.parse(text).unwrap().vertices().len(), 4);
    }
    for (text, advice, changed) in [
        ("l 0\n0 0\n4 1\n1 3", "put # before it", "# l 0\n0 0\n4 1\n1 3"),
        ("0 0\n4 1\n1 3\n\n1 -1", "remove the empty line", "0 0\n4 1\n1 3\n1 -1"),
        ("# rays\n0 0\n4 1\n1 3", "`# vertices`", "# vertices\n# rays\n0 0\n4 1\n1 3"),
        ("# generators\n4 0\n0 1", "JSON", r#"{"generators": [[4, 0], [0, 1]]}"#),
        ("0,0,h\n4,1,h\n1,3,h", "put it in quotes", "0,0,\"h\"\n4,1,\"h\"\n1,3,\"h\""),
        ("wedge [[0,0],[4,1],[1,3]]", "put a colon after it", "wedge: [[0,0],[4,1],[1,3]]"),
    ] {
        assert_fails(polytope(text), advice);
        assert!(polytope(changed).unwrap().contains([4, 1]).unwrap());
    }
}

#[test]
fn a_name_beside_vertices_and_a_basis_below_its_size() {
    let wedge =
        polytope(r#"{"name": "wedge", "dimension": 2, "vertices": [[0, 0], [4, 1], [1, 3]]}"#)
            .unwrap();
    assert_eq!(wedge.covering_radius().unwrap(), q("6/11"));
    for text in ["2 2\n2 1\n0 3", "2\n2 1\n0 3\n", "# 4ti2\n2 2\n\n 2 1\n 0 3"] {
        let lattice = load_basis(text).unwrap();
        assert_eq!(wedge.covering_with(&Options::new().lattice(lattice)).unwrap().mu, q("15/11"));
    }
}

#[test]
fn a_long_list_on_one_line_is_cut_between_its_entries() {
    let entry =
        |k: usize| format!(r#"{{"name": "{}]", "vertices": [[0], [{k}]]}}"#, "[".repeat(k % 3000));
    let table = list(&format!("[{}]", (1..=2500).map(entry).join(","))).unwrap();
    assert!(table.values().unwrap().into_iter().eq((1..=2500).map(|k| frac(1, k))));
}

#[test]
fn vectors_come_from_a_pipe() {
    let mut command = program::command(&std::env::temp_dir(), "table --from - --loneliness");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"2 3 7\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"v1,v2,v3,ml_num,ml_den\n2,3,7,2,5\n");
}

#[test]
fn a_saved_row_is_no_total_though_its_speeds_are_the_sum() {
    let table: Table = "v1,v2,source\n1,2,a\n2,6,b\n2,5,".parse().unwrap();
    assert_eq!(csv(&table).parse::<Table>().unwrap(), table);
    let above = "v1,v2,gap_num,gap_den,source\n1,2,1,3,a\n1,3,3,8,b\n";
    assert_eq!(format!("{above}2,5,3,7,").parse::<Table>().unwrap().len(), 3);
    for total in ["2,5,,,", "2,5,4,11,"] {
        assert_fails(format!("{above}{total}").parse::<Table>(), "may be a total");
    }
}

#[test]
fn any_name_comes_back_from_csv_and_stays_text_in_a_spreadsheet() {
    let names = [
        "a\0b\0", "007", "1e5", "3-Jul", "12:30", "50%", "=1+1", " a ", "#1", "(1", "2)",
        "é\r\n\"", "TRUE",
    ];
    let object =
        |name: &&str| serde_json::json!({"name": name, "vertices": [[0], [1]]}).to_string();
    let (table, folder) =
        (list(&names.iter().map(object).join("\n")).unwrap(), tempfile::tempdir().unwrap());
    table.save(folder.path().join("t.csv")).unwrap();
    assert_eq!(
        Table::load_polytopes(folder.path().join("t.csv")).unwrap().texts("name").unwrap(),
        names
    );
    assert_eq!(list(&csv(&table)).unwrap().texts("name").unwrap(), names);
    assert_all(&names[1..7], |name| {
        (!csv(&table).contains(&format!(",'{name},"))).then(|| name.to_string())
    });
}
