"""What the set-up needs of the machine. All of it is checked first, and named in one message."""

import importlib.util
import re
import shutil

from . import library
from .paths import CHECKOUT, PYTHON
from .steps import SetupError, ask_rustc


def version(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)[:2]))


def for_python() -> list[str]:
    if PYTHON.exists() or all(map(importlib.util.find_spec, ["venv", "ensurepip"])):
        return []
    return ["Python's module `venv`. Debian and Ubuntu have it in the package `python3-venv`."]


def for_rust() -> list[str]:
    (oldest,) = re.findall(r'rust-version = "(.*)"', (CHECKOUT / "Cargo.toml").read_text())
    missing = []
    if not shutil.which("cc"):
        missing.append("A C compiler, `cc`. Debian and Ubuntu have it in `build-essential`.")
    if not (shutil.which("rustc") and shutil.which("cargo")):
        return [f"Rust {oldest} or later, with `rustc` and `cargo`. rustup installs it.", *missing]
    if version(found := ask_rustc("--version")) < version(oldest):
        missing.append(f"Rust {oldest} or later, in place of {found}. Try `rustup update`.")
    if not library.is_within_reach():
        missing.append(library.ADVICE)
    return missing


def demand(missing: list[str]) -> None:
    if missing:
        raise SetupError("\n- ".join(["install what follows, and run this again.", *missing]))
