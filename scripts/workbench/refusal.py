"""A kernel that runs nothing and says why. It starts where an `evcxr.toml` would replace ours.

evcxr prefers the file in its working folder, and has no option against that.

Usage: refusal.py SETTINGS CONNECTION_FILE
"""

import sys
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel


class Refusal(Kernel):
    implementation = "covrad"
    implementation_version = "1"
    banner = ""
    language_info = {"name": "Rust", "file_extension": ".rs"}

    async def do_execute(self, *_: Any, **__: Any) -> dict[str, Any]:
        message = (
            f"Nothing was run. {SETTINGS} would replace the settings of covrad's kernel, and "
            "polars would then give wrong answers between cells. Rename or move that file, and "
            "restart the kernel. Its dependencies can go into a cell, as `:dep` lines."
        )
        error = {"ename": "evcxr.toml", "evalue": message, "traceback": [message]}
        self.send_response(self.iopub_socket, "error", error)  # type: ignore[no-untyped-call]
        return {"status": "error", "execution_count": self.execution_count, **error}


if __name__ == "__main__":
    SETTINGS, CONNECTION_FILE = sys.argv[1:]
    IPKernelApp.launch_instance(["-f", CONNECTION_FILE], kernel_class=Refusal)
