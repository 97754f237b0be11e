"""Steps of the set-up that announce themselves, and are skipped once they are done."""

import functools
import hashlib
import math
import os
import shlex
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .paths import CACHE

REPORT_SECONDS = 30


class SetupError(Exception):
    """A failure to report in plain words."""


@dataclass
class Step:
    """An action that runs again only when its inputs change, or it did not finish."""

    name: str
    inputs: str
    title: str
    # As measured on two cores.
    minutes: float
    action: Callable[[], None]

    def stamp(self) -> Path:
        return CACHE / "done" / self.name

    def digest(self) -> str:
        return hashlib.sha256(self.inputs.encode()).hexdigest()

    def is_done(self) -> bool:
        return self.stamp().exists() and self.stamp().read_text() == self.digest()


def take(steps: Sequence[Step]) -> None:
    """Run those that are not done, and say before each what remains."""
    left = [step for step in steps if not step.is_done()]
    for index, step in enumerate(left):
        minutes = math.ceil(sum(later.minutes for later in left[index:]))
        outlook = f"about {minutes} min in all remain, on two cores"
        print(f"[{index + 1}/{len(left)}] {step.title} ({outlook}) ...", flush=True)
        start = time.monotonic()
        step.stamp().unlink(missing_ok=True)
        step.action()
        write(step.stamp(), step.digest())
        print(f"  done in {time.monotonic() - start:.0f} s", flush=True)


def crates_built(deps: str, total: int) -> Callable[[], str]:
    """The progress of a build of libraries, from a pattern for its `deps` folder in the cache."""

    def report() -> str:
        built = {path.name.rpartition("-")[0] for path in CACHE.glob(f"{deps}/*.rlib")}
        return f"{len(built)} of about {max(total, len(built))} crates are built"

    return report


def run(
    *command: str | Path,
    cwd: Path = CACHE,
    env: Mapping[str, str] | None = None,
    progress: Callable[[], str] = lambda: "still at work",
) -> str:
    """Run a command quietly, with a report now and then, and return its output."""
    words = [str(word) for word in command]
    try:
        process = subprocess.Popen(
            words,
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
    except FileNotFoundError:
        raise SetupError(f"{words[0]} is not installed") from None
    seconds = 0
    while True:
        try:
            output, errors = process.communicate(timeout=REPORT_SECONDS)
            break
        except subprocess.TimeoutExpired:
            seconds += REPORT_SECONDS
            print(f"  {seconds // 60}:{seconds % 60:02} {progress()}", flush=True)
    if process.returncode != 0:
        tail = "\n".join((output + errors).splitlines()[-40:])
        raise SetupError(f"this command failed: {shlex.join(words)}\n{tail}")
    return output.strip()


@functools.cache
def ask_rustc(*options: str) -> str:
    """Several steps want the same facts about the compiler."""
    return run("rustc", *options)


def write(path: Path, text: str) -> None:
    """Write a file if it would change, since cargo rebuilds whatever looks newer."""
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
