"""Plant five odd entries in each public ledger, and count those among the first 20 unusual entries.

It writes into docs/validation.md.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
import pandas as pd

from benchmarks.docs import DATA, publish, table
from coa_eval.findings import study_accounts
from coa_eval.findings.unusual.entries import list_entries
from coa_eval.labelings.identities import identify
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.ledger.balances import find_balances
from coa_eval.ledger.graph import entry_pairs
from coa_eval.result.unusual import RankedEntry, Selection
from coa_eval.wording import percent

DEVELOPMENT = ("ekylibre-dairy", "fec-farm", "fec-food-retail", "hackclub", "pca-jp", "sie-ovningsbolaget")
HELD_OUT = ("aicpa-sap", "diario-es", "sie-testforetaget", "sshchicago", "xaf-multivers")
SEEDS, PLANTED, FIRST = 4, 5, 20
SIZES = ("Material", "Merely large")

# The debited and the credited side, each as natures or basic types. Books that lack one get a random pair.
NAMED = (
    ({"fixed assets"}, {"sales"}),
    ({"owners' accounts", "trade receivables"}, {"loans"}),
    ({"capital", "retained earnings"}, {"expense"}),
    ({"suspense"}, {"bank"}),
)
UNNAMED = (
    ({"trade payables"}, {"other income"}),
    ({"inventory"}, {"trade receivables"}),
    ({"payroll liabilities"}, {"sales"}),
    ({"prepayments", "other receivables"}, {"capital"}),
    ({"staff costs"}, {"trade receivables"}),
)
KINDS = ("Natures that a rule names", "Natures that no rule names", "Random accounts that never meet")
SHAPES = ("Two lines", "Split over four lines", "Inside a copy of a real entry")


def public_books(folder: str) -> tuple[pd.DataFrame, dict[str, str]]:
    lines = pd.read_csv(DATA / "ledgers" / folder / "lines.csv", dtype=str)
    labels = pd.read_csv(DATA / "ledgers" / folder / "labels.csv", dtype=str).set_index("account")
    return lines, labels["name"].dropna().to_dict() if "name" in labels else {}


def ranked(lines: pd.DataFrame, names: Mapping[str, str]) -> tuple[list[RankedEntry], Selection]:
    ledger = read_ledger(lines)
    study = study_accounts(ledger, account_graph(ledger), names=names, natures=identify(ledger, names=names))
    labeling = Labeling("one", dict.fromkeys(ledger.accounts, "all"))
    return list_entries(study, labeling, find_balances(ledger), Decimal(0))


class Planter:
    def __init__(self, lines: pd.DataFrame, names: Mapping[str, str]) -> None:
        ledger = read_ledger(lines)
        self.accounts = list(account_graph(ledger).accounts)
        self.natures = {a: known.nature for a, known in identify(ledger, names=names).accounts.items()}
        _, debit, credit = entry_pairs(ledger)
        self.met = {
            frozenset((ledger.accounts[d], ledger.accounts[c]))
            for d, c in set(zip(debit, credit, strict=True))
        }
        self.used = lines[lines.entry_id.isin(ledger.entries.name.filter(ledger.entries.used).to_pylist())]
        amounts = self.used.debit.astype(float).groupby(self.used.entry_id).sum()
        balances = find_balances(ledger)
        types = np.array([self.natures[account].basic_type for account in balances.accounts])
        flows = [year.movement[types == kind] for year in balances.years for kind in ("income", "expense")]
        turnover = float(balances.money(max(abs(flow.sum()) for flow in flows)))
        self.ranges = dict(
            zip(SIZES, [(0.01 * turnover, 0.02 * turnover), amounts.quantile([0.95, 0.99])], strict=True)
        )

    def pair(self, kind: str, rng: np.random.Generator) -> tuple[str, str, str]:
        """The kind that could be planted, and two accounts that never meet or that fit a named rule."""
        recipes = dict(zip(KINDS, (NAMED, UNNAMED, ()), strict=True))[kind]
        for at in rng.permutation(len(recipes)):
            debits, credits = (
                [a for a in self.accounts if side & {self.natures[a].name, self.natures[a].basic_type}]
                for side in recipes[at]
            )
            if free := [(d, c) for d in debits for c in credits if frozenset((d, c)) not in self.met]:
                return kind, *free[rng.integers(len(free))]
        while True:
            debit, credit = rng.choice(self.accounts, 2, replace=False).tolist()
            if frozenset((debit, credit)) not in self.met:
                return KINDS[-1], debit, credit

    def entry(self, kind: str, shape: str, size: str, rng: np.random.Generator) -> tuple[str, list[tuple]]:
        """The kind that could be planted, and rows of date, account, debit and credit."""
        kind, debit, credit = self.pair(kind, rng)
        host = self.used[self.used.entry_id == self.used.entry_id.iloc[rng.integers(len(self.used))]]
        cents = round(100 * rng.uniform(*self.ranges[size]))
        amounts = [(debit, cents), (credit, -cents)]
        if shape == SHAPES[1]:
            _, second_debit, second_credit = self.pair(kind, rng)
            one, other = (round(cents * share) for share in rng.uniform(0.2, 0.5, 2))
            amounts = [
                (debit, cents - one),
                (second_debit, one),
                (credit, other - cents),
                (second_credit, -other),
            ]
        rows = [(a, f"{max(c, 0) / 100:.2f}", f"{max(-c, 0) / 100:.2f}") for a, c in amounts]
        if shape == SHAPES[2]:
            rows += host[["account", "debit", "credit"]].itertuples(index=False, name=None)
        return kind, [(host.date.iloc[0], *row) for row in rows]


def trials(folder: str, seeds: int = SEEDS) -> Iterator[tuple[str, str, str, bool]]:
    """For each planted entry: its size, kind and shape, and whether it was found."""
    lines, names = public_books(folder)
    planter = Planter(lines, names)
    for size in SIZES:
        for seed in range(seeds):
            rng, planted, added = np.random.default_rng([5, seed, *folder.encode()]), {}, []
            for number in range(seed * PLANTED, (seed + 1) * PLANTED):
                shape = SHAPES[(0, 1, 0, 2)[number % 4]]
                kind, rows = planter.entry(KINDS[number % len(KINDS)], shape, size, rng)
                planted[f"planted-{number}"] = kind, shape
                added += [(f"planted-{number}", *row) for row in rows]
            both = pd.concat([lines, pd.DataFrame(added, columns=lines.columns)], ignore_index=True)
            first = {found.entry for found in ranked(both, names)[0][:FIRST]}
            yield from ((size, *what, entry in first) for entry, what in planted.items())


def figures(parts: Mapping[str, tuple[str, ...]], seeds: int = SEEDS) -> str:
    planted, found = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    for part, folders in parts.items():
        for folder in folders:
            for size, kind, shape, hit in trials(folder, seeds):
                for row in ("All", kind, shape, folder):
                    planted[row, size, part] += 1
                    found[row, size, part] += hit

    def cell(*key: str) -> str:
        return (
            f"{found[key]} of {planted[key]} ({percent(found[key] / planted[key], 0)})"
            if planted[key]
            else ""
        )

    columns = [(size, part) for size in SIZES for part in parts]
    rows = ["All", *KINDS, *SHAPES, *(folder for folders in parts.values() for folder in folders)]
    return table(
        ["Planted", *(f"{size}, {part}" for size, part in columns)],
        [[row, *(cell(row, *column) for column in columns)] for row in rows],
    )


def main() -> None:
    if not (DATA / "ledgers").is_dir():
        print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
        return
    publish("validation.md", "unusual", figures({"development": DEVELOPMENT, "held out": HELD_OUT}))


if __name__ == "__main__":
    main()
