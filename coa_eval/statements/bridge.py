"""How the money of one labeling's lines goes to those of another."""

from collections.abc import Mapping, Sequence

from coa_eval.result.record import BasicType
from coa_eval.result.statements import SIGN, UNLABELED, Bridge, LeadAccount, LeadSheets, MoveKind, Transfer
from coa_eval.statements.accounts import totals, weight


def bridge(
    sheets: LeadSheets,
    first: Mapping[str, str],
    second: Mapping[str, str],
    names: tuple[str, str] = ("before", "after"),
) -> Bridge:
    """Every account is in one transfer. None leaves its section, so profit and net assets cannot change."""
    sources, targets = sheets.by_line(first), sheets.by_line(second)
    shared: dict[tuple[BasicType, str, str], list[LeadAccount]] = {}
    for (section, source), accounts in sources.items():
        for account in accounts:
            shared.setdefault((section, source, second.get(account.account) or UNLABELED), []).append(account)

    def kind(section: BasicType, source: str, target: str) -> MoveKind:
        if source == target:
            return "kept"
        accounts, old, new = (
            shared[section, source, target],
            sources[section, source],
            targets[section, target],
        )
        lives_on = any((section, label, label) in shared for label in (source, target))
        if UNLABELED in (source, target):
            return "moved"
        if not lives_on and _is_most_of(accounts, old) and _is_most_of(accounts, new):
            return "renamed"
        if len(accounts) == len(old):
            return "merged"
        return "split" if len(accounts) == len(new) else "moved"

    order = sorted(shared, key=lambda key: (list(SIGN).index(key[0]), -weight(shared[key]), key))
    transfers = [
        Transfer(
            section=key[0],
            source=key[1],
            target=key[2],
            kind=kind(*key),
            accounts=[a.account for a in sorted(shared[key], key=lambda a: -abs(a.amounts[-1]))],
            amounts=totals(shared[key]),
        )
        for key in order
    ]
    return Bridge(first=names[0], second=names[1], transfers=transfers)


def _is_most_of(part: Sequence[LeadAccount], line: Sequence[LeadAccount]) -> bool:
    """A line that changes its name and an account or two is still that line.

    Both counts matter: by money alone, "Expenses" would pass for "Purchases" in any shop.
    """
    return 3 * len(part) >= 2 * len(line) and 2 * weight(part) > weight(line)
