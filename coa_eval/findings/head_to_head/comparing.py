"""From two labelings to their head to head."""

from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np

from coa_eval.findings.head_to_head.classes import class_changes
from coa_eval.findings.head_to_head.judging import Party, Ruling, judge, parties
from coa_eval.findings.head_to_head.pairing import pair_classes
from coa_eval.findings.head_to_head.summing import favoured, summary
from coa_eval.findings.study.accounts import Study, finding_id
from coa_eval.findings.study.fit import fit_labeling
from coa_eval.labelings.model import Labeling
from coa_eval.result.head_to_head import BestOfBoth, ClassChange, Dispute, HeadToHead, Outcome, Side
from coa_eval.result.shape import Edit, unused_label

BEST_OF_BOTH = "Best of both"
_FEW = 10  # Between different schemes, more undecided accounts than this are counted and not listed.


def compare_two(
    study: Study,
    first: Labeling,
    second: Labeling,
    *,
    rejected: Collection[str] = (),
    taken: Collection[str] = (),
) -> HeadToHead:
    """Rows with a `rejected` id are left out. The best of both gets a name that is not `taken`."""
    accounts, names = study.graph.accounts, (first.name, second.name)
    pairing = pair_classes(*([each.labels[account] for account in accounts] for each in (first, second)))
    fits = fit_labeling(study, first), fit_labeling(study, second)
    pair = parties(*fits, pairing)
    rulings = {node: judge(pair, pairing, node) for node in np.flatnonzero(pairing.disputed).tolist()}
    decided = {node: ruling for node, ruling in rulings.items() if ruling.winner is not None}
    listed = rulings if pairing.one_scheme or len(rulings) - len(decided) <= _FEW else decided
    rows = [row for node in listed if (row := _row(study, pair, node, rulings[node])).id not in rejected]
    rows.sort(key=lambda row: (-abs(row.balance), row.account))

    changes = class_changes(fits, pairing)
    sides = [_side(study, name, rows, changes) for name in (*names, None)]
    favours = favoured(rows, changes, sides, among=None if pairing.one_scheme else len(accounts))
    duel = HeadToHead(
        first=first.name,
        second=second.name,
        favours=favours,
        outcome="favours one" if favours else _without_favourite(sides, pairing.one_scheme),
        text="",
        accounts=rows,
        class_changes=changes,
        sides=sides,
        unlisted=len(rulings) - len(listed),
    )
    best = _best_of_both(study, duel, (first, second), unused_label(BEST_OF_BOTH, {*taken, *names}))
    return duel.model_copy(update={"text": summary(duel, study.ledger.currency), "best_of_both": best})


def _row(study: Study, pair: tuple[Party, Party], node: int, ruling: Ruling) -> Dispute:
    account = study.graph.accounts[node]
    filed = [(party.fit.name, party.label(node)) for party in pair]
    return Dispute(
        id=finding_id(Dispute.kind, account, *(part for each in sorted(filed) for part in each)),
        account=account,
        first_label=filed[0][1],
        second_label=filed[1][1],
        favours=None if ruling.winner is None else filed[ruling.winner][0],
        balance=study.balance(account),
        lead=ruling.lead,
        evidence=ruling.reason,
        edits=[
            Edit(labeling=name, labels={account: label})
            for (name, _), label in zip(filed, ruling.following, strict=True)
            if label is not None
        ],
        **study.involved(np.array([node])),
    )


def _side(study: Study, name: str | None, rows: Sequence[Dispute], changes: Sequence[ClassChange]) -> Side:
    accounts = [row.account for row in rows if row.favours == name]
    accounts += [account for change in changes if change.favours == name for account in change.misplaced]
    money = sum((abs(study.balance(account)) for account in accounts), Decimal("0.00"))
    return Side(favours=name, accounts=len(accounts), money=money)


def _without_favourite(sides: Sequence[Side], one_scheme: bool) -> Outcome:
    if not one_scheme:
        return "different schemes"
    if sides[0].accounts and sides[1].accounts:
        return "each in part"
    return "undecided" if any(side.accounts for side in sides) else "same accounts"


def _best_of_both(study: Study, duel: HeadToHead, pair: Sequence[Labeling], name: str) -> BestOfBoth | None:
    """It starts from the labeling that is right more often, and leaves locked accounts and labels alone."""
    ahead = min(duel.sides[:2], key=lambda side: (-side.accounts, -side.money, side.favours))
    base, other = sorted(pair, key=lambda labeling: labeling.name != ahead.favours)
    edits = [edit for row in duel.accounts if row.favours == other.name for edit in row.edits]
    moved = {account: label for e in edits if e.labeling == base.name for account, label in e.labels.items()}
    for change in duel.class_changes:
        if change.favours == other.name:
            moved |= {account: other.labels[account] for account in change.misplaced}
    locks = study.locks
    moved = {
        account: label
        for account, label in moved.items()
        if account not in locks.accounts and locks.labels.isdisjoint((label, base.labels[account]))
    }
    if not moved:
        return None
    labels = {account: moved.get(account, base.labels[account]) for account in study.graph.accounts}
    return BestOfBoth(name=name, based_on=base.name, labels=labels, changed=sorted(moved))
