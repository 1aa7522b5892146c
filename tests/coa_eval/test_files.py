import errno
import itertools
import os
import tempfile
from pathlib import Path

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.files import WriteError, check_writable, write_set
from coa_eval.notes import give

OLD = {"result.json": b"old", "report.xlsx": b"old", "stale.xlsx": b"old", "notes.txt": b"mine"}
NEW = {"result.json": b"new", "report.html": b"new", "report.xlsx": b"new", "stale.xlsx": None}
AFTER = {"result.json": b"new", "report.html": b"new", "report.xlsx": b"new", "notes.txt": b"mine"}


@pytest.fixture
def folder(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def write(folder):
    return write_set({folder / name: content for name, content in NEW.items()})


def test_a_set_replaces_its_members_and_removes_the_stale(folder):
    assert [path.name for path in write(folder)] == ["result.json", "report.html", "report.xlsx"]
    assert held(folder) == AFTER


@pytest.mark.parametrize("after_the_step", [False, True])
@pytest.mark.parametrize(
    "fault, raised",
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.EACCES, "denied"), WriteError)],
)
def test_a_fault_at_any_step_leaves_the_earlier_run(folder, monkeypatch, fault, raised, after_the_step):
    def failing(method):
        def step(*arguments):
            fails = next(steps) == failing_step
            if after_the_step or not fails:
                method(*arguments)
            visible = {content for name, content in held(folder).items() if not name.startswith(".")}
            assert not {b"old", b"new"} <= visible, "a kill at this point would leave files of two runs"
            if fails:
                raise fault

        return step

    for name in ("replace", "write_bytes"):
        monkeypatch.setattr(Path, name, failing(getattr(Path, name)))
    # Three drafts, four moves aside, three moves in. Step 4 finds no earlier page to move aside.
    for failing_step in (0, 1, 2, 3, 5, 6, 7, 8, 9):  # noqa: B007
        steps = itertools.count()
        with pytest.raises(raised):
            write(folder)
        assert held(folder) == OLD


@pytest.mark.skipif(os.name == "nt", reason="Windows itself refuses to move an open file")
@pytest.mark.parametrize("lock", ["~$report.xlsx", ".~lock.stale.xlsx#"])
def test_an_open_workbook_stops_the_whole_set(folder, lock):
    (folder / lock).touch()
    with pytest.raises(WriteError, match="open in another program") as caught:
        write(folder)
    assert lock in str(caught.value)
    assert held(folder) == OLD | {lock: b""}


def test_a_folder_in_the_way_stays(folder):
    (folder / "report.html").mkdir()
    with pytest.raises(WriteError, match="it is a folder"):
        write(folder)
    assert held(folder) == OLD and (folder / "report.html").is_dir()


def test_files_that_cannot_be_put_back_are_named_and_kept(folder, monkeypatch):
    replace = Path.replace

    def only_aside(source, target):
        if source.name.startswith("."):
            raise OSError(errno.EIO, "the share is gone")
        replace(source, target)

    monkeypatch.setattr(Path, "replace", only_aside)
    with pytest.raises(CoaEvalError, match=r"Rename .*\.result\.json to result\.json"):
        write(folder)
    assert sorted(held(folder).values()) == sorted(OLD.values())


def test_checking_a_folder_leaves_nothing(folder):
    check_writable(folder / "new" / "deeper")
    assert sorted(path.name for path in folder.iterdir()) == sorted(OLD)
    with pytest.raises(CoaEvalError, match=r"notes.txt is a file\. Give --out\."):
        check_writable(folder / "notes.txt" / "reports", (give("out"), "."))


def test_a_folder_without_write_access_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "denied")

    monkeypatch.setattr(os, "open", denied)
    monkeypatch.delattr(tempfile, "_get_candidate_names")  # Any use of tempfile fails.
    with pytest.raises(WriteError, match="write-protected"):
        check_writable(tmp_path)
    assert len(tries) == 1
