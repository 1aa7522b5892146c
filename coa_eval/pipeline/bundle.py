"""What `verify` needs, besides the input files, to repeat a run of the service.

The service scores labelings that are in no file, and amends the result afterwards. It writes both down in one
file, which `verify` looks for beside the result.
"""

from collections.abc import Collection
from pathlib import Path

from pydantic import ValidationError

from coa_eval.errors import CoaEvalError
from coa_eval.labelings import Labeling
from coa_eval.notes import Note
from coa_eval.result import Result
from coa_eval.result.record import BasicType, Record

FILE_NAME = "labelings.json"
INPUTS = "inputs"  # the folder of the input files


class KeptLabeling(Record):
    name: str
    labels: dict[str, str]
    source: str
    names: dict[str, str]
    basic_types: dict[str, BasicType]
    dormant: tuple[str, ...]

    def labeling(self) -> Labeling:
        return Labeling(**dict(self))


class Amendments(Record):
    rejected: tuple[str, ...] = ()
    """The ids of the findings that were left out."""
    unread_trial_balance: Note | None = None

    def applied(self, result: Result) -> Result:
        return _without(_with_unread(result, self.unread_trial_balance), self.rejected)


class Bundle(Record):
    labelings: tuple[KeptLabeling, ...] = ()
    amendments: Amendments = Amendments()


def bundle_in(folder: Path) -> Bundle:
    """An empty one, if the folder has none."""
    if not (path := folder / FILE_NAME).is_file():
        return Bundle()
    try:
        return Bundle.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        raise CoaEvalError(
            "it is damaged, or cannot be read.", "Download the bundle again.", path.name
        ) from None


def _with_unread(result: Result, why: Note | None) -> Result:
    if why is None:
        return result
    checks = result.data_checks.with_unread_trial_balance(why)
    outcome = {"totals_tie": checks.totals_tie, "failed_checks": checks.failed}
    scope = result.scope and result.scope.model_copy(update=outcome)
    return result.model_copy(update={"data_checks": checks, "scope": scope})


def _without(result: Result, rejected: Collection[str]) -> Result:
    if not rejected:
        return result
    cause = f"Findings that were rejected earlier are not listed again ({len(rejected):,})."
    verdict = result.verdict.with_notes([Note(f"{cause} The report's counts still include them.")])
    return result.without(rejected).model_copy(update={"verdict": verdict})
