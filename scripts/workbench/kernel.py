"""Our kernel: evcxr with covrad loaded as one shared library.

By default evcxr links its own copy of every static into each cell. polars then hashes with a
different seed in each, and a DataFrame made in one cell answers wrongly in the next. A shim crate
of type `dylib` gives all the cells one copy. It is the crate in `evcxr/`, under a name for this
checkout and with our pinned versions.
"""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

from .paths import (
    BUILDS,
    CACHE,
    CHECKOUT,
    EVALUATOR,
    KERNEL_NAME,
    OWN,
    PYTHON,
    SCRIPTS,
    SHIM,
    SHIM_NAME,
    STAND_INS,
    jupyter_environment,
    quoted,
)
from .steps import Step, ask_rustc, crates_built, run, write

# Each picture of a notebook goes through these on its way to PNG.
FOR_PICTURES = {"tiny-skia": "1", "png": "1", "fdeflate": "1", '"miniz_oxide:0.8"': "1"}
KERNEL_CRATES = 320


def opt_levels() -> dict[str, str]:
    """As in a release build of the program. So polars, like most crates, is not optimised."""
    own = {f"covrad-{path.name}": "3" for path in sorted((CHECKOUT / "crates").iterdir())}
    profile = (CHECKOUT / "Cargo.toml").read_text().split("[profile.release.package]")[1]
    stated = re.findall(r"^(\S+) = \{ opt-level = (\S+) \}", profile.split("\n[")[0], flags=re.M)
    return own | dict(stated) | FOR_PICTURES


def write_stand_ins() -> None:
    """evcxr asks rustup for its tools, and so gets our program in place of cargo."""
    tools = Path(ask_rustc("--print", "sysroot")) / "bin"
    cargo, rustc = (shutil.which(n, path=tools) or shutil.which(n) for n in ("cargo", "rustc"))
    home = os.environ.get("CARGO_HOME") or Path.home() / ".cargo"

    def shell(*words: object) -> str:
        return shlex.join(map(str, words))

    scripts = {
        "cargo": f'CARGO_HOME={shell(home)} exec {shell(EVALUATOR, "cargo", cargo)} "$@"',
        "rustup": f'case "$*" in\n"which cargo") echo {shell(STAND_INS / "cargo")};;\n'
        f'"which rustc") echo {shell(rustc)};;\n*) exit 1;;\nesac',
    }
    for name, script in scripts.items():
        write(STAND_INS / name, f"#!/bin/sh\n{script}\n")
        (STAND_INS / name).chmod(0o755)


def configure() -> None:
    """Write the shim crate, evcxr's settings and the kernelspec."""
    write(SHIM / "src" / "lib.rs", (CHECKOUT / "evcxr" / "src" / "lib.rs").read_text())
    manifest = (CHECKOUT / "evcxr" / "Cargo.toml").read_text().replace("covrad-evcxr", SHIM_NAME)
    write(SHIM / "Cargo.toml", manifest.replace('".."', quoted(CHECKOUT)) + "[workspace]\n")
    write(
        BUILDS / ".cargo" / "config.toml",
        "".join(
            f"[profile.dev.package.{package}]\nopt-level = {level}\ncodegen-units = 1\n"
            "debug-assertions = false\noverflow-checks = false\nincremental = false\n"
            for package, level in opt_levels().items()
        ),
    )
    write_stand_ins()
    write(OWN / "evcxr" / "evcxr.toml", "[evcxr]\noffline_mode = true\n")
    write(OWN / "libraries", ask_rustc("--print", "target-libdir"))
    spec = {
        "display_name": "Rust (covrad)",
        "language": "rust",
        "interrupt_mode": "message",
        "argv": [str(PYTHON), "-B", "-m", "workbench.launch", "{connection_file}"],
        "env": {"PYTHONPATH": str(SCRIPTS), "COVRAD_CACHE": str(CACHE)},
    }
    extension = CACHE / "jupyter/settings/@jupyterlab/apputils-extension"
    write(extension / "notification.jupyterlab-settings", '{"fetchNews": "false"}')
    write(OWN / "kernels" / KERNEL_NAME / "kernel.json", json.dumps(spec, indent=1))


def warm() -> Step:
    """Build everything in the template folder, so that later kernels start at once."""

    def build() -> None:
        shutil.copy(CHECKOUT / "Cargo.lock", SHIM)
        run("cargo", "fetch", cwd=SHIM)
        progress = crates_built("builds/template/target/*/debug/deps", KERNEL_CRATES)
        warming = [PYTHON, "-m", "workbench.launch", "--warm"]
        run(*map(str, warming), env=jupyter_environment(), progress=progress)

    patterns = ["Cargo.*", "src/**/*", "crates/**/*", "data/*", "evcxr/**/*"]
    sources = [path for pattern in patterns for path in CHECKOUT.glob(pattern)]
    changed = [f"{path} {path.stat().st_mtime_ns}" for path in sorted(sources)]
    inputs = "\n".join([ask_rustc("--version"), Path(__file__).read_text(), *changed])
    is_rebuild = any(BUILDS.glob("template/target/*/debug/libcovrad_shim_*"))
    title = "Building covrad and polars for the kernel"
    return Step(SHIM_NAME, inputs, title, 2 if is_rebuild else 6, build)
