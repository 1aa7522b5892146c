"""The workers' connection to a Dask scheduler."""

import contextlib
import functools
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import TYPE_CHECKING

from coa_eval.service.work.attempt import Outage

if TYPE_CHECKING:
    from coa_eval.execution.executor import Executor


def check(address: str) -> None:
    """Raise unless the cluster can be used. Another process tries, so that this one loads no Dask."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(_connect_and_close, address).result()


@contextlib.contextmanager
def executor(address: str | None) -> Iterator["Executor | None"]:
    """The cluster, if there is one. Its faults are no fault of the job, which therefore runs again."""
    if not address:
        yield None
        return
    from coa_eval.execution.cluster import ClusterError

    try:
        yield _connection(address)
    except ClusterError as error:
        raise Outage(str(error)) from error


@functools.cache
def _connection(address: str) -> "Executor":
    """Kept from job to job, so that a ledger's graph travels once however often it is evaluated."""
    from coa_eval.execution.cluster import Cluster

    return Cluster(address)


def _connect_and_close(address: str) -> None:
    _connection(address).close()
