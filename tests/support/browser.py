"""Real Chromium and axe-core. Import the fixtures that a test module uses, with `browser`:

from tests.support.browser import axe, browser, open_page  # noqa: F401
"""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pytest

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
CHROMIUM = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def missing(reason):
    """Skip, except in CI, where a test that did not run must not look like one that passed."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these programs on PATH."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not on PATH")


@dataclass
class Visit:
    page: object
    errors: list = field(default_factory=list)
    """Console errors, policy violations among them, and uncaught exceptions."""
    requests: list = field(default_factory=list)


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")


# Playwright holds an event loop while it runs, so it ends with the module rather than the session.
@pytest.fixture(scope="module")
def browser():
    executable = program(*CHROMIUM)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable)
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser):
    """open_page(url or path, width=1440, **Playwright context options) -> Visit"""
    contexts = []

    def visit(address, width=1440, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **options))
        contexts[-1].set_default_timeout(120_000)
        seen = Visit(contexts[-1].new_page())
        seen.page.on("console", lambda message: message.type == "error" and seen.errors.append(message.text))
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.on("request", lambda request: seen.requests.append(request.url))
        seen.page.goto(address.as_uri() if isinstance(address, Path) else address)
        return seen

    yield visit
    for context in contexts:
        context.close()


@pytest.fixture(scope="session")
def axe():
    """axe(page) -> the serious and critical findings, as lines of text"""
    if not AXE.exists():
        missing("axe-core is absent; run `npm install --no-package-lock`")
    source = AXE.read_text(encoding="utf-8")

    def findings(page):
        page.evaluate(source)
        report = page.evaluate("axe.run({preload: false, resultTypes: ['violations']})")
        return [
            f"{violation['id']}: {node['html'][:200]}"
            for violation in report["violations"]
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]

    return findings
