"""The pinned packages install on the oldest Python that the README promises."""

import re
import subprocess
import sys

from workbench.paths import CHECKOUT, SCRIPTS


def test_the_pins_resolve_on_the_oldest_python(tmp_path):
    (oldest,) = set(re.findall(r"Python (3\.\d+) or later", (CHECKOUT / "README.md").read_text()))
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed"]
    command += ["--python-version", oldest, "--only-binary", ":all:", "--target", tmp_path]
    for path in SCRIPTS.glob("requirements*.txt"):
        command += ["--requirement", path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "jupyterlab-" in done.stdout
