"""JupyterLab in a real browser. With a folder in $COVRAD_PICTURES, the tests take pictures."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect, sync_playwright

from workbench.paths import NOTEBOOKS, SCRIPTS

PATIENCE = 600_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
expect.set_options(timeout=PATIENCE)


def wait_for_port(port, server):
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    raise AssertionError("JupyterLab did not start")


class Lab:
    def __init__(self, page, folder, address):
        self.page, self.folder, self.address = page, folder, address

    def open(self, cells, model="00-starter.ipynb"):
        """A copy of one of our notebooks, with these cells if there are any."""
        notebook = nbformat.read(NOTEBOOKS / model, as_version=4)
        notebook.cells = [new_code_cell(cell) for cell in cells] or notebook.cells
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, self.folder / "mine.ipynb")
        self.page.goto(self.address)
        self.wait_until_idle()

    def wait_until_idle(self):
        expect(self.page.get_by_text("Rust (covrad) | Idle")).to_be_visible()

    def menu(self, *path):
        self.page.get_by_role("menuitem", name=path[0], exact=True).click()
        for name in path[1:]:
            self.page.locator(".lm-Menu-itemLabel").get_by_text(name, exact=True).click()

    def cell(self, number):
        return self.page.locator(".jp-CodeCell").nth(number)

    def start(self, number):
        self.cell(number).locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        return self.cell(number).locator(".jp-OutputArea")

    def run(self, number):
        prompt = self.cell(number).locator(".jp-InputPrompt")
        before = prompt.inner_text()
        output = self.start(number)
        expect(prompt).not_to_have_text(before)
        expect(prompt).to_have_text(re.compile(r"\[\d+\]"))
        self.wait_until_idle()
        return output

    def stop(self):
        self.page.get_by_title("Interrupt the kernel").first.click()

    def picture(self, name):
        if folder := os.environ.get("COVRAD_PICTURES"):
            self.page.screenshot(path=f"{folder}/{name}.png")


@pytest.fixture
def lab(tmp_path, require):
    chromium = os.environ.get("COVRAD_BROWSER") or shutil.which("chromium")
    require(chromium, "Chromium is not installed")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    token, folder = secrets.token_hex(), tmp_path / "notebooks"
    folder.mkdir()
    options = ["--no-browser", f"--port={port}", f"--IdentityProvider.token={token}"]
    # The theme that a test picks must not become the user's.
    options += [f"--LabApp.user_settings_dir={tmp_path}", "--LabApp.expose_app_in_browser=True"]
    server = subprocess.Popen([SCRIPTS / "lab", folder, *options])
    try:
        wait_for_port(port, server)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
            page = browser.new_page(viewport={"width": 1200, "height": 2400})
            page.set_default_timeout(PATIENCE)
            page.on("dialog", lambda dialog: dialog.accept())
            address = f"http://127.0.0.1:{port}/lab/tree/mine.ipynb?reset&token={token}"
            yield Lab(page, folder, address)
            browser.close()
    finally:
        server.terminate()
        server.wait()


def test_the_starter_notebook_runs_and_is_typeset(lab):
    lab.open([])
    lab.menu("Run", "Run All Cells")
    outputs = lab.page.locator(".jp-OutputArea-output")
    expect(outputs.get_by_text("proven so far")).to_be_visible()
    expect(outputs.first.locator("mjx-mfrac")).to_be_visible()
    expect(outputs.locator("td", has_text="7/12")).to_be_visible()
    assert outputs.locator("img").evaluate("image => image.naturalWidth") == 720


def brightness(colour):
    red, green, blue, *alpha = map(float, re.findall(r"[\d.]+", colour))
    return (0.2 * red + 0.7 * green + 0.1 * blue) * min(alpha, default=1) / 255


def test_ordinary_actions_lose_no_work(lab):
    lab.open(
        [
            "let table = triples().max_sum(18).table()?; let v = Velocities::new([1, 2, 7])?;",
            "gap(1..=24)?",
            "let v = Velocities::new([2, 0, 7])?;",
            'let v = Polytope::load("mistyped.ine")?;',
            "(table.len(), v.clone())",
            "let m = mu([1,2,7]); m * 2",
            "frac(1, 0)",
            "assert_eq!(mu([1, 2, 7])?, frac(1, 2));",
            'table.save("out/table.csv")?;',
        ]
    )
    lab.run(0)
    expect(output := lab.start(1)).to_contain_text("nodes in")
    lab.stop()
    expect(output).to_contain_text("Stopped: proven so far:")
    lab.wait_until_idle()
    lab.stop()
    expect(lab.run(2)).to_contain_text("velocity 2 is zero")
    expect(lab.run(3)).to_contain_text("mistyped.ine")
    expect(lab.run(4)).to_contain_text("(94, (1, 2, 7))")
    expect(lab.run(5)).to_contain_text("Write `?`")
    expect(lab.run(6)).to_have_text("Error: the fraction 1/0 has a zero denominator")

    lab.cell(7).locator(".cm-content").click()
    lab.menu("Run", "Run Selected Cell and All Below")
    expect(lab.cell(7)).to_contain_text("left: 9/23")
    expect(lab.cell(8).locator(".jp-InputPrompt")).to_have_text("[ ]:")
    lab.run(4)
    assert not (lab.folder / "out").exists()
    lab.picture("light")

    lab.menu("Settings", "Theme", "JupyterLab Dark")
    expect(lab.page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    expect(lab.page.locator("#jupyterlab-splash")).to_have_count(0)
    error = lab.cell(5).locator(".jp-OutputArea-output")
    colours = "all => all.map(part => getComputedStyle(part).color)"
    assert min(map(brightness, error.locator("pre, pre *").evaluate_all(colours))) > 0.8
    assert brightness(error.evaluate("box => getComputedStyle(box).backgroundColor")) < 0.2
    lab.picture("dark")

    lab.menu("File", "Save Notebook")
    lab.menu("Kernel", "Restart Kernel…")
    lab.page.get_by_role("button", name="Confirm Kernel Restart").click()
    lab.page.wait_for_timeout(4000)
    lab.page.reload()
    lab.wait_until_idle()
    lab.run(0)
    expect(lab.run(4)).to_contain_text("[2]:(94, (1, 2, 7))")


def test_the_first_notebook_says_where_its_files_are_and_the_browser_shows_them(lab):
    lab.open([], "01-appendix-tables.ipynb")
    lab.menu("Run", "Run All Cells")
    # Only the cells in view are on the page.
    notebook = "jupyterapp.shell.currentWidget.content"
    has_run = "cell => cell.type != 'code' || cell.executionCount"
    lab.page.wait_for_function(f"[...{notebook}.model.cells].every({has_run})")
    lab.page.evaluate(f"{notebook}.scrollToItem(999)")
    expect(lab.page.locator(".jp-OutputArea", has_text="out/appendix.csv")).to_be_visible()
    files = lab.page.locator(".jp-DirListing-itemText")
    files.get_by_text("out", exact=True).dblclick()
    expect(files.get_by_text("triples-150.parquet")).to_be_visible()
    lab.picture("files")
