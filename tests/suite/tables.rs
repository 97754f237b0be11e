//! Computing, sorting and exporting tables.

use std::fs;

use covrad::prelude::*;

use crate::common::*;

const ENDINGS: &[&str] = &["csv", "parquet"];

/// Huge numbers, and text that tries to be something else.
fn awkward() -> Table {
    let text = "v1,v2,v3,=note\n1,2,7,=1+1\n1,2,1000000000000000000000000000001,\" <b>$x_1$ & \\input{y} | 5% \"\n2,2,3,3/7\n1,2,3,''@x\n1,2,4,-5\n";
    text.parse::<Table>().unwrap().compute(&Measure::mu()).unwrap()
}

#[test]
fn tables_agree_with_single_values() {
    let third = q("1/3");
    for d in 1..=5 {
        let range = vectors(d).max_sum(26);
        let (table, lonely) =
            (range.table().unwrap(), range.table_of(&Measure::loneliness()).unwrap());
        assert_eq!(
            table.rows().unwrap(),
            range.clone().map(|v| (v.clone(), v.mu().unwrap())).collect_vec()
        );
        assert_eq!(
            table.numbers("gap").unwrap(),
            range.clone().map(|v| v.gap().unwrap()).collect_vec()
        );
        assert_eq!(
            table.numbers("gap_den").unwrap(),
            range.clone().map(|v| Rational::from(v.gap().unwrap().denom())).collect_vec()
        );
        assert_eq!(
            lonely.values().unwrap(),
            range.clone().map(|v| max_loneliness(&v).unwrap()).collect_vec()
        );
        for bound in [&third, &q("1/2"), &q("-1"), &q("0.3333333333333333333333333333")] {
            assert_eq!(
                range.table_of(&Measure::mu_above(bound).unwrap()).unwrap(),
                table.above(bound).unwrap()
            );
            assert_eq!(
                table.compute(&Measure::mu_above(bound).unwrap()).unwrap(),
                table.above(bound).unwrap()
            );
            assert_eq!(
                range.table_of(&Measure::loneliness_below(bound).unwrap()).unwrap(),
                lonely.below(bound).unwrap()
            );
        }
    }
}

#[test]
fn sorting_and_filtering_are_exact() {
    // These values differ from 1/3 and from each other by less than a float can show.
    let table = Table::of(["3e30", "3e29", "3e31"].map(|k| v(&format!("1 2 {k}")))).unwrap();
    assert_eq!(
        table.sort_by_value().unwrap().numbers("v3").unwrap(),
        ["3e31", "3e30", "3e29"].map(q)
    );
    assert_eq!(table.above("1/3").unwrap().len(), 3);
    assert_eq!(table.below(&table.values().unwrap()[0]).unwrap().len(), 1);
}

#[test]
fn csv_and_parquet_load_back_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let appendix = triples().max_sum(18).table().unwrap();
    let rich = appendix
        .with_width()
        .unwrap()
        .with_generators()
        .unwrap()
        .with_column("half", |v| Ok(frac(v.sum(), 2)))
        .unwrap();
    for (table, ending) in
        [awkward(), rich, appendix.head(0), triples().max_sum(70).table().unwrap()]
            .iter()
            .cartesian_product(ENDINGS)
    {
        let path = folder.path().join(format!("table.{ending}"));
        table.save(&path).unwrap();
        assert_eq!(&Table::load(&path).unwrap(), table, "{ending}");
    }
    for ending in ENDINGS {
        let path = folder.path().join(format!("streamed.{ending}"));
        triples().max_sum(190).save(&Measure::mu(), &path).unwrap();
        assert!(Table::load(&path).unwrap() == triples().max_sum(190).table().unwrap());
        let stored = Table::load(fixture(&format!("table-v1.{ending}"))).unwrap();
        assert_eq!(
            stored,
            Table::load(fixture("table-input.csv")).unwrap().compute(&Measure::mu()).unwrap()
        );
    }
}

#[test]
fn carried_text_stays_text_in_every_export() {
    let folder = tempfile::tempdir().unwrap();
    let export = |ending: &str| {
        awkward().save(folder.path().join(format!("t.{ending}"))).unwrap();
        fs::read_to_string(folder.path().join(format!("t.{ending}"))).unwrap()
    };
    let csv = export("csv");
    assert!(
        csv.contains(",'=note,")
            && csv.contains(",'=1+1,")
            && csv.contains(",'3/7,")
            && csv.contains(",-5,"),
        "{csv}"
    );
    assert!(export("tex").contains(
        r"\textless{}b\textgreater{}\$x\_1\$ \& \textbackslash{}input\{y\} \textbar{} 5\%"
    ));
    assert!(export("tex").contains(r"$(1, 2, 7)$ & $\frac{9}{23}$ & $\frac{7}{23}$"));
    assert!(export("md").contains(r"&lt;b&gt;\$x\_1\$ &amp; \\input{y} \| 5%"));
    let row: serde_json::Value =
        serde_json::from_str(export("jsonl").lines().nth(1).unwrap()).unwrap();
    assert_eq!(row["v3"], "1000000000000000000000000000001");
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    for ending in ENDINGS {
        let path = folder.path().join(format!("t.{ending}"));
        fs::write(&path, "old").unwrap();
        assert_fails(
            quadruples().max_sum(400).save(&Measure::mu().time_limit(0.05), &path),
            "out of time",
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), ENDINGS.len());
}

#[test]
fn ranges_past_the_limit_are_refused() {
    for range in [
        triples().max_sum(5000),
        triples().max_speed(u64::MAX),
        vectors(900).max_speed(1000),
        vectors(2).max_sum(900_000),
    ] {
        assert_fails(range.table(), "limit");
    }
    assert_fails(vectors(0).max_sum(9).table(), "at least one");
    assert_eq!(triples().max_sum(u64::MAX).take(2).join(" "), "(1, 2, 3) (1, 2, 4)");
    assert_eq!(quadruples().max_sum(195).count(), 2_133_561);
}

#[test]
fn a_damaged_parquet_file_is_an_error() {
    let (folder, bytes) =
        (tempfile::tempdir().unwrap(), fs::read(fixture("table-v1.parquet")).unwrap());
    for end in (0..bytes.len()).step_by(97) {
        fs::write(folder.path().join("t.parquet"), &bytes[..end]).unwrap();
        assert_fails(Table::load(folder.path().join("t.parquet")), "not a whole Parquet file");
    }
}
