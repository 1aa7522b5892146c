"""The labelings that a ledger brings with it: its source's classes, its paths and its account numbers."""

import re
from collections.abc import Sequence
from itertools import takewhile

from coa_eval.labelings.assign import Candidate
from coa_eval.labelings.reading.hierarchy import levels
from coa_eval.ledger.model import Ledger

# A labeling that knows fewer of the accounts than this is not offered unasked.
_LEAST_COVERAGE = 0.8
_PREFIX_NAMES = {1: "first digit", 2: "first 2 digits", 3: "first 3 digits"}
_RGS_LEVELS = {"level 2": 4, "level 3": 7}  # characters of the Dutch reference code


def own_candidates(ledger: Ledger, accounts: Sequence[str]) -> list[Candidate]:
    """Everything on offer, what the source says before what the codes suggest."""
    candidates = []
    for name, labels in ledger.labelings.items():
        known = {account: labels[account] for account in accounts if labels.get(account)}
        candidates.append(Candidate(name=name, source="the ledger", labels=known))
        if "rgs" in name.casefold() and "level" not in name.casefold():
            for level, length in _RGS_LEVELS.items():
                cut = {account: code[:length] for account, code in known.items()}
                candidates.append(Candidate(name=f"{name} {level}", source="the ledger", labels=cut))
    candidates += _path_levels(ledger, accounts) + _prefixes(ledger, accounts)
    first_of_name = {candidate.name.casefold(): candidate for candidate in reversed(candidates)}
    return [candidate for candidate in candidates if first_of_name[candidate.name.casefold()] is candidate]


def worth_scoring(candidates: Sequence[Candidate], accounts: Sequence[str]) -> list[Candidate]:
    """Drop the labelings that are patchy, group nothing or everything, or repeat an earlier one."""
    groupings: dict[tuple[int, ...], Candidate] = {}
    for candidate in candidates:
        seen: dict[str | None, int] = {}
        grouping = tuple(seen.setdefault(candidate.labels.get(account), len(seen)) for account in accounts)
        if len(candidate.labels) >= _LEAST_COVERAGE * len(accounts) and _label_count(candidate) > 1:
            groupings.setdefault(grouping, candidate)
    usable = list(groupings.values())
    coarse = [candidate for candidate in usable if 2 * _label_count(candidate) <= len(accounts)]
    return coarse or sorted(usable, key=_label_count)[:1]


def _label_count(candidate: Candidate) -> int:
    return len(set(candidate.labels.values()))


def _path_levels(ledger: Ledger, accounts: Sequence[str]) -> list[Candidate]:
    """Levels of names such as Expenses:Travel:Taxi, in the accounts themselves or in their names."""
    for texts in (list(accounts), [ledger.names.get(account) or account for account in accounts]):
        if 4 * sum(":" in text for text in texts) >= len(texts):
            paths = [[part.strip() for part in text.split(":")] for text in texts]
            return [
                Candidate(
                    name=f"path level {depth}",
                    source="the ledger's account paths",
                    labels=dict(zip(accounts, level, strict=True)),
                )
                for depth, level in enumerate(levels(paths, ":")[:-1], 1)
            ]
    return []


def _prefixes(ledger: Ledger, accounts: Sequence[str]) -> list[Candidate]:
    numbered = [account for account in accounts if re.match(r"[A-Za-z]{0,3}[-. ]?\d", account)]
    if len(numbered) < _LEAST_COVERAGE * len(accounts):
        return []
    # Padding, or a company segment that every code shares, says nothing about the account.
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*numbered, strict=False))
    shared = re.match(r"(?:.*\D)?0*", "".join(letters[0] for letters in alike))
    start = shared.end() if shared else 0
    # In German charts, accounts with one digit more are customers and suppliers, outside the classes.
    lengths = sorted({len(account) for account in numbered})
    is_datev = any("datev" in source.format.casefold() for source in ledger.checks.sources)
    personal = lengths[-1] if lengths == [4, 5] or (is_datev and len(lengths) == 2) else None

    def prefix(account: str, digits: int) -> str:
        head = re.match(rf"(?:\D*\d){{1,{digits}}}", account[start:])
        text = account[: start + head.end()] if head else account
        return text.ljust(personal, "x") if personal and len(account) == personal else text

    return [
        Candidate(name=name, source="the account numbers", labels={a: prefix(a, digits) for a in numbered})
        for digits, name in _PREFIX_NAMES.items()
    ]
