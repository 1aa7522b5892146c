"""Whether a public ledger's verdict is the same for every seed, and under other streams for the checks."""

import statistics
from collections import Counter
from collections.abc import Sequence

from benchmarks.docs import DATA, table
from benchmarks.validation.public import LEDGERS, books_and_charts
from benchmarks.validation.trials import Part, Trial, verdict_on
from coa_eval import evaluate
from coa_eval.evaluation.scorer import Scorer
from coa_eval.execution.executor import Executor

SEEDS = 20


def run(number: int, executor: Executor) -> Trial:
    seed, place = divmod(number, len(LEDGERS))
    books, charts = books_and_charts(LEDGERS[place])
    labels = DATA / "ledgers" / LEDGERS[place] / "labels.csv"
    result = evaluate(books.ledger, labels, seed=seed, executor=executor)
    return {
        "ledger": LEDGERS[place],
        "winner": result.verdict.winner,
        "borderline": result.verdict.borderline,
        "runs": result.run.summarizer_runs,
        "other stream": verdict_on(books, charts, Scorer(executor, seed))["winner"],
    }


def _tally(trials: Sequence[Trial], key: str) -> str:
    counts = Counter(trial[key] or "none" for trial in trials)
    return ", ".join(f"{winner} {count}" for winner, count in counts.most_common())


def report(trials: Sequence[Trial]) -> str:
    rows = []
    for ledger in LEDGERS:
        if own := [trial for trial in trials if trial["ledger"] == ledger]:
            borderline = sum(trial["borderline"] for trial in own)
            runs = [own[0]["runs"], round(statistics.mean(trial["runs"] for trial in own))]
            rows.append([ledger, _tally(own, "winner"), borderline, _tally(own, "other stream"), *runs])
    header = ("Ledger", "Winners by seed", "Borderline", "Winners by stream", "Runs, seed 0", "Runs, mean")
    return table(header, rows)


PART = Part(SEEDS * len(LEDGERS), run, report)
