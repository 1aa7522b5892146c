"""Books with one stray entry in 1,000, and how many of those the list of unusual entries finds."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.docs import DATA
from benchmarks.validation.misfiling import SIZES, Labels, Public
from coa_eval.findings import find_unusual, study_accounts
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.ledger.graph import entry_pairs
from coa_eval.ledger.model import Ledger
from coa_eval.simulate import simulate_company
from lmgsum_core.search import search
from lmgsum_core.settings import Settings

RATE = 0.001
METHODS = ("`--unusual`", "Rarest pair, as many entries", "Rarest pair, all that occur once")


class Strayed(NamedTuple):
    ledger: Ledger
    labels: Labels
    strays: frozenset[str]


class Tally(NamedTuple):
    listed: int
    hits: float
    planted: int

    @property
    def recall(self) -> float:
        return self.hits / self.planted


def simulated_strays(count: int, first_seed: int = 0) -> Iterator[Strayed]:
    for seed in range(first_seed, first_seed + count):
        accounts, entries = SIZES[seed % len(SIZES)]
        company = simulate_company(accounts=accounts, entries=entries, seed=seed, stray_rate=RATE)
        yield Strayed(company.ledger(), company.labelings["FS"], company.stray_entries)


def public_strays(public: Public, count: int) -> Iterator[Strayed]:
    """Each stray joins two random accounts, with the date and amount of a random line."""
    folder = DATA / "ledgers" / public.folder
    lines = pd.read_csv(folder / "lines.csv", dtype=str)
    labels = pd.read_csv(folder / "labels.csv", dtype=str).set_index("account")[public.classes].to_dict()
    graph = account_graph(read_ledger(lines))
    debits = lines[lines.debit.astype(float) > 0]
    for seed in range(count):
        rng = np.random.default_rng([5, seed])
        added = []
        for number in range(max(1, round(RATE * int(graph.entries.sum())))):
            line = debits.iloc[rng.integers(len(debits))]
            debit, credit = rng.choice(graph.accounts, 2, replace=False).tolist()
            added += [
                (f"stray-{number}", line.date, debit, line.debit, "0.00"),
                (f"stray-{number}", line.date, credit, "0.00", line.debit),
            ]
        both = pd.concat([lines, pd.DataFrame(added, columns=lines.columns)], ignore_index=True)
        yield Strayed(read_ledger(both), labels, frozenset(row[0] for row in added))


def expected_hits(count: NDArray[np.int64], stray: NDArray[np.bool_], length: int) -> float:
    """The strays among the `length` entries of lowest count, with ties broken at random."""
    last = np.sort(count)[max(length, 1) - 1]
    return float(stray[count < last].sum() + (length - (count < last).sum()) * stray[count == last].mean())


def compare_lists(books: Iterable[Strayed]) -> list[Tally]:
    """One for each of METHODS, pooled over the books."""
    tally, planted = np.zeros((len(METHODS), 2)), 0
    for ledger, labels, strays in books:
        graph, labeling = account_graph(ledger), Labeling("labels", labels)
        grouping = search(graph.graph, labeling.codes(graph.accounts), 0, Settings())
        unusual = find_unusual(study_accounts(ledger, graph), labeling, grouping)
        listed = {entry.entry for pattern in unusual.patterns for entry in pattern.entries}

        entry, debit, credit = entry_pairs(ledger)
        keys = debit.astype(np.int64) * len(ledger.accounts) + credit
        _, pair, times = np.unique(keys, return_inverse=True, return_counts=True)
        rarest = np.full(len(graph.entries), times.max() + 1)
        np.minimum.at(rarest, entry, times[pair])
        stray = np.array([number in strays for number in ledger.entries.name.to_pylist()])
        if stray.sum() != len(strays):
            raise ValueError("the ledger renamed the stray entries")
        tally += [
            (unusual.entry_count, len(listed & strays)),
            (unusual.entry_count, expected_hits(rarest, stray, unusual.entry_count)),
            ((rarest == 1).sum(), stray[rarest == 1].sum()),
        ]
        planted += len(strays)
    return [Tally(round(listed), hits, planted) for listed, hits in tally.tolist()]
