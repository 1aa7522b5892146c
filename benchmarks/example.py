"""Remake reports/example/ and the README's picture of it. Needs Chromium on PATH.

python -m benchmarks.example
"""

import io
import shutil
import sys

from PIL import Image
from playwright.sync_api import sync_playwright

import coa_eval
from benchmarks.docs import DOCS, ROOT

EXAMPLE = ROOT / "reports" / "example"
# The company that `coa-eval demo` simulates. Its path from the result lets `coa-eval verify` find it.
COMPANY = "../../sample_ledgers/manufacturer"
WIDTH, RULE = 960, 2


def write_example() -> None:
    files = [(EXAMPLE / COMPANY / name).resolve() for name in ("lines.csv", "labels.csv")]
    steps = {"robustness": True, "drift": True, "unusual": True, "propose": True}
    result = coa_eval.evaluate(*files, title="Simulated company", **steps)
    inputs = [given.model_copy(update={"path": f"{COMPANY}/{given.name}"}) for given in result.run.inputs]
    run = result.run.model_copy(update={"inputs": inputs})
    coa_eval.write_reports(result.model_copy(update={"run": run}), EXAMPLE)


def take_picture(chromium: str) -> None:
    """Side by side: the brief's first page, and the first labeling's graph and matrix."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"]).new_page()
        page.set_viewport_size({"width": WIDTH, "height": 900})
        page.goto((EXAMPLE / "report.html").as_uri())
        page.locator("#structure").evaluate("details => details.open = true")
        height = page.locator("#changes").evaluate("section => section.offsetTop") - 8
        graph = page.locator("#structure h3").first.evaluate("heading => heading.offsetTop") - 24
        picture = Image.new("RGB", (2 * WIDTH + 3 * RULE, height + 2 * RULE), "#d5dae0")
        for side, top in enumerate((0, graph)):
            shot = page.screenshot(clip={"x": 0, "y": top, "width": WIDTH, "height": height}, full_page=True)
            picture.paste(Image.open(io.BytesIO(shot)), (RULE + side * (WIDTH + RULE), RULE))
    picture.save(DOCS / "images" / "report.png", optimize=True)


if __name__ == "__main__":
    found = shutil.which("chromium") or sys.exit("Chromium is not on PATH.")
    write_example()
    take_picture(found)
