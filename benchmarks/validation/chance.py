"""Where no labeling deserves to win: two random ones, and one grouping under two names."""

from collections.abc import Sequence

import numpy as np

from benchmarks.docs import table
from benchmarks.validation.trials import RATE_HEADER, Part, Trial, planted_company, rate, verdict_on
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import stream
from coa_eval.execution.executor import Executor

TWIN_EVERY = 25  # the outcome is not a matter of chance, so a few trials will do


def run(number: int, executor: Executor) -> Trial:
    company = planted_company("chance", number)
    random = stream(0, "random labels", number)
    labelings = {
        f"{count} labels": random.permutation(np.arange(company.roles.size) % count) for count in (5, 60)
    }
    scorer = Scorer(executor, seed=number)
    trial = {"random": verdict_on(company.books, labelings, scorer)}
    if number % TWIN_EVERY == 0:
        renamed = random.permutation(company.roles.size)[company.roles]
        trial["twins"] = verdict_on(company.books, {"one": company.roles, "other": renamed}, scorer)
    return trial


def report(trials: Sequence[Trial]) -> str:
    winners = sum(trial["random"]["winner"] is not None for trial in trials)
    twins = [trial["twins"] for trial in trials if "twins" in trial]
    apart = sum(twin["winner"] is not None or len(set(twin["gains"].values())) > 1 for twin in twins)
    rows = [
        ["A winner among random labelings of 5 and 60 labels", rate(winners, len(trials))],
        ["A winner, or unequal scores, for one grouping under two names", rate(apart, len(twins))],
    ]
    return table(RATE_HEADER, rows)


PART = Part(500, run, report)
