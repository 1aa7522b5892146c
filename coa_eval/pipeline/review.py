"""The findings of an evaluation: what to change, and what looks unusual."""

from collections.abc import Sequence, Sized
from typing import Any

from coa_eval import findings
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.comparison import Comparison
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.verdict import REVIEW_STEP
from coa_eval.labelings import LabelingSet
from coa_eval.pipeline.options import Options
from coa_eval.result.scores import LabelingResult, Verdict
from coa_eval.wording import counted, listed, quoted


def _with_counts(verdict: Verdict, labelings: Sequence[LabelingResult]) -> Verdict:
    """Where the next step is to review a labeling, say how much there is to review."""
    step = verdict.next_step
    for labeling in labelings:
        name = quoted(labeling.name)
        kinds: dict[str, Sized] = {
            "flagged account": labeling.moves,
            "suggested merge": labeling.merges,
            "suggested split": labeling.splits,
        }
        counts = [counted(len(found), kind) for kind, found in kinds.items() if found]
        advice = f"Go through the {listed(counts)} under {name}."
        if not counts:
            advice = f"No account or label under {name} is flagged for review."
        step = step.replace(REVIEW_STEP.format(name), advice)
    return verdict.model_copy(update={"next_step": step})


def review(
    books: Books,
    chosen: LabelingSet,
    comparison: Comparison,
    locks: findings.Locks,
    options: Options,
    scorer: Scorer,
) -> dict[str, Any]:
    """The parts of the Result that hold findings, among them the labelings with theirs added."""
    scorer.report("Looking for accounts to review")
    study = findings.study_accounts(
        books.ledger, books.whole, names=chosen.names, basic_types=chosen.basic_types, locks=locks
    )
    labelings = []
    for labeling, scored in zip(chosen.labelings, comparison.labelings, strict=True):
        found = findings.review_labeling(study, labeling)
        update = {
            "moves": found.moves,
            "merges": found.merges,
            "splits": found.splits,
            "flagged": found.flagged,
        }
        labelings.append(scored.model_copy(update=update))
    parts: dict[str, Any] = {
        "labelings": labelings,
        "verdict": _with_counts(comparison.verdict, labelings),
        "duplicates": findings.find_duplicates(study),
        "dormant": findings.find_dormant(study, chosen.dormant),
    }
    if options.unusual or options.unusual_threshold:
        scorer.report("Looking for unusual entries")
        parts["unusual"] = findings.find_unusual(
            study, comparison.front_runner, comparison.front_grouping, options.unusual_threshold
        )
    if options.propose:
        parts["proposal"] = findings.propose(study, comparison.front_runner, books, scorer)
    return parts
