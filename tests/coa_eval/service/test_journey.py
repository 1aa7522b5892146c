"""An accountant's whole visit, in Chromium, against the real server and its workers.

COA_EVAL_SCREENSHOTS names a folder for a picture of each page.
"""

import contextlib
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.service_process import PATIENCE, Service
from coa_eval.service.store import Store, jobs
from tests.support.browser import axe, browser, open_page, scrolls_sideways  # noqa: F401

expect.set_options(timeout=1000 * PATIENCE)
CLIPPED = "tables => tables.filter(t => t.scrollWidth > t.clientWidth).map(t => t.ariaLabel)"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("journey")) as started:
        yield started


@pytest.fixture
def look(axe):  # noqa: F811
    def look(page, name):
        page.wait_for_load_state()
        assert axe(page) == []
        for width in (390, 1440):
            page.set_viewport_size({"width": width, "height": 800})
            assert not scrolls_sideways(page)
            assert page.eval_on_selector_all(".stack .scroll", CLIPPED) == []
            picture(page, name)

    return look


@contextlib.contextmanager
def standing_in(service):
    """Hold the workers still and yield their store, so that a job lasts for as long as the test needs."""
    with contextlib.ExitStack() as stack:
        store = Store(f"sqlite:///{service.home / 'service.sqlite'}", migrate=False)
        stack.callback(store.close)
        with store.write():  # No worker is stopped while it holds the lock.
            for worker in service.workers():
                worker.suspend()
                stack.callback(worker.resume)
        yield store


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


def fill_in(template, labels):
    book, known = openpyxl.load_workbook(template), pd.read_csv(labels, dtype=str, index_col="account")
    header, *rows = book.active.iter_rows()
    for row in rows:
        for title, cell in zip(header, row, strict=True):
            if title.value in ("EB", "FS"):
                cell.value = known.loc[row[0].value, title.value]
    book.save(template)


def test_from_upload_to_deletion(service, company, open_page, look, tmp_path):  # noqa: F811
    visit = open_page(service.link)
    page = visit.page
    assert page.url == f"{service.url}/"
    look(page, "empty")

    # The export calls its account column something that no reader knows.
    lines = pd.read_csv(company[0], dtype=str).rename(columns={"account": "Bucket"})
    lines.drop(columns=lines.filter(like="name").columns).to_csv(tmp_path / "Journal 2025.csv", index=False)
    page.get_by_label("Journal lines").set_input_files(tmp_path / "Journal 2025.csv")
    press(page, "Upload")
    see(page, "The ledger could not be read.")
    look(page, "misread")
    page.locator("[name='column.account']").select_option("Bucket")
    press(page, "Read again")
    see(page, "The totals tie.")
    look(page, "reading")

    follow(page, "Go on to labelings")
    look(page, "unlabelled")
    fill_in(template := download(page, "Download the template", tmp_path), company[1])
    page.get_by_label("Excel or CSV file").set_input_files(template)
    press(page, "Upload")
    see(page, "Your labelings were read")
    expect(page.get_by_role("checkbox", name="EB", exact=True)).to_be_checked()
    page.get_by_text("Further checks and settings").click()
    look(page, "labelings")

    with standing_in(service) as store:
        press(page, "Run the evaluation")
        see(page, "Waiting for its turn")
        jobs.report(store, jobs.claim(store, "stand-in", ["evaluate"], 3600), "Shuffling", 5, 20)
        expect(page.locator("progress[value='5']")).to_be_visible()
        picture(page, "running")
        press(page, "Cancel")
        see(page, "Run 1 was cancelled.")
    look(page, "cancelled")
    follow(page, "Choose other labelings")
    press(page, "Run the evaluation")
    see(page, "A finding is a reason to look")
    look(page, "result")

    verdict = page.locator(".lead").inner_text()
    assert "Summary" in openpyxl.load_workbook(download(page, "Download the workbook", tmp_path)).sheetnames
    follow(page, "Read the report")
    see(page, verdict)
    expect(page.locator("th button").first).to_be_attached()  # its script runs inside the sandbox
    page.go_back()

    rows = page.locator(".findings tbody tr")
    accepted = rows.nth(0).locator("th strong").inner_text()
    rows.nth(0).get_by_label("Accept").check()
    rejected = rows.last.locator(".prose").inner_text()  # not of the labeling that changes
    rows.last.get_by_label("Reject").check()
    press(page, "Save decisions")
    see(page, "version 2")
    look(page, "decided")
    press(page, "Run again")
    see(page, "rejected earlier")
    assert rejected not in rows.locator(".prose").all_inner_texts()
    follow(page, "Compare with run 2")
    expect(page.get_by_role("rowheader", name=accepted, exact=True)).to_be_visible()
    look(page, "comparison")

    follow(page, "3. See the results")
    look(page, "runs")
    press(page, "Compare")
    see(page, "What changed from run 2 to run 3")
    follow(page, "History")
    see(page, "Accepted a move")
    look(page, "history")
    follow(page, "Ledgers")
    look(page, "ledgers")
    follow(page, "Journal 2025.csv")
    follow(page, "Delete")
    look(page, "delete")
    press(page, "Delete the ledger")
    see(page, "The ledger was deleted")
    follow(page, "Activity")
    see(page, "Deleted the ledger")
    look(page, "activity")
    assert visit.errors == []
    assert [url for url in visit.requests if not url.startswith(service.url)] == []


def test_the_demo_company_without_scripts(service, open_page):  # noqa: F811
    page = open_page(service.link, java_script_enabled=False).page
    press(page, "Open the demo company")
    follow(page, "Go on to labelings")
    press(page, "Run the evaluation")
    expect(page.get_by_role("radio", name="Accept").first).to_be_visible()


def test_signing_in_waiting_and_a_wrong_address(tmp_path, open_page, look):  # noqa: F811
    with Service(tmp_path, "--workers", "0", "--max-upload", "1") as idle:
        page = open_page(idle.url).page
        page.get_by_label("Token").fill("wrong")
        press(page, "Sign in")
        see(page, "That key is not valid")
        look(page, "sign-in")
        page.get_by_label("Token").fill(idle.token)
        press(page, "Sign in")
        chooser = page.get_by_label("Journal lines")
        chooser.set_input_files({"name": "large.csv", "mimeType": "text/csv", "buffer": bytes(2 << 20)})
        assert "The limit is 1 MB" in chooser.evaluate("input => input.validationMessage")
        press(page, "Open the demo company")
        see(page, "Waiting for its turn")
        look(page, "waiting")
        page.goto(f"{idle.url}/ledgers/none")
        look(page, "not-found")
        press(page, "Sign out")
        page.goto(idle.url)
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
