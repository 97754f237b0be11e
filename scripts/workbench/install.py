"""Pinned JupyterLab, and our program on evcxr."""

import sys

from .paths import CACHE, CHECKOUT, EVALUATOR, PYTHON, SCRIPTS
from .steps import Step, crates_built, run

EVCXR_CRATES = 200


def python_packages(requirements: str, title: str) -> Step:
    def install() -> None:
        run(sys.executable, "-m", "venv", CACHE / "venv")
        run(PYTHON, "-m", "pip", "install", "-r", SCRIPTS / requirements)

    inputs = sys.version + (SCRIPTS / requirements).read_text()
    return Step(requirements, inputs, f"Installing {title}", 0.5, install)


def evcxr() -> Step:
    crate = CHECKOUT / "kernel"

    def build() -> None:
        command = ("cargo", "build", "--release", "--locked", "--target-dir", EVALUATOR.parents[1])
        run(*command, cwd=crate, progress=crates_built("kernel/release/deps", EVCXR_CRATES))

    sources = sorted([*crate.glob("Cargo.*"), *crate.glob("src/*.rs")])
    inputs = "".join(path.read_text() for path in sources)
    return Step(
        "evcxr", inputs, "Building the kernel, on evcxr", 0.2 if EVALUATOR.exists() else 4, build
    )
