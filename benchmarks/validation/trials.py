"""What the parts share: simulated companies, verdicts on them, and trials that survive a stop."""

import functools
import hashlib
import json
import sys
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import binomtest

from benchmarks.docs import ROOT
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.contest import Contest
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import stream
from coa_eval.evaluation.verdict import judge
from coa_eval.execution.executor import Executor
from coa_eval.labelings import Labeling
from coa_eval.ledger import account_graph
from coa_eval.simulate import simulate_company
from lmgsum_core.graph import Ints

SCRATCH = ROOT / "benchmarks" / "scratch" / "validation"
ACCOUNTS = (100, 600)
ENTRIES_PER_ACCOUNT = (15, 40)
_MEASURED_CODE = ("lmgsum_core", "coa_eval/evaluation", "coa_eval/simulate", "benchmarks/validation")

Trial = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Part:
    """`run` makes the trial of a number, and `report` turns trials into the block of docs/validation.md."""

    trials: int
    run: Callable[[int, Executor], Trial]
    report: Callable[[Sequence[Trial]], str]


@dataclass(frozen=True, slots=True)
class Planted:
    books: Books
    roles: Ints
    basic_types: Ints


def planted_company(purpose: str, number: int, accounts: int | None = None) -> Planted:
    random = stream(0, f"company for {purpose}", number)
    drawn = int(random.integers(*ACCOUNTS, endpoint=True))
    accounts = accounts or drawn
    entries = int(accounts * random.uniform(*ENTRIES_PER_ACCOUNT))
    company = simulate_company(accounts=accounts, entries=entries, seed=int(random.integers(2**31)))
    ledger = company.ledger()
    graph = account_graph(ledger)
    roles, types = (
        Labeling("", labels).codes(graph.accounts) for labels in (company.roles, company.basic_types)
    )
    return Planted(Books(ledger, graph), roles, types)


def permuted(labels: Ints, share: float, random: np.random.Generator) -> Ints:
    """Deal the labels of a random `share` of the accounts out again among those accounts."""
    chosen = random.choice(labels.size, round(share * labels.size), replace=False)
    dealt = labels.copy()
    dealt[chosen] = labels[random.permutation(chosen)]
    return dealt


def verdict_on(books: Books, labelings: Mapping[str, Ints], scorer: Scorer) -> Trial:
    """The default scores and checks, without the baselines and explanations, which decide nothing.

    The checks draw on the scorer's seed, as they do in a default evaluation. There is no head to head.
    """
    contest = Contest(books, labelings, scorer, check_seed=scorer.seed)
    verdict = judge(contest)
    return {
        "winner": verdict.winner,
        "reason": verdict.reason,
        "gains": {name: contender.gain for name, contender in contest.by_name.items()},
        "checks": {check.number: [check.outcome, check.figure] for check in verdict.checks},
    }


RATE_HEADER = ("Outcome", "Rate (count; 95% interval)")


def rate(hits: int, trials: int) -> str:
    """A share, with its exact 95% interval."""
    low, high = binomtest(hits, trials).proportion_ci()
    return f"{hits / trials:.1%} ({hits} of {trials}; {100 * low:.1f} to {high:.1%})"


def reasons(verdicts: Sequence[Trial]) -> str:
    counts = Counter(verdict["reason"] for verdict in verdicts)
    return ", ".join(f"{reason} {count}" for reason, count in counts.most_common())


@functools.cache
def _code_mark() -> str:
    digest = hashlib.sha256()
    for folder in _MEASURED_CODE:
        for path in sorted((ROOT / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def collect(name: str, part: Part, count: int, executor: Executor) -> list[Trial]:
    """Return the first `count` trials. Those that this same code has made before are read back."""
    folder = SCRATCH / _code_mark() / name
    folder.mkdir(parents=True, exist_ok=True)
    trials = []
    for number in range(count):
        path = folder / f"{number}.json"
        if not path.exists():
            started = time.process_time()
            trial = part.run(number, executor)
            draft = path.with_suffix(".draft")
            draft.write_text(json.dumps({**trial, "cpu_seconds": time.process_time() - started}))
            draft.replace(path)
            if (number + 1) % 20 == 0:
                print(f"{name}: {number + 1} of {count}", file=sys.stderr, flush=True)
        trials.append(json.loads(path.read_text()))
    return trials
