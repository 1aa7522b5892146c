"""Findings of any kind are shown and decided, and their edits combine."""

import itertools

import pytest

from coa_eval.result import Result
from coa_eval.result.findings import Merge, Move, Split
from coa_eval.result.shape import Edit, Found, Scope, Subject
from coa_eval.service.edits import edited, effect_of, followed, overtaken, require_compatible, undone
from coa_eval.service.errors import Conflict
from tests.support.service import API, drain, finished_run, labelled_ledger, ok

BACKED = {"id": "x", "evidence": "Its evidence.", "postings": 1, "money": 5}
LABELS = {"1": "A", "2": "B", "3": "C", "4": "C", "5": "C", "6": "C", "7": "D"}
SCOPE = Scope("EB", LABELS)
EDITS = {
    "merge": Merge(**BACKED, labels=["A", "B"]).shaped(SCOPE).edit,
    "split": Split(**BACKED, label="C", groups=[["3", "4"], ["5", "6"]]).shaped(SCOPE).edit,
    "move": Move(**BACKED, account="5", from_label="C", to_label="A", strength=1).shaped(SCOPE).edit,
}
ALL_APPLIED = {"1": "A + B", "2": "A + B", "3": "C", "4": "C", "5": "A + B", "6": "C (2)", "7": "D"}


@pytest.mark.parametrize("order", [*itertools.permutations(EDITS)])
def test_overlapping_edits_give_the_same_labels_in_any_order(order):
    assert edited(LABELS, [EDITS[key] for key in order], []) == ALL_APPLIED
    labels, taken = LABELS, []
    for key in order:
        labels = edited(labels, [EDITS[key]], [EDITS[each] for each in taken])
        taken.append(key)
        assert sorted(followed(labels, EDITS, taken)) == sorted(taken)
    assert labels == ALL_APPLIED


def test_an_edit_that_a_later_version_undid_is_open_again():
    assert followed(LABELS, EDITS, EDITS) == []


def test_a_label_is_not_merged_twice():
    with pytest.raises(Conflict, match="B"):
        edited(LABELS, [EDITS["merge"], Merge(**BACKED, labels=["B", "D"]).shaped(SCOPE).edit], [])


@pytest.mark.parametrize("order", [*itertools.permutations(EDITS)])
def test_the_edits_of_one_run_never_overtake_each_other(order):
    earlier = [EDITS[key] for key in order[:2]]
    assert overtaken(EDITS[order[2]], LABELS, earlier, edited(LABELS, earlier, [])) is None


@pytest.mark.parametrize(
    ("key", "later", "named"),
    [("move", {"5": "D"}, "Account 5"), ("move", {"1": "B"}, '"A"'), ("split", {"6": "D"}, "Account 6"),
     ("merge", {"2": "D"}, '"B"')],
)  # fmt: skip
def test_later_work_overtakes_an_edit(key, later, named):
    assert named in overtaken(EDITS[key], LABELS, [], LABELS | later).replace("“", '"').replace("”", '"')
    assert overtaken(EDITS[key], LABELS, [], LABELS | {"7": "E"}) is None


def test_an_account_does_not_move_to_two_labels():
    other = Edit(labeling="EB", labels={"5": "D"})
    assert overtaken(other, LABELS, [EDITS["move"]], LABELS | {"5": "A"})
    with pytest.raises(Conflict, match="both"):
        require_compatible([other, EDITS["move"]])


@pytest.mark.parametrize("key", ["move", "split"])
def test_one_of_several_edits_is_undone_alone(key):
    effect = effect_of(EDITS[key], EDITS.values(), LABELS, ALL_APPLIED)
    assert undone(ALL_APPLIED, effect) == ALL_APPLIED | {"move": {"5": "C"}, "split": {"6": "C"}}[key]


def test_undoing_spares_later_work():
    merged, moved = (edited(LABELS, [EDITS[key]], []) for key in ("merge", "move"))
    merge, move = (
        effect_of(EDITS["merge"], [EDITS["merge"]], LABELS, merged),
        effect_of(EDITS["move"], [], LABELS, moved),
    )
    assert undone(merged, merge) == LABELS
    assert undone(moved | {"5": "D"}, move) == LABELS | {"5": "D"}
    with pytest.raises(Conflict, match="7"):
        undone(merged | {"7": "A + B"}, merge)
    with pytest.raises(Conflict, match="removed"):
        undone(moved | dict.fromkeys("346", "Renamed"), move)


def test_a_kind_that_the_service_never_heard_of_is_shown_and_decided(client, sqlite, company, monkeypatch):
    def findings(result):
        first, second = (account.account for account in result.accounts[:2])
        novel = {**BACKED, "kind": "novel", "title": "Novel", "heading": "Novel things", "summary": "Novel"}
        edit = Edit(labeling="EB", labels={first: "Elsewhere"})
        return [
            Found(**novel, subject=Subject(labeling="EB", accounts=[first]), edit=edit),
            Found(**novel, subject=Subject(accounts=[second]), advice="Ask its owner."),
        ]

    def listed(run):
        return ok(client.get(f"{API}/runs/{run}/findings"))["items"]

    monkeypatch.setattr(Result, "findings", findings)
    run = finished_run(client, sqlite, labelled_ledger(client, sqlite, company))["id"]
    page = client.get(f"/runs/{run}").text
    assert all(text in page for text in ("Novel things, in EB", "Elsewhere", "Ask its owner."))
    assert page.count('value="accepted"') == 2
    with_edit, without = listed(run)
    client.post(f"/runs/{run}/decisions", data={f"move.{without['key']}": "accepted"})
    assert [each["choice"] for each in listed(run)] == ["open", "accepted"]
    form = {f"move.{with_edit['key']}": "accepted", f"move.{without['key']}": "rejected"}
    assert client.post(f"/runs/{run}/decisions", data=form).status_code == 303
    assert [each["choice"] for each in listed(run)] == ["accepted", "rejected"]

    again = ok(client.post(f"{API}/runs/{run}/repeat"))
    labels = ok(client.get(f"{API}/labelings/{again['labelings'][0]['id']}"))["labels"]
    assert with_edit["finding"]["edit"]["labels"].items() <= labels.items()
    drain(sqlite)
    assert [each["key"] for each in listed(again["id"])] == [with_edit["key"]]
