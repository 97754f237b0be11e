//! Lists of polytopes: every layout gives the right polytopes, and every fault is named.

use std::fs;
use std::io::{Read, Write};

use covrad::prelude::*;

use crate::common::*;
use crate::samples::POLYTOPE_LISTS;

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn expected() -> [(Polytope, Rational); 2] {
    let triangle = Polytope::from_vertices([[0, 0], [3, 0], [0, 2]]).unwrap();
    [(triangle, q("5/6")), (Polytope::standard_simplex(3).unwrap(), q("3"))]
}

#[test]
fn every_layout_in_every_packing() {
    for (text, names) in POLYTOPE_LISTS {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
        let (start, end) = text.as_bytes().split_at(text.len() / 2);
        let marked = format!("\u{feff}{text}");
        let packings = [
            text.into(),
            marked.clone().into(),
            utf16(&marked),
            gzip(&utf16(&marked)),
            [gzip(start), gzip(end)].concat(),
        ];
        for bytes in packings {
            let table = list(bytes).table().unwrap_or_else(|error| panic!("{error} in\n{text}"));
            assert_eq!(table.rows().unwrap(), expected(), "{text}");
            assert_eq!(table.texts("name").unwrap(), names, "{text}");
            assert_eq!(table.numbers("position").unwrap(), [1, 2]);
            assert_eq!(table.numbers("dimension").unwrap(), [2, 3]);
            assert!(table.notes()[0].starts_with("read 2 entries, as "));
        }
    }
}

#[test]
fn a_bad_entry_is_named_by_its_line_and_can_be_passed() {
    let (good, block) = ("[[0,0],[1,0],[0,1]]", "4 3\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n");
    let rows = |id: &str| format!("{id},0,0,1\n{id},1,0,1\n{id},0,1,1\n");
    let cases = [
        (
            format!("{good}\n\n[[0,0],[1,1],[2,2]]\n{good}"),
            "line 3: the polytope is not full-dimensional",
        ),
        (
            format!("{good}\r\n[[0,0],[1,0],[0,1]\r\n{good}"),
            "line 2: `[[0,0],[1,0],[0,1]` is no list",
        ),
        (format!("{good}\n[[0,0],[1,0],[0,1,2]]\n{good}"), "line 2: this row has 3 numbers"),
        (format!("{good}\n{good} {good}\n{good}"), "line 2: this entry holds 2 polytopes"),
        (format!("{good}\n[[0,0],[1..3],[0,1]]\n{good}"), "line 2: `[1..3]` has dots"),
        (
            format!("{good}\nPolyhedron(rays=[[0,1,0],[0,0,1],[1,-1,-1]])\n{good}"),
            "line 2: `rays=[[0,1,0]",
        ),
        (format!("{good}\nfacets: [[0,1,0],[0,0,1],[1,-1,-1]]\n{good}"), "line 2: `facets` says"),
        (format!("[{good},\n[[0,0],[1,x],[0,1]],\n{good}]"), "line 2: `x` is not a number"),
        (
            format!("{good}\n{{\"vertices\": {good}, \"rays\": [[1,1]]}}\n{good}"),
            "line 2: the key `rays`",
        ),
        (
            format!("{good}\n{{\"vertices\": {good}, \"denominator\": 2}}\n{good}"),
            "line 2: the key `denominator`",
        ),
        (
            format!("{block}4 3\n0 0 0\n1 0 0\n0 1 0\n{block}"),
            "line 6: the size announces 4 rows of 3 numbers, but line 10",
        ),
        (
            format!("{block}{block}1 1 1\n{block}"),
            "line 6: the size announces 4 rows, but line 11 is one more",
        ),
        (
            format!("{block}4 3\n0 0 0\n1 0 0\n0 1 O\n0 0 1\n{block}"),
            "line 6: the size announces 4 rows of 3 numbers, but line 9",
        ),
        (
            format!("{block}4x 3\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n{block}"),
            "line 6: expected the numbers",
        ),
        (
            format!("id,x,y,t\n{}B,0,0,1\nB,1,0,2\nB,0,1,1\n{}", rows("A"), rows("C")),
            "line 5: its line 6: the column `t` changes",
        ),
        (
            format!("id,x,y,t\n{}B,0,0,1\nB,3-Jul,0,1\nB,0,1,1\n{}", rows("A"), rows("C")),
            "line 5: its line 6: `3-Jul` is a date",
        ),
    ];
    for (text, words) in cases {
        assert_fails(list(text.clone()).table(), &format!("polytope 2: {words}"));
        let table = list(text.clone()).table_of(&Measure::mu().keep_going()).unwrap();
        assert_eq!(table.finished().numbers("position").unwrap(), [1, 3], "{text}");
        assert!(
            table.texts("status").unwrap()[1].starts_with(&format!("error: {words}")),
            "{table}"
        );
        assert!(table.notes().last().unwrap().contains(words));
        assert_fails(table.values(), "polytope 2 has no value");
    }
}

#[test]
fn what_cannot_be_told_apart_ends_the_list_whatever_was_chosen() {
    let (good, polygon) = ("[[0,0],[1,0],[0,1]]", "3 2\n0 0\n1 0\n0 1\n");
    let packed = gzip(format!("{good}\n").repeat(50).as_bytes());
    let cases: [(Vec<u8>, &str); 13] = [
        (
            format!("{polygon}4 2\n0 0\n1 0\n0 1\n{polygon}{polygon}").into(),
            "line 5: the size announces 4 rows, but line 10",
        ),
        (format!("[{good},\n{good},\n").into(), "line 1: the list that opens here is never closed"),
        (
            format!("[{good},\n[[0,0],[1").into(),
            "line 2: the entry that begins here is never closed",
        ),
        (
            format!("[{good},\n7, {good}]").into(),
            "line 2: `7, [[0,0],[1,0],[0,1]]]` stands between",
        ),
        (
            "id,x\n1,0\n1,1\n2,0\n2,1\n1,5\n".replace("id,x", "id,x1").into(),
            "line 6: the id `1` has come before",
        ),
        ("id,x,y,den\n1,0,0,2\n".into(), "line 1: the column `den` may change"),
        ("id,x,y\n#1,0,0\n".into(), "line 2: `#1,0,0` is a comment or a row"),
        ("1,0,0\n1,1,0\n1,0,1\n2,0,0\n2,3,0\n2,0,3\n".into(), "this is no list of polytopes"),
        (
            "2 3  Vertices of P\n0 1 0\n0 0 1\n3 2  Equations of P\n1 0 0\n0 1 0\n-1 -1 1\n".into(),
            "line 4: a list must hold one matrix for each",
        ),
        (format!("Inequalities\n{good}").into(), "suggests that the rows are no points"),
        (packed[..packed.len() - 6].into(), "cut short or damaged"),
        (b"\xfd7zXZ\0\0".into(), "unpack it"),
        (b"PAR1\x15\0".into(), "Parquet"),
    ];
    for (bytes, words) in cases {
        assert_fails(list(bytes).table_of(&Measure::mu().keep_going()), words);
    }
    assert_fails(list("# nothing\n").table(), "nothing in it");
    assert_fails(list(format!("[0,0],[1,0],[0,1]]\n{good}")).table(), "polytope 1: line 1");
    assert_fails(
        list(format!(r#"{{"vertices": {good}, "vertices": [[0],[1]]}}"#)).table(),
        "stands twice",
    );
    let once = list(good);
    assert_eq!(once.table().unwrap().len(), 1);
    assert_fails(once.table(), "only once");
    assert!(["id,vertices", "[]"].iter().all(|text| list(*text).table().unwrap().is_empty()));
}

#[test]
fn a_folder_or_one_file_is_a_list() {
    let (folder, [(triangle, _), (tetrahedron, _)]) = (tempfile::tempdir().unwrap(), expected());
    tetrahedron.save(folder.path().join("p10.ine")).unwrap();
    fs::write(folder.path().join("p9.txt.gz"), gzip(b"My triangle\nx,y\n0,0\n3,0\n0,2")).unwrap();
    fs::write(folder.path().join(".hidden"), "no polytope").unwrap();
    let table = Polytopes::file(&folder).table().unwrap();
    assert_eq!(table.polytopes().unwrap(), [triangle.clone(), tetrahedron.clone()]);
    assert_eq!(table.texts("name").unwrap(), ["p9.txt.gz", "p10.ine"]);
    assert!(
        table.texts("note").unwrap()[0].contains("title") && table.notes()[1].contains("title")
    );

    assert_eq!(
        Polytopes::file(folder.path().join("p10.ine")).table().unwrap().polytopes().unwrap(),
        [tetrahedron]
    );
    assert_eq!(
        Polytopes::file(folder.path().join("p9.txt.gz")).table().unwrap().polytopes().unwrap(),
        [triangle]
    );
    assert_fails(list("3 2\n0 0\n3 0\n0 2").table(), "ambiguous");
    fs::create_dir(folder.path().join("q")).unwrap();
    assert_fails(Polytopes::file(&folder).table(), "polytope 3: q: this is not a regular file");
}

#[test]
fn a_list_is_read_only_as_far_as_it_is_needed() {
    /// The same entry for ever.
    struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            Ok(buffer.iter_mut().zip(&mut self.0).map(|(place, byte)| *place = byte).count())
        }
    }
    for (start, entry) in [
        ("", "[[0],[2]]\n"),
        ("[", "[[0],[2]],"),
        ("", "2 1\n0\n2\n"),
        ("id,vertices\n", "1,\"[[0],[2]]\"\n"),
    ] {
        let endless =
            || Polytopes::from_reader(start.as_bytes().chain(Endless(entry.bytes().cycle())));
        assert_eq!(endless().iter().unwrap().nth(999).unwrap().unwrap().volume(), 2);
        let mut full = [0; 10_000];
        assert_fails(
            endless().write(&Measure::mu(), covrad::TableFormat::Csv, &mut full[..]),
            "the output",
        );
        assert!(String::from_utf8_lossy(&full).contains("\n100,"));
    }
}

#[test]
fn a_stream_gives_the_table_and_a_claim_its_first_cases() {
    let (folder, simplices) =
        (tempfile::tempdir().unwrap(), Polytopes::simplices(3, 1..=9).unwrap());
    let (all, path) =
        (simplices.iter().unwrap().map(Result::unwrap).collect_vec(), folder.path().join("t.csv"));
    let values =
        all.iter().map(|p| p.covering_with(&with(Engine::Branch)).unwrap().mu).collect_vec();
    let report = simplices.save(&Measure::mu_above(1).unwrap(), &path).unwrap();
    let above = all.iter().cloned().zip(values).filter(|(_, mu)| *mu > 1).collect_vec();
    assert_eq!(Table::load_polytopes(&path).unwrap().rows().unwrap(), above);
    assert_eq!((report.entries as usize, report.rows as usize), (all.len(), above.len()));
    assert_fails(Polytopes::file(&path).save(&Measure::mu(), &path), "would replace the list");

    let claim = simplices.test(|p| Ok(at_most(p.covering_radius()?, 1))).unwrap();
    assert_eq!(claim.failures as usize, above.len());
    assert_eq!(claim.counterexamples, above.into_iter().map(|(p, _)| p).take(20).collect_vec());
}

#[test]
fn the_command_line_reads_a_pipe_and_says_which_rows_have_no_value() {
    use crate::common::program::*;
    let folder = tempfile::tempdir().unwrap();
    let mut first = command(folder.path(), "simplices --dimension 2 --volume 1..3")
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut second =
        command(folder.path(), "table --polytopes - --measures 'volume,interior_points>0'");
    let printed = second.stdin(first.stdout.take().unwrap()).output().unwrap().stdout;
    assert!(first.wait().unwrap().success());
    assert_eq!(
        String::from_utf8(printed).unwrap(),
        "position,name,dimension,mu_num,mu_den,volume_num,volume_den,interior_points,vertices\n4,,2,1,1,3,2,1,\"[[0,0],[1,0],[2,3]]\"\n"
    );
    fs::write(folder.path().join("list"), "[[0],[2]]\n[[0],[0]]\n").unwrap();
    for (options, status, words) in [
        ("--out t.csv", 2, "list: polytope 2: line 2: "),
        ("--keep-going --quiet", 0, "warning: 1 of the rows had an error"),
        ("--keep-going --row-time-limit 0", 3, "ran out of time"),
        ("--measures girth", 2, "the measures are"),
        ("--loneliness", 2, "cannot be used with"),
    ] {
        assert_exits(folder.path(), &format!("table --polytopes list {options}"), status, words);
    }
    assert!(!folder.path().join("t.csv").exists());
}
