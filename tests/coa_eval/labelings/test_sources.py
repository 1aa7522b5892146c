"""Encodings, labelings as sources, and a chart that is read once."""

import pytest

from coa_eval.labelings import Labeling, LabelsError, UnlabeledAccountsError
from coa_eval.labelings.chart import read_chart
from coa_eval.labelings.load import choose_labelings, widened
from coa_eval.labelings.template import template_table
from coa_eval.notes import Mention
from tests.support.labelings import labels_of, ledger_of, load, write_table, write_workbook

POLISH = [["account", "FS"], ["200", "Należności"], ["700", "Sprzedaż"]]


@pytest.mark.parametrize("written", ["cp1250", "utf-8", "utf-8-sig", "utf-16", "xlsx"])
def test_labels_beside_a_ledger_in_a_stated_encoding(tmp_path, written):
    path = tmp_path / "labels.csv"
    if written == "xlsx":
        path = write_workbook(tmp_path / "labels.xlsx", Labels=POLISH)
    else:
        path.write_text("\n".join(map(";".join, POLISH)), written)
    loaded = load("200 700", path, encoding="cp1250")
    assert labels_of(loaded) == {"FS": ["Należności", "Sprzedaż"]}
    assert not loaded.notes
    assert "Należności" in template_table(ledger_of("200 700"), [path], "cp1250").rows[0]


def test_a_doubtful_encoding_is_told(tmp_path):
    (tmp_path / "labels.csv").write_text("account;FS\n200;Дебиторы\n700;Выручка", "cp1251")
    loaded = load("200 700", tmp_path / "labels.csv")
    (note,) = loaded.notes
    assert (note.file, [mention.option for mention in note.mentions]) == ("labels.csv", ["encoding"])
    assert loaded.warnings == (str(note),)


def test_a_labeling_is_taken_as_it_is_with_its_chart():
    labels = {"1": "Assets > Cash", "2": "Costs > Rent"}
    given = Labeling("FS", labels, "version 3", {"1": "Bank", "9": "Fax"}, {"1": "asset"}, dormant=["9"])
    loaded = load("1 2", given)
    assert [(each.name, each.labels, each.source) for each in loaded.labelings] == [
        ("FS", labels, "version 3")
    ]
    assert (loaded.names, loaded.basic_types, loaded.dormant) == (given.names, {"1": "asset"}, ("9",))
    assert not loaded.notes


def test_an_error_names_the_option_concerned_and_keeps_its_advice_apart():
    chart = read_chart(ledger_of("1 2"), [{"FS": {"1": "Cash"}}])
    with pytest.raises(LabelsError) as unknown:
        choose_labelings(chart, ["1"], ["EB"], option="shuffle_within")
    assert unknown.value.note.mentions == [Mention("shuffle_within")]
    with pytest.raises(UnlabeledAccountsError) as gap:
        choose_labelings(chart, ["1", "2"])
    assert gap.value.note.cause == ('Accounts with postings but no label in "FS" (1): 2.\n',)
    assert [mention.value for mention in gap.value.note.mentions] == ["exclude", "own-label"]


@pytest.mark.parametrize(("rows", "more"), [("3,Equity", {"3": "Equity"}), ("3,Equity\n3,Debt", {})])
def test_widening_adds_the_labels_of_other_accounts_without_reading_again(tmp_path, rows, more):
    path = write_table(tmp_path / "labels.csv", f"account,FS\n1,Cash\n2,Rent\n{rows}")
    chart = read_chart(ledger_of("1 2 3 4"), [path])
    path.unlink()
    (wide,) = widened(chart, choose_labelings(chart, ["1", "2"]).labelings)
    assert (wide.labels, wide.source) == ({"1": "Cash", "2": "Rent", **more}, "labels.csv")
