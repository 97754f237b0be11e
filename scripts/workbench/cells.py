"""Runs cells so that a failure or a Stop costs as few variables as it can, and says which."""

import contextlib
import os
import re
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from . import messages
from .evaluator import Evaluator, Listener, Message
from .messages import Failure, listed

# How long after Stop a cell is killed. All that can be stopped has unwound after two.
GRACE_SECONDS = 8


@dataclass
class Outlet:
    """Takes what a cell shows: the name and text of a stream, and a value in its MIME types."""

    text: Callable[[str, str], None]
    value: Callable[[Message], None]


@dataclass
class Cell:
    code: str
    number: int
    outlet: Outlet
    is_stopped: bool = False
    is_killed: bool = False
    # While the cell's own code runs.
    process: int | None = None
    has_unwound: bool = False
    faults: list[Message] = field(default_factory=list)
    # The pattern of a `let` for each variable that has been saved from a failure.
    kept: dict[str, str] = field(default_factory=dict)

    def hear(self, report: Message) -> None:
        match report["event"]:
            case "begin":
                self.process = report["process"]
            case "end":
                self.process = None
            case "show":
                self.outlet.value(report["data"])
            case "kept":
                self.kept[report["name"]] = report["pattern"]
            case "unwound":
                self.has_unwound = True
            case _:
                self.faults.append(report)

    def kill(self) -> None:
        if (process := self.process) is not None:
            self.is_killed = True
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)


class Cells:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.running: Cell | None = None
        self.timer: threading.Timer | None = None
        self.lock = threading.Lock()
        # What became of each variable that is gone.
        self.lost: dict[str, str] = {}

    def stop(self) -> None:
        """Any thread may call it."""
        with self.lock:
            if self.running is not None and not self.running.is_stopped:
                self.running.is_stopped = True
                self.evaluator.stop_file.touch()
                self.timer = threading.Timer(GRACE_SECONDS, self.running.kill)
                self.timer.start()

    def run(self, cell: Cell) -> Failure | None:
        before = self.evaluator.variables
        # With nothing to lose, a new dependency may change the build of covrad.
        is_afresh = not before and re.search(r"^ *:dep ", cell.code, flags=re.M)
        if is_afresh:
            self.evaluator.ask(Listener(), request="execute", code=":restart")
            self.evaluator.forget_recipe()
        self.running = cell
        try:
            listener = Listener(cell.outlet.text, cell.hear)
            reply = self.evaluator.ask(listener, request="execute", code=cell.code)
        finally:
            with self.lock:
                self.running = None
                self.evaluator.stop_file.unlink(missing_ok=True)
                if self.timer is not None:
                    self.timer.cancel()
        if is_afresh and "data" not in reply:
            self.evaluator.forget_recipe()
        failure = self.verdict(cell, reply)
        if cell.kept and "ended" not in reply:
            lets = [f'let {p} = covrad::cell::take("{name}");' for name, p in cell.kept.items()]
            self.evaluator.ask(Listener(), request="execute", code="\n".join(lets))
        if ":clear" in map(str.strip, cell.code.splitlines()):
            self.evaluator.load_covrad()
        gone = before - self.evaluator.variables
        fate = "was lost in" if failure else "was used up by"
        self.lost |= dict.fromkeys(gone, f"{fate} cell [{cell.number}]")
        if failure and gone:
            failure.details.append(f"Lost: {listed(gone)}. Run again the cells that define them.")
        return failure

    def verdict(self, cell: Cell, reply: Message) -> Failure | None:
        """Also shows the value of the cell, if evcxr has it."""
        errors = [fault for fault in cell.faults if fault["event"] == "error"]
        if cell.is_killed:
            return Failure("Killed", f"the cell went on for {GRACE_SECONDS} seconds after Stop")
        if "ended" in reply:
            return Failure("Crash", messages.of_ended_process(reply["ended"]))
        if cell.is_stopped and "data" not in reply:
            return Failure("Stopped", "nothing was run")
        if "diagnostics" in reply:
            return messages.of_compiler(reply["code"], reply["diagnostics"], self.lost)
        if "failure" in reply:
            return Failure("Error", messages.plain_names(reply["failure"]))
        shown = reply["data"].get("text/plain", "")
        if shown.startswith("Err("):
            errors.append({"message": shown[4:-1], "file": None, "line": None})
        elif reply["data"] and reply["data"] != {"text/plain": "()"}:
            cell.outlet.value(reply["data"])
        if reply["seconds"] is not None:
            cell.outlet.text("stdout", f"Took {reply['seconds']:.2f} s\n")
        if cell.is_stopped:
            said = errors[0]["message"] if errors else "what the cell had finished is kept"
            return Failure("Stopped", said.removeprefix("out of time; "))
        if errors:
            return Failure("Error", errors[0]["message"], self.place(cell, errors[0]))
        panics = list(dict.fromkeys(messages.one_line(fault["message"]) for fault in cell.faults))
        if cell.has_unwound:
            place = self.place(cell, cell.faults[-1]) if cell.faults else []
            return Failure("Error", " ".join(panics) or "a panic", place)
        for panic in panics:
            cell.outlet.text("stderr", f"A panic was caught: {panic}\n")
        return None

    def place(self, cell: Cell, fault: Message) -> list[str]:
        """The line of the cell at which it failed, if there is a doubt and we can tell."""
        compiled = self.evaluator.compiled_line(fault["file"], fault["line"])
        lines = cell.code.strip("\n").split("\n")
        found = [k for k, line in enumerate(cell.code.split("\n"), 1) if compiled in line]
        is_plain = compiled and len(found) == 1 and len(lines) > 1
        return [messages.quoted(cell.code, found[0])] if is_plain else []
