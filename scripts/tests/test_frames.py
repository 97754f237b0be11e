"""The Rust tests of dataframes, on the library that the kernel loads.

`cargo test --features frame` runs the same, but would build polars a second time.
"""

import os
import re
import subprocess

from workbench.paths import BUILDS, CHECKOUT, SHIM_NAME


def run(*command, links=False):
    (deps,) = BUILDS.glob("template/target/*/debug/deps")
    libraries = subprocess.check_output(["rustc", "--print", "target-libdir"], text=True).strip()
    if links:
        command += ("--edition=2024", "-Cprefer-dynamic", f"-L{deps}")
        command += (f"-L{BUILDS}/template/target/debug/deps",)
        for name, pattern in [
            ("covrad", f"lib{SHIM_NAME}*.so"),
            ("tempfile", "libtempfile-*.rlib"),
        ]:
            command += (f"--extern={name}={max(deps.glob(pattern), key=os.path.getmtime)}",)
    env = os.environ | {"LD_LIBRARY_PATH": f"{deps}:{libraries}"}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def passed(output):
    return sum(map(int, re.findall(r"(\d+) passed", output)))


def test_the_tests(tmp_path):
    # This is the compiler with clippy's lints.
    strict = ("clippy-driver", "-Dwarnings")
    run(*strict, "--test", CHECKOUT / "tests/frames.rs", "-o", tmp_path / "frames", links=True)
    assert passed(run(tmp_path / "frames")) >= 3


def test_the_examples(tmp_path):
    comments = re.findall(r"^ */// ?(.*)", (CHECKOUT / "src/frame.rs").read_text(), flags=re.M)
    (tmp_path / "frame.md").write_text("\n".join(comments))
    assert passed(run("rustdoc", "--test", tmp_path / "frame.md", links=True)) >= 3
