"""The shape of the source within each crate, which the compiler does not check."""

import graphlib
import re
from collections import defaultdict

import pytest

from workbench.paths import CHECKOUT

SOURCES = [CHECKOUT / "src", CHECKOUT / "python" / "src", *sorted(CHECKOUT.glob("crates/*/src"))]


def code(path):
    """Without comments, strings and unit tests."""
    text = re.split(r"#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{", path.read_text())[0]
    return re.sub(r"""//.*|'(?:[^'\\]|\\.)'|"(?:[^"\\]|\\.)*\"""", "", text, flags=re.M)


def modules(source):
    """The code of each module of a crate, by its path."""

    def name(path):
        parts = path.relative_to(source).with_suffix("").parts
        return parts[:-1] if parts[-1] in ("mod", "lib") else parts

    return {name(path): code(path) for path in source.rglob("*.rs")}


def paths(text):
    """Every path with two or more segments, with `a::{b, c}` written out."""
    while group := re.search(r"((?:\w+::)+)\{([^{}]*)\}", text):
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        text = text[: group.start()] + ", ".join(items) + text[group.end() :]
    return [path.split("::") for path in re.findall(r"(?<![\w:$])(?:\w+::)+\w+", text)]


def home(files, module, path):
    """The module that defines what the path names, past all re-exports. None if it is not ours."""
    if path[0] not in ("crate", "super") and (*module, path[0]) not in files:
        return None
    for name in path:
        if name in ("crate", "super"):
            module = module[:-1] if name == "super" else ()
        elif (*module, name) in files:
            module = (*module, name)
        else:
            imports = " ".join(re.findall(r"\buse [^;]*;", files[module]))
            named = (path for path in paths(imports) if path[-1] == name)
            # At the root, `super` can only stand in a module within the file.
            onward = next((path for path in named if module or path[0] != "super"), None)
            return (home(files, module, onward) or module) if onward else module
    return module


def neighbours(files):
    """Which file or folder uses which other one beside it. A folder uses what its files use."""
    graph = defaultdict(set)
    for module in (module for module in files if module[-1:] != ("tests",)):
        text = re.sub(r"pub(\([^)]*\))? use [^;]*;|pub\(in [^)]*\)", "", files[module])
        for used in {home(files, module, path) for path in paths(text)} - {None}:
            apart = [k for k, (a, b) in enumerate(zip(module, used, strict=False)) if a != b]
            if apart:
                graph[module[: apart[0] + 1]].add(used[: apart[0] + 1])
    return graph


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.parent.name)
def test_no_files_or_folders_import_each_other(source):
    graphlib.TopologicalSorter(neighbours(modules(source))).prepare()


def test_a_circle_through_a_folder_is_seen():
    files = {(): "", ("a",): "pub use x::X;", ("a", "x"): "use crate::b::B;", ("a", "y"): ""}
    files[("b",)] = "use super::a::{X, y::Y};"
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(neighbours(files)).prepare()
