"""A labeling that applies the findings. It is drawn from half of the entries and scored on the rest."""

from collections import defaultdict

from coa_eval.evaluation.books import Books
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.findings.merges import find_merges
from coa_eval.findings.moves import find_misfits
from coa_eval.findings.splits import find_splits, part_name
from coa_eval.findings.study.accounts import Study, account_title, study_accounts
from coa_eval.findings.study.belonging import weigh
from coa_eval.findings.study.fit import fit_labeling
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.labelings.model import Labeling
from coa_eval.result.findings import Proposal
from coa_eval.result.shape import merged_label, part_label
from coa_eval.wording import counted, listed, percent, quoted


def propose(study: Study, labeling: Labeling, books: Books, scorer: Scorer) -> Proposal:
    labels, changes = dict(labeling.labels), list[str]()
    before = after = None
    first = books.half(scorer.seed, 0)
    if not first.any():
        text = "There are too few entries to draw a proposal from one half and score it on the other."
    else:
        half = study_accounts(
            study.ledger,
            books.part(first),
            names=study.names,
            basic_types=study.basic_types,
            locks=study.locks,
            natures=study.natures,
        )
        labels, changes = apply_findings(half, labeling)
        rest = books.part(books.whole.entries & ~first)
        plans = [
            Plan(rest.graph, Labeling("", each).codes(rest.accounts)) for each in (labeling.labels, labels)
        ]
        before, after = (measure.gain for measure in scorer.measure("Scoring the proposal", plans))
        text = _text(labeling.name, len(changes), before, after)
    return Proposal(
        name=f"{labeling.name} proposed",
        based_on=labeling.name,
        labels=dict(sorted(labels.items())),
        changes=changes,
        gain_before=before,
        gain_after=after,
        text=text,
    )


def apply_findings(study: Study, labeling: Labeling) -> tuple[dict[str, str], list[str]]:
    """Make the moves, then the merges, then the splits. Return the labels, and the changes in words."""
    accounts, labels = study.graph.accounts, dict(labeling.labels)
    current = Labeling(labeling.name, labels)  # it follows every change to `labels`
    fit = fit_labeling(study, current)
    belonging = weigh(fit)
    for misfit in find_misfits(belonging, find_merges(belonging)):
        if misfit.label != UNKNOWN:
            labels[accounts[misfit.node]] = fit.labels[misfit.label]
    changes = [
        f"Move {account_title(account, study.names)} from {quoted(old)} to {quoted(labels[account])}."
        for account in accounts
        if (old := labeling.labels[account]) != labels[account]
    ]

    # The accounts without postings in these entries can hold locks and types too.
    holders = defaultdict(list)
    for account, label in labels.items():
        holders[label].append(account)
    fit = fit_labeling(study, current)
    for merge in find_merges(weigh(fit)):
        names = [fit.labels[label] for label in merge]
        members = [account for name in names for account in holders[name]]
        types = {study.basic_types[account] for account in members if account in study.basic_types}
        if len(types) < 2 and study.locks.accounts.isdisjoint(members):
            joined = merged_label(names, set(labels.values()))
            labels.update(dict.fromkeys(members, joined))
            changes.append(f"Merge {listed([quoted(name) for name in names])} into {quoted(joined)}.")

    fit = fit_labeling(study, current)
    for code, groups in find_splits(fit, ()):
        for group in groups[1:]:
            old, members = fit.labels[code], [accounts[node] for node in sorted(group.tolist())]
            new = part_label(old, part_name(study, group), set(labels.values()))
            labels.update(dict.fromkeys(members, new))
            size, head = counted(len(group), "account"), study.title(group[0])
            changes.append(f"Split {quoted(new)} from {quoted(old)}: {size}, led by {head}.")
    return labels, changes


def _text(name: str, changes: int, before: float, after: float) -> str:
    if not changes:
        return (
            f"One half of the entries suggests no change to {name}. It gains {percent(before)} on the other."
        )
    text = (
        f"One half of the entries suggests {counted(changes, 'change')} to {name}. On the other half, which "
        f"played no part in that, the gain goes from {percent(before)} to {percent(after)}."
    )
    if after - before < 0.01:
        text += " That is no clear improvement, so the score alone is no reason to adopt the proposal."
    return text
