"""The files in tests/exports hold one sale and its receipt, written from descriptions of each layout."""

from pathlib import Path

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.ledger import edges_of
from tests.support.tables import PLAIN, SALE, graph_of, read, read_text, set_aside

EXPORTS = Path(__file__).parents[3] / "exports"


@pytest.mark.parametrize("path", sorted(EXPORTS.iterdir()), ids=lambda path: path.stem)
def test_the_graph_and_the_money(path):
    ledger = read(path)
    assert edges_of(ledger) == SALE
    assert (ledger.checks.used.debit, ledger.checks.used.credit) == (2400, 2400)


def test_balances_between_the_lines_are_set_aside():
    ledger = read(EXPORTS / "opening_balances_that_have_a_date_and_an_account.csv")
    assert set_aside(ledger) == {"balance brought or carried forward": 4}


def test_opening_entries_without_a_number_stay_entries(tmp_path):
    opening = ",{0}-01-01,1000,5,,Opening balance\n,{0}-01-01,3000,,5,Opening balance\n"
    header, lines = PLAIN.split("\n", 1)
    text = f"{header},Memo\n{opening.format(2025)}{lines}{opening.format(2026)}"
    assert graph_of(tmp_path, text) == SALE | {("1000", "3000"): 2}


def test_a_reference_parts_large_batches(tmp_path):
    rows = [f"B{n // 30},R{n},{1000 + n % 2},5\nB{n // 30},R{n},{4000 + n % 2},-5\n" for n in range(60)]
    text = "Journal No,Reference,Account,Amount\n" + "".join(rows)
    assert graph_of(tmp_path, text) == {("1000", "4000"): 30, ("1001", "4001"): 30}


def test_each_column_of_a_pair_may_have_thousands_marks(tmp_path):
    text = "Sollkonto;Habenkonto;Betrag\n1200;4.000;1000,00\n1200;2.200;200,00\n1000;1.200;1200,00\n"
    assert graph_of(tmp_path, text) == SALE


def test_some_codes_may_have_escaped_the_thousands_mark(tmp_path):
    assert graph_of(tmp_path, PLAIN.replace(",1200,1200.00", ',"1,200",1200.00')) == SALE


def test_short_years_are_told_from_days_by_their_spread(tmp_path):
    ledger = read_text(tmp_path, PLAIN.replace("2025-01-15", "15/01/25").replace("2025-01-20", "20/01/25"))
    assert list(map(str, ledger.entries.date)) == ["2025-01-15", "2025-01-20"]
    assert ledger.checks.warnings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "Entry,Date,Account,Credit,Debit\n3,2025-01-21,1000,,5\n", "row 7: .* in other places"),
        (
            ",Date,Debit,Credit\n507\n,2025-01-15,5,\n,2025-01-15,,5\n508\n,2025-01-16,3,\n,2025-01-16,,3\n",
            "the account column is missing",
        ),
        (
            "Period,Account,Amount\n1,1000,5\n1,2000,-3\n1,4000,-2\n2,1000,7\n2,2000,-3\n2,4000,-4\n",
            "looks like a trial balance",
        ),
        ("Account,Name,2025\n1000,Bank,5\n4000,Sales,-5\n", "If this is a trial balance"),
        ("Entry,Date,Account,Amount\n1,2025-01-01,1000,5\n2,2025-01-02,4000,-5\n", "nothing tells"),
        ('!TRNS\tACCNT\tAMOUNT\n"TRNS\tBank\t5"\nENDTRNS\n', "row 2: this row's cells have run together"),
        (PLAIN.replace("1000.00", "NA"), 'row 3: cannot read the amount "NA"'),
        (
            "Entry ID,Document No,Account,Amount\n1,A,10,5\n1,B,20,-5\n2,B,30,5\n2,A,40,-5\n",
            '--entry-key "Entry ID" or --entry-key "Document No"',
        ),
    ],
    ids=["moved", "entry headings", "periods", "years", "two days", "iif", "missing", "two keys"],
)
def test_what_would_be_misread_is_refused(text, message, tmp_path):
    with pytest.raises(CoaEvalError, match=message):
        read_text(tmp_path, text)
