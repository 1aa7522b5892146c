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
PLAIN = edited(NEW, lambda stored: stored.update(proposal=None))
FILES = {"result.json", "report.html", "brief.html", "report.xlsx", "proposed-labels.xlsx"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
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


def rescued(message):
    return Path(re.search('coa-eval report "(.*?)"', str(message))[1])


def assert_nothing_is_lost(folder, before, message):
    assert contents(folder) == before
    assert load_result(rescued(message)) == NEW


def test_a_second_run_replaces_the_files_and_leaves_no_others(folder):
    write_reports(NEW, folder)
    assert set(contents(folder)) == FILES
    assert b"Second run" in contents(folder)["report.html"]


@pytest.mark.parametrize("name", sorted(FILES))
def test_a_file_that_windows_holds_open(folder, monkeypatch, name):
    before, replace = contents(folder), Path.replace

    def locked(source, target):
        if folder / name in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        with pytest.raises(CoaEvalError, match=f"{name}: it is open in another") as caught:
            write_reports(NEW, folder)
    assert_nothing_is_lost(folder, before, caught.value)
    render_again(rescued(caught.value), folder)
    assert b"Second run" in contents(folder)["report.html"]
    assert load_result(folder) == NEW


@pytest.mark.skipif(os.name == "nt", reason="Windows itself refuses to replace an open file")
@pytest.mark.parametrize("lock", ["~$report.xlsx", ".~lock.report.xlsx#", "~$proposed-labels.xlsx"])
def test_a_workbook_with_a_lock_file(folder, lock):
    (folder / lock).touch()
    before = contents(folder)
    with pytest.raises(CoaEvalError, match="open in another program") as caught:
        write_reports(NEW, folder)
    assert_nothing_is_lost(folder, before, caught.value)


@pytest.mark.parametrize("name", sorted(FILES))
def test_a_disk_that_fills_during_a_report(folder, monkeypatch, name):
    before = contents(folder)
    fill_disk_at(monkeypatch, name, folder)
    with pytest.raises(CoaEvalError, match=f"{name}: the disk is full") as caught:
        write_reports(NEW, folder)
    assert_nothing_is_lost(folder, before, caught.value)


def test_ctrl_c_after_the_result_is_in_place(folder, monkeypatch, caplog):
    before, replace = contents(folder), Path.replace

    def interrupted(source, target):
        if target.name == "report.html" and b"Second run" in source.read_bytes():
            assert load_result(folder) == NEW
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_reports(NEW, folder)
    assert_nothing_is_lost(folder, before, caplog.text)


def test_an_earlier_proposal_goes(folder):
    write_reports(PLAIN, folder)
    assert set(contents(folder)) == FILES - {"proposed-labels.xlsx"}


def test_an_earlier_proposal_stays_if_it_is_the_input(folder):
    path = str(folder / "proposed-labels.xlsx")
    write_reports(edited(PLAIN, lambda stored: stored["run"]["inputs"][0].update(path=path)), folder)
    assert set(contents(folder)) == FILES


def test_a_proposal_that_is_not_as_we_wrote_it_is_kept(folder):
    (folder / "proposed-labels.xlsx").write_bytes(b"Saved with a password")
    write_reports(PLAIN, folder)
    assert contents(folder)["proposed-labels-edited-1.xlsx"] == b"Saved with a password"


def test_a_reviewers_edits_are_never_overwritten(folder, caplog):
    for number, comment in enumerate(("First look", "Second look"), 1):
        book = openpyxl.load_workbook(folder / "report.xlsx")
        book["Accounts to review"]["N2"] = comment
        book.save(folder / "report.xlsx")
        write_reports(NEW, folder)
        assert f"report-edited-{number}.xlsx" in caplog.text
    kept = [openpyxl.load_workbook(folder / f"report-edited-{number}.xlsx") for number in (1, 2)]
    assert [book["Accounts to review"]["N2"].value for book in kept] == ["First look", "Second look"]
