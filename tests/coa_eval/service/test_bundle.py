"""Locks in a run, and the archive on which `verify` repeats it."""

import io
import json
import zipfile

from coa_eval import verify
from coa_eval.natures.catalogue import NATURES
from tests.support.service import API, drain, finished_run, labelled_ledger, ok


def test_verify_repeats_a_run_with_locks_natures_and_a_rejection(client, sqlite, company, tmp_path):
    ledger = labelled_ledger(client, sqlite, company)
    first = f"{API}/runs/{finished_run(client, sqlite, ledger)['id']}"
    locked, *others = ok(client.get(f"{first}/moves"))["items"]
    account = locked["move"]["account"]
    refused = next(each for each in others if each["move"]["account"] != account)
    ok(
        client.post(
            f"{first}/decisions", json={"decisions": [{"move": refused["key"], "choice": "rejected"}]}
        )
    )
    ok(client.post(f"{API}/ledgers/{ledger}/natures", json={"natures": {account: next(iter(NATURES))}}))
    ok(client.post(f"{API}/ledgers/{ledger}/files", files={"trial_balance": ("junk.csv", b"a\nb\n")}))
    drain(sqlite)
    run = f"{API}/runs/{finished_run(client, sqlite, ledger, lock=[account])['id']}"
    assert account not in [each["move"]["account"] for each in ok(client.get(f"{run}/moves"))["items"]]
    zipfile.ZipFile(io.BytesIO(client.get(f"{run}/bundle").content)).extractall(tmp_path)
    assert "rejected earlier" in (tmp_path / "result.json").read_text(encoding="utf-8")
    outcome = verify(tmp_path / "result.json", jobs=1)
    assert (outcome.differences, outcome.changed_inputs) == ((), ())

    kept = json.loads((tmp_path / "labelings.json").read_bytes())
    kept["labelings"][0]["labels"][account] = "Another"
    (tmp_path / "labelings.json").write_text(json.dumps(kept))
    assert verify(tmp_path / "result.json", jobs=1).changed_inputs


def test_a_lock_is_never_a_file_on_the_server(client, sqlite, company, tmp_path):
    ledger = labelled_ledger(client, sqlite, company)
    (elsewhere := tmp_path / "locks.csv").write_text("1000\n")
    refusal = client.post(f"{API}/ledgers/{ledger}/runs", json={"lock": [str(elsewhere)]})
    assert refusal.status_code == 422
    assert "neither an account nor a label" in refusal.text
