"""The program in `kernel/`, which compiles and runs cells with evcxr."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .paths import EVALUATOR, SHIM, SHIM_NAME, quoted

Message = dict[str, Any]

DEPENDENCY = f':dep covrad = {{ package = "{SHIM_NAME}", path = {quoted(SHIM)} }}'
# evcxr allows `?` only once it has met one.
PRELUDE = f"{DEPENDENCY}\nuse covrad::prelude::*;\nOk::<(), u8>(())?;"
# No cell can come by a value of polars without one of these words.
POLARS = re.compile("polars|dataframe", re.IGNORECASE)

# How `src/cell.rs` reports. It may follow text that has no line end of its own.
REPORT = re.compile('\x1e({".*})\n')


class EvaluatorError(Exception):
    """It has ended, or could not start."""


@dataclass
class Listener:
    """Takes what comes before a reply: the name and text of a stream, and a cell's reports."""

    text: Callable[[str, str], None] = lambda stream, text: None
    report: Callable[[Message], None] = lambda report: None


class Evaluator:
    def __init__(self, build_folder: Path) -> None:
        self.folder = build_folder
        self.stop_file = build_folder / "stop"
        self.variables: set[str] = set()
        self.knows_polars = False
        self.stop_file.unlink(missing_ok=True)
        places = {"EVCXR_TMPDIR": str(build_folder), "COVRAD_STOP_FILE": str(self.stop_file)}
        self.process = subprocess.Popen(
            [EVALUATOR, Path.cwd()],
            cwd=build_folder,
            env=os.environ | places,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def forget_recipe(self) -> None:
        """cargo may then build covrad again, so no process may have it loaded."""
        (self.folder / "recipe.json").unlink(missing_ok=True)

    def wait_until_ready(self) -> Message:
        """Returns the reply to the prelude."""
        self.reply(Listener())
        return self.load_covrad()

    def load_covrad(self) -> Message:
        # evcxr makes a workspace of its own, which would otherwise ignore our pinned versions.
        shutil.copy(SHIM / "Cargo.lock", self.folder)
        self.forget_recipe()
        self.knows_polars = False
        return self.send(Listener(), request="execute", code=PRELUDE)

    def ask(self, listener: Listener, **request: Any) -> Message:
        if not self.knows_polars and POLARS.search(request["code"]):
            # `kernel/src/metadata.rs` reads the comment.
            reply = self.send(Listener(), request="execute", code=f"{DEPENDENCY} # with polars")
            self.knows_polars = "data" in reply
        return self.send(listener, **request)

    def send(self, listener: Listener, **request: Any) -> Message:
        assert self.process.stdin is not None
        try:
            print(json.dumps(request), file=self.process.stdin, flush=True)
        except BrokenPipeError:
            raise EvaluatorError("evcxr has ended") from None
        return self.reply(listener)

    def reply(self, listener: Listener) -> Message:
        assert self.process.stdout is not None
        reply: Message | None = None
        open_streams = 0
        for line in self.process.stdout:
            # evcxr prints a few notices of its own.
            message: Message = json.loads(line) if line.startswith('{"') else {"text": line}
            if "reply" in message:
                reply = message["reply"]
                self.variables = set(message["reply"].get("variables", []))
            for index, piece in enumerate(REPORT.split(message.get("text", ""))):
                if index % 2 == 1:
                    report = json.loads(piece)
                    open_streams += {"begin": 2, "end": -1}.get(report["event"], 0)
                    listener.report(report)
                elif piece:
                    listener.text(message.get("stream", "stdout"), piece)
            if reply is not None and (open_streams <= 0 or "ended" in reply):
                return reply
        raise EvaluatorError("evcxr has ended")

    def compiled_line(self, file: str | None, number: int) -> str:
        """A line of the program that evcxr has made of the last cell, if `file` is that."""
        if file != "src/rewritten_lib.rs":
            return ""
        lines = (self.folder / "src" / "lib.rs").read_text(encoding="utf-8").split("\n")
        return "".join(lines[number - 1 : number]).strip()

    def close(self) -> None:
        """It ends the running cell, and then itself."""
        assert self.process.stdin is not None
        self.process.stdin.close()
        self.process.wait()
