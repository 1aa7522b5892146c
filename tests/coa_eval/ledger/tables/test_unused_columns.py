"""An unused column that changes the answer is used or named, and one that does not is left in peace."""

from collections import Counter

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.tabular import table
from coa_eval.tabular.formats import delimited
from tests.support.ledger import CASES, edges_of, reference_edges
from tests.support.messy_books import ACCOUNTS, HEADER, Books, day, money, outcome
from tests.support.tables import read

seeds = pytest.mark.parametrize("seed", range(5))


def two_units(books, header):
    others = [books.entry() for _ in range(books.random.randint(4, 40))]
    units = books.word(), books.word()
    rows = [[*row, unit] for unit, own in zip(units, (None, others), strict=True) for row in books.lines(own)]
    return [[*HEADER, header], *rows], reference_edges(books.entries + others)


@seeds
def test_units_that_share_numbers_are_parted(seed, tmp_path):
    books = Books(seed)
    rows, edges = two_units(books, header := books.word())
    if seed % 2:
        rows[1:] = sorted(rows[1:], key=lambda row: row[seed - 1])
    found, warnings = outcome(tmp_path, rows)
    assert found == edges
    assert header in warnings
    assert outcome(tmp_path, rows, entry_key=["Entry"])[0] != edges


@pytest.mark.parametrize("adjacent", [False, True])
def test_units_that_share_numbers_in_pairs_are_parted_or_named(adjacent, tmp_path):
    books = Books(0)
    units = [[books.random.sample(ACCOUNTS, 2) for _ in range(30)] for _ in range(2)]
    rows = [
        [at, day(at), *pair, "5.00", f"U{unit}"] for unit in (0, 1) for at, pair in enumerate(units[unit], 1)
    ]
    rows = [
        ["Entry", "Date", "Debit Account", "Credit Account", "Amount", "Qux"],
        *(sorted(rows) if adjacent else rows),
    ]
    found, warnings = outcome(tmp_path, rows)
    assert '"Qux"' in warnings
    if adjacent:
        found = outcome(tmp_path, rows, entry_key=["Entry", "Qux"])[0]
    assert found == Counter(tuple(pair) for unit in units for pair in unit)


@seeds
def test_a_column_that_cuts_a_few_entries_by_chance_is_left_alone(seed, tmp_path):
    books, rows = Books(seed, 60), []
    centres = [books.word() for _ in range(5)]
    for number, entry in enumerate(books.entries, 1):
        parts = [list(entry), books.entry()] if number % 20 == 0 else [list(entry)]
        entry[:] = [line for part in parts for line in part]
        for part, centre in zip(parts, books.random.sample(centres, 2), strict=False):
            text = f"{books.word()} {books.word()}"
            rows += [[*row, centre, text] for row in books.lines([part], number)]
    assert outcome(tmp_path, [[*HEADER, books.word(), books.word()], *rows]) == (books.edges, "")


@seeds
def test_a_status_in_unknown_words_is_named_with_a_cure_that_works(seed, tmp_path):
    books = Books(seed)
    header, posted, draft = books.word(), books.word(), books.word()
    drafts = [[*row, draft] for row in books.lines([books.entry() for _ in range(seed + 1)], 100)]
    rows = [[*HEADER, header], *([*row, posted] for row in books.lines()), *drafts]
    assert f'--only "{header}={posted}"' in outcome(tmp_path, rows)[1]
    assert outcome(tmp_path, rows, only={header: posted}) == (books.edges, "")


@pytest.mark.parametrize("words", [("Actual", "Budget"), ("Ist", "Obligo"), ("已过账", "草稿")])
def test_known_words_under_any_header_set_rows_aside(words, tmp_path):
    books = Books(0)
    others = [[*row, words[1]] for row in books.lines([books.entry() for _ in range(50)])]
    rows = [[*HEADER, "Qux"], *([*row, words[0]] for row in books.lines()), *others]
    found, warnings = outcome(tmp_path, rows)
    assert found == books.edges
    assert '"Qux"' in warnings
    assert outcome(tmp_path, rows, only={"Qux": "|".join(words)})[0] != books.edges


@pytest.mark.parametrize(
    ("header", "values"),
    [("Status", ["Paid", "Open"]), ("Cost Centre", ["Shop", "Yard"]), ("Qux", ["EUR", "USD"])],
)
def test_harmless_columns_raise_no_warning(header, values, tmp_path):
    books = Books(0)
    rows = [[*row, values[row[0].endswith("7")]] for row in books.lines()]
    assert outcome(tmp_path, [[*HEADER, header], *rows]) == (books.edges, "")


def test_choosing_one_book_keeps_the_rows_without_a_book():
    path = CASES / "erpnext_finance_book" / "ledger.csv"
    assert edges_of(read(path, only={"Finance Book": "statutory"})) == {
        ("5100", "1100"): 1,
        ("5200", "1780"): 1,
    }
    with pytest.raises(CoaEvalError, match=r"choose from: Statutory\b.*Tax"):
        read(path, only={"Finance Book": "Group"})
    with pytest.raises(CoaEvalError, match='"Colour" is missing'):
        read(path, only={"Colour": "red"})


@seeds
def test_the_twin_in_the_base_currency_is_used_or_named(seed, tmp_path):
    books, rows = Books(seed), []
    for number, entry in enumerate(books.entries, 1):
        currency, rate = ("USD", 2) if number % 4 == 0 else ("EUR", 1)
        rows += [[f"V{number}", day(number), a, money(c * rate), currency, money(c)] for a, c in entry]
    header = [*HEADER, books.word(), books.word()]
    assert header[-1] in outcome(tmp_path, [header, *rows])[1]
    rows += [["V99", day(99), account, "0.00", "USD", money(c)] for account, c in (("6720", 7), ("2030", -7))]
    assert outcome(tmp_path, [header, *rows])[0] == Counter(books.edges) + Counter({("6720", "2030"): 1})


@seeds
def test_an_offset_account_on_some_rows_takes_the_other_side(seed, tmp_path):
    books, rows = Books(seed), []
    for number, entry in enumerate(books.entries, 1):
        lines = list(books.lines([entry], number))
        rows += [[*lines[0], entry[1][0]]] if len(entry) == 2 else [[*line, ""] for line in lines]
    found, warnings = outcome(tmp_path, [[*HEADER, header := books.word()], *rows])
    assert found == books.edges
    assert header in warnings


@seeds
@pytest.mark.parametrize("gross", [False, True])
def test_a_vat_account_with_its_amount_is_posted_or_named(gross, seed, tmp_path):
    books, rows = Books(seed), []
    for number, entry in enumerate(books.entries, 1):
        (account, cents), (last, owed) = entry[0], entry[-1]
        tax = cents // 5 if number % 2 else 0
        entry[-1] = last, owed - tax
        rows.append(
            [
                f"V{number}",
                day(number),
                account,
                money(cents + tax * gross),
                "1576" if tax else "",
                money(tax),
            ]
        )
        rows += [[*row, "", ""] for row in books.lines([entry[1:]], number)]
        entry.append(("1576", tax))
    found, warnings = outcome(tmp_path, [[*HEADER, header := books.word(), books.word()], *rows])
    assert header in warnings
    assert gross or found == books.edges
    assert outcome(tmp_path, [[*HEADER, header, "VAT"], *rows])[0] == books.edges


@pytest.fixture
def loads(monkeypatch):
    """Make a few thousand rows a large table, and list the columns of each pass over it."""
    monkeypatch.setattr(table, "SAMPLE_START", 200)
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 2**14)
    passes, collect = [], delimited.collect
    monkeypatch.setattr(delimited, "collect", lambda *given: passes.append(given[2]) or collect(*given))
    return passes


def test_a_large_table_is_read_once_if_its_sample_shows_nothing(loads, tmp_path):
    books = Books(0, 1500)
    rows = [[*row, f"Centre {int(row[0][1:]) % 7}", books.word()] for row in books.lines()]
    assert outcome(tmp_path, [[*HEADER, "Qux", "Quy"], *rows]) == (books.edges, "")
    assert loads == [[0, 1, 2, 3]]


def test_in_a_large_table_only_the_suspect_column_is_loaded(loads, tmp_path):
    books = Books(0, 1000)
    others = [books.entry() for _ in range(1000)]
    rows = [
        [*row, unit, books.word()] for unit, own in (("U1", None), ("U2", others)) for row in books.lines(own)
    ]
    found, _ = outcome(tmp_path, [[*HEADER, "Qux", "Quy"], *rows])
    assert found == reference_edges(books.entries + others)
    assert loads == [[0, 1, 2, 3], [4]]


def test_gnucash_shares_count_at_their_price(tmp_path):
    text = (CASES / "gnucash4_foreign" / "ledger.csv").read_text("utf-8")
    for quantity, price in (("3", "166.6667"), ("3", "166 + 2/3"), ("7", "71.43")):
        path = tmp_path / "books.csv"
        path.write_text(text.replace(",10,n,,50.00", f",{quantity},n,,{price}"), "utf-8")
        checks = read(path).checks
        assert (checks.used.debit, checks.unbalanced_entry_count) == (1400, 0)
