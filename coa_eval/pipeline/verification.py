"""Run a saved evaluation again from its record, and say whether it gives the same."""

import dataclasses
import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic import ValidationError

from coa_eval.errors import CoaEvalError
from coa_eval.evaluation.scorer import Progress
from coa_eval.files import is_database
from coa_eval.pipeline.evaluation import evaluate
from coa_eval.pipeline.inputs import as_list, file_hash
from coa_eval.pipeline.options import Options
from coa_eval.result import Result, load_result
from coa_eval.result.model import Input

TOLERANCE = 1e-9
# The parts that a reviewer looks at first.
_FIRST = ("verdict", "ledger", "labelings")


@dataclass(frozen=True, slots=True, kw_only=True)
class Verification:
    """What differs between a saved Result and its rerun, each as a line of text."""

    differences: tuple[str, ...]  # in the figures and findings
    changed_inputs: tuple[str, ...]
    changed_versions: tuple[str, ...]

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
    try:
        options = dict(Options.model_validate(old.run.settings))
    except ValidationError as error:
        setting = ".".join(map(str, error.errors()[0]["loc"]))
        raise CoaEvalError(
            f"The recorded setting {setting} is missing, damaged or unknown to this release. "
            f"Verify the untouched result with coa-eval {old.run.versions.get('coa-eval', '')}."
        ) from None

    def find(role: str) -> list[Path]:
        return [_locate(given, home) for given in old.run.inputs if given.role == role]

    options["read"] = dataclasses.replace(
        options["read"], trial_balance=next(iter(find("trial balance")), None)
    )
    lock_files = {given.name: _locate(given, home) for given in old.run.inputs if given.role == "locks"}
    options["lock"] = [lock_files.get(PureWindowsPath(item).name, item) for item in options["lock"]]
    ledgers = as_list(ledger) or find("ledger")
    if not ledgers:
        raise CoaEvalError("The result records no ledger. Give it with --ledger.")
    new = evaluate(
        ledgers[0] if len(ledgers) == 1 else ledgers,
        as_list(labels) or find("labels"),
        **options,
        jobs=jobs,
        progress=progress,
        cancel=cancel,
    )
    return Verification(
        differences=tuple(_differences(_figures(old, new), _figures(new, new), "")),
        changed_inputs=tuple(_changed_inputs(old.run.inputs, new.run.inputs)),
        changed_versions=tuple(
            f"{name} was {old.run.versions.get(name, 'not recorded')} and is now {version}"
            for name, version in new.run.versions.items()
            if old.run.versions.get(name) != version
        ),
    )


def _locate(given: Input, home: Path) -> Path:
    """The file with the recorded content, or else the first with the recorded name."""
    cure = (
        f"Give it with --{given.role}." if given.role in ("ledger", "labels") else "Put it beside the result."
    )
    if given.path is None:
        raise CoaEvalError(f"The {given.role} input ({given.name}) came from memory, not from a file. {cure}")
    if is_database(given.path):
        # A result may come from anyone, so it never chooses which server we connect to.
        raise CoaEvalError(
            f"The ledger came from the database {given.name}, and no password is kept. Give its address "
            "with --ledger. The table or query in the result, under run.settings.read, will be read from it."
        )
    found = [path for path in (home / given.path, home / given.name, Path(given.name)) if path.is_file()]
    if not found:
        raise CoaEvalError(
            f"The {given.role} file {given.name} is not at {given.path} or beside the result. {cure}"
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


def _figures(result: Result, rerun: Result) -> dict[str, Any]:
    """All that a rerun must reproduce. Inputs get the rerun's names, since a renamed file is no change."""
    renamed = {
        was.name: now.name
        for was, now in zip(result.run.inputs, rerun.run.inputs, strict=False)
        if was.name != now.name and was.sha256 == now.sha256
    }

    def rename(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: rename(item) for key, item in value.items()}
        if isinstance(value, list):
            return [rename(item) for item in value]
        for was, now in renamed.items() if isinstance(value, str) else ():
            value = value.replace(was, now)
        return value

    figures = result.model_dump(mode="json", exclude={"title", "run"})
    return rename({key: figures[key] for key in (*_FIRST, *figures)})


def _differences(old: Any, new: Any, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        # Single figures come before the long lists that lie behind them.
        for key in sorted(
            {**old, **new}, key=lambda key: bool(place) and isinstance(old.get(key), list | dict)
        ):
            yield from _differences(old.get(key), new.get(key), f"{place}.{key}" if place else key)
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{place}: saved {len(old):,} items, rerun {len(new):,}"
            return
        found = [
            list(_differences(was, now, f"{place}[{_name(was, number)}]"))
            for number, (was, now) in enumerate(zip(old, new, strict=True))
        ]
        differing = [lines for lines in found if lines]
        if len(differing) > 3 and place != "labelings":
            yield f"{place}: {len(differing):,} of {len(old):,} items differ"
        else:
            yield from (line for lines in differing for line in lines)
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            yield f"{place}: saved {old:.10g}, rerun {new:.10g}"
    elif old != new:
        yield f"{place}: saved {_shown(old)}, rerun {_shown(new)}"


def _name(item: Any, number: int) -> str:
    names = (item.get(key) for key in ("name", "account", "label")) if isinstance(item, dict) else ()
    return next((name for name in names if isinstance(name, str)), str(number))


def _shown(value: Any) -> str:
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 120 else f"{text[:117]}..."
