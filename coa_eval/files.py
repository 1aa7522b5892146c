"""Files that are written whole or not at all."""

import contextlib
import errno
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

from coa_eval.errors import CoaEvalError

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_database(source: object) -> bool:
    """Whether a source is a database URL, and no path. One letter before the colon is a Windows drive."""
    return isinstance(source, str) and re.match(r"[A-Za-z][\w+]+://", source) is not None


class WriteError(CoaEvalError):
    """A file could not be written. What was at its path before is intact."""

    def __init__(self, path: Path, cause: OSError) -> None:
        if cause.errno in _DISK_FULL:
            reason = "the disk is full. Free some space, or choose another place"
        elif isinstance(cause, PermissionError) or cause.errno == errno.EBUSY:
            reason = "it is open in another program, or write-protected. Close it, or choose another place"
        elif blocker := next((p for p in path.parents if os.path.isfile(p)), None):  # noqa: PTH113 (never raises)
            reason = f"{blocker} is a file, not a folder. Choose another place"
        elif isinstance(cause, FileExistsError):
            reason = "it is a file, not a folder. Choose another place"
        else:
            reason = f"{(cause.strerror or str(cause)).lower()}. Choose another place"
        super().__init__(f"Cannot write {path}: {reason}. Earlier files there are unchanged.")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path beside `path`, and move the draft into place when the block ends well."""
    draft = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
