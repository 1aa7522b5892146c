"""The findings of each kind, gathered for a labeling and for the ledger."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields

from coa_eval.findings.dormant import find_dormant, never_used
from coa_eval.findings.duplicates import find_duplicates
from coa_eval.findings.merges import describe_merge, find_merges
from coa_eval.findings.moves import describe_move, find_misfits
from coa_eval.findings.observations import find_observations
from coa_eval.findings.splits import describe_split, find_splits
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.belonging import weigh
from coa_eval.findings.study.fit import fit_labeling
from coa_eval.labelings.model import Labeling
from coa_eval.result.findings import Flagged, LedgerFindings, Merge, Move, Observation, Split
from coa_eval.result.scores import LabelingResult


@dataclass(frozen=True, slots=True)
class Review:
    """Each list is sorted strongest first, but the observations by money."""

    moves: list[Move]
    merges: list[Merge]
    splits: list[Split]
    flagged: Flagged  # the accounts of `moves`
    observations: list[Observation] = field(default_factory=list)

    def beside(self, scored: LabelingResult) -> LabelingResult:
        """The labeling's scores with these findings."""
        return LabelingResult(**dict(scored) | {f.name: getattr(self, f.name) for f in fields(self)})


def review_ledger(study: Study, unused: Collection[str] = ()) -> LedgerFindings:
    """`unused` are the accounts of a chart that have no postings at all."""
    dormant = find_dormant(study, unused)
    listed = {found.account for found in dormant}
    return LedgerFindings(
        duplicates=find_duplicates(study),
        dormant=dormant,
        never_used=[account for account in never_used(study, unused) if account not in listed],
    )


def review_labeling(study: Study, labeling: Labeling) -> Review:
    fit = fit_labeling(study, labeling)
    belonging = weigh(fit)
    merges = find_merges(belonging)
    misfits = find_misfits(belonging, merges)
    flagged = [misfit.node for misfit in misfits]
    postings, money = study.activity.postings, study.activity.money
    return Review(
        moves=[describe_move(belonging, misfit) for misfit in misfits],
        observations=find_observations(belonging, set(flagged)),
        merges=[describe_merge(fit, labels) for labels in merges],
        splits=[describe_split(fit, *split) for split in find_splits(fit, set(flagged))],
        flagged=Flagged(
            accounts=len(flagged),
            posting_share=int(postings[flagged].sum()) / int(postings.sum()),
            money_share=sum(money[flagged].tolist()) / max(1, sum(money.tolist())),
        ),
    )
