"""`result.json` on disk."""

import json
from pathlib import Path

from pydantic import ValidationError

from coa_eval.errors import CoaEvalError
from coa_eval.files import write_whole
from coa_eval.result.model import Result
from coa_eval.result.record import Record

FORMAT = 1


def result_json(result: Record) -> bytes:
    return result.model_dump_json(indent=1).encode() + b"\n"


def save_result(result: Result, path: Path) -> None:
    write_whole(path, result_json(result))


def load_result(path: str | Path) -> Result:
    """Open a saved `result.json`, or the folder that holds one."""
    path = Path(path)
    if path.is_dir():
        path /= "result.json"
    cure = "Give the result.json that `coa-eval evaluate` wrote."
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise CoaEvalError(f"Cannot read {path}: {error.strerror}. {cure}") from error
    except (ValueError, RecursionError) as error:
        fault = "is cut short or damaged" if path.suffix.lower() == ".json" else "is not a saved result"
        raise CoaEvalError(f"{path} {fault}. {cure}") from error
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        raise CoaEvalError(f"{path} is not a saved result. {cure}")
    if stored["format"] > FORMAT:
        raise CoaEvalError(f"{path} has format {stored['format']}, from a later release. Upgrade coa-eval.")
    try:
        result = Result.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise CoaEvalError(f"{path} is damaged at {place}: {first['msg']}. {cure}") from error
    if misfit := _misfit(result):
        raise CoaEvalError(f"{path} is damaged: {misfit}. {cure}")
    return result


def _misfit(result: Result) -> str:
    """What one part of a result refers to and another lacks, or "" if the parts fit."""
    names = {labeling.name for labeling in result.labelings}
    if not names:
        return "it has no labelings"
    if result.verdict.winner is not None and result.verdict.winner not in names:
        return f'its winner, "{result.verdict.winner}", is not among its labelings'
    accounts = {account.account for account in result.accounts}
    for labeling in result.labelings:
        groups = labeling.groups
        if missing := set(labeling.labels).union(*(group.accounts for group in groups)) - accounts:
            return f'"{labeling.name}" names the account {min(missing)}, which is not among its accounts'
        ends = {end for link in labeling.links for end in (link.source, link.target)}
        if not all(group.accounts for group in groups) or not ends <= set(range(len(groups))):
            return f'a group of accounts is missing from "{labeling.name}"'
    return ""
