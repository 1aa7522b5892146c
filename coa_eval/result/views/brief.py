"""What a reader needs in order to decide. The page, the Summary sheet and the terminal all say this."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.findings import Merge, Move, Observation, Split
from coa_eval.result.shape import ANY_LABELING, Found
from coa_eval.result.statements import Transfer
from coa_eval.result.views.findings import chart_findings
from coa_eval.result.views.statements import has_bridge, transfers
from coa_eval.result.views.summary import account_names, ranked

MOST_TO_MEND = 5
MOST_CHANGES = 5
GAIN = (
    "A labeling is one way to class the accounts. Its gain says how far accounts with the same label are "
    "used alike in the entries; 0% is no better than chance."
)
AMOUNT = "Each amount is the closing balance of the accounts concerned, without its sign."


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
    largest: list[Change]


def front_runner(result: Contents) -> str:
    return result.verdict.winner or ranked(result)[0].name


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
        "Checks not passed": [c.name.lower() for c in checks if c.outcome == "failed" and not c.borderline],
        "Too near the threshold to tell": [c.name.lower() for c in checks if c.borderline],
    }
    return " ".join(f"{what}: {'; '.join(names)}." for what, names in named.items() if names)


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
        others = f" and {len(each.accounts) - 1:,} more" if each.accounts[1:] else ""
        lines = (each.target, each.source) if is_reversed else (each.source, each.target)
        return Change(each.section, *lines, each.amounts[-1], named + others)

    count = wording.counted(len(moved), "amount") if moved else "no amount"
    outcome = f"{'profit' if latest.profit >= 0 else 'loss'} of {in_currency(abs(latest.profit), result)}"
    text = (
        f"Going from {_name(first)} to {_name(second)} puts {count} on another line in {latest.name}. "
        f"The {outcome} and the net assets stay as they are."
    )
    return Changes(first, second, text, [change(each) for each in moved[:MOST_CHANGES]])


def in_currency(amount: Decimal, result: Contents) -> str:
    return f"{wording.money(amount)} {wording.shorten(result.ledger.currency or '', 12)}".rstrip()


def to_mend(result: Contents) -> list[Mend]:
    """The advice under the front runner and on the accounts themselves, the most money first."""
    name, names, balances = front_runner(result), account_names(result), _balances(result)
    mends: dict[tuple[str, ...], Mend] = {}
    for found in _advice(result, name):
        # A move and the head to head may both speak of one account.
        subject = tuple(found.subject.accounts or [found.id])
        mends.setdefault(subject, Mend(found, _action(found, names), _amount(found, balances)))
    return sorted(mends.values(), key=lambda mend: (-mend.amount, -mend.found.money))


def mend_line(result: Contents, mends: list[Mend]) -> str:
    under = f"under {_name(front_runner(result))}"
    if not mends:
        return f"Nothing was found to mend {under}."
    if len(mends) > MOST_TO_MEND:
        return f"The {MOST_TO_MEND} largest of {len(mends):,} findings {under}."
    return f"{wording.counted(len(mends), 'finding')} {under}."


def _advice(result: Contents, labeling: str) -> Iterator[Found]:
    """Unusual entries and observations are things to ask about, and no fault of the chart."""
    for found in chart_findings(result):
        if found.kind != Observation.kind and found.subject.labeling in (labeling, None):
            yield found
    disputes = result.head_to_head.accounts if result.head_to_head else []
    shaped = (dispute.shaped(ANY_LABELING) for dispute in disputes)
    yield from (found for found in shaped if found.subject.labeling == labeling)


def _balances(result: Contents) -> dict[str, Decimal]:
    if result.lead_sheets:
        return {account.account: account.amounts[-1] for account in result.lead_sheets.accounts}
    return {account.account: account.debit - account.credit for account in result.accounts}


def _amount(found: Found, balances: Mapping[str, Decimal]) -> Decimal:
    if found.balance is not None:
        return abs(found.balance)
    accounts = found.edit.labels if found.edit else found.subject.accounts
    return sum((abs(balances.get(account, Decimal(0))) for account in accounts), Decimal(0))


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
