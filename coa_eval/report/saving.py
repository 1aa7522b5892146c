"""The three files of a report, written so that a failure loses neither old work nor new."""

import contextlib
import itertools
import logging
import os
import re
import tempfile
import zipfile
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.files import WriteError, replacing, write_whole
from coa_eval.report.html import render_html
from coa_eval.report.workbook import render_proposal, render_workbook
from coa_eval.result import Result, load_result, save_result

RESULT, PAGE, WORKBOOK = "result.json", "report.html", "report.xlsx"
PROPOSAL = "proposed-labels.xlsx"

_log = logging.getLogger(__name__)


def write_reports(result: Result, folder: str | Path) -> None:
    """Write `result.json`, then `report.html` and `report.xlsx`, into `folder`.

    A result with a proposal also gets `proposed-labels.xlsx`. If a file cannot be written, the earlier page
    and workbook stay as they were, and the CoaEvalError says where the result is kept. An earlier workbook
    that someone has edited is kept under another name.
    """
    folder = Path(folder)
    try:
        save_result(result, folder / RESULT)
    except WriteError as error:
        raise CoaEvalError(f"{error}\n{_rescue(result, folder)}") from error
    try:
        _write_documents(result, folder)
    except CoaEvalError as error:
        raise CoaEvalError(f"{error}\n{_how_to_resume(folder / RESULT, folder)}") from error


def render_again(saved: Path, folder: Path | None = None) -> list[Path]:
    """Write the reports of a saved result beside it, or with a copy of it into `folder`."""
    result = load_result(saved)
    saved = saved / RESULT if saved.is_dir() else saved
    folder = folder or saved.parent
    if folder.resolve() == saved.parent.resolve():
        return _write_documents(result, folder)
    save_result(result, folder / RESULT)
    return [folder / RESULT, *_write_documents(result, folder)]


def _write_documents(result: Result, folder: Path) -> list[Path]:
    """Write all but `result.json`."""
    workbooks = {folder / PROPOSAL: render_proposal(result, result.proposal)} if result.proposal else {}
    workbooks[folder / WORKBOOK] = render_workbook(result)
    return write_together({folder / PAGE: render_html(result).encode()}, workbooks)


def write_together(pages: dict[Path, bytes], workbooks: dict[Path, bytes]) -> list[Path]:
    """No file replaces its forerunner until all are whole on disk."""
    contents = pages | workbooks
    with contextlib.ExitStack() as drafts:
        # Drafts move into place last first, so a locked workbook leaves the old page in place too.
        for path, content in contents.items():
            drafts.enter_context(replacing(path)).write_bytes(content)
            if path in workbooks:
                _refuse_if_open(path)
                _keep_if_edited(path)
    return list(contents)


def _how_to_resume(saved: Path, folder: Path) -> str:
    out = "" if saved.parent == folder else f' --out "{folder}"'
    return (
        f'The result is saved. To write the reports without evaluating again: coa-eval report "{saved}"{out}'
    )


def _rescue(result: Result, folder: Path) -> str:
    """Save the result wherever there is room, and say where."""
    for place in (None, ".", os.path.expanduser("~")):  # noqa: PTH111 (Path.home can raise)
        try:
            handle, name = tempfile.mkstemp(prefix="coa-eval-result-", suffix=".json", dir=place)
        except OSError:
            continue
        os.close(handle)
        try:
            save_result(result, Path(name))
        except WriteError:
            Path(name).unlink()
        else:
            return _how_to_resume(Path(name), folder)
    return "There was no room for the result in the temporary, current or home folder either."


def _refuse_if_open(workbook: Path) -> None:
    """Windows refuses to replace an open file. Elsewhere, only Excel's or LibreOffice's lock file tells."""
    if os.name == "nt":
        return
    for name in (f"~${workbook.name}", f".~lock.{workbook.name}#"):
        if workbook.with_name(name).exists() and workbook.exists():
            raise CoaEvalError(
                f"Cannot write {workbook}: it is open in another program. Close it, or if it is not open, "
                f"delete the lock file {name} beside it. The earlier reports are unchanged."
            )


def _keep_if_edited(workbook: Path) -> None:
    """Copy a workbook that was saved after we made it: it may hold decisions, comments and a new mapping."""
    try:
        with zipfile.ZipFile(workbook) as archive:
            properties = archive.read("docProps/core.xml")
    except (FileNotFoundError, zipfile.BadZipFile, KeyError):
        return
    if len(set(re.findall(rb"<dcterms:(?:created|modified)[^>]*>([^<]*)", properties))) < 2:
        return
    content = workbook.read_bytes()
    for number in itertools.count(1):
        copy = workbook.with_stem(f"{workbook.stem}-edited-{number}")
        if not copy.exists() or copy.read_bytes() == content:
            write_whole(copy, content)
            _log.warning("%s had been edited. Your version is kept as %s.", workbook, copy.name)
            return
