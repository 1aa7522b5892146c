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

from coa_eval import __version__
from coa_eval.errors import CoaEvalError
from coa_eval.files import is_database
from coa_eval.ledger.model import Ledger
from coa_eval.result.model import Input

Role = Literal["ledger", "labels", "trial balance", "locks"]

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow")


def as_list(sources: Any) -> list[Any]:
    """One source, several or none, as a list."""
    if isinstance(sources, list | tuple):
        return list(sources)
    return [] if sources is None else [sources]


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
        raise CoaEvalError(f"Cannot read {path}: {error.strerror}. Check the name and try again.") from error


def postings_hash(ledger: Ledger) -> str:
    """A fingerprint of the postings in any order, for a ledger that is not a file."""
    postings = ledger.postings
    rows = np.stack([postings.account, postings.amount, ledger.entries.date[postings.entry].view(np.int64)])
    digest = hashlib.sha256(json.dumps([ledger.accounts, ledger.scale]).encode())
    digest.update(rows[:, np.lexsort(rows)].astype("<i8").tobytes())
    return digest.hexdigest()


def _table_hash(source: Any) -> str:
    if isinstance(source, Mapping):
        text = json.dumps([[str(name), sorted(map(str, labels.items()))] for name, labels in source.items()])
    else:
        text = source.to_csv(lineterminator="\n")
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _describe(role: Role, source: Any, ledger: Ledger) -> Input:
    if is_database(source):
        name = database_name(source)
        return Input(role=role, name=name, path=name, sha256=postings_hash(ledger))
    if isinstance(source, str | PathLike):
        path = Path(source).absolute()
        if path.is_file():
            return Input(
                role=role, name=path.name, path=str(path), sha256=file_hash(path), size=path.stat().st_size
            )
        return Input(role=role, name=path.name, path=str(path), sha256=postings_hash(ledger))
    if role == "ledger":
        name = ", ".join(ledger.files) if source is ledger else "DataFrame"
        return Input(role=role, name=name, path=None, sha256=postings_hash(ledger))
    name = "dictionary" if isinstance(source, Mapping) else "DataFrame"
    return Input(role=role, name=name, path=None, sha256=_table_hash(source))


def describe_inputs(ledger: Ledger, sources: Mapping[Role, Sequence[Any]]) -> list[Input]:
    return [_describe(role, source, ledger) for role, given in sources.items() for source in given]


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"coa-eval": __version__, "python": platform.python_version(), **libraries}
