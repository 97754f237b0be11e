"""The command line of `scripts/lab`."""

import argparse
import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path

from . import install, kernel, library, needs
from .paths import CACHE, CHECKOUT, KERNEL_NAME, NOTEBOOKS, PYTHON, jupyter_environment
from .steps import SetupError, Step, run, take

DESCRIPTION = """\
Install JupyterLab and the Rust kernel into a cache, and open the notebooks.
The cache is $COVRAD_CACHE, or else ~/.cache/covrad. Options that are not listed here go to
JupyterLab; write them as --port=8890."""


def parse() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        prog="scripts/lab", description=DESCRIPTION, allow_abbrev=False
    )
    parser.add_argument("paths", nargs="*", type=Path, help="your own notebook or folder")
    mode = parser.add_mutually_exclusive_group()
    for flag, meaning in [
        ("--run", "run the notebooks with no browser, and leave the results in out/"),
        ("--update", "like --run, but store the outputs in the notebooks themselves"),
        ("--setup", "only install and build"),
        ("--check-tools", "only install the linters and test tools, and print their folder"),
    ]:
        mode.add_argument(flag, action="store_true", help=meaning)
    options, rest = parser.parse_known_args()
    if rest and (options.run or options.update or options.setup or options.check_tools):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    for path in options.paths:
        if not path.exists():
            parser.error(f"{path} does not exist")
    return options, rest


@contextmanager
def locked_cache() -> Iterator[None]:
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "setup.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for another scripts/lab to finish its set-up ...", flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        if not (CACHE / "done").exists():
            print(f"Setting up in {CACHE}, which takes 4 GB. If interrupted, just run this again.")
        yield


def jupyter() -> Step:
    return install.python_packages("requirements.txt", "JupyterLab")


def set_up_kernel() -> None:
    CACHE.mkdir(parents=True, exist_ok=True)
    needs.demand(needs.for_python() + needs.for_rust())
    with locked_cache():
        kernel.configure()
        take([library.step(), jupyter(), install.evcxr(), kernel.warm()])


def set_up_check_tools() -> None:
    needs.demand(needs.for_python())
    tools = install.python_packages("requirements-check.txt", "the linters and test tools")
    steps = [jupyter(), tools]
    # Installed tools need not wait for a kernel that is being built.
    if not all(step.is_done() for step in steps):
        # Scripts read the folder of the tools from standard output.
        with redirect_stdout(sys.stderr), locked_cache():
            take(steps)


def trust_own_notebooks() -> None:
    """JupyterLab shows the pictures of a notebook only if it has been signed on this machine."""
    notebooks = sorted(NOTEBOOKS.glob("*.ipynb"))
    run(PYTHON.with_name("jupyter-trust"), *notebooks, env=jupyter_environment())


def link_results() -> None:
    """One folder for all results. It lies beside the notebooks, where JupyterLab can serve it."""
    (NOTEBOOKS / "out").mkdir(exist_ok=True)
    if not (CHECKOUT / "out").exists():
        (CHECKOUT / "out").symlink_to("notebooks/out")


def command(options: argparse.Namespace, rest: list[str]) -> list[str]:
    paths: list[Path] = options.paths or [NOTEBOOKS]
    if options.run or options.update:
        found = [sorted(path.glob("*.ipynb")) if path.is_dir() else [path] for path in paths]
        notebooks = [str(notebook.resolve()) for group in found for notebook in group]
        if not notebooks:
            raise SetupError("there is no notebook to run")
        return ["workbench.execute", *(["--update"] if options.update else []), *notebooks]
    return [
        "jupyterlab",
        str(paths[0].resolve()),
        "--ip=127.0.0.1",
        f"--MappingKernelManager.default_kernel_name={KERNEL_NAME}",
        f"--KernelSpecManager.allowed_kernelspecs={KERNEL_NAME}",
        # After an edit to the crate, a kernel rebuilds it before it answers.
        "--MappingKernelManager.kernel_info_timeout=900",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if os.geteuid() == 0 else []),
        *rest,
    ]


def main() -> int:
    options, rest = parse()
    try:
        if options.check_tools:
            set_up_check_tools()
            print(PYTHON.parent)
            return 0
        set_up_kernel()
        if options.setup:
            return 0
        # The checkout may be read-only, to a user whose own notebooks are elsewhere.
        with suppress(OSError):
            link_results()
        if not (options.run or options.update):
            trust_own_notebooks()
        sys.stdout.flush()
        os.execve(PYTHON, [str(PYTHON), "-m", *command(options, rest)], jupyter_environment())
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nInterrupted. Run this again to go on from here.", file=sys.stderr)
        return 130
