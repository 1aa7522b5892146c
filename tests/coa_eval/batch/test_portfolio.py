import io
from decimal import Decimal
from pathlib import Path

import lxml.html
import openpyxl
import pytest

from coa_eval import CoaEvalError, evaluate
from coa_eval.batch.manifest import Entity, folder_name
from coa_eval.batch.tally import Tally, digest
from coa_eval.report.portfolio import render_portfolio_html, render_portfolio_workbook, write_portfolio
from coa_eval.result.findings import Move
from coa_eval.simulate import simulate_company

ODD_NAME = "=1+1 <b>#?"


def entity(name):
    return Entity(name=name, folder=folder_name(name), ledgers=())


@pytest.fixture(scope="module")
def portfolio():
    company = simulate_company(accounts=30, entries=300)
    base = evaluate(company.ledger(), company.labelings, shuffles=2, effort=1)
    found = {"id": "m", "evidence": "", "postings": 1, "money": Decimal(1), "strength": 1}

    def result(winner, gains, accounts, moved):
        moves = [Move(**found, account=account, from_label="a", to_label="b") for account in moved]
        changes = ({"moves": []}, {"moves": moves, "labels": dict.fromkeys(accounts, "a")})
        labelings = [
            scored.model_copy(update={"normalized_gain": gain, **change})
            for scored, gain, change in zip(base.labelings, gains, changes, strict=True)
        ]
        reason = "clear lead" if winner else "too close to call"
        verdict = base.verdict.model_copy(update={"winner": winner, "reason": reason})
        return base.model_copy(update={"labelings": labelings, "verdict": verdict})

    tally = Tally()
    tally.add(digest(entity(ODD_NAME), result("EB", (0.1, 0.2), "12", "12")))
    tally.add(digest(entity("B"), result("EB", (0.5, 0.9), "1", "1")))
    tally.add_failure(entity("Bad"), "No <such> file.")
    tally.add(digest(entity("C"), result(None, (0.3, 0.301), "13", "3")))
    tally.add(digest(entity("D"), result("FS", (0.05, 0.01), "2", "")))
    return tally.portfolio("Group", {"seed": 0})


def test_wins_are_counted_apart_from_leads(portfolio):
    assert [(t.labeling, t.wins, t.leads, t.scored) for t in portfolio.labelings] == [
        ("EB", 2, 3, 4),
        ("FS", 1, 1, 4),
    ]
    assert portfolio.undecided == {"too close to call": 1}
    assert portfolio.text == (
        "EB wins in 2 of 4 entities, FS in 1. In 1 there is no winner. "
        "A further 1 entity could not be evaluated."
    )


def test_only_moves_in_several_entities_recur(portfolio):
    assert [(m.account, m.entities, m.out_of) for m in portfolio.moves] == [("1", [ODD_NAME, "B"], 3)]
    assert [(s.moves, s.entities) for s in portfolio.shifts] == [(4, [ODD_NAME, "B", "C"])]


def test_the_page_keeps_the_manifests_order_and_names_as_text(portfolio):
    page = lxml.html.fromstring(render_portfolio_html(portfolio))
    links = page.xpath("//section[@id='entities']//a")
    assert [link.text for link in links] == [ODD_NAME, "B", "C", "D"]
    assert not set(links[0].get("href")) & set("#?< ")
    assert page.xpath("//section[@id='failed']//td/text()") == ["No <such> file."]
    assert "2 of 3" in page.xpath("//section[@id='moves']//td/text()")


def test_the_workbook_has_the_same_figures(portfolio):
    book = openpyxl.load_workbook(io.BytesIO(render_portfolio_workbook(portfolio)))
    assert [row[:3] for row in book["Summary"].values][4:6] == [("EB", 2, 3), ("FS", 1, 1)]
    assert [row[0] for row in book["Entities"].values][1:] == [ODD_NAME, "B", "Bad", "C", "D"]
    assert book["Entities"]["A2"].data_type == "s"
    assert list(book["Recurring moves"].values)[1][2:7] == ("EB", "a", "b", 2, 3)


def test_settings_are_in_words(portfolio):
    given = portfolio.model_copy(update={"settings": {"read": {"keep_all_entries": False, "sheets": []}}})
    book = openpyxl.load_workbook(io.BytesIO(render_portfolio_workbook(given)))
    assert list(book["About"].values)[3:] == [("Setting: keep all entries", "no")]


def test_an_open_workbook_leaves_the_earlier_page_too(portfolio, tmp_path, monkeypatch):
    write_portfolio(portfolio, tmp_path)
    before, replace = (tmp_path / "portfolio.html").read_bytes(), Path.replace

    def held_open(draft, path):
        if path.suffix == ".xlsx":
            raise PermissionError
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(CoaEvalError, match="open in another program"):
        write_portfolio(portfolio.model_copy(update={"title": "Later"}), tmp_path)
    assert (tmp_path / "portfolio.html").read_bytes() == before
