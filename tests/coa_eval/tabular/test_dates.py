import datetime as dt

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.tabular.column import Column
from coa_eval.tabular.dates import read_dates
from tests.support.tables import PLAIN, read_text


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2025-03-14",
            "2025/3/14",
            "20250314",
            "14032025",
            "14.03.2025",
            "14.3.25",
            "3/14/2025",
            "14-03-2025",
        ),
        *(
            "2025-03-14T23:30:00+02:00",
            "3/14/2025 9:30 AM",
            "14 Mar 2025",
            "14-Mar-25",
            "March 14, 2025",
            "45730",
        ),
        *("Friday, March 14th, 2025", "14. März 2025", "14 mars 2025", "14 de marzo de 2025", "14 mrt 2025"),
        *("/Date(1741910400000+0000)/", "1741910400", "2025年3月14日", "C03/14/2025", "20250314093000"),
    ],
)
def test_spellings(text):
    assert read_dates(Column.of([text])).days.tolist() == [dt.date(2025, 3, 14)]


@pytest.mark.parametrize(
    "text",
    [
        *("2024013112", "202401311230", "20240131123059", "20240131123059123", "202401311230.0"),
        *("310120241230", "01312024123059", "20240131T1230", "20240131 123059", "20240131123059+0100"),
        *("1706704200", "1706704200.5", "1706704200000", "1706704200000000", "1706704200000000000"),
    ],
)
def test_compact_stamps_and_counts_since_1970(text):
    assert read_dates(Column.of([text])).days.tolist() == [dt.date(2024, 1, 31)]


@pytest.mark.parametrize("text", ["202402301230", "202413011230", "240131123059", "2401311230"])
def test_a_doubtful_stamp_is_no_count_since_1970(text):
    assert read_dates(Column.of([text])).unreadable.all()


def test_the_column_tells_stamps_from_counts():
    either = "1032024093000"  # 1 March 2024 without its leading zero, or milliseconds
    assert read_dates(Column.of([either, "14032024093000"])).days[0] == dt.date(2024, 3, 1)
    counts = Column.of([either, "1033084800000", "1034084800000"])
    assert read_dates(counts).days[0] == dt.date(2002, 9, 14)


def test_one_date_settles_the_order_of_all():
    dates = read_dates(Column.of(["01/02/2025", "13/02/2025", ""]))
    assert dates.days.tolist() == [dt.date(2025, 2, 1), dt.date(2025, 2, 13), None]
    assert (dates.order, dates.doubt, dates.unreadable.any()) == ("dmy", None, False)


def test_an_open_order_is_told_and_stops_a_filter(tmp_path):
    text = PLAIN.replace("2025-01-15", "01/02/2025").replace("2025-01-20", "01/05/2025")
    assert "--date-order" in read_text(tmp_path, text).checks.warnings[0]
    with pytest.raises(CoaEvalError, match="--date-order"):
        read_text(tmp_path, text, date_from=dt.date(2025, 1, 3))
    ledger = read_text(tmp_path, text, date_order="dmy")
    assert (ledger.entries.date.tolist(), ledger.checks.warnings) == (
        [dt.date(2025, 2, 1), dt.date(2025, 5, 1)],
        [],
    )


def test_an_unreadable_date_is_told(tmp_path):
    warning = read_text(tmp_path, PLAIN.replace("2025-01-20", "2025-02-30")).checks.warnings[0]
    assert 'row 5: cannot read the date "2025-02-30"' in warning
