"""Where the service keeps its own files."""

import os
import sys
from pathlib import Path

from coa_eval.errors import CoaEvalError


def data_folder() -> Path:
    """The user's data folder, made if need be. COA_EVAL_HOME overrides the system's convention."""
    if chosen := os.environ.get("COA_EVAL_HOME"):
        folder = Path(chosen)
    elif sys.platform == "win32":
        folder = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / "coa-eval"
    elif sys.platform == "darwin":
        folder = Path.home() / "Library" / "Application Support" / "coa-eval"
    else:
        folder = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "coa-eval"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise CoaEvalError(
            f"Cannot make the data folder {folder}: {error.strerror}. Set COA_EVAL_HOME to another folder."
        ) from error
    return folder.resolve()
