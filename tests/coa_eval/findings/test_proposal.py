import contextlib

from coa_eval import evaluate, write_reports
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.scorer import Scorer
from coa_eval.execution.executor import Threads
from coa_eval.findings import Locks, propose
from coa_eval.findings.proposal import apply_findings
from coa_eval.labelings import load_labelings
from coa_eval.labelings.model import Labeling
from tests.support.findings import company, company_ledger, ledger_of, of_role, studied


def classes(labels):
    return {frozenset(a for a in labels if labels[a] == label) for label in labels.values()}


def spoilt():
    return {
        **company().roles,
        of_role("Cost of goods")[0]: "Purchased services",
        **dict.fromkeys(of_role("Sales")[::2], "Other sales"),
        **dict.fromkeys(of_role("Card expenses"), "Wages"),
    }


def proposed(study, labels):
    with contextlib.closing(Threads(1)) as executor:
        return propose(study, Labeling("X", labels), Books(study.ledger, study.graph), Scorer(executor))


def test_a_move_a_merge_and_a_split_restore_the_roles():
    labels, changes = apply_findings(studied(), Labeling("X", spoilt()))
    assert classes(labels) == classes(company().roles)
    assert {change.split()[0] for change in changes} == {"Move", "Merge", "Split"}


def test_locked_accounts_and_labels_stay():
    given = spoilt()
    locks = Locks(frozenset({of_role("Cost of goods")[0], of_role("Sales")[0]}), frozenset({"Wages"}))
    labels, _ = apply_findings(studied(locks=locks), Labeling("X", given))
    assert all(labels[account] == given[account] for account in locks.accounts)
    assert {a for a in labels if labels[a] == "Wages"} == {a for a in given if given[a] == "Wages"}


def test_it_is_drawn_from_one_half_and_scored_on_the_other(monkeypatch):
    seen, part = [], Books.part
    monkeypatch.setattr(Books, "part", lambda books, entries: seen.append(entries) or part(books, entries))
    proposal = proposed(studied(), spoilt())
    first, second = seen
    assert (first.sum(), second.sum(), (first & second).sum()) == (3000, 3000, 0)
    assert proposal.gain_after > proposal.gain_before


def test_one_entry_gives_no_proposal():
    proposal = proposed(studied(ledger_of(("2024-01-01", {"A": 5, "B": -5}))), {"A": "x", "B": "y"})
    assert (proposal.changes, proposal.gain_after) == ([], None)


def test_the_written_proposal_loads_back(tmp_path):
    ledger = company_ledger()
    result = evaluate(ledger, {"X": spoilt()}, propose=True, shuffles=3, jobs=1)
    write_reports(result, tmp_path)
    (labeling,) = load_labelings(ledger, ledger.accounts, [tmp_path / "proposed-labels.xlsx"]).labelings
    assert (labeling.name, labeling.labels) == ("X proposed", result.proposal.labels)
