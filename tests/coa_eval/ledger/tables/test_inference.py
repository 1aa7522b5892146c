"""The reading under which the entries balance wins."""

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger.tables.programs import file_tables
from tests.support.ledger import CASES, edges_of, expected_edges
from tests.support.messy_books import ACCOUNTS, HEADER, Books, money, outcome
from tests.support.tables import PLAIN, SALE, as_csv, as_frame, as_xlsx, read, read_text, rows_of, saved

seeds = pytest.mark.parametrize("seed", range(4))
# The cases that are one header above one row for each line or pair, and whose every row counts.
PLAIN_CASES = [
    "aicpa_gl_detail",
    "business_central_gl_entries",
    "fec_tab_latin9",
    "generic_debit_credit",
    "generic_pair_rows_de",
    "generic_signed_amount",
    "iso21378",
    "merged_entries_business_unit",
    "merged_entries_type_a",
    "side_code_a",
    "sign_beats_side_a",
    "unknown_headers_a",
    "xero_api_journals",
    "base_currency_a",
    "mixed_offset_a",
]


def coded(books, code):
    return [[*row[:3], row[3].lstrip("-"), code(row[3].startswith("-"))] for row in books.lines()]


def without_meaning(path, folder):
    """The file as CSV, with a meaningless word for each header."""
    table = file_tables(path, None)[0]
    columns = [column.to_list()[1:] for column in table.load(None).columns.values()]
    words = [f"zq{chr(97 + at % 26)}{chr(97 + at // 26)}x" for at in range(len(columns))]
    return saved(folder, as_csv([words, *zip(*columns, strict=True)], delimiter=table.separator or ","))


@seeds
@pytest.mark.parametrize("shape", ["signed", "two", "side"])
@pytest.mark.parametrize("headed", [True, False])
def test_columns_in_any_order_under_any_header_or_none(shape, headed, seed, tmp_path):
    books = Books(seed)
    names, sides = {account: books.word() for account in ACCOUNTS}, (books.word(), books.word())
    order, rows = books.random.sample(range(7), 7), []
    for line, (entry, date, account, amount) in enumerate(books.lines(), 1001):
        is_credit, size = amount.startswith("-"), amount.lstrip("-")
        amounts = {
            "signed": [amount],
            "two": ["", size] if is_credit else [size, ""],
            "side": [size, sides[is_credit]],
        }
        parts = [entry], [date], [account], [names[account]], amounts[shape], [line], [books.word()]
        rows.append([cell for at in order for cell in parts[at]])
    header = [[books.word() for _ in rows[0]]] * headed
    ledger = read(saved(tmp_path, as_csv([*header, *rows])))
    assert edges_of(ledger) == books.edges
    assert dict(ledger.names) == {account: names[account] for account in ledger.accounts}
    assert "inferred" in ledger.checks.warnings[0]


@seeds
def test_what_does_not_balance_is_not_inferred(seed, tmp_path):
    books = Books(seed)
    rows = [[*row[:3], money(books.random.randint(-90_000, 90_000))] for row in books.lines()]
    with pytest.raises(CoaEvalError, match="no header row"):
        outcome(tmp_path, [[books.word() for _ in HEADER], *rows])


@seeds
def test_two_columns_that_may_be_the_account_are_left_to_the_user(seed, tmp_path):
    books = Books(seed)
    rows = [[books.word() for _ in range(5)]]
    rows += [[*row, books.random.choice(["5100", "5200", "5300", "5400", "5500"])] for row in books.lines()]
    with pytest.raises(CoaEvalError, match="--column account"):
        outcome(tmp_path, rows)
    assert outcome(tmp_path, rows, columns={"account": "#3"})[0] == books.edges


@seeds
@pytest.mark.parametrize("header", ["Side", "Qux"])
@pytest.mark.parametrize(
    "codes",
    [
        (["1"], ["-1"]),
        (["40", "01", "25"], ["50", "31", "15"]),
        (["ka", "ko"], ["zu", "zy", "za"]),
        (["0"], ["1"]),
    ],
)
def test_sides_in_any_code(codes, header, seed, tmp_path):
    books = Books(seed)
    rows = coded(books, lambda is_credit: books.random.choice(codes[is_credit]))
    assert outcome(tmp_path, [[*HEADER, header], *rows])[0] == books.edges


@seeds
@pytest.mark.parametrize("minus", ["credit", "debit", "shrinks", "reverses"])
def test_a_minus_beside_a_side_means_what_makes_the_entries_balance(minus, seed, tmp_path):
    books = Books(seed)
    rows = coded(books, lambda is_credit: "DC"[is_credit])
    for row in rows:
        is_credit, is_reversal = row[4] == "C", row[0].endswith("3")
        shrinks = is_credit == (row[2][0] in "167")
        if {"credit": is_credit, "debit": not is_credit, "shrinks": shrinks, "reverses": is_reversal}[minus]:
            row[3:] = f"-{row[3]}", "CD"[is_credit] if minus == "reverses" else row[4]
    assert outcome(tmp_path, [[*HEADER, "D/C"], *rows]) == (books.edges, "")


def test_an_entry_number_under_an_unknown_header_is_found_in_any_order_of_rows(tmp_path):
    books = Books(0)
    rows = sorted(books.lines(), key=lambda row: row[2])
    found, warnings = outcome(tmp_path, [["Qux", *HEADER[1:]], *rows])
    assert found == books.edges
    assert '"Qux" as the entry' in warnings


def test_a_column_by_its_position(tmp_path):
    columns = {"entry": "#1", "date": "#2", "account": "#3", "debit": "#4", "credit": "#5"}
    lines = PLAIN.partition("\n")[2]
    for text in (PLAIN, lines, "a,b,c,d,e\n" + lines, "Journal of 2025\n\n" + lines):
        ledger = read_text(tmp_path, text, columns=columns)
        assert (edges_of(ledger), list(ledger.checks.warnings)) == (SALE, [])
    with pytest.raises(CoaEvalError, match=r'"#9" is missing\. The columns are: #1 to #5'):
        read_text(tmp_path, lines, columns=columns | {"account": "#9"})


@pytest.mark.parametrize("code", ["{},{}", "{} {}"])
def test_codes_that_a_spreadsheet_gave_thousands_marks_are_still_the_account(code, tmp_path):
    books = Books(0)
    names = {account: books.word() for account in ACCOUNTS}
    rows = [[*row[:2], code.format(row[2][0], row[2][1:]), names[row[2]], row[3]] for row in books.lines()]
    assert outcome(tmp_path, rows)[0] == books.edges


def test_a_role_can_be_given_no_column(tmp_path):
    ledger = read_text(tmp_path, PLAIN, columns={"date": "none", "entry": "none"})
    assert edges_of(ledger) == SALE
    assert not {"date", "entry"} & ledger.checks.sources[0].columns.keys()


def test_frames_and_workbooks_are_inferred_too_but_not_a_sheet_beside_the_journal(tmp_path):
    books = Books(0)
    rows = [[books.word() for _ in HEADER], *books.lines()]
    assert edges_of(read(as_frame(rows))) == edges_of(read(saved(tmp_path, as_xlsx(rows)))) == books.edges
    assert edges_of(read(saved(tmp_path, as_xlsx(rows, rows_of(PLAIN))))) == SALE


def test_the_plain_cases_under_meaningless_headers_are_read_right_or_refused(tmp_path):
    refused = []
    for case in PLAIN_CASES:
        try:
            ledger = read(without_meaning(next((CASES / case).glob("ledger.*")), tmp_path))
        except CoaEvalError:
            refused.append(case)
        else:
            assert edges_of(ledger) == expected_edges(case), case
    assert len(refused) <= 0.2 * len(PLAIN_CASES), refused


def test_the_public_ledgers_under_meaningless_headers(shared, tmp_path):
    paths = sorted((shared / "ledgers").glob("*/lines.csv"))
    assert paths
    for path in paths:
        assert edges_of(read(without_meaning(path, tmp_path))) == edges_of(read(path)), path.parent.name
