"""Python's readers take our Parquet files, and a sweep's parts as one dataset."""

import polars
import pyarrow.parquet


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
