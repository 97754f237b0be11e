//! Each kind of file is read rightly, or refused with its cause. None is misread in silence.

use covrad::prelude::*;

use crate::common::*;
use crate::samples::{OTHER_TOOLS, csv};

/// conv((0, 0), (3, 0), (0, 2)), with μ = 5/6.
fn triangle() -> Polytope {
    Polytope::from_vertices([[0, 0], [3, 0], [0, 2]]).unwrap()
}

#[track_caller]
fn read(text: &str) -> Polytope {
    PolytopeReader::new().parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn read_as(format: &str, text: &str) -> covrad::Result<Polytope> {
    PolytopeReader::new().format(format.parse()?).parse(text)
}

#[track_caller]
fn assert_all_fail(cases: &[(&str, &str)]) {
    assert_refused(|text| PolytopeReader::new().parse(text), cases);
}

#[test]
fn these_are_the_triangle_and_need_no_guess() {
    let texts = [
        "# triangle vertices\n0 0\n3 0\n0 2",
        "% the points\n0 0\n3 0\n0 2",
        "# x1 first\n0 0\n3 0\n0 2",
        "# x y\n0 0\n3 0\n0 2",
        "```text\nx,y\n0,0\n3,0\n0,2\n```\n",
        "array([[0, 0],\n       [3, 0],\n       [0, 2]])",
        "np.array([[0., 0.], [3., 0.], [0., 2.]], dtype=np.float32)",
        "P = Polyhedron(vertices=[(0, 0),\n (3, 0), (0, 2)]);",
        "[array([0, 0]), array([3, 0]), array([0, 2])]",
        "matrix(ZZ, [[0, 0], [3, 0], [0, 2]])",
        "[[[0, 0], [3, 0], [0, 2]]]",
        "V = [0 0; 3 0; 0 2]",
        "[0 0]\n[3 0]\n[0 2]",
        "   x  y\n0  0  0\n1  3  0\n2  0  2",
        ",0,1\n0,0,0\n1,3,0\n2,0,2",
        "id,x,y\n7,0,0\n7,3,0\n7,0,2",
        "1 (0, 0)\n2 (3, 0)\n3 (0, 2)",
        "A 0 0\nB 3 0\nC 0 2",
        "0 0\n\n3 0\n\n0 2",
        "0 0\n3 0\n0 2\n\n1 1",
        "x,y,kind\n0,0,vertex\n3,0,vertex\n0,2,vertex\n1,1,other\n1,0,other\n0,1,other",
        "tri V-representation\nbegin\n3 3 rational\n1 0 0\n1 3 0\n1 0 2\nend",
        "V-representation begin 3 3 INTEGER 1 0 0 1 3 0 1 0 2 End",
        "The V-representation is asked for\nH-representation\nbegin\n3 3 integer\n0 1 0\n0 0\n1\n6 -2 -3\nend\nmaxdepth 1",
        "V-representation\nbegin\n3 3 rational\n1 0 0\n1 3 0\n1 0 2\nend\n* 1 redundant row(s) found:\n 4",
        "V-representation\nbegin\n***** 3 rational\nslack ineq: 1 4\n1 0 0\nslack ineq: 2\n1 3 0\n1 0 2\nend",
        "V-representation\nbegin\n***** 3 rational\n1 9 9\n*lrs:lrslib v.7.1\nname\nV-representation\nbegin\n***** 3 rational\n1 0 0\n1 3 0\n1 0 2\nend\n*Totals: vertices=3 rays=0",
        "amb_space 2\nvertices transpose [[0,3,0],[0,0,2],[1,1,1]]",
        "amb_space auto\nvertices transpose [[0,3,0],[0,0,2],[1,1,1]]",
        "amb_space 2\ninhom_inequalities 1\n-2 -3 6\nsigns [1, 1]",
        "amb_space 2\ninhom_inequalities 1 sparse\n1:-2 2:-3 3:6;\nsigns sparse 1..2:1;",
        "amb_space 3\ncone 3\n1 0 0\n1 3 0\n1 0 2\ngrading unit_vector 1",
        "amb_space 3\nhom_constraints 1\n2 3 <= 6\nnonnegative\ngrading 0 0 1",
        "amb_space 3\npolytope 2\n0 0\n3 0\npolytope 1\n0 2",
        "# vertices\n0 0\n3 0\n0 2\n2 0",
        "// saved by hand\n{\"vertices\": [[0, 0], [3, 0], [0, 2]]}",
        "[{\"vertices\": [[0, 0], [3, 0], [0, 2]]}]",
    ];
    for text in
        texts.into_iter().chain(OTHER_TOOLS.iter().flat_map(|(_, texts)| texts.iter().copied()))
    {
        let polytope = read(text);
        assert_eq!(
            (&polytope, polytope.notes().len()),
            (&triangle(), 1),
            "{text:?}: {:?}",
            polytope.notes()
        );
    }
    assert_eq!(triangle().covering_radius().unwrap(), q("5/6"));
}

#[test]
fn a_guess_gets_a_note_that_names_the_doubt() {
    let cases = [
        ("Triangle vertices\n0 0\n3 0\n0 2", "line 1 was taken for a title"),
        ("3 3\n1 0 0\n1 3 0\n1 0 2", "--format latte-vrep"),
        ("3 3\n0 1 0\n0 0 1\n6 -2 -3", "--format latte"),
        ("2 3\n0 3 0\n0 0 2", "--format palp"),
        ("2\n3\n0 0\n3 0\n0 2", "--format qhull"),
        ("V-representation\nbegin\n3 3 integer\n2 0 0\n2 6 0\n3 0 6\nend", "divided by 2"),
        ("v-representation\nbegin\n3 3 integer\n1 0 0\n1 3 0\n1 0 2\nend", "only the spelling"),
        ("H-representation\nbegin 3 3 rational\n0 1 0 0\n0 1 6 -2\n-3\nend", "3 at a time"),
        ("begin\n3 3 integer\n0 1 0\n0 0 1\n6 -2 -3\nend", "read as inequalities"),
        ("x,y,height\n0,0,1\n3,0,5\n0,2,3", "`height` were not taken for coordinates"),
        ("name,x,y\na,0,0\nb,3,0\nc,0,2\nTotal,3,2", "line 5 was skipped"),
        ("# normal form\n0 0\n3 0\n0 2", "says `normal`"),
    ];
    for (text, words) in cases {
        let polytope = read(text);
        assert_eq!(polytope, triangle(), "{text:?}");
        assert!(
            polytope.notes()[1..].iter().any(|note| note.contains(words)),
            "{text:?}: {:?}",
            polytope.notes()
        );
    }
    assert_eq!(
        read("name x y\nA 0 0\nB 3 0\nC 0 2\nD 1 1").notes(),
        ["read 4 points in dimension 2, as a plain table; skipped the column `name`"]
    );
}

#[test]
fn other_values_that_were_misread() {
    let cases = [
        ("[[0,0,0],[1,0,0],[0,1,0],[0,0,1],[2,-3,-1]]", "3/2"),
        ("H-representation\nbegin 4 3 rational\n1 1 0 1\n0 1 1 -1\n0 1 0 -1\nend", "1/2"),
        (
            "An inequality (1, 0) x + 0 >= 0\nAn inequality (0, 1) x + 0 >= 0\nAn inequality (-1, -1) x + 5 >= 0",
            "2/5",
        ),
        ("4 vertices of polyhedron:\n 0 0 1\n 0 2 3\n 3 0 2\n 3 2 2", "11/9"),
        (
            "v 1 0 0\nv 0 1 0\nv 0 0 1\nv -1 -1 -1\nf 1 2 3\nf 1 2 4\nf 1/1 3/1 4/1\nf -3 -2 -1",
            "3/2",
        ),
        ("OFF\n4 1 0\n1 0 0\n0 1 0\n0 0 1\n-1 -1 -1\n3 0 1 2 255 0 0", "3/2"),
        ("3 4  M:5 4 N:35 4 Pic:19 Cor:0\n 1 0 0 -1\n 0 1 0 -1\n 0 0 1 -1", "3/2"),
        ("4 3\n1 0 0\n0 1 0\n0 0 1\n-1 -1 -1", "3/2"),
        ("0 0 0\n1 0 0\n0 1 0\n1 1 0\n\n0 0 1\n1 0 1\n0 1 1\n1 1 1", "1"),
        ("2 2\n0 0\n1 0", "3/2"),
        ("# vertices\n2 2\n2 1\n3 -1", "2"),
        ("3 2\n0 0\n0 2\n3 0\n3 1", "1/2"),
        (
            "*lrs:lrslib\nV-representation\nbegin\n***** 4 rational\n1 10 -1/7 1/4\n*lrs:lrslib\nV-representation\nbegin\n***** 4 rational\n\
             1 10 -1/7 1/4\n1 1 -4/3 -8\n1 9/5 9 -3/2\n1 -1 0 0\n1 8/3 -1 -7/5\n1 -10/7 -3/4 -8/3\nend",
            "5470428479011633254/18494172922518967513",
        ),
    ];
    for (text, mu) in cases {
        assert_eq!(read(text).covering_radius().unwrap(), q(mu), "{text:?}");
    }
}

#[test]
fn several_polytopes_are_counted_and_never_merged() {
    let two = [
        "[[0,0],[3,0],[0,1]]\n[[0,0],[1,0],[0,3]]",
        "[[[0,0],[3,0],[0,1]],[[0,0],[1,0],[0,3]]]",
        "[[[0,0],[3,0],[0,1]],[[0,0],[1,0]]]",
        "(0,0),(3,0),(0,1)\n(0,0),(1,0),(0,3)",
        "P = [(0,0),(3,0),(0,1)]\nQ = [(0,0),(1,0),(0,3)]",
        "first: [[0,0],[3,0],[0,1]]\nsecond: [[0,0],[1,0],[0,3]]",
        "[0 0; 3 0; 0 1]\n[0 0; 1 0; 0 3]",
        "0 0\n3 0\n0 1\n\n0 0\n1 0\n0 3",
        "# one\n0 0\n3 0\n0 1\n# two\n0 0\n1 0\n0 3",
        "x,y\n0,0\n3,0\n0,1\nx,y\n0,0\n1,0\n0,3",
        "```\n0 0\n3 0\n0 1\n```\n```\n0 0\n1 0\n0 3\n```",
        "id,x,y\n1,0,0\n1,3,0\n1,0,1\n2,0,0\n2,1,0\n2,0,3",
        "x,y,which\n0,0,P\n0,0,Q\n3,0,P\n1,0,Q\n0,1,P\n0,3,Q",
        "name,x,y\nP,0,0\n,3,0\n,0,1\nQ,0,0\n,1,0\n,0,3",
        "P 0 0\nP 3 0\nP 0 1\nQ 0 0\nQ 1 0\nQ 0 3",
        "3 2  first\n2 -1\n-1 2\n-1 -1\n4 2  second\n-1 1\n1 1\n-1 -1\n1 -1",
        "3 2\n1 0\n0 1\n-1 -1\n4 2\n-1 1\n1 1",
        "2 3 M:4 3 N:10 3\n1 0 -1\n0 1 -1\n2 3 M:5 3 N:9 3\n1 0 -2\n0 1 -1",
        "{\"vertices\": [[0], [1]]}\n{\"vertices\": [[0], [2]]}",
        "[{\"vertices\": [[0], [1]]}, {\"vertices\": [[0], [2]]}]",
        "begin\n2 2 integer\n0 1\n1 -1\nend\nbegin\n2 2 integer\n0 1\n2 -1\nend",
        "amb_space 1 vertices 2 0 1 1 1 amb_space 1 vertices 2 0 1 2 1",
        "(A vertex at (0), A vertex at (1))\n(A vertex at (0), A vertex at (2))",
        "o a\nv 0 0 0\nv 1 0 0\no b\nv 0 1 0\nv 0 0 1",
    ];
    assert_all_fail(&two.map(|text| (text, "holds 2 polytopes")));
    assert_fails(read_as("points", two[0]), "holds 2 polytopes");
    assert_fails(read_as("palp", two[15]), "holds 2 polytopes");
}

#[test]
fn doubt_is_refused_with_its_cause() {
    assert_all_fail(&[
        (
            "3 2\n0 0\n3 0\n0 2",
            "--format palp for a matrix of points below its size; --format points",
        ),
        ("2 3\n0 0\n3 0\n0 2", "--format qhull"),
        ("2 2\n0 1\n5 -2", "--format latte"),
        ("4 3\n1 1 0\n1 0 1\n1 -1 0\n1 0 -1", "--format latte-vrep"),
        ("5 3\n1 0 0\n0 1 0\n0 0 1\n-1 -1 -1", "announces 5 rows of 3 numbers, but only 4 follow"),
        ("3,2\n0,0\n3,0\n0,2", "gives the size"),
        ("5 1 1 1 1 1 M:126 5 N:6 5 H:1,101 [-200]", "weight system"),
        (
            "3 3  Pairing matrix of vertices and equations of P\n3 0 0\n0 3 0\n0 0 3",
            "pairing matrix",
        ),
        ("3\n4\n-1 0 0\n0 -1 0\n0.6 0.8 -2\n0.8 0.6 -3", "qconvex n"),
        ("4\n1 0\n3 1\n0 2\n2 3", "qhull's lists of indices"),
        ("3\n2\n0 0\n3 0\n0 2\npolytope", "old input format of Normaliz"),
        ("Convex hull of 4 points in 2-d:\n\n  Number of vertices: 4", "qhull's summary"),
        ("[-1, 0] <= 0\n[0, -1] <= 0\n[1, 1] <= 5", "line 1: `[-1, 0] <= 0` is an inequality"),
        ("x0 >= 0\nx1 >= 0\n-x0 - x1 >= -5", "is an inequality"),
        ("(-1, 0) 0\n(0, -1) 0\n(1, 1) 5", "the number `0` stands beside a list"),
        ("# inequalities\n0 1\n5 -2\n7 -1", "inequalities of a polytope in dimension 1"),
        ("facets = [[0,1,0],[0,0,1],[5,-1,-1],[0,0,0]]", "`facets`"),
        ("A vertex at (0, 0)\nA ray in the direction (1, 0)\nA vertex at (0, 1)", "unbounded"),
        ("vertex 0 0\nvertex 0 1\nray 1 0", "line 3: the label `ray`"),
        ("x,y,den\n0,0,1\n3,0,2\n0,2,3", "denominator"),
        ("# x y coordinates\n0 0 0\n1 0 0\n0 1 0\n0 0 1", "unclear whether they are coordinates"),
        ("point,first,second\n1,0,0\n2,3,0\n3,0,2", "does not say which columns"),
        ("id first second\n1 0 0\n2 3 0\n3 0 2\n4 1 1", "does not say which columns"),
        ("0,1,2\n1,0,0\n0,1,0\n0,0,1\n0,0,0", "pandas"),
        ("array([[0, 0],\n [3, 0],\n ...,\n [0, 2]])", "opens a list"),
        ("shift([[9, 9],\n[0, 0],\n[3, 0],\n[0, 2]", "is a call"),
        ("[[0 1 ... 3]\n [1 2 ... 4]]", "dots"),
        (
            "H-representation linearity 1 1\nbegin\n2 2 integer\n1 1\n1 -1\nend",
            "not full-dimensional",
        ),
        ("linearity 1\n 1\nbegin\n2 2 integer\n1 1\n1 -1\nend incidence", "not full-dimensional"),
        ("v-representation\nbegin\n2 2 integer\n1 2\n1 -1\nend", "only the spelling"),
        ("* V-representation\nbegin\n2 2 integer\n1 2\n1 -1\nend", "look like points"),
        (
            "V-representation\nbegin\n***** 2 rational\n1 0\n1 3\nend\n*Maximum number of output lines = 2",
            "cut short",
        ),
        (
            "V-representation\nbegin\n***** 2 rational\n1 0\n1 3\nend\n*Totals: vertices=3 rays=0",
            "lrs found 3 rows",
        ),
        ("amb_space 1\ninhom_inequalities 1\n-1 3\nsigns 2", "a sign is"),
        ("amb_space 2\ncone 2\n1 0\n0 1", "no grading"),
        (
            "2 vertices of polyhedron:\n0 1\n1 1\n1 extreme rays of recession cone:\n1 0",
            "unbounded",
        ),
        ("2 vertices of polyhedron:\n0 1\n2 1\n1 congruences:\n1 0 2", "sublattice"),
        (
            "3 lattice points in polytope (module generators):\n0 0 1\n1 0 1\n0 1 1",
            "neither the vertices",
        ),
        ("3 3\n0 1 0\n0 0 1\n6 -2 -3\nlinearity 1 3", "not full-dimensional"),
        ("DIM = 1\nCONV_SECTION\n0\n1\nCONE_SECTION\n1\nEND", "unbounded"),
        (
            "v 0 0 0\nv 4 0 0\nv 0 4 0\nv 0 0 4\nv 1 1 1\nf 1 2 5",
            "line 6: this face lies in no facet",
        ),
    ]);
}

#[test]
fn a_named_format_settles_the_doubt() {
    let cases = [
        ("palp", "3 2\n0 0\n3 0\n0 2"),
        ("PALP", "2 3\n0 3\n0\n0 0 2"),
        ("qhull", "2 3\n0 0\n3 0\n0 2"),
        ("latte", "3 3\n0 1 0\n0 0 1\n6 -2 -3"),
        ("latte-vrep", "3 3\n2 0 0\n2 6 0\n1 0 2"),
        ("homogeneous", "1 0 0\n2 6 0\n1 0 2"),
        ("inequalities", "[[0, 1, 0], [0, 0, 1], [6, -2, -3]]"),
    ];
    for (format, text) in cases {
        assert_eq!(read_as(format, text).unwrap(), triangle(), "{text}");
    }
    assert_eq!(read_as("points", cases[0].1).unwrap().vertices().len(), 4);
    assert_eq!(read_as("latte", "2 2\n0 1\n5 -2").unwrap().covering_radius().unwrap(), q("2/5"));
    assert_fails(read_as("cdd", cases[0].1), "no line `begin`");
    assert_fails(read_as("palp", "0 0\n3 0\n0 2"), "line 1: expected the numbers of rows");
    assert_fails(read_as("xml", ""), "the formats are");

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.palp"), cases[0].1).unwrap();
    assert_eq!(Polytope::load(folder.path().join("p.palp")).unwrap(), triangle());
}

#[test]
fn comments_and_totals_beside_lattices_and_velocities() {
    let lattice = load_basis("# lattice basis\n2 1\n0 3").unwrap();
    assert_eq!(lattice.notes(), ["read 2 basis vectors in dimension 2, as a plain table"]);
    assert_eq!(
        Polytope::cube(2).unwrap().covering_with(&Options::new().lattice(lattice)).unwrap().mu,
        3
    );

    let texts = [
        "# list of speeds\n1 2 3\n1 2 7",
        "# data v1 final\n1 2 3\n1 2 7",
        "Some small speeds\n1 2 3\n1 2 7",
        "array([[1, 2, 3],\n [1, 2, 7]])",
        "```\n1,2,3\n1,2,7\n```",
    ];
    for text in texts {
        assert_eq!(csv(&text.parse().unwrap()), "v1,v2,v3\n1,2,3\n1,2,7\n", "{text:?}");
    }
    let table: Table = "name,v1,v2,v3\na,1,2,3\nb,1,2,7\nTotal,2,4,10".parse().unwrap();
    assert!(table.len() == 2 && table.notes()[0].contains("line 4 was skipped"));
    assert_fails("name,v1,v2,v3\na,1,2,3\nb,1,2,7\nmean,1,2,5".parse::<Table>(), "may be a total");
}
