"""The source of Rust's standard library. Without it, evcxr cannot find the types of variables."""

import contextlib
import os
import re
import shutil
from pathlib import Path

from .paths import CACHE, STANDARD_LIBRARY
from .steps import SetupError, Step, ask_rustc, run

UNPACKED = CACHE / "rust-src"
ADVICE = (
    "The source of Rust's standard library. It is rustup's component `rust-src`, and most systems "
    "have a package of that name. Or set RUST_SRC_PATH to the folder `library` of Rust's source."
)
# Each kernel parses the copy, so it has only these crates, and only the start of each comment.
WANTED = ("core", "alloc", "std", "rustc-std-workspace-core", "rustc-std-workspace-alloc")
LEFT_OUT = shutil.ignore_patterns("vendor", ".cargo")
SECTIONS_OF_COMMENTS = re.compile(r"^[ \t]*/// # .*\n(?:[ \t]*(?:///.*|#\[doc = .*\])\n)*", re.M)


def find() -> Path | None:
    toolchain = Path(ask_rustc("--print", "sysroot")) / "lib/rustlib/src/rust/library"
    own = [Path(given) for given in [os.environ.get("RUST_SRC_PATH")] if given]
    folders = [toolchain, *own, *UNPACKED.glob("usr/src/*/library")]
    return next((folder for folder in folders if (folder / "core" / "src").is_dir()), None)


def is_within_reach() -> bool:
    return bool(step().is_done() or find() or shutil.which("apt-get") or shutil.which("rustup"))


def unpack_debian_package() -> None:
    """Private package lists need no root."""
    apt = CACHE / "apt"
    shutil.rmtree(apt, ignore_errors=True)
    (apt / "lists" / "partial").mkdir(parents=True)
    private = ["-o", f"Dir::State::Lists={apt / 'lists'}", "-o", f"Dir::Cache={apt}"]
    try:
        run("apt-get", *private, "update")
        run("apt-get", *private, "download", "rust-web-src", cwd=apt)
        run("dpkg-deb", "--extract", next(apt.glob("*.deb")), apt / "unpacked")
        shutil.rmtree(UNPACKED, ignore_errors=True)
        (apt / "unpacked").rename(UNPACKED)
    finally:
        shutil.rmtree(apt)


def add_rustup_component() -> None:
    run("rustup", "component", "add", "rust-src")


def install() -> None:
    for fetch in [unpack_debian_package, add_rustup_component]:
        if find() is None:
            with contextlib.suppress(SetupError):
                fetch()
    if (source := find()) is None:
        raise SetupError(f"neither apt nor rustup could fetch what follows.\n- {ADVICE}")
    shutil.rmtree(STANDARD_LIBRARY, ignore_errors=True)
    shutil.copytree(source, STANDARD_LIBRARY, ignore=LEFT_OUT)
    for path in STANDARD_LIBRARY.rglob("*.rs"):
        is_wanted = path.relative_to(STANDARD_LIBRARY).parts[0] in WANTED
        text = path.read_text(encoding="utf-8") if is_wanted else ""
        path.write_text(SECTIONS_OF_COMMENTS.sub("", text), encoding="utf-8")
    # The kernel works offline, and looks at what the standard library depends on.
    manifest = STANDARD_LIBRARY / "sysroot" / "Cargo.toml"
    run("cargo", "fetch", "--manifest-path", manifest, env={"RUSTC_BOOTSTRAP": "1"})


def step() -> Step:
    inputs = ask_rustc("--version") + Path(__file__).read_text()
    return Step("library", inputs, "Finding the standard library's source", 0.3, install)
