import re

import pytest

from coa_eval.report import render_html, render_workbook
from coa_eval.report.figures.layout import MAX_ROWS, lay_out
from coa_eval.report.figures.svg import Axis
from tests.support.reports import page_of, page_table, words
from tests.support.results import NASTY, edited, made_result

RESULT = made_result()


@pytest.fixture(scope="module")
def page():
    return page_of(RESULT)


@pytest.fixture(scope="module")
def large():
    return made_result(accounts=2300, labels=(11, 60), moves=400)


def test_sections_come_in_order_and_links_lead_somewhere(page):
    order = ["verdict", "basis", "standing", "mend", "review", "unusual", "steadiness", "data", "appendix"]
    assert page.xpath("//section/@id") == order
    folded = page.xpath("//section[@id = 'appendix']/details[not(@open)]/@id")
    assert folded == ["checks", "comparison", "structure", "method"]
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {href.removeprefix("#") for href in page.xpath("//a/@href")} <= set(ids)


def test_each_baseline_has_its_own_number_of_shuffles():
    [baseline] = RESULT.baselines
    baselines = [
        baseline.model_copy(update={"name": name, "shuffled_runs": [0.3] * count})
        for name, count in (("types", 20), ("activity", 5))
    ]
    page = render_html(RESULT.model_copy(update={"baselines": baselines}))
    assert "never win; “types” has 20 shuffles, and “activity” has 5 shuffles." in page


def test_the_comparison_leads_with_the_gain_and_the_winner(page):
    assert page_table(page, "Gain and compression of each labeling") == [
        ["EB winner", "16.7%", "16.3% to 17.1%", "6", "28.0%", "40.0%", "0.048", "5.1%", "yes"],
        ["FS", "9.4%", "9.0% to 9.8%", "14", "36.0%", "42.0%", "0.048", "5.1%", "yes"],
        ["activity baseline", "7.1%", "6.7% to 7.5%", "8", "30.0%", "35.0%", "0.048", "–", "–"],
    ]
    assert "FS has the highest actual compression, yet EB gains more" in words(page)


def test_the_terms_of_the_method_stay_in_the_method(page):
    jargon = re.compile(r"\b(bits?|super-nodes?|glyphs?|edges?)\b", re.IGNORECASE)
    parts = page.xpath("//section[@id != 'appendix'] | //section[@id = 'appendix']/details")
    assert [part.get("id") for part in parts if jargon.search(words(part))] == ["method"]


def test_a_matrix_has_debits_down_the_side(page):
    (drawing,) = page.xpath("//*[@aria-label = 'Debit by credit matrix of EB']")
    names = [text for text in drawing.iter("text") if text.text.startswith("Class")]
    rows = {text.text: float(text.get("y")) for text in names if "end" in text.get("class")}
    flows = {(flow.debit_label, flow.credit_label): flow.edges for flow in RESULT.labelings[1].flows}
    cells = drawing.xpath(".//g")
    assert len(cells) == len(flows)
    for cell in cells:
        debit, credit = re.findall(r"Class \d", cell.findtext("title"))
        assert cell.findtext("text") == f"{flows[debit, credit]:,}"
        assert float(cell.find("text").get("y")) == pytest.approx(rows[debit], abs=1)


def test_arrows_run_from_the_debited_group_to_the_credited(page):
    (drawing,) = page.xpath("//svg[@aria-label = 'Summary graph of EB']")
    middle = {a.get("data-group"): float(a[0].get("y")) + 17 for a in drawing.iter("a")}
    links = {(str(link.source + 1), str(link.target + 1)): link for link in RESULT.labelings[1].links}
    arrows = drawing.xpath("g[@data-ends]")
    assert any(len(set(arrow.get("data-ends").split())) == 1 for arrow in arrows)
    for arrow in arrows:
        source, target = arrow.get("data-ends").split()
        steps = arrow.find("path").get("d").split()
        assert [float(steps[2]), float(steps[-1])] == pytest.approx([middle[source], middle[target]], abs=0.2)
        assert ("partial" not in arrow.get("class")) == links[source, target].regular


def test_a_large_graph_is_cut_to_its_main_groups_and_none_stands_alone(large):
    labeling = large.labelings[0]
    layout = lay_out(labeling.groups, labeling.links)
    drawn = {*layout.columns[0], *layout.columns[1]}
    assert MAX_ROWS < len(drawn) <= 2 * MAX_ROWS < len(labeling.groups)
    assert {end for link in layout.links for end in (link.source, link.target)} == drawn
    assert max(labeling.links, key=lambda link: link.edges) in layout.links


def test_a_large_page_stays_small_and_says_what_it_cut(large):
    assert len(render_html(large).encode()) < 3_000_000
    page = page_of(large)
    rows = page_table(page, "Accounts that may be misfiled")
    assert len(rows) == 60
    assert {row[1] for row in rows} == {"EB FS"}
    assert "Showing the first 60 of 400. All are in the workbook, on the sheet “Accounts to review”" in words(
        page
    )


def test_awkward_names_add_no_markup(page):
    result = made_result(labels=(10, 14), texts=NASTY)
    awkward = page_of(result)
    assert {element.tag for element in awkward.iter()} <= {element.tag for element in page.iter()} | {"wbr"}
    assert len(awkward.xpath("//script")) == 1
    text = words(awkward)
    assert all(
        name in text for name in ("=1+1", "<b>x</b>", "</script>", "应收账款", "{{ 7 * 7 }}", "a␁b␛[31m␀c")
    )
    assert not re.search("[\x00-\x08\x0b-\x1f]", render_html(result))


def test_data_that_does_not_tie_is_said_beside_the_verdict(page):
    untied = page_of(edited(RESULT, lambda stored: stored["data_checks"].update(ties=False)))
    assert "is not what was used" in words(untied.get_element_by_id("basis"))
    assert "is not what was used" not in words(page).lower()


def _strip(stored):
    for part in (
        "crossing",
        "robustness",
        "drift",
        "unusual",
        "proposal",
        "baselines",
        "duplicates",
        "dormant",
    ):
        del stored[part]
    (labeling,) = stored["labelings"] = stored["labelings"][:1]
    for part in ("within", "profiles", "flows", "groups", "links", "moves", "merges", "splits", "flagged"):
        del labeling[part]
    labeling.update(gain_low=None, gain_high=None, actual=0, shuffled=0, shuffled_runs=[0], normalized_gain=0)
    stored["ledger"].update(currency=None, first_date=None, last_date=None)


def test_a_result_without_any_optional_part_renders():
    bare = edited(RESULT, _strip)
    page = page_of(bare)
    assert "unusual" not in page.xpath("//section/@id")
    assert page_table(page, "Gain and compression of each labeling")[0][:3] == ["FS", "0.0%", "–"]
    assert "None" not in words(page.find("body/div"))
    assert render_workbook(bare).startswith(b"PK")


@pytest.mark.parametrize("values", [[0], [0.3, 0.3], [-0.04, 0.93], [0.2501, 0.2502]])
def test_an_axis_holds_its_values(values):
    axis = Axis.over(values, 100, 500)
    assert all(99.99 <= axis.at(value) <= 500.01 for value in values)
    assert 2 <= len(axis.ticks) <= 10


def test_the_same_result_gives_the_same_page():
    assert render_html(made_result()) == render_html(RESULT)


def test_the_brief_says_what_a_gain_is(page):
    assert "0% is no better than chance" in words(page.get_element_by_id("standing"))


def test_a_differing_trial_balance_is_counted_once_in_the_data_checks(page):
    assert words(page.get_element_by_id("data")).count("on 1 account") == 1
