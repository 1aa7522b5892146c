"""What earlier releases wrote still opens whole. `python -m tests.fixtures.make` adds a release's files."""

import contextlib
import hashlib
import html
import io
import json
import re
import shutil
import sqlite3
import zipfile
from pathlib import Path

import openpyxl
import pytest
import sqlalchemy as sa
from alembic import command, config

from coa_eval.report import render_html, render_workbook
from coa_eval.result import Result, load_result
from coa_eval.result.shape import Found
from coa_eval.service.records import File
from coa_eval.service.store import Actor, Store, accounts, database, files, reviews, schema, users
from tests.support.service import API, client_for, drain, new_database, ok, on_both, row_counts

FIXTURES = Path(__file__).parents[2] / "fixtures"
RELEASES = sorted(path.parent for path in FIXTURES.glob("*/service.sqlite"))
MACHINE_PATH = re.compile(r"(?<![\w<.])/(tmp|var|home|root|work|Users)/|\b[A-Z]:\\\w|scratch")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def rows(release, tmp_path):
    """The tables as that release left them, parents first, read without any of today's code."""
    copy = shutil.copy(release / "service.sqlite", tmp_path / "untouched.sqlite")
    with sa.create_engine(f"sqlite:///{copy}", poolclass=sa.NullPool).connect() as db:
        (found := sa.MetaData()).reflect(db)
        return {table.name: db.execute(table.select()).mappings().all() for table in found.sorted_tables}


@on_both()
def opened(request, release, rows, tmp_path):
    with new_database(request.param, tmp_path) as address:
        if request.param == "sqlite":
            shutil.copy(release / "service.sqlite", sa.make_url(address).database)
        else:
            rebuild(address, rows)
        with contextlib.closing(Store(address)) as store:
            yield store


def rebuild(address, rows):
    """The same rows in PostgreSQL, under the schema of their release."""
    settings = config.Config()
    settings.set_main_option("script_location", str(Path(database.__file__).with_name("migrations")))
    with contextlib.closing(Store(address, migrate=False)) as store, store.write() as db:
        settings.attributes["connection"] = db
        command.upgrade(settings, rows[database.VERSION_TABLE][0]["version_num"])
        (old := sa.MetaData()).reflect(db)
        for name in (name for name in rows if name != database.VERSION_TABLE):
            for row in rows[name]:
                db.execute(old.tables[name].insert(), {k: v for k, v in row.items() if v is not None})
        db.exec_driver_sql("SELECT setval(pg_get_serial_sequence('events', 'id'), max(id)) FROM events")


def as_far_as(old, new):
    """`new` without the fields that were added after `old` was written."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: as_far_as(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


def client_of(store):
    return client_for(store, users.add(store, "successor", "finance"), token=None)


def test_the_formats_of_today_have_fixtures(tmp_path):
    def revision(path):
        with contextlib.closing(sqlite3.connect(path)) as db:
            return db.execute(f"SELECT version_num FROM {database.VERSION_TABLE}").fetchone()

    Store(f"sqlite:///{tmp_path / 'new.sqlite'}").close()
    kept = [shutil.copy(folder / "service.sqlite", tmp_path / folder.name) for folder in RELEASES]
    assert revision(tmp_path / "new.sqlite") in map(revision, kept)
    formats = [json.loads((folder / "result.json").read_bytes())["format"] for folder in RELEASES]
    assert Result.model_fields["format"].default in formats


def test_the_result_opens_whole_and_renders(release):
    stored, result = json.loads((release / "result.json").read_bytes()), load_result(release)
    assert as_far_as(stored, json.loads(result.model_dump_json())) == stored
    assert result.verdict.text in html.unescape(render_html(result))
    assert "Summary" in openpyxl.load_workbook(io.BytesIO(render_workbook(result))).sheetnames


def test_every_row_file_and_key_is_still_there(opened, rows):
    kept = {name: len(found) for name, found in rows.items() if name != database.VERSION_TABLE}
    assert all(kept.values())
    assert as_far_as(kept, row_counts(opened)) == kept
    with opened.read() as db:
        stored = [File.model_validate(dict(row)) for row in db.execute(schema.files.select()).mappings()]
    digests = {file.id: hashlib.sha256(b"".join(files.content(opened, file))).hexdigest() for file in stored}
    assert digests == {row["id"]: row["sha256"] for row in rows["files"]}
    assert users.holder(opened, rows["access_keys"][0]["digest"]) == Actor("controller", "finance")


def test_the_api_answers_as_it_did(opened, release, rows, monkeypatch):
    # The key itself was never kept, so any key stands for it here. Adding a user would lengthen the log.
    monkeypatch.setattr(users, "digest", lambda key: rows["access_keys"][0]["digest"])
    client = client_for(opened, "any", token=None)
    for path, answer in json.loads((release / "answers.json").read_bytes()).items():
        assert as_far_as(answer, ok(client.get(API + path))) == answer, path


def test_its_pages_open_and_its_waiting_run_finishes(opened, release, rows):
    client = client_of(opened)
    first, second, cancelled, waiting = (r["id"] for r in sorted(rows["runs"], key=lambda r: r["number"]))
    assert client.get(f"{API}/runs/{first}/result").content == (release / "result.json").read_bytes()
    drain(opened)
    assert ok(client.get(f"{API}/jobs/{waiting}"))["state"] == "done"
    tabs = ("", "/labelings", "/runs", "/history")
    paths = [f"/ledgers/{ledger['id']}{tab}" for ledger in rows["ledgers"] for tab in tabs]
    paths += [f"/runs/{run}" for run in (first, second, cancelled, waiting)]
    paths += [f"/comparison?old={first}&new={later}" for later in (second, waiting)]
    assert {path: client.get(path).status_code for path in paths} == dict.fromkeys(paths, 200)


def test_its_decisions_hold_and_its_moves_can_still_be_decided(opened, rows):
    client = client_of(opened)
    first = min(rows["runs"], key=lambda run: run["number"])["id"]
    listed = ok(client.get(f"{API}/runs/{first}/findings"))["items"]
    decided = {each["key"]: each["choice"] for each in listed if each["choice"] != "open"}
    assert decided == {row["key"]: row["choice"] for row in rows["decisions"]}
    for each in listed:
        labeling = each["labeling"] and each["labeling"]["name"]
        assert reviews.key_of(labeling, Found(**each["finding"])) == each["key"]
    refused = next(each for each in listed if each["choice"] == "rejected")
    body = {"decisions": [{"move": refused["key"], "choice": "accepted"}]}
    [version] = ok(client.post(f"{API}/runs/{first}/decisions", json=body))["labelings"]
    labels = ok(client.get(f"{API}/labelings/{version['id']}"))["labels"]
    assert refused["finding"]["edit"]["labels"].items() <= labels.items()


def test_its_ledger_opens_in_the_editor_and_its_labels_can_be_edited(opened, rows):
    client, first = client_of(opened), min(rows["runs"], key=lambda run: run["number"])
    ledger = f"/ledgers/{first['ledger_id']}"
    assert client.get(f"{ledger}/editor").status_code == 200
    drain(opened)
    assert set(accounts.described(opened, Actor("successor", "finance"), first["ledger_id"])) == set(
        accounts.ROLES
    )
    versions = ok(client.get(f"{API}{ledger}/labelings?drafts=true"))["items"]
    assert {"EB (draft)", "FS (draft)"} <= {each["name"] for each in versions}
    reviewed = next(each for each in versions if each["origin"] == "review")
    [change] = ok(client.get(f"{API}/labelings/{reviewed['id']}/changes"))["items"]
    back = {"labels": {change["account"]: change["before"]}, "base": reviewed["version"]}
    assert ok(client.post(f"{API}/labelings/{reviewed['id']}/edits", json=back))["changed"] == 1
    bundle = zipfile.ZipFile(io.BytesIO(client.get(f"{API}/runs/{first['id']}/bundle").content))
    assert {"result.json", "labelings.json", "inputs/lines.csv"} <= set(bundle.namelist())


def test_they_hold_no_path_of_the_machine_that_made_them(release, rows):
    texts = [path.read_text(encoding="utf-8") for path in release.glob("*.json")]
    texts += [str(found) for name, found in rows.items() if name != "chunks"]
    for content in (row["content"] for row in rows["chunks"]):
        parts = [content]
        if zipfile.is_zipfile(io.BytesIO(content)):
            book = zipfile.ZipFile(io.BytesIO(content))
            parts = map(book.read, book.namelist())
        texts += [part.decode(errors="replace") for part in parts]
    assert [found[0] for text in texts for found in MACHINE_PATH.finditer(text)] == []
