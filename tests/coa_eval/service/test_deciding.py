"""What follows a run, on one simulated ledger that is evaluated once."""

import contextlib
import csv
import html
import io
import re
import shutil

import pandas as pd
import pytest

from coa_eval.service.store import Store, schema
from coa_eval.simulate import simulate_company
from tests.support.service import API, client_for, drain, finished_run, labelled_ledger, new_store, ok


class Desk:
    def __init__(self, store, run):
        self.store, self.client, self.run = store, client_for(store), run
        self.at, self.ledger = f"/runs/{run['id']}", f"/ledgers/{run['ledger_id']}"

    def get(self, path):
        return ok(self.client.get(API + path))

    def post(self, path, **body):
        return self.client.post(API + path, json=body)

    def items(self, path):
        return self.get(f"{path}?limit=200")["items"]

    def page(self, path):
        response = self.client.get(path)
        assert response.status_code == 200, response.text
        return html.unescape(response.text.partition("<main>")[2].replace("<wbr>", ""))

    def decide(self, finding, choice):
        return self.post(f"{self.at}/decisions", decisions=[{"move": finding["key"], "choice": choice}])

    def moves(self):
        return [each for each in self.items(f"{self.at}/moves") if each["move"]["to_label"]]

    def labels(self, name):
        newest = next(each for each in self.items(f"{self.ledger}/labelings") if each["name"] == name)
        return self.get(f"/labelings/{newest['id']}")["labels"]

    def store_findings(self, change):
        with self.store.write() as db:
            stored = db.execute(schema.runs.select()).one().advice
            db.execute(schema.runs.update().values(advice=change(stored)))

    def redesigned(self, response):
        at = f"/redesigns/{ok(response)['id']}"
        drain(self.store)
        assert self.get(at)["job"]["error"] is None
        return at, self.get(f"{at}/files/redesign.json")

    def mapping(self, at):
        rows = csv.DictReader(io.StringIO(self.client.get(f"{API}{at}/files/mapping.csv").text))
        return {row["old_account"]: row for row in rows}


def two_drafts(folder):
    """A cluttered company's ledger, and its FS beside a revision that swaps the labels of four expenses."""
    lines, labels, _ = simulate_company(accounts=60, entries=1500, seed=3, misfiled=4, clutter=3).write(
        folder
    )
    table = pd.read_csv(labels, dtype=str).drop(columns="EB")
    swapped = table[table.iloc[:, 2] == "expense"].drop_duplicates("FS").index[:4]
    table["Revised"] = table["FS"]
    table.loc[swapped, "Revised"] = table.loc[swapped[::-1], "FS"].to_numpy()
    table.to_csv(labels, index=False)
    return lines, labels


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    company = two_drafts(tmp_path_factory.mktemp("company"))
    with new_store("sqlite", folder := tmp_path_factory.mktemp("evaluated")) as store:
        client = client_for(store)
        run = finished_run(client, store, labelled_ledger(client, store, company), unusual=True)
    return folder, run


@pytest.fixture
def desk(evaluated, tmp_path):
    folder = shutil.copytree(evaluated[0], tmp_path / "copy")
    with contextlib.closing(Store(f"sqlite:///{folder / 'service.sqlite'}")) as store:
        yield Desk(store, evaluated[1])


@pytest.mark.parametrize("later_work", ["relabel the account", "remove the label"])
def test_an_old_runs_move_gives_way_to_later_work(desk, later_work):
    advice = desk.moves()[0]
    move, version = advice["move"], advice["labeling"]
    holders = [a for a, label in desk.labels(version["name"]).items() if label == move["to_label"]]
    changed = dict.fromkeys([move["account"]] if later_work == "relabel the account" else holders, "Mine")
    edited = ok(desk.post(f"/labelings/{version['id']}/edits", labels=changed))["labels"]
    assert desk.decide(advice, "accepted").status_code == 409
    assert desk.labels(version["name"]) == edited
    assert f'name="move.{advice["key"]}" value="accepted"' not in desk.page(desk.at)
    assert "since this run" in desk.page(desk.at)
    ok(desk.decide(advice, "rejected"))


def test_the_winners_findings_come_first_however_they_were_stored(desk):
    best = desk.run["summary"]["winner"] or desk.run["summary"]["scores"][0]["name"]
    desk.store_findings(
        lambda stored: sorted(stored, key=lambda e: e["finding"]["subject"]["labeling"] == best)
    )
    is_best = [each["finding"]["subject"]["labeling"] == best for each in desk.items(f"{desk.at}/findings")]
    assert (is_best[0], is_best[-1]) == (True, False)
    assert is_best == sorted(is_best, reverse=True)


def test_turning_the_page_keeps_the_choices(desk):
    desk.store_findings(lambda stored: [stored[0] | {"key": f"k{number}"} for number in range(60)])
    page = desk.page(desk.at)
    assert 'name="then" value="next"' in page
    assert not re.search(r'href="[^"]*offset=', page)
    answer = desk.client.post(f"{desk.at}/decisions", data={"move.k3": "rejected", "then": "next"})
    assert "51 to 60 of 60" in desk.page(answer.headers["location"])
    assert 'name="move.k3" value="rejected" checked' in desk.page(desk.at)


@pytest.mark.parametrize("as_release_0_1_0_kept_them", [False, True])
def test_decisions_are_listed_told_in_the_history_and_taken_back(desk, as_release_0_1_0_kept_them):
    taken, refused, *_ = (each for each in desk.moves() if each["labeling"]["name"] == "Revised")
    name = taken["labeling"]["name"]
    before = desk.labels(name)
    ok(desk.decide(taken, "accepted"))
    ok(desk.decide(refused, "rejected"))
    if as_release_0_1_0_kept_them:
        with desk.store.write() as db:
            db.execute(schema.decisions.update().values(about=None, run_id=None))
    listed = desk.items(f"{desk.ledger}/decisions")
    assert [(each["key"], each["choice"], each["created_by"], each["in_force"]) for each in listed] == [
        (refused["key"], "rejected", "local", True),
        (taken["key"], "accepted", "local", True),
    ]
    told = next(e["detail"] for e in desk.items(f"{desk.ledger}/history") if e["action"] == "move.accepted")
    assert all(
        each in told for each in (taken["move"]["account"], taken["account_name"], taken["move"]["to_label"])
    )
    assert told in desk.page(f"{desk.ledger}/decisions")
    assert taken["account_name"] not in str(desk.items("/audit"))

    ok(desk.post(f"{desk.ledger}/withdrawals", keys=[each["key"] for each in listed]))
    assert desk.labels(name) == before
    assert desk.items(f"{desk.ledger}/decisions") == []
    assert {each["choice"] for each in desk.moves()} == {"open"}
    assert desk.post(f"{desk.ledger}/withdrawals", keys=["unknown"]).status_code == 404


@pytest.mark.parametrize("side", [0, 1])
def test_either_label_of_the_head_to_head_can_be_taken(desk, side):
    row = desk.items(f"{desk.at}/head-to-head")[0]
    account, sides = row["dispute"]["account"], sorted(row["options"])
    leader, follower = sides[side], sides[1 - side]
    before = {name: desk.labels(name) for name in sides}
    assert desk.client.post(f"{desk.at}/head-to-head", data={f"take.{account}": leader}).status_code == 303
    assert desk.labels(leader) == before[leader]
    assert desk.labels(follower) == before[follower] | row["options"][leader]["finding"]["edit"]["labels"]
    assert desk.labels(follower) != before[follower]
    assert "Taken" in desk.page(f"{desk.at}/head-to-head")
    assert desk.post(f"{desk.at}/head-to-head", take={account: follower}).status_code == 409
    [decision] = desk.items(f"{desk.ledger}/decisions")
    ok(desk.post(f"{desk.ledger}/withdrawals", keys=[decision["key"]]))
    assert desk.labels(follower) == before[follower]


def test_the_statements_the_brief_and_an_entrys_lines_are_shown(desk):
    result = desk.get(f"{desk.at}/result")
    assert desk.get(f"{desk.at}/statements")["statements"] == result["statements"] != []
    page = desk.page(f"{desk.at}/statements")
    assert all(text in page for text in ("Balance sheet", "Lead sheets", "Bridge from", "IFRS 18 view"))
    assert "What to mend first" in desk.page(f"{API}{desk.at}/brief")
    entries = desk.items(f"{desk.at}/entries")
    assert entries == result["unusual"]["entries"] != []
    page = desk.page(f"{desk.at}/entries")
    assert all(f"{abs(float(line['amount'])):,.2f}" in page for entry in entries for line in entry["lines"])
    assert len(re.findall(r"Its \d+ lines", page)) == len(entries)


def test_the_comparison_tells_made_from_rejected_with_two_versions_in_a_run(desk):
    taken, refused, *_ = (each for each in desk.moves() if each["labeling"]["name"] == "Revised")
    name = taken["labeling"]["name"]
    [version] = ok(desk.decide(taken, "accepted"))["labelings"]
    ok(desk.decide(refused, "rejected"))
    second = finished_run(desk.client, desk.store, desk.run["ledger_id"], labelings=[version["id"]])
    changes = desk.get(f"{desk.at}/comparison/{second['id']}")
    assert taken["move"]["id"] in changes["findings_made"]
    assert changes["findings_rejected"] == [refused["move"]["id"]]
    assert refused["account_name"] in changes["findings_gone"][refused["move"]["id"]]
    page = desk.page(f"/comparison?old={desk.run['id']}&new={second['id']}")
    assert f'<th scope="row">{taken["move"]["account"]} {taken["account_name"]}</th>' in page
    assert "Rejected (1)" in page

    ok(desk.decide(refused, "open"))
    both = [taken["labeling"]["id"], version["id"]]
    third = finished_run(desk.client, desk.store, desk.run["ledger_id"], labelings=both)
    moves = desk.items(f"/runs/{third['id']}/moves")
    scored = desk.get(f"/runs/{third['id']}/result")["labelings"]
    assert len(moves) == len({each["key"] for each in moves}) < sum(len(each["moves"]) for each in scored)
    compared = {each["name"]: each for each in desk.get(f"{desk.at}/comparison/{third['id']}")["labelings"]}
    assert [each["name"] for each in compared[name]["relabeled"]] == [taken["move"]["account"]]
    again = ok(desk.post(f"/runs/{third['id']}/repeat"))
    assert [each["id"] for each in again["labelings"]] == both


def test_a_redesign_is_amended_and_downloaded(desk):
    assert "Propose a new chart" in desk.page(f"{desk.ledger}/redesign")
    locked = next(
        each["finding"]
        for each in desk.items(f"{desk.at}/findings")
        if each["finding"]["kind"] == "duplicate"
    )
    locks = locked["subject"]["accounts"]
    asked = {
        "labeling": desk.run["labelings"][0]["id"],
        "boldness": "bold",
        "skip_gains": "1",
        "lock": "\n".join(locks),
    }
    assert desk.client.post(f"{desk.ledger}/redesign", data=asked).status_code == 303
    [queued] = desk.items(f"{desk.ledger}/redesigns")
    first, proposal = desk.redesigned(desk.client.get(f"{API}/redesigns/{queued['id']}"))
    assert {desk.mapping(first)[account]["action"] for account in locks} == {"keep"}
    merged = next(each for each in proposal["decisions"] if each["action"] == "merge")["account"]
    alone = [new["account"] for new in proposal["chart"] if new["members"] == [new["account"]]]
    assert f'name="apart" value="{merged}"' in desk.page(f"{desk.ledger}/redesign")
    form = {
        "apart": merged,
        f"target.{alone[0]}": "9990",
        f"name.{alone[1]}": "Renamed",
        f"target.{alone[1]}": alone[1],
    }
    for _ in range(2):  # A double click makes one job.
        assert desk.client.post(f"{first}/amendments", data=form).status_code == 303
    newest, _ = desk.items(f"{desk.ledger}/redesigns")
    assert len(newest["amendments"]) == 3
    second, amended = desk.redesigned(desk.client.get(f"{API}/redesigns/{newest['id']}"))
    old, new = desk.mapping(first), desk.mapping(second)
    assert (new[merged]["new_account"], new[merged]["new_name"]) == (merged, old[merged]["old_name"])
    assert (new[alone[0]]["new_account"], new[alone[0]]["new_name"]) == ("9990", old[alone[0]]["old_name"])
    assert new[alone[1]]["new_name"] == "Renamed"
    assert all(new[account] == old[account] for account in alone[2:])
    reasons = (
        {each["account"]: each["reason"] for each in record["decisions"]} for record in (amended, proposal)
    )
    assert dict(next(reasons).items() - next(reasons).items()).keys() == {merged, alone[0]}
    assert amended["warnings"] == proposal["warnings"]
    assert "is kept apart" in desk.page(f"{desk.ledger}/redesign")

    assert desk.post(f"{first}/amendments", names={alone[2]: "Stale"}).status_code == 409
    assert desk.post(f"{second}/amendments", targets={"nowhere": "1"}).status_code == 422
    third, _ = desk.redesigned(desk.post(f"{second}/amendments", withdrawn=[f"target:{merged}"]))
    assert desk.mapping(third)[merged] == old[merged]
