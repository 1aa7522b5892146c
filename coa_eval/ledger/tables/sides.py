"""From the amount columns to signed amounts, debit positive."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import sums
from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import SIDES
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.tabular.column import Column, Mask


@dataclass(frozen=True, slots=True, eq=False)
class Sides:
    """Each row gives a posting of `first`, and another of `second` where that is not zero."""

    first: NDArray[np.int64]
    second: NDArray[np.int64] | None = None

    def net(self) -> NDArray[np.int64]:
        return self.first if self.second is None else self.first + self.second

    def totals(self, rows: Mask) -> tuple[int, int]:
        """The debits and the credits in some rows."""
        amounts = np.concatenate([part[rows] for part in (self.first, self.second) if part is not None])
        return int(amounts[amounts > 0].sum()), -int(amounts[amounts < 0].sum())


def _side_signs(column: Column) -> NDArray[np.int8]:
    column = column.distinct()
    words = [unaccented(word).removesuffix(".0").rstrip(".") for word in column.values.to_pylist()]
    sides = SIDES | {"c": 1} if {"c", "a"} <= set(words) and "d" not in words else SIDES  # cargo and abono
    return np.array([sides.get(word, 0) for word in words], np.int8)[column.codes]


def _with_side(body: Body, amount: NDArray[np.int64], unknown: Mask) -> NDArray[np.int64]:
    signs = _side_signs(body.roles["side"])
    debits, credits = (np.sum(amount, where=body.live & (signs == side), dtype=float) for side in (1, -1))
    if debits * credits < 0 and not body.layout.is_pair:
        body.details["sign"] = "the amount's sign gives the side"
        return amount if debits > 0 else -amount
    unknown |= (signs == 0) & (amount != 0)
    return amount * signs


def read_sides(body: Body) -> tuple[Sides, Mask]:
    """The amounts, and the rows whose side cannot be told."""
    unknown = body.no_rows()
    if "debit" in body.amounts:
        debit, credit = body.amounts["debit"].units, body.amounts["credit"].units
        debits, credits = (body.total(column) for column in (debit, credit))
        if debits > 0 > credits and abs(debits + credits) < debits / 2:
            body.details["sign"] = "credits are written as negative"
            credit = -credit
        if body.layout.is_pair:
            return _pair(
                body, np.where(debit != 0, debit, credit), np.where(credit != 0, credit, debit)
            ), unknown
        both = (debit != 0) & (credit != 0) & body.live
        if both.any():
            return Sides(np.where(both, debit, debit - credit), -credit * both), unknown
        return Sides(debit - credit), unknown
    amount = body.amounts["amount"].units
    if "side" in body.roles:
        amount = _with_side(body, amount, unknown)
    return _pair(body, amount, amount) if body.layout.is_pair else Sides(amount), unknown


def _pair(body: Body, debit: NDArray[np.int64], credit: NDArray[np.int64]) -> Sides:
    """A row of a compound entry may leave one of its two accounts blank."""
    return Sides(debit * body.filled("debit_account"), -credit * body.filled("credit_account"))


def _balances(body: Body, amount: NDArray[np.int64], rows: Mask) -> bool:
    """The lines sum to zero, and not merely because each account has been cleared."""
    if amount[rows].sum():
        return False
    accounts = body.roles["account"][rows].distinct()
    return bool(sums(accounts.codes, amount[rows], len(accounts.values)).any())


def take_counter_accounts(body: Body, sides: Sides) -> Sides:
    """Where the counter-account has no row of its own, each row stands for both postings."""
    if "counter_account" not in body.roles or "account" not in body.roles or sides.second is not None:
        return sides
    if "counter_account" not in body.options.columns:
        rows = body.live & (sides.first != 0)
        if not body.filled("counter_account")[rows].all() or _balances(body, sides.first, rows):
            return sides
        pairs = set(
            zip(
                *(body.roles[role][rows][:100_000].to_list() for role in ("account", "counter_account")),
                strict=True,
            )
        )
        if 2 * sum(pair[::-1] in pairs for pair in pairs) > len(pairs):
            return sides
        body.warn(
            f"The lines do not balance by themselves, so each row was read as posting to both "
            f'"{body.title("account")}" and "{body.title("counter_account")}".'
        )
    body.roles["debit_account"] = body.roles.pop("account")
    body.roles["credit_account"] = body.roles.pop("counter_account")
    body.roles.pop("name", None)
    return Sides(sides.first, -sides.first)
