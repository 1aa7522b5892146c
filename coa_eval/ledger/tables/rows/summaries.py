"""Summary rows, known in any language by how little they resemble the postings around them."""

import numpy as np

from coa_eval.arrays.grouping import Ints, group_count, in_use, number_runs, renumber, run_starts, sums
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.rows.traits import Traits, most, net
from coa_eval.tabular.column import Column, Mask, last_marked


def summaries(body: Body, has: Traits, live: Mask) -> Mask:
    """The rows with an amount that have no date and no number, and that no entry needs."""
    lines = live & has.amount
    bare = lines & ~has.mark
    if has.any_dates and has.accounts_on_lines:
        # " | Yhteensä | | | 70.00 | 70.00" has a word for its number.
        for column in has.key_columns:
            bare |= column.matches(r"^\D+$", lines & ~has.date & ~has.account)
    if body.layout.is_pair:
        bare &= ~(body.filled("debit_account") & body.filled("credit_account"))
    marked = lines & has.mark & ~bare
    if not bare.any() or not marked.any():
        return body.no_rows()
    label = _labels(body)
    amount = _signed(body, marked)
    coded = label.matches(r"\d")
    wordy = ~coded & most(coded, marked)
    found = _sums_of_both_sides(body, label, bare, wordy | ~np.maximum.accumulate(marked))
    gap = _gaps(body, has, marked, amount)
    if gap is None:
        return found
    known = _occurs(label, marked) & has.account
    rest = np.flatnonzero(bare & ~found)
    if not rest.size:
        return found
    above = last_marked(marked)[rest]
    run = number_runs(run_starts(above))

    def in_run(values: Ints | Mask) -> Ints:
        return sums(run, values[rest].astype(np.int64), group_count(run))[run]

    total = in_run(amount)
    completes_entry = (gap[above] != 0) & ((total == -gap[above]) | (in_run(known) > 0))
    unlike_lines = wordy | ~has.account | _on_both_sides(body)
    is_grand_total = ~coded & (np.abs(amount) == amount[marked & (amount > 0)].sum())
    is_entry = (total == 0) & ((in_run(known) > 1) | (in_run(~known & (unlike_lines | is_grand_total)) == 0))
    found[rest] = ~completes_entry & ~is_entry
    if (doubtful := found & known & has.money).any():
        body.warn(
            f"Rows with an account and an amount, but no date and no entry number, were taken for "
            f"summaries and left out: {np.count_nonzero(doubtful):,}.",
            "If they are postings, fill in their date and number.",
            int(doubtful.argmax()),
        )
    return found


def _labels(body: Body) -> Column:
    """What each row has in place of an account."""
    label = Column.blank(body.size)
    for role in ("name", "credit_account", "debit_account", "account"):
        if column := body.roles.get(role):
            label = label.replaced(filled := column.filled(), column[filled])
    return label.distinct()


def _occurs(label: Column, among: Mask) -> Mask:
    return label.spread(in_use(label.codes[among], len(label.values)))


def _on_both_sides(body: Body) -> Mask:
    if len(body.amounts) == 1 or body.layout.is_pair:
        return body.no_rows()
    return (body.amounts["debit"].units != 0) & (body.amounts["credit"].units != 0)


def _sums_of_both_sides(body: Body, label: Column, bare: Mask, out_of_place: Mask) -> Mask:
    """Rows such as " | | Yhteensä | | 70.00 | 70.00", even where only an entry's first line has a date."""
    if not (both := _on_both_sides(body) & bare).any():
        return both
    debit, credit = body.amounts["debit"].units, body.amounts["credit"].units
    both &= (debit == credit) & ~_occurs(label, body.live & ~both & ((debit != 0) | (credit != 0)))
    running = np.cumsum(debit * (body.live & ~both))
    since = np.append(0, last_marked(both)[:-1])
    is_sum = (debit == running) | (debit == running - running[since] * both[since])
    # A closing balance follows the total, and a label that is a total once is so always.
    is_sum |= np.append(False, (both & is_sum)[:-1])
    return both & _occurs(label, both & (is_sum | out_of_place))


def _signed(body: Body, marked: Mask) -> Ints:
    """The amounts under the signs that bring the marked rows nearest to balance, whichever side is debit."""
    first, *others = (amounts.units for amounts in body.amounts.values())
    if body.layout.is_pair:
        sign = body.filled("debit_account").astype(np.int64) - body.filled("credit_account")
        return sign * (np.where(first != 0, first, others[0]) if others else first)
    readings = [net(body, ~body.no_rows()), *(first + other for other in others)]
    if side := body.roles.get("side"):
        codes = side.distinct().codes
        readings.append(np.where(codes == codes[marked.argmax()], first, -first))
    return min(readings, key=lambda amount: abs(int(amount[marked].sum())))


def _gaps(body: Body, has: Traits, marked: Mask, amount: Ints) -> Ints | None:
    """For each marked row, what its entry lacks. None unless most entries balance by marked rows alone."""
    groupings = [column[marked].distinct().codes for column in has.key_columns]
    if body.dates is not None and has.marks_on_every_line:
        groupings.append(renumber(np.unique(body.dates[marked], return_inverse=True)[1]))
    for group in groupings:
        totals = sums(group, amount[marked], group_count(group))
        if 2 * np.count_nonzero(totals) < totals.size:
            gap = np.zeros(body.size, np.int64)
            gap[marked] = totals[group]
            return gap
    return None
