"""Options, and the notes that mention them, on the pages and in the API."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated

import pytest
from starlette.datastructures import FormData

from coa_eval.errors import CoaEvalError
from coa_eval.notes import Mention, Note, drop, give
from coa_eval.options import Option, Options, ReadOptions, as_json, options_of
from coa_eval.service import folders, settings
from coa_eval.service.store import jobs, schema
from coa_eval.service.store.users import LOCAL
from coa_eval.service.web import forms
from coa_eval.service.web.wording import in_fields
from coa_eval.service.work.pool import Pool
from tests.support.service import API, SETTINGS, add_ledger, drain, ok

LINES = "entry,account,name,debit,credit\n1,1000,Należności,5.00,\n1,4000,Sprzedaż,,5.00\n"


@pytest.mark.parametrize(
    ("mention", "on_a_page", "in_the_api"),
    [
        (give("decimal_mark"), "set the “Decimal mark” field", 'set "decimal_mark"'),
        (give("columns", "debit"), "set the “Debit” field", 'set "columns.debit"'),
        (give("unlabeled", "exclude"), "choose “Exclude it from the scores”", 'set "unlabeled" to "exclude"'),
        (Mention("node", "subledger"), "“Sub-ledger accounts”", '"node": "subledger"'),
        (drop("journals"), "clear the “Journals” field", 'leave out "journals"'),
        (drop("drift"), "untick “Drift”", 'leave out "drift"'),
        (Mention("labeling"), "the list of labelings to score", '"labelings"'),
        (give("sql_table"), *["give --sql-table (on the command line)"] * 2),
    ],
)
def test_each_voice_has_its_own_words(mention, on_a_page, in_the_api):
    assert (in_fields(mention), settings.in_keys(mention)) == (on_a_page, in_the_api)


def test_a_failure_reaches_the_page_and_the_api_as_data(client, sqlite):
    def task(attempt):
        cure = (give("decimal_mark"), ".")
        raise CoaEvalError('"--to 5" is no amount.', cure, file=str(attempt.unpack("ledger")[0]), row=7)

    ledger = add_ledger(sqlite, LOCAL)
    drain(sqlite, task)
    job = ok(client.get(f"{API}/jobs/{ledger.job.id}"))
    assert job["error"] == 'lines.csv, row 7: "--to 5" is no amount. Set "decimal_mark".'
    assert (job["failure"]["file"], job["failure"]["row"], job["notes"]) == ("lines.csv", 7, [])
    assert job["failure"]["cure"][0]["option"] == "decimal_mark"
    page = client.get(f"/ledgers/{ledger.id}").text
    assert "--to 5&#34; is no amount. Set the “Decimal mark” field." in page


def test_a_ledgers_warning_reaches_the_page_and_the_api_as_data(client, sqlite):
    ledger = add_ledger(sqlite, LOCAL, content=LINES.encode())
    drain(sqlite)
    reading = ok(client.get(f"{API}/ledgers/{ledger.id}"))["reading"]
    note = Note("Dates are unclear.", (give("date_order"), "."))
    reading["checks"] |= {"warnings": [str(note)], "notes": as_stored(note)}
    with sqlite.write() as db:
        db.execute(schema.ledgers.update().values(reading=reading))
    checks = ok(client.get(f"{API}/ledgers/{ledger.id}"))["reading"]["checks"]
    assert checks["warnings"] == ['Dates are unclear. Set "date_order".']
    assert "Set the “Order of dates” field." in client.get(f"/ledgers/{ledger.id}").text


def as_stored(note):
    return jobs.NOTES.dump_python([note], mode="json")


def test_text_that_the_first_release_stored_still_shows(client, sqlite):
    ledger = add_ledger(sqlite, LOCAL)
    with sqlite.write() as db:
        db.execute(schema.jobs.update().values(state="failed", error="Give --sheet."))
    assert "Give --sheet." in client.get(f"/ledgers/{ledger.id}").text
    with sqlite.write() as db:
        db.execute(schema.jobs.update().values(state="done", error=None, notes=["Left out: 4100."]))
    assert ok(client.get(f"{API}/jobs/{ledger.job.id}"))["notes"] == ["Left out: 4100."]


def test_the_defaults_are_the_librarys_and_every_option_has_a_field(client, sqlite):
    offered = Options(read=ReadOptions(**dict(settings.ReadSettings())), **dict(settings.RunSettings()))
    assert as_json(offered) == as_json(Options())
    ledger = add_ledger(sqlite, LOCAL, content=LINES.encode()).id
    drain(sqlite)
    ok(
        client.post(
            f"{API}/ledgers/{ledger}/labelings", files={"file": ("l.csv", "account,EB\n1000,a\n4000,b")}
        )
    )
    drain(sqlite)
    pages = client.get(f"/ledgers/{ledger}").text + client.get(f"/ledgers/{ledger}/labelings").text
    assert [name for name in settings.READING | settings.RUNNING if f'name="{name}"' not in pages] == [
        "columns",
        "trial_balance_columns",
    ]


def test_a_new_option_is_read_from_its_form_and_held_to_its_bounds():
    @dataclass
    class Later:
        depth: Annotated[int, Option("Depth", "How deep.", low=1, high=3)] = 2
        wide: Annotated[bool, Option("Wide", "Look widely.")] = True

    record = settings.record_of(options_of(Later))
    assert dict(record(**forms.values_of(options_of(Later), FormData(depth="3")))) == {
        "depth": 3,
        "wide": False,
    }
    with pytest.raises(ValueError, match="less than or equal to 3"):
        record(depth=4)


def test_the_preview_and_the_labels_are_decoded_as_the_ledger_is(client, sqlite):
    ledger = add_ledger(sqlite, LOCAL, content=LINES.encode("iso8859-2")).id
    ok(client.put(f"{API}/ledgers/{ledger}/options", json={"encoding": "iso8859-2"}))
    drain(sqlite)
    assert ok(client.get(f"{API}/ledgers/{ledger}"))["reading"]["preview"][1][2] == "Należności"
    labels = "account,EB\n1000,Należności\n4000,Sprzedaż\n".encode("iso8859-2")
    ok(client.post(f"{API}/ledgers/{ledger}/labelings", files={"file": ("labels.csv", labels)}))
    drain(sqlite)
    versions = ok(client.get(f"{API}/ledgers/{ledger}/labelings"))["items"]
    [uploaded] = (each["id"] for each in versions if each["origin"] == "upload")
    assert ok(client.get(f"{API}/labelings/{uploaded}"))["labels"]["1000"] == "Należności"


@pytest.mark.parametrize(
    ("system", "place"), [("darwin", "Library/Application Support"), ("win32", "local"), ("linux", "xdg")]
)
def test_data_is_found_where_the_first_release_put_it(system, place, tmp_path, monkeypatch):
    for name, folder in {
        "HOME": "",
        "USERPROFILE": "",
        "LOCALAPPDATA": "local",
        "XDG_DATA_HOME": "xdg",
    }.items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.delenv("COA_EVAL_HOME")
    monkeypatch.setattr(folders, "sys", SimpleNamespace(platform=system))
    monkeypatch.setattr(folders, "user_data_path", lambda *_, **__: tmp_path / "usual")
    assert folders.data_folder().name == "usual"
    (first := tmp_path / place / "coa-eval").mkdir(parents=True)
    (first / "service.sqlite").touch()
    assert folders.data_folder() == first.resolve()


def test_workers_do_not_start_without_a_folder_to_work_in(sqlite, tmp_path, monkeypatch):
    monkeypatch.setenv("COA_EVAL_HOME", str(tmp_path))
    (tmp_path / "scratch").touch()
    with pytest.raises(CoaEvalError, match="Set COA_EVAL_HOME"), Pool(sqlite, SETTINGS, 0):
        pass
