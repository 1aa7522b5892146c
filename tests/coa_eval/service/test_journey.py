"""An accountant's whole visit, in Chromium, against the real server and its workers."""

import contextlib
import re

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.service_process import Service
from coa_eval.service.store import Store, jobs
from coa_eval.simulate import simulate_company
from tests.support.browser import axe, browser, open_page  # noqa: F401
from tests.support.pages import download, follow, look, picture, press, see, settled  # noqa: F401

REVISED = "Revised"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("journey")) as started:
        yield started


@pytest.fixture
def books(tmp_path):
    """A simulated export and chart, with something for each kind of finding."""
    paths = simulate_company(accounts=60, entries=1500, seed=3, misfiled=4, clutter=3).write(tmp_path)
    lines, chart = (pd.read_csv(path, dtype=str) for path in paths[:2])
    chart = chart.set_index("account")[["name", "FS"]]
    chart.loc["6999"] = ["Telegrams", "General and administrative"]
    chart.loc["1110", "name"] = "Suspense account"
    # The export calls its account column something that no reader knows, so the names are taken for it.
    lines.insert(4, "account name", lines["account"].map(chart["name"]))
    lines.rename(columns={"account": "Bucket"}).to_csv(tmp_path / "Journal 2025.csv", index=False)
    chart.to_csv(tmp_path / "Chart.csv")
    return tmp_path / "Journal 2025.csv", tmp_path / "Chart.csv"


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


def test_from_upload_to_a_mapping_and_deletion(service, books, open_page, look, tmp_path):  # noqa: F811
    visit = open_page(service.link)
    page = visit.page
    assert page.url == f"{service.url}/"
    look(page, "empty")
    upload(page, look, service, *books)
    edit(page, look)
    reach_a_verdict(page, look, tmp_path)
    rejected = decide(page, look)
    run_again(page, look, rejected)
    redesign(page, look, tmp_path)
    delete(page, look)
    assert visit.errors == []
    assert [url for url in visit.requests if not url.startswith(service.url)] == []


def upload(page, look, service, journal, chart):  # noqa: F811
    page.get_by_label("Journal lines").set_input_files(journal)
    press(page, "Upload")
    page.get_by_text("Correct how it is read", exact=True).click()
    look(page, "misread")
    page.locator("[name='column.account']").select_option("Bucket")
    press(page, "Read again")
    expect(page.locator(".roles")).to_contain_text("Account: Bucket")
    see(page, "The totals tie.")
    look(page, "reading")

    with standing_in(service) as store:
        press(page, "Score the drafted labelings")
        see(page, "Waiting for its turn")
        jobs.report(store, jobs.claim(store, "stand-in", ["evaluate"], 3600), "Shuffling", 5, 20)
        expect(page.locator("progress[value='5']")).to_be_visible()
        picture(page, "running")
        press(page, "Cancel")
        see(page, "Run 1 was cancelled.")
    look(page, "cancelled")

    follow(page, "Choose other labelings")
    template = openpyxl.load_workbook(download(page, "Download the template", chart.parent)).active
    assert "1000" in [cell.value for cell in template["A"]]
    page.get_by_label("Excel or CSV file").set_input_files(chart)
    press(page, "Upload")
    see(page, "Your labelings were read")


def edit(page, look):  # noqa: F811
    """Cut the cash in two for no reason, and misfile the finished goods."""
    follow(page, "Edit FS")
    for accounts, label in [(["1000", "1011"], "Other one"), (["1200"], "Long-term debt")]:
        for account in accounts:
            page.get_by_label(f"Select {account}").check()
        press(page, "Assign a label")
        page.get_by_role("combobox", name="Label", exact=True).fill(label)
        press(page, "Apply")
    see(page, "The evidence favours “Inventories”.")
    expect(page.locator("#moves")).to_contain_text("Long-term debt")
    look(page, "editing")
    press(page, "Review and save")
    page.get_by_label("Save as a new labeling").fill(REVISED)
    press(page, "Save")
    see(page, f"Saved as version 1 of {REVISED}.")
    settled(page)


def reach_a_verdict(page, look, folder):  # noqa: F811
    follow(page, "2. Choose labelings")
    for name in ("FS", REVISED):
        expect(page.get_by_role("checkbox", name=name, exact=True)).to_be_checked()
    page.get_by_text("Further checks and settings").click()
    page.locator("[name=shuffles]").fill("3")
    page.locator("[name=effort]").fill("1")
    page.locator("[name=unusual]").check()
    look(page, "labelings")
    press(page, "Run the evaluation")
    see(page, "A finding is a reason to look")
    look(page, "result")

    verdict = page.locator(".lead").inner_text()
    assert "Summary" in openpyxl.load_workbook(download(page, "Download the workbook", folder)).sheetnames
    follow(page, "Read the report")
    see(page, verdict)
    expect(page.locator("th button").first).to_be_attached()  # Its script runs inside the sandbox.
    page.go_back()
    follow(page, "Statements")
    see(page, "IFRS 18 view")
    look(page, "statements")


def choices(page, start):
    """The choices on the first finding whose summary starts so."""
    return page.get_by_role("radiogroup", name=re.compile(f"^Decision on {start}")).first


def decide(page, look):  # noqa: F811
    """Give the summaries of the findings that stay rejected."""
    follow(page, "Head to head")
    page.get_by_role("radiogroup", name="Label for 1200").get_by_label("Inventories, as in FS").check()
    press(page, "Save decisions")
    see(page, "Taken")
    look(page, "head-to-head")

    rejected = []
    for view, accepting, rejecting in [
        ("Unusual entries", [], ["Unusual entry"]),
        (
            "Verdict and findings",
            [r"Move: 2110 .*\(FS\)", "Merge: .*Other one", r"Split: .*\(FS\)", "Possible duplicate: 5000"],
            ["Dormant: 6999", "Possible duplicate: 7020", "(Observation|Name against postings)"],
        ),
    ]:
        follow(page, view)
        for start in accepting:
            choices(page, start).get_by_label("Accept").check()
        for start in rejecting:
            choices(page, start).get_by_label("Reject").check()
            rejected.append(choices(page, start).get_attribute("aria-label"))
        press(page, "Save decisions")
        see(page, "Your decisions are saved.")
        look(page, view.lower().replace(" ", "-"))

    follow(page, "Decisions")
    expect(page.get_by_role("button", name="Take back")).to_have_count(9)
    page.get_by_role("button", name=re.compile("Take back: .*7020")).click()
    see(page, "The decision is taken back.")
    look(page, "decisions")
    return {summary for summary in rejected if "7020" not in summary}


def run_again(page, look, rejected):  # noqa: F811
    follow(page, "3. See the results")
    follow(page, "Run 2")
    press(page, "Run again")
    see(page, "rejected earlier")
    expect(choices(page, "Possible duplicate: 7020")).to_be_visible()
    for view in ("Unusual entries", "Verdict and findings"):
        follow(page, view)
        page.wait_for_load_state()
        assert rejected.isdisjoint(
            page.get_by_role("radiogroup").evaluate_all("g => g.map(e => e.ariaLabel)")
        )
    follow(page, "Compare with run 2")
    for account in ("1200 Finished goods", "2110 Wage tax withheld"):
        expect(page.get_by_role("rowheader", name=account)).to_be_visible()
    look(page, "comparison")

    follow(page, "3. See the results")
    look(page, "runs")
    press(page, "Compare")
    see(page, "What changed from run 2 to run 3")
    follow(page, "History")
    see(page, "Accepted a move")
    look(page, "history")


def redesign(page, look, folder):  # noqa: F811
    follow(page, "Redesign")
    look(page, "redesign-start")
    press(page, "Propose a new chart")
    apart = page.get_by_label("Keep apart").first
    account = apart.get_attribute("value")
    apart.check()
    press(page, "Apply changes")
    see(page, "Changes made by hand")
    look(page, "redesign")
    mapping = pd.read_csv(download(page, "Download the mapping", folder), dtype=str, index_col="old_account")
    assert mapping.loc[account, ["new_account", "action"]].tolist() == [account, "keep"]
    assert mapping["new_account"].nunique() < len(mapping)


def delete(page, look):  # noqa: F811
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
