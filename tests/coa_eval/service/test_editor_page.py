"""The labeling editor in Chromium, against the real server."""

import itertools

import pytest
from playwright.sync_api import expect

from benchmarks.service_process import Service
from tests.support.browser import axe, browser, open_page  # noqa: F401
from tests.support.pages import follow, look, press, see, settled  # noqa: F401

NUMBERS = itertools.count(1)
OWN_TEXT = "cells => cells.map(cell => cell.firstChild.textContent)"


@pytest.fixture(scope="module")
def office(tmp_path_factory, company):
    with Service(tmp_path_factory.mktemp("editor")) as service, service.client() as client:
        ledger = client.labelled_ledger(*(path.read_bytes() for path in company))
        listed = client.ask("GET", f"/ledgers/{ledger}/labelings")["items"]
        yield service, client, next(each for each in listed if each["name"] == "FS")


class Desk:
    """The editor, open on a copy of FS that no other test touches."""

    def __init__(self, office, open_page):  # noqa: F811
        service, self.client, original = office
        self.first = self.save_elsewhere(original, {}, name=f"Copy {next(NUMBERS)}")
        self.visit = open_page(service.link)
        self.page, self.keys = self.visit.page, self.visit.page.keyboard
        self.address = f"{service.url}/ledgers/{original['ledger_id']}/editor?labeling={self.first['id']}"

    def open(self, query=""):
        self.page.goto(self.address + query)
        settled(self.page)

    def type(self, *steps):
        """A step in quotes is text, and any other is a key."""
        for step in steps:
            (self.keys.insert_text if step.startswith("'") else self.keys.press)(step.strip("'"))
        settled(self.page)

    def shown(self):
        return self.page.locator("#grid td.account").all_inner_texts()

    def row(self, account):
        return self.page.locator(f"#grid tr:has(.account[title='{account}'])")

    def holding(self, label):
        return sorted(account for account, its in self.first["labels"].items() if its == label)

    def save_elsewhere(self, version, labels, **more):
        return self.client.ask("POST", f"/labelings/{version['id']}/edits", json={"labels": labels, **more})

    def saved_changes(self):
        see(self.page, "Saved as version")
        settled(self.page)
        newest = self.client.ask("GET", f"/labelings/{self.page.get_attribute('#editor', 'data-labeling')}")
        before, after = self.first["labels"], newest["labels"]
        return {a: after.get(a) for a in before | after if before.get(a) != after.get(a)}


@pytest.fixture
def desk(office, open_page):  # noqa: F811
    return Desk(office, open_page)


def test_by_keyboard(desk, look):  # noqa: F811
    page, cash, debtors = desk.page, desk.holding("Cash"), desk.holding("Trade receivables")
    desk.open()
    assert desk.shown()[: len(cash) + 1] == [*cash, debtors[0]]
    desk.type("Shift+ArrowDown", "Enter", "'<b>Liquid</b>'")
    look(page, "editor-assign")
    desk.type("Enter")
    assert sorted(page.locator("#moves td:first-child").evaluate_all(OWN_TEXT)) == ["<b>Liquid</b>", "Cash"]
    desk.type("Control+z")
    see(page, "Nothing yet.")
    desk.type("Control+y", "r", "'Funds'", "Enter")
    desk.type("ArrowDown", "m", "'fun'", "Enter")
    see(page, "Merged “Trade receivables” into “Funds”.")
    desk.type("Home", "Delete", "Control+s")
    see(page, "1 account with postings will have no label.")
    look(page, "editor-review")
    desk.type("'Tidied'")
    desk.keys.press("Enter")
    assert desk.saved_changes() == {cash[0]: None} | dict.fromkeys([*cash[1:], *debtors], "Funds")
    desk.open("&filter=unlabeled")
    assert desk.shown() == cash[:1]
    assert desk.visit.errors == []


def test_by_mouse(desk, look):  # noqa: F811
    page, (first, second) = desk.page, desk.holding("Cash")
    desk.open()
    page.get_by_label("Only the label").select_option("Cash")
    desk.row(second).get_by_role("checkbox").click()
    press(page, "Split")
    page.get_by_label("Selected: 1 account").fill("Savings")
    look(page, "editor-split")
    press(page, "Split the label")
    desk.row(first).locator(".label").dblclick()
    page.get_by_role("combobox", name="Label", exact=True).fill("SAVINGS")
    page.get_by_role("option", name="Savings 1 account").click()
    press(page, "Undo")

    balance = desk.row(second).locator(".balance").inner_text().replace(",", "")
    page.get_by_label("Only the label").select_option("")
    for _ in range(2):
        page.get_by_role("button", name="Postings").click()
    postings = [int(text.replace(",", "")) for text in page.locator("td.postings").all_inner_texts()]
    assert postings == sorted(postings, reverse=True)
    # Accounts that a search hides are no longer selected.
    page.get_by_label("Select all accounts shown").check()
    page.get_by_role("searchbox").fill(f"savings {balance}")
    see(page, "shown, 1 selected.")
    press(page, "Review and save")
    press(page, "Save")
    assert desk.saved_changes() == {second: "Savings"}
    follow(page, "See what changed")
    expect(page.get_by_role("row").last).to_contain_text("Savings")
    look(page, "editor-changes")
    assert desk.visit.errors == []


def test_flagged_accounts_take_the_labels_that_the_evidence_favours(desk, look):  # noqa: F811
    page = desk.page
    desk.open("&filter=flagged")
    page.get_by_label("Compare with").select_option(label="FS")
    expect(page.locator("th.other").first).to_have_text("FS")
    flagged = desk.client.ask("POST", f"/labelings/{desk.first['id']}/preview", json={})["flagged"]
    assert flagged
    assert desk.shown() == sorted(flagged)
    for text in ("Likely misfiled.", "Counter-accounts", "Some entries"):
        see(page, text)
    desk.type("Control+a", "f")
    look(page, "editor")
    page.get_by_role("button", name="Differing").click()
    assert desk.shown() == sorted(flagged)
    press(page, "Review and save")
    press(page, "Save")
    assert desk.saved_changes() == flagged


def test_a_stated_nature_takes_an_account_to_another_section(desk):
    account = desk.holding("Cash")[-1]
    desk.open(f"&account={account}")
    desk.type("Delete")
    expect(desk.page.locator("#moves")).to_contain_text("Assets, new line")
    desk.type("n", "'other payables'", "Enter")
    expect(desk.row(account).locator(".nature")).to_have_text("other payables")
    expect(desk.page.locator("#moves")).to_contain_text("Liabilities, new line")
    desk.type("n", "'bank'", "Enter")
    expect(desk.page.locator("#moves")).to_contain_text("Assets, new line")


def test_unsaved_work_is_not_left_without_a_warning(desk):
    desk.open()
    desk.type("Delete")
    with desk.page.expect_event("dialog") as warned:
        desk.page.once("dialog", lambda dialog: dialog.dismiss())
        desk.page.get_by_label("Labeling to edit").select_option(label="EB, version 1")
    assert warned.value.type == "beforeunload"
    expect(desk.page.get_by_label("Labeling to edit")).to_have_value(desk.first["id"])
    desk.page.route("**/edits", lambda route: route.abort())
    press(desk.page, "Review and save")
    press(desk.page, "Save")
    see(desk.page, "Nothing was saved. The service does not answer.")
    desk.page.unroute("**/edits")
    press(desk.page, "Save")
    assert desk.saved_changes() == {desk.holding("Cash")[0]: None}


def test_a_colleagues_changes_are_shown_and_kept(desk, look):  # noqa: F811
    page = desk.page
    desk.open()
    a, b, c, d = desk.shown()[:4]
    desk.type("Shift+ArrowDown", "Shift+ArrowDown", "Enter", "'Mine'", "Enter")
    second = desk.save_elsewhere(desk.first, {d: "Theirs"})
    desk.type("Home")
    see(page, "Version 2 was saved since you opened this page.")
    press(page, "Review and save")
    see(page, "Their changes")
    desk.save_elsewhere(second, {a: "Theirs", b: "Theirs"})
    press(page, "Save")
    see(page, "Nothing was saved. Another version came first.")
    look(page, "editor-clash")
    page.get_by_role("radio", name="Mine").first.check()
    assert not page.eval_on_selector("#review form", "form => form.checkValidity()")
    page.get_by_role("radio", name="Theirs").last.check()
    press(page, "Save")
    assert desk.saved_changes() == {a: "Mine", b: "Theirs", c: "Mine", d: "Theirs"}
