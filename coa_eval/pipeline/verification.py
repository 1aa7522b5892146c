"""Run a saved evaluation again from its record, and say whether it gives the same."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from coa_eval.errors import CoaEvalError
from coa_eval.evaluation.scorer import Progress
from coa_eval.files import is_database
from coa_eval.labelings import Labeling
from coa_eval.ledger import Ledger, read_ledger
from coa_eval.notes import Mention, Text
from coa_eval.options import Options, ReadOptions, as_list, options_of
from coa_eval.pipeline.bundle import INPUTS, Bundle, bundle_in
from coa_eval.pipeline.differences import Part, differences
from coa_eval.pipeline.evaluation import run_steps, running
from coa_eval.pipeline.inputs import file_hash
from coa_eval.result import Result, load_result
from coa_eval.result.contents import Input, RunRecord
from coa_eval.version import __version__
from coa_eval.wording import listed


@dataclass(frozen=True, slots=True, kw_only=True)
class Verification:
    """What differs between a saved Result and its rerun, each as a line of text."""

    differences: tuple[str, ...]  # in the figures and findings
    changed_inputs: tuple[str, ...]
    changed_versions: tuple[str, ...]
    # The differences again, under "scores", "findings", "books" and "wording". A part with none is left out.
    # Another release's wording is listed only here.
    by_part: Mapping[Part, tuple[str, ...]] = field(default_factory=dict, hash=False)
    other_release: str | None = None  # the release that made the result, if it is not this one

    @property
    def matches(self) -> bool:
        """Whether the same inputs gave the same figures. Other versions alone are no mismatch."""
        return not self.differences and not self.changed_inputs


def verify(
    saved: str | Path | Result,
    ledger: Any = None,
    labels: Any = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Verification:
    """Evaluate again with the recorded settings and seed, and compare every figure.

    Input files are looked for where they were, beside the saved result, and in the current folder.
    Give `ledger` or `labels` for files that are elsewhere, for a database, and for data from memory.
    """
    old = saved if isinstance(saved, Result) else load_result(saved)
    home = Path() if isinstance(saved, Result) else Path(saved)
    home = home if home.is_dir() else home.parent
    options = _recorded_options(old.run)

    from_memory = any(given.role == "labels" and given.path is None for given in old.run.inputs)
    bundle = bundle_in(home) if from_memory else Bundle()
    kept: dict[object, Labeling] = {("labels", each.name, None): each.labeling() for each in bundle.labelings}

    def find(role: str) -> list[Any]:
        inputs = [given for given in old.run.inputs if given.role == role]
        return [kept.get((role, given.name, given.path)) or _locate(given, home) for given in inputs]

    ledgers = as_list(ledger) or find("ledger")
    if not ledgers:
        raise CoaEvalError("The result records no ledger.", _given_with("ledger"))
    ledger = ledgers[0] if len(ledgers) == 1 else ledgers
    if isinstance(ledger, Ledger):
        read = ReadOptions(encoding=ledger.options.encoding or options.read.encoding)
    else:
        read = replace(options.read, trial_balance=next(iter(find("trial balance")), None))
        # Of a ledger from memory, the postings' fingerprint is recorded, and not that of its files.
        if [given.path for given in old.run.inputs if given.role == "ledger"] == [None]:
            ledger = read_ledger(ledger, read)
    lock_files = {given.name: str(_locate(given, home)) for given in old.run.inputs if given.role == "locks"}
    lock = tuple(lock_files.get(PureWindowsPath(item).name, item) for item in options.lock)
    labels, options = as_list(labels) or find("labels"), replace(options, read=read, lock=lock)
    with running(jobs=jobs) as runner:
        new = run_steps(ledger, labels, options, runner, progress=progress, cancel=cancel)
    new = bundle.amendments.applied(new)

    release = old.run.versions.get("coa-eval", __version__)
    other_release = release != __version__
    lines = differences(old, new, other_release=other_release)
    return Verification(
        differences=tuple(line for part, line in lines if not (other_release and part == "wording")),
        by_part={part: tuple(line for each, line in lines if each == part) for part in dict(lines)},
        other_release=release if other_release else None,
        changed_inputs=tuple(_changed_inputs(old.run.inputs, new.run.inputs)),
        changed_versions=tuple(
            f"{name} was {old.run.versions.get(name, 'not recorded')} and is now {version}"
            for name, version in new.run.versions.items()
            if old.run.versions.get(name) != version
        ),
    )


def _recorded_options(run: RunRecord) -> Options:
    """A setting that the result lacks came with a later release, and takes its default."""
    cure = f"Verify the untouched result with coa-eval {run.versions.get('coa-eval', __version__)}."
    settings: dict[str, Any] = dict(run.settings)
    read = settings.pop("read", {})
    if not isinstance(read, dict):
        raise CoaEvalError("The recorded setting read is damaged.", cure)
    if unknown := (settings.keys() - options_of(Options)) | (read.keys() - options_of(ReadOptions)):
        raise CoaEvalError(f"coa-eval {__version__} has no setting {listed(sorted(unknown))}.", cure)
    try:
        return Options(read=ReadOptions(**read), **settings)
    except CoaEvalError as error:
        raise CoaEvalError(("A recorded setting is damaged: ", *error.note.cause), cure) from None


def _given_with(role: str) -> Text:
    return (
        ("Give it with ", Mention(role), ".") if role in ("ledger", "labels") else "Put it beside the result."
    )


def _locate(given: Input, home: Path) -> Path:
    """The file with the recorded content, or else the first with the recorded name."""
    cure = _given_with(given.role)
    if given.path is None:
        raise CoaEvalError(f"The {given.role} input ({given.name}) came from memory, not from a file.", cure)
    if is_database(given.path):
        # A result may come from anyone, so it never chooses which server we connect to.
        query = "The table or query in the result, under run.settings.read, will be read from it."
        raise CoaEvalError(
            f"The ledger came from the database {given.name}, and no password is kept.",
            ("Give its address with ", Mention("ledger"), f". {query}"),
        )
    places = home / given.path, home / given.name, home / INPUTS / given.name, Path(given.name)
    found = [path for path in places if path.is_file()]
    if not found:
        raise CoaEvalError(
            f"The {given.role} file {given.name} is not at {given.path} or beside the result.", cure
        )
    return next((path for path in found if file_hash(path) == given.sha256), found[0])


def _changed_inputs(old: Sequence[Input], new: Sequence[Input]) -> Iterator[str]:
    for role in dict.fromkeys(given.role for given in (*old, *new)):
        before, after = ([given for given in inputs if given.role == role] for inputs in (old, new))
        if len(before) != len(after):
            yield f"{role} inputs: {len(before)} were recorded, and {len(after)} were given"
            continue
        for was, now in zip(before, after, strict=True):
            if was.sha256 != now.sha256:
                yield f"{role} {now.name}: SHA-256 was {was.sha256[:16]}... and is now {now.sha256[:16]}..."
