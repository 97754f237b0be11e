"""The reference pages that `cargo doc` has made, which show just what is public."""

import os
import re
from pathlib import Path


def functions():
    """The name and the HTML of each public function and method."""
    for page in sorted(Path(os.environ["COVRAD_REFERENCE"]).rglob("*.html")):
        text, kind = page.read_text(), page.name.split(".")[0]
        if kind == "fn" and "Redirecting" not in text:
            yield page.stem, text
        elif kind in ("struct", "enum"):
            own = text.partition('id="implementations-list"')[2].partition("<h2 id=")[0]
            for method in re.split(r'<section id="method\.', own)[1:]:
                yield page.stem + "." + method.partition('"')[0], method


def test_every_public_function_has_an_example():
    found = list(functions())
    assert len(found) > 200
    assert [name for name, text in found if "rust-example-rendered" not in text] == []
