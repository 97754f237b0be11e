"""The shape of the library's source, which the compiler does not check."""

import graphlib
import re
from collections import defaultdict

from workbench.paths import CHECKOUT

SOURCE = CHECKOUT / "src"


def code(path):
    """Without comments, strings and unit tests."""
    text = re.split(r"#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{", path.read_text())[0]
    return re.sub(r"""//.*|'(?:[^'\\]|\\.)'|"(?:[^"\\]|\\.)*\"""", "", text, flags=re.M)


def module_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


FILES = {module_of(path): code(path) for path in SOURCE.rglob("*.rs") if "bin" not in path.parts}


def paths(text):
    """Every path with two or more segments, with `a::{b, c}` written out."""
    while group := re.search(r"((?:\w+::)+)\{([^{}]*)\}", text):
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        text = text[: group.start()] + ", ".join(items) + text[group.end() :]
    return [path.split("::") for path in re.findall(r"(?<![\w:$])(?:\w+::)+\w+", text)]


def home(module, path):
    """The module that defines what the path names, past all re-exports. None if it is not ours."""
    if path[0] not in ("crate", "super") and (*module, path[0]) not in FILES:
        return None
    for name in path:
        if name in ("crate", "super"):
            module = module[:-1] if name == "super" else ()
        elif (*module, name) in FILES:
            module = (*module, name)
        else:
            imports = " ".join(re.findall(r"\buse [^;]*;", FILES[module]))
            onward = next((path for path in paths(imports) if path[-1] == name), None)
            return (home(module, onward) or module) if onward else module
    return module


def uses(module):
    text = re.sub(r"pub(\([^)]*\))? use [^;]*;|pub\(in [^)]*\)", "", FILES[module])
    return {home(module, path) for path in paths(text)} - {None, (), module}


def test_the_top_modules_form_layers():
    graph = defaultdict(set)
    for module in filter(None, FILES):
        graph[module[0]] |= {used[0] for used in uses(module)} - {module[0]}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("arithmetic") < order.index("error") < order.index("table")


def test_no_files_import_each_other():
    """A file may use what the `mod.rs` above it defines, except in `io` and `table`."""

    def counts(module, used):
        return module[0] in ("io", "table") or used != module[: len(used)]

    modules = [module for module in FILES if module and module[-1] != "tests"]
    graph = {module: {used for used in uses(module) if counts(module, used)} for module in modules}
    assert ("covering", "boxes", "orbits") in graph["covering", "boxes", "frame"]
    graphlib.TopologicalSorter(graph).prepare()


def test_every_public_function_has_an_example():
    documented = r"((?:^ *(?:///|#\[).*\n)*) *pub fn (\w+)"
    texts = (path.read_text() for path in SOURCE.rglob("*.rs"))
    found = [match for text in texts for match in re.findall(documented, text, flags=re.M)]
    assert len(found) > 200
    assert [name for doc, name in found if "```" not in doc] == []
