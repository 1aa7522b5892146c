"""The folder in which an attempt unpacks its files, and keeping that folder's path from users."""

import hashlib
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from coa_eval.service.folders import data_folder
from coa_eval.service.records import File
from coa_eval.service.store import Store, files, jobs


def scratch_root(store: Store) -> Path:
    return data_folder() / "scratch" / hashlib.sha256(str(store).encode()).hexdigest()[:8]


def sweep(store: Store) -> None:
    """Remove the copies of ledgers that killed workers left. Each folder is named by its attempt's fence."""
    folders = list(scratch_root(store).glob("*"))
    live = jobs.live_fences(store) if folders else set()
    for folder in folders:
        if folder.name not in live:
            shutil.rmtree(folder, ignore_errors=True)


def unpack(store: Store, stored: Sequence[File], folder: Path) -> list[Path]:
    """Write the files under their own names, which the readers' messages and the reports will show."""
    paths = []
    for file in stored:
        path = free_path(folder, file.name)
        with path.open("xb") as output:
            output.writelines(files.content(store, file))
        paths.append(path)
    return paths


def free_path(folder: Path, name: str) -> Path:
    path, copy = folder / files.plain_name(name), 1
    while path.exists():
        copy += 1
        path = folder / f"({copy}) {files.plain_name(name)}"
    return path


def without_folder(text: str, folder: Path) -> str:
    """Leave only the names of the files in `folder`, in plain text or in JSON."""
    spellings = {str(folder), folder.as_posix(), json.dumps(str(folder), ensure_ascii=False)[1:-1]}
    for spelling in spellings:
        text = re.sub(re.escape(spelling) + r"[/\\]*", "", text)
    return text


def without_paths(message: str, folder: Path) -> str:
    """For an unforeseen error, which may name any of the server's folders."""
    message = without_folder(message, folder)
    places = {data_folder(), Path(__file__).parents[3], Path(sys.prefix), Path(sys.base_prefix)}
    for place in sorted(places | {Path(tempfile.gettempdir())}, key=lambda path: -len(path.parts)):
        if len(place.parts) > 1:
            message = without_folder(message, place)
    return message
