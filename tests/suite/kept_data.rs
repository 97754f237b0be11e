//! The extended tables in `data/` are what their commands make today.

use std::path::Path;

use covrad::prelude::*;

fn stored(name: &str) -> Table {
    Table::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)).unwrap()
}

#[test]
fn the_triples_are_current() {
    assert!(stored("triples-150.parquet") == triples().max_sum(150).table().unwrap());
    assert!(
        stored("triples-above-third-500.csv")
            == triples().max_sum(500).table_of(&Measure::mu_above("1/3").unwrap()).unwrap()
    );
}

#[test]
fn the_quadruples_are_current() {
    let table = quadruples().max_sum(195).table_of(&Measure::mu_above("1/2").unwrap()).unwrap();
    assert_eq!((table.len(), table.above("7/12").unwrap().len()), (1188, 3));
    assert!(stored("quadruples-above-half-195.csv") == table);
}
