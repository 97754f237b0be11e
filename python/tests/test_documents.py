"""The examples of the docstrings and the manual, the notebook, and the command."""

import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import covrad

CHECKOUT = Path(__file__).resolve().parents[2]
MODULES = [found.name for found in pkgutil.iter_modules(covrad.__path__, "covrad.")]


@pytest.mark.parametrize("name", ["covrad", *MODULES])
def test_docstrings(name):
    assert doctest.testmod(importlib.import_module(name), extraglobs={"covrad": covrad}).failed == 0


def test_all_that_is_public_is_documented_and_every_function_has_an_example():
    for value in (getattr(covrad, name) for name in covrad.__all__):
        assert ">>>" in value.__doc__ or inspect.isclass(value), value
        methods = inspect.getmembers(value, inspect.isfunction)
        assert [name for name, method in methods if name[0] != "_" and not method.__doc__] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "python/README.md"])
def test_pages(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (CHECKOUT / page).read_text(), re.S))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 0 and result.failed == 0


def test_the_notebook_runs_and_shows_what_the_rust_kernel_shows(tmp_path):
    notebook = nbformat.read(CHECKOUT / "python" / "appendix.ipynb", as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    (tmp_path / "python").mkdir()
    (tmp_path / "data").symlink_to(CHECKOUT / "data")
    resources = {"metadata": {"path": tmp_path / "python"}}
    NotebookClient(notebook, kernel_name="python3", resources=resources, timeout=3600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert kinds == {"text/plain", "text/html", "text/latex", "image/svg+xml", "image/png"}


@pytest.mark.parametrize("program", [["covrad"], [sys.executable, "-m", "covrad"]])
def test_the_command(program):
    def run(*arguments, text=""):
        done = subprocess.run([*program, *arguments], input=text, capture_output=True, text=True)
        return done.returncode, done.stdout.strip()

    assert run("mu", "1", "2", "7") == (0, "9/23")
    assert run("mu", "--file", "-", text="0 0\n1 0\n0 1\n") == (0, "2")
    assert run("mu", "1", "0") == (2, "")
    assert run("mu", "1..5", "--below", "2/3") == (1, "no")
    assert run("--version") == (0, f"covrad {covrad.__version__}")
    assert run("sweep", "run", "triples", "--max-sum", "18")[0] == 0
    assert run("sweep", "merge", "triples", "--out", "t.parquet")[0] == 0
    assert run("table", "--from", "t.parquet") == run("table", "--max-sum", "18")
    for name, mark in ("f.pdf", b"%PDF"), ("f.png", b"\x89PNG"):
        assert run("mu", "1", "2", "7", "--plot", name) == (0, "9/23")
        assert Path(name).read_bytes().startswith(mark)
    script = run("sweep", "slurm", "hard", "--vector", "1..6", "--print")[1]
    assert re.search(r"bin/covrad'? sweep run", script), script


def test_the_import_loads_no_large_package():
    code = "import sys, covrad; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "covrad._core" in loaded.split()
    assert not {"numpy", "pandas", "polars", "pyarrow", "sage", "IPython"} & set(loaded.split())


def test_the_package_has_the_version_of_the_crate():
    assert f'\nversion = "{covrad.__version__}"\n' in (CHECKOUT / "Cargo.toml").read_text()
