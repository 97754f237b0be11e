"""Start one kernel in a build folder of its own. Two kernels in one folder break each other."""

import contextlib
import fcntl
import itertools
import os
import shutil
import sys
from pathlib import Path

from .paths import BUILDS, EVCXR, TEMPLATE

# Changes whenever the template is rebuilt, which tells a folder that it is behind.
EDITION = "edition"


def lock(folder: Path, mode: int) -> int:
    """Lock a folder until the returned descriptor is closed."""
    descriptor = os.open(folder.with_suffix(".lock"), os.O_CREAT | os.O_RDWR)
    try:
        fcntl.flock(descriptor, mode)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def share(source: str, destination: str) -> None:
    """Libraries are most of a folder, and rustc replaces one whole, so folders can share them."""
    if source.endswith((".rlib", ".rmeta")):
        with contextlib.suppress(OSError):
            return os.link(source, destination)
    shutil.copy2(source, destination)


def catch_up(folder: Path) -> None:
    """Copy the template, which is much faster than building."""
    template_lock = lock(TEMPLATE, fcntl.LOCK_SH)
    edition = (TEMPLATE / EDITION).read_text()
    if not (folder / EDITION).exists() or (folder / EDITION).read_text() != edition:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(
            TEMPLATE, folder, ignore=shutil.ignore_patterns(EDITION), copy_function=share
        )
        (folder / EDITION).write_text(edition)
    os.close(template_lock)


def claim_folder() -> Path:
    if os.environ.pop("COVRAD_WARMING", None):
        os.set_inheritable(lock(TEMPLATE, fcntl.LOCK_EX), True)
        TEMPLATE.mkdir(exist_ok=True)
        (TEMPLATE / EDITION).write_text(os.urandom(8).hex())
        return TEMPLATE
    for number in itertools.count():
        folder = BUILDS / str(number)
        try:
            os.set_inheritable(lock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB), True)
        except BlockingIOError:
            continue
        catch_up(folder)
        return folder
    raise AssertionError("unreachable")


def main() -> None:
    if (settings := Path("evcxr.toml").absolute()).exists():
        refusal = [sys.executable, "-B", "-m", "workbench.refusal", str(settings), sys.argv[1]]
        os.execv(refusal[0], refusal)
    os.environ["EVCXR_TMPDIR"] = str(claim_folder())
    # The shim links Rust's standard library dynamically.
    variable = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    folders = [os.environ["COVRAD_RUST_LIBRARIES"], os.environ.get(variable)]
    os.environ[variable] = os.pathsep.join(filter(None, folders))
    # These would send the build elsewhere, or make cargo start it afresh.
    for name in ("CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR", "RUSTFLAGS", "CARGO_INCREMENTAL"):
        os.environ.pop(name, None)
    os.execv(EVCXR, [str(EVCXR), "--control_file", sys.argv[1]])


if __name__ == "__main__":
    main()
