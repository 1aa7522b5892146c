import datetime as dt
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from coa_eval.errors import Cancelled, CoaEvalError
from coa_eval.service.errors import Conflict
from coa_eval.service.records import Paging
from coa_eval.service.store import Store, audit, jobs, ledgers
from coa_eval.service.store.files import Upload
from coa_eval.service.work import scratch, worker
from tests.support.service import KINDS, OURS, SETTINGS, THEIRS, add_ledger, drain, row_counts

LONG, EXPIRED = 600, -1


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(jobs, "RETRY_PAUSE", dt.timedelta(0))


def finish(store, claim):
    try:
        with jobs.finishing(store, claim):
            return True
    except Cancelled:
        return False


def job_of(store, ledger):
    return jobs.get(store, OURS, ledger.job.id)


def test_jobs_go_oldest_first_but_a_busy_workspace_waits(store):
    first, second, other = add_ledger(store), add_ledger(store), add_ledger(store, THEIRS)
    assert jobs.claim(store, "w", ["evaluate"], LONG) is None
    assert [jobs.claim(store, "w", KINDS, LONG).ledger_id for _ in range(3)] == [
        first.id,
        other.id,
        second.id,
    ]
    assert jobs.claim(store, "w", KINDS, LONG) is None


def test_a_worker_that_outslept_its_lease_can_change_nothing(store):
    ledger = add_ledger(store)
    late, current = jobs.claim(store, "a", KINDS, EXPIRED), jobs.claim(store, "b", KINDS, LONG)
    assert late.job_id == current.job_id
    assert not jobs.report(store, late, "stale", 1, 2)
    assert not finish(store, late)
    jobs.retry(store, late, "stale")
    jobs.release(store, "a")
    assert (job_of(store, ledger).state, job_of(store, ledger).attempts) == ("running", 2)
    assert [finish(store, current), finish(store, current)] == [True, False]


def test_a_renewed_lease_keeps_the_job(store):
    add_ledger(store)
    claim = jobs.claim(store, "a", KINDS, EXPIRED)
    jobs.renew(store, ["a"], LONG)
    assert jobs.claim(store, "b", KINDS, LONG) is None
    assert finish(store, claim)


@pytest.mark.parametrize("lease", [LONG, EXPIRED])
def test_racing_workers_finish_each_job_once(store, lease, monkeypatch):
    monkeypatch.setattr(jobs, "MAX_ATTEMPTS", 10**6)
    queued = [add_ledger(store).job.id for _ in range(20)]

    def work(name):
        own, finished = Store(store.address, migrate=False), []
        leases = iter([lease] * 15)  # while they are expired at once, the workers keep overtaking each other
        while claim := jobs.claim(own, name, KINDS, next(leases, LONG)):
            finished += [claim.job_id] * finish(own, claim)
        own.close()
        return finished

    with ThreadPoolExecutor(4) as threads:
        finished = [job for done in threads.map(work, "abcd") for job in done]
    assert sorted(finished) == sorted(queued)
    logged = audit.history(store, OURS, Paging(limit=200)).items
    assert sorted(event.subject_id for event in logged if event.action == "read.done") == sorted(queued)


def test_finishing_is_all_or_nothing(store):
    ledger = add_ledger(store)
    claim = jobs.claim(store, "a", KINDS, LONG)
    with pytest.raises(ZeroDivisionError), jobs.finishing(store, claim):
        raise ZeroDivisionError
    assert job_of(store, ledger).state == "running"


def test_a_job_whose_workers_keep_vanishing_fails(store):
    ledger = add_ledger(store)
    claims = [jobs.claim(store, "w", KINDS, EXPIRED) for _ in range(jobs.MAX_ATTEMPTS + 1)]
    assert [claim is not None for claim in claims] == [True] * jobs.MAX_ATTEMPTS + [False]
    assert job_of(store, ledger).state == "failed"
    assert "stopped without notice" in job_of(store, ledger).error


def test_restarts_are_not_held_against_a_job_but_crashes_are(store):
    ledger = add_ledger(store)
    for cause in [None] * 10 + ["It crashed."] * jobs.MAX_ATTEMPTS:
        assert jobs.claim(store, "w", KINDS, LONG)
        jobs.release(store, "w", cause)
    assert job_of(store, ledger).error == f"Tried {jobs.MAX_ATTEMPTS} times. It crashed."


def test_a_task_that_keeps_failing_ends_with_its_cause_and_no_server_path(store, home):
    def task(attempt):
        raise ValueError(f"bad {attempt.unpack('ledger')[0]} in {worker.__file__}")

    ledger = add_ledger(store)
    drain(store, task)
    job = job_of(store, ledger)
    assert (job.state, job.attempts) == ("failed", jobs.MAX_ATTEMPTS)
    assert "ValueError: bad lines.csv in coa_eval" in job.error
    assert not list(home.rglob("lines.csv"))


def test_bad_input_fails_at_once(store):
    def task(attempt):
        raise CoaEvalError(f"{attempt.unpack('ledger')[0]} is empty.")

    ledger = add_ledger(store)
    drain(store, task)
    job = job_of(store, ledger)
    assert (job.state, job.attempts, job.error) == ("failed", 1, "lines.csv is empty.")


def test_a_passing_fault_is_forgotten_when_the_next_attempt_succeeds(store):
    faults = [MemoryError()]

    def task(attempt):
        if faults:
            raise faults.pop()
        with attempt.finishing():
            pass

    ledger = add_ledger(store)
    drain(store, task)
    job = job_of(store, ledger)
    assert (job.state, job.attempts, job.error) == ("done", 2, None)
    with pytest.raises(Conflict):
        jobs.cancel(store, OURS, job.id)


@pytest.mark.parametrize("how", ["cancel", "delete"])
def test_a_running_task_is_stopped_and_its_output_is_dropped(store, how):
    ledger, stopped = add_ledger(store), []

    def task(attempt):
        if how == "cancel":
            jobs.cancel(store, OURS, ledger.job.id)
        else:
            ledgers.delete(store, OURS, ledger.id)
        stopped.append(attempt.stop.wait(LONG))
        with attempt.finishing([Upload("template", "late.xlsx", io.BytesIO(b"x"))]):
            pass

    drain(store, task)
    assert stopped == [True]
    assert row_counts(store)["files"] == (1 if how == "cancel" else 0)


def test_a_job_cancelled_in_the_queue_never_runs(store):
    jobs.cancel(store, OURS, add_ledger(store).job.id)
    assert jobs.claim(store, "w", KINDS, LONG) is None


def test_the_sweep_spares_the_folders_of_running_jobs(store):
    add_ledger(store)
    left = []

    def task(attempt):
        (attempt.folder.parent / "of-a-killed-worker").mkdir()
        scratch.sweep(store)
        left.extend(folder.name for folder in attempt.folder.parent.iterdir())

    claim = jobs.claim(store, "w", KINDS, LONG)
    worker.perform(store, claim, SETTINGS, task)
    assert left == [claim.fence]
