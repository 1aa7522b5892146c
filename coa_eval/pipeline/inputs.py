"""What went into an evaluation: each input's fingerprint, and the versions of the programs."""

import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from coa_eval.errors import CoaEvalError
from coa_eval.files import is_database
from coa_eval.labelings import Labeling
from coa_eval.ledger.model import Ledger
from coa_eval.options import as_list
from coa_eval.pipeline.case import Case
from coa_eval.result.contents import Input
from coa_eval.version import __version__

Role = Literal["ledger", "labels", "trial balance", "locks"]

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow")


def database_name(source: str) -> str:
    """The address without its password, and without its query, where drivers also accept one."""
    from sqlalchemy import URL, make_url

    url = make_url(source)
    return str(URL.create(url.drivername, None, None, url.host, url.port, url.database))


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise CoaEvalError(
            f"Cannot read {path}: {error.strerror}.", "Check the name and try again."
        ) from error


def postings_hash(ledger: Ledger) -> str:
    """A fingerprint of the postings in any order, for a ledger that is not a file."""
    postings = ledger.postings
    rows = np.stack([postings.account, postings.amount, ledger.entries.date[postings.entry].view(np.int64)])
    digest = hashlib.sha256(json.dumps([ledger.accounts, ledger.scale]).encode())
    digest.update(rows[:, np.lexsort(rows)].astype("<i8").tobytes())
    return digest.hexdigest()


def _table_hash(source: Any) -> str:
    if isinstance(source, Labeling):
        chart = {"names": source.names, "types": source.basic_types, "dormant": dict.fromkeys(source.dormant)}
        source = {f"labels of {source.name}": source.labels, **chart}
    if isinstance(source, Mapping):
        text = json.dumps([[str(name), sorted(map(str, labels.items()))] for name, labels in source.items()])
    else:
        text = source.to_csv(lineterminator="\n")
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _describe(role: Role, source: Any, ledger: Ledger, home: Path | None) -> Input:
    if is_database(source):
        name = database_name(source)
        return Input(role=role, name=name, path=name, sha256=postings_hash(ledger))
    if isinstance(source, str | PathLike):
        path = Path(source).absolute()
        place = path.relative_to(home).as_posix() if home and path.is_relative_to(home) else str(path)
        if path.is_file():
            return Input(
                role=role, name=path.name, path=place, sha256=file_hash(path), size=path.stat().st_size
            )
        return Input(role=role, name=path.name, path=place, sha256=postings_hash(ledger))
    if role == "ledger":
        name = ", ".join(ledger.files) if source is ledger else "DataFrame"
        return Input(role=role, name=name, path=None, sha256=postings_hash(ledger))
    if isinstance(source, Labeling):
        return Input(role=role, name=source.name, path=None, sha256=_table_hash(source))
    name = "dictionary" if isinstance(source, Mapping) else "DataFrame"
    return Input(role=role, name=name, path=None, sha256=_table_hash(source))


def describe_inputs(case: Case, ledger: Any, labels: Sequence[Any], home: Path | None) -> list[Input]:
    # The ledger knows which of the given files it read: Excel's lock files are passed over.
    ledgers = [ledger] if isinstance(ledger, Ledger) else case.books.ledger.sources
    sources: dict[Role, Sequence[Any]] = {
        "ledger": ledgers,
        "labels": labels,
        "trial balance": as_list(case.options.read.trial_balance),
        "locks": case.locks.files,
    }
    home = home and home.absolute()
    return [
        _describe(role, each, case.books.ledger, home) for role, given in sources.items() for each in given
    ]


def title_of(inputs: Sequence[Input]) -> str:
    """Name the ledger after its file, or after its folder where the file's own name says nothing."""
    first, *others = (given for given in inputs if given.role == "ledger")
    if first.size is None or first.path is None:
        return first.name
    path = Path(first.path)
    name = path.name.removesuffix(".gz").rpartition(".")[0] or path.name
    if name.lower() in ("lines", "ledger", "journal", "original", "export", "data", "gl"):
        name = path.parent.name or name
    return f"{name} and {len(others)} more" if others else name


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"coa-eval": __version__, "python": platform.python_version(), **libraries}
