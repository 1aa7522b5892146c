"""From a ledger and its labelings to a Result."""

import contextlib
import datetime as dt
import threading
import time
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from coa_eval.errors import CoaEvalError
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.comparison import compare
from coa_eval.evaluation.explain.drift import measure_drift
from coa_eval.evaluation.explain.periods import Calendar
from coa_eval.evaluation.explain.slices import reversals, robustness_parts, score_parts
from coa_eval.evaluation.scorer import SHUFFLES, Progress, Scorer
from coa_eval.execution.executor import Executor, Threads
from coa_eval.findings import Locks, read_locks
from coa_eval.labelings import LabelingSet, LabelSource, load_labelings
from coa_eval.ledger import ReadOptions, account_activity, account_graph, ledger_counts, read_ledger
from coa_eval.ledger.model import Ledger
from coa_eval.pipeline.inputs import as_list, describe_inputs, versions
from coa_eval.pipeline.labels import widened, within_labeling
from coa_eval.pipeline.options import Options, checked_options
from coa_eval.pipeline.review import review
from coa_eval.result.ledger import Account
from coa_eval.result.model import Input, Result, RunRecord
from lmgsum_core.settings import DEFAULT_EFFORT, Settings


def evaluate(
    ledger: Any,
    labels: "LabelSource | Sequence[LabelSource] | None" = (),
    *,
    read: ReadOptions | None = None,
    labeling: str | Sequence[str] = (),
    unlabeled: str = "error",
    shuffles: int = SHUFFLES,
    seed: int = 0,
    search: str = "best",
    effort: int = DEFAULT_EFFORT,
    shuffle_within: str | None = None,
    robustness: bool = False,
    drift: bool = False,
    period: str = "auto",
    fiscal_year_start: int = 1,
    lock: str | Path | Sequence[str | Path] = (),
    propose: bool = False,
    unusual: bool = False,
    unusual_threshold: Decimal | float | str = 0,
    title: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Score labelings of a ledger's accounts, and give a verdict. No file is written.

    Args:
        ledger: A path, a database URL or a DataFrame, a list of those, or what `read_ledger` returned.
        labels: A labels table as a path or a DataFrame, a dictionary such as {"EB": {"1000": "Cash"}}, or a
            list of those. With none, the ledger's own classes and the account-number prefixes are compared.
        labeling: The labelings to score, by name. All of them by default.
        unlabeled: For an account with postings and no label: "error", "exclude" or "own-label".
        shuffle_within: Also score against shuffles inside the classes of this labeling.
        robustness: Repeat the comparison by period, on simple entries, and with opening entries.
        drift: Follow the gain over the periods, and list accounts whose counter-accounts changed.
        period: "year", "quarter" or "month", or "auto" to choose by the span of the dates.
        fiscal_year_start: The month in which the fiscal year begins, from 1 to 12.
        lock: Accounts and labels that findings must leave as they are, or files that list them.
        propose: Derive a labeling that applies the findings, and score it on other entries.
        unusual: List entries between accounts that rarely meet, from `unusual_threshold` in money.
        jobs: How many cores to use. All of them by default.
        scheduler: The address of a Dask scheduler, to run on its workers instead.
        executor: Carries out the runs in place of `jobs` or `scheduler`. It is left open.
        progress: Called with a stage's name, its runs done and their total, which is 0 when not known.
        cancel: Set it from another thread to stop with `Cancelled`.

    Raises:
        CoaEvalError: For input that the user can mend.
    """
    started = time.monotonic()
    options = checked_options(
        read=read or ReadOptions(),
        labeling=labeling,
        unlabeled=unlabeled,
        shuffles=shuffles,
        seed=seed,
        search=search,
        effort=effort,
        shuffle_within=shuffle_within,
        robustness=robustness,
        drift=drift,
        period=period,
        fiscal_year_start=fiscal_year_start,
        lock=lock,
        propose=propose,
        unusual=unusual,
        unusual_threshold=unusual_threshold,
    )
    sources = as_list(labels)
    with running(executor, scheduler, jobs) as runner:
        settings = Settings(search=options.search, effort=options.effort)
        scorer = Scorer(runner, options.seed, settings, progress, cancel)
        scorer.report("Reading the ledger")
        postings = ledger if isinstance(ledger, Ledger) else read_ledger(ledger, options.read)
        scorer.report("Reading the labels")
        books, chosen = _label(postings, sources, options)
        locks = read_locks(options.lock, postings, chosen.labelings)
        inputs = describe_inputs(
            postings,
            {
                "ledger": as_list(ledger),
                "labels": sources,
                "trial balance": as_list(options.read.trial_balance),
                "locks": locks.files,
            },
        )
        parts = _analyse(books, chosen, sources, locks, options, scorer)
    checks = postings.checks
    return Result(
        title=title or _title(inputs),
        ledger=ledger_counts(postings, books.whole),
        data_checks=checks.model_copy(update={"warnings": [*checks.warnings, *chosen.warnings]}),
        run=RunRecord(
            created=dt.datetime.now(dt.UTC).replace(microsecond=0),
            seconds=round(time.monotonic() - started, 2),
            summarizer_runs=scorer.runs_made,
            inputs=inputs,
            settings=options.model_dump(mode="json"),
            versions=versions(),
        ),
        **parts,
    )


@contextlib.contextmanager
def running(executor: Executor | None, scheduler: str | None, jobs: int | None) -> Iterator[Executor]:
    """Yield the given executor, or one that is made for the block and closed after it."""
    if executor is not None:
        yield executor
        return
    if scheduler:
        from coa_eval.execution.cluster import Cluster

        executor = Cluster(scheduler)
    with contextlib.closing(executor or Threads(jobs)) as own:
        yield own


def _label(ledger: Ledger, sources: Sequence[LabelSource], options: Options) -> tuple[Books, LabelingSet]:
    graph = account_graph(ledger)
    if not graph.accounts:
        raise CoaEvalError(
            f"No entry in {', '.join(ledger.files)} has both a debit and a credit: nothing can be scored. "
            "`coa-eval inspect` shows how the lines were read and what was set aside."
        )
    chosen = load_labelings(
        ledger, graph.accounts, sources, select=options.labeling, unlabeled=options.unlabeled
    )
    if chosen.excluded:
        graph = account_graph(ledger, exclude=chosen.excluded)
        if not graph.accounts:
            raise CoaEvalError(
                "Without the unlabeled accounts, no entry has both a debit and a credit. "
                "Label more accounts, or pass --unlabeled own-label."
            )
    return Books(ledger, graph, chosen.excluded), chosen


def _accounts(books: Books, chosen: LabelingSet) -> list[Account]:
    """The scored accounts, with the names and types that the labels files add."""
    return [
        account.model_copy(
            update={
                "name": chosen.names.get(account.account),
                "basic_type": chosen.basic_types.get(account.account),
            }
        )
        for account in account_activity(books.ledger, books.whole)
    ]


def _analyse(
    books: Books,
    chosen: LabelingSet,
    sources: Sequence[LabelSource],
    locks: Locks,
    options: Options,
    scorer: Scorer,
) -> dict[str, Any]:
    """The parts of the Result that are computed from the books."""
    accounts = _accounts(books, chosen)
    within = (
        within_labeling(options.shuffle_within, books, sources, chosen) if options.shuffle_within else None
    )
    comparison = compare(books, chosen.labelings, accounts, scorer, shuffles=options.shuffles, within=within)
    parts: dict[str, Any] = {
        "accounts": accounts,
        "baselines": comparison.baselines,
        "crossing": comparison.crossing,
        "shuffle_within": within.name if within else None,
        **review(books, chosen, comparison, locks, options, scorer),
    }
    calendar = Calendar(options.period, options.fiscal_year_start)
    if options.robustness:
        subsets, labelings = robustness_parts(books, calendar), widened(books, sources, chosen)
        parts["robustness"] = score_parts(
            books, subsets, labelings, scorer, "Repeating on parts of the ledger"
        )
        warnings = comparison.verdict.warnings + reversals(parts["robustness"], comparison.front_runner.name)
        parts["verdict"] = parts["verdict"].model_copy(update={"warnings": warnings})
    if options.drift:
        parts["drift"] = measure_drift(books, calendar, chosen.labelings, chosen.names, scorer)
    return parts


def _title(inputs: Sequence[Input]) -> str:
    """Name the ledger after its file, or after its folder where the file's own name says nothing."""
    first, *others = (given for given in inputs if given.role == "ledger")
    if first.size is None or first.path is None:
        return first.name
    path = Path(first.path)
    name = path.name.removesuffix(".gz").rpartition(".")[0] or path.name
    if name.lower() in ("lines", "ledger", "journal", "original", "export", "data", "gl"):
        name = path.parent.name or name
    return f"{name} and {len(others)} more" if others else name
