"""Steps of a visit to the service's pages. COA_EVAL_SCREENSHOTS names a folder for a picture of each page."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import scrolls_sideways

expect.set_options(timeout=300_000)  # A first run compiles the search.
CLIPPED = "tables => tables.filter(t => t.scrollWidth > t.clientWidth).map(t => t.ariaLabel)"


@pytest.fixture
def look(axe):
    def look(page, name):
        page.wait_for_load_state()
        assert axe(page) == []
        for width in (390, 1440):
            page.set_viewport_size({"width": width, "height": 800})
            assert not scrolls_sideways(page)
            assert page.eval_on_selector_all(".stack .scroll", CLIPPED) == []
            picture(page, name)

    return look


def picture(page, name):
    if folder := os.environ.get("COA_EVAL_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}-{page.viewport_size['width']}.png", full_page=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def download(page, name, folder):
    with page.expect_download() as started:
        follow(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def settled(page):
    """Wait until the editor has the answer to what was last done in it."""
    page.wait_for_selector("#editor:not([aria-busy])")
