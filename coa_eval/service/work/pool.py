"""Start worker processes, replace those that end, and renew the leases of those that live.

The pool renews leases, and not the workers, because a worker can sit in compiled code for a minute without
a chance to do so.
"""

import logging
import multiprocessing
import threading
import time
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import Self

import sqlalchemy as sa

from coa_eval.files import check_writable
from coa_eval.service.folders import ANOTHER_FOLDER
from coa_eval.service.records import JobKind
from coa_eval.service.store import Store, files, jobs
from coa_eval.service.store.database import new_id
from coa_eval.service.work import cluster, scratch, worker
from coa_eval.service.work.attempt import WorkSettings

_TICK = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class _Worker:
    kinds: tuple[JobKind, ...]
    process: BaseProcess


class Pool:
    """Workers for evaluations, and one more for reading, so that an upload never waits behind them."""

    def __init__(self, store: Store, settings: WorkSettings, evaluators: int) -> None:
        self._store, self._settings = store, settings
        self._lanes: list[tuple[JobKind, ...]] = [("read", "labels", "describe")] if evaluators else []
        self._lanes += [("evaluate", "redesign")] * evaluators
        self._workers: list[_Worker] = []
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep, daemon=True)

    def __enter__(self) -> Self:
        # Jobs make their temporary files here, and Windows would let `tempfile` try in vain for hours.
        check_writable(scratch.scratch_root(self._store), ANOTHER_FOLDER)
        if self._lanes and self._settings.scheduler:
            cluster.check(self._settings.scheduler)
        self._workers = [self._start(kinds) for kinds in self._lanes]
        self._keeper.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._keeper.join()
        for each in self._workers:
            each.process.kill()
            each.process.join()
        try:
            for each in self._workers:
                jobs.release(self._store, each.process.name)
            scratch.sweep(self._store)
        except sa.exc.DBAPIError:
            _log.warning("The database is out of reach. Running jobs are free again when their leases end.")

    def _start(self, kinds: tuple[JobKind, ...]) -> _Worker:
        name = new_id()
        arguments = (self._store.address, name, kinds, self._settings)
        process = multiprocessing.get_context("spawn").Process(target=worker.main, args=arguments, name=name)
        process.start()
        return _Worker(kinds, process)

    def _keep(self) -> None:
        next_round = 0.0
        while not self._closing.wait(_TICK):
            try:
                self._replace_ended()
                if time.monotonic() >= next_round:
                    jobs.renew(self._store, [w.process.name for w in self._workers], self._settings.lease)
                    next_round = time.monotonic() + self._settings.lease / 5
                    files.sweep(self._store)
                    scratch.sweep(self._store)
            except Exception as error:  # the keeper must outlast any outage
                _log.warning("Cannot look after the workers just now: %s", getattr(error, "orig", error))
                self._closing.wait(5 * _TICK)

    def _replace_ended(self) -> None:
        for place, each in enumerate(self._workers):
            if (status := each.process.exitcode) is not None:
                cause = f"The worker ended abruptly (status {status}). The server may have run out of memory."
                if status == worker.DATABASE_LOST:
                    cause = "The worker lost the database."
                jobs.release(self._store, each.process.name, cause)
                scratch.sweep(self._store)
                self._workers[place] = self._start(each.kinds)
