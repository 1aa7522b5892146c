"""Which columns hold the amounts and number the entries: those under which the entries balance."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Codes, Ints, combine, group_count, number_runs, renumber
from coa_eval.ledger.tables.inference.balancing import (
    BALANCED,
    MOST_CODES,
    balanced_share,
    decode,
    known_signs,
)
from coa_eval.ledger.tables.inference.fields import Field, determines, share

_LINES_PER_ENTRY = 50  # a column that groups more on average names books or batches
_RESTARTS = 12  # the journals, months or years in which one number may come again


@dataclass(frozen=True, slots=True, eq=False)
class Reading:
    roles: dict[str, Field]  # debit and credit, or the amount, perhaps with its side
    net: Ints  # for each row, debit positive
    entry: Field | None  # None where entries end as the running balance returns to zero
    groups: Codes


def _signed(fields: Sequence[Field], known: Mapping[str, Field]) -> Iterator[tuple[dict[str, Field], Ints]]:
    """The readings that need no side column, the likeliest first."""
    money = [(field, field.money) for field in fields if field.money is not None]
    if "amount" not in known:
        sides = {known[role].index: role for role in ("debit", "credit") if role in known}
        money += [
            (field, field.money)
            for role, field in known.items()
            if field.index in sides and field.money is not None
        ]
        for (first, left), (second, right) in itertools.combinations(
            sorted(money, key=lambda m: m[0].index), 2
        ):
            if not sides.keys() <= {first.index, second.index}:
                continue
            # A total stands on both sides, and a posting on one.
            if share((left != 0) & (right != 0) & (left != right), (left != 0) | (right != 0)) < 0.1:
                turned = sides.get(first.index) == "credit" or sides.get(second.index) == "debit"
                roles = {"debit": second, "credit": first} if turned else {"debit": first, "credit": second}
                yield roles, left + right if right.max() <= 0 or left.max() <= 0 else left - right
        if sides:
            return
    for field in _amounts(fields, known):
        if field.money is not None and field.money.min() < 0 < field.money.max():
            yield {"amount": field}, field.money


def _amounts(fields: Sequence[Field], known: Mapping[str, Field]) -> list[Field]:
    """A column of 1 and -1 balances too, and is no amount."""
    if "amount" in known:
        return [known["amount"]]
    found = (
        field for field in fields if field.money is not None and not field.mostly(r"^[-+]?[01](?:\.0)?$")
    )
    return sorted(found, key=lambda field: not field.has_cents)


def _groupings(keys: Sequence[Field], date: Field | None) -> list[tuple[Field, Codes]]:
    """The columns that may number entries, each alone and with the date, the finest first."""
    found = []
    for key in keys:
        numbers, rows = group_count(key.carried), key.carried.size
        for groups in (combine(key.carried, date.carried), key.carried) if date else (key.carried,):
            count = group_count(groups)
            if numbers > 1 and count <= _RESTARTS * numbers and count < rows <= _LINES_PER_ENTRY * count:
                found.append((key, groups))
    return sorted(found, key=lambda pair: (-group_count(pair[1]), -group_count(pair[0].carried)))


def _running(net: Ints) -> Codes | None:
    groups = number_runs(np.append(True, np.cumsum(net)[:-1] == 0))
    sizes = np.bincount(groups)
    are_entries = sizes.size > 1 and sizes[-1] <= sizes.sum() / 2 + 1 and sizes.mean() < _LINES_PER_ENTRY
    return groups if are_entries and balanced_share(groups, net) >= BALANCED else None


def _mirrors(key: Field, net: Ints) -> bool:
    """Whether the column is another spelling of the amounts, which pairs each debit with its credit."""
    return key.money is not None and share(np.abs(key.money) == np.abs(net), net != 0) > 0.5


def _grouped(roles: dict[str, Field], net: Ints, groupings: Sequence[tuple[Field, Codes]]) -> Reading | None:
    fitting = [
        (balanced, key, groups)
        for key, groups in groupings
        if key not in roles.values()
        and (balanced := balanced_share(groups, net)) >= BALANCED
        and not _mirrors(key, net)
    ]
    if not fitting:
        return None
    _, key, groups = max(fitting, key=lambda found: round(found[0], 2))
    return Reading(roles, net, key, groups)


def find_reading(
    fields: Sequence[Field], known: Mapping[str, Field], date: Field | None, keys: Sequence[Field]
) -> Reading | None:
    """`fields` have no role yet, and `keys` are those that may number the entries."""
    groupings = _groupings(keys, date)
    signed = list(_signed(fields, known))
    # Where the credits stand first, a signed amount beside them gives that away.
    amounts = [net for roles, net in signed if "amount" in roles]
    if not {"debit", "credit"} & known.keys():
        signed = [each for each in signed if not any((each[1] == -net).all() for net in amounts)] or signed
    for roles, net in signed:
        if reading := _grouped(roles, net, groupings):
            return reading
    running = (
        Reading(roles, net, None, groups) for roles, net in signed if (groups := _running(net)) is not None
    )
    by_order = next(running, None)
    if by_order and not by_order.net.sum():
        return by_order
    if "debit" not in known and "credit" not in known:
        by_day = [(None, date.carried)] if date and group_count(date.carried) > 1 else []
        for amount in _amounts(fields, known):
            if reading := _with_side(amount, fields, known, [*groupings, *by_day]):
                return reading
    return by_order


def _with_side(
    amount: Field,
    fields: Sequence[Field],
    known: Mapping[str, Field],
    groupings: Sequence[tuple[Field | None, Codes]],
) -> Reading | None:
    money = amount.money
    if money is None:
        return None
    rows = money != 0
    sides = [known["side"]] if "side" in known else sorted(fields, key=lambda field: len(field.column.values))
    sides = [side for side in sides if side is not amount and share(side.filled, rows) > BALANCED]
    # A line number of 1 or 2 parts the sides as well as D and C do, but only they say which is which.
    sides.sort(
        key=lambda side: len(side.column.values) > MOST_CODES or not known_signs(side.column)[rows].all()
    )
    for side, (key, groups) in itertools.product(sides, groupings):
        if key in (amount, side) or determines(groups, side.column.codes) or (key and _mirrors(key, money)):
            continue
        # An entry's number or date is the same on its debit and its credit, and so seems to balance.
        ascends = bool((np.diff(money[rows]) >= 0).all())
        if "amount" not in known and not amount.has_cents and (ascends or amount.may_be_date):
            return None
        if coding := decode(side.column[rows], renumber(groups[rows]), money[rows]):
            net = np.zeros_like(money)
            net[rows] = np.abs(money[rows]) * coding.signs
            return Reading({"amount": amount, "side": side}, net, key, groups)
    return None
