"""Start one kernel in a build folder of its own. Two kernels in one folder break each other.

Usage: launch.py CONNECTION_FILE, or launch.py --warm to build the template that the folders copy.
"""

import contextlib
import fcntl
import itertools
import os
import shutil
import sys
from pathlib import Path

from .evaluator import Evaluator
from .messages import of_prelude
from .paths import BUILDS, OWN, STAND_INS, STANDARD_LIBRARY, TEMPLATE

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


def claim_template() -> Path:
    lock(TEMPLATE, fcntl.LOCK_EX)
    TEMPLATE.mkdir(exist_ok=True)
    (TEMPLATE / EDITION).write_text(os.urandom(8).hex())
    return TEMPLATE


def claim_folder() -> Path:
    for number in itertools.count():
        folder = BUILDS / str(number)
        try:
            lock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        catch_up(folder)
        return folder
    raise AssertionError("unreachable")


def set_environment() -> None:
    os.environ["EVCXR_CONFIG_DIR"] = str(OWN / "evcxr")
    os.environ["RUST_SRC_PATH"] = str(STANDARD_LIBRARY)
    # evcxr and rust-analyzer find the stand-ins for cargo and rustup through these.
    os.environ["CARGO_HOME"] = str(STAND_INS.parent)
    loader = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    # The shim links Rust's standard library dynamically.
    for name, first in [("PATH", str(STAND_INS)), (loader, (OWN / "libraries").read_text())]:
        os.environ[name] = os.pathsep.join(filter(None, [first, os.environ.get(name)]))
    # These would send the build elsewhere, or make cargo start it afresh.
    for name in ("CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR", "RUSTFLAGS", "CARGO_INCREMENTAL"):
        os.environ.pop(name, None)


def main(argument: str) -> None:
    set_environment()
    if argument == "--warm":
        with contextlib.closing(Evaluator(claim_template())) as evaluator:
            reply = evaluator.wait_until_ready()
        sys.exit(None if "data" in reply else of_prelude(reply))
    evaluator = Evaluator(claim_folder())
    # These take half a second to load, while evcxr starts.
    from ipykernel.kernelapp import IPKernelApp

    from .server import Server

    Server.evaluator = evaluator
    # It would warn at each start that its connections, which stay on this machine, are plain TCP.
    options = ["-f", argument, "--log-level=ERROR"]
    IPKernelApp.launch_instance(options, kernel_class=Server, capture_fd_output=False)
    # ipykernel's own exit can hang on a thread of its own, until Jupyter ends it seconds later.
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])
