import io

from rich.console import Console

from coa_eval.report import diff, terminal
from coa_eval.report.diff import Change, compare
from coa_eval.result.views import brief
from tests.support.results import NASTY, edited, made_result, score
from tests.support.statements import CAPTIONS, SHOP, TYPES, result_with, sheets_of

OLD = made_result()


def printed(show, subject, width=100, **options):
    console = Console(file=io.StringIO(), width=width)
    show(subject, console, **options)
    return console.file.getvalue()


def _accept_a_move(stored):
    eb = stored["labelings"][1]
    eb["labels"]["0000"] = eb["moves"].pop(0)["to_label"]
    eb.update(score("EB", 6, 0.28, 0.418))
    stored["run"]["settings"]["seed"] = 1
    stored["run"]["inputs"][0]["sha256"] = "cd" * 32


def test_a_result_does_not_differ_from_itself():
    same = compare(OLD, OLD)
    assert [(labeling.change, labeling.relabeled) for labeling in same.labelings] == [(0, [])] * 2
    assert not (same.ledger or same.inputs or same.settings or same.findings_gone or same.findings_new)
    assert "Same verdict" in printed(diff.show, same)


def test_an_accepted_move():
    difference = compare(OLD, edited(OLD, _accept_a_move))
    eb = difference.labelings[1]
    assert (eb.relabeled, eb.within_noise) == ([Change("0000", "Class 0", "Class 1")], False)
    assert difference.findings_gone == {"M6-0": "Move: 0000 to Class 1 (EB)"}
    text = " ".join(printed(diff.show, difference).split())
    for part in ("EB 16.7% 19.2% +2.5 1", "0000: Class 0 -> Class 1", "seed: 0 -> 1", "content changed"):
        assert part in text


def test_an_adopted_proposal_is_compared_with_the_labeling_it_came_from():
    def adopt(stored):
        stored["labelings"][0].update(name="Proposed", labels=OLD.proposal.labels)

    proposed, _, removed = compare(OLD, edited(OLD, adopt)).labelings
    assert (proposed.old_name, [change.name for change in proposed.relabeled]) == ("EB", ["0000"])
    assert (removed.name, removed.new_gain) == ("FS", None)


def test_a_relabeled_account_shows_in_the_lines_of_the_statements_and_not_in_their_totals():
    old, new = (
        result_with(sheets_of(SHOP), captions, TYPES) for captions in (CAPTIONS, CAPTIONS | {"bank": "Bank"})
    )
    difference = compare(old, new)
    assert Change("EB, 2024, Bank (asset)", None, "4,325.00") in difference.lines
    assert difference.totals == []
    assert "EB, 2024, Cash and bank (asset): 4,325.00 -> (none)" in printed(diff.show, difference)
    assert compare(OLD, new).lines == []


def test_the_head_to_head_and_the_data_checks_are_told():
    def mend(stored):
        duel = {"first": "EB", "second": "FS", "favours": None, "outcome": "undecided", "text": "Neither."}
        stored["head_to_head"] = duel
        stored["data_checks"]["trial_balance"] = []

    text = printed(diff.show, compare(OLD, edited(OLD, mend)))
    assert "New head to head: Neither." in text
    assert "The totals tie: no -> yes" in text


def test_another_ledger_is_pointed_out_and_long_lists_are_cut():
    difference = compare(OLD, made_result(accounts=90))
    assert len(difference.accounts_added) == 30
    text = printed(diff.show, difference)
    assert "the scored entries differ" in text
    assert "and 10 more; --all" in text
    assert "0089" in printed(diff.show, difference, limit=None)


def test_the_terminal_shows_the_table_and_the_verdict():
    text = " ".join(printed(terminal.show, OLD, width=80).split())
    assert "EB 6 16.7% FS 14 9.4%" in text
    assert "0.048" not in text
    assert all(mend.action in text for mend in brief.to_mend(OLD)[:5])
    assert OLD.verdict.text in text


def test_names_cannot_steer_the_terminal():
    awkward = made_result(labels=(10, 14), texts=NASTY)
    for text in (printed(terminal.show, awkward), printed(diff.show, compare(OLD, awkward))):
        assert "\x1b" not in text
        assert "[bold]" in text
