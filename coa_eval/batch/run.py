"""Evaluating the entities, a few at a time, and carrying on past those that fail."""

import contextlib
import logging
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from coa_eval.batch import resume
from coa_eval.batch.manifest import Entity, read_manifest
from coa_eval.batch.tally import Tally
from coa_eval.errors import Cancelled, CoaEvalError
from coa_eval.execution.connection import ClusterError
from coa_eval.execution.executor import POLL_SECONDS, Executor, stop_if_cancelled
from coa_eval.files import WriteError
from coa_eval.notes import Mention, Note
from coa_eval.options import Options, as_json, as_keywords, as_list, from_keywords
from coa_eval.pipeline.evaluation import evaluate, running
from coa_eval.report import write_reports
from coa_eval.report.portfolio import write_portfolio
from coa_eval.result import Result
from coa_eval.result.portfolio import Portfolio

MAX_AT_ONCE = 64

State = Literal["evaluated", "unchanged", "failed"]

_TOO_LARGE = Note(
    "It does not fit in memory.", ("Lower ", Mention("at_once"), ", or evaluate it on a larger machine.")
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Finished:
    """An entity that the batch is done with. `text` is its verdict, or its error."""

    entity: str
    number: int
    total: int
    state: State
    text: str


def evaluate_batch(
    manifest: str | Path,
    out: str | Path,
    labels: str | Path | Sequence[str | Path] = (),
    *,
    title: str | None = None,
    at_once: int = 1,
    redo: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_finished: Callable[[Finished], None] | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Portfolio:
    """Write each entity's reports into a folder of its own under `out`, and the portfolio report beside them.

    An entity that cannot be evaluated raises nothing: it is listed in the portfolio's `failed`.

    Args:
        labels: Labels tables for every entity, besides those in the manifest.
        at_once: How many entities to have in hand. More keep a large cluster busy, and take more memory.
        redo: Evaluate also the entities whose inputs and settings have not changed.
        on_finished: Called in this thread for each entity, in the manifest's order.
        options: The keywords of `evaluate` that steer the numbers, such as `read`, `shuffles` and `seed`.
    """
    manifest, out = Path(manifest), Path(out)
    if not 1 <= at_once <= MAX_AT_ONCE:
        raise CoaEvalError((Mention("at_once"), f" must be from 1 to {MAX_AT_ONCE}, not {at_once}."))
    settings = from_keywords("evaluate_batch", **options)
    shared = tuple(map(Path, as_list(labels)))
    for path in shared:
        if not path.is_file():
            raise CoaEvalError(
                f"There is no labels file {path}.", ("Check the name given to ", Mention("labels"), ".")
            )
    listed = read_manifest(manifest, settings.read.encoding)
    entities = [replace(entity, labels=entity.labels + shared) for entity in listed]
    tally = Tally()
    with running(executor, scheduler, jobs) as runner:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WriteError(out, error) from error
        work = _Work(out, settings, redo, runner, threading.Event())
        with contextlib.closing(_in_order(work, entities, at_once, cancel)) as outcomes:
            for number, (entity, (state, outcome)) in enumerate(zip(entities, outcomes, strict=True), 1):
                if isinstance(outcome, str):
                    tally.add_failure(entity, outcome)
                else:
                    tally.add(entity, outcome)
                if on_finished:
                    text = outcome if isinstance(outcome, str) else outcome.verdict.text
                    on_finished(Finished(entity.name, number, len(entities), state, text))
    portfolio = tally.portfolio(title or _title(manifest), as_json(settings))
    write_portfolio(portfolio, out)
    return portfolio


def _title(manifest: Path) -> str:
    return "Portfolio" if manifest.stem.casefold() == "manifest" else manifest.stem


_Outcome = tuple[State, Result | str]


@dataclass(frozen=True, slots=True)
class _Work:
    out: Path
    options: Options
    redo: bool
    executor: Executor
    stop: threading.Event

    def attempt(self, entity: Entity) -> _Outcome:
        try:
            return self._carry_out(entity)
        except (Cancelled, ClusterError):
            raise
        except CoaEvalError as error:
            return "failed", str(error)
        except MemoryError:
            return "failed", str(_TOO_LARGE)
        except Exception as error:
            # Hundreds of entities must not wait on a fault of ours in one of them.
            _log.exception("Unexpected fault in %s", entity.name)
            return "failed", f"An unexpected {type(error).__name__} in coa-eval. The log has the details."

    def _carry_out(self, entity: Entity) -> _Outcome:
        folder, read = self.out / entity.folder, self.options.read
        read = replace(
            read,
            trial_balance=entity.trial_balance or read.trial_balance,
            companies=(entity.company,) if entity.company else read.companies,
        )
        options = replace(self.options, read=read)
        wanted = resume.fingerprint(entity, options)
        if not self.redo and (earlier := resume.finished_result(folder, wanted)):
            return "unchanged", earlier
        if not entity.ledgers:
            raise CoaEvalError("Its row of the manifest names no ledger.", "Fill in the ledger column.")
        result = evaluate(
            entity.ledgers,
            entity.labels,
            title=entity.name,
            executor=self.executor,
            cancel=self.stop,
            **as_keywords(options),
        )
        resume.begin(folder)
        write_reports(result, folder)
        resume.finish(folder, wanted)
        return "evaluated", result


def _in_order(
    work: _Work, entities: Sequence[Entity], at_once: int, cancel: threading.Event | None
) -> Generator[_Outcome, None, None]:
    """Only a short queue is ever handed out, so that few Results are in memory at a time."""
    waiting = iter(entities)
    queued: deque[Future[_Outcome]] = deque()
    pool = ThreadPoolExecutor(at_once, thread_name_prefix="entity")
    try:
        while True:
            queued.extend(
                pool.submit(work.attempt, e) for e in islice(waiting, 2 * at_once - 1 - len(queued))
            )
            if not queued:
                return
            while True:
                stop_if_cancelled(cancel)
                if wait([queued[0]], POLL_SECONDS).done:
                    break
            yield queued.popleft().result()
    finally:
        work.stop.set()
        pool.shutdown(cancel_futures=True)
