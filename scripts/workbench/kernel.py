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
    KERNEL_NAME,
    OWN,
    PYTHON,
    SCRIPTS,
    SHIM_NAME,
    STANDARD_LIBRARY,
    jupyter_environment,
)
from .steps import Step, crates_built, run, write

# Each picture of a notebook goes through these on its way to PNG.
FOR_PICTURES = {"tiny-skia": "1", "png": "1", "fdeflate": "1", '"miniz_oxide:0.8"': "1"}
KERNEL_CRATES = 320


def quoted(value: str | Path) -> str:
    """A TOML string."""
    return json.dumps(str(value), ensure_ascii=False)


def opt_levels() -> dict[str, str]:
    """As in a release build of the program. So polars, like most crates, is not optimised."""
    own = {f"covrad-{path.name}": "3" for path in sorted((CHECKOUT / "crates").iterdir())}
    profile = (CHECKOUT / "Cargo.toml").read_text().split("[profile.release.package]")[1]
    stated = re.findall(r"^(\S+) = \{ opt-level = (\S+) \}", profile.split("\n[")[0], flags=re.M)
    return own | dict(stated) | FOR_PICTURES


def configure() -> None:
    """Write the shim crate, evcxr's settings and the kernelspec."""
    shim = OWN / "shim"
    write(shim / "src" / "lib.rs", (CHECKOUT / "evcxr" / "src" / "lib.rs").read_text())
    manifest = (CHECKOUT / "evcxr" / "Cargo.toml").read_text().replace("covrad-evcxr", SHIM_NAME)
    write(shim / "Cargo.toml", manifest.replace('".."', quoted(CHECKOUT)) + "[workspace]\n")
    write(
        BUILDS / ".cargo" / "config.toml",
        "".join(
            f"[profile.dev.package.{package}]\nopt-level = {level}\ncodegen-units = 1\n"
            "debug-assertions = false\noverflow-checks = false\nincremental = false\n"
            for package, level in opt_levels().items()
        ),
    )
    # rust-analyzer runs the cargo in `$CARGO_HOME/bin`, so that is where `analysis.py` steps in.
    home = os.environ.get("CARGO_HOME") or str(Path.home() / ".cargo")
    command = [PYTHON, "-BIS", SCRIPTS / "workbench" / "analysis.py", shutil.which("cargo")]
    write(
        OWN / "analysis" / "bin" / "cargo",
        f'#!/bin/sh\nCARGO_HOME={shlex.quote(home)} exec {shlex.join(map(str, command))} "$@"\n',
    )
    (OWN / "analysis" / "bin" / "cargo").chmod(0o755)
    prelude = [
        f":build_env CARGO_HOME={home}",
        # evcxr makes a workspace of its own, which would otherwise ignore our pinned versions.
        f'!cp {shlex.quote(str(shim / "Cargo.lock"))} "$EVCXR_TMPDIR"',
        f':dep covrad = {{ package = "{SHIM_NAME}", path = {quoted(shim)} }}',
        "use covrad::prelude::*;",
        # evcxr learns of `?` from a failed build, which costs that cell its rich output.
        "mu([1])?;",
    ]
    settings = "[evcxr]\noffline_mode = true\nprelude = " + quoted("\n".join(prelude))
    write(OWN / "evcxr" / "evcxr.toml", settings + "\n")
    spec = {
        "display_name": "Rust (covrad)",
        "language": "rust",
        "interrupt_mode": "message",
        "argv": [str(PYTHON), "-B", "-m", "workbench.launch", "{connection_file}"],
        "env": {
            "PYTHONPATH": str(SCRIPTS),
            "COVRAD_CACHE": str(CACHE),
            "EVCXR_CONFIG_DIR": str(OWN / "evcxr"),
            "RUST_SRC_PATH": str(STANDARD_LIBRARY),
            "CARGO_HOME": str(OWN / "analysis"),
            "COVRAD_RUST_LIBRARIES": run("rustc", "--print", "target-libdir"),
        },
    }
    extension = CACHE / "jupyter/settings/@jupyterlab/apputils-extension"
    write(extension / "notification.jupyterlab-settings", '{"fetchNews": "false"}')
    write(OWN / "kernels" / KERNEL_NAME / "kernel.json", json.dumps(spec, indent=1))


def warm() -> Step:
    """Build everything in the template folder, so that later kernels start at once."""

    def build() -> None:
        shutil.copy(CHECKOUT / "Cargo.lock", OWN / "shim")
        run("cargo", "fetch", cwd=OWN / "shim")
        progress = crates_built("builds/template/target/*/debug/deps", KERNEL_CRATES)
        warming = [PYTHON, "-m", "workbench.execute", "--warm"]
        run(*map(str, warming), env=jupyter_environment(), progress=progress)

    patterns = ["Cargo.*", "src/**/*", "crates/**/*", "data/*", "evcxr/**/*"]
    sources = [path for pattern in patterns for path in CHECKOUT.glob(pattern)]
    changed = [f"{path} {path.stat().st_mtime_ns}" for path in sorted(sources)]
    inputs = "\n".join([run("rustc", "--version"), Path(__file__).read_text(), *changed])
    is_rebuild = any(BUILDS.glob("template/target/*/debug/libcovrad_shim_*"))
    title = "Building covrad and polars for the kernel"
    return Step(SHIM_NAME, inputs, title, 2 if is_rebuild else 6, build)
