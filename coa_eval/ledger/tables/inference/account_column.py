"""Which column holds the accounts. The balance cannot tell, so a close call is left to the user."""

from collections.abc import Sequence

import numpy as np

from coa_eval.arrays.grouping import Codes, Mask, combine, group_count, renumber, run_starts, varies
from coa_eval.ledger.tables.inference.fields import LETTER, NEARLY_ALL, Field, determines, share
from coa_eval.ledger.tables.inference.readings import Reading

_FEW_ROWS = 30  # in fewer, every row may well have an account of its own
_NAMED = 0.4  # the share of rows with an account, where the other rows may be totals or go by name


def _counts_lines(field: Field, rows: Mask, groups: Codes) -> bool:
    """Whether the column numbers the lines, within each entry or throughout."""
    if field.money is None:
        return False
    steps = np.diff(field.money[rows])[~run_starts(groups[rows])[1:]]
    return steps.size > 1 and bool(
        np.mean(steps == np.median(steps)) > 0.7 and (steps > 0).mean() > NEARLY_ALL
    )


def _may_be_account(field: Field, reading: Reading, rows: Mask) -> bool:
    own = rows & field.filled
    if share(own, rows) < _NAMED or field.is_date or (field.has_cents and not field.is_account(rows)):
        return False
    codes, groups = renumber(field.column.codes[own]), renumber(reading.groups[own])
    is_side = group_count(codes) <= 2 and determines(codes, (reading.net[own] > 0).astype(np.int32))
    each_its_own = codes.size > _FEW_ROWS and group_count(codes) > NEARLY_ALL * codes.size
    if is_side or each_its_own or field.has_cents or _counts_lines(field, own, reading.groups):
        return False
    return bool(varies(groups, codes).mean() > 0.6)


def _alike(first: Field, second: Field, rows: Mask) -> bool:
    """Whether two columns go hand in hand, as a code and its name do. Two accounts may share a name."""
    rows = rows & first.filled & second.filled
    if not rows.any():
        return False
    codes = [renumber(field.column.codes[rows]) for field in (first, second)]
    pairs = group_count(combine(*codes))
    return NEARLY_ALL * pairs <= group_count(codes[0]) and 0.8 * pairs <= group_count(codes[1])


def find_account(fields: Sequence[Field], reading: Reading) -> dict[str, Field]:
    """The account and its name. Empty if no column looks like the account, or if two do."""
    rows = reading.net != 0
    fitting = [field for field in fields if _may_be_account(field, reading, rows)]
    coded = [field for field in fitting if field.is_account(rows)]
    texts = [
        field for field in fitting if field not in coded and field.mostly(rf"{LETTER}.*{LETTER}|[^\x00-\x7f]")
    ]
    # A code goes before a path, and a finer column before a coarser one, such as the account's class.
    rivals = sorted(
        coded or texts,
        key=lambda field: (
            not field.is_code,
            -np.unique(field.column.codes[rows]).size,
            -field.column.values.nbytes,
        ),
    )
    if not rivals or (share(rivals[0].filled, rows) < NEARLY_ALL and not (coded and texts)):
        return {}

    def name_of(account: Field) -> Field | None:
        return next((text for text in texts if text is not account and _alike(account, text, rows)), None)

    # An account has a name beside it, where a cost centre or a counter-account mostly has none.
    best, *others = [field for field in rivals if coded and name_of(field)] or rivals
    for other in others:
        both = rows & best.filled & other.filled
        follows = determines(best.column.codes[both], other.column.codes[both])
        # Among names, the finer column may as well be a description, and the coarser one the account.
        if not (follows if coded else _alike(best, other, rows)):
            return {}
    name = name_of(best) if coded else None
    if share(best.filled | (name.filled if name else False), rows) < NEARLY_ALL:
        return {}
    return {"account": best, "name": name} if name else {"account": best}


def find_pair(fields: Sequence[Field]) -> dict[str, Field]:
    """Two columns of accounts from one chart and one of money. Such rows balance whatever they mean."""
    money = [field for field in fields if field.has_cents]
    if len(money) != 1 or money[0].money is None:
        return {}
    rows = money[0].money != 0
    full = [field for field in fields if field not in money and share(field.filled, rows) > NEARLY_ALL]
    accounts = [field for field in full if field.is_account(rows) and not field.is_date]
    may_have_side = any(np.unique(field.column.codes[rows]).size == 2 for field in full)
    if len(accounts) != 2 or may_have_side or share(money[0].money < 0, rows) > 0.25:
        return {}
    debits, credits = (field.column[rows].to_list() for field in accounts)
    if set(debits).isdisjoint(credits) or sum(map(str.__eq__, debits, credits)) > len(debits) / 4:
        return {}
    return {"debit_account": accounts[0], "credit_account": accounts[1], "amount": money[0]}
