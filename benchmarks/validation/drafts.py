"""The drafts: how much the use of postings flatters their gain, and how well they find a planted EB.

python -m benchmarks.validation.drafts
"""

import argparse
import contextlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean

from benchmarks.docs import DATA, publish, table
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.execution.executor import Executor, Threads
from coa_eval.labelings import Labeling
from coa_eval.labelings.chart import Chart, read_chart
from coa_eval.labelings.drafts import draft_labels, find_natures, natures_for_drafts
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.result.chart import EB_DRAFT, FS_DRAFT
from coa_eval.simulate import simulate_company
from coa_eval.wording import percent
from lmgsum_core.settings import Settings

COMPANIES = [(accounts, seed) for accounts in (60, 200, 600) for seed in (1, 2, 3)]


def drafted(chart: Chart, *, postings: bool) -> dict[str, dict[str, str]]:
    """Without `postings`, these are the drafts that are scored."""
    natures = find_natures(chart)
    return draft_labels(natures if postings else natures_for_drafts(chart, "auto", natures.plan))


def flattery(executor: Executor) -> Iterator[tuple[str, int, list[float]]]:
    """For each public ledger: the captions that postings change, and each gain without and with them."""
    for folder in sorted(path for path in (DATA / "ledgers").iterdir() if path.is_dir()):
        ledger = read_ledger(folder / "lines.csv")
        graph = account_graph(ledger)
        # Of the labels file, only the names go in, as for someone who has nothing but the export.
        chart = Chart(ledger, False, names=read_chart(ledger, [folder / "labels.csv"]).names)
        blind, informed = (drafted(chart, postings=postings) for postings in (False, True))
        plans = [
            Plan(graph.graph, Labeling(name, drafts[name]).codes(graph.accounts), shuffles=10)
            for name in (EB_DRAFT, FS_DRAFT)
            for drafts in (blind, informed)
        ]
        gains = [measure.gain for measure in Scorer(executor, 0, Settings()).measure(folder.name, plans)]
        yield folder.name, sum(blind[FS_DRAFT][a] != informed[FS_DRAFT][a] for a in graph.accounts), gains


def flattery_table(executor: Executor) -> str:
    rows, differences = [], []
    for name, changed, (eb, eb_with, fs, fs_with) in flattery(executor):
        differences.append((100 * (eb_with - eb), 100 * (fs_with - fs)))
        added = [f"{points:+.1f}" for points in differences[-1]]
        rows.append((name, changed, percent(eb), added[0], percent(fs), added[1]))
    eb_mean, fs_mean = (f"{mean(column):+.1f}" for column in zip(*differences, strict=True))
    header = ("Ledger", "Captions that postings change", "EB gain without", "Points added")
    return table(
        (*header, "FS gain without", "Points added"), [*rows, ("Mean", "", "", eb_mean, "", fs_mean)]
    )


def agreement_table() -> str:
    rows, misses = [], Counter[tuple[str, str, str]]()
    counts: dict[int, list[list[float]]] = {}
    for accounts, seed in COMPANIES:
        company = simulate_company(accounts=accounts, entries=25 * accounts, seed=seed)
        typed, planted = company.ledger(), company.labelings["EB"]
        shares = []
        for ledger in (typed, replace(typed, basic_types={})):
            labels = drafted(read_chart(ledger), postings=False)[EB_DRAFT]
            wrong = [account for account in ledger.accounts if labels[account] != planted[account]]
            misses.update(
                (company.names[account].rstrip("0123456789 "), planted[account], labels[account])
                for account in wrong
            )
            shares.append(1 - len(wrong) / len(ledger.accounts))
        counts.setdefault(accounts, []).append(shares)
    for accounts, companies in counts.items():
        cells = [f"{percent(mean(each))} ({percent(min(each))})" for each in zip(*companies, strict=True)]
        rows.append((accounts, *cells))
    for (role, planted_class, label), count in misses.most_common(15):
        print(f"{count} like {role}: planted {planted_class}, drafted {label}")
    return table(("Accounts", "Agreement with types stated: mean (lowest)", "With no types"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation.drafts", description=__doc__)
    parser.add_argument("--print", action="store_true", help="only print the tables")
    parser.add_argument("--jobs", type=int, help="cores to use; all by default")
    arguments = parser.parse_args()
    blocks = {"drafts-planted": agreement_table()}
    if (DATA / "ledgers").is_dir():
        with contextlib.closing(Threads(arguments.jobs)) as executor:
            blocks["drafts-postings"] = flattery_table(executor)
    for block, markdown in blocks.items():
        if arguments.print:
            print(markdown)
        else:
            publish("validation.md", block, markdown)


if __name__ == "__main__":
    main()
