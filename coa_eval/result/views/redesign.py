"""A redesign as tables and sentences."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from coa_eval import wording
from coa_eval.result.redesign import AccountDecision, CheckKind, NewAccount, Redesign
from coa_eval.result.statements import FLOWS
from coa_eval.result.views.table import Column, Table, money_column

MAPPING_HEADERS = ("old_account", "old_name", "new_account", "new_name", "action")
GAINS_CAUTION = (
    "The two gains are of different graphs: merging accounts changes what is scored. Compare the labelings "
    "within one column. A higher or lower gain after the redesign does not make it better or worse."
)
CHECKS: dict[CheckKind, str] = {
    "unmapped": "Every account with postings or a balance has a new account",
    "mapped twice": "No account is mapped twice",
    "split": "No account is split over several",
    "unknown target": "Every target is in the new chart",
    "unused target": "Something maps to every new account",
    "unknown account": "Every old account is in the books",
    "crosses types": "No mapping crosses basic types",
    "crosses natures": "No mapping crosses natures",
    "crosses labels": "No mapping crosses statement lines",
    "kept apart": "Banks, tax rates, currencies, contra accounts, owners and locks stay apart",
    "nets balances": "No large opposite balances are netted",
    "posts differently": "Merged accounts post alike",
    "vanishing entries": "No entry falls within one account",
}
_DONE = {"merge": "merged into others", "retire": "retired", "renumber": "renumbered", "keep": "kept"}


class Merged(NamedTuple):
    account: NewAccount
    members: list[AccountDecision]


def merges(redesign: Redesign) -> list[Merged]:
    decisions = {each.account: each for each in redesign.decisions}
    return [
        Merged(new, [decisions[code] for code in new.members]) for new in redesign.chart if new.members[1:]
    ]


def summary(redesign: Redesign) -> list[str]:
    """What was done, and whether it can be loaded."""
    actions = Counter(each.action for each in redesign.decisions)
    order = ("keep", "merge", "retire", "renumber", "split", "unmapped")
    done = [f"{actions[action]:,} {_DONE.get(action, action)}" for action in order if actions[action]]  # type: ignore[index]
    severities = Counter(check.severity for check in redesign.checks)
    doubts = [wording.counted(severities[kind], kind) for kind in ("fault", "warning") if severities[kind]]  # type: ignore[index]
    checked = f"The checks find {wording.listed(doubts)}." if doubts else "The checks find no fault."
    checked += " Mend the faults before the mapping is loaded." if severities["fault"] else ""
    differing = sum(not line.agrees for line in redesign.statements)
    replayed = "Replayed on the new chart, the trial balance and every statement line agree to the cent."
    if not redesign.agrees:
        ties = "agrees" if all(each.agrees for each in redesign.trial_balance) else "does not agree"
        lines = wording.counted(differing, "statement line changes", "statement lines change")
        replayed = f"Replayed on the new chart, the trial balance {ties}, and {lines}."
    return [f"{redesign.headline}: {wording.listed(done)}.", checked, replayed]


def hint(redesign: Redesign) -> str:
    """What would let a proposal go further. Empty if nothing is in its way."""
    if redesign.boldness is None:
        return ""
    hints = []
    if unsure := sum(not account.nature_sure for account in redesign.chart):
        hints.append(
            f"The nature of {wording.counted(unsure, 'account')} is unsure, and such an account is never "
            "merged. To have more considered, give the labels table a column of names or of natures."
        )
    if spared := sum(each.ground == "unused" and each.action == "keep" for each in redesign.decisions):
        are = wording.counted(spared, "unused account is", "unused accounts are")
        hints.append(f"{are} kept, since these books leave a doubt. The mapping gives each reason.")
    return " ".join(hints)


def mapping(redesign: Redesign) -> Table:
    """A retired account has no new account to take its labels from, so those of its postings stand here."""
    names = {account.account: account.name for account in redesign.chart}
    past = {each.account: each.labels for each in redesign.decisions if not each.targets and each.postings}
    labelings = [name for name in _labelings(redesign) if any(name in own for own in past.values())]
    columns = [
        *(Column(header, "code") for header in MAPPING_HEADERS),
        Column("reason", "prose"),
        Column("postings", "count"),
        Column("balance", "money"),
        Column("comment", "input"),
        *(Column(name, "code", name) for name in labelings),
    ]
    rows = [
        (
            *(each.account, each.name, target, names.get(target, ""), each.action),
            *(each.reason, each.postings, each.balance, each.comment),
            *(past.get(each.account, {}).get(name, "") for name in labelings),
        )
        for each in redesign.decisions
        for target in each.targets or [""]
    ]
    about = (
        "Every old account, with its new account and the reason. To change a decision, change new_account. "
        "To retire an account, clear new_account and put retire under action."
    )
    return Table("Mapping", columns, rows, about)


def _labelings(redesign: Redesign) -> list[str]:
    return list(dict.fromkeys(name for account in redesign.chart for name in account.labels))


def new_chart(redesign: Redesign) -> Table:
    labelings = _labelings(redesign)
    columns = [Column(header, "code") for header in ("new_account", "name", "basic_type")]
    columns += [Column(name, "code", name) for name in labelings]
    rows = [
        (each.account, each.name, each.basic_type or "", *(each.labels.get(name, "") for name in labelings))
        for each in redesign.chart
        if each.listed
    ]
    return Table("New chart", columns, rows, "The new accounts. Rename one here, or add a row for a new one.")


def checks(redesign: Redesign) -> Table:
    columns = [
        Column("Check"),
        Column("Outcome"),
        Column("What was found", "prose"),
        money_column("Money", redesign.currency),
        *(Column(header, "code") for header in ("Old accounts", "New accounts", "Source rows")),
    ]
    rows: list[tuple[object, ...]] = [
        (
            *(CHECKS[each.kind], each.severity, each.text, each.money),
            *(", ".join(each.accounts), ", ".join(each.targets)),
            ", ".join(f"{row.file}, row {row.row}" for row in each.samples),
        )
        for each in redesign.checks
    ]
    rows += [(title, "passed", *[None] * 5) for title in passed_checks(redesign)]
    return Table("Checks", columns, rows, "The mapping, held against the postings. A note needs no change.")


def passed_checks(redesign: Redesign) -> list[str]:
    found = {check.kind for check in redesign.checks}
    # Only the widest line that a mapping crosses is reported, so the narrower ones have not passed.
    if "crosses types" in found:
        found.add("crosses natures")
    if "crosses natures" in found:
        found.add("crosses labels")
    return [title for kind, title in CHECKS.items() if kind not in found]


def balances(redesign: Redesign) -> Table:
    """The trial balance on the new chart."""
    currencies = sorted({name for account in redesign.chart for name in account.other_balances})
    figures = ("Opening balance", "Debit", "Credit", "Balance to carry over")
    columns = [
        *(Column("New account", "code"), Column("Name"), Column("Statement"), Column("Taken from", "code")),
        *(money_column(header, redesign.currency) for header in figures),
        *(Column(f"Balance in {name}", "money") for name in currencies),
    ]
    rows = [
        (
            *(each.account, each.name, _statement(each), wording.some(each.members, 4)),
            *(each.opening, each.debit, each.credit, each.balance),
            *(each.other_balances.get(name, Decimal(0)) for name in currencies),
        )
        for each in redesign.chart
    ]
    past = redesign.retired_totals
    if any(past):
        rows.append(
            ("", "Retired accounts, together", None, "", *past, *[Decimal(0)] * (1 + len(currencies)))
        )
    return Table("Balances", columns, rows, balances_about(redesign))


def _statement(account: NewAccount) -> str | None:
    return account.basic_type and ("Income statement" if account.basic_type in FLOWS else "Balance sheet")


def balances_about(redesign: Redesign) -> str:
    day = f" at {redesign.last_day}" if redesign.last_day else ""
    return (
        f"Each new account's balance{day}, debit positive, before the last year's closing entries. On a move "
        f"at a year end, income and expenses go to equity instead. {redesign.balance_basis}"
    )


def replay(redesign: Redesign) -> Table:
    columns = [
        *(Column(header) for header in ("Labeling", "Year", "Section", "Line")),
        *(money_column(header, redesign.currency) for header in ("Before", "After", "Difference")),
    ]
    rows: list[tuple[object, ...]] = [
        (None, None, "trial balance", each.label, each.before, each.after, each.after - each.before)
        for each in redesign.trial_balance
    ]
    rows += [
        (
            each.labeling,
            each.period,
            each.section,
            each.label,
            each.before,
            each.after,
            each.after - each.before,
        )
        for each in redesign.statements
    ]
    about = "The totals of the trial balance and every statement line, on the old chart and on the new."
    return Table("Replay", columns, rows, about)


def gains(redesign: Redesign) -> Table:
    columns = [
        Column("Labeling"),
        Column("Gain today", "percent"),
        Column("Gain on the new chart", "percent"),
    ]
    return Table("Gains", columns, [(g.labeling, g.before, g.after) for g in redesign.gains], GAINS_CAUTION)
