"""Planted labels against three rivals: a damaged copy, a random split of each class, and the basic types."""

import statistics
from collections.abc import Sequence

import numpy as np

from benchmarks.docs import table
from benchmarks.validation.trials import (
    RATE_HEADER,
    Part,
    Trial,
    permuted,
    planted_company,
    rate,
    reasons,
    verdict_on,
)
from coa_eval.evaluation.explain.profiles import members_of
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import stream
from coa_eval.execution.executor import Executor
from lmgsum_core.graph import Ints

RIVALS = {"permuted": "10% permuted", "split": "each class split in two", "types": "the five basic types"}


def split_in_two(labels: Ints, random: np.random.Generator) -> Ints:
    halves = 2 * labels
    for members in members_of(labels):
        halves[random.permutation(members)[: members.size // 2]] += 1
    return halves


def run(number: int, executor: Executor) -> Trial:
    company = planted_company("planted", number)
    random = stream(0, "rivals", number)
    rivals = {
        "permuted": permuted(company.roles, 0.1, random),
        "split": split_in_two(company.roles, random),
        "types": company.basic_types,
    }
    scorer = Scorer(
        executor, seed=number
    )  # one for all three, so that the planted labels' runs are made once
    verdicts = {
        name: verdict_on(company.books, {"planted": company.roles, name: labels}, scorer)
        for name, labels in rivals.items()
    }
    return {"accounts": int(company.roles.size), "runs": scorer.runs_made, **verdicts}


def report(trials: Sequence[Trial]) -> str:
    rows, details = [], []
    for name, title in RIVALS.items():
        verdicts = [trial[name] for trial in trials]
        winners = [verdict["winner"] for verdict in verdicts]
        rows.append([f"Planted wins against {title}", rate(winners.count("planted"), len(trials))])
        rows.append([f"Planted loses to {title}", rate(winners.count(name), len(trials))])
        leads = [verdict["gains"]["planted"] - verdict["gains"][name] for verdict in verdicts]
        details.append(
            [
                title,
                f"{100 * statistics.mean(leads):.1f}",
                sum(lead < 0 for lead in leads),
                winners.count(name),
                reasons(verdicts),
            ]
        )
    header = ("Rival", "Mean lead of planted (points)", "Rival has the higher gain", "Rival wins", "Verdicts")
    sizes = [trial["accounts"] for trial in trials]
    gain = statistics.mean(trial["split"]["gains"]["planted"] for trial in trials)
    note = (
        f"{len(trials)} companies of {min(sizes)} to {max(sizes)} accounts "
        f"(median {statistics.median(sizes):.0f}). "
        f"The planted labels gain {gain:.1%} on average."
    )
    return "\n\n".join([table(RATE_HEADER, rows), note, table(header, details)])


PART = Part(200, run, report)
