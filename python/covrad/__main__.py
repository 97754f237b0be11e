"""The `covrad` command."""

import os
import signal
import sys
import sysconfig
from pathlib import Path

from . import _core


def main() -> int:
    # Python's own handler would only make a note of Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A batch script names the command, which `python -m covrad` does not.
    program = Path(sys.argv[0]).absolute()
    if program.suffix == ".py":
        program = Path(sysconfig.get_path("scripts"), "covrad")
    return _core.command(os.fspath(program), sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
