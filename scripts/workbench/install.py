"""Pinned JupyterLab and evcxr, and the standard library's source."""

import shutil
import sys
from pathlib import Path

from .paths import CACHE, PYTHON, SCRIPTS
from .steps import SetupError, run, step

EVCXR_VERSION = "0.22.0"


def python_packages(requirements: str, title: str) -> None:
    def install() -> None:
        run(sys.executable, "-m", "venv", CACHE / "venv")
        run(PYTHON, "-m", "pip", "install", "-r", SCRIPTS / requirements)

    inputs = sys.version + (SCRIPTS / requirements).read_text()
    step(requirements, inputs, f"Installing {title}", "about a minute", install)


def evcxr() -> None:
    def install() -> None:
        # The folder outlives an interruption, so that a second try goes on from there.
        target = CACHE / "evcxr-target"
        run(
            *("cargo", "install", "evcxr_jupyter", "--version", EVCXR_VERSION, "--locked"),
            *("--force", "--root", CACHE / "evcxr", "--target-dir", target),
            # Full optimisation takes twice as long to build, and cells answer no sooner.
            *("--config", "profile.release.opt-level=1"),
        )
        shutil.rmtree(target)

    title = f"Building evcxr_jupyter {EVCXR_VERSION}"
    step("evcxr", EVCXR_VERSION, title, "5 to 10 minutes on two cores", install)


def standard_library() -> Path:
    """The source of the standard library. Without it, evcxr forgets variables between cells."""
    toolchain = Path(run("rustc", "--print", "sysroot")) / "lib/rustlib/src/rust/library"
    unpacked = CACHE / "rust-src"

    def find() -> Path | None:
        folders = [toolchain, *unpacked.glob("usr/src/*/library")]
        return next((folder for folder in folders if (folder / "core").is_dir()), None)

    def install() -> None:
        if find() is None and not _unpack_debian_package(unpacked):
            run("rustup", "component", "add", "rust-src")
        if (library := find()) is not None:
            # The kernel works offline, and looks at what the standard library depends on.
            manifest = library / "sysroot" / "Cargo.toml"
            run("cargo", "fetch", "--manifest-path", manifest, env={"RUSTC_BOOTSTRAP": "1"})

    inputs = run("rustc", "--version") + str(toolchain.exists())
    step("rust-src", inputs, "Finding the standard library's source", "under a minute", install)
    if (library := find()) is None:
        raise SetupError("the standard library's source is missing: add rustup's rust-src")
    return library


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
