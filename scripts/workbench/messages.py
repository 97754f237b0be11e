"""What the kernel says of a cell that failed. It uses no colours, so any theme can show it."""

import re
import signal
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .evaluator import Message

# The compiler names a type by the crate and the module in which it is defined.
OWN_PATH = re.compile(r"\bcovrad_\w+::(?:[a-z_0-9]+::)*(?=[A-Z])")
OWN_CRATE = re.compile(r"\bcovrad_shim_\w+")
# The compiler's numbers for errors that come of using a `Result` as the value within it.
MISUSES = {"E0277", "E0308", "E0369", "E0599", "E0600", "E0605", "E0608", "E0609", "E0614"}
QUESTION_MARK = (
    "Hint: a call that can fail gives a `Result`.\n"
    "      Write `?` after that call, as in `let m = mu([1, 2, 7])?;`."
)


@dataclass
class Failure:
    title: str
    message: str
    details: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return [f"{self.title}: {self.message}", *self.details]


def plain_names(text: str) -> str:
    return OWN_CRATE.sub("covrad", OWN_PATH.sub("", text))


def one_line(text: str) -> str:
    return re.sub(r"\s*\n\s*", "; ", text.strip())


def listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in sorted(names))


def quoted(code: str, number: int) -> str:
    return f"{number:>3} | " + "".join(code.split("\n")[number - 1 : number]).replace("\t", " ")


def marked(code: str, marks: list[Message]) -> list[str]:
    """Each line that has marks, and below it those marks with their labels."""
    lines = []
    for mark in sorted(marks, key=lambda mark: (mark["line"], mark["start"])):
        if (line := quoted(code, mark["line"])) not in lines:
            lines.append(line)
        width = max(1, (mark["end"] or 0) - mark["start"])
        label = "" if mark["label"].startswith("error: ") else mark["label"]
        lines.append(f"    | {' ' * (mark['start'] - 1)}{'^' * width} {label}".rstrip())
    return lines


def hints(diagnostic: Message, lost: Mapping[str, str]) -> list[str]:
    message, number = diagnostic["message"], diagnostic["number"]
    words = " ".join([message, *(mark["label"] for mark in diagnostic["marks"])])
    has_result = "Result<" in words and not re.search(r"expected `[\w:]*Result<", words)
    if (number in MISUSES and has_result) or re.match(r"(unused|for loop.*) `.*Result`", message):
        return [QUESTION_MARK]
    if (name := re.match(r"cannot find value `(\w+)`", message)) and name[1] in lost:
        return [f"Hint: `{name[1]}` {lost[name[1]]}."]
    if number in ("E0384", "E0596"):
        return ["Hint: `let mut x = x;` lets you change a variable `x`."]
    # The rest is about code of evcxr's, or is a long list of types.
    helps = [one_line(text.replace("\n\n", ": ")) for text in diagnostic["helps"]]
    return [f"Hint: {text}" for text in helps if not re.search("[Ee]vcxr|other types", text)]


def of_compiler(code: str, diagnostics: list[Message], lost: Mapping[str, str]) -> Failure:
    """`lost` says what became of variables that are gone."""
    details: list[str] = []
    for diagnostic in diagnostics:
        details += ["", f"Error: {diagnostic['message']}"]
        details += marked(code, diagnostic["marks"]) + hints(diagnostic, lost)
    message = plain_names(diagnostics[0]["message"])
    return Failure("Error", message, [plain_names(line) for line in details[2:]])


def of_ended_process(status: str) -> str:
    cause = status.rpartition("status: ")[2]
    memory = ", perhaps for lack of memory" if signal.SIGKILL.name in cause else ""
    return f"the process that holds the variables has ended{memory} ({cause})"


def of_prelude(reply: Message) -> str:
    reasons = [diagnostic["message"] for diagnostic in reply.get("diagnostics", [])]
    reasons += [reply[key] for key in ("failure", "ended") if key in reply]
    return "covrad could not be loaded: " + "\n".join(reasons)


def of_documentation(text: str) -> str:
    """Without the lines of its examples that only the tests need."""
    return plain_names(re.sub(r"(?m)(?:^|(?<=<code>))# .*\n", "", text))
