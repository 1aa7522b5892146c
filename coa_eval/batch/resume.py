"""Knowing which entities are already done.

An entity's receipt is written after its reports. It holds a fingerprint of its inputs and settings and
the digest of its result, so a run that was killed, or a result that was replaced since, never counts.
"""

import contextlib
import hashlib
import json
import os
from pathlib import Path

from coa_eval.batch.manifest import Entity
from coa_eval.errors import CoaEvalError
from coa_eval.files import WriteError, write_whole
from coa_eval.options import Options, as_json
from coa_eval.pipeline.inputs import file_hash
from coa_eval.report.saving import BRIEF, PAGE, RESULT, WORKBOOK
from coa_eval.result import Result, load_result
from coa_eval.version import __version__

RECEIPT = "receipt.json"


def fingerprint(entity: Entity, options: Options) -> str | None:
    """By the files' names and content, not their places or dates. None if that cannot be known."""

    def described(path: Path) -> list[str]:
        return [path.name, file_hash(path)]

    if not all(isinstance(ledger, Path) and ledger.is_file() for ledger in entity.ledgers):
        return None  # a database may have changed at any time
    settings = as_json(options)
    settings["read"]["trial_balance"] = options.read.trial_balance
    # Unlike Path.is_file, this takes any text, however long.
    settings["lock"] = [Path(item) if os.path.isfile(item) else item for item in options.lock]  # noqa: PTH113
    inputs = [entity.name, entity.ledgers, entity.labels, settings, __version__]
    try:
        return hashlib.sha256(json.dumps(inputs, default=described, sort_keys=True).encode()).hexdigest()
    except CoaEvalError:
        return None  # the evaluation will say what is wrong with the file


def finished_result(folder: Path, wanted: str | None) -> Result | None:
    with contextlib.suppress(OSError, ValueError, CoaEvalError):
        whole = all((folder / name).is_file() for name in (PAGE, BRIEF, WORKBOOK))
        if wanted and whole and json.loads((folder / RECEIPT).read_bytes()) == _receipt(folder, wanted):
            return load_result(folder / RESULT)
    return None


def begin(folder: Path) -> None:
    """Withdraw the receipt, and clear away the drafts of a run that was killed while writing."""
    try:
        (folder / RECEIPT).unlink(missing_ok=True)
        for name in (RESULT, PAGE, BRIEF, WORKBOOK, RECEIPT):
            for draft in folder.glob(f".{'[0-9a-f]' * 8}.{name}"):
                draft.unlink()
    except OSError as error:
        raise WriteError(folder / RESULT, error) from error


def finish(folder: Path, wanted: str | None) -> None:
    if wanted:
        write_whole(folder / RECEIPT, json.dumps(_receipt(folder, wanted), indent=1).encode() + b"\n")


def _receipt(folder: Path, wanted: str) -> dict[str, str]:
    return {"inputs_and_settings": wanted, "result": file_hash(folder / RESULT)}
