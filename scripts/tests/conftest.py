"""What the tests of the notebooks, the browser and the cluster share. `scripts/check` runs them."""

import os
import subprocess

import pytest


@pytest.fixture
def covrad(tmp_path):
    """Runs the program in the test's folder, and returns what it prints."""

    def run(*arguments, status=0):
        command = [os.environ["COVRAD_PROGRAM"], *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout.strip()

    return run


@pytest.fixture
def require():
    """Skips a test whose tool is absent, but never under `.ci/run`."""

    def check(is_present, reason):
        if not is_present:
            (pytest.fail if "COVRAD_REQUIRE_TOOLS" in os.environ else pytest.skip)(reason)

    return check
