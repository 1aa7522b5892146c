import errno
import os
import re
import tempfile
from pathlib import Path

import openpyxl
import pytest

from coa_eval import CoaEvalError, load_result, write_reports
from coa_eval.report.saving import render_again
from tests.support.results import edited, made_result

OLD = made_result(accounts=20, labels=(3, 5))
NEW = edited(OLD, lambda stored: stored.update(title="Second run"))
FILES = {"result.json", "report.html", "report.xlsx", "proposed-labels.xlsx"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    write_reports(OLD, tmp_path / "out")
    return tmp_path / "out"


def fill_disk_at(monkeypatch, name, folder):
    write = Path.write_bytes

    def write_half(path, content):
        if path.parent == folder and path.name.endswith(name):
            write(path, content[: len(content) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_half)


def assert_only_the_result_is_new(folder, before):
    assert contents(folder) | {"result.json": before["result.json"]} == before
    assert load_result(folder) == NEW


def test_a_second_run_replaces_the_files_and_leaves_no_others(folder):
    write_reports(NEW, folder)
    assert set(contents(folder)) == FILES
    assert b"Second run" in contents(folder)["report.html"]


def test_a_workbook_that_windows_holds_open(folder, monkeypatch):
    before, replace = contents(folder), Path.replace

    def locked(draft, target):
        if target.name == "report.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        with pytest.raises(CoaEvalError, match=r"(?s)report\.xlsx: it is open in another.*coa-eval report"):
            write_reports(NEW, folder)
    assert_only_the_result_is_new(folder, before)
    render_again(folder)
    assert b"Second run" in contents(folder)["report.html"]


@pytest.mark.skipif(os.name == "nt", reason="Windows itself refuses to replace an open file")
@pytest.mark.parametrize("lock", ["~$report.xlsx", ".~lock.report.xlsx#"])
def test_a_workbook_with_a_lock_file(folder, lock):
    (folder / lock).touch()
    before = contents(folder)
    with pytest.raises(CoaEvalError, match="open in another program"):
        write_reports(NEW, folder)
    assert_only_the_result_is_new(folder, before)


@pytest.mark.parametrize("name", ["report.html", "report.xlsx", "proposed-labels.xlsx"])
def test_a_disk_that_fills_during_a_report(folder, monkeypatch, name):
    before = contents(folder)
    fill_disk_at(monkeypatch, name, folder)
    with pytest.raises(CoaEvalError, match=f"{name}: the disk is full"):
        write_reports(NEW, folder)
    assert_only_the_result_is_new(folder, before)


def test_a_result_that_finds_no_room_is_saved_elsewhere(folder, monkeypatch, tmp_path):
    before = contents(folder)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    fill_disk_at(monkeypatch, "result.json", folder)
    with pytest.raises(CoaEvalError, match="the disk is full") as caught:
        write_reports(NEW, folder)
    assert contents(folder) == before
    assert load_result(re.search('coa-eval report "(.*?)"', str(caught.value))[1]) == NEW


def test_a_reviewers_edits_are_never_overwritten(folder, caplog):
    for number, comment in enumerate(("First look", "Second look"), 1):
        book = openpyxl.load_workbook(folder / "report.xlsx")
        book["Accounts to review"]["N2"] = comment
        book.save(folder / "report.xlsx")
        write_reports(NEW, folder)
        assert f"report-edited-{number}.xlsx" in caplog.text
    kept = [openpyxl.load_workbook(folder / f"report-edited-{number}.xlsx") for number in (1, 2)]
    assert [book["Accounts to review"]["N2"].value for book in kept] == ["First look", "Second look"]
