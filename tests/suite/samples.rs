//! Sample inputs, and what must hold for any input. The fuzzer shares this file.

use covrad::prelude::*;

/// Each describes conv((0, 0), (2, 0), (0, 1/2)).
pub(crate) const TRIANGLES: [&str; 15] = [
    "a title\n* a comment\nH-representation\nbegin\n3 3 rational\n0 1 0\n0 0 1\n1 -1/2 -2\nend\nincidence\n",
    "begin\r\n 4 3 real\r\n0 1. 0\r\n0 0\r\n1\r\n1 -.5 -2e0\r\n9 -1 0\r\nend\r\nmaximize\r\n0 1 1\r\n",
    "*lrs\nV-representation\nbegin\n***** 3 rational\nV#1 R#0 det= 1\n1 0 0\n1 2 0\n1 0 1/2\n1 2 0\nend\n*Totals\n",
    "/* a comment */ amb_space 2\nvertices 3\n0 0 1\n4 0 2\n0 0.5 1\nVolume\n",
    "amb_space 3 polytope 3  0 0  2 0  0 1/2 HilbertSeries",
    "amb_space auto\npolytope\n[[0, 0], [2, 0], [0, 1/2]]",
    "amb_space 2\nconstraints 3 symbolic\nx[1] >= 0;\n-x[2] <= 0;\n1/2x[1] - 1 <= -2x[2];\n",
    "amb_space 2\nconstraints 1\n1 4 <= 2\nnonnegative",
    "amb_space 2\ninhom_inequalities 1\n-1 -4 2\nsigns 1 1",
    r#"{"_type": "polytope::Polytope<Rational>", "POINTS": [["1", "0", "0"], ["2", "4", "0"], ["1", "0", "1/2"]]}"#,
    r#"{"FACETS": [{"1": "1"}, {"2": "1"}, {"0": "2", "1": "-1", "2": "-4"}, {"cols": 3}], "AFFINE_HULL": [{"cols": 3}]}"#,
    r#"{"vertices": [[0, 0], [2, 0], [0, 0.5]], "inequalities": [[-1, 0, 0], [0, -1, 0], [1, 4, 2]]}"#,
    "0 0\n2 0\n0 1/2\n",
    "My triangle\n\nname;Y;X\nA;0;0\nB;0;2\nC;0,5;0\n",
    "[(0, 0), (2, 0),\n (0, \\frac{1}{2})]",
];

/// By reader. Each describes conv((0, 0), (3, 0), (0, 2)), and says which tool it is from.
pub(crate) const OTHER_TOOLS: [(&str, &[&str]); 5] = [
    (
        "sized",
        &[
            "2 3  Vertices of P\n0 3 0\n0 0 2",
            "M:7 3 F:3\n3 2  Equations of P\n1 0 0\n0 1 0\n-2 -3 6",
            "Search command:\nclass.x -di x\n\nResult:\n2 3  M:7 3 N:4 3 H:1,1 [0]\n0 3 0\n0 0 2\n#NF: 1\nExceeded limit",
            "1 3\n6 -2 -3\nnonnegative 2 1 2",
            "2 rbox 3 D2\n3\n0 0\n3 0\n0 2",
        ],
    ),
    (
        "porta",
        &[
            "DIM = 2\n\nCONV_SECTION\n( 1) 0 0\n( 2) 6/ 2 0\n0 2\nEND",
            "DIM = 2\nVALID\n1 1\nINEQUALITIES_SECTION\n( 1) -x1 <= 0\nx2 >= 0\n+1/3x1+ 1/2x2 =< 1\nEND\nstrong validity table :",
        ],
    ),
    (
        "sage",
        &[
            "A vertex at (0, 0)\nA vertex at (3, 0)\nA vertex at (0, 2)",
            "sage: P.Hrepresentation()\n(An inequality (1, 0) x + 0 >= 0, An inequality (0, 1) x - 0 >= 0,\n An inequality (-2, -3) x + 6 >= 0)",
            "M(0, 0),\nM(3, 0),\nM( 0, 2)\nin 2-d lattice M",
        ],
    ),
    ("mesh", &["2\n3 3 3\n0 0\n3 0\n0 2\n2 0 1\n2 1 2\n2 2 0", "nOFF\n2\n3 0 0\n0 0\n3 0\n0 2"]),
    (
        "normaliz",
        &[
            "3 vertices of polyhedron:\n0 0 1\n6 0 2\n0 2 1\n\n0 extreme rays of recession cone:",
            "embedding dimension = 3\ngrading:\n0 0 1\n\n3 support hyperplanes:\n-2 -3 6\n0 1 0\n1 0 0",
        ],
    ),
];

/// Each describes conv((0, 0), (2, 0), (1, 3)), as it is typed or pasted.
pub(crate) const PASTED: &[&str] = &[
    "V = [0 0;\n 2 0;\n 1 3];",
    "sep=,\nWeekly report,\n0,0\n,\n2,0\n1,3\n1,1",
    "A(0,0)\nB(2,0)\nC(1,3)",
    "| vertex | coordinates |\n|---|---|\n| A | (0, 0) |\n| B | (2, 0) |\n| C | (1, 3) |",
    "v1 = 0, 0\nv2 = 2, 0\nv3 = 1, 3",
    "A: 0, 0\nB: 2, 0\nC: 1, 3",
    "vertex 1: 0;0\nvertex 2: 2;0\nvertex 3: 1;3",
    "A 0,0\nB 2,0\nC 1,3",
    "first\t0,0\nsecond\t2,0\nthird\t1,3",
    "P1;0,0\nP2;2,0\nP3;1,3",
    "1) 0 0\n2) 2 0\n3) 1 3",
    "1. 0, 0\n2. 2, 0\n3. 1, 3",
    "(1) 0 0\n(2) 2 0\n(3) 1 3",
    "     [,1] [,2]\n[1,]    0    0\n[2,]    2    0\n[3,]    1    3",
    "\"run 7\",0,0\n\"run 8\",2,0\n\"run 9\",1,3",
    "A = (0, 0), B = (2, 0), C = (1, 3).",
    "0 0 # 1st\n2 0 // the 2nd\n1 6//2",
    "V = [0 0\n     2 0\n     1 3]",
    "V = [0,0;2,0;1,3];",
    "V = [0, 0; ... % 1\n 2, 0;\n 1, 3]",
    "V = [0 2 1; 0 0 3]'",
    "V = [0 0; 2 0; 1 6 // 2]",
    "const V = Rational{Int64}[0//1 0//1; 2//1 0//1; 1//1 3//1]",
    ">> V\n\nV =\n\n     0     0\n     2     0\n     1     3\n",
    "V =\n 0 0\n 2 0\n 1 3",
    "julia> V\n3×2 Matrix{Int64}:\n 0  0\n 2  0\n 1  3\n\njulia> ",
    "3-element Vector{Vector{Int64}}:\n [0, 0]\n [2, 0]\n [1, 3]",
    "convex_hull(QQ[0 0; 2 0; 1 3])",
    "sage: P.vertices_list()\n[[0, 0], [1, 3], [2, 0]]",
    "sage: Q = Polyhedron(vertices=[[5, 5],\n....:   [7, 9], [0, 1]]); Q\nA 2-dimensional polyhedron in ZZ^2 defined as the convex hull of 3 vertices\nsage: f(Q).vertices_list()\n[[0, 0], [1, 3], [2, 0]]",
    "sage: V = [(0, 0), (2, 0), (1, 3)]\nsage: P = Polyhedron(V, base_ring=QQ); P\nA 2-dimensional polyhedron in QQ^2 defined as the convex hull of 3 vertices",
    "sage: Polyhedron(vertices=V).inequalities_list()\n[[0, 0, 1], [0, 3, -1], [6, -3, -1]]",
    "Polyhedron(ieqs=[[0, 0, 1], [0, 3, -1], [6, -3, -1]], eqns=[], backend='ppl')",
    ">>> import numpy as np\n>>> V\narray([[0, 0],\n       [2, 0],\n       [1, 3]])\n>>>",
    "In [4]: V\nOut[4]: \narray([[0., 0.],\n       [2., 0.],\n       [1., 3.]])",
    "Out[7]= {{0, 0}, {2, 0}, {1, Rational[6, 2]}}",
    "gap> V;\n[ [ 0, 0 ], [ 2, 0 ], [ 1, 3 ] ]",
    "import numpy as np\nV = np.array([[0, 2, 1], [0, 0, 3]]).T",
    "[[np.int64(0), np.int64(0)], [np.int64(2), np.float64(0.0)], [np.int32(1), np.int64(3)]]",
    "[(Fraction(0, 1), Fraction(0)), (Fraction('4/2'), -Integer(0)), (S(2)/2, Rational(6, 2))]",
    "array([[Fraction(0, 1), 0],\n [2, 0],\n [1, 3]], dtype=object)",
    "matrix(QQ, 3, 2, [0, 0, 2, 0, 1, 3])",
    "column_matrix([[0, 2, 1], [0, 0, 3]]).rows()",
    "Polygon(Point2D(0, 0), Point2D(2, 0), Point2D(1, 3))",
    "rbind(c(0, 0), c(2, 0), c(1, 3))",
    "[[0 0]\n [2 0]\n [1 3]]",
    "My triangle\n[[0, 0], [2, 0], [1, 3]]",
    "\\begin{pmatrix}\n0 & 0 \\\\\n2 & 0 \\\\\n1 & 3\n\\end{pmatrix}",
    r"\[ V = \left(\begin{array}{rrr} 0 & 2 & 1 \\[2pt] 0 & 0 & \frac{6}{2} \\ \end{array}\right)^{\top}. \]",
    r"$P = \operatorname{conv}\{(0,0),\, (2,0),\, (1,3)\}$",
    "\\begin{table}[h]\n\\caption{Table 4}\n\\begin{tabular}{l|rr}\n\\toprule\nname & $x$ & $y$ \\\\ \\hline\nA & $0$ & $0$ \\\\\nB & 2 & 0 \\\\[2pt]\nC & 1 & $\\frac62$ \\\\\n\\bottomrule\n\\end{tabular}\n\\end{table}",
    r"\begin{tabular}{cc} 0 & 0 \\ 2 & 0 \\ 1 & 3 \end{tabular}",
    "| x | y |\n|--:|:-:|\n| 0 | 0 |\n| 2 | 0 |\n| 1 | 3 |",
    "### Corners\n\nName | **x** | **y**\n---|---|---\nA | 0 | 0\nB | 2 | 0\nC | `1` | 3",
    "amb_space 2\ncone 2\n1 0\n1 3\ninhom_inequalities 1\n-3 -1 6",
    "amb_space 2\ngrading 1 2\nvertices 1\n2 0 1\ncone 2\n-1 0\n-1 3\ninequalities 1\n3 -1",
    "amb_space 2\nsubspace unit_matrix\nconstraints 3\n0 1 >= 0\n3 -1 >= 0\n3 1 <= 6",
    r#"{"_ns": {"Oscar": ["", "1.0.0"]}, "_type": {"name": "Polyhedron", "params": {"_type": "QQField"}},
        "data": {"_type": "polytope::Polytope<Rational>", "POINTS": [["1", "0", "0"], ["1", "2", "0"], ["1", "1", "3"]]}}"#,
];

/// Each lists (1, 2, 7) and (2, 3, 5), and nothing else.
pub(crate) const LISTS: [&str; 24] = [
    "v1,v2,v3\n1,2,7\n2,3,5\n",
    "1,2,7\r\n2,3,5",
    "1;2;7\r2;3;5\r",
    "V1\tV2\tV3\r\r\n1\t2\t7\r\r\n2\t3\t5",
    "  1   2  7 \n\n2\u{a0}3 5\n\u{1a}",
    "My runners, 2026\n\nv_1, v_2, v_3\n1, 2, 7\n,,\n2, 3, 5,,\n",
    "Table 1\n1 2 7\n2 3 5",
    "sep=;\nSpeed 1;Speed 2;Speed 3\n1,0;2,00;7\n2;3;5",
    "# a comment\n1,2,7 # tight, or not\n% another\n// a third\n2,3,5",
    "# v1 v2 v3\n1.0 2.0 7.0 # note\n2.000000000000000000e+00 3 5",
    "\"v1\",\"v2\",\"v3\"\n\"1\",\"2\",\"7\"\n'2,=\"3\",+5",
    "v3,v1,v2\n7,1,2\n5,2,3",
    "a,b,c\n1,2,7\n2,3,5",
    "$v_{1}$,v₂,V 3\n1,2,7\n2,3,5",
    "v0 v1 v2\n1 2 7\n2 3 5",
    "(1,2,7)\n(2,3,5)",
    "[[1, 2, 7],\n [2, 3, 5]]",
    "[\n [\n  1,\n  2,\n  7\n ],\n [2, 3, 5]\n]",
    "{1,2,7}, {2,3,5}",
    "Triples\n(1, 2, 7)\n[2 3 5]",
    "velocities\n\"1,2,7\"\n\"(2, 3, 5)\"",
    "v\n(1,2,7)\n$\\left(2, 3, \\frac{10}{2}\\right)$",
    "v1,v2,v3\n1,2,7\nv1,v2,v3\n2,3,5",
    "v1,v2,v3,,\n1,2,7,,\n2,3,5,,\n,,,,\n",
];

/// Each lists conv((0, 0), (3, 0), (0, 2)) and the standard tetrahedron, with these names.
pub(crate) const POLYTOPE_LISTS: [(&str, [&str; 2]); 20] = [
    ("3 2\n0 0\n3 0\n0 2\n4 3\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n", ["", ""]),
    (
        "Search command:\nclass.x -di x\n\nResult:\n2 3  M:7 3 H:1,1 [0]\n 0 3 0\n 0 0 2\n3 4  M:4 4\n0 1 0 0\n0 0 1 0\n0 0 0 1\n#NF: 2\nExceeded limit",
        ["M:7 3 H:1,1 [0]", "M:4 4"],
    ),
    (
        "6 1 2 3 M:7 3\r\n2 3  Vertices of P\r\n0 3 0\r\n0 0 2\r\nM:4 4 F:4\r\n3 4  Vertices of P\r\n0 1 0 0\r\n0 0 1 0\r\n0 0 0 1",
        ["6 1 2 3 M:7 3", "M:4 4 F:4"],
    ),
    (
        "3 2  Equations of P\n1 0 0\n0 1 0\n-2 -3 6\n4 3  Equations of P\n1 0 0 0\n0 1 0 0\n0 0 1 0\n-1 -1 -1 1",
        ["", ""],
    ),
    ("[[0,0],[3,0],[0,2]]\n[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]", ["", ""]),
    (
        "My list\r\r# a comment\r[(0, 0), (6/2, 0), (0, 2.0)], # first\r{{0,0,0},{1,0,0},{0,1,0},{0,0,1}};\r",
        ["", ""],
    ),
    (
        "P 1: [[0,0],[3,0],[0,2]]\n007 = Polyhedron(vertices=[[0,0,0],[1,0,0],[0,1,0],[0,0,1]])",
        ["P 1", "007"],
    ),
    ("17\t[[0,0],[3,0],[0,2]]\n18\t[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]", ["17", "18"]),
    ("[[[0,0],[3,0],[0,2]],[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]]", ["", ""]),
    (
        "```json\n[\n [\n  [\n   0,\n   0\n  ],\n  [\"3\", 0], [0, 2]\n ],\n [[0,0,0],[1,0,0],\n  [0,1,0],[0,0,1]]\n]\n```",
        ["", ""],
    ),
    (
        "polytopes = [\n  [(0,0),(3,0),(0,2)],  # one\n  [(0,0,0),(1,0,0),(0,1,0),(0,0,1)],\n]",
        ["", ""],
    ),
    ("[[0,0],\n [3,0],\n [0,2]]\n\n[[0,0,0],[1,0,0],\n [0,1,0],[0,0,1]]", ["", ""]),
    (
        r#"[{"id": 5, "vertices": [[0,0],[3,0],[0,2]], "facets": 3}, {"name": "a]\"", "inequalities": [[-1,0,0,0],[0,-1,0,0],[0,0,-1,0],[1,1,1,1]], "f_vector": [4,6,4]}]"#,
        ["5", "a]\""],
    ),
    (
        "{\"vertices\":\"[[0,0],[3,0],[0,2]]\",\"mu_den\":\"6\",\"name\":\"é #1\"}\n{\"_name\": \"T\", \"POINTS\": [[1,0,0,0],[1,1,0,0],[1,0,1,0],[1,0,0,1]]}",
        ["é #1", "T"],
    ),
    ("id,x,y,z\nA,0,0,\nA,3,0,\nA,0,2,\nB,0,0,0\nB,1,0,0\nB,0,1,0\nB,0,0,1", ["A", "B"]),
    (
        "Bodies\n\nx1;x2;x3;Vertex;Polytope ID;volume\n0;0;;1;9;3\n3,0;0;;2;;3\n0;2;;3;;3\n;;;;;\n0;0;0;1;2;1\n1;0;0;2;2;1\n0;1;0;3;2;1\n0;0;1;4;2;1",
        ["9", "2"],
    ),
    (
        ",id,name,x,y,z\n0,1,\"a, b\",0,0\n1,1,\"a, b\",3,0\n2,1,\"a, b\",0,2\n3,2,=c,0,0,0\n4,2,=c,1,0,0\n5,2,=c,0,1,0\n6,2,=c,0,0,1",
        ["a, b", "=c"],
    ),
    (
        "id,vertices\n1,\"[[0,0],[3,0],\n[0,2]]\"\n2,\"[(0,0,0),(1,0,0),(0,1,0),(0,0,1)]\"",
        ["1", "2"],
    ),
    (
        "name\tmu_den\tVertices\nx\t6\t[[0, 0], [3, 0], [0, 2]]\ny\t1\t[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]",
        ["x", "y"],
    ),
    (
        "id,vertices,note\n1,[[0,0],[3,0],[0,2]],flat\n2,[[0,0,0],[1,0,0],[0,1,0],[0,0,1]],",
        ["1", "2"],
    ),
];

pub(crate) const VECTORS: [&str; 4] =
    ["(1, 2, 3)", "1..5", r"$\{−1, \dots, \frac{6}{2}\}$", "(a, 2b^2, a(a+b))"];

pub(crate) fn csv<S: covrad::table::Subject>(table: &Table<S>) -> String {
    let mut bytes = Vec::new();
    table.write(covrad::TableFormat::Csv, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub(crate) fn check_polytope(text: &str) {
    if let Ok(polytope) = PolytopeReader::new().parse(text) {
        assert!(polytope.notes()[0].starts_with("read "));
        assert!(polytope.vertices().iter().all(|vertex| polytope.contains(vertex).unwrap()));
        match PolytopeReader::new().parse(&serde_json::to_string(&polytope).unwrap()) {
            // Facets can have more digits than a file may.
            Err(Error::Limit(_)) => {}
            again => assert_eq!(again.unwrap(), polytope),
        }
    }
}

pub(crate) fn check_table(text: &str) {
    if let Ok(table) = text.parse::<Table>() {
        assert_eq!(csv(&table).parse::<Table>().unwrap(), table);
    }
}

pub(crate) fn check_polytope_list(text: &str) {
    let read = |text: &str| {
        let measure = Measure::vertex_count().keep_going();
        Polytopes::from_reader(std::io::Cursor::new(text.to_owned())).table_of(&measure)
    };
    // A table of polytopes is a list too.
    if let Ok(table) = read(text).map(|table| table.finished()) {
        let again = read(&csv(&table)).unwrap().finished();
        // The vertices of inequalities can have more digits than a file may.
        if let Ok(polytopes) = table.polytopes() {
            assert_eq!(again.polytopes().unwrap(), polytopes);
            assert_eq!(again.texts("name").unwrap(), table.texts("name").unwrap());
        }
    }
}

pub(crate) fn check_list(text: &str) {
    if let Ok(v) = text.parse::<Velocities>() {
        let given = covrad::parse_list(text).unwrap();
        let sizes = given.iter().map(Rational::abs).sorted();
        let scales = sizes.zip_eq(v.speeds()).map(|(size, speed)| size / Rational::from(speed));
        assert!(scales.dedup().exactly_one().is_ok_and(|scale| scale > 0));
        assert_eq!(v.speeds().iter().fold(Integer::from(0), |gcd, speed| gcd.gcd(speed)), 1);
    }
    if let Ok(family) = Family::new(text) {
        // A member is what the text says once a number stands in the place of its first letter.
        let letters = text.chars().filter(char::is_ascii_alphabetic).sorted().dedup().collect_vec();
        if let [first, _] = letters[..]
            && let Ok(member) = family.at([2, 5])
            && let Ok(line) = Family::new(&text.replace(first, "(2)"))
        {
            assert_eq!(line.at([5]).unwrap().given(), member.given());
        }
    }
}
