import pytest

from coa_eval.errors import CoaEvalError
from tests.support.ledger import build, edges_of, numbered, reference_edges, simple

HEADER = "id account amount"
ORDINARY = simple(12)
SMALL = [("80", 5), ("90", -5)]


def wide(debits, credits):
    """An entry whose running balance is zero only at its end."""
    return [(f"d{i}", credits) for i in range(debits)] + [(f"c{i}", -debits) for i in range(credits)]


def reasons(role, value, entry=SMALL, date="2025-01-01"):
    rows = [(0, date, value, *line) for line in entry]
    rows += [(no, "2025-02-11", "", *line) for no, *line in numbered(ORDINARY)]
    return [e.reason for e in build(f"id date {role} account amount", rows).checks.set_aside_entries]


def test_an_opening_entry_is_known_by_its_shape_listed_and_reconciled():
    rows = numbered([wide(20, 20), *ORDINARY])
    ledger = build(HEADER, rows)
    assert edges_of(ledger) == reference_edges(ORDINARY)
    [listed], [tally] = ledger.checks.set_aside_entries, ledger.checks.set_aside
    assert (listed.entry, listed.rows, listed.debit, listed.source.row) == ("1", 40, 400, 2)
    assert (tally.reason, tally.rows, tally.credit) == ("opening or closing entry, by its shape", 40, 400)
    assert ledger.checks.ties

    kept = build(HEADER, rows, keep_all_entries=True)
    assert edges_of(kept) == reference_edges([wide(20, 20), *ORDINARY])
    assert kept.entries.opening.tolist() == [True] + [False] * 12


@pytest.mark.parametrize(
    ("entry", "other_accounts", "aside"),
    [(wide(19, 21), 0, 0), (wide(20, 20), 160, 1), (wide(20, 20), 161, 0), (wide(300, 1), 0, 0)],
)
def test_the_bounds_of_the_shape(entry, other_accounts, aside):
    others = [[(f"x{i}", 1), ("c0", -1)] for i in range(other_accounts)]
    assert build(HEADER, numbered([entry, *others])).checks.set_aside_entry_count == aside


def test_a_batch_is_split_where_its_balance_returns_to_zero():
    pairs = [[(f"d{i}", i + 1), (f"c{i}", -i - 1)] for i in range(5000)]
    ledger = build(HEADER, numbered([[line for pair in pairs for line in pair], *ORDINARY]))
    assert edges_of(ledger) == reference_edges(pairs + ORDINARY)
    assert "1 entry was over 10,000" in ledger.checks.warnings[0]


def test_a_batch_that_stays_large_is_set_aside_and_cannot_be_kept():
    rows = numbered([wide(5000, 5000), *ORDINARY])
    ledger = build(HEADER, rows)
    assert edges_of(ledger) == reference_edges(ORDINARY)
    assert ledger.checks.set_aside_entries[0].reason.startswith("batch")
    with pytest.raises(CoaEvalError, match="row 2: entry 1 would make 25,000,000 edges"):
        build(HEADER, rows, keep_all_entries=True)


@pytest.mark.parametrize(
    "text",
    [
        "Opening balances",
        "OPENING BALANCE as of 1 January 2025",
        "Balance b/f",
        "Opening balances brought forward",
        "Opening balance - Cash",
        "A nouveaux",
        "À-nouveaux au 01/01/2025",
        "Reprise des à nouveaux",
        "Bilan d’ouverture",
        "Eröffnungsbilanz 2025",
        "Saldovortrag",
        "EB-Wert",
        "Asiento de apertura",
        "Saldos iniciais",
        "Apertura conti",
        "Beginbalans 2025",
        "Ingående balans",
        "Åpningsbalanse",
    ],
)
def test_opening_descriptions(text):
    assert reasons("description", text) == ["opening entry, by its description"]


@pytest.mark.parametrize(
    "text",
    [
        "Closing entries FY2024",
        "Year-end close",
        "Clôture de l'exercice",
        "Asiento de cierre",
        "Schlussbilanz",
    ],
)
def test_closing_descriptions(text):
    assert reasons("description", text) == ["closing entry, by its description"]


@pytest.mark.parametrize(
    "text",
    [
        "Opening",
        "Grand opening flyers",
        "Closing costs, 12 Main St",
        "Account opening fee",
        "Opening balance of Smith corrected",
        "Closing stock",
        "Month-end close accruals",
        "Affectation en report à nouveau",
        "Facture à nouveau envoyée",
        "Clôture de caisse",
        "Frais d'ouverture de compte",
        "Kontoabschluss",
        "Jahresabschlusskosten",
        "Comisión de apertura",
        "Cierre de caja",
        "Ingående moms",
    ],
)
def test_ordinary_descriptions_raise_no_alarm(text):
    assert reasons("description", text) == []


def test_a_long_entry_need_only_begin_with_the_phrase():
    assert reasons("description", "Opening balances from the old system", wide(5, 5))


def test_one_line_with_the_phrase_does_not_decide():
    rows = [(0, "Opening balance", "a", 2), (0, "Fee", "b", -1), (0, "Fee", "c", -1)]
    assert build("id description account amount", rows).entries.used.all()


def test_marks_and_journals():
    assert reasons("mark", "closing") == ["closing entry, marked so in the file"]
    assert reasons("journal_name", "Reports à nouveau") == ["opening entry, by its journal"]
    assert reasons("journal", "AN") == ["opening entry, by its journal"]
    assert reasons("journal", "IB", date="2025-03-12") == []
    assert reasons("journal", "BANK") == []


def test_a_ledger_of_nothing_but_an_opening_entry_says_so():
    with pytest.raises(CoaEvalError, match=r"no edges.*--keep-all-entries"):
        build(HEADER, numbered([wide(20, 20)]))
