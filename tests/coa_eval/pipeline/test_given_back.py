"""A report workbook that is edited and given back as the labels."""

import openpyxl
import pytest

from coa_eval import evaluate, write_reports
from coa_eval.simulate import simulate_company

QUICK = {"shuffles": 1, "effort": 1, "jobs": 1}
LINES = """\
entry,date,account,account name,description,debit,credit
1,2025-01-01,1000,Bank,Opening balance,900,
1,2025-01-01,1500,Goodwill,Opening balance,100,
1,2025-01-01,3000,Share capital,Opening balance,,1000
2,2025-02-01,1000,Bank,Sale,30,
2,2025-02-01,4000,Sales,Sale,,30
3,2025-03-01,6000,Rent,March,10,
3,2025-03-01,1000,Bank,March,,10
4,2025-04-01,Q7,Zzyzx,April,5,
4,2025-04-01,1000,Bank,April,,5
"""


@pytest.fixture
def lines(tmp_path):
    (tmp_path / "lines.csv").write_text(LINES)
    return tmp_path / "lines.csv"


def workbook(result, folder, *edits):
    """Each edit is a sheet, text in the first cell of a row, and new values by header."""
    write_reports(result, folder)
    book = openpyxl.load_workbook(folder / "report.xlsx")
    for sheet, key, values in edits:
        header, *rows = book[sheet].rows
        row = next(row for row in rows if key in row[0].value.split("; "))
        for name, value in values.items():
            row[[cell.value for cell in header].index(name)].value = value
    book.save(folder / "edited.xlsx")
    return folder / "edited.xlsx"


def by_account(result):
    return {account.account: account for account in result.chart}


def test_an_untouched_mapping_loses_nothing_and_states_nothing(lines, tmp_path):
    labels = tmp_path / "labels.csv"
    labels.write_text(
        "account,FS,basic type,nature\n1000,Cash,,\n1500,Intangibles,,\n3000,Equity,,capital\n"
        "4000,Revenue,income,\n6000,Costs,,\nQ7,Costs,,\n9999,Spare,expense,\n"
    )
    before = evaluate(lines, labels, draft=True, **QUICK)
    assert "1500" not in {account.account for account in before.accounts}
    after = evaluate(lines, workbook(before, tmp_path / "a"), **QUICK)
    assert after.chart == before.chart
    chart = by_account(after)
    assert [a for a in chart if chart[a].nature_stated] == ["3000"]
    assert [a for a in chart if chart[a].type_stated] == ["3000", "4000", "9999"]
    assert (chart["1500"].labels["FS"], chart["9999"].labels["FS"]) == ("Intangibles", "Spare")
    assert not chart["Q7"].nature_sure
    assert [each.name for each in after.labelings] == ["FS", "EB (draft)", "FS (draft)"]
    assert any("are drafts" in warning for warning in after.verdict.warnings)


def test_drafted_labels_follow_a_corrected_nature_unless_they_were_changed_too(lines, tmp_path):
    edit = ("Mapping", "Q7", {"nature": "Loans", "FS (draft)": "Bank debt"})
    given = workbook(evaluate(lines, draft=True, **QUICK), tmp_path / "a", edit)
    after = evaluate(lines, given, draft=True, **QUICK)
    account = by_account(after)["Q7"]
    assert (account.nature, account.nature_sure, account.basic_type) == ("loans", True, "liability")
    labels = {each.name: each.labels["Q7"] for each in after.labelings}
    assert labels == {"EB (draft)": "Long-term financial liabilities", "FS (draft)": "Bank debt"}
    assert evaluate(lines, workbook(after, tmp_path / "b"), **QUICK).chart == after.chart


def test_taking_the_mark_off_confirms_an_unsure_nature(lines, tmp_path):
    before = evaluate(lines, draft=True, **QUICK)
    edit = ("Mapping", "Q7", {"nature": by_account(before)["Q7"].nature})
    account = by_account(evaluate(lines, workbook(before, tmp_path / "a", edit), **QUICK))["Q7"]
    assert account.nature_stated
    assert account.nature_sure


def test_a_labeling_called_nature_survives_beside_the_natures(lines, tmp_path):
    labels = {"Nature": {"1000": "Money", "4000": "In", "6000": "Out", "Q7": "Out"}}
    after = evaluate(lines, workbook(evaluate(lines, labels, **QUICK), tmp_path / "a"), **QUICK)
    assert {each.name: each.labels for each in after.labelings} == labels


def test_decisions_are_kept_and_rejected_advice_stays_rejected(tmp_path):
    company = simulate_company(accounts=80, entries=4000, seed=3)
    ledger, labels = company.ledger(), dict(company.labelings["EB"])
    for account in [a for a in ledger.accounts if labels[a] == "Operating expenses"][::4]:
        labels[account] = "Cash"
    before = evaluate(ledger, {"EB": labels}, propose=True, **QUICK)
    applied = [m for m in before.labelings[0].moves if before.proposal.labels[m.account] == m.to_label]
    rejected = applied[0]
    accepted, done, *_ = (move for move in before.labelings[0].moves if move != rejected and move.to_label)
    given = workbook(
        before,
        tmp_path / "a",
        ("Accounts to review", rejected.id, {"Decision": "Reject", "Comment": "=It is recharged"}),
        ("Accounts to review", accepted.id, {"Decision": "Accept"}),
        ("Accounts to review", done.id, {"Decision": "Accept", "Comment": "Moved"}),
        ("Mapping", done.account, {"EB": done.to_label}),
    )
    book = openpyxl.load_workbook(given)
    for cell in (c for row in book["Accounts to review"].rows for c in row if c.data_type == "f"):
        cell.data_type = "s"
    book.save(given)
    for folder in ("b", "c"):
        after = evaluate(ledger, given, labeling="EB", propose=True, **QUICK)
        scored = after.labelings[0]
        assert rejected.account not in {move.account for move in scored.moves}
        assert scored.flagged.accounts == len(scored.moves)
        assert after.proposal.labels[rejected.account] == rejected.from_label
        assert scored.labels[accepted.account] == accepted.from_label
        assert {d.ids[0]: (d.decision, d.comment, d.outcome) for d in after.decisions} == {
            rejected.id: ("Reject", "=It is recharged", "rejected"),
            accepted.id: ("Accept", "", "open"),
            done.id: ("Accept", "Moved", "gone"),
        }
        assert f"Accepted, and still open: 1 ({accepted.account})" in after.verdict.warnings[-1]
        given = workbook(after, tmp_path / folder)
    given = workbook(after, tmp_path / "d", ("Earlier decisions", rejected.id, {"Decision": None}))
    assert rejected.id in {
        move.id for move in evaluate(ledger, given, labeling="EB", **QUICK).labelings[0].moves
    }
