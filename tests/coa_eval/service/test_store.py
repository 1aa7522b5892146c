import datetime as dt
import hashlib
import io
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PureWindowsPath

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given
from hypothesis import strategies as st

from coa_eval.errors import CoaEvalError
from coa_eval.service.errors import NotFound
from coa_eval.service.records import Paging, ReadSettings
from coa_eval.service.store import Store, audit, files, jobs, labelings, ledgers, schema, users
from coa_eval.service.store.database import VERSION_TABLE, now, require_ledger
from coa_eval.service.store.files import Upload
from tests.support.service import OURS, THEIRS, add_ledger, new_database, row_counts


def add_version(store, ledger, label, origin="upload"):
    content = labelings.Content({"1000": label}, {}, {}, [], partial=False)
    with store.write() as db:
        require_ledger(db, OURS, ledger.id, lock=True)
        return labelings.add_version(db, OURS, ledger.id, "EB", content, origin=origin, note="")


def test_the_migrations_give_the_schema(store):
    with store.read() as db:
        context = MigrationContext.configure(db, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []


def test_a_database_of_a_later_release_is_refused(store):
    with store.write() as db:
        db.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(CoaEvalError, match="later release"):
        Store(store.address)


@pytest.mark.parametrize("system", ["sqlite", "postgresql"])
def test_opening_again_keeps_what_is_there(system, tmp_path):
    with new_database(system, tmp_path) as address:
        first = Store(address)
        ledger = add_ledger(first)
        first.close()
        second = Store(address)
        assert ledgers.get(second, OURS, ledger.id) == ledger
        second.close()


@pytest.mark.parametrize(
    "address", ["nonsense", "mysql://u:secret@localhost/x", "sqlite://", "sqlite:///:memory:"]
)
def test_other_addresses_are_refused_with_an_example(address):
    with pytest.raises(CoaEvalError, match="postgresql://USER") as caught:
        Store(address)
    assert "secret" not in str(caught.value)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    (file := tmp_path / "ledger.csv").write_text("entry,account\n" * 100)
    with pytest.raises(CoaEvalError, match="Cannot open the database"):
        Store(f"sqlite:///{file}")
    assert file.read_text() == "entry,account\n" * 100


@pytest.mark.parametrize("size", [0, 1, files.CHUNK, 2 * files.CHUNK + 1])
def test_a_file_comes_back_byte_for_byte(store, size):
    content = random.Random(size).randbytes(size)
    [file] = add_ledger(store, content=content).files
    assert (file.size, file.sha256) == (size, hashlib.sha256(content).hexdigest())
    assert b"".join(files.content(store, file)) == content


def test_an_upload_that_breaks_off_leaves_nothing(store):
    class Breaking(io.BytesIO):
        def read(self, size):
            return super().read(size) or 1 / 0

    with pytest.raises(ZeroDivisionError):
        ledgers.upload(store, OURS, [Upload("ledger", "a.csv", Breaking(bytes(2 * files.CHUNK)))])
    assert set(row_counts(store).values()) == {0}


def test_only_old_unattached_files_are_swept(store):
    add_ledger(store)
    with files.staged(store, [Upload("ledger", name, io.BytesIO(b"x")) for name in "ab"]) as (_, fresh):
        with store.write() as db:
            stale = now() - files.ABANDONED_AFTER - dt.timedelta(seconds=1)
            db.execute(schema.files.update().where(schema.files.c.id != fresh).values(touched=stale))
        files.sweep(store)
        with store.read() as db:
            assert {row.name for row in db.execute(schema.files.select())} == {"lines.csv", "b"}


@pytest.mark.parametrize(
    ("given_name", "kept"),
    [
        ("Grand livre 2025 (é).xlsx", "Grand livre 2025 (é).xlsx"),
        ("../../up.csv", "up.csv"),
        ("C:\\Users\\me\\gl.csv", "gl.csv"),
        ("C:gl.csv", "C_gl.csv"),
        ("sqlite:///books.db", "books.db"),
        ("NUL.csv", "_NUL.csv"),
        ("..", "upload"),
        ("a\r\nb\x00.csv", "a__b_.csv"),
        ("总" * 200 + ".csv.gz", "总" * 33 + "_" + "总" * 4 + ".csv.gz"),
    ],
)
def test_plain_names(given_name, kept):
    assert files.plain_name(given_name) == kept


@given(st.text(st.characters(exclude_categories=()) | st.sampled_from("./\\: "), max_size=300))
def test_any_name_becomes_one_file_in_the_folder(name):
    kept = files.plain_name(name)
    assert PureWindowsPath("c:/folder", kept).parts == ("c:\\", "folder", kept)
    assert kept.strip(". ")
    assert len(kept.encode()) < 130


def test_text_that_postgresql_cannot_hold_is_replaced(store):
    ledger = ledgers.upload(store, OURS, [Upload("ledger", "a", io.BytesIO())], "a\x00b'; --")
    assert ledger.name == "a\ufffdb'; --"
    with pytest.raises(NotFound):
        ledgers.get(store, OURS, "\x00")


def test_paging_covers_each_of_the_workspaces_ledgers_once(store):
    ours = [add_ledger(store).id for _ in range(5)]
    add_ledger(store, THEIRS)
    pages = [ledgers.listing(store, OURS, Paging(limit=2, offset=offset)) for offset in (0, 2, 4, 6)]
    assert [page.total for page in pages] == [5] * 4
    assert sorted(ledger.id for page in pages for ledger in page.items) == sorted(ours)


def test_versions_made_at_once_get_distinct_numbers(store):
    ledger = add_ledger(store)
    with ThreadPoolExecutor(6) as threads:
        versions = list(threads.map(lambda label: add_version(store, ledger, str(label)), range(12)))
    assert sorted(version.version for version in versions) == list(range(1, 13))


def test_the_same_labels_make_no_new_version_and_the_ledgers_own_never_replace_the_users(store):
    ledger = add_ledger(store)
    steps = [
        ("a", "ledger"),
        ("a", "ledger"),
        ("a", "upload"),
        ("a", "upload"),
        ("b", "upload"),
        ("c", "ledger"),
    ]
    assert [add_version(store, ledger, *step).version for step in steps] == [1, 1, 2, 2, 3, 3]


def test_new_options_cancel_the_reading_under_the_old(store):
    before = add_ledger(store)
    after = ledgers.read_again(store, OURS, before.id, ReadSettings(columns={"account": "GL"}))
    assert jobs.get(store, OURS, before.job.id).state == "cancelled"
    assert jobs.claim(store, "w", ["read"], 60).request["options"]["columns"] == {"account": "GL"}
    assert after.state == "reading"


def test_deleting_spares_other_ledgers_and_the_log(store):
    kept, gone = add_ledger(store), add_ledger(store)
    ledgers.delete(store, OURS, gone.id)
    assert ledgers.get(store, OURS, kept.id) == kept
    assert [event.action for event in audit.history(store, OURS, Paging()).items][0:1] == ["ledger.deleted"]
    assert audit.history(store, THEIRS, Paging()).total == 0


def test_deleted_bytes_leave_the_sqlite_files(sqlite):
    def on_disk():
        return b"".join(path.read_bytes() for path in Path(sqlite.url.database).parent.iterdir())

    ledger = add_ledger(sqlite, content=b"confidential " * 5000)
    assert b"confidential" in on_disk()
    ledgers.delete(sqlite, OURS, ledger.id)
    assert b"confidential" not in on_disk()


def test_keys_are_stored_hashed_and_revoked_one_by_one(store):
    first, second = users.add(store, "first", "ours"), users.issue_key(store, "first")
    cookie = users.open_session(store, OURS, users.digest(first))
    with store.read() as db:
        stored = str([db.execute(table.select()).all() for table in schema.metadata.tables.values()])
    assert not any(secret[-30:] in stored for secret in (first, second, cookie))
    assert users.holder(store, users.session_key(store, cookie)) == OURS
    assert users.revoke(store, "first", first.split("_")[1]) == 1
    assert users.holder(store, users.session_key(store, cookie)) is None
    assert users.holder(store, users.digest(second)) == OURS


def test_a_session_ends_by_itself(store, monkeypatch):
    monkeypatch.setattr(users, "SESSION_LENGTH", dt.timedelta(seconds=-1))
    assert users.session_key(store, users.open_session(store, OURS, "any")) is None
