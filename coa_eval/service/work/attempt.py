"""One attempt at a job, as a task sees it."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import sqlalchemy as sa

from coa_eval.errors import Cancelled
from coa_eval.notes import Mention, Note
from coa_eval.service.store import Store, files, jobs
from coa_eval.service.store.files import Upload
from coa_eval.service.work import scratch
from coa_eval.wording import plain

# Writes the demo company into a folder, and returns the paths of its ledger and of its labels.
# It is sent to other processes, so it must be a module's own function.
DemoWriter = Callable[[Path], tuple[Path, Path]]


class Outage(Exception):
    """A fault that lies outside the job and may pass. Its message is fit for the user."""


@dataclass(frozen=True, slots=True, kw_only=True)
class WorkSettings:
    write_demo: DemoWriter
    lease: float = 30.0  # seconds
    scheduler: str | None = None
    cores: int | None = None


@dataclass(slots=True)
class Attempt:
    store: Store
    claim: jobs.Claim
    settings: WorkSettings
    folder: Path
    stop: threading.Event = field(default_factory=threading.Event)
    progress: tuple[str, int, int] = ("Starting", 0, 0)

    def advance(self, stage: str, done: int = 0, total: int = 0) -> None:
        self.progress = (stage, done, total)

    def begin(self, stage: str) -> None:
        if self.stop.is_set():
            raise Cancelled
        self.advance(stage)

    def unpack(self, role: str, *, of_job: bool = False) -> list[Path]:
        """Copy out the ledger's files with this role, or else the job's own."""
        with self.store.read() as db:
            stored = files.attached(db, self.claim.ledger_id, self.claim.job_id if of_job else None)
            # This is asked second, so that a change of the files between the two is seen.
            pinned = None if of_job else jobs.request_of(db, self.claim.job_id).get("files")
            stored = stored if pinned is None else files.with_ids(db, pinned)
        return scratch.unpack(self.store, [file for file in stored if file.role == role], self.folder)

    def clean(self, text: str) -> str:
        return scratch.without_folder(text, self.folder)

    def cleaned(self, note: Note) -> Note:
        def bare(parts: Sequence[str | Mention]) -> list[str | Mention]:
            return [plain(self.clean(part)) if isinstance(part, str) else part for part in parts]

        return Note(bare(note.cause), bare(note.cure), note.file and self.clean(note.file), note.row)

    @contextlib.contextmanager
    def finishing(
        self, outputs: Sequence[Upload] = (), *, error: Note | None = None, notes: Sequence[Note] = ()
    ) -> Iterator[sa.Connection]:
        """End the job with its output files and whatever the block writes: all of it, or none."""
        with (
            files.staged(self.store, outputs) as ids,
            jobs.finishing(
                self.store,
                self.claim,
                error=error and self.cleaned(error),
                notes=[*map(self.cleaned, notes)],
            ) as db,
        ):
            files.attach(db, ids, self.claim.ledger_id, self.claim.job_id)
            yield db
