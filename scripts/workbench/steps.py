"""Steps of the set-up that announce themselves, and are skipped once they are done."""

import hashlib
import os
import shlex
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from .paths import CACHE


class SetupError(Exception):
    """A failure to report in plain words."""


def step(name: str, inputs: str, title: str, usual_time: str, action: Callable[[], None]) -> None:
    """Run the action, unless it has already finished with the same inputs."""
    stamp = CACHE / "done" / name
    digest = hashlib.sha256(inputs.encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"{title} ({usual_time}) ...", flush=True)
    start = time.monotonic()
    stamp.unlink(missing_ok=True)
    action()
    write(stamp, digest)
    print(f"  done in {time.monotonic() - start:.0f} s", flush=True)


def run(*command: str | Path, cwd: Path = CACHE, env: Mapping[str, str] | None = None) -> str:
    """Run a command quietly, with a sign of life each minute, and return its output."""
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
    minutes = 0
    while True:
        try:
            output, errors = process.communicate(timeout=60)
            break
        except subprocess.TimeoutExpired:
            minutes += 1
            print(f"  still at work after {minutes} min", flush=True)
    if process.returncode != 0:
        tail = "\n".join((output + errors).splitlines()[-40:])
        raise SetupError(f"this command failed: {shlex.join(words)}\n{tail}")
    return output.strip()


def write(path: Path, text: str) -> None:
    """Write a file if it would change, since cargo rebuilds whatever looks newer."""
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
