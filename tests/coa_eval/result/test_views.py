from decimal import Decimal

import lxml.html
import pytest

from coa_eval import CoaEvalError, wording
from tests.support.results import NASTY, edited, made_result

RESULT = made_result()


def test_a_notebook_shows_the_comparison():
    view = lxml.html.fromstring(RESULT._repr_html_())
    assert [cell.text for cell in view.xpath("//tbody/tr[1]/td")][:3] == ["EB", "6", "16.7%"]
    assert RESULT.verdict.text in view.text_content()


def test_a_notebook_shows_names_as_text():
    view = lxml.html.fromstring(made_result(texts=NASTY)._repr_html_())
    assert not view.xpath("//script | //b | //img")
    assert "<b>x</b>" in view.text_content()


def test_tables_hold_true_values():
    first = RESULT.table().iloc[0]
    assert (first.labeling, first.label_count, first.normalized_gain) == ("EB", 6, pytest.approx(1 / 6))
    moves = RESULT.table("accounts_to_review")
    assert list(moves.money) == sorted(moves.money, reverse=True)
    move = moves[(moves.account == "0000") & (moves.finding == "Move")].iloc[0]
    assert (move.money, move.to_label.split("; ")[0]) == (Decimal("98.70"), "Class 1")
    assert "decision" not in moves
    assert list(RESULT.table("mapping"))[:6] == ["account", "name", "FS", "EB", "Proposed", "nature"]


def test_a_step_that_was_not_run_gives_a_table_without_rows():
    full, without = RESULT.tables(), edited(RESULT, lambda stored: stored.update(drift=None)).tables()
    assert (len(full["drift"]), len(without["drift"])) == (6, 0)
    assert list(without["drift"]) == list(full["drift"])


def test_an_unknown_table_names_the_known_ones():
    with pytest.raises(CoaEvalError, match="accounts_to_review"):
        RESULT.table("moves")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.percent(0.0625), "6.3%"),
        (wording.percent(-0.0001), "0.0%"),
        (wording.percent(-0.031), "−3.1%"),
        (wording.points(0.025), "+2.5"),
        (wording.p_value(1 / 5001), "0.00020"),
        (wording.money(Decimal("-1234567.5")), "−1,234,567.50"),
        (wording.money(Decimal("-0.00")), "0.00"),
        (wording.money(Decimal("12345678901234567.125")), "12,345,678,901,234,567.125"),
        (wording.shorten("Expenses:Operating:Office:Rent", 18), "Expenses:Op…e:Rent"),
    ],
)
def test_formats(text, expected):
    assert text == expected
