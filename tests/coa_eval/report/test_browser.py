"""The page in real Chromium."""

import subprocess

import pytest

from coa_eval.report import render_html
from tests.support.browser import axe, browser, open_page, program, scrolls_sideways  # noqa: F401
from tests.support.results import NASTY, made_result

# ruff: noqa: F811

RESULT = made_result()
A4_TEXT_WIDTH = 688

# Text in a drawing that leaves the drawing, or lies on other text.
COLLISIONS = """() => [...document.querySelectorAll(".drawing")].flatMap((drawing) => {
  const frame = drawing.getBoundingClientRect();
  const texts = [...drawing.querySelectorAll("text")].map((t) => [t.textContent, t.getBoundingClientRect()]);
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  const inside = (box) => shared(box, frame, "left", "right") > box.width - 1
    && shared(box, frame, "top", "bottom") > box.height - 1.5;
  const meet = (a, b) => shared(a, b, "left", "right") > 2.5 && shared(a, b, "top", "bottom") > 2.5;
  return texts
    .filter(([, box], i) => !inside(box) || texts.slice(0, i).some(([, other]) => meet(box, other)))
    .map(([text]) => text);
})"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    results = {"plain": RESULT, "awkward": made_result(accounts=130, labels=(10, 60), texts=NASTY)}
    for name, result in results.items():
        (folder / f"{name}.html").write_text(render_html(result), encoding="utf-8")
    return {name: folder / f"{name}.html" for name in results}


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach((details) => details.open = true)")


@pytest.mark.parametrize("name", ["plain", "awkward"])
def test_no_error_no_request_no_sideways_scroll_and_no_text_on_text(open_page, pages, name):
    visit = open_page(pages[name])
    page = visit.page
    unfold(page)
    page.locator(".group").first.click()
    for width in (1440, 390):
        page.set_viewport_size({"width": width, "height": 900})
        assert not scrolls_sideways(page)
        assert page.evaluate(COLLISIONS) == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 900})
    assert not scrolls_sideways(page)
    assert page.title().endswith("chart of accounts evaluation")
    assert visit.errors == []
    assert visit.requests == [pages[name].as_uri()]


@pytest.mark.parametrize("width", [390, 1440])
def test_no_serious_accessibility_finding(open_page, pages, axe, width):
    page = open_page(pages["plain"], width).page
    unfold(page)
    page.locator(".group").first.click()
    assert axe(page) == []


def test_the_policy_admits_no_other_script(open_page, pages, tmp_path):
    html = pages["plain"].read_text(encoding="utf-8")
    (tmp_path / "added.html").write_text(html + "<script>document.title = 'ran'</script>", encoding="utf-8")
    visit = open_page(tmp_path / "added.html")
    assert visit.page.title() != "ran"
    assert "Content Security Policy" in visit.errors[0]


@pytest.fixture(params=["mouse", "keyboard"])
def activate(request):
    return lambda target: target.click() if request.param == "mouse" else target.press("Enter")


def test_sorting(open_page, pages, activate):
    table = open_page(pages["plain"]).page.locator(".moves")
    amounts = sorted(move.money for move in RESULT.labelings[1].moves)
    for expected, order in ((amounts[::-1], "descending"), (amounts, "ascending")):
        activate(table.get_by_role("button", name="Money"))
        assert table.locator("tbody td:nth-child(6)").all_inner_texts() == [f"{a:,}" for a in expected]
        assert table.locator("th[aria-sort]").get_attribute("aria-sort") == order
    activate(table.get_by_role("button", name="Account"))
    assert table.locator("tbody .code").all_inner_texts()[:4] == ["0000", "0001", "0002", "0003"]


def test_search_and_the_tab_order(open_page, pages):
    page = open_page(pages["plain"]).page
    table = page.locator(".moves")
    table.get_by_role("searchbox").click()
    page.keyboard.type("NUMBER 0003")
    assert table.locator("tbody:visible .code").all_inner_texts() == ["0003"]
    assert table.get_by_role("status").inner_text() == "1 of 6 shown"
    for key in ("Control+A", "Delete", "Tab", "Tab", "Space"):
        page.keyboard.press(key)
    assert table.locator("tbody:visible").count() == 6
    assert table.locator("th[aria-sort]").inner_text() == "Account"


@pytest.mark.parametrize("typed", ["1234570", "1,234,570.89", "1,234,57"])
def test_search_finds_an_amount_with_or_without_its_commas(open_page, pages, typed):
    table = open_page(pages["plain"]).page.locator(".moves")
    table.get_by_role("searchbox").fill(typed)
    assert "0003" in table.locator("tbody:visible .code").all_inner_texts()
    assert table.locator("tbody:visible").count() < 6


def test_selecting_a_group_shows_its_accounts(open_page, pages, activate):
    page = open_page(pages["plain"]).page
    activate(page.locator("#structure > summary"))
    graph = page.locator("[data-graph]").first
    groups = RESULT.labelings[1].groups
    number = max(range(len(groups)), key=lambda index: len(groups[index].accounts)) + 1
    activate(graph.locator(f".group[data-group='{number}']"))
    listed = graph.locator(".selection li").all_inner_texts()
    assert sorted(text.split()[0] for text in listed) == sorted(groups[number - 1].accounts)
    assert 0 < graph.locator(".drawing .link.near").count() < graph.locator(".drawing .link").count()
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.dataset.group") not in (None, str(number))
    page.keyboard.press("Escape")
    assert not graph.locator(".selection").is_visible()


def test_without_scripts_a_group_leads_to_its_accounts(open_page, pages):
    page = open_page(pages["plain"], java_script_enabled=False).page
    assert page.locator(".moves tbody:visible").count() == 6
    page.locator("#structure > summary").click()
    group = page.locator(".group").first
    group.click()
    page.locator(group.get_attribute("href")).wait_for(state="visible")
    assert page.locator("tr:target li").count() > 0


@pytest.mark.parametrize("scripts", [True, False])
def test_print_names_what_is_folded_and_shows_what_is_unfolded(open_page, pages, tmp_path, scripts):
    page = open_page(pages["plain"], java_script_enabled=scripts).page

    def printed():
        page.pdf(path=tmp_path / "report.pdf")
        command = [program("pdftotext"), tmp_path / "report.pdf", "-"]
        return subprocess.run(command, capture_output=True, check=True).stdout.decode()

    text = printed()
    assert all(part in text for part in ("graphs and matrices", "(folded: open it", "Page 2 of"))
    assert not any(part in text for part in ("Search this table", "Summary graph", "0.048"))
    assert text.count("\f") <= 8
    unfold(page)
    text = printed()
    assert all(part in text for part in ("Groups of EB", "Labels of FS", "Move 0000.", "0.048"))
    # Every page with rows of a sortable table repeats its header.
    assert text.count("Label and shape") > len(RESULT.labelings)


def test_a_phone_shows_each_finding_and_the_scores_without_scrolling_sideways(open_page, pages):
    page = open_page(pages["plain"], 390).page
    page.locator("#comparison > summary").click()
    wider = "(all) => all.map((box) => box.scrollWidth > box.clientWidth)"
    assert set(page.locator(".blocks .scroll, #comparison figure").evaluate_all(wider)) == {False}
    assert page.locator("#comparison .drawing:visible").first.bounding_box()["width"] <= 390
    suggested = page.locator(".moves tbody td:nth-child(4)").first
    assert suggested.evaluate("(cell) => getComputedStyle(cell, '::before').content") == '"Suggested label"'
