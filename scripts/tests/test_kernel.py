"""The real kernel, through `scripts/lab --update`, on notebooks in a folder of the user's own."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from workbench.paths import BUILDS, NOTEBOOKS, SCRIPTS, TEMPLATE


def run(path, *cells):
    nbformat.write(new_notebook(cells=[new_code_cell(cell) for cell in cells]), path)
    return subprocess.run([SCRIPTS / "lab", "--update", path], capture_output=True, text=True)


def results(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [output.data["text/plain"] for output in outputs if "data" in output]


def test_a_failing_cell_ends_the_run(tmp_path):
    cells = ["assert_eq!(mu([1, 2, 7])?, frac(1, 2));", 'std::fs::write("later", "")?;']
    done = run(tmp_path / "failing.ipynb", *cells)
    assert done.returncode == 1 and "left: 9/23" in done.stderr
    assert not (tmp_path / "later").exists()


def test_dataframes_answer_rightly_in_later_cells_of_two_notebooks_at_once(tmp_path):
    def cells(max_sum):
        return [
            f"let frame = triples().max_sum({max_sum}).table()?.to_dataframe(); frame.schema();",
            "use covrad::polars::prelude::*;\n"
            "let map: PlHashMap<i64, i64> = (0..1000).map(|k| (k, k)).collect();",
            "(0..1000).filter(|k| map.contains_key(k)).count()",
            'frame.column("mu_den")?.len()',
            'frame.clone().lazy().filter(col("v1").eq(lit(5))).collect()?.height()',
            'let pair = [col("mu_num"), col("mu_den")];\n'
            "let counts = frame.clone().lazy().group_by(pair.clone()).agg([len()]).collect()?;",
            "let inner = JoinArgs::new(JoinType::Inner);\n"
            "let joined = frame.clone().lazy()\n"
            "    .join(counts.lazy(), pair.clone(), pair, inner).collect()?;",
            'let shared = Table::from_dataframe(&joined)?.by("len")?.above(1)?;\n'
            f'let spectrum = triples().max_sum({max_sum}).table()?.spectrum()?.by("count")?;\n'
            "spectrum.above(1)?.values()?.into_iter().sum::<Rational>() == shared.len() as i64",
        ]

    paths = {18: tmp_path / "first.ipynb", 21: tmp_path / "it's the second.ipynb"}
    with ThreadPoolExecutor() as pool:
        for done in pool.map(lambda max_sum: run(paths[max_sum], *cells(max_sum)), paths):
            assert done.returncode == 0, done.stderr
    assert results(paths[18]) == ["1000", "94", "1", "true"]
    assert results(paths[21]) == ["1000", "161", "6", "true"]

    # Neither kernel has compiled a library: each is still the template's own.
    def libraries(folder):
        return {path.name: path.stat().st_mtime_ns for path in folder.rglob("*.rlib")}

    assert libraries(BUILDS / "0") == libraries(BUILDS / "1") == libraries(TEMPLATE) != {}


def test_dataframes_refuse_to_build_once_for_each_cell(tmp_path):
    # The guard alone, which saves a second build of polars.
    guard = SCRIPTS.parent / "src" / "one_copy.rs"
    (tmp_path / "Cargo.toml").write_text(
        f'[package]\nname = "guard"\nedition = "2024"\n[lib]\npath = "{guard}"\n'
        "[features]\nshared = []\n"
    )
    done = run(tmp_path / "plain.ipynb", f':dep guard = {{ path = "{tmp_path}" }}')
    assert done.returncode == 1
    assert "would answer wrongly" in done.stderr


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_every_picture_survives_the_sanitising_of_html(path):
    cells = nbformat.read(path, as_version=4).cells
    shown = [out.data for cell in cells for out in cell.get("outputs", []) if "data" in out]
    assert not [data for data in shown if "<img" in data.get("text/html", "")]
    pictures = [data for data in shown if "image/svg+xml" in data]
    assert pictures
    assert {frozenset(data) for data in pictures} == {
        frozenset(["image/svg+xml", "image/png", "text/plain"])
    }
    command = [sys.executable, "-m", "nbconvert", "--to=html", "--sanitize-html", "--stdout", path]
    page = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert len(re.findall(r'<img[^>]* src="data:image/', page)) == len(pictures)


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_the_notebooks_are_committed_with_their_outputs(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    # evcxr falls back to Rust's debug form when a cell needs a second build.
    assert not [shown for shown in results(path) if " { " in shown or shown == "()"]
