"""The three files of a report, written so that a failure loses neither old work nor new."""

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
from coa_eval.report.workbook import render_workbook
from coa_eval.result import Result, save_result

RESULT, PAGE, WORKBOOK = "result.json", "report.html", "report.xlsx"

_log = logging.getLogger(__name__)


def write_reports(result: Result, folder: str | Path) -> None:
    """Write `result.json`, then `report.html` and `report.xlsx`, into `folder`.

    If one of them cannot be written, the earlier page and workbook stay as they were, and the
    CoaEvalError says where the result is kept. A workbook that someone has edited is kept under another name.
    """
    folder = Path(folder)
    try:
        save_result(result, folder / RESULT)
    except WriteError as error:
        raise CoaEvalError(f"{error}\n{_rescue(result, folder)}") from error
    try:
        write_documents(result, folder)
    except CoaEvalError as error:
        raise CoaEvalError(f"{error}\n{_how_to_resume(folder / RESULT, folder)}") from error


def write_documents(result: Result, folder: Path) -> None:
    """Write the page and the workbook. Neither replaces its forerunner until both are whole on disk."""
    page, workbook = render_html(result).encode(), render_workbook(result)
    _refuse_if_open(folder / WORKBOOK)
    with replacing(folder / PAGE) as page_draft:
        page_draft.write_bytes(page)
        # The inner block ends first, so a workbook that is locked leaves the old page in place too.
        with replacing(folder / WORKBOOK) as workbook_draft:
            workbook_draft.write_bytes(workbook)
            _keep_if_edited(folder / WORKBOOK)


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
