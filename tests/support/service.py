"""Databases, clients and an in-process worker for the service's tests."""

import contextlib
import io
import os
import secrets
import typing

import pytest
import sqlalchemy as sa
from starlette.testclient import TestClient

from coa_eval.cli.serve import write_demo
from coa_eval.service.records import JobKind
from coa_eval.service.store import Actor, Store, jobs, ledgers, schema
from coa_eval.service.store.files import Upload
from coa_eval.service.web.app import create_app
from coa_eval.service.web.site import Site
from coa_eval.service.work import worker
from coa_eval.service.work.attempt import WorkSettings
from tests.support.browser import missing

API = "/api/v1"
TOKEN = "the-start-up-token"
KINDS = typing.get_args(JobKind)
SETTINGS = WorkSettings(write_demo=write_demo, cores=1)
OURS, THEIRS = Actor("first", "ours"), Actor("second", "theirs")
QUICK = {"shuffles": 3, "effort": 1}


@contextlib.contextmanager
def postgres_database():
    """The address of a new database in the cluster at COA_EVAL_TEST_POSTGRES."""
    cluster = os.environ.get("COA_EVAL_TEST_POSTGRES")
    if not cluster:
        missing("COA_EVAL_TEST_POSTGRES is not set; `source .ci/postgres.sh` starts a throwaway PostgreSQL")
    url, name = sa.make_url(cluster).set(drivername="postgresql+psycopg"), f"test_{secrets.token_hex(6)}"
    with sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool).connect() as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield url.set(drivername="postgresql", database=name).render_as_string(hide_password=False)
        finally:
            admin.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@contextlib.contextmanager
def new_database(system, folder):
    if system == "sqlite":
        yield f"sqlite:///{folder / 'service.sqlite'}"
    else:
        with postgres_database() as address:
            yield address


@contextlib.contextmanager
def new_store(system, folder):
    with new_database(system, folder) as address, contextlib.closing(Store(address)) as store:
        yield store


def on_both(**options):
    return pytest.fixture(params=["sqlite", "postgresql"], **options)


def client_for(store, key=TOKEN, base_url="http://localhost", **site):
    app = create_app(Site(store=store, **{"token": TOKEN, **site}))
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return TestClient(app, base_url=base_url, headers=headers, follow_redirects=False)


def drain(store, task=worker.run_task):
    """Do every job that is due, in this process."""
    while claim := jobs.claim(store, "test", KINDS, 600):
        worker.perform(store, claim, SETTINGS, task)


def add_ledger(store, actor=OURS, content=b"some bytes"):
    return ledgers.upload(store, actor, [Upload("ledger", "lines.csv", io.BytesIO(content))])


def row_counts(store):
    with store.read() as db:
        count = sa.select(sa.func.count())
        return {name: db.scalar(count.select_from(table)) for name, table in schema.metadata.tables.items()}


def ok(response):
    assert response.is_success, response.text
    return response.json()


def misfiled_company(folder):
    """The paths of a small simulated ledger and of its labels, in which some accounts are misfiled."""
    from coa_eval.simulate import simulate_company

    return simulate_company(accounts=60, entries=1500, seed=3, misfiled=4).write(folder)[:2]


def labelled_ledger(client, store, company):
    lines, labels = (path.read_bytes() for path in company)
    ledger = ok(client.post(f"{API}/ledgers", files={"file": ("lines.csv", lines)}))["id"]
    drain(store)
    ok(client.post(f"{API}/ledgers/{ledger}/labelings", files={"file": ("labels.csv", labels)}))
    drain(store)
    return ledger


def finished_run(client, store, ledger, **request):
    run = ok(client.post(f"{API}/ledgers/{ledger}/runs", json=QUICK | request))
    drain(store)
    run = ok(client.get(f"{API}/runs/{run['id']}"))
    assert (run["job"]["state"], run["job"]["error"], run["job"]["notes"]) == ("done", None, [])
    return run
