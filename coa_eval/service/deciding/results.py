"""Opening what a job left, to show it on a page. Unlike a download, that is not logged."""

from coa_eval.result import Result
from coa_eval.service.errors import NotFound
from coa_eval.service.records import File, Run
from coa_eval.service.store import Store, files, runs


def file_of_job(store: Store, ledger_id: str, job_id: str, role: str) -> File:
    """The caller has checked the workspace."""
    with store.read() as db:
        for file in files.attached(db, ledger_id, job_id):
            if file.role == role:
                return file
    raise NotFound(role)


def result_of(store: Store, run: Run) -> Result:
    runs.require_done(run)
    return Result.model_validate_json(files.whole(store, file_of_job(store, run.ledger_id, run.id, "result")))
