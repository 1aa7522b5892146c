"""What the editor keeps of a ledger, and what it says about unsaved labels."""

import io
import json
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from coa_eval import findings
from coa_eval.labelings import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.service.editor.effects import Trial
from coa_eval.service.editor.packing import Packed, pack
from coa_eval.statements.lines import draw_up
from tests.support.service import API, client_for, drain, finished_run, labelled_ledger, new_store, ok

SHOP = """entry,date,account,account name,description,debit,credit
1,2025-01-05,1000,Bank,Capital paid in,5000.00,
1,2025-01-05,3000,Share capital,Capital paid in,,5000.00
2,2025-02-01,6100,Rent,February,400.00,
2,2025-02-01,1000,Bank,February,,400.00
3,2025-03-01,6100,Rent,March and repairs,900.10,
3,2025-03-01,1000,Bank,March and repairs,,800.10
3,2025-03-01,2000,Trade payables,March and repairs,,100.00
4,2025-03-09,6200,Wages,Payroll,700.00,
4,2025-03-09,1000,Bank,Payroll,,700.00
"""
SHOP_LABELS = {"1000": "Cash", "2000": "Debts", "3000": "Equity", "6100": "Premises", "6200": "Staff"}


def packed_of(path):
    ledger = read_ledger(path)
    return Packed(pack(ledger, account_graph(ledger)))


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    (path := tmp_path_factory.mktemp("shop") / "shop.csv").write_text(SHOP)
    return packed_of(path)


@pytest.fixture(scope="module")
def packed(company):
    return packed_of(company[0])


@pytest.fixture(scope="module")
def labels(company):
    return pd.read_csv(company[1], dtype=str, index_col="account")["FS"].to_dict()


def test_an_account_has_its_figures_counter_accounts_and_entries(shop):
    assert shop.rows[3] == ("6100", "Rent", "1300.10", 2, "premises", True)
    rent = shop.detail("6100")
    assert [(p.account, p.side, round(p.share, 2)) for p in rent.counter_accounts] == [
        ("1000", "debit", 0.94),
        ("2000", "debit", 0.06),
    ]
    assert [(str(e.date), e.description, str(e.amount), e.against, e.row) for e in rent.entries] == [
        ("2025-02-01", "February", "400.00", "1000", 4),
        ("2025-03-01", "March and repairs", "900.10", "1000", 6),
    ]
    assert [entry.against for entry in shop.detail("1000").entries] == ["3000", "6100", "6200"]
    assert rent.peers == ["6200"]


def test_the_archive_holds_no_pickle(shop):
    with np.load(io.BytesIO(shop.content), allow_pickle=False) as archive:
        assert {archive[name].dtype.kind for name in archive} <= set("uif")


def test_a_move_shows_both_lines_and_keeps_its_section(shop):
    lines = Trial(shop, SHOP_LABELS, {"6100": "Staff", "2000": "Cash", "3000": "Equity"}).lines
    assert [(x.section, x.label, x.before, x.after, x.change) for x in lines] == [
        ("liability", "Debts", 100, None, -100),
        ("liability", "Cash", None, 100, 100),
        ("expense", "Premises", Decimal("1300.10"), None, Decimal("-1300.10")),
        ("expense", "Staff", 700, Decimal("2000.10"), Decimal("1300.10")),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_moved_lines_are_the_difference_of_two_statements(packed, labels, seed):
    chance, choices = np.random.default_rng(seed), [*sorted(set(labels.values())), "New", None]
    changes = {str(a): choices[chance.integers(len(choices))] for a in chance.choice(sorted(labels), 12)}
    before, after = (
        {(line.section, line.label): line.amount for line in draw_up(packed.sheets, "FS", each)[-1].lines}
        for each in (labels, labels | changes)
    )
    moved = {
        (x.section, x.label): (x.before, x.after) for x in Trial(packed, labels, changes).lines if x.change
    }
    keys = [key for key in before | after if before.get(key, 0) != after.get(key, 0)]
    assert keys
    assert moved == {key: (before.get(key), after.get(key)) for key in keys}


def test_it_flags_what_a_review_of_the_whole_ledger_moves(company, packed, labels):
    ledger = read_ledger(company[0])
    review = findings.review_labeling(
        findings.study_accounts(ledger, account_graph(ledger)), Labeling("FS", labels)
    )
    trial = Trial(packed, labels, {})
    assert review.moves
    assert trial.flagged == {move.account: move.to_label for move in review.moves}
    for move in review.moves:
        assert trial.opinion(move.account).reason == move.evidence
        mended = Trial(packed, labels, {move.account: move.to_label}).opinion(move.account)
        assert (mended.finding, mended.label) == ("favours own", move.to_label)
        unlabeled = Trial(packed, labels, {move.account: None}).opinion(move.account)
        assert (unlabeled.finding, unlabeled.label) == ("favours other", move.to_label)


def test_it_says_nothing_where_there_is_nothing_to_go_on(packed, labels):
    account = next(iter(Trial(packed, labels, {}).flagged))
    for saved in ({}, dict.fromkeys(labels, "All")):
        assert Trial(packed, saved, {}).flagged == {}
        assert Trial(packed, saved, {}).opinion(account).finding == "undecided"
    assert Trial(packed, labels, {account: "Zzz"}).opinion(account).finding == "undecided"
    assert Trial(packed, labels, {}).opinion("no such account").finding == "not scored"


def test_a_renamed_label_makes_no_account_differ(packed, labels):
    renamed = {account: f"{label} (new)" for account, label in labels.items()}
    moves = Trial(packed, labels, {}).flagged
    assert Trial(packed, labels, renamed).differing(labels) == []
    assert Trial(packed, labels, moves).differing(labels) == sorted(moves)


@pytest.fixture(scope="module")
def office(company, tmp_path_factory):
    with new_store("sqlite", tmp_path_factory.mktemp("office")) as store:
        client = client_for(store)
        ledger = labelled_ledger(client, store, company)
        listed = ok(client.get(f"{API}/ledgers/{ledger}/labelings"))["items"]
        yield store, client, ledger, {each["name"]: each["id"] for each in listed}


def test_a_preview_keeps_nothing_and_leaves_rejected_moves_unflagged(office):
    store, client, ledger, ids = office
    run = finished_run(client, store, ledger, labelings=[ids["FS"]])
    moves = {m["move"]["account"]: m for m in ok(client.get(f"{API}/runs/{run['id']}/moves"))["items"]}
    account, address = next(iter(moves)), f"{API}/labelings/{ids['FS']}/preview"
    assert ok(client.post(address, json={}))["flagged"] == {
        a: m["move"]["to_label"] for a, m in moves.items()
    }
    assert len(ok(client.post(address, json={"labels": {account: "New"}}))["lines"]) == 2
    rejection = {"move": moves[account]["key"], "choice": "rejected"}
    ok(client.post(f"{API}/runs/{run['id']}/decisions", json={"decisions": [rejection]}))
    preview = ok(client.post(address, json={"account": account}))
    assert set(preview["flagged"]) == moves.keys() - {account}
    assert (preview["opinion"]["finding"], preview["lines"], preview["newest"]) == ("rejected", [], 1)


def test_the_page_opens_the_newest_version_and_keeps_text_as_text(office):
    _, client, ledger, ids = office
    account, label = min(ok(client.get(f"{API}/labelings/{ids['EB']}"))["labels"]), "</script><b>R&D"
    saved = ok(client.post(f"{API}/labelings/{ids['EB']}/edits", json={"labels": {account: label}}))
    page = client.get(f"/ledgers/{ledger}/editor", params={"labeling": ids["EB"]}).text
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    column, at = data["columns"][saved["id"]], [row[0] for row in data["rows"]].index(account)
    assert f'data-labeling="{saved["id"]}"' in page
    assert column["labels"][column["codes"][at]] == label
    assert "&lt;/script&gt;&lt;b&gt;R&amp;D" in client.get(f"/labelings/{saved['id']}/changes").text
    assert client.get(f"/ledgers/{ledger}/editor", params={"labeling": "none"}).status_code == 404


def test_a_ledger_has_no_editor_before_it_is_read_or_after_it_is_deleted(client, sqlite):
    ledger = ok(client.post(f"{API}/ledgers", files={"file": ("shop.csv", SHOP.encode())}))["id"]
    assert "once the ledger has been read" in client.get(f"/ledgers/{ledger}/editor").text
    drain(sqlite)
    labeling = re.search(r'data-labeling="(\w+)"', client.get(f"/ledgers/{ledger}/editor").text)[1]
    ok(client.post(f"{API}/labelings/{labeling}/preview", json={}))
    client.delete(f"{API}/ledgers/{ledger}")
    assert client.post(f"{API}/labelings/{labeling}/preview", json={}).status_code == 404
