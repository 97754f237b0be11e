"""Run notebooks on the real kernel, and fail when a cell does.

evcxr reports only compile errors as errors. A panic, a failed assert and an `Err` all look like
success, with a message on standard error. So anything on standard error fails the run, as does
a cell whose value is an `Err`.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from .paths import CACHE, CHECKOUT, KERNEL_NAME

HOUR = 3600
# A kernel takes 1.6 GB of memory, and one core for most of its time.
MOST_KERNELS = 4


class CellError(Exception):
    """A cell did not do what it says."""


def overhear_errors(client: NotebookClient, heard: list[str]) -> None:
    """Collect all of standard error. nbclient drops what arrives after its cell has ended."""
    assert client.kc is not None
    channel: Any = client.kc.iopub_channel
    receive = channel.get_msg

    async def get_msg(timeout: float | None = None) -> Any:
        message = await receive(timeout=timeout)
        if message["msg_type"] == "stream" and message["content"]["name"] == "stderr":
            where = "" if heard else f"in or just before code cell {client.code_cells_executed}: "
            heard.append(where + message["content"]["text"])
        return message

    channel.get_msg = get_msg


def execute(notebook: NotebookNode, folder: Path) -> None:
    """Fill in the outputs, with `folder` as the working directory."""
    # Standard error can arrive late, so one more cell waits for it.
    notebook.cells.append(
        new_code_cell("std::thread::sleep(std::time::Duration::from_millis(300));")
    )
    client = NotebookClient(
        notebook,
        kernel_name=KERNEL_NAME,
        timeout=HOUR,
        startup_timeout=HOUR,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    )
    heard: list[str] = []
    client.on_notebook_start = lambda notebook: overhear_errors(client, heard)
    failure = None
    try:
        client.execute()
    except (CellExecutionError, DeadKernelError) as error:
        # nbclient quotes the kernel's reply, but evcxr gives the reason only as an output.
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        reasons = [output.evalue for output in outputs if output.output_type == "error"]
        failure = "\n".join([str(error).rstrip(), *reasons])
    # An earlier `Err` is the cause of whatever failed to compile after it.
    if heard:
        raise CellError("".join(heard))
    for number, cell in enumerate(notebook.cells, start=1):
        for output in cell.get("outputs", []):
            if (shown := output.get("data", {}).get("text/plain", "")).startswith("Err("):
                raise CellError(f"in cell {number}: {shown}")
    if failure is not None:
        raise CellError(failure)
    notebook.cells.pop()
    # evcxr numbers a result one higher than its cell.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "execution_count" in output:
                output.execution_count = cell.execution_count


def warm() -> None:
    os.environ["COVRAD_WARMING"] = "1"
    cells = [new_code_cell("let warm = vec![mu([1, 2, 3])?];"), new_code_cell("warm.len()")]
    execute(new_notebook(cells=cells), CACHE)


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
    parser.add_argument("--warm", action="store_true")
    parser.add_argument("--update", action="store_true")
    parser.add_argument("notebooks", nargs="*", type=Path)
    options = parser.parse_args()
    try:
        if options.warm:
            warm()
        run_all([path.resolve() for path in options.notebooks], options.update)
    except (CellError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
