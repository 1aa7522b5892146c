import random

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import ReadOptions, build_ledger
from tests.support.ledger import build, edges_of, items, numbered, reference_edges, simple

ENTRIES = simple(40)
EDGES = reference_edges(ENTRIES)


def rows_with(*columns, entries=ENTRIES):
    """Each column is a function of the entry's index."""
    return [(*(of(index) for of in columns), *line) for index, lines in enumerate(entries) for line in lines]


def shuffled(rows):
    return random.Random(0).sample(rows, len(rows))


def day(index):
    return f"2025-01-{index // 2 + 1:02}"


@pytest.mark.parametrize(
    ("scope", "values"),
    [("journal", "AB"), ("company", "XY"), ("year", (2024, 2025)), ("date", ("2024-05-01", "2025-05-01"))],
)
def test_numbers_that_restart(scope, values):
    rows = shuffled(rows_with(lambda i: i % 20, lambda i: values[i // 20]))
    ledger = build(f"no {scope} account amount", rows)
    assert edges_of(ledger) == EDGES
    assert ledger.checks.entry_key == f"no + {scope}"


def test_numbers_that_restart_in_each_file():
    parts = [items("no account amount", numbered(ENTRIES[k : k + 20]), name=f"{k}.csv") for k in (0, 20)]
    ledger = build_ledger([*parts[0], *parts[1]])
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "no + file")


def test_an_entry_may_run_on_in_the_next_sheet():
    rows = numbered(ENTRIES)
    ledger = build_ledger(
        [*items("no account amount", rows[:41], "1"), *items("no account amount", rows[41:], "2")]
    )
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "no")


def test_files_with_different_layouts_are_keyed_apart():
    keyless = [line for lines in ENTRIES[20:] for line in lines]
    ledger = build_ledger(
        [*items("no account amount", numbered(ENTRIES[:20]), "a"), *items("account amount", keyless, "b")]
    )
    assert edges_of(ledger) == EDGES
    assert ledger.checks.entry_key == "a: no; b: cut where the running balance returns to zero"
    assert ledger.entries.name.to_pylist()[19:22] == ["20", "row 2", "row 4"]


def test_a_column_that_varies_within_entries_is_left_out_of_the_key():
    rows = [(no, "XY"[amount > 0], account, amount) for no, account, amount in numbered(ENTRIES)]
    ledger = build("no company account amount", rows)
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "no")


def test_entries_that_span_days_restart_with_the_year():
    rows = [
        (no % 20, f"{2024 + no // 20}-03-0{1 + (amount > 0)}", account, amount)
        for no, account, amount in numbered(ENTRIES, start=0)
    ]
    ledger = build("no date account amount", rows)
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "no + calendar year")


def test_a_few_entries_with_two_dates_stay_whole():
    rows = rows_with(lambda i: i % 20, day)
    rows[0] = (0, "2025-02-01", *rows[0][2:])
    ledger = build("no date account amount", shuffled(rows))
    assert (edges_of(ledger), ledger.checks.unbalanced_entry_count) == (EDGES, 0)


def test_numbers_that_restart_daily_survive_a_stray_date_under_each_number():
    rows = rows_with(lambda i: i % 2, day)
    rows[0], rows[2] = ((number, "2025-01-31", *line) for number, _, *line in (rows[0], rows[2]))
    assert edges_of(build("no date account amount", rows)) == EDGES


def test_one_misspelt_journal_code_does_not_merge_entries():
    rows = rows_with(lambda i: 1, lambda i: ("AN", "VE")[i], entries=ENTRIES[:2])
    rows[0] = (1, "AN.", *rows[0][2:])
    assert edges_of(build("no journal account amount", rows)) == reference_edges(ENTRIES[:2])


def test_an_entry_over_three_days_is_not_split_because_one_day_balances():
    entry = [("a", 5), ("b", -5), ("c", 3), ("d", -3)]
    rows = [(1, f"2025-01-0{day}", *line) for day, line in zip("1123", entry, strict=True)]
    rows += [(2, "2025-01-09", *line) for line in ENTRIES[0]]
    assert edges_of(build("no date account amount", rows)) == reference_edges([entry, ENTRIES[0]])


@pytest.mark.parametrize("header", ["batch voucher", "voucher batch"])
def test_the_finer_of_two_keys_wins_even_with_an_unbalanced_entry(header):
    of = {"batch": lambda i: i // 10, "voucher": lambda i: i}
    entries = [[("60", 99), ("10", -90)], *ENTRIES[1:]]
    ledger = build(f"{header} account amount", rows_with(*map(of.get, header.split()), entries=entries))
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "voucher")
    [listed] = ledger.checks.unbalanced_entries
    assert (listed.entry, listed.reason, listed.source.row) == ("0", "debits exceed credits by 9.00", 2)


def test_two_columns_that_balance_together_make_one_key():
    ledger = build("type no account amount", rows_with(lambda i: "AB"[i // 20], lambda i: i % 20))
    assert (edges_of(ledger), ledger.checks.entry_key) == (EDGES, "type + no")


def test_a_line_number_is_passed_over():
    rows = [(line, *row) for line, row in enumerate(numbered(ENTRIES))]
    assert build("line no account amount", rows).checks.entry_key == "no"


CROSSING = [(1, 1, "a", 5), (1, 2, "b", -5), (2, 2, "c", 5), (2, 1, "d", -5)]


def test_two_keys_that_cross_stop_the_run():
    with pytest.raises(CoaEvalError, match="--entry-key Doc or --entry-key Trans"):
        build("Doc Trans account amount", CROSSING)


def test_entry_key_settles_it():
    ledger = build("Doc Trans account amount", CROSSING, entry_key=("trans",))
    assert edges_of(ledger) == {("a", "d"): 1, ("c", "b"): 1}
    with pytest.raises(CoaEvalError, match=r'no column "Voucher".*Doc, Trans'):
        build("Doc Trans account amount", CROSSING, entry_key=("Voucher",))


@pytest.mark.parametrize("filler", ["0", "", "7"])
def test_the_same_number_on_every_line_falls_back_on_the_running_balance(filler):
    ledger = build("no date account amount", rows_with(lambda i: filler, day))
    assert edges_of(ledger) == EDGES
    assert "running balance" in ledger.checks.entry_key
    assert "--entry-key" in ledger.checks.warnings[0]


def test_zero_as_the_number_of_many_entries_is_no_number():
    rows = rows_with(lambda i: 0 if i < 30 else i, day)
    assert edges_of(build("no date account amount", rows)) == EDGES


def test_a_single_numbered_entry_is_not_cut():
    entry = [("a", 5), ("b", -5), ("c", 3), ("d", -3)]
    assert edges_of(build("no account amount", numbered([entry]))) == reference_edges([entry])


def test_lines_without_a_number_are_cut_by_their_balance():
    assert edges_of(build("no account amount", rows_with(lambda i: i if i % 10 > 2 else ""))) == EDGES


def test_one_bad_entry_does_not_swallow_the_rest_of_the_running_balance():
    entries = [*ENTRIES[:9], [("60", 6), ("10", -5)], *ENTRIES[9:]]
    ledger = build("account amount", rows_with(entries=entries))
    assert (edges_of(ledger), ledger.checks.unbalanced_entry_count) == (reference_edges(entries), 1)


def test_rounding_differences_do_not_disqualify_a_key():
    entries = [[(debit, f"{amount}.01"), credit] for (debit, amount), credit in ENTRIES]
    ledger = build("no account amount", numbered(entries))
    assert (edges_of(ledger), ledger.checks.unbalanced_entry_count) == (EDGES, 40)


def test_lines_sorted_by_account_without_a_key_are_refused():
    with pytest.raises(CoaEvalError, match="nothing tells which lines belong to one entry"):
        build("date account amount", sorted(rows_with(day), key=lambda row: row[1]))


def test_mostly_unbalanced_entries_are_refused_unless_the_key_is_given():
    rows = [(no, account, amount * (2 if amount > 0 else 1)) for no, account, amount in numbered(ENTRIES)]
    with pytest.raises(CoaEvalError, match='40 of the 40 entries by "no" do not balance'):
        build("no account amount", rows)
    ledger = build_ledger(items("no account amount", rows), ReadOptions(entry_key=("no",)))
    assert (edges_of(ledger), ledger.checks.unbalanced_entry_count) == (EDGES, 40)
