"""Progress, threads, pictures, and what a notebook shows."""

import os
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Generic, TypeVar

from . import _core
from ._numbers import File, Number, Reader

Native = TypeVar("Native")

# A call that ends sooner shows no progress.
QUIET_SECONDS = 2.0
_is_shown: bool | None = None


def show_progress(on: bool | None = True) -> None:
    """Whether long calls write their progress to standard error.

    `None`, as at the start, shows it in a terminal and in a notebook.

    >>> covrad.show_progress(None)
    """
    global _is_shown
    _is_shown = on


def set_threads(count: Number = None) -> None:
    """Each later call uses so many threads. `None`, as at the start, stands for all cores.

    >>> covrad.set_threads(None)
    """
    threads = 0 if count is None else Reader().count(count, "the number of threads")
    if count is not None and not 1 <= threads <= 4096:
        raise ValueError("there must be 1 to 4096 threads")
    _core.set_threads(threads)


def typeset_fractions() -> None:
    """Makes this notebook typeset every `Fraction`, as the Rust kernel does.

    Outside a notebook it does nothing.

    >>> covrad.typeset_fractions()
    """
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if shell:
        shell.display_formatter.formatters["text/latex"].for_type(
            Fraction, lambda x: dict(_core.number_bundle(Reader().number(x)))["text/latex"]
        )


class ProgressLine:
    """One line of standard error, which the core writes over as a call goes on."""

    def __init__(self) -> None:
        self.next, self.width = time.monotonic() + QUIET_SECONDS, 0
        # A script may have imported ipykernel without running in it.
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self.is_live = is_notebook or bool(sys.stderr and sys.stderr.isatty())

    def show(self, text: str) -> None:
        if (self.is_live if _is_shown is None else _is_shown) and time.monotonic() > self.next:
            self.next = time.monotonic() + (0.5 if self.is_live else 10)
            line = f"\r{text:{self.width}}" if self.is_live else f"{text}\n"
            print(line, end="", file=sys.stderr, flush=True)
            self.width = len(text)

    def close(self) -> None:
        if self.is_live and self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)


class Handle(Generic[Native]):
    """It holds a value of the core. A pickle has only the way to make that again."""

    _native: Native | None
    _again: Callable[[], "Handle[Native]"]

    def _live(self) -> Native:
        if self._native is None:
            self._native = self._again()._live()
        return self._native

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": None}


class Figure(Handle[_core.Figure]):
    """A picture, which a notebook shows.

    >>> figure = covrad.worst_case([1, 2, 7]).plot()
    >>> figure.svg.startswith("<svg")
    True
    >>> figure.save("arcs.pdf")
    """

    def __init__(self, native: _core.Figure, again: Callable[[], "Figure"]) -> None:
        self._native, self._again = native, again

    @property
    def svg(self) -> str:
        """The picture as SVG."""
        return self._live().svg()

    def save(self, path: File) -> None:
        """Writes a .svg, .pdf or .png file."""
        self._live().save(os.fspath(path))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return dict(self._live().bundle())
