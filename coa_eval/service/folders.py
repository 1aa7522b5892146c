"""Where the service keeps its own files."""

import os
import sys
from pathlib import Path

from platformdirs import user_data_path

from coa_eval.errors import CoaEvalError

DATABASE = "service.sqlite"
ANOTHER_FOLDER = "Set COA_EVAL_HOME to another folder."
# platformdirs heeds XDG_DATA_HOME on macOS and ignores LOCALAPPDATA on Windows. Release 0.1.0 did neither.
_FIRST_PLACES = {"darwin": "~/Library/Application Support", "win32": "${LOCALAPPDATA}"}


def data_folder() -> Path:
    """The user's data folder, made if need be. COA_EVAL_HOME overrides the system's convention."""
    folder = Path(os.environ.get("COA_EVAL_HOME") or _usual_folder())
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise CoaEvalError(
            f"Cannot make the data folder {folder}: {error.strerror}.", ANOTHER_FOLDER
        ) from error
    return folder.resolve()


def _usual_folder() -> Path:
    place = os.path.expandvars(_FIRST_PLACES.get(sys.platform, "${XDG_DATA_HOME}"))
    first = Path(place, "coa-eval").expanduser()
    return first if (first / DATABASE).is_file() else user_data_path("coa-eval", appauthor=False)
