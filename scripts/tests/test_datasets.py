"""Other tools read our Parquet files, and a sweep's parts as one dataset. We read theirs."""

import csv
import datetime
import io
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow.parquet
import pytest

SPEEDS = {"v1": [1, 2], "v2": [2, 3], "v3": [7, 5]}


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_sweep_folder_is_one_dataset(tmp_path, covrad):
    # The threshold leaves some parts with no rows.
    plan = ["--runners", 4, "--max-sum", 40, "--above", "1/2"]
    covrad("sweep", "run", "sweep", *plan, "--part-size", 50)
    covrad("table", *plan, "--out", "table.csv")
    expected = polars.read_csv(tmp_path / "table.csv")
    assert expected.height > 100
    for frame in [
        polars.read_parquet(tmp_path / "sweep" / "*.parquet"),
        polars.from_arrow(pyarrow.parquet.read_table(tmp_path / "sweep")),
    ]:
        assert frame.sort("v1", "v2", "v3", "v4").equals(expected)


def test_tables_go_to_python_and_back(tmp_path, covrad):
    huge = str(10**30 + 1)
    columns = {"Name": ["=a", None], "V1": [1.0, 2.0], "V2": [2, 3], "V3": [huge, "5"]}
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "in.parquet")
    covrad("table", "--from", "in.parquet", "--out", "out.parquet")
    first, second = pyarrow.parquet.read_table(tmp_path / "out.parquet").to_pylist()
    assert f"{first['mu_num']}/{first['mu_den']}" == covrad("mu", 1, 2, huge)
    assert (first["Name"], second["mu_num"], second["mu_den"]) == ("=a", "3", "7")


def test_the_parts_of_a_list_are_one_dataset_with_null_for_no_value(tmp_path, covrad):
    (tmp_path / "list").write_text("[[0],[2]]\n[[0],[0]]\n[[0],[3]]\n")
    covrad(
        "sweep", "run", "sweep", "--polytopes", "list", "--part-size", 1, "--keep-going", status=3
    )
    for frame in [
        polars.read_parquet(tmp_path / "sweep" / "*.parquet"),
        polars.from_arrow(pyarrow.parquet.read_table(tmp_path / "sweep")),
    ]:
        assert frame.sort("position")["mu_den"].to_list() == [2, None, 3]


def test_polars_pandas_and_duckdb_read_integers_nulls_and_text(tmp_path, covrad):
    huge = 10**30 + 1
    (tmp_path / "list").write_text(f"[[0],[2]]\n[[0],[0]]\n[[0],[{huge}]]\n")
    covrad("table", "--polytopes", "list", "--keep-going", "--out", "t.parquet")
    path = tmp_path / "t.parquet"
    for table in [
        polars.read_parquet(path).to_arrow(),
        pyarrow.Table.from_pandas(pandas.read_parquet(path)),
        pyarrow.table(duckdb.read_parquet(str(path))),
    ]:
        found = table.to_pydict()
        assert found["mu_num"] == [1, None, 1]
        assert found["mu_den"] == ["2", None, str(huge)]
        assert found["vertices"][0] == "[[0],[2]]"


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize("pages", ["1.0", "2.0"])
def test_we_read_every_compression_and_many_row_groups(tmp_path, covrad, codec, pages):
    expected = covrad("table", "--max-sum", 30)
    table = polars.read_csv(io.StringIO(expected)).select("v1", "v2", "v3").to_arrow()
    options = {"compression": codec, "data_page_version": pages, "row_group_size": 100}
    pyarrow.parquet.write_table(table, tmp_path / "in.parquet", **options)
    assert covrad("table", "--from", "in.parquet") == expected


@pytest.mark.parametrize("tool", ["polars", "pandas", "duckdb"])
def test_columns_of_every_type_are_carried(tmp_path, covrad, tool):
    cells = {
        "byte": (pyarrow.int8(), -3, "-3"),
        "unsigned": (pyarrow.uint64(), 2**64 - 1, str(2**64 - 1)),
        "decimal": (pyarrow.decimal128(30, 2), Decimal("-12.50"), "-12.50"),
        "float": (pyarrow.float64(), 0.5, "0.5"),
        "truth": (pyarrow.bool_(), True, "true"),
        "day": (pyarrow.date32(), datetime.date(2020, 9, 25), "2020-09-25"),
        "text": (pyarrow.string(), 'μ, "so"', 'μ, "so"'),
        "lists": (
            pyarrow.list_(pyarrow.list_(pyarrow.int32())),
            [[1, 2], [], [3]],
            "[[1,2],[],[3]]",
        ),
    }
    columns = {name: pyarrow.array([value, None], kind) for name, (kind, value, _) in cells.items()}
    table, path = pyarrow.table(SPEEDS | columns), str(tmp_path / "in.parquet")
    if tool == "polars":
        polars.from_arrow(table).write_parquet(path)
    elif tool == "pandas":
        table.to_pandas(types_mapper=pandas.ArrowDtype).to_parquet(path)
    else:
        duckdb.from_arrow(table).write_parquet(path)
    covrad("table", "--from", "in.parquet", "--out", "out.parquet")
    full, empty = pyarrow.parquet.read_table(tmp_path / "out.parquet").to_pylist()
    assert (full["mu_num"], full["mu_den"]) == (9, 23)
    assert {name: str(full[name]) for name in cells} == {
        name: cell[2] for name, cell in cells.items()
    }
    assert {empty[name] for name in cells} <= {"", None}


def test_vertices_may_be_nested_lists_and_records_are_refused(tmp_path, covrad):
    triangles = [[[0, 0], [1, 0], [0, 1]], [[0, 0], [2, 0], [0, 2]]]
    polars.DataFrame({"name": ["a", "b"], "vertices": triangles}).write_parquet(
        tmp_path / "in.parquet"
    )
    found = rows(covrad("table", "--polytopes", "in.parquet"))
    assert [row["mu_num"] for row in found] == ["2", "1"]
    records = polars.DataFrame(SPEEDS | {"pair": [{"a": 1, "b": 2}] * 2})
    records.write_parquet(tmp_path / "in.parquet")
    covrad("table", "--from", "in.parquet", status=2)


def test_a_list_is_never_read_as_text(tmp_path, covrad):
    def read(option, status, **columns):
        polars.DataFrame(columns).write_parquet(tmp_path / "in.parquet")
        return rows(covrad("table", option, "in.parquet", status=status))

    # As text, these would be three numbers, or a range.
    read("--from", 2, v=[["1,5", "7"]])
    read("--from", 2, v=[["1..3", "7"]])
    read("--from", 2, v=[[1, None, 7]])
    assert read("--from", 0, v=[[101, 103, 107]])[0]["v3"] == "107"
    assert read("--polytopes", 0, vertices=[[["0"], ["1/3"]]])[0]["mu_num"] == "3"
    assert read("--polytopes", 0, vertices=[[[0.0], [0.25]]])[0]["mu_num"] == "4"
    read("--polytopes", 2, vertices=[[[0.0], [1 / 3]]])
    read("--polytopes", 2, id=[1, 1], x1=[0.0, 1 / 3])
    assert read("--polytopes", 0, id=["#1", "#1"], x1=[0, 2])[0]["name"] == "#1"


@pytest.mark.parametrize("kind", [polars.Int128, polars.UInt128])
def test_the_wide_integers_of_polars_keep_their_value(tmp_path, covrad, kind):
    huge = 10**30 + 1
    frame = polars.DataFrame(
        {"v1": [1], "v2": [258], "v3": [huge]}, schema=dict.fromkeys(SPEEDS, kind)
    )
    frame.write_parquet(tmp_path / "in.parquet")
    (row,) = rows(covrad("table", "--from", "in.parquet"))
    assert [row[name] for name in SPEEDS] == ["1", "258", str(huge)]
    polars.DataFrame(SPEEDS | {"v1": polars.Series([-1, 2], dtype=polars.Int128)}).write_parquet(
        tmp_path / "in.parquet"
    )
    covrad("table", "--from", "in.parquet", status=2)
