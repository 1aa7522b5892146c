"""Files that are written whole or not at all."""

import contextlib
import errno
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.notes import Text

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_database(source: object) -> bool:
    """Whether a source is a database URL, and no path. One letter before the colon is a Windows drive."""
    return isinstance(source, str) and re.match(r"[A-Za-z][\w+]+://", source) is not None


class WriteError(CoaEvalError):
    """A file could not be written. What was at its path before is intact."""

    def __init__(self, path: Path, cause: OSError, cure: str = "Choose another place") -> None:
        if cause.errno in _DISK_FULL:
            reason, cure = "the disk is full", "Free some space, or choose another place"
        elif isinstance(cause, PermissionError) or cause.errno == errno.EBUSY:
            reason = "it is open in another program, or write-protected"
            cure = "Close it, or choose another place"
        elif blocker := next((p for p in path.parents if os.path.isfile(p)), None):  # noqa: PTH113 (never raises)
            reason = f"{blocker} is a file, not a folder"
        elif isinstance(cause, FileExistsError):
            reason = "it is a file, not a folder"
        else:
            reason = (cause.strerror or str(cause)).lower()
        super().__init__(f"Cannot write {path}: {reason}.", f"{cure}. Earlier files there are unchanged.")


def check_writable(folder: Path, cure: Text = "Choose another folder.") -> None:
    """Fail before the work, not after it. Nothing is left behind, in case the input proves faulty."""
    try:
        nearest = next((path for path in (folder, *folder.absolute().parents) if path.exists()), None)
        if nearest is None or not nearest.is_dir():
            reason = f"{nearest} is a file" if nearest else "there is no such drive"
            raise CoaEvalError(f"Cannot write into {folder}: {reason}.", cure)
        # On Windows, `tempfile` would try a folder without write access for hours (CPython issue 66305).
        probe = _hidden_beside(nearest / "probe")
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise WriteError(folder, error) from error


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(4)}.{path.name}")


def _discard(*paths: Path) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path beside `path`, and move the draft into place when the block ends well."""
    draft = _hidden_beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        _discard(draft)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_set(contents: Mapping[Path, bytes | None]) -> list[Path]:
    """Replace all these files or none, and return those written. A file whose content is None is removed.

    All the old files are moved aside before the first new one is moved in. So files of two runs never stand
    side by side, and a fault or Ctrl-C at any step can be undone.
    """
    drafts = {path: _hidden_beside(path) for path, content in contents.items() if content is not None}
    asides = {path: _hidden_beside(path) for path in contents}
    placed: list[Path] = []
    try:
        for path, content in contents.items():
            _refuse_if_held(path)
            if content is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path].write_bytes(content)
        for path, aside in asides.items():
            with contextlib.suppress(FileNotFoundError):
                path.replace(aside)  # Windows refuses this for a file that is open.
        for path, draft in drafts.items():
            placed.append(path)
            draft.replace(path)
    except BaseException as error:
        _discard(*placed, *drafts.values())
        _put_back(asides)
        if isinstance(error, OSError):
            raise WriteError(path, error) from error
        raise
    _discard(*asides.values())
    return placed


def _refuse_if_held(path: Path) -> None:
    """Refuse a file that the system would let us move aside, though it must stay."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder, not a file")
    if not path.exists():
        return
    if os.name == "nt":
        if not os.access(path, os.W_OK):
            raise PermissionError
        return
    # Outside Windows, only Excel's or LibreOffice's lock file tells that a workbook is open.
    for name in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(name).exists():
            cure = f"Close it, or if it is not open, delete the lock file {name} beside it"
            raise WriteError(path, OSError("it is open in another program"), cure)


def _put_back(asides: Mapping[Path, Path]) -> None:
    stranded = []
    for path, aside in asides.items():
        try:
            if os.path.lexists(aside):
                aside.replace(path)
        except OSError:
            stranded.append(f"{aside} to {path.name}")
    if stranded:
        raise CoaEvalError(
            "The new files could not be written, and some earlier ones could not be put back.",
            f"Rename {', '.join(stranded)}.",
        )
