"""The findings of each kind, gathered for a labeling and for the ledger."""

from collections.abc import Collection
from dataclasses import dataclass, fields

import numpy as np

from coa_eval.findings.dormant import find_dormant
from coa_eval.findings.duplicates import find_duplicates
from coa_eval.findings.merges import describe_merge, find_merges
from coa_eval.findings.moves import NO_LABEL, Misfit, find_mirrors, find_misfits
from coa_eval.findings.splits import describe_split, find_splits
from coa_eval.findings.study.accounts import Study, finding_id
from coa_eval.findings.study.evidence import Habits
from coa_eval.findings.study.fit import fit_labeling
from coa_eval.labelings.model import Labeling
from coa_eval.result.findings import Flagged, LedgerFindings, Merge, Move, Split
from coa_eval.result.scores import LabelingResult


@dataclass(frozen=True, slots=True)
class Review:
    """Each list is sorted strongest first."""

    moves: list[Move]
    merges: list[Merge]
    splits: list[Split]
    flagged: Flagged  # the accounts of `moves`

    def beside(self, scored: LabelingResult) -> LabelingResult:
        """The labeling's scores with these findings."""
        return LabelingResult(**dict(scored) | {f.name: getattr(self, f.name) for f in fields(self)})


def review_ledger(study: Study, unused: Collection[str] = ()) -> LedgerFindings:
    """`unused` are the accounts of a chart that have no postings at all."""
    return LedgerFindings(duplicates=find_duplicates(study), dormant=find_dormant(study, unused))


def review_labeling(study: Study, labeling: Labeling) -> Review:
    fit = fit_labeling(study, labeling)
    habits = Habits(fit)
    misfits = find_misfits(fit)
    flagged = [misfit.node for misfit in misfits]
    postings, money = study.activity.postings, study.activity.money
    return Review(
        moves=_moves(habits, misfits),
        merges=[describe_merge(habits, labels) for labels in find_merges(fit)],
        splits=[describe_split(habits, *split) for split in find_splits(fit, set(flagged))],
        flagged=Flagged(
            accounts=len(flagged),
            posting_share=int(postings[flagged].sum()) / int(postings.sum()),
            money_share=sum(money[flagged].tolist()) / max(1, sum(money.tolist())),
        ),
    )


def _moves(habits: Habits, misfits: list[Misfit]) -> list[Move]:
    fit, study = habits.fit, habits.study
    mirrors, moves = find_mirrors(fit, misfits), []
    for misfit in misfits:
        node, target, _, strength = misfit
        account, home = study.graph.accounts[node], fit.labels[fit.codes[node]]
        to_label = None if target == NO_LABEL else fit.labels[target]
        evidence = habits.explain(misfit)
        if node in mirrors:
            other = study.graph.accounts[mirrors[node]]
            evidence += f" {other} is listed for the opposite move: make only one of the two."
        moves.append(
            Move(
                id=finding_id("move", fit.name, account, home, to_label or ""),
                account=account,
                from_label=home,
                to_label=to_label,
                strength=strength,
                evidence=evidence,
                **study.involved(np.array([node])),
            )
        )
    return moves
