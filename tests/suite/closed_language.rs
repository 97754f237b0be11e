//! The readers' own rule. Put any one token anywhere in an input that is read: then what is read changes as
//! the grammar says, or the input is refused, or the token is in a comment, a title or a name.

use covrad::prelude::*;

use crate::common::*;

/// Each has the rows (1, 8), (5, 7), (4, 3) and (2, 5), which are vertices and also velocities. Comments,
/// titles and names stand between « and ». Nothing is put between ‹ and ›, where it would rename a column.
const ROWS: [&str; 27] = [
    "1 8\n5 7\n4 3\n2 5\n",
    "1,8\n5,7\n4,3\n2,5\n",
    "1, 8\n5, 7\n4, 3\n2, 5",
    "1;8\n5;7\n4;3\n2;5\n",
    "1\t8\n5\t7\n4\t3\n2\t5\n",
    "«My list»\n\n1 8 «# first»\n5 7\n4 3\n2 5\n",
    "‹v1,v2›\n1,8\n5,7\n4,3\n2,5\n",
    "«Title»\n«name»‹;v1;v2›\n«a»;1;8\n«b»;5;7\n«c»;4;3\n«d»;2;5\n",
    "‹# v1 v2›\n1 8\n5 7\n4 3\n2 5\n",
    "«A» 1 8\n«B» 5 7\n«C» 4 3\n«D» 2 5\n",
    "«A» 1,8\n«B» 5,7\n«C» 4,3\n«D» 2,5\n",
    "«A»: 1 8\n«B»: 5 7\n«C»: 4 3\n«D»: 2 5\n",
    "«ab»,1,8\n«cd»,5,7\n«ef»,4,3\n«gh»,2,5\n",
    "1,8,«ab»\n5,7,«cd»\n4,3,«ef»\n2,5,«gh»\n",
    "«v1» = 1, 8\n«v2» = 5, 7\n«v3» = 4, 3\n«v4» = 2, 5\n",
    "«v1» = [1, 8]\n«v2» = [5, 7]\n«v3» = [4, 3]\n«v4» = [2, 5]\n",
    "«A»(1, 8)\n«B»(5, 7)\n«C»(4, 3)\n«D»(2, 5)\n",
    "«1)» 1 8\n«2)» 5 7\n«3)» 4 3\n«4)» 2 5\n",
    "(1, 8)\n(5, 7)\n(4, 3)\n(2, 5)\n",
    "(1, 8), (5, 7), (4, 3), (2, 5)",
    "[[1, 8], [5, 7], [4, 3], [2, 5]]",
    "«V» = [1 8; 5 7; 4 3; 2 5]",
    "«V» = [1 8\n 5 7\n 4 3\n 2 5]\n",
    "«np».array([[1, 8], [5, 7],\n [4, 3], [2, 5]], dtype=int)",
    "«P» = Polyhedron(vertices=[(1, 8), (5, 7), (4, 3), (2, 5)])",
    "matrix(QQ, [[1, 8], [5, 7], [4, 3], [2, 5]])",
    "‹\\begin{pmatrix}› 1 & 8 \\\\ 5 & 7 \\\\ 4 & 3 \\\\ 2 & 5 ‹\\end{pmatrix}›",
];

/// Each lists the polygon of those rows, and a triangle.
const LISTS: [&str; 7] = [
    "[[1,8],[5,7],[4,3],[2,5]]\n[[2,1],[6,2],[3,4]]\n",
    "«P1» = Polyhedron([[1,8],[5,7],[4,3],[2,5]])\n«P2» = Polyhedron([[2,1],[6,2],[3,4]])\n",
    "«P1» [[1,8],[5,7],[4,3],[2,5]]\n«P2» [[2,1],[6,2],[3,4]]\n",
    "«L» = [[[1,8],[5,7],[4,3],[2,5]],\n [[2,1],[6,2],[3,4]]]\n",
    "{«\"a\"»: [[1,8],[5,7],[4,3],[2,5]], «\"b\"»: [[2,1],[6,2],[3,4]]}",
    "«# kite»\n1 8\n5 7\n4 3\n2 5\n\n«wedge»\n2 1\n6 2\n3 4\n",
    "‹id,vertices›\n«a»,\"[[1,8],[5,7],[4,3],[2,5]]\"\n«b»,\"[[2,1],[6,2],[3,4]]\"\n",
];

/// What the grammar says of a token.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Nothing, so that it can only be in a comment, a title or a name.
    Foreign,
    /// It may also be a new name or title, which the reading then shows.
    Word,
    /// It is part of one number.
    Digit,
    /// It changes no number.
    Spacing,
    /// It hides the rest of its line.
    Comment,
}

const TOKENS: [(Role, &[&str]); 5] = [
    (
        Role::Foreign,
        &[
            "±",
            "*",
            " * ",
            "2*",
            "*2",
            "/ ",
            "^",
            "!",
            "?",
            "@",
            "|",
            "<",
            "√",
            "²",
            "\0",
            " 9 ",
            " 2/5 ",
            "(9)",
            "[9, 9]",
            ".polar()",
            ", scale=2",
        ],
    ),
    (Role::Word, &["qux", " qux ", "qux:", "qux =", "\"qux\""]),
    (Role::Digit, &["9", "-", "/9", "e2"]),
    (Role::Spacing, &[" ", "\t", "\n", ",", ";", "+", "$", "(", ")", "[", "]", "\"", ":", "="]),
    (Role::Comment, &[" # ", "#"]),
];

/// All the rows, and the words that the reading shows.
type Reading = (Vec<Vec<Rational>>, String);

fn polytope(text: &str) -> covrad::Result<Reading> {
    let polytope = PolytopeReader::new().parse(text)?;
    Ok((polytope.vertices().to_vec(), polytope.notes().concat()))
}

fn vectors(text: &str) -> covrad::Result<Reading> {
    let table: Table = text.parse()?;
    let given = |row: usize| match table.texts("given") {
        Ok(given) => covrad::parse_list(&given[row]).unwrap(),
        Err(_) => table.velocities()[row].given(),
    };
    Ok((
        (0..table.len()).map(given).collect(),
        crate::samples::csv(&table) + &table.notes().concat(),
    ))
}

fn list(text: &str) -> covrad::Result<Reading> {
    let table = crate::common::list(text).table_of(&Measure::vertex_count())?;
    let rows =
        table.polytopes()?.iter().flat_map(|polytope| polytope.vertices().to_vec()).collect();
    Ok((rows, table.texts("name")?.concat() + &table.notes().concat()))
}

/// The insertions that break the rule, and the number of those that are read.
fn faults(sample: &str, read: fn(&str) -> covrad::Result<Reading>) -> (Vec<String>, usize) {
    let plain = |text: &str| text.replace(['«', '»', '‹', '›'], "");
    let (rows, mut faults, mut accepted) = (read(&plain(sample)).expect(sample).0, Vec::new(), 0);
    for at in (0..=sample.len()).filter(|&at| sample.is_char_boundary(at)) {
        let (before, after) = sample.split_at(at);
        if before.matches('‹').count() > before.matches('›').count()
            || before.ends_with("2›") || before.ends_with("s›") || after.starts_with("‹id")
            // Within a word, one place stands for the others.
            || before.chars().rev().take(2).chain(after.chars().take(1)).filter(char::is_ascii_alphabetic).count() == 3
        {
            continue;
        }
        let is_free = before.matches('«').count() > before.matches('»').count()
            || before.trim_end_matches(' ').ends_with('»')
            || after.trim_start_matches(' ').starts_with('«');
        for (role, token) in
            TOKENS.iter().flat_map(|(role, all)| all.iter().map(|token| (*role, token)))
        {
            let text = plain(&format!("{before}{token}{after}"));
            let Ok((now, shown)) = read(&text) else { continue };
            let (lost, new) = (
                rows.iter().filter(|row| !now.contains(row)).count(),
                now.iter().filter(|row| !rows.contains(row)).count(),
            );
            let is_same = lost + new == 0;
            let holds = match role {
                // A further vector in a list of them is one more row.
                Role::Foreign if *token == "[9, 9]" && !is_same => {
                    now.contains(&vec![q("9"), q("9")]) && new == 1
                }
                Role::Foreign => is_same && is_free,
                Role::Word => {
                    is_same && (is_free || shown.contains("qux") || token.ends_with([':', '=']))
                }
                // A moved vertex can put another inside.
                Role::Digit => new == 1 && lost <= 2 || is_same && is_free,
                Role::Spacing => is_same,
                Role::Comment => new == 0,
            };
            accepted += 1;
            faults.extend((!holds).then(|| {
                format!("{text:?}: {}", now.iter().map(|row| row.iter().join(" ")).join("; "))
            }));
        }
    }
    (faults, accepted)
}

fn check(samples: &[&str], read: fn(&str) -> covrad::Result<Reading>) {
    let (faults, accepted): (Vec<_>, Vec<_>) =
        samples.iter().map(|sample| faults(sample, read)).unzip();
    assert_all(faults.concat().into_iter().unique(), Some);
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}

#[test]
fn one_more_token_in_a_polytope() {
    check(&ROWS, polytope);
}

#[test]
fn one_more_token_in_a_list_of_vectors() {
    check(&ROWS, vectors);
}

#[test]
fn one_more_token_in_a_list_of_polytopes() {
    check(&LISTS, list);
}
