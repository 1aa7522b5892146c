"""The gain over time, and the accounts whose counter-accounts changed."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from coa_eval.evaluation.books import Books, Mask
from coa_eval.evaluation.explain.periods import Calendar, Period, fiscal_periods
from coa_eval.evaluation.explain.slices import Part, score_parts
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import stream
from coa_eval.labelings.model import Labeling
from coa_eval.ledger.graph import entry_pairs
from coa_eval.notes import Mention, Note, give
from coa_eval.result.scores import Drift, PartnerChange, Slice
from coa_eval.wording import counted, listed, percent, quoted

FEWEST_IN_PERIOD = 50  # entries
STUB_SHARE = (
    0.25  # a period with less than this share of the median period's entries would shrink every sample
)
FEWEST_OF_ACCOUNT = 10  # entries, in both periods
MIN_CHANGE = 0.5
CHANCE_SPLITS = 19
CHANCE_MARGIN = 0.1

Floats = NDArray[np.float64]


class _Partners:
    """How each account's entries spread over its counter-accounts, by side. Each entry counts once."""

    def __init__(self, books: Books, entries: Mask) -> None:
        entry, *accounts = entry_pairs(books.ledger, entries)
        debit, credit = (books.whole.node_of[side] for side in accounts)
        scored = (debit >= 0) & (credit >= 0)
        debit, credit = debit[scored], credit[scored]
        self.size = len(books.whole.accounts)
        account = np.concatenate([debit, credit])
        self.entry = np.tile(entry[scored].astype(np.int64), 2)
        _, visit, pairs = np.unique(self.entry * self.size + account, return_inverse=True, return_counts=True)
        self.weight = 1 / pairs[visit]
        keys = account * 2 * self.size + np.concatenate([credit, debit + self.size])
        keys, self.cell = np.unique(keys, return_inverse=True)
        self.account, self.partner = np.divmod(keys, 2 * self.size)

    def shares(self, entries: Mask) -> tuple[Floats, Floats]:
        """Each (account, partner) cell's share of its account, and each account's number of entries."""
        weight = np.bincount(self.cell, self.weight * entries[self.entry], self.account.size)
        total = np.bincount(self.account, weight, self.size)
        return weight / np.maximum(total, 1)[self.account], np.rint(total, dtype=np.float64)

    def change(self, before: Mask, after: Mask) -> Floats:
        """For each account, the share of its entries that would have to change partner."""
        moved = np.abs(self.shares(before)[0] - self.shares(after)[0])
        return (np.bincount(self.account, moved, self.size) / 2).round(9)


def partner_changes(
    books: Books, first: Period, last: Period, names: Mapping[str, str], seed: int
) -> list[PartnerChange]:
    """Accounts whose partners differ between two periods, and by more than between random halves of both."""
    both = first.entries | last.entries
    partners = _Partners(books, both)
    change = partners.change(first.entries, last.entries)
    by_chance = np.zeros_like(change)
    for number in range(CHANCE_SPLITS):
        drawn = books.sample(both, int(first.entries.sum()), stream(seed, "partner change", number))
        by_chance = np.maximum(by_chance, partners.change(drawn, both & ~drawn))
    (before, entries_before), (after, entries_after) = (
        partners.shares(first.entries),
        partners.shares(last.entries),
    )
    shift = (after - before).round(9)

    def describe(cell: int) -> str:
        credited, node = divmod(int(partners.partner[cell]), partners.size)
        account = books.whole.accounts[node]
        title = account if names.get(account, account) == account else f"{account} {names[account]}"
        return (
            f"{'credits' if credited else 'debits'} against {title} went from "
            f"{percent(before[cell], 0)} to {percent(after[cell], 0)}"
        )

    busy = np.minimum(entries_before, entries_after) >= FEWEST_OF_ACCOUNT
    changes = []
    for node in np.flatnonzero(busy & (change >= np.maximum(MIN_CHANGE, by_chance + CHANCE_MARGIN))):
        cells = np.flatnonzero(partners.account == node)
        lost, won = describe(cells[shift[cells].argmin()]), describe(cells[shift[cells].argmax()])
        changes.append(
            PartnerChange(
                account=books.whole.accounts[node],
                change=float(change[node]),
                evidence=f"Between {first.name} and {last.name}, {lost} of its entries, and {won}.",
            )
        )
    return sorted(changes, key=lambda found: -found.change)


def _trend(name: str, first: Slice, last: Slice) -> str:
    before, after = first.gains[name], last.gains[name]
    if before is None or after is None:
        return f"{quoted(name)} could not be scored"
    return f"{quoted(name)} went from {percent(before)} to {percent(after)}"


def measure_drift(
    books: Books, calendar: Calendar, labelings: Sequence[Labeling], names: Mapping[str, str], scorer: Scorer
) -> Drift:
    """Score equally many entries from each period, since the gain grows with the number of entries."""
    periods = fiscal_periods(books, calendar)
    sizes = {period: int(period.entries.sum()) for period in periods}
    fewest = max(FEWEST_IN_PERIOD, STUB_SHARE * float(np.median(list(sizes.values()) or [0])))
    full = [period for period in periods if sizes[period] >= fewest]
    if len(full) < 2:
        note = Note("Drift needs dates, and none were found.", (give("columns", "date"), "."))
        if periods:
            note = Note(
                f"Drift needs two periods with at least {FEWEST_IN_PERIOD} entries each, and this ledger has "
                f"{len(full)}.",
                ("Add more of the ledger, or choose another ", Mention("period"), "."),
            )
        return Drift(sample_entries=0, periods=[], changed_accounts=[], text=str(note), note=note)
    size = min(sizes[period] for period in full)
    parts = [
        Part(period.name, books.sample(period.entries, size, stream(scorer.seed, f"drift {period.name}")))
        for period in full
    ]
    slices = score_parts(books, parts, labelings, scorer, "Scoring each period")
    changes = partner_changes(books, full[0], full[-1], names, scorer.seed)
    trends = listed([_trend(labeling.name, slices[0], slices[-1]) for labeling in labelings])
    text = (
        f"On {size:,} entries from each period, between {full[0].name} and {full[-1].name} "
        f"{trends}. {counted(len(changes), 'account') if changes else 'No account'} changed most of "
        f"{'their' if len(changes) > 1 else 'its'} counter-accounts."
    )
    if stubs := [period.name for period in periods if period not in full]:
        text += f" Left out, with too few entries: {listed(stubs)}."
    return Drift(sample_entries=size, periods=slices, changed_accounts=changes, text=text)
