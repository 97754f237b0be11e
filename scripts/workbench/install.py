"""Pinned JupyterLab and evcxr, and the standard library's source."""

import shutil
import sys
from pathlib import Path

from .paths import CACHE, PYTHON, SCRIPTS, STANDARD_LIBRARY
from .steps import SetupError, Step, crates_built, run

EVCXR_VERSION = "0.22.0"
EVCXR_CRATES = 245

# Most of evcxr is rust-analyzer, of which a cell needs only the parser and the type checker.
# These large crates are seldom or never on that path, so they are not optimised.
UNOPTIMISED = """
    ariadne cargo_metadata evcxr evcxr_jupyter futures-util gimli notify pulldown-cmark
    ra_ap_hir ra_ap_ide ra_ap_ide_assists ra_ap_ide_completion ra_ap_ide_db ra_ap_ide_diagnostics
    ra_ap_ide_ssr ra_ap_project_model regex-automata regex-syntax tokio toml zeromq
""".split()  # noqa: SIM905


def python_packages(requirements: str, title: str) -> Step:
    def install() -> None:
        run(sys.executable, "-m", "venv", CACHE / "venv")
        run(PYTHON, "-m", "pip", "install", "-r", SCRIPTS / requirements)

    inputs = sys.version + (SCRIPTS / requirements).read_text()
    return Step(requirements, inputs, f"Installing {title}", 0.5, install)


def evcxr() -> Step:
    def install() -> None:
        # The folder outlives an interruption, so that a second try goes on from there.
        target = CACHE / "evcxr-target"
        # Full optimisation takes twice as long to build, and cells answer no sooner. One unit
        # for each crate saves the pass that would optimise across its units.
        levels = ["opt-level=1", "codegen-units=1"]
        levels += [f"package.{name}.opt-level=0" for name in UNOPTIMISED]
        run(
            *("cargo", "install", "evcxr_jupyter", "--version", EVCXR_VERSION, "--locked"),
            *("--force", "--root", CACHE / "evcxr", "--target-dir", target),
            *(f"--config=profile.release.{level}" for level in levels),
            progress=crates_built("evcxr-target/release/deps", EVCXR_CRATES),
        )
        shutil.rmtree(target)

    return Step("evcxr", EVCXR_VERSION, f"Building the kernel, evcxr {EVCXR_VERSION}", 5, install)


def standard_library() -> Step:
    """The source of the standard library. Without it, evcxr forgets variables between cells."""
    toolchain = Path(run("rustc", "--print", "sysroot")) / "lib/rustlib/src/rust/library"
    unpacked = CACHE / "rust-src"

    def find() -> Path | None:
        folders = [toolchain, *unpacked.glob("usr/src/*/library")]
        return next((folder for folder in folders if (folder / "core").is_dir()), None)

    def install() -> None:
        if find() is None and not _unpack_debian_package(unpacked):
            run("rustup", "component", "add", "rust-src")
        if (library := find()) is None:
            raise SetupError("the standard library's source is missing: add rustup's rust-src")
        shutil.rmtree(STANDARD_LIBRARY, ignore_errors=True)
        # The processor's intrinsics are half of the text that each kernel would parse, twice.
        intrinsics = shutil.ignore_patterns("core_arch", "core_simd")
        shutil.copytree(library, STANDARD_LIBRARY, ignore=intrinsics)
        # The kernel works offline, and looks at what the standard library depends on.
        manifest = STANDARD_LIBRARY / "sysroot" / "Cargo.toml"
        run("cargo", "fetch", "--manifest-path", manifest, env={"RUSTC_BOOTSTRAP": "1"})

    inputs = run("rustc", "--version") + str(toolchain.exists())
    return Step("library", inputs, "Finding the standard library's source", 0.3, install)


def _unpack_debian_package(destination: Path) -> bool:
    """Unpack `rust-web-src`, if apt offers it. Private package lists need no root."""
    apt = CACHE / "apt"
    shutil.rmtree(apt, ignore_errors=True)
    (apt / "lists" / "partial").mkdir(parents=True)
    private = ["-o", f"Dir::State::Lists={apt / 'lists'}", "-o", f"Dir::Cache={apt}"]
    try:
        run("apt-get", *private, "update")
        run("apt-get", *private, "download", "rust-web-src", cwd=apt)
        run("dpkg-deb", "--extract", next(apt.glob("*.deb")), apt / "unpacked")
        shutil.rmtree(destination, ignore_errors=True)
        (apt / "unpacked").rename(destination)
    except SetupError:
        return False
    finally:
        shutil.rmtree(apt)
    return True
