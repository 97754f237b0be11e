"""Our kernel: evcxr with covrad loaded as one shared library.

By default evcxr links its own copy of every static into each cell. polars then hashes with a
different seed in each, and a DataFrame made in one cell answers wrongly in the next. A shim crate
of type `dylib` gives all the cells one copy.
"""

import json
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
    jupyter_environment,
)
from .steps import run, step, write

# polars is large and does little of the work, so it is left unoptimised.
OPT_LEVELS = {
    '"*"': 0,
    "covrad": 3,
    "num-bigint": 3,
    "num-integer": 3,
    "rayon": 2,
    "rayon-core": 2,
    "polars-parquet": 1,
    "zstd-sys": 2,
}


def quoted(value: str | Path) -> str:
    """A TOML string."""
    return json.dumps(str(value), ensure_ascii=False)


def configure(standard_library: Path) -> None:
    """Write the shim crate, evcxr's settings and the kernelspec."""
    shim = OWN / "shim"
    write(shim / "src" / "lib.rs", "pub use covrad::*;\n")
    write(
        shim / "Cargo.toml",
        f'[package]\nname = "{SHIM_NAME}"\nversion = "0.0.0"\nedition = "2024"\n'
        '[lib]\ncrate-type = ["dylib"]\n[workspace]\n'
        f"[dependencies.covrad]\npath = {quoted(CHECKOUT)}\n"
        'default-features = false\nfeatures = ["frame", "plot"]\n',
    )
    write(
        BUILDS / ".cargo" / "config.toml",
        "".join(
            f"[profile.dev.package.{package}]\nopt-level = {level}\n"
            "debug-assertions = false\noverflow-checks = false\nincremental = false\n"
            for package, level in OPT_LEVELS.items()
        ),
    )
    prelude = [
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
            "RUST_SRC_PATH": str(standard_library),
            "COVRAD_RUST_LIBRARIES": run("rustc", "--print", "target-libdir"),
        },
    }
    extension = CACHE / "jupyter/settings/@jupyterlab/apputils-extension"
    write(extension / "notification.jupyterlab-settings", '{"fetchNews": "false"}')
    write(OWN / "kernels" / KERNEL_NAME / "kernel.json", json.dumps(spec, indent=1))


def warm() -> None:
    """Build everything in the template folder, so that later kernels start at once."""

    def build() -> None:
        shutil.copy(CHECKOUT / "Cargo.lock", OWN / "shim")
        run("cargo", "fetch", cwd=OWN / "shim")
        run(PYTHON, "-m", "workbench.execute", "--warm", env=jupyter_environment())

    sources = [*CHECKOUT.glob("Cargo.*"), *(CHECKOUT / "src").rglob("*"), *CHECKOUT.glob("data/*")]
    changed = [f"{path} {path.stat().st_mtime_ns}" for path in sorted(sources)]
    inputs = "\n".join([run("rustc", "--version"), Path(__file__).read_text(), *changed])
    is_rebuild = any(BUILDS.glob("template/target/*/debug/libcovrad_shim_*"))
    usual_time = "a minute or two" if is_rebuild else "5 to 10 minutes on two cores"
    step(SHIM_NAME, inputs, "Building covrad for the kernel", usual_time, build)
