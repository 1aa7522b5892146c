"""Whether the 95% interval of a default score covers the gain from far more runs."""

from collections.abc import Sequence

from benchmarks.docs import table
from benchmarks.validation.trials import RATE_HEADER, Part, Trial, permuted, planted_company, rate
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.evaluation.shuffles import stream
from coa_eval.execution.executor import Executor

REFERENCE_SHUFFLES, REFERENCE_SEEDS = 500, 100
INTERVALS = 25  # for each reference
CASES = (
    (100, "planted"),
    (100, "basic types"),
    (150, "30% permuted"),
    (200, "planted"),
    (300, "basic types"),
    (400, "30% permuted"),
    (500, "planted"),
    (600, "planted"),
)


def run(number: int, executor: Executor) -> Trial:
    accounts, kind = CASES[number]
    company = planted_company("interval", number, accounts)
    labels = {
        "planted": company.roles,
        "basic types": company.basic_types,
        "30% permuted": permuted(company.roles, 0.3, stream(0, "interval labels", number)),
    }[kind]
    graph = company.books.whole.graph
    # Each seed is used once, so no interval shares a run with another, or with its reference.
    first, *others = range(number * (INTERVALS + 1), (number + 1) * (INTERVALS + 1))
    [reference] = Scorer(executor, first).measure(
        "", [Plan(graph, labels, REFERENCE_SHUFFLES, REFERENCE_SEEDS)]
    )
    intervals = [Scorer(executor, seed).measure("", [Plan(graph, labels)])[0].interval() for seed in others]
    return {"accounts": accounts, "labels": kind, "gain": reference.gain, "intervals": intervals}


def report(trials: Sequence[Trial]) -> str:
    covered = [sum(low <= trial["gain"] <= high for low, high in trial["intervals"]) for trial in trials]
    total = ["The interval covers the reference", rate(sum(covered), INTERVALS * len(trials))]
    rows = [
        [
            trial["accounts"],
            trial["labels"],
            f"{trial['gain']:.2%}",
            f"{100 * sum(high - low for low, high in trial['intervals']) / INTERVALS:.2f}",
            f"{hits} of {INTERVALS}",
        ]
        for trial, hits in zip(trials, covered, strict=True)
    ]
    header = ("Accounts", "Labels", "Reference gain", "Mean width (points)", "Covered")
    return f"{table(RATE_HEADER, [total])}\n\n{table(header, rows)}"


PART = Part(len(CASES), run, report)
