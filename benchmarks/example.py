"""Remake reports/example/ and the README's picture of it. Needs Chromium on PATH.

python -m benchmarks.example
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.docs import DOCS, ROOT

# The company that `coa-eval demo` simulates, from its committed files, so that `coa-eval verify` works.
COMMAND = (
    "evaluate sample_ledgers/manufacturer/lines.csv --labels sample_ledgers/manufacturer/labels.csv "
    "--robustness --drift --unusual --propose --out reports/example"
)
PAGE = ROOT / "reports" / "example" / "report.html"
PICTURE = DOCS / "images" / "report.png"
WIDTH, HEIGHT = 960, 1400


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("Chromium is not on PATH.")
    command = [sys.executable, "-m", "coa_eval", *COMMAND.split(), "--title", "Simulated company"]
    subprocess.run(command, cwd=ROOT, check=True)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
        page.goto(PAGE.as_uri())
        # Side by side: the top of the report, and the first labeling's graph and matrix.
        top = page.locator("#structure h2").evaluate("heading => heading.offsetTop") - 48
        height = page.locator("#comparison figure .scroll").first.evaluate(
            "f => f.offsetTop + f.offsetHeight"
        )
        for name, y in (("left", 0), ("right", top)):
            clip = {"x": 0, "y": y, "width": WIDTH, "height": height + 4}
            page.screenshot(path=Path(folder, f"{name}.png"), clip=clip, full_page=True)
        both = Path(folder, "both.html")
        both.write_text('<body style="display:flex;gap:2px;width:max-content;padding:2px;background:#d5dae0">'
                        '<img src="left.png"><img src="right.png">')  # fmt: skip
        page.goto(both.as_uri())
        page.locator("body").screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
