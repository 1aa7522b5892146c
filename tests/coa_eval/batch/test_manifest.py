from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coa_eval.batch.manifest import folder_name, read_manifest
from coa_eval.errors import CoaEvalError
from tests.support.batches import write_manifest
from tests.support.labelings import write_workbook


def test_paths_are_relative_to_the_manifest_and_may_be_several(tmp_path):
    (tmp_path / "a;b.csv").touch()
    rows = [
        ["Group entities"],
        [],
        ["Labels", "Region", " ENTITY", "Ledger"],
        ["fs.csv; eb.csv", "North", 1001, "a;b.csv"],
        [],
        [None, None, "Two", '"books\\h1.csv"\nbooks/h2.csv'],
        [None, None, "Three", "sqlite:///a;b.db"],
    ]
    one, two, three = read_manifest(write_workbook(tmp_path / "group.xlsx", Notes=[["May"]], List=rows))
    assert (one.name, one.ledgers) == ("1001", (tmp_path / "a;b.csv",))
    assert one.labels == (tmp_path / "fs.csv", tmp_path / "eb.csv")
    assert (two.ledgers, two.labels) == ((tmp_path / "books/h1.csv", tmp_path / "books/h2.csv"), ())
    assert three.ledgers == ("sqlite:///a;b.db",)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (["entity", "ledger"], [], "lists no entities"),
        (["entity", "ledger"], [["", "a.csv"]], "row 2: it has no entity"),
        (["entity", "ledger"], [["Acme", "a.csv"], ["ACME", "b.csv"]], "rows 2 and 3"),
        (["firm", "file"], [["Acme", "a.csv"]], "starts with: firm, file.*entity and ledger"),
    ],
)
def test_a_faulty_manifest(tmp_path, header, rows, message):
    with pytest.raises(CoaEvalError, match=message):
        read_manifest(write_manifest(tmp_path, rows, header))


@pytest.mark.parametrize("name", ["Acme", "Société Générale & Cie", "株式会社", "Conrad", "a.b"])
def test_an_ordinary_name_is_its_folder(name):
    assert folder_name(name) == name


def test_names_that_a_system_forbids_get_distinct_folders():
    names = [
        "A/S",
        "A\\S",
        "A:S",
        "..",
        "../up",
        "Inc.",
        "CON",
        "nul.txt",
        "portfolio.html",
        "é" * 300,
        "é" * 301,
    ]
    folders = [folder_name(name) for name in names]
    assert len({*folders, *names}) == 2 * len(names)
    assert not any(folder.split(".")[0].upper() in ("CON", "NUL") for folder in folders)


@given(st.text(min_size=1))
def test_every_folder_is_one_plain_step(name):
    folder = folder_name(name)
    assert PureWindowsPath("out", folder).parts == ("out", folder)
    assert not set(folder) & set('<>:"|?*\0')
    assert folder[-1] not in ". "
    assert len(folder.encode()) < 100
