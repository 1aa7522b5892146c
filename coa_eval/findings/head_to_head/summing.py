"""The sum of a head to head, and its words."""

import math
from collections import Counter
from collections.abc import Sequence

from coa_eval.findings.head_to_head.judging import CERTAIN
from coa_eval.result.head_to_head import ClassChange, Dispute, HeadToHead, Side
from coa_eval.wording import counted, listed, money, quoted

# These were chosen on the ledgers that benchmarks/validation/misfiling.py lists for development.
_FAVOURED = 1.8  # the sum of the leads, over the root of their count
_OUTNUMBERS = 2  # a favoured draft is right this many times as often as the other
# Two schemes are not told apart by a few misfiled accounts, which can be mended in either.
_MANY, _MANY_SHARE = 3, 0.05


def favoured(
    rows: Sequence[Dispute], changes: Sequence[ClassChange], sides: Sequence[Side], *, among: int | None
) -> str | None:
    """`among` is the number of all accounts, where the two are different schemes."""
    first, second = sides[:2]
    leads = [row.lead for row in rows]
    leads += [
        CERTAIN if each.favours == first.favours else -CERTAIN for each in changes for _ in each.misplaced
    ]
    balance = math.fsum(leads) / math.sqrt(len(leads) or 1)
    ahead, behind = (first, second) if balance > 0 else (second, first)
    margin = 1 if among is None else max(_MANY, _MANY_SHARE * among)
    outnumbers = ahead.accounts >= max(_OUTNUMBERS * behind.accounts, behind.accounts + margin)
    return ahead.favours if abs(balance) >= _FAVOURED and outnumbers else None


def summary(duel: HeadToHead, currency: str | None) -> str:
    both = f"{quoted(duel.first)} and {quoted(duel.second)}"
    kinds = Counter(change.kind for change in duel.class_changes)
    if duel.outcome == "different schemes":
        sentences = [_schemes(duel, both)]
    elif duel.accounts:
        sentences = [f"{both} file {counted(len(duel.accounts), 'account')} differently."]
    elif kinds:
        sentences = [f"{both} differ only in whole classes: {_counted_changes(duel)}."]
    else:
        return f"{both} give every account the same label."
    sentences += [change.evidence for change in duel.class_changes[:1] if change.favours]
    sentences.append(_sum(duel, currency))
    if kinds and duel.accounts and duel.outcome != "different schemes":
        sentences.append(f"They also differ in whole classes: {_counted_changes(duel)}.")
    return " ".join(sentences)


def _counted_changes(duel: HeadToHead) -> str:
    """Going from the first to the second, such as "2 renamed and 3 merged into 1"."""
    parts: list[str] = []
    for kind in ("renamed", "merged", "split", "regrouped"):
        if changes := [change for change in duel.class_changes if change.kind == kind]:
            before = sum(len(change.first_labels) for change in changes)
            after = sum(len(change.second_labels) for change in changes)
            what = f"{before:,}" if parts else counted(before, "class", "classes")
            parts.append(f"{what} {kind}" + ("" if kind == "renamed" else f" into {after:,}"))
    return f"{quoted(duel.second)} has {listed(parts)}"


def _schemes(duel: HeadToHead, both: str) -> str:
    kinds = {change.kind for change in duel.class_changes} - {"renamed"}
    crossing = len(duel.accounts) + duel.unlisted
    if kinds in ({"merged"}, {"split"}) and not duel.unlisted:
        fine, coarse = (duel.first, duel.second) if kinds == {"merged"} else (duel.second, duel.first)
        but = f", but for {counted(crossing, 'account')}" if crossing else ""
        return f"{quoted(fine)} divides the classes of {quoted(coarse)} more finely{but}."
    across = f", which cut across each other at {counted(crossing, 'account')}" if crossing else ""
    return f"{both} are different schemes{across}."


def _sum(duel: HeadToHead, currency: str | None) -> str:
    def worth(side: Side) -> str:
        amount = " ".join(filter(None, [money(side.money), currency]))
        return f"{counted(side.accounts, 'account')} ({amount})"

    ahead, behind = sorted(duel.sides[:2], key=lambda side: (-side.accounts, -side.money, side.favours))
    one, other = quoted(ahead.favours or ""), quoted(behind.favours or "")
    if not ahead.accounts:
        if duel.outcome == "undecided":
            return "The evidence favours neither."
        return "No account speaks for either against the other."
    if duel.favours:
        against = worth(behind) if behind.accounts else "none"
        by_money = f" By money, {other} is ahead." if behind.money > ahead.money else ""
        return (
            f"The evidence favours {one}: it is right on {worth(ahead)}, and {other} on {against}.{by_money}"
        )
    if duel.outcome == "different schemes":
        found = [
            f"{worth(side)} in {name}" for side, name in ((ahead, other), (behind, one)) if side.accounts
        ]
        return (
            f"Likely misfiled: {listed(found)}. That can be mended, and does not decide between the schemes."
        )
    if behind.accounts:
        return f"Each is right in part: {one} on {worth(ahead)}, and {other} on {worth(behind)}."
    return f"The evidence leans to {one} on {worth(ahead)}, which is too little to choose by."
