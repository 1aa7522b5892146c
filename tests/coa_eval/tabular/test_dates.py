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
