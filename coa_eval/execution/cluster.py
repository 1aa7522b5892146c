"""Work on a Dask cluster. For a run, only a numbered graph and numbered labels leave this machine."""

import asyncio
import contextlib
import itertools
import queue
import threading
import time
import uuid
import warnings
from collections import OrderedDict, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from typing import Any, TypeVar

from coa_eval.execution import remote
from coa_eval.execution.connection import RUN_LOCALLY, ClusterError, connect, mismatch_error
from coa_eval.execution.executor import POLL_SECONDS, stop_if_cancelled
from lmgsum_core.runs import Outcome, Run

# Graphs stay on the cluster for later runs, up to these bounds. The least recently used go first.
_KEPT_GRAPHS = 256
_KEPT_BYTES = 64 * 2**20
_CHECK_SECONDS = 1.0

Answer = TypeVar("Answer")


class Cluster:
    """Runs on the workers of a Dask scheduler. Several evaluations may share one.

    Args:
        address: Such as tcp://host:8786. For tls://, the certificates come from Dask's configuration.
        timeout: Seconds to wait for the scheduler to answer.
        patience: Seconds to wait while the cluster has no worker.
    """

    def __init__(self, address: str, *, timeout: float = 10, patience: float = 60) -> None:
        self.address = address
        self._timeout = timeout
        self._patience = patience
        self._lock = threading.Lock()
        self._turns = itertools.count()
        self._graphs: OrderedDict[bytes, Any] = OrderedDict()  # packed graph -> its future
        self._client = connect(address, timeout)

    def run_all(
        self, runs: Sequence[Run], on_done: Callable[[], None], cancel: threading.Event | None
    ) -> list[Outcome]:
        stop_if_cancelled(cancel)
        if not runs:
            return []
        client = self._live_client()
        token = uuid.uuid4().hex
        tasks: list[Any] = []
        results: list[Future[Any]] = []
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        try:
            with self._our_errors():
                tasks = self._submit(client, runs, token)
                for task in tasks:
                    results.append(_in_background(client, task.result))
                    results[-1].add_done_callback(finished.put)
                for _ in runs:
                    self._next(client, finished, cancel).result()  # a failed run ends the others at once
                    on_done()
        except BaseException:
            self._abandon(client, tasks, results, token)
            raise
        return [remote.unpack(result.result()) for result in results]

    def each(
        self, jobs: Sequence[Callable[[threading.Event], Answer]], cancel: threading.Event | None
    ) -> Generator[Answer, None, None]:
        """Make each job one task, and yield the answers in order. A job is given its cancel event."""
        client, token = self._live_client(), uuid.uuid4().hex
        tasks: deque[Any] = deque()
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        awaited: list[Future[Any]] = []
        try:
            with self._our_errors():
                # Earlier jobs go first, so that answers do not pile up behind one that has not begun.
                tasks.extend(
                    client.submit(
                        remote.do_job, remote.pack_job(job, token), key=f"job-{token}-{n}", priority=-n
                    )
                    for n, job in enumerate(jobs)
                )
                while tasks:
                    awaited = [_in_background(client, tasks[0].result)]
                    awaited[0].add_done_callback(finished.put)
                    answer = remote.unpack(self._next(client, finished, cancel).result())
                    tasks.popleft()
                    yield answer
        except BaseException:
            self._abandon(client, list(tasks), awaited, token)
            raise

    def close(self) -> None:
        self._graphs.clear()
        with contextlib.suppress(OSError, CancelledError):
            self._client.close(timeout=self._timeout)

    def _live_client(self) -> Any:
        """A service outlives restarts of the scheduler, so a lost connection is made anew."""
        with self._lock:
            if self._client.status != "running":
                self.close()
                self._client = connect(self.address, self._timeout)
            return self._client

    def _submit(self, client: Any, runs: Sequence[Run], token: str) -> list[Any]:
        graphs: dict[tuple[int, int], Any] = {}
        for run in runs:
            if (id(run.graph), id(run.candidates)) not in graphs:
                graphs[id(run.graph), id(run.candidates)] = self._place(client, remote.pack_graph(run))
        # Left alone, Dask would queue every run on the one worker that holds its graph. So they are dealt
        # out, as a wish: idle workers still take over waiting runs, and those of a worker that dies.
        threads = _in_background(client, client.nthreads).result(self._timeout)
        seats = [
            worker
            for seat in range(max(threads.values(), default=0))
            for worker in threads
            if seat < threads[worker]
        ]
        return [
            client.submit(
                remote.carry_out,
                graphs[id(run.graph), id(run.candidates)],
                remote.pack_order(run, token),
                key=f"summarize-{token}-{number}",
                workers=[seats[next(self._turns) % len(seats)]] if seats else None,
                allow_other_workers=bool(seats),
            )
            for number, run in enumerate(runs)
        ]

    def _place(self, client: Any, packed: bytes) -> Any:
        """The future of a graph. As a task and not as scattered data, it survives the loss of any worker."""
        with self._lock:
            if packed not in self._graphs or self._graphs[packed].status in ("error", "cancelled"):
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    self._graphs[packed] = client.submit(bytes, packed, key=f"graph-{uuid.uuid4().hex}")
            self._graphs.move_to_end(packed)
            while len(self._graphs) > 1 and (
                len(self._graphs) > _KEPT_GRAPHS or sum(map(len, self._graphs)) > _KEPT_BYTES
            ):
                self._graphs.popitem(last=False)
            return self._graphs[packed]

    def _next(
        self, client: Any, finished: "queue.SimpleQueue[Future[Any]]", cancel: threading.Event | None
    ) -> Future[Any]:
        """Wait for a run to end, but not on a cluster that has no workers or no longer answers."""
        asked = staffed = time.monotonic()
        workers: Future[Any] | None = None
        while True:
            stop_if_cancelled(cancel)
            with contextlib.suppress(queue.Empty):
                return finished.get(timeout=POLL_SECONDS)
            now = time.monotonic()
            if client.status != "running":
                raise ConnectionError("it stopped answering")
            if workers is None and now - asked > _CHECK_SECONDS:
                workers, asked = _in_background(client, client.nthreads), now
            elif workers is not None and workers.done():
                staffed = now if workers.result() else staffed
                workers = None
            if now - staffed > self._patience + _CHECK_SECONDS:
                raise ClusterError(
                    f"The Dask cluster at {self.address} has had no worker in reach for {self._patience:g} "
                    "seconds.",
                    f"Start some with: dask worker {self.address}",
                )

    def _abandon(self, client: Any, tasks: list[Any], results: list[Future[Any]], token: str) -> None:
        """Drop the runs that wait, and stop the kernels that have begun, which Dask cannot do."""
        for result in results:
            result.cancel()
        if client.status == "running":
            with contextlib.suppress(Exception):  # the fault that brought us here is the one to report
                _in_background(client, client.cancel, tasks).result(timeout=2)
                _in_background(client, client.run, remote.stop, token, on_error="ignore").result(timeout=2)

    @contextlib.contextmanager
    def _our_errors(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except remote.OtherVersion as error:
            raise mismatch_error(self.address, str(error)) from error
        except ImportError as error:
            raise mismatch_error(self.address, f"a worker cannot load the summarizer ({error})") from error
        except KilledWorker as error:
            raise ClusterError(
                f"Several workers of the Dask cluster at {self.address} died during the same run.",
                "Look at their logs: they may need a higher memory limit.",
            ) from error
        except (ConnectionError, TimeoutError, CancelledError, ClosedClientError) as error:
            raise ClusterError(
                f"Lost the Dask scheduler at {self.address}.",
                ("Check that it is running and try again. ", *RUN_LOCALLY),
            ) from error


def _in_background(client: Any, method: Callable[..., Any], *arguments: Any, **options: Any) -> Future[Any]:
    """Call one of the client's methods on its own event loop, so that no call can block the caller."""

    async def call() -> Any:
        from distributed.comm import CommClosedError

        try:
            return await method(*arguments, **options)
        except (CommClosedError, TimeoutError) as error:
            raise ConnectionError(str(error)) from error

    return asyncio.run_coroutine_threadsafe(call(), client.loop.asyncio_loop)
