"""The kernel as Jupyter sees it. ipykernel does the messages, and skips the queue at an error."""

import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ipykernel.kernelbase import Kernel

from . import messages
from .cells import Cell, Cells, Outlet
from .evaluator import Evaluator, EvaluatorError, Listener, Message
from .messages import Failure


class Server(Kernel):
    implementation = "covrad"
    implementation_version = "1"
    banner = "covrad, on evcxr"
    language_info = {
        "name": "Rust",
        "mimetype": "text/rust",
        "file_extension": ".rs",
        "pygments_lexer": "rust",
        "codemirror_mode": "rust",
    }
    # `launch.py` starts it before Python has loaded Jupyter.
    evaluator: Evaluator

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)  # type: ignore[no-untyped-call]
        self.is_stopped = threading.Event()
        self.cells = Cells(self.evaluator)
        # Jupyter gets its answers meanwhile, and only cells have to wait.
        self.prelude = ThreadPoolExecutor(1).submit(self.prepare)

    def prepare(self) -> Message:
        reply = self.evaluator.wait_until_ready()
        if self.execution_count == 0:
            # While the user reads, rust-analyzer does the work of the first `let`.
            code = "let m = mu([1])?; m."
            self.evaluator.ask(Listener(), request="complete", code=code, place=len(code))
        return reply

    @property
    def kernel_info(self) -> Message:
        # The debugger and the subshells are Python's.
        info: Message = super().kernel_info
        return info | {"supported_features": []}

    def _send_interrupt_children(self) -> None:
        """What ipykernel does at Stop, in place of a signal to all its processes."""
        self.is_stopped.set()
        self.cells.stop()

    async def do_shutdown(self, restart: bool) -> Message:
        self.evaluator.close()
        return {"status": "ok", "restart": restart}

    def publish(self, kind: str, content: Message) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        self.send_response(self.iopub_socket, kind, content)  # type: ignore[no-untyped-call]

    def outlet(self) -> Outlet:
        # ipykernel's streams send many lines in one message.
        streams: dict[str, Any] = {"stdout": sys.stdout, "stderr": sys.stderr}
        for stream in streams.values():
            stream.set_parent(self.get_parent("shell"))  # type: ignore[no-untyped-call]
        result = {"execution_count": self.execution_count, "metadata": {}}
        return Outlet(
            lambda name, text: streams[name].write(text),
            lambda data: self.publish("execute_result", result | {"data": data}),
        )

    def run(self, code: str) -> Failure | None:
        self.is_stopped.clear()
        while not wait([self.prelude], timeout=0.05).done:
            if self.is_stopped.is_set():
                return Failure("Stopped", "nothing was run")
        try:
            if "data" not in (reply := self.prelude.result()):
                raise EvaluatorError(messages.of_prelude(reply))
            return self.cells.run(Cell(code, self.execution_count, self.outlet()))
        except EvaluatorError as error:
            gone = self.evaluator.variables
            lost = [f"Lost: {messages.listed(gone)}."] if gone else []
            return Failure("Crash", str(error), [*lost, "Restart the kernel."])

    async def do_execute(self, code: str, *_: Any, **__: Any) -> Message:
        reply = {"status": "ok", "execution_count": self.execution_count}
        if (failure := self.run(code)) is None:
            return reply | {"payload": [], "user_expressions": {}}
        error = {"ename": failure.title, "evalue": failure.message, "traceback": failure.lines()}
        self.publish("error", error)
        return reply | error | {"status": "error"}

    def consult(self, **request: Any) -> Message:
        """An empty answer is all that Tab can get from a kernel that has failed."""
        try:
            self.prelude.result()
            return self.evaluator.ask(Listener(), **request)
        except EvaluatorError:
            return {}

    async def do_complete(self, code: str, cursor_pos: int) -> Message:
        place = len(code[:cursor_pos].encode())
        reply = self.consult(request="complete", code=code, place=place)
        start, end = (len(code.encode()[: reply.get(k, place)].decode()) for k in ("start", "end"))
        matches = reply.get("matches", [])
        return {
            "status": "ok",
            "matches": [match["text"] for match in matches],
            "cursor_start": start,
            "cursor_end": end,
            "metadata": {"_jupyter_types_experimental": matches},
        }

    async def do_inspect(self, code: str, cursor_pos: int, *_: Any, **__: Any) -> Message:
        for end in subjects(code, cursor_pos):
            data = self.consult(request="inspect", code=code[:end]).get("data")
            if data and data["text/plain"] != "No documentation found":
                shown = {kind: messages.of_documentation(text) for kind, text in data.items()}
                return {"status": "ok", "found": True, "data": shown, "metadata": {}}
        return {"status": "ok", "found": False, "data": {}, "metadata": {}}


def subjects(code: str, cursor: int) -> list[int]:
    """What Shift+Tab may ask about: the ends of the name at the cursor, and of the calls around."""
    names = re.finditer(r"[^\W\d]\w*\(?", code)
    at_cursor = [name.end() for name in names if name.start() <= cursor <= name.end()]
    calls: list[int] = []
    for bracket in re.finditer(r"[()]", code[:cursor]):
        calls = calls[:-1] if bracket[0] == ")" else [*calls, bracket.end()]
    closed = [cursor - 1] if code[:cursor].endswith("()") else []
    return at_cursor + closed + calls[::-1]
