"""Run notebooks on the real kernel, and fail when a cell does."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from .paths import CHECKOUT, KERNEL_NAME

HOUR = 3600
# A kernel takes 1.6 GB of memory, and one core for most of its time.
MOST_KERNELS = 4


class CellError(Exception):
    """A cell did not do what it says."""


def execute(notebook: NotebookNode, folder: Path) -> None:
    """Fill in the outputs, with `folder` as the working directory."""
    client = NotebookClient(
        notebook,
        kernel_name=KERNEL_NAME,
        timeout=HOUR,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    )
    try:
        client.execute()
    except (CellExecutionError, DeadKernelError) as error:
        raise CellError(str(error).rstrip()) from None


def run(path: Path, update: bool) -> None:
    print(f"Running {path.name} ...", flush=True)
    start = time.monotonic()
    notebook = nbformat.read(path, as_version=4)
    try:
        execute(notebook, path.parent)
    except CellError as error:
        raise CellError(f"{path.name}: {error}") from None
    destination = path if update else CHECKOUT / "out" / path.name
    destination.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, destination)
    print(f"  done in {time.monotonic() - start:.0f} s: {destination}", flush=True)


def run_all(paths: list[Path], update: bool) -> None:
    """Several at a time. After a failure, no more are begun."""
    pool = ProcessPoolExecutor(min(MOST_KERNELS, os.cpu_count() or 1))
    try:
        list(pool.map(run, paths, [update] * len(paths)))
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--update", action="store_true")
    parser.add_argument("notebooks", nargs="*", type=Path)
    options = parser.parse_args()
    try:
        run_all([path.resolve() for path in options.notebooks], options.update)
    except (CellError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
