import io
from decimal import Decimal

import openpyxl
import pytest
from rich.console import Console

from coa_eval import evaluate
from coa_eval.ledger import ReadOptions, build_ledger
from coa_eval.report import render_html, render_workbook
from coa_eval.report.terminal import show
from tests.support.ledger import build, items, numbered

OPENING = [(0, "Opening balances", "10", 900), (0, "Opening balances", "30", -900)]
TRADE = [[("10", 10), ("40", -10)]] * 2 + [[("60", 10), ("10", -10)]] + [[("61", 10), ("10", -10)]] * 7
ROWS = OPENING + [(entry, "", account, amount) for entry, account, amount in numbered(TRADE)]
HEADER = "id description account amount"
LABELS = {"10": "Cash", "40": "Sales", "60": "Costs"}


def run(ledger, labels=LABELS | {"61": "Costs"}, **options):
    return evaluate(ledger, {"FS": labels}, shuffles=2, jobs=1, **options)


def places(result):
    """The text of each place where a verdict is read."""
    terminal = io.StringIO()
    show(result, Console(file=terminal, width=400))
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(result)))
    summary = " ".join(str(row[0]) for row in book["Summary"].values)
    return terminal.getvalue(), summary, render_html(result).partition('id="data"')[0]


def test_an_account_that_stands_only_in_the_opening_entry_has_its_balance():
    result = run(build(HEADER, ROWS))
    assert [(b.account, b.opening, b.debit, b.credit, b.closing) for b in result.balances[:2]] == [
        ("10", 900, 20, 80, 840),
        ("30", -900, 0, 0, -900),
    ]
    assert result.table("accounts").set_index("account").loc["30", "closing"] == Decimal(-900)
    assert result.scope.totals_tie


def test_entries_that_go_with_unlabeled_accounts_are_not_used_and_leave_no_winner():
    result = run(build(HEADER, ROWS), LABELS, unlabeled="exclude")
    checks = result.data_checks
    assert (checks.used.rows, checks.used.debit) == (6, 30)
    assert checks.used.rows + sum(part.rows for part in checks.set_aside) == checks.read.rows
    assert (result.verdict.winner, result.verdict.reason) == (None, "too little scored")
    assert all("3 of 10 entries (30.0%) and 30.0% of the money" in text for text in places(result))


@pytest.mark.parametrize("kind", ["trial balance", "debits and credits", "copies"])
def test_a_failed_check_stands_beside_the_verdict(kind, tmp_path):
    (path := tmp_path / "balances.csv").write_text("Account,Balance\n10,841\n30,-900\n40,-20\n60,10\n61,70")
    read = items(HEADER, [*ROWS[:-1], (10, "", "10", -11)] if kind == "debits and credits" else ROWS)
    read += items(HEADER, ROWS, "again.csv") if kind == "copies" else []
    result = run(build_ledger(read, ReadOptions(trial_balance=path if kind == "trial balance" else None)))
    (failed,) = result.scope.failed_checks
    assert (failed.kind, result.scope.totals_tie) == (kind, False)
    assert all(failed.text in text and "The totals tie" not in text for text in places(result))
