"""From the amount columns to signed amounts, debit positive."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval import wording
from coa_eval.arrays.grouping import Codes, Ints, combine, renumber, sums
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.inference.balancing import balanced_share, decode, known_signs
from coa_eval.tabular.column import Column, Mask

_ROWS_WEIGHED = 50_000


@dataclass(frozen=True, slots=True, eq=False)
class Further:
    """One more posting for some rows, such as their VAT."""

    rows: Ints
    account: Column
    amount: Ints


@dataclass(frozen=True, slots=True, eq=False)
class Sides:
    """Each row gives a posting of `first`, and another of `second` where that is not zero."""

    first: NDArray[np.int64]
    second: NDArray[np.int64] | None = None
    further: tuple[Further, ...] = ()

    def net(self) -> NDArray[np.int64]:
        net = self.first if self.second is None else self.first + self.second
        for more in self.further:
            net = net.copy()
            net[more.rows] += more.amount
        return net

    def with_further(self, more: Further) -> "Sides":
        return Sides(self.first, self.second, (*self.further, more))

    def totals(self, rows: Mask) -> tuple[int, int]:
        """The debits and the credits in some rows."""
        amounts = np.concatenate([part[rows] for part in (self.first, self.second) if part is not None])
        return int(amounts[amounts > 0].sum()), -int(amounts[amounts < 0].sum())


def first_entries(body: Body) -> tuple[Ints, Codes]:
    """The first rows, and a rough grouping of them by number and date, to weigh readings by."""
    rows = np.flatnonzero(body.live[:_ROWS_WEIGHED])
    layout = body.layout
    given = [index for index in map(layout.given, body.options.entry_key) if index is not None]
    numbers = [*layout.entries, *(layout.columns[role] for role in ("document",) if role in layout.columns)]
    groups = np.zeros(rows.size, np.int32)
    for index in (
        given or numbers[:1] or [layout.columns[role] for role in ("date",) if role in layout.columns]
    ):
        groups = combine(groups, body.cells[index][:_ROWS_WEIGHED].filled_down()[rows].distinct().codes)
    return rows, groups


def _learned_signs(body: Body, amount: Ints) -> NDArray[np.int8] | None:
    """The sides of codes that we do not know, if the entries balance under one choice of them."""
    rows, groups = first_entries(body)
    rows, groups = rows[amount[rows] != 0], renumber(groups[amount[rows] != 0])
    column = body.roles["side"].distinct()
    coding = decode(column[rows], groups, amount[rows])
    if coding is None:
        return None
    signs = np.zeros(len(column.values), np.int8)
    signs[column.codes[rows]] = coding.signs
    debits, credits = (wording.some(column.values.filter(signs == side).to_pylist(), 12) for side in (1, -1))
    body.warn(
        f'Under "{body.title("side")}", {debits} was taken for one side and {credits} for the other, since '
        "the entries balance so. The first counts as debit, unless the accounts' natures say otherwise.",
        "To be sure, write D and C there.",
    )
    body.sides_are_assumed = coding.assumed
    return signs[column.codes]


def _with_side(body: Body, amount: Ints, unknown: Mask) -> Ints:
    """Beside a side, a minus may repeat it, reverse the line, or say that the account shrinks."""
    signs = known_signs(body.roles["side"])
    has_money = body.live & (amount != 0)
    debits, credits = (np.sum(amount, where=body.live & (signs == side), dtype=float) for side in (1, -1))
    by_sign = amount if debits >= 0 else -amount
    sign_repeats_side = debits * credits < 0 and not body.layout.is_pair
    if not (sign_repeats_side or body.layout.is_pair) and (has_money & (signs == 0)).any():
        learned = _learned_signs(body, amount) if amount.min() >= 0 or body.total(amount) else None
        signs = signs if learned is None else learned
    readings = {"": amount * signs}
    if amount.min(initial=0) < 0 and not body.layout.is_pair:
        signed = {"the amount's sign gives the side": by_sign}
        readings = signed | readings if sign_repeats_side else readings | signed
        readings["the side column alone gives the side"] = np.abs(amount) * signs
    chosen = next(iter(readings))
    if len(readings) > 1:
        rows, groups = first_entries(body)
        if (has_money & (signs == 0)).any() and not sign_repeats_side:
            del readings["the amount's sign gives the side"]  # nothing says that plus is debit
        totals = {how: body.total(each) == 0 for how, each in readings.items()}
        chosen = max(readings, key=lambda how: (totals[how], balanced_share(groups, readings[how][rows])))
    if chosen:
        body.details["sign"] = chosen
    if readings[chosen] is not by_sign:
        unknown |= (signs == 0) & (amount != 0)
    return readings[chosen]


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
