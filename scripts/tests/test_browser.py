"""The starter notebook, run in JupyterLab in a real browser."""

import os
import secrets
import shutil
import socket
import subprocess
import time

import nbformat
from playwright.sync_api import expect, sync_playwright

from workbench.paths import NOTEBOOKS, SCRIPTS

PATIENCE = 600_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def wait_for_port(port, server):
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    raise AssertionError("JupyterLab did not start")


def test_the_starter_notebook_runs_and_is_typeset(tmp_path, require):
    chromium = os.environ.get("COVRAD_BROWSER") or shutil.which("chromium")
    require(chromium, "Chromium is not installed")
    notebook = nbformat.read(NOTEBOOKS / "00-starter.ipynb", as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    # No machine ends this within its limit, so it reports progress on all of them.
    endless = 'Options::new().time_limit(4).is_mu_below(&Velocities::new(1..=24)?, "47/50")'
    notebook.cells.append(nbformat.v4.new_code_cell(f"{endless}.is_ok()"))
    notebook.cells.append(nbformat.v4.new_code_cell("mu([1, 0])?"))
    nbformat.write(notebook, tmp_path / "mine.ipynb")

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    token = secrets.token_hex()
    options = ["--no-browser", f"--port={port}", f"--IdentityProvider.token={token}"]
    server = subprocess.Popen([SCRIPTS / "lab", tmp_path, *options])
    try:
        wait_for_port(port, server)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
            page = browser.new_page(viewport={"width": 1200, "height": 3000})
            page.goto(f"http://127.0.0.1:{port}/lab/tree/mine.ipynb?reset&token={token}")
            page.get_by_text("Rust (covrad) | Idle").wait_for(timeout=PATIENCE)
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_text("Run All Cells", exact=True).click()

            outputs = page.locator(".jp-OutputArea-output")
            expect(outputs.get_by_text("velocity 2 is zero")).to_be_visible(timeout=PATIENCE)
            expect(outputs.first.locator("mjx-mfrac")).to_be_visible(timeout=PATIENCE)
            expect(outputs.locator("td", has_text="7/12")).to_be_visible()
            expect(outputs.get_by_text("nodes in").first).to_be_visible()
            assert outputs.locator("img").evaluate("image => image.naturalWidth") == 720
            browser.close()
    finally:
        server.terminate()
        server.wait()
