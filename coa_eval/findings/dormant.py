"""Accounts that nobody posts to, though their nature calls for it."""

import datetime as dt
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np

from coa_eval import wording
from coa_eval.arrays.grouping import sums
from coa_eval.findings.study.accounts import SAMPLES, Study, finding_id
from coa_eval.findings.study.kinds import witnessed_topic
from coa_eval.ledger.graph import as_date
from coa_eval.result.findings import Dormant
from coa_eval.result.record import SourceRow

_QUIET_DAYS = 400  # over a year, so that an account which is used once a year is not listed
_YEAR = 350  # shorter books may hold no year end
_FEW_UNUSED = 10  # more accounts that were never used come from a standard chart, and are only counted
_NEVER = np.iinfo(np.int64).min  # NaT

# Natures and topics that lie still for years in healthy books.
_STILL = {
    *("capital", "retained earnings", "intangible assets", "fixed assets", "accumulated depreciation"),
    *("holdings", "deposits_paid", "financial_assets"),
}
# Those that many businesses post to only at the year end.
_YEARLY = {
    *("inventory", "prepayments", "accruals", "deferred income", "provisions", "taxes payable"),
    *("doubtful_allowance", "uninvoiced", "unbilled_revenue", "interest_payable"),
}


def find_dormant(study: Study, unused: Collection[str] = ()) -> list[Dormant]:
    """Accounts that have gone quiet or only carry a balance, the largest balance first.

    `unused` are the accounts of a chart that have no postings at all. Those without a balance come last, and
    only if they are few: `never_used` gives them all.
    """
    ledger, count = study.ledger, len(study.ledger.accounts)
    postings, entries = ledger.postings, ledger.entries
    ordinary = ~entries.opening[postings.entry]
    days = entries.date.view(np.int64)
    account, day = postings.account[ordinary], days[postings.entry[ordinary]]
    last = np.full(count, _NEVER)
    np.maximum.at(last, account, day)
    idle = np.bincount(account, minlength=count) == 0
    quiet, resting = np.zeros(count, dtype=np.bool_), _STILL
    if (dated := days[~entries.opening & (days != _NEVER)]).size:
        # A few mistyped dates must not move the end of the books.
        end = np.quantile(dated, 0.99, method="lower")
        quiet = last < end - _QUIET_DAYS
        quiet[account[day == _NEVER]] = False
        if end - dated.min() < _YEAR:
            resting = _STILL | _YEARLY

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
            else f"has had no posting since {date}"
        )
        rows = [ledger.source_row(posting) for posting in chosen[start : start + min(number, SAMPLES)]]
        found.append(_dormant(study, code, why, number, money[index], rows, date))
    carried = [
        code for code in sorted({*study.balances.accounts} - {*ledger.accounts}) if study.balance(code)
    ]
    found += [_dormant(study, code, "has no postings in these books") for code in carried]
    found = [dormant for dormant in found if not _rests(study, dormant.account, resting)]
    found.sort(key=lambda dormant: (-abs(dormant.balance or Decimal()), -dormant.money))
    if len(empty := never_used(study, unused)) <= _FEW_UNUSED:
        found += [
            _dormant(study, code, "is in the chart, but has no postings in these books") for code in empty
        ]
    return [dormant for dormant in found if dormant.account not in study.locks.accounts]


def never_used(study: Study, unused: Collection[str]) -> list[str]:
    """Those of a chart's accounts that have neither a posting nor a balance."""
    unposted = set(unused) - set(study.ledger.accounts) - study.locks.accounts
    return sorted(account for account in unposted if not study.balance(account))


def _rests(study: Study, account: str, resting: set[str]) -> bool:
    topic = witnessed_topic(study.natures.accounts.get(account))
    return topic is not None and not resting.isdisjoint((topic.key, topic.nature.name))


def _dormant(
    study: Study,
    account: str,
    why: str,
    postings: int = 0,
    money: int = 0,
    samples: Sequence[SourceRow] = (),
    last_posting: dt.date | None = None,
) -> Dormant:
    identity, balance = study.natures.accounts.get(account), study.balance(account)
    kind = study.basic_types.get(account) or (identity and identity.type_sure and identity.nature.basic_type)
    if kind in ("income", "expense"):
        state, balance = "As income or expense, it carries no balance forward.", study.ledger.money(0)
    elif balance:
        amount = f"a {'debit' if balance > 0 else 'credit'} of {wording.money(abs(balance))}"
        state = (
            f"Its postings net to {amount}."
            if study.balances.movements_only
            else f"It still carries {amount}."
        )
    else:
        state = (
            "Its postings net to nil."
            if study.balances.movements_only and postings
            else "Its balance is nil."
        )
    return Dormant(
        id=finding_id("dormant", account),
        account=account,
        name=study.names.get(account),
        evidence=f"It {why}. {state}",
        postings=postings,
        money=study.ledger.money(money),
        balance=balance,
        samples=list(samples),
        last_posting=last_posting,
    )
