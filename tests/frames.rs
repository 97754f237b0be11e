//! Dataframes. They need polars, so they have a program of their own.

use covrad::polars::prelude::DataType::{self, Int64};
use covrad::polars::prelude::{ParquetReader, ParquetWriter, SerReader, df};
use covrad::prelude::*;

fn awkward() -> Table {
    let text =
        "v1,v2,v3,=note\n1,2,7,=1+1\n1,2,1000000000000000000000000000001,\" $x$ \"\n2,2,3,3/7\n";
    text.parse::<Table>().unwrap().compute(&Measure::mu()).unwrap()
}

#[test]
fn dataframes_go_both_ways() {
    let frame = awkward().to_dataframe();
    assert_eq!(frame.dtypes()[..3], [Int64, Int64, DataType::String]);
    assert_eq!(Table::from_dataframe(&frame).unwrap(), awkward());
    let floats = |x: f64| Table::from_dataframe(&df!("v1" => [1.0], "v2" => [x]).unwrap());
    assert_eq!(floats(3.0).unwrap().velocities(), [Velocities::new([1, 3]).unwrap()]);
    assert!(floats(1.2345678e17).unwrap_err().to_string().contains("row 1: v2 is a float"));

    let simplices = Polytopes::simplices(2, 1..=5).unwrap().table().unwrap();
    assert_eq!(Table::from_polytope_dataframe(&simplices.to_dataframe()).unwrap(), simplices);
}

#[test]
fn the_types_do_not_depend_on_the_values() {
    use DataType::String;
    let types = |table: &Table| table.to_dataframe().dtypes()[3..].to_vec();
    let own = Measure::fraction("half", |v: &Velocities| Ok(frac(v.sum(), 2)))
        .and(Measure::text("label", |v: &Velocities| Ok(v.sum())));
    for sum in [0, 6, 9] {
        assert_eq!(types(&triples().max_sum(sum).table_of(&own).unwrap()), [Int64, Int64, String]);
    }
    let wide = triples().max_sum(6).table_of(&Measure::volume().wide()).unwrap();
    assert_eq!([types(&wide), types(&wide.head(0))], [[String], [String]]);
    let huge = Table::from_velocities(["1 2 3", "1 2 1e30"].map(|v| v.parse().unwrap())).unwrap();
    let huge = huge.compute(&Measure::volume()).unwrap();
    assert_eq!([types(&huge), types(&huge.head(1))], [[String], [String]]);
}

#[test]
fn polars_reads_our_parquet_and_we_read_its_columns_of_every_numeric_type() {
    use DataType::*;
    let folder = tempfile::tempdir().unwrap();
    let (table, path) = (triples().max_sum(12).table().unwrap(), folder.path().join("t.parquet"));
    awkward().save(&path).unwrap();
    let read = ParquetReader::new(std::fs::File::open(&path).unwrap()).finish().unwrap();
    assert_eq!(read, awkward().to_dataframe());

    let integers = [Int8, Int16, Int32, Int128, UInt8, UInt16, UInt32, UInt64];
    for dtype in
        integers.into_iter().chain([Float16, Float32, Float64, Decimal(9, 0), Decimal(20, 3)])
    {
        let mut frame = table.to_dataframe();
        for name in table.column_names() {
            frame.apply(&name, |column| column.cast(&dtype).unwrap()).unwrap();
        }
        assert_eq!(Table::from_dataframe(&frame).unwrap(), table, "{dtype}");
        ParquetWriter::new(std::fs::File::create(&path).unwrap()).finish(&mut frame).unwrap();
        assert_eq!(Table::load(&path).unwrap(), table, "{dtype}");
    }
}
