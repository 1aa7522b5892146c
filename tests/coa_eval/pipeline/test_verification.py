import datetime as dt
import hashlib
import json
import shutil

import pytest
from sqlalchemy import create_engine

from coa_eval import CoaEvalError, ReadOptions, evaluate, load_result, read_ledger
from coa_eval.pipeline import verify
from coa_eval.result import save_result
from tests.support.evaluation import company

SMALL = company(24, 300)


@pytest.fixture
def saved(tmp_path):
    lines, labels, _ = SMALL.write(tmp_path / "books")
    read = ReadOptions(date_from=dt.date(2000, 1, 1), columns={"entry": "entry_id"})
    result = evaluate(lines, labels, read=read, shuffles=3, seed=5, effort=1, unusual=True)
    save_result(result, tmp_path / "out" / "result.json")
    return tmp_path / "out" / "result.json"


def edit(saved, change):
    stored = json.loads(saved.read_text(encoding="utf-8"))
    change(stored)
    saved.write_text(json.dumps(stored), encoding="utf-8")


def test_an_untouched_result_matches_and_records_the_hash_of_each_file(saved, tmp_path):
    assert {given.name: given.sha256 for given in load_result(saved).run.inputs} == {
        name: hashlib.sha256((tmp_path / "books" / name).read_bytes()).hexdigest()
        for name in ("lines.csv", "labels.csv")
    }
    found = verify(saved)
    assert found.matches
    assert (found.differences, found.changed_versions) == ((), ())


def test_an_edited_figure_is_named(saved):
    edit(saved, lambda stored: stored["labelings"][1].update(normalized_gain=0.5))
    found = verify(saved)
    assert not found.matches
    [difference] = found.differences
    assert difference.startswith("labelings[EB].normalized_gain: saved 0.5, rerun ")


def test_a_changed_ledger_is_named_with_what_it_changes(saved, tmp_path):
    lines = SMALL.lines
    lines[lines.entry_id != lines.entry_id.iloc[len(lines) // 2]].to_csv(
        tmp_path / "books/lines.csv", index=False
    )
    found = verify(saved)
    assert not found.matches
    assert [line.split(":")[0] for line in found.changed_inputs] == ["ledger lines.csv"]
    assert any(line.startswith("ledger.entries") for line in found.differences)


def test_another_version_is_reported_but_is_no_mismatch(saved):
    edit(saved, lambda stored: stored["run"]["versions"].update(numpy="1.0"))
    found = verify(saved)
    assert found.matches
    assert found.changed_versions[0].startswith("numpy was 1.0")


def test_moved_files_are_found_beside_the_result_or_where_the_user_says(saved, tmp_path):
    shutil.move(tmp_path / "books/labels.csv", saved.parent)
    shutil.move(tmp_path / "books/lines.csv", tmp_path / "renamed.csv")
    with pytest.raises(CoaEvalError, match=r"lines\.csv is not at .* --ledger"):
        verify(saved)
    assert verify(saved.parent, tmp_path / "renamed.csv").matches


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": "five"}, "setting is damaged: --seed cannot be 'five'"),
        ({"read": 3}, "setting read is damaged"),
        ({"read": {"tides": True}, "moon": 1}, "has no setting moon and tides"),
    ],
)
def test_damaged_and_unknown_settings_get_a_message(saved, change, message):
    edit(saved, lambda stored: stored["run"]["settings"].update(change))
    with pytest.raises(CoaEvalError, match=message):
        verify(saved)


def test_a_setting_that_the_result_lacks_takes_its_default(saved):
    edit(saved, lambda stored: stored["run"]["settings"].pop("drift"))
    edit(saved, lambda stored: stored["run"]["settings"]["read"].pop("node"))
    assert verify(saved).matches


def test_another_release_may_lack_keys_and_word_things_otherwise_but_this_one_may_not(saved):
    def older(stored):
        del stored["baselines"], stored["labelings"][0]["flagged"]
        stored["verdict"]["text"] = "Other words."

    edit(saved, older)
    found = verify(saved)
    assert (set(found.by_part), len(found.differences)) == ({"scores", "findings", "wording"}, 3)
    assert found.other_release is None

    edit(saved, lambda stored: stored["run"]["versions"].update({"coa-eval": "0.0.9"}))
    found = verify(saved)
    assert (found.matches, set(found.by_part), found.other_release) == (True, {"wording"}, "0.0.9")

    # An account that is missing from a labeling is no missing key.
    edit(saved, lambda stored: stored["labelings"][0]["labels"].popitem())
    assert not verify(saved).matches


def test_a_ledger_that_was_read_before_is_verified_as_it_was_read(tmp_path):
    lines, labels, _ = SMALL.write(tmp_path)
    middle = sorted(SMALL.lines.date)[len(SMALL.lines) // 2]
    ledger = read_ledger(lines, ReadOptions(date_from=middle))
    result = evaluate(ledger, labels, shuffles=2, effort=1)
    assert result.run.settings["read"]["date_from"] == str(middle)[:10]
    assert verify(result, ledger).matches
    assert verify(result, lines).matches
    with pytest.raises(CoaEvalError, match="already read, and not with the journals that"):
        evaluate(ledger, labels, read=ReadOptions(date_from=middle, journals=("SALES",)))


def test_a_database_and_data_from_memory_must_be_given_again(tmp_path):
    address = f"sqlite:///{tmp_path / 'books.db'}"
    engine = create_engine(address)
    SMALL.lines.to_sql("lines", engine, index=False)
    engine.dispose()
    result = evaluate(address, SMALL.labelings, read=ReadOptions(sql_table="lines"), shuffles=2)
    with pytest.raises(CoaEvalError, match="Give its address"):
        verify(result)
    with pytest.raises(CoaEvalError, match="from memory"):
        verify(result, address)
    assert verify(result, address, SMALL.labelings).matches
