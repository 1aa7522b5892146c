"""Redesign simulated companies with planted clutter, and the public ledgers.

It writes into docs/validation.md.
"""

import itertools
import sys
from collections import Counter
from collections.abc import Iterable

from benchmarks.docs import DATA, publish, table
from coa_eval.pipeline.redesign import redesign_chart
from coa_eval.result.redesign import Redesign
from coa_eval.simulate import Company, simulate_company
from coa_eval.wording import percent

LEVELS = ("cautious", "normal", "bold")
SHAPES = ((80, 6_000, 1), (150, 10_000, 2), (300, 25_000, 3))  # accounts, entries and years
SEEDS, CLUTTER = range(100, 104), 6
_KINDS = {"duplicate": "Duplicates merged", "series": "Series merged", "dead": "Dead accounts retired"}
_APART = ("Bank", "Input tax", "Output tax")


def tally(company: Company, redesign: Redesign) -> Counter[str]:
    """Each count is of accounts that go: a series of four has three, and so has a merge of four."""
    counts = Counter[str]()
    planted, target = company.planted, {each.account: each.target for each in redesign.decisions}
    for account, (kind, origin) in planted.items():
        if kind in _KINDS and account != origin:
            counts[kind] += 1
            counts[f"{kind} found"] += (
                target[account] is None if kind == "dead" else target[account] == target[origin]
            )

    def origin_of(account: str) -> str:
        return planted[account].origin if account in planted else account

    def subject(account: str) -> tuple[str, str]:
        """The simulator's own charts have series too, such as "Salaries - Production"."""
        return company.roles[origin_of(account)], company.subjects[origin_of(account)]

    for new in redesign.chart:
        for account in new.members[1:]:
            counts["merged"] += 1
            counts["right"] += account in company.roles and subject(account) == subject(new.account)
        for pair in itertools.combinations(new.members, 2):
            lookalikes = any(account in planted and planted[account].kind == "lookalike" for account in pair)
            is_one_rate = origin_of(pair[0]) != origin_of(pair[1])
            counts["forbidden"] += (lookalikes and not is_one_rate) or any(
                company.roles.get(a) in _APART for a in pair
            )
    lines = company.lines[company.lines.journal != "CLOSING"]
    live = lines.account[lines.date.dt.year == lines.date.dt.year.max()].unique()
    counts["retired wrongly"] += sum(target[account] is None for account in live)
    counts["failed"] += not redesign.passed
    return counts


def simulated(shapes: Iterable[tuple[int, int, int]] = SHAPES, seeds: Iterable[int] = SEEDS) -> str:
    totals = {level: Counter[str]() for level in LEVELS}
    for (accounts, entries, years), seed in itertools.product(shapes, seeds):
        company = simulate_company(
            accounts=accounts, entries=entries, years=years, seed=seed, clutter=CLUTTER
        )
        ledger = company.ledger()
        for level, counts in totals.items():
            found = redesign_chart(ledger, company.labelings, labeling="FS", boldness=level, skip_gains=True)
            counts.update(tally(company, found))

    def share(part: Iterable[str], whole: Iterable[str]) -> list[str]:
        pairs = [(sum(c[key] for key in part), sum(c[key] for key in whole)) for c in totals.values()]
        return [f"{some} of {every} ({percent(some / max(every, 1))})" for some, every in pairs]

    counted = {
        "forbidden": "Pairs of banks, tax accounts or lookalikes merged",
        "retired wrongly": "Accounts retired though used in the last year",
        "failed": "Proposals that fail their own checks",
    }
    rows = [[title, *share([f"{kind} found"], [kind])] for kind, title in _KINDS.items()]
    rows.append(["All planted", *share([f"{kind} found" for kind in _KINDS], list(_KINDS))])
    rows.append(["Merges that join one subject", *share(["right"], ["merged"])])
    rows += [[title, *(str(counts[key]) for counts in totals.values())] for key, title in counted.items()]
    return table(["Simulated companies", *map(str.capitalize, LEVELS)], rows)


def public() -> str:
    rows = []
    for folder in sorted(path for path in (DATA / "ledgers").iterdir() if path.is_dir()):
        files = folder / "lines.csv", folder / "labels.csv"
        found = [redesign_chart(*files, boldness=level, skip_gains=True) for level in LEVELS]
        passed = "yes" if all(each.passed for each in found) else "NO"
        rows.append(
            [folder.name, str(len(found[0].decisions)), *(str(len(each.chart)) for each in found), passed]
        )
    return table(["Ledger", "Accounts", *map(str.capitalize, LEVELS), "Checks and replay pass"], rows)


def figures() -> str:
    return f"{simulated()}\n\n{public()}"


def main() -> None:
    if not (DATA / "ledgers").is_dir():
        print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
        return
    publish("validation.md", "redesign", figures())


if __name__ == "__main__":
    main()
