"""What an auditor asks about any entry: when it was booked, where, by whom, and how round it is."""

import datetime as dt
import re
from collections.abc import Iterator

import numpy as np

from coa_eval.arrays.grouping import Coded, Ints
from coa_eval.findings.study.accounts import Study
from coa_eval.language.lexicon import pattern
from coa_eval.ledger.balances import Balances
from coa_eval.wording import some

_MOST = 0.5  # what is true of this share of the entries says nothing
_YEAR_END_DAYS = 3
_ROUND = 1000
_SELDOM = 3  # postings
_RARE_USER = 0.02  # of the entries
_MANUAL = re.compile(pattern("entries", "manual_journal"), re.IGNORECASE)


class Context:
    """Says of an entry only what sets it apart from most entries of these books."""

    def __init__(self, study: Study, balances: Balances, money: Ints) -> None:
        """`money` is each entry's amount, in minor units."""
        self._study, entries, scored = study, study.ledger.entries, study.graph.entries
        day, dated = entries.date, ~np.isnat(entries.date)
        year_end = np.zeros(len(day), np.bool_)
        for last in (np.datetime64(year.last) for year in balances.years if year.last):
            # Books that stop in mid-year have no year end there.
            following = (last + 1).item()
            if isinstance(following, dt.date) and (following.month, following.day) == (
                balances.first_month,
                1,
            ):
                year_end |= (day <= last) & (day > last - _YEAR_END_DAYS)
        marks = {
            "year end": year_end,
            "month end": dated & ((day + 1).astype("datetime64[M]") != day.astype("datetime64[M]")),
            "weekend": dated & ((day.astype(np.int64) + 3) % 7 >= 5),  # day 0 was a Thursday
            "round amount": (money > 0) & (money % min(_ROUND * 10**study.ledger.scale, 10**18) == 0),
        }
        if entries.journal:
            manual = [bool(_MANUAL.fullmatch(code or "")) for code in entries.journal.values.to_pylist()]
            marks["manual journal"] = np.array(manual)[entries.journal.codes]
        if entries.user:
            made = np.bincount(entries.user.codes[scored], minlength=len(entries.user.values))
            named = np.array([bool(name) for name in entries.user.values.to_pylist()])
            marks["user who seldom posts"] = (named & (made <= _RARE_USER * made.sum()))[entries.user.codes]
        self._marks = {words: mark for words, mark in marks.items() if mark[scored].mean() < _MOST}
        if "month end" in self._marks:
            self._marks["month end"] = self._marks["month end"] & ~year_end

        lines = study.activity.lines
        self._seldom = study.activity.postings <= _SELDOM
        if len(np.unique(lines.entry[self._seldom[lines.node]])) >= _MOST * np.count_nonzero(scored):
            self._seldom[:] = False

    def of(self, entry: int, nodes: list[int]) -> Iterator[str]:
        """`nodes` are the accounts that make the entry stand out."""
        yield from (words for words, mark in self._marks.items() if mark[entry])
        if seldom := [self._study.graph.accounts[node] for node in nodes if self._seldom[node]]:
            yield f"seldom-used account{'s' * (len(seldom) > 1)} {some(seldom)}"


def text_at(column: Coded | None, entry: int) -> str | None:
    return (column.values[column.codes[entry]].as_py() or None) if column else None
