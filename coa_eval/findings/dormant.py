"""Accounts that nobody posts to."""

import datetime as dt
from collections.abc import Collection, Sequence

import numpy as np

from coa_eval.arrays.grouping import sums
from coa_eval.findings.study.accounts import SAMPLES, Study, account_title, finding_id
from coa_eval.ledger.graph import as_date
from coa_eval.result.findings import Dormant
from coa_eval.result.record import SourceRow

_QUIET_DAYS = 400  # over a year, so that an account which is used once a year is not listed
_NEVER = np.iinfo(np.int64).min  # NaT


def find_dormant(study: Study, unused: Collection[str] = ()) -> list[Dormant]:
    """Accounts that have gone quiet or only carry a balance, by money, and then those in `unused`.

    `unused` are the accounts of a chart that have no postings at all.
    """
    ledger, count = study.ledger, len(study.ledger.accounts)
    postings, entries = ledger.postings, ledger.entries
    ordinary = ~entries.opening[postings.entry]
    days = entries.date.view(np.int64)
    account, day = postings.account[ordinary], days[postings.entry[ordinary]]
    last = np.full(count, _NEVER)
    np.maximum.at(last, account, day)
    idle = np.bincount(account, minlength=count) == 0
    quiet = np.zeros(count, dtype=np.bool_)
    if (dated := days[~entries.opening & (days != _NEVER)]).size:
        # A few mistyped dates must not move the end of the books.
        quiet = last < np.quantile(dated, 0.99, method="lower") - _QUIET_DAYS
        quiet[account[day == _NEVER]] = False

    found = []
    chosen = np.flatnonzero((idle | quiet)[postings.account])
    chosen = chosen[np.lexsort((-days[postings.entry[chosen]].clip(-(2**62)), postings.account[chosen]))]
    indexes, starts, lines = np.unique(postings.account[chosen], return_index=True, return_counts=True)
    money = sums(postings.account[chosen], np.abs(postings.money[chosen]), count)
    for index, start, number in zip(indexes.tolist(), starts.tolist(), lines.tolist(), strict=True):
        code, date = ledger.accounts[index], as_date(last[index].view("datetime64[D]"))
        why = (
            "appears only in opening or closing entries"
            if idle[index]
            else f"has had no posting since {date}, over {_QUIET_DAYS} days before the books end"
        )
        rows = [ledger.source_row(posting) for posting in chosen[start : start + min(number, SAMPLES)]]
        found.append(_dormant(study, code, why, number, money[index], rows, date))
    found.sort(key=lambda dormant: -dormant.money)
    why = "is in the chart, but has no postings in these books"
    found += [_dormant(study, code, why) for code in sorted(set(unused) - set(ledger.accounts))]
    return [dormant for dormant in found if dormant.account not in study.locks.accounts]


def _dormant(
    study: Study,
    account: str,
    why: str,
    postings: int = 0,
    money: int = 0,
    samples: Sequence[SourceRow] = (),
    last_posting: dt.date | None = None,
) -> Dormant:
    return Dormant(
        id=finding_id("dormant", account),
        account=account,
        name=study.names.get(account),
        evidence=f"{account_title(account, study.names)} {why}.",
        postings=postings,
        money=study.ledger.money(money),
        samples=list(samples),
        last_posting=last_posting,
    )
