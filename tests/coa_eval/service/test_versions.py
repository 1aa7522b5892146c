"""Drafts, edits, stated natures and uploads of labelings."""

import io
import itertools
import re

import openpyxl
import pytest

from coa_eval import evaluate
from coa_eval.service.store import accounts, schema
from coa_eval.service.store.users import LOCAL
from tests.support.service import API, QUICK, drain, finished_run, labelled_ledger, ok

LINES = """entry,journal,account,account name,debit,credit
0,OPENING,1000,Bank,9.00,
0,OPENING,3000,Share capital,,9.00
1,S,1000,Bank,5.00,
1,S,4000,Sales,,5.00
2,S,6000,Rent,7.00,
2,S,1000,Bank,,7.00
3,S,6100,Wages,2.00,
3,S,1000,Bank,,2.00
"""
LABELS = "account,Own\n1000,Cash\n4000,Sales\n6000,Costs\n6100,Costs\n"


class Books:
    def __init__(self, client, store):
        self.client, self.store = client, store
        self.id = ok(client.post(f"{API}/ledgers", files={"file": ("lines.csv", LINES)}))["id"]
        self.path = f"/ledgers/{self.id}"
        drain(store)

    def upload(self, content, name="labels.csv", **data):
        job = ok(self.client.post(f"{API}{self.path}/labelings", files={"file": (name, content)}, data=data))
        drain(self.store)
        return ok(self.client.get(f"{API}/jobs/{job['id']}"))

    def listed(self, query=""):
        return ok(self.client.get(f"{API}{self.path}/labelings{query}"))["items"]

    def newest(self, name="Own"):
        found = next(each for each in self.listed("?drafts=true") if each["name"] == name)
        return ok(self.client.get(f"{API}/labelings/{found['id']}"))

    def edit(self, version, labels, **more):
        return self.client.post(f"{API}/labelings/{version['id']}/edits", json={"labels": labels, **more})


@pytest.fixture
def books(client, sqlite):
    return Books(client, sqlite)


def test_a_new_ledger_is_one_click_from_the_verdict_on_its_drafts(books, client, sqlite, tmp_path):
    drafts = [books.newest(name)["id"] for name in ("EB (draft)", "FS (draft)")]
    page = client.get(books.path).text
    assert re.findall(r'name="labeling" value="(\w+)"', page) == drafts
    clicks = [client.post(f"{books.path}/runs", data={"labeling": drafts, **QUICK}) for _ in range(2)]
    [run] = {click.headers["location"] for click in clicks}
    assert "Shuffles: <strong>3</strong>" in client.get(run).text
    assert 'data-state="queued"' in client.get(f"{books.path}/runs").text
    drain(sqlite)
    served = ok(client.get(f"{API}{run}/result"))
    assert any("are drafts" in warning for warning in served["verdict"]["warnings"])
    (lines := tmp_path / "lines.csv").write_text(LINES)
    direct = evaluate(lines, draft=True, jobs=1, **QUICK)
    assert {each["name"]: each["normalized_gain"] for each in served["labelings"]} == {
        each.name: each.normalized_gain for each in direct.labelings
    }


def test_a_program_that_uploads_labels_meets_no_draft(books, client):
    books.upload(LABELS)
    assert [each["name"] for each in books.listed() if "draft" in each["name"]] == []

    def scored(**request):
        return [
            each["name"] for each in ok(client.post(f"{API}{books.path}/runs", json=request))["labelings"]
        ]

    assert (scored(), scored(draft=True)) == (["Own"], ["Own", "EB (draft)", "FS (draft)"])


def test_a_double_click_makes_one_demo_company(client):
    assert len({client.post("/demo").headers["location"] for _ in range(2)}) == 1


def test_an_edit_makes_a_version_and_never_overwrites_another(books, client):
    books.upload(LABELS)
    first = books.newest()
    second = ok(books.edit(first, {"6100": "Payroll", "3000": " cash "}, base=1))
    assert second["labels"] == first["labels"] | {"6100": "Payroll", "3000": "Cash"}
    assert (second["version"], second["base_id"], second["changed"]) == (2, first["id"], 2)
    assert books.edit(first, {"6000": "Premises"}, base=1).status_code == 409
    assert books.edit(first, {"6100": "Staff"}).status_code == 409
    assert books.edit(second, {"9": "Staff"}).status_code == 422
    assert books.edit(second, {}, name="eb (DRAFT)").status_code == 409
    third = ok(books.edit(first, {"6000": "Premises"}))
    assert third["labels"] == second["labels"] | {"6000": "Premises"}
    assert ok(books.edit(third, {"6000": "Premises"}))["id"] == third["id"]
    assert ok(client.get(f"{API}/labelings/{third['id']}/changes"))["items"] == [
        {"account": "6000", "name": "Rent", "before": "Costs", "after": "Premises"}
    ]
    assert "6000 Rent from “Costs” to “Premises”" in client.get(f"{books.path}/history").text
    assert "Premises" not in client.get(f"{API}/audit").text + client.get("/activity").text


def test_stated_natures_and_types_reach_the_drafts_and_the_runs(books, client, sqlite):
    before = books.newest("EB (draft)")["labels"]
    nature = {each["account"]: each["nature"] for each in finished(books)["accounts"]}["1000"]
    statement = {"natures": {"6000": nature}, "basic_types": {"4000": "liability"}}
    assert ok(client.post(f"{API}{books.path}/natures", json=statement)) == statement
    drain(sqlite)
    assert books.newest("EB (draft)")["labels"]["6000"] == before["1000"] != before["6000"]
    described = {each["account"]: each for each in finished(books)["accounts"]}
    assert (described["6000"]["nature"], described["4000"]["basic_type"]) == (nature, "liability")


def finished(books):
    run = finished_run(books.client, books.store, books.id, labelings=[books.newest("EB (draft)")["id"]])
    return ok(books.client.get(f"{API}/runs/{run['id']}/result"))


def test_a_ledger_without_a_description_gets_one_when_it_is_needed(books, sqlite):
    with sqlite.write() as db:
        db.execute(schema.files.delete().where(schema.files.c.role.in_(accounts.ROLES)))
    assert len({accounts.described(sqlite, LOCAL, books.id).id for _ in range(2)}) == 1
    drain(sqlite)
    assert set(accounts.described(sqlite, LOCAL, books.id)) == set(accounts.ROLES)


@pytest.mark.parametrize(("form", "label"), [({"spare_decided": "1"}, "Payroll"), ({}, "Costs")])
def test_an_earlier_file_shows_what_it_would_undo_before_it_is_kept(books, client, form, label):
    books.upload(LABELS, preview=True)
    edited = ok(books.edit(books.newest(), {"6100": "Payroll"}))
    job = books.upload(LABELS.replace("Sales", "Revenue"), preview=True)["id"]
    [offered] = ok(client.get(f"{API}/uploads/{job}"))["labelings"]
    assert ([each["account"] for each in offered["changes"]], offered["undone"]) == (
        ["4000", "6100"],
        ["6100"],
    )
    assert "Accepted or edited here" in client.get(f"{books.path}/labelings").text
    assert books.newest()["id"] == edited["id"]
    assert client.post(f"/uploads/{job}", data={"base": edited["base_id"]}).status_code == 409
    for _ in range(2):
        assert client.post(f"/uploads/{job}", data={"base": edited["id"], **form}).status_code == 303
    kept = books.newest()
    assert (kept["version"], kept["labels"]["4000"], kept["labels"]["6100"]) == (3, "Revenue", label)


def test_an_upload_is_discarded_or_without_a_preview_says_what_it_undid(books, client):
    books.upload(LABELS)
    ok(books.edit(books.newest(), {"6100": "Payroll"}))
    job = books.upload(LABELS, preview=True)["id"]
    ok(client.post(f"{API}/uploads/{job}/discard"))
    assert client.post(f"{API}/uploads/{job}/keep", json={}).status_code == 409
    assert books.newest()["version"] == 2
    assert books.upload(LABELS)["notes"] == [
        "The file takes back labels of “Own” that were accepted or edited here (1): 6100."
    ]


def test_what_a_file_is_silent_on_stays(books):
    books.upload(
        "account,basic type,Own\n1000,asset,Cash\n3000,equity,Capital\n4000,,Sales\n6000,,A\n6100,,A\n"
    )
    books.upload(LABELS)
    kept = books.newest()
    assert (kept["version"], kept["labels"]["3000"], kept["basic_types"]["1000"]) == (2, "Capital", "asset")


def test_an_upload_with_gaps_leads_to_the_editor(books, client, sqlite):
    job = books.upload("account,Own,Other\n1000,Cash,A\n4000,Sales,B\n6000,,B\n6100,Costs,\n", preview=True)
    offered = ok(client.get(f"{API}/uploads/{job['id']}"))["labelings"]
    assert [each["unlabeled"] for each in offered] == [["6000"], ["6100"]]
    kept = client.post(f"/uploads/{job['id']}", data={"then": "editor"})
    assert kept.headers["location"] == f"{books.path}/editor?labeling=Own&filter=unlabeled"
    assert client.get(f"{books.path}/labelings").text.count("1 account without a label") == 2
    run = ok(client.post(f"{API}{books.path}/runs", json=QUICK))["id"]
    drain(sqlite)
    assert "/editor?filter=unlabeled" in client.get(f"/runs/{run}").text


def test_the_decisions_in_a_runs_workbook_are_taken_over(client, sqlite, company):
    ledger = labelled_ledger(client, sqlite, company)
    run = f"{API}/runs/{finished_run(client, sqlite, ledger)['id']}"
    taken, *_, refused = (
        each for each in ok(client.get(f"{run}/moves"))["items"] if each["move"]["to_label"]
    )
    words = {taken["move"]["id"]: "Accept", refused["move"]["id"]: "Reject"}
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{run}/workbook").content))
    for sheet in book:
        column = next((c.column for row in sheet["1:10"] for c in row if c.value == "Decision"), None)
        for cell, found in itertools.product(sheet["A"] if column else (), words):
            if found in str(cell.value):  # A row holds all the findings on its account.
                sheet.cell(cell.row, column, words[found])
    book.save(filled := io.BytesIO())
    job = ok(client.post(f"{API}/ledgers/{ledger}/labelings", files={"file": ("r.xlsx", filled.getvalue())}))
    drain(sqlite)
    notes = ok(client.get(f"{API}/jobs/{job['id']}"))["notes"]
    assert notes[0].startswith("Decisions in the workbook that were taken over")
    choices = {each["key"]: each["choice"] for each in ok(client.get(f"{run}/moves"))["items"]}
    assert (choices[taken["key"]], choices[refused["key"]]) == ("accepted", "rejected")
    versions = ok(client.get(f"{API}/ledgers/{ledger}/labelings"))["items"]
    assert {(each["origin"], each["changed"]) for each in versions if each["version"] > 1} == {("review", 1)}
