"""The routes are taken from the routers, so a new one is checked without being listed here."""

import asyncio
import re
from urllib.parse import urlencode

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from coa_eval.service.store import Actor, jobs, users
from coa_eval.service.web.app import ROUTERS
from tests.support.service import (
    API,
    TOKEN,
    client_for,
    drain,
    finished_run,
    labelled_ledger,
    new_store,
    on_both,
    row_counts,
)

ROUTES = [(method, route.path) for router in ROUTERS for route in router.routes for method in route.methods]
OPEN = [("GET", f"{API}/health"), ("GET", "/sign-in"), ("POST", "/sign-in")]
GUARDED = [route for route in ROUTES if route not in OPEN] + [("GET", f"{API}/openapi.json")]
# By the last part of an API route's path, where an empty object is not valid.
BODIES = {
    "decisions": {"decisions": []},
    "edits": {"labels": {}},
    "name": {"name": "Another"},
}
FILE = {"file": ("lines.csv", b"entry,account,debit,credit\n")}


class Office:
    """A service with users, in which one workspace has a ledger and a finished run."""

    def __init__(self, store, company):
        self.store = store
        self.keys = {
            name: users.add(store, name, team) for name, team in [("a", "x"), ("b", "x"), ("c", "y")]
        }
        self.owner, self.colleague, self.stranger = (
            client_for(store, k, token=None) for k in self.keys.values()
        )
        ledger = labelled_ledger(self.owner, store, company)
        file = self.owner.get(f"{API}/ledgers/{ledger}").json()["files"][0]["id"]
        upload = jobs.latest(store, Actor("a", "x"), ledger, "labels").id
        run = finished_run(self.owner, store, ledger)
        self.ids = {"file_id": file, "upload_id": upload}
        self.ids |= dict.fromkeys(["run_id", "later_id", "job_id"], run["id"])
        self.ids |= {"ledger_id": ledger, "labeling_id": run["labelings"][0]["id"]}
        redesign = self.owner.post(f"{API}/ledgers/{ledger}/redesigns", json={"skip_gains": True}).json()
        drain(store)
        self.ids |= {"redesign_id": redesign["id"], "file_name": "mapping.csv"}

    def send(self, client, method, path, **options):
        """A request that is valid but for who sends it."""
        if path == "/comparison":
            path += "?old={run_id}&new={later_id}"
        if method != "GET" and path.endswith(("/labelings", "/ledgers", "/files")):
            options["files"] = FILE
        elif method != "GET" and path.startswith(API):
            options["json"] = BODIES.get(path.rpartition("/")[2], {})
        elif method != "GET":
            options["data"] = {"labeling": self.ids["labeling_id"]}
        return client.request(method, path.format(**self.ids), **options)


@on_both(scope="module")
def office(request, tmp_path_factory, company):
    with new_store(request.param, tmp_path_factory.mktemp("office")) as store:
        yield Office(store, company)


def test_every_route_but_sign_in_and_health_needs_credentials(office):
    revoked = users.add(office.store, "left", "x")
    users.revoke(office.store, "left")
    before = row_counts(office.store)
    for key in (None, "wrong", revoked, TOKEN):
        client = client_for(office.store, key, token=None)
        assert {route: office.send(client, *route).status_code for route in GUARDED} == dict.fromkeys(
            GUARDED, 401
        )
    assert row_counts(office.store) == before
    assert [client.get(path).status_code for _, path in OPEN] == [200] * 3


def test_every_route_hides_another_workspaces_data(office):
    routes = [(method, path) for method, path in GUARDED if "{" in path or path == "/comparison"]
    before = row_counts(office.store)
    assert {route: office.send(office.stranger, *route).status_code for route in routes} == dict.fromkeys(
        routes, 404
    )
    assert row_counts(office.store) == before
    for method, path in GUARDED:
        if method == "GET":
            assert office.send(office.colleague, method, path).status_code == 200
    for path in ("/", "/activity", f"{API}/ledgers", f"{API}/audit"):
        assert office.ids["ledger_id"] in office.colleague.get(path).text
        assert office.ids["ledger_id"] not in office.stranger.get(path).text


def test_ones_own_ledger_opens_no_door_to_anothers(office, company):
    ledger = labelled_ledger(office.stranger, office.store, company)
    theirs = {"labelings": [office.ids["labeling_id"]]}
    assert office.stranger.post(f"{API}/ledgers/{ledger}/runs", json=theirs).status_code == 404
    run = finished_run(office.stranger, office.store, ledger)["id"]
    assert office.stranger.get(f"{API}/runs/{run}/comparison/{office.ids['run_id']}").status_code == 404


def test_a_browser_session_ends_with_sign_out_or_with_its_key(office):
    key = users.add(office.store, "temporary", "x")
    browser = client_for(office.store, None, "https://coa.test", token=None, public_url="https://coa.test")
    assert browser.post("/sign-in", data={"key": "wrong"}).status_code == 401
    cookie = browser.post("/sign-in", data={"key": f" {key} "}).headers["set-cookie"]
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))
    assert browser.get("/").status_code == 200
    browser.post("/sign-out")
    assert browser.get("/", headers={"Cookie": cookie.partition(";")[0]}).status_code == 401
    browser.post("/sign-in", data={"key": key})
    assert browser.get("/").status_code == 200
    users.revoke(office.store, "temporary")
    assert browser.get("/").status_code == 401


@pytest.mark.parametrize(
    ("asked", "reached"),
    [("/activity?offset=50", "/activity?offset=50"), ("//other.test/a", "/"), ("/\\other.test", "/")],
)
def test_signing_in_leads_to_the_page_that_was_asked_for(sqlite, asked, reached):
    browser = client_for(sqlite, None)
    form = "/sign-in?" + urlencode({"next": asked})
    if asked == reached:
        assert f'action="{form}"' in browser.get(asked).text
        assert f'action="{form}"' in browser.post(form, data={"key": "wrong"}).text
    assert browser.post(form, data={"key": TOKEN}).headers["location"] == reached


def test_schemathesis_finds_no_server_error(office):
    """Half of the requests name things that exist, or nearly all would end at "not found"."""
    key = {"Authorization": office.owner.headers["Authorization"]}
    schema = schemathesis.openapi.from_asgi(f"{API}/openapi.json", office.owner.app, headers=key)
    operations = [found.ok() for found in schema.get_all_operations()]
    assert len(operations) == sum(path.startswith(API) for _, path in ROUTES)
    statuses = set()

    def check(case):
        for known in ({}, office.ids):
            case.path_parameters = {
                name: known.get(name, v) for name, v in (case.path_parameters or {}).items()
            }
            response = case.call(headers=key)
            checks = [not_a_server_error, status_code_conformance, response_schema_conformance]
            case.validate_response(response, checks=checks)
            statuses.add(response.status_code)

    def harm(operation):
        """Reading again comes late and deleting the ledger last, since both leave it unfit for the others."""
        reads_again = operation.method == "put" or "/files" in operation.path
        return operation.method == "delete" and not reads_again, reads_again

    for operation in sorted(operations, key=harm):
        for mode in schemathesis.GenerationMode:
            fuzz(operation, mode, check)
    assert {200, 201, 202, 204, 404, 409, 422} <= statuses


def fuzz(operation, mode, check):
    @settings(max_examples=8, suppress_health_check=list(HealthCheck))
    @given(operation.as_strategy(generation_mode=mode))
    def run(case):
        check(case)

    try:
        run()
    except (Unsatisfiable, schemathesis.core.control.SkipTest):
        assert mode is schemathesis.GenerationMode.NEGATIVE  # it has no value that could be wrong


def test_the_start_up_link_signs_in_and_drops_the_token(sqlite):
    browser = client_for(sqlite, None)
    assert browser.get("/?token=wrong").status_code == 401
    response = browser.get(f"/?token={TOKEN}")
    assert (response.status_code, response.headers["location"]) == (303, "/")
    assert TOKEN not in response.headers["set-cookie"]
    assert browser.get(f"{API}/ledgers").status_code == 200
    restarted = client_for(sqlite, None, token="the-next-start's-token")
    restarted.cookies = browser.cookies
    assert restarted.get("/").status_code == 401


@pytest.mark.parametrize(
    ("public_url", "headers", "status"),
    [
        (None, {"Host": "127.0.0.1:9000", "Origin": "http://127.0.0.1:9000"}, 201),
        (None, {"Host": "[::1]:8400"}, 201),
        (None, {"Host": "other.test"}, 403),
        (None, {"Host": "localhost.other.test"}, 403),
        (None, {"Host": "[oops"}, 403),
        (None, {"Origin": "http://other.test"}, 403),
        (None, {"Origin": "http://localhost:8888"}, 403),
        (None, {"Origin": "null"}, 403),
        (None, {"Sec-Fetch-Site": "same-site"}, 403),
        ("https://coa.test", {"Host": "coa.test", "Origin": "https://coa.test"}, 201),
        ("https://coa.test", {"Host": "127.0.0.1:8400", "Origin": "https://coa.test"}, 201),
        ("https://coa.test", {"Host": "coa.test", "Origin": "http://coa.test"}, 403),
        ("https://coa.test", {"Host": "other.test"}, 403),
    ],
)
def test_host_and_origin(sqlite, public_url, headers, status):
    client = client_for(
        sqlite, users.add(sqlite, "a", "x"), token=None if public_url else TOKEN, public_url=public_url
    )
    assert client.post(f"{API}/demo", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("headers", "status", "most_read"),
    [
        ({}, 401, 0),
        ({"authorization": f"Bearer {TOKEN}", "content-length": str(2**40)}, 413, 0),
        ({"authorization": f"Bearer {TOKEN}"}, 413, 5),
    ],
)
def test_an_endless_upload_is_refused_without_being_read(sqlite, headers, status, most_read):
    app, sent, read = client_for(sqlite, max_upload=4 << 20).app, [], []
    opening = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'

    async def receive():
        read.append(1)
        return {
            "type": "http.request",
            "body": opening if len(read) == 1 else bytes(1 << 20),
            "more_body": True,
        }

    async def send(message):
        sent.append(message)

    headers = {"host": "localhost", "content-type": "multipart/form-data; boundary=b", **headers}
    scope = {
        "type": "http",
        "method": "POST",
        "path": f"{API}/ledgers",
        "query_string": b"",
        "scheme": "http",
    }
    asyncio.run(
        app(scope | {"headers": [(k.encode(), v.encode()) for k, v in headers.items()]}, receive, send)
    )
    assert (sent[0]["status"], len(read), row_counts(sqlite)["files"]) == (status, most_read, 0)


def test_nothing_comes_from_elsewhere_or_is_cached(client):
    response = client.get("/")
    assert not re.search("https?://", response.text)
    assert response.headers["content-security-policy"].startswith("default-src 'none'")
    assert response.headers["cache-control"] == "no-store"
    assert [client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
