"""Runs the tutorials, and writes their output, their pictures and the notebook anew. It needs Chromium."""

import json
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tests.gateplan.service.harness import serving, wait_for
from tests.manual import DOCS, TUTORIALS, notebook, outputs

PICTURES = {
    "first-plan": {"first-plan": ("plan", "[data-daily=gantt]")},
    "categories": {"categories": ("ideas", None), "capacity": ("needed", None)},
    "proposal": {"proposal": ("judged", None)},
}
"""By tutorial and picture: the folder of the report, and the part to show. Without one it is the first screen."""


def refresh(page: Path, folder: Path, browser: Browser) -> None:
    """Rewrites the page's output blocks, and takes its pictures."""
    text = page.read_text(encoding="utf-8")
    for block, printed in reversed(list(outputs(text, folder))):
        text = text[: block.start(4)] + printed + text[block.end(4) :]
    page.write_text(text, encoding="utf-8")
    if page.stem == "notebook":
        page.with_suffix(".ipynb").write_text(json.dumps(notebook(text), indent=1) + "\n", encoding="utf-8")
    for name, (report, part) in PICTURES.get(page.stem, {}).items():
        tab = browser.new_page(viewport={"width": 1100, "height": 800})
        tab.goto((folder / report / "report.html").as_uri(), wait_until="networkidle")
        (tab.locator(part) if part else tab).screenshot(path=page.with_name(f"{name}.png"))


def picture_of_the_board(folder: Path, browser: Browser) -> None:
    """Shows the demo's first alert, with the preview of its best fix."""
    with serving("demo", "--serve", "--seconds", 3, "--out", folder) as (_, client):
        wait_for(lambda: client.get("/api/health").json()["latest_fact"])
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.goto(str(client.base_url))
        tab.locator("[data-fix]").first.click()
        tab.wait_for_selector(".turn.drafted")
        tab.screenshot(path=DOCS / "board.png")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for tutorial in TUTORIALS:
            with tempfile.TemporaryDirectory() as scratch:
                refresh(tutorial, Path(scratch), chromium)
        with tempfile.TemporaryDirectory() as scratch:
            picture_of_the_board(Path(scratch), chromium)
