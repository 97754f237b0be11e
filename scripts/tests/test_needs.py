"""`scripts/lab` on a machine that lacks something."""

import subprocess
import sys

import pytest

from workbench.paths import SCRIPTS


def refusal(folder, tools, python=()):
    """`tools` gives the script that stands for each program on the path."""
    (folder / "bin").mkdir()
    for name, script in tools.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / "bin" / name).chmod(0o755)
    environment = {"PATH": str(folder / "bin"), "COVRAD_CACHE": str(folder / "cache")}
    command = [sys.executable, *python, SCRIPTS / "lab", "--setup"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert not (folder / "cache" / "venv").exists()
    return done.stderr


def rust(version):
    return {"cc": "", "cargo": "", "rustc": f"echo rustc {version}"}


@pytest.mark.parametrize(
    ("tools", "words"),
    [
        ({}, ["A C compiler", "with `rustc` and `cargo`"]),
        (rust("1.70.0"), ["in place of rustc 1.70.0", "`rust-src`"]),
        (rust("1.200.0"), ["`rust-src`", "RUST_SRC_PATH"]),
        (rust("1.200.0") | {"apt-get": "exit 1", "rustup": "exit 1"}, ["`rust-src`"]),
    ],
)
def test_all_that_is_missing_is_named_before_anything_is_installed(tmp_path, tools, words):
    message = refusal(tmp_path, tools)
    assert [word for word in words if word not in message] == []


def test_an_old_python_is_named(tmp_path):
    old = "import sys; sys.version_info = (3, 9); exec(open(sys.argv[1]).read())"
    assert "needs Python 3.10 or later" in refusal(tmp_path, {}, ["-c", old])
