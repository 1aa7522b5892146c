"""What a reader needs in order to decide. The page, the Summary sheet and the terminal all say this."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.findings import Merge, Move, Observation, Split
from coa_eval.result.shape import ANY_LABELING, Found
from coa_eval.result.statements import SIGN, Transfer
from coa_eval.result.views.findings import chart_findings
from coa_eval.result.views.statements import cautions, has_bridge, of_labeling, transfers
from coa_eval.result.views.summary import account_names, ranked, winner_first

MOST_TO_MEND = 5
MOST_CHANGES = 5
GAIN = (
    "A labeling is one way to class the accounts. Its gain says how far accounts with the same label are "
    "used alike in the entries; 0% is no better than chance."
)
AMOUNT = "Amounts are the closing balances of the accounts or labels, without their signs."


@dataclass(frozen=True, slots=True)
class Mend:
    found: Found
    action: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Change:
    """Money that stands on another line of the statements."""

    section: str
    source: str
    target: str
    amount: Decimal
    accounts: str


@dataclass(frozen=True, slots=True)
class Changes:
    first: str
    second: str
    text: str
    cautions: list[str]
    largest: list[Change]


def front_runner(result: Contents) -> str:
    return winner_first(result)[0].name


def comparison_headers(result: Contents) -> list[str]:
    return ["Labeling", "Labels", "Gain", *["Share of yardstick"] * bool(result.yardstick)]


def comparison_rows(result: Contents) -> list[list[str]]:
    return [
        [
            *(labeling.name, wording.count(labeling.label_count), wording.percent(labeling.normalized_gain)),
            *[wording.percent(labeling.yardstick_share, 0)] * bool(result.yardstick),
        ]
        for labeling in ranked(result)
    ]


def checks_line(result: Contents) -> str:
    """The checks behind the verdict that did not simply pass. Empty if there are none."""
    checks = result.verdict.checks
    named = {
        "Not passed": [check for check in checks if check.outcome == "failed" and not check.borderline],
        "Too near the threshold to tell": [check for check in checks if check.borderline],
    }
    return " ".join(
        f"{what}: the check{'s' * bool(some[1:])} {wording.listed([f'“{check.name}”' for check in some])}."
        for what, some in named.items()
        if some
    )


def statement_changes(result: Contents) -> Changes | None:
    """What a move to the front runner does to the latest statements."""
    bridge, sheets = result.bridge, result.lead_sheets
    if not (bridge and sheets and has_bridge(result)):
        return None
    is_reversed = bridge.first == front_runner(result)
    first, second = (bridge.second, bridge.first) if is_reversed else (bridge.first, bridge.second)
    moved = [each for each in transfers(sheets, bridge, "moved", "split", "merged") if each.amounts[-1]]
    accounts, latest = {account.account: account for account in sheets.accounts}, sheets.periods[-1]

    def change(each: Transfer) -> Change:
        main = max((accounts[code] for code in each.accounts), key=lambda account: abs(account.amounts[-1]))
        named = wording.shorten(f"{main.account} {main.name if main.name != main.account else ''}", 70)
        others = (
            f", and {wording.counted(len(each.accounts) - 1, 'more account')}" if each.accounts[1:] else ""
        )
        source, target = (each.target, each.source) if is_reversed else (each.source, each.target)
        lines = (_line(result, first, each.section, source), _line(result, second, each.section, target))
        return Change(each.section, *lines, each.amounts[-1], named + others)

    count = wording.counted(len(moved), "amount") if moved else "no amount"
    outcome = f"{'profit' if latest.profit >= 0 else 'loss'} of {in_currency(abs(latest.profit), result)}"
    text = (
        f"Going from {_name(first)} to {_name(second)} puts {count} on another line in {latest.name}. "
        f"The {outcome} and the net assets stay as they are."
    )
    return Changes(first, second, text, cautions(sheets), [change(each) for each in moved[:MOST_CHANGES]])


def _line(result: Contents, labeling: str, section: str, label: str) -> str:
    """A label that is only a number says what it holds, as in "21 (fixed assets)"."""
    lines = (line for statement in of_labeling(result, labeling)[-1:] for line in statement.lines)
    holds = next((line.holds for line in lines if (line.section, line.label) == (section, label)), None)
    return f"{label} ({holds})" if holds else label


def in_currency(amount: Decimal, result: Contents) -> str:
    return f"{wording.money(amount)} {wording.shorten(result.ledger.currency or '', 12)}".rstrip()


def to_mend(result: Contents) -> list[Mend]:
    """The advice under the front runner and on the accounts themselves, the most money first."""
    name, names = front_runner(result), account_names(result)
    balances = _label_balances(result, name)
    mends: dict[tuple[str, ...], Mend] = {}
    for found in _advice(result, name):
        # A move and the head to head may both speak of one account.
        subject = tuple(found.subject.accounts or [found.id])
        mends.setdefault(subject, Mend(found, _action(found, names), _amount(found, result, balances)))
    return sorted(mends.values(), key=lambda mend: (-mend.amount, -mend.found.money))


def most_material(mends: list[Mend]) -> list[Mend]:
    """An account with no balance and no wrong label, such as an empty dormant one, can wait."""
    return [mend for mend in mends if mend.amount or mend.found.subject.labeling][:MOST_TO_MEND]


def mend_line(result: Contents, mends: list[Mend]) -> str:
    labeling, shown = _name(front_runner(result)), len(most_material(mends))
    found = f"The review of the accounts and of {labeling} has {wording.counted(len(mends), 'finding')}"
    if not mends:
        return f"The review of the accounts and of {labeling} found nothing to mend."
    if not shown:
        return f"{found}, with no balance at stake."
    return f"{found}. The largest:" if shown < len(mends) else f"{found}:"


def _advice(result: Contents, labeling: str) -> Iterator[Found]:
    """Unusual entries and observations are things to ask about, and no fault of the chart."""
    for found in chart_findings(result):
        if found.kind != Observation.kind and found.subject.labeling in (labeling, None):
            yield found
    disputes = result.head_to_head.accounts if result.head_to_head else []
    shaped = (dispute.shaped(ANY_LABELING) for dispute in disputes)
    yield from (found for found in shaped if found.subject.labeling == labeling)


def _label_balances(result: Contents, labeling: str) -> dict[str, Decimal]:
    """What stands under each label in the latest statements, debit positive."""
    if sheets := result.lead_sheets:
        labels = sheets.labels.get(labeling, {})
        amounts = {each.account: SIGN[each.section] * each.amounts[-1] for each in sheets.accounts}
    else:
        labels = {each.name: each.labels for each in result.labelings}[labeling]
        amounts = {each.account: each.debit - each.credit for each in result.accounts}
    balances: dict[str, Decimal] = defaultdict(Decimal)
    for account, label in labels.items():
        balances[label] += amounts.get(account, 0)
    return balances


def _amount(found: Found, result: Contents, label_balances: Mapping[str, Decimal]) -> Decimal:
    if found.balance is not None:
        return abs(found.balance)
    if codes := found.subject.accounts:  # Results of 0.1.0 give no finding a balance.
        return abs(sum((a.debit - a.credit for a in result.accounts if a.account in codes), Decimal(0)))
    return sum((abs(label_balances.get(label, Decimal(0))) for label in found.subject.labels), Decimal(0))


def _name(text: str) -> str:
    return wording.quoted(wording.shorten(text, 40))


def _action(found: Found, names: Mapping[str, str]) -> str:
    subject = found.subject
    accounts = wording.some((wording.shorten(f"{a} {names.get(a, '')}", 50) for a in subject.accounts), 2)
    labels = wording.some(map(_name, subject.labels), 3)
    if found.kind == Merge.kind:
        return f"Merge the labels {labels}"
    if found.kind == Split.kind:
        return f"Split the label {labels} in {len(subject.parts)}"
    if accounts and found.suggested:
        return f"Move {accounts} from {labels} to {_name(found.suggested)}"
    if found.kind == Move.kind:
        return f"Check whether {accounts} belongs under {labels}"
    return f"{found.title}: {accounts or labels}"
