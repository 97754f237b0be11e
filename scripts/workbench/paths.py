"""Where things live. Nothing is written outside the cache and the checkout's `out/`."""

import hashlib
import json
import os
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[1]
CHECKOUT = SCRIPTS.parent
NOTEBOOKS = CHECKOUT / "notebooks"

_USER_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
CACHE = Path(os.environ.get("COVRAD_CACHE") or _USER_CACHE / "covrad").resolve()

PYTHON = CACHE / "venv" / "bin" / "python"
EVALUATOR = CACHE / "kernel" / "release" / "covrad-kernel"
STANDARD_LIBRARY = CACHE / "library"
# Numbered build folders, one for each running kernel, and the template that they copy.
BUILDS = CACHE / "builds"
TEMPLATE = BUILDS / "template"

# Checkouts share the cache, and differ only in these few files.
CHECKOUT_ID = hashlib.sha256(os.fsencode(CHECKOUT)).hexdigest()[:12]
OWN = CACHE / "checkouts" / CHECKOUT_ID
STAND_INS = OWN / "tools" / "bin"
SHIM = OWN / "shim"
SHIM_NAME = f"covrad_shim_{CHECKOUT_ID}"

KERNEL_NAME = "covrad"


def quoted(value: str | Path) -> str:
    """A TOML string."""
    return json.dumps(str(value), ensure_ascii=False)


def jupyter_environment() -> dict[str, str]:
    """The environment that keeps Jupyter away from the user's own settings."""
    home = CACHE / "jupyter"
    return {
        **os.environ,
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(OWN / "workspaces"),
        "IPYTHONDIR": str(CACHE / "ipython"),
        "JUPYTER_PATH": str(OWN),
        "PYTHONPATH": str(SCRIPTS),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
