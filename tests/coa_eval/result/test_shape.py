"""Every kind of finding has one shape, a kind that the reports have never heard of too."""

import io
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from pydantic import Field

from coa_eval import load_result
from coa_eval.report import render_html, render_workbook
from coa_eval.report.diff import compare
from coa_eval.result import Result
from coa_eval.result.findings import Finding, Merge, Split
from coa_eval.result.scores import LabelingResult
from coa_eval.result.shape import Edit, Scope, Subject
from tests.release.running import unpacked
from tests.support.results import made_result

RELEASE = Path(__file__).parents[2] / "fixtures" / "0.1.0"
SUPPORT = {"evidence": "It was so all year.", "postings": 12, "money": Decimal("80.50")}
OLD = made_result(accounts=20, labels=(3, 5))


class Parked(Finding):
    kind = "parked"
    heading = "Accounts parked in the wrong place"

    account: str
    days: int

    def shaped(self, scope):
        subject = Subject(labeling=scope.name, accounts=[self.account])
        edit = Edit(labeling=scope.name, labels={self.account: "Suspense"})
        return self._found(subject, edit=edit, facts={"Days parked": str(self.days)})


class Vague(Finding):
    kind = "vague"
    heading = "Labels that say little"

    label: str

    def shaped(self, scope):
        return self._found(Subject(labels=[self.label]))


class LaterLabeling(LabelingResult):
    parked: list[Parked] = Field(default=[])


class LaterResult(Result):
    labelings: list[LaterLabeling]
    vague: list[Vague] = Field(default=[])


@pytest.fixture(scope="module")
def later():
    stored = OLD.model_dump()
    stored["labelings"][0]["parked"] = [{"id": "parked-1", "account": "0007", "days": 431, **SUPPORT}]
    stored["vague"] = [{"id": "vague-1", "label": "Sundries", **SUPPORT}]
    return LaterResult.model_validate(stored)


def test_a_new_kind_is_on_the_page(later):
    page = render_html(later)
    for text in (Parked.heading, "parked-1", "Suspense", "Days parked", ">431<", Vague.heading, "Sundries"):
        assert text in page
        assert text not in render_html(OLD)


def test_a_new_kind_is_in_the_workbook_with_room_for_a_decision(later):
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(later)))

    def row(sheet, id):
        header, *rows = book[sheet].values
        return next(dict(zip(header, row, strict=True)) for row in rows if row[0] == id)

    parked = {"Finding": "Parked", "Labeling": "FS", "Account": "0007", "Suggested label": "Suspense"}
    assert (parked | {"Decision": None}).items() <= row("Accounts to review", "parked-1").items()
    assert {"Labels": "Sundries", "Decision": None}.items() <= row("Labels to review", "vague-1").items()


def test_a_new_kind_is_in_the_diff(later):
    assert compare(OLD, later).findings_new == {"parked-1": "Parked: 0007 (FS)", "vague-1": "Vague: Sundries"}


def test_a_new_kind_can_be_accepted_or_rejected(later):
    edit = next(found.edit for found in later.findings() if found.id == "parked-1")
    labels = later.labelings[0].labels
    assert (edit.labeling, edit.applied_to(labels)) == ("FS", labels | {"0007": "Suspense"})
    assert later.without({"parked-1", "vague-1"}).findings() == OLD.findings()


def test_each_finding_can_be_left_out_alone():
    every = OLD.findings()
    assert {found.kind for found in every} == {"move", "merge", "split", "duplicate", "dormant", "unusual"}
    for found in every:
        assert OLD.without({found.id}).findings() == [other for other in every if other.id != found.id]


def test_a_merge_takes_unscored_accounts_along():
    labels = {"1": "Rent", "2": "Lease", "3": "Rent + Lease"}
    edit = Merge(id="m", labels=["Rent", "Lease"], **SUPPORT).shaped(Scope("FS", labels)).edit
    joined = "Rent + Lease (2)"
    assert edit.applied_to(labels | {"4": "Lease"}) == labels | dict.fromkeys("124", joined)


def test_a_split_gives_each_later_part_a_free_name():
    labels = dict.fromkeys("1234", "Costs") | {"5": "Costs (2)"}
    split = Split(id="s", label="Costs", groups=[["1", "2"], ["3"], ["4"]], **SUPPORT)
    assert split.shaped(Scope("FS", labels)).edit.labels == {"3": "Costs (3)", "4": "Costs (4)"}


def test_the_findings_of_the_first_release_have_the_shape(tmp_path):
    result = load_result(unpacked(RELEASE, "manufacturer", tmp_path))
    found = {each.id: each for each in result.findings()}
    moves = [(labeling, move) for labeling in result.labelings for move in labeling.moves if move.to_label]
    assert moves
    for labeling, move in moves:
        assert found[move.id].edit == Edit(labeling=labeling.name, labels={move.account: move.to_label})
        assert (found[move.id].money, found[move.id].samples) == (move.money, move.samples)
    others = [
        *result.dormant,
        *result.duplicates,
        *(s for x in result.labelings for s in x.splits + x.merges),
    ]
    assert {each.id for each in others} <= found.keys()
