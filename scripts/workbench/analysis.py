"""Stands in for cargo before rust-analyzer, and hides the crates that no cell can name.

evcxr has rust-analyzer find the type of each variable. That reads every crate it is told of, and
polars brings 250, which took 35 s in each new kernel. The compiler still sees them all. If a
variable does have a type from a hidden crate, evcxr asks for that type to be written out.

Usage: analysis.py CARGO ARGUMENTS...
"""

import json
import os
import subprocess
import sys
from typing import Any

VISIBLE = """
    either foldhash hashbrown indexmap itertools num-bigint num-integer num-rational
    num-traits polars polars-arrow polars-core polars-error polars-io polars-lazy polars-ops
    polars-plan polars-schema polars-utils
""".split()  # noqa: SIM905


def pruned(metadata: dict[str, Any]) -> dict[str, Any]:
    """Keeps the visible crates, and everything that the user's own `:dep` lines bring."""
    names = {package["id"]: package["name"] for package in metadata["packages"]}
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    kept: set[str] = set()
    waiting = list(metadata["workspace_members"])
    while waiting:
        if (package := waiting.pop()) not in kept:
            kept.add(package)
            if not names[package].startswith("covrad_shim_"):
                waiting += nodes[package]["dependencies"]
    ours = {name for name in names.values() if name.split("-")[0] == "covrad"}
    kept |= {package for package, name in names.items() if name in ours or name in VISIBLE}
    for node in nodes.values():
        node["deps"] = [dep for dep in node["deps"] if dep["pkg"] in kept]
        node["dependencies"] = [package for package in node["dependencies"] if package in kept]
    metadata["packages"] = [package for package in metadata["packages"] if package["id"] in kept]
    metadata["resolve"]["nodes"] = [node for node in nodes.values() if node["id"] in kept]
    return metadata


def main() -> int:
    command = sys.argv[1:]
    if "metadata" not in command or "--no-deps" in command:
        os.execv(command[0], command)
    done = subprocess.run(command, stdout=subprocess.PIPE)
    if done.returncode == 0:
        json.dump(pruned(json.loads(done.stdout)), sys.stdout)
    return done.returncode


if __name__ == "__main__":
    sys.exit(main())
