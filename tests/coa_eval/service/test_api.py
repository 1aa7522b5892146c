import io
import json
import zipfile

import openpyxl
import pytest

from coa_eval import evaluate
from coa_eval.result import Result
from coa_eval.service.web import wording
from tests.support.service import API, QUICK, client_for, drain, finished_run, labelled_ledger, ok, row_counts

# One entry is a cent out, so the reader cannot tell the roles from the cells.
ODD_HEADERS = b"Foo,Bar,Baz,Qux\n1,1000,5.00,\n1,4000,,5.00\n2,1000,7.00,\n2,4100,,6.99\n"
ODD_ROLES = {"entry": "Foo", "account": "Bar", "debit": "Baz", "credit": "Qux"}
PLAIN = b"entry,account,debit,credit\n1,1000,5.00,\n1,4000,,5.00\n2,1000,7.00,\n2,4100,,7.00\n"


def upload(client, store, content, name="lines.csv", **more):
    ledger = ok(client.post(f"{API}/ledgers", files={"file": (name, content), **more}))
    drain(store)
    return ok(client.get(f"{API}/ledgers/{ledger['id']}"))


def upload_labels(client, store, ledger, content, name="labels.csv", **data):
    job = ok(client.post(f"{API}/ledgers/{ledger}/labelings", files={"file": (name, content)}, data=data))
    drain(store)
    return ok(client.get(f"{API}/jobs/{job['id']}"))


def items(client, path):
    return ok(client.get(f"{API}{path}?limit=200"))["items"]


def uploaded(client, ledger):
    versions = items(client, f"/ledgers/{ledger}/labelings")
    return {(each["name"], each["version"]): each["id"] for each in versions if each["origin"] != "ledger"}


def decide(client, run, *choices):
    decisions = [{"move": advice["key"], "choice": choice} for advice, choice in choices]
    return client.post(f"{API}/runs/{run['id']}/decisions", json={"decisions": decisions})


def test_the_service_gives_the_librarys_numbers_and_findings(client, sqlite, company, home, tmp_path):
    (labels := tmp_path / "labels.csv").write_bytes(
        company[1].read_bytes() + b"9999,Unused,asset,Cash,Cash\n"
    )
    company = company[0], labels
    run = finished_run(client, sqlite, labelled_ledger(client, sqlite, company))
    text = client.get(f"{API}/runs/{run['id']}/result").text
    served, direct = Result.model_validate_json(text), evaluate(*company, **QUICK, jobs=1)

    def scored(result):
        return {labeling.name: labeling.model_dump(exclude={"source"}) for labeling in result.labelings}

    assert scored(served) == scored(direct)
    assert (served.accounts, served.verdict.winner) == (direct.accounts, direct.verdict.winner)
    assert [given.name for given in served.run.inputs] == ["lines.csv", "EB", "FS"]
    assert all(each.source.startswith("version 1 (from labels.csv") for each in served.labelings)
    assert served.dormant == direct.dormant != []
    assert served.data_checks == direct.data_checks
    workbook = zipfile.ZipFile(io.BytesIO(client.get(f"{API}/runs/{run['id']}/workbook").content))
    shown = [
        text,
        client.get(f"{API}/runs/{run['id']}/report").text,
        *map(workbook.read, workbook.namelist()),
    ]
    assert not any(home.name in str(each) or "scratch" in str(each) for each in shown)


def test_a_report_on_uploaded_labels_speaks_of_no_table_that_the_user_never_made(client, sqlite):
    ledger = upload(client, sqlite, PLAIN)["id"]
    upload_labels(
        client, sqlite, ledger, b"account,name,EB\n1000,Till,Cash\n4000,Goods,Sales\n4100,Fees,Sales\n"
    )
    run = f"{API}/runs/{finished_run(client, sqlite, ledger)['id']}"
    assert {each["name"] for each in ok(client.get(f"{run}/result"))["accounts"]} == {"Till", "Goods", "Fees"}
    shown = client.get(f"{run}/result").text + client.get(f"{run}/report").text
    assert [words for words in ("DataFrame", "only in the chart", "dictionary") if words in shown] == []


def test_review_rerun_compare_and_delete(store, company):
    client = client_for(store)
    ledger = labelled_ledger(client, store, company)
    first = finished_run(client, store, ledger)
    moves = [advice for advice in items(client, f"/runs/{first['id']}/moves") if advice["move"]["to_label"]]
    taken, refused = moves[0], moves[-1]
    assert taken["labeling"] != refused["labeling"]  # so the refused move would otherwise come again
    name, account = taken["labeling"]["name"], taken["move"]["account"]

    [version] = ok(decide(client, first, (taken, "accepted"), (refused, "rejected")))["labelings"]
    assert (version["name"], version["version"]) == (name, 2)
    before, after = (ok(client.get(f"{API}/labelings/{each['id']}")) for each in (taken["labeling"], version))
    assert after["labels"] == before["labels"] | {account: taken["move"]["to_label"]} != before["labels"]
    assert ok(decide(client, first, (taken, "accepted")))["labelings"] == []
    assert decide(client, first, (taken, "rejected")).status_code == 409

    second = ok(client.post(f"{API}/runs/{first['id']}/repeat"))
    drain(store)
    assert version["id"] in [each["id"] for each in second["labelings"]]
    assert not {taken["key"], refused["key"]} & {
        each["key"] for each in items(client, f"/runs/{second['id']}/moves")
    }
    result = ok(client.get(f"{API}/runs/{second['id']}/result"))
    assert refused["move"]["id"] not in [move["id"] for each in result["labelings"] for move in each["moves"]]
    assert any("rejected earlier" in warning for warning in result["verdict"]["warnings"])
    assert account in client.get(f"{API}/runs/{first['id']}/comparison/{second['id']}").text

    ok(decide(client, first, (refused, "open")))
    third = finished_run(client, store, ledger, labelings=[version["id"], *uploaded(client, ledger).values()])
    assert {f"{name} (version 1)", f"{name} (version 2)"} < {
        each["name"] for each in third["summary"]["scores"]
    }
    assert refused["key"] in [each["key"] for each in items(client, f"/runs/{third['id']}/moves")]

    assert client.delete(f"{API}/ledgers/{ledger}").status_code == 204
    assert [table for table, count in row_counts(store).items() if count] == ["events"]
    log = items(client, "/audit")
    assert {event["action"] for event in log} <= wording.ACTIONS.keys()
    ids = {ledger, None, *(event["subject_id"] for event in log)}
    assert all(each is None or len(bytes.fromhex(each)) == 12 for each in ids)
    assert "lines.csv" not in json.dumps(log)


def test_a_misread_ledger_is_corrected_without_another_upload(client, sqlite):
    ledger = upload(client, sqlite, ODD_HEADERS)
    assert ledger["state"] == "failed"
    assert ledger["job"]["error"].startswith("lines.csv")
    assert ledger["reading"]["preview"][0] == list(ODD_ROLES.values())
    assert client.post(f"{API}/ledgers/{ledger['id']}/runs", json={}).status_code == 409
    ok(client.put(f"{API}/ledgers/{ledger['id']}/options", json={"columns": ODD_ROLES}))
    drain(sqlite)
    reading = ok(client.get(f"{API}/ledgers/{ledger['id']}"))["reading"]
    assert (reading["counts"]["entries"], reading["counts"]["money"]) == (2, "12.00")
    assert reading["checks"]["ties"]


@pytest.mark.parametrize(
    "content", [b"", b"\x00\xff" * 50, b"PK\x03\x04 cut off", b"entry,account,debit,credit\n"]
)
def test_a_bad_file_fails_at_once_with_a_cause(client, sqlite, content, home):
    job = upload(client, sqlite, content)["job"]
    assert (job["state"], job["attempts"]) == ("failed", 1)
    assert home.name not in job["error"]


def test_several_files_of_one_name_and_a_trial_balance(client, sqlite):
    later = PLAIN.replace(b"\n1,", b"\n3,").replace(b"\n2,", b"\n4,")
    balance = b"account,debit,credit\n1000,24.00,\n4000,,10.00\n4100,,13.00\n"
    parts = [("file", ("gl.csv", PLAIN)), ("file", ("gl.csv", later)), ("trial_balance", ("tb.csv", balance))]
    ledger = ok(client.post(f"{API}/ledgers", files=parts, data={"name": "Two years"}))
    drain(sqlite)
    checks = ok(client.get(f"{API}/ledgers/{ledger['id']}"))["reading"]["checks"]
    assert [source["name"] for source in checks["sources"]] == ["gl.csv", "(2) gl.csv"]
    assert [line["account"] for line in checks["trial_balance"] if float(line["difference"])] == ["4100"]
    assert "Accounts that differ from the trial balance: 1" in client.get(f"/ledgers/{ledger['id']}").text


def test_an_unreadable_trial_balance_is_a_warning_until_its_columns_are_named(client, sqlite):
    balance = b"Foo,Bar\n1000,12.00\n4000,-5.00\n4100,-7.00\n"
    parts = [("file", ("gl.csv", PLAIN)), ("trial_balance", ("tb.csv", balance))]
    ledger = ok(client.post(f"{API}/ledgers", files=parts))["id"]
    drain(sqlite)
    assert ok(client.get(f"{API}/ledgers/{ledger}"))["state"] == "ready"
    page = client.get(f"/ledgers/{ledger}").text
    assert "not understood as a trial balance" in page
    assert "The totals tie" not in page
    upload_labels(client, sqlite, ledger, b"account,EB\n1000,Cash\n4000,Sales\n4100,Sales\n")
    run = ok(client.post(f"{API}/ledgers/{ledger}/runs", json={"shuffles": 2}))["id"]
    drain(sqlite)
    page = client.get(f"/runs/{run}").text
    assert "The trial balance could not be read." in page
    assert "Scored: 2 of 2 entries" in page
    named = {"trial_balance_column.account": "Foo", "trial_balance_column.closing": "Bar"}
    client.post(f"/ledgers/{ledger}/options", data=named)
    drain(sqlite)
    assert "The totals tie" in client.get(f"/ledgers/{ledger}").text


def test_a_name_is_never_a_path_or_a_database(client, sqlite, tmp_path):
    (elsewhere := tmp_path / "elsewhere.csv").write_text("untouched")
    for name in (str(elsewhere), f"sqlite:///{elsewhere}", "../" * 20 + str(elsewhere)):
        ledger = upload(client, sqlite, PLAIN, name)
        assert (ledger["name"], ledger["state"]) == ("elsewhere.csv", "ready")
    assert elsewhere.read_text() == "untouched"
    assert client.post(f"{API}/ledgers", data={"file": str(elsewhere)}).status_code == 422
    for option in ("trial_balance", "sql_table", "sql_query"):
        assert client.put(f"{API}/ledgers/{ledger['id']}/options", json={option: "x"}).status_code == 422


def test_the_template_and_a_version_load_back(client, sqlite):
    ledger = upload(client, sqlite, PLAIN)["id"]
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{API}/ledgers/{ledger}/template").content))
    assert list(book["How to"].values)[-1][1].startswith("Save the workbook, and upload it")
    column = [cell.value for cell in book.active[1]].index("EB") + 1
    for row, label in enumerate(["Cash", "Sales", "Sales"], 2):
        book.active.cell(row, column, label)
    book.save(filled := io.BytesIO())
    assert upload_labels(client, sqlite, ledger, filled.getvalue(), "filled.xlsx")["state"] == "done"
    version = f"{API}/labelings/{uploaded(client, ledger)['EB', 1]}"
    assert ok(client.get(version))["labels"] == {"1000": "Cash", "4000": "Sales", "4100": "Sales"}
    again = upload_labels(client, sqlite, ledger, client.get(f"{version}/workbook").content, "again.xlsx")
    assert again["state"] == "done"
    assert list(uploaded(client, ledger)) == [("EB", 1)]


def test_labels_of_accounts_in_set_aside_entries_are_kept_for_later(client, sqlite):
    lines = b"entry,journal,account,debit,credit\n0,OPENING,1000,9.00,\n0,OPENING,3000,,9.00\n"
    ledger = upload(client, sqlite, lines + b"1,SALES,1000,5.00,\n1,SALES,4000,,5.00\n")
    assert ledger["reading"]["counts"]["accounts"] == 2
    upload_labels(client, sqlite, ledger["id"], b"account,EB\n1000,Cash\n3000,Capital\n4000,Sales\n")
    ok(client.put(f"{API}/ledgers/{ledger['id']}/options", json={"keep_all_entries": True}))
    drain(sqlite)
    assert finished_run(client, sqlite, ledger["id"])["summary"]["scores"][0]["label_count"] == 3


def test_the_demo_scores_its_two_labelings_with_every_further_check(client, sqlite):
    ledger = ok(client.post(f"{API}/demo"))["id"]
    drain(sqlite)
    run = finished_run(client, sqlite, ledger, robustness=True, drift=True, unusual=True)
    result = ok(client.get(f"{API}/runs/{run['id']}/result"))
    assert [labeling["name"] for labeling in result["labelings"]] == ["EB", "FS"]
    assert all(result[part] for part in ("robustness", "drift", "unusual"))


def test_unlabeled_accounts_are_named_or_left_out(client, sqlite):
    ledger, labels = upload(client, sqlite, PLAIN)["id"], b"account,EB\n1000,Cash\n4000,Sales\n"
    assert "4100" in upload_labels(client, sqlite, ledger, labels)["error"]
    assert "4100" in upload_labels(client, sqlite, ledger, labels, unlabeled="exclude")["notes"][0]
    run = finished_run(client, sqlite, ledger)
    assert ok(client.get(f"{API}/runs/{run['id']}/result"))["ledger"]["accounts"] == 2


def test_accounts_that_a_new_reading_brings_are_named_with_the_cure(client, sqlite):
    lines = b"entry,journal,account,debit,credit\n1,A,1000,5.00,\n1,A,4000,,5.00\n"
    ledger = upload(client, sqlite, lines + b"2,B,1000,7.00,\n2,B,4100,,7.00\n")["id"]
    for options in ({"journals": ["A"]}, {}):
        ok(client.put(f"{API}/ledgers/{ledger}/options", json=options))
        drain(sqlite)
        upload_labels(client, sqlite, ledger, b"account,EB\n1000,Cash\n4000,Sales\n")
    assert "choose “Exclude it from the scores”" in client.get(f"/ledgers/{ledger}/labelings").text
    run = ok(client.post(f"{API}/ledgers/{ledger}/runs", json=QUICK))["id"]
    drain(sqlite)
    error = ok(client.get(f"{API}/jobs/{run}"))["error"]
    assert "4100" in error
    assert "Label them in the editor" in error


def test_a_report_that_cannot_be_rendered_does_not_cost_the_result(client, sqlite, monkeypatch):
    monkeypatch.setattr("coa_eval.service.work.evaluating.render_workbook", lambda result: 1 / 0)
    ledger = upload(client, sqlite, PLAIN)["id"]
    upload_labels(client, sqlite, ledger, b"account,EB\n1000,Cash\n4000,Sales\n4100,Sales\n")
    run = f"{API}/runs/" + ok(client.post(f"{API}/ledgers/{ledger}/runs", json=QUICK))["id"]
    assert client.get(f"{run}/result").status_code == 409
    drain(sqlite)
    assert "workbook could not be made" in ok(client.get(run))["job"]["notes"][0]
    assert [client.get(f"{run}/{part}").status_code for part in ("result", "report", "workbook")] == [
        200,
        200,
        404,
    ]


def test_markup_in_names_stays_text_on_every_page(client, sqlite):
    mark = "<script>x</script>"
    ledger = ok(client.post(f"{API}/ledgers", files={"file": ("a.csv", PLAIN)}, data={"name": mark}))["id"]
    drain(sqlite)
    upload_labels(client, sqlite, ledger, f"account,{mark}\n1000,{mark}\n4000,b\n4100,b\n".encode())
    run = finished_run(client, sqlite, ledger)["id"]
    tabs = [f"/ledgers/{ledger}{tab}" for tab in ("", "/labelings", "/runs", "/history", "/delete")]
    for path in ["/", "/activity", *tabs, f"/runs/{run}", f"/comparison?old={run}&new={run}"]:
        text = client.get(path).text
        assert "&lt;script&gt;x" in text
        assert mark not in text


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "code"),
    [
        ("GET", "/nowhere", None, 404, "not_found"),
        ("GET", "/ledgers/none", None, 404, "not_found"),
        ("PATCH", "/ledgers", None, 405, "method_not_allowed"),
        ("GET", "/ledgers?limit=0", None, 422, "invalid"),
        ("POST", "/ledgers/none/runs", b"{", 422, "invalid"),
        ("POST", "/ledgers/none/runs", b'{"\\ud800": 1}', 422, "invalid"),
        pytest.param("POST", "/ledgers/none/runs", b"[" * 10**5, 400, "invalid", id="deep"),
        pytest.param("POST", "/ledgers/none/runs", b" " * (3 << 20), 413, "too_large", id="large"),
    ],
)
def test_errors_have_one_shape(client, method, path, body, status, code):
    response = client.request(method, API + path, content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == status
    assert response.json() == {"error": {"code": code, "message": response.json()["error"]["message"]}}


def test_an_unforeseen_fault_keeps_its_details_to_the_log(client, monkeypatch, caplog):
    monkeypatch.setattr("coa_eval.service.store.users.holder", lambda *_: {}["a detail"])
    response = client.get(f"{API}/ledgers", headers={"Authorization": "Bearer any"})
    assert (response.status_code, response.json()["error"]["code"]) == (500, "internal")
    assert "a detail" in caplog.text
    assert "a detail" not in response.text
