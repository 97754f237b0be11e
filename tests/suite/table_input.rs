//! Lists of vectors as people really have them.

use covrad::parse_list;
use covrad::prelude::*;

use crate::common::*;
use crate::samples::{LISTS, csv};

fn table(text: &str) -> Table {
    text.parse().unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

#[test]
fn every_layout_gives_the_clean_table() {
    for text in LISTS {
        assert_eq!(csv(&table(text)), LISTS[0], "{text:?}");
    }
    assert_eq!(table(LISTS[6]).notes(), ["line 1 was taken for a title: `Table 1`"]);
}

#[test]
fn every_encoding_gives_the_same_text() {
    let (text, folder) =
        ("v1,v2,name\n1,2,Schläfli für Müller und Größe\n", tempfile::tempdir().unwrap());
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect_vec()
    };
    let files = [
        format!("\u{feff}{text}").into_bytes(),
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        text.chars().map(|c| c as u8).collect(),
    ];
    for bytes in files {
        std::fs::write(folder.path().join("list"), bytes).unwrap();
        assert_eq!(Table::load(folder.path().join("list")).unwrap(), table(text));
    }
    for (bytes, words) in [
        (
            ["\u{feff}".as_bytes(), text.as_bytes(), b"1,3,\xff\n"].concat(),
            "line 3: this is not text",
        ),
        (wide(u16::to_le_bytes, ""), "Save it as UTF-8"),
        (wide(u16::to_be_bytes, ""), "Save it as UTF-8"),
        (b"PK\x03\x04\x14\0".into(), "a workbook as CSV"),
    ] {
        std::fs::write(folder.path().join("list"), bytes).unwrap();
        assert_fails(Table::load(folder.path().join("list")), words);
    }
}

#[test]
fn extra_columns_are_carried_and_never_taken_for_velocities() {
    let cases = [
        ("id,v1,year,v2\n007,1,2020,2\n", "v1,v2,id,year\n1,2,'007,2020\n"),
        ("first,1,2\nsecond,2,3,odd\n", "v1,v2,column_1,column_4\n1,2,first,\n2,3,second,odd\n"),
        ("v1 v2 note\n1 2 the tight case\n2 3\n", "v1,v2,note\n1,2,the tight case\n2,3,\n"),
        ("# v1 v2 weight\n1 2 9\n", "v1,v2,weight\n1,2,9\n"),
        ("name,v,score\nx,(1, 2),9\n", "v1,v2,name,score\n1,2,x,9\n"),
        (
            "v1,v2,\"two\nlines\",a,a\n1,2,\"x\r\n\"\"y\"\"\",3,4\n",
            "v1,v2,\"two\nlines\",a,a_2\n1,2,\"x\r\n\"\"y\"\"\",3,4\n",
        ),
        ("1..3\n2..4\n", "v1,v2,v3\n1,2,3\n2,3,4\n"),
        (
            "v1,v2\n−4,\\frac{2}{3}\n5,5\n",
            "v1,v2,given,in_conjecture\n1,6,\"(-4, 2/3)\",1\n1,1,\"(5, 5)\",0\n",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(csv(&table(text)), expected);
    }
    let recomputed = table("v1,v2,mu_num,mu_den\n1,2,1,4\n").compute(&Measure::mu()).unwrap();
    assert_eq!(
        csv(&recomputed),
        "v1,v2,mu_num,mu_den,gap_num,gap_den,mu_den_input\n1,2,1,3,1,3,4\n"
    );
}

#[test]
fn no_row_is_dropped_or_guessed() {
    let cases = [
        ("v1,v2\n1,2\n3-Jul,4", "line 3: column 1: `3-Jul` is a date"),
        ("Jul-03,4\n1,2", "line 1: `Jul-03` is a date"),
        ("1,2\n2026-07-03,4", "line 2: `2026-07-03` is a date"),
        ("1;2\n1;03.07.2026", "is a date"),
        ("1,2\n1,1.23457E+17", "line 2: `1.23457E+17` has been rounded"),
        ("1;2\n1;1,23457E+17", "has been rounded"),
        ("v1,v2,mu_num,mu_den\n1,2,1,1.2E+17", "line 2: mu_den: `1.2E+17` has been rounded"),
        ("1,2\n#VALUE!,3", "line 2: `#VALUE!` is a spreadsheet's error value"),
        ("1,2\n#####,3", "error value"),
        ("v1;v2\n1;1.234", "line 2: column 2: `1.234` is ambiguous"),
        ("v1,v2\n1,\"1,234\"", "ambiguous"),
        ("v1,v2\n1,1,234", "line 2: this row has 3 cells"),
        ("v1,v2,v3\n1,,3", "line 2: column 2: a number is missing"),
        ("1,2,3\n1,2", "line 2: this row has 2 numbers"),
        ("1,2\n1,2,3", "line 2: this row has 3 numbers"),
        ("1,2,x\n1,2,3", "line 1: `x` is not a rational number"),
        ("1,2,3O", "line 1: `3O` is not a number"),
        ("1,2\nTotal,3", "line 2: this row has 1 number"),
        ("v1,v2\n1,0", "line 2: velocity 2 is zero"),
        (
            "id,first,second\n1,2,3",
            "line 1: `id,first,second` does not say which columns are velocities",
        ),
        ("v1,v3\n1,2", "no v2"),
        ("v1,v2,V2\n1,2,3", "v2 twice"),
        ("1,2,note,9", "`9` is not a number"),
        ("id,v1,v2\n#1,2,3", "line 2: `#1,2,3` is a comment or a row"),
        ("v1,v2,note\n1,2,\"open\n3,4,x", "line 2: a quote is opened and never closed"),
        ("(1,2)\n(1,2,3)", "line 2: this row has 3 numbers"),
        ("v1,v2\n1,5 %", "not a number"),
        ("nothing here", "is not a number"),
    ];
    assert_refused(str::parse::<Table>, &cases);
}

#[test]
fn pasted_vectors() {
    let forms = [
        "1 2 3",
        "(1,2,3)",
        "[1, 2, 3]",
        "{1,2,3}",
        "1..3",
        "1..=3",
        "1;2;3",
        "1, …, 3",
        r"$\{1, \dots, 3\}$",
        "⟨1,2,3⟩",
        "(1.0, 4 / 2, 3,)",
        "1 2..3",
    ];
    for text in forms {
        assert_eq!(parse_list(text).unwrap(), [1, 2, 3], "{text}");
    }
    assert_eq!(
        parse_list(r"−1 -\frac{3}{7} \frac37 3//7 1e3").unwrap(),
        ["-1", "-3/7", "3/7", "3/7", "1000"].map(q)
    );
    for text in [
        "1, 3, ..., 9",
        "1, 3, ... 9",
        "1 3 … 9",
        "1,3,…9",
        "1, 3 ..., 9",
        r"1, 3, \dots 9",
        "1\t3\t...\t9",
        "1, 3, .., 9",
    ] {
        assert_eq!(parse_list(text).unwrap(), [1, 3, 5, 7, 9], "{text}");
    }
    for text in ["1, 3..6", "1 3..6", "1, 3...6", "[1, 3..6]", "1, 3 ... 6"] {
        assert_eq!(parse_list(text).unwrap(), [1, 3, 4, 5, 6], "{text}");
    }
    for text in ["1, 3...9", "1, 3 ... 9", "1 3…9", "[1,3..9]", "1, 3 .. 9"] {
        assert_fails(parse_list(text), "from 3 to 9 are ambiguous");
    }
    assert_eq!(gap(parse_list("1, 3, ... 9").unwrap()).unwrap(), q("3/14"));
    for (text, words) in [
        ("1,,2", "missing"),
        ("1,5 2,5", "ambiguous"),
        ("5..1", "does not reach"),
        ("1..", "no end"),
        ("1..1e30", "limit"),
        ("(1,2", "not a number"),
        ("1,2,4,...,16", "even steps"),
    ] {
        assert_fails(parse_list(text), words);
    }
}
