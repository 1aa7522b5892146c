"""How well the findings recover faults that were planted on purpose. It writes into docs/validation.md."""

import contextlib
import sys
from collections import Counter
from collections.abc import Sequence

import numpy as np

from benchmarks.docs import DATA, publish, table
from benchmarks.validation.misfiling import (
    HELD_OUT,
    TUNED,
    Case,
    Labels,
    busiest,
    busiest_found,
    flagged,
    public_cases,
    simulated_cases,
    top_precision,
)
from benchmarks.validation.strays import METHODS, compare_lists, public_strays, simulated_strays
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.execution.executor import Executor, Threads
from coa_eval.findings import Study, propose, review_labeling
from coa_eval.labelings.model import Labeling
from coa_eval.wording import percent

PLANTINGS = 100
COMPANIES = 20
PROPOSALS = 8
STRAY_COMPANIES = 12


def whole(fraction: float) -> str:
    return percent(fraction, 0)


def moves(simulated: Sequence[Case], public: dict[str, list[Case]]) -> str:
    def row(cases: Sequence[Case], classes: str, finer: str | None) -> list[float | None]:
        return [
            top_precision(cases, classes, PLANTINGS, names=False, plain=True),
            *(top_precision(cases, classes, PLANTINGS, names=names) for names in (True, False)),
            *(
                top_precision(cases, finer, PLANTINGS, names=names, within_type=True) if finer else None
                for names in (True, False)
            ),
        ]

    def mean(rows: Sequence[list[float | None]]) -> list[float | None]:
        return [float(np.mean([x for x in column if x is not None])) for column in zip(*rows, strict=True)]

    rows = {f"Simulated, {name}": row(simulated, name, name) for name in ("roles", "EB", "FS")}
    for part, ledgers in (("tuned on", TUNED), ("held out", HELD_OUT)):
        for ledger in ledgers:
            rows[f"{ledger.folder} ({part})"] = row(public[ledger.folder], ledger.classes, ledger.finer)
    real = list(rows.values())[-4:]
    rows |= {"Mean of the two held out": mean(real[2:]), "Mean of all four": mean(real)}
    header = ["Books", "Counter-labels alone", "With names", "Without names"]
    return table(
        [*header, "Within a type, with names", "Within a type, without"],
        [[name, *("no types" if x is None else whole(x) for x in figures)] for name, figures in rows.items()],
    )


def flags(simulated: Sequence[Case], public: dict[str, list[Case]]) -> str:
    def measure(cases: Sequence[Case], labeling: str, tries: int) -> tuple[float, float, float, float]:
        studies = [(case.study(names=True, types=False), case.labelings[labeling]) for case in cases]
        clean = [(study, flagged(study, labels)) for study, labels in studies]
        shares = [len(found) / len(study.graph.accounts) for study, found in clean]
        busy = [account in found for study, found in clean for account in busiest(study)]
        return (
            float(np.mean(shares)),
            max(shares),
            float(np.mean(busy)),
            busiest_found(cases, labeling, tries),
        )

    made = {f"Simulated, {name}": measure(simulated, name, 1) for name in ("roles", "EB", "FS")}
    real = {each.folder: measure(public[each.folder][:1], each.classes, 10) for each in (*TUNED, *HELD_OUT)}
    rows = [
        [name, percent(mean) + (f" (at most {percent(most)})" if name in made else ""), *map(whole, busy)]
        for name, (mean, most, *busy) in (made | real).items()
    ]
    header = ["Accounts flagged, nothing planted", "Five busiest flagged, nothing planted"]
    return table(["Books", *header, "Five busiest flagged, when wrong"], rows)


def split_offered(study: Study, roles: Labels, first: str, second: str) -> bool:
    """Whether two roles under one label are offered as a split that parts at least 80% of their accounts."""
    labels = {account: first if role == second else role for account, role in roles.items()}
    size = sum(label == first for label in labels.values())
    for split in review_labeling(study, Labeling("joined", labels)).splits:
        if split.label == first:
            main = [Counter(roles[account] for account in group).most_common(1)[0] for group in split.groups]
            return len({role for role, _ in main}) == 2 and sum(count for _, count in main) >= 0.8 * size
    return False


def merge_offered(study: Study, labels: Labels, label: str, rng: np.random.Generator) -> bool:
    """Whether a class cut in two at random is offered as a merge."""
    members = rng.permutation([account for account in labels if labels[account] == label]).tolist()
    cut = {**labels, **dict.fromkeys(members[: len(members) // 2], "other half")}
    merges = review_labeling(study, Labeling("cut", cut)).merges
    return any({label, "other half"} <= set(merge.labels) for merge in merges)


def at_least(labels: Labels, accounts: int) -> list[str]:
    return sorted(label for label, size in Counter(labels.values()).items() if size >= accounts)


def regrouping(simulated: Sequence[Case], public: dict[str, list[Case]]) -> str:
    rng = np.random.default_rng(3)
    anywhere, within, merged, needless_splits, needless_merges = ([] for _ in range(5))
    for case in simulated:
        study, roles = case.study(names=False, types=False), case.labelings["roles"]
        type_of = {role: case.types[account] for account, role in roles.items()}
        pairs = [(a, b) for a in at_least(roles, 2) for b in at_least(roles, 2) if a < b]
        close = [(a, b) for a, b in pairs if type_of[a] == type_of[b]]
        for _ in range(PLANTINGS // len(simulated)):
            anywhere.append(split_offered(study, roles, *pairs[rng.integers(len(pairs))]))
            within.append(split_offered(study, roles, *close[rng.integers(len(close))]))
            merged.append(merge_offered(study, roles, str(rng.choice(at_least(roles, 4))), rng))
        clean = review_labeling(study, Labeling("roles", roles))
        needless_splits.append(len(clean.splits) / len(type_of))
        needless_merges.append(sum(len(merge.labels) for merge in clean.merges) / len(type_of))
    rows = {
        "Any two roles under one label: split offered": anywhere,
        "Two roles of one basic type under one label: split offered": within,
        "One role cut in two: merge offered": merged,
        "Nothing planted: roles offered for a split": needless_splits,
        "Nothing planted: roles offered for a merge": needless_merges,
    }
    for part, ledgers in (("tuned on", TUNED), ("held out", HELD_OUT)):
        cut = rows[f"One class of a public ledger cut in two, {part}: merge offered"] = []
        uncut = rows[f"Nothing planted, {part}: classes offered for a merge"] = []
        for ledger in ledgers:
            case = public[ledger.folder][0]
            study, labels = case.study(names=True, types=False), case.labelings[ledger.classes]
            classes = at_least(labels, 4)
            cut += [
                merge_offered(study, labels, str(rng.choice(classes)), rng) for _ in range(PLANTINGS // 2)
            ]
            merges = review_labeling(study, Labeling("classes", labels)).merges
            uncut.append(sum(len(merge.labels) for merge in merges) / len(set(labels.values())))
    return table(["Outcome", "Share"], [[name, whole(float(np.mean(found)))] for name, found in rows.items()])


def proposals(executor: Executor, count: int = PROPOSALS) -> str:
    gains = []
    for seed, case in enumerate(simulated_cases(count)):
        study, roles = case.study(names=False, types=False), case.labelings["roles"]
        rng = np.random.default_rng([4, seed])
        chosen = rng.choice(list(roles), len(roles) // 10, replace=False).tolist()
        labels = {**roles, **dict(zip(chosen, [roles[a] for a in np.roll(chosen, 1)], strict=True))}
        books, scorer = Books(case.ledger, study.graph), Scorer(executor, seed)
        proposal = propose(study, Labeling("permuted", labels), books, scorer)
        rest = books.part(study.graph.entries & ~books.half(seed, 0))
        (planted,) = scorer.measure("", [Plan(rest.graph, Labeling("roles", roles).codes(rest.accounts))])
        gains.append((planted.gain, proposal.gain_before, proposal.gain_after))
    planted, before, after = np.array(gains).T
    back = (after - before) / (planted - before)
    pooled = float((after - before).sum() / (planted - before).sum())
    return table(
        ["Planted roles", "10% permuted", "Proposal", "Lost gain won back", "Least of any company"],
        [
            [
                *(percent(float(gain.mean())) for gain in (planted, before, after)),
                whole(pooled),
                whole(float(back.min())),
            ]
        ],
    )


def stray_entries() -> str:
    found = {"Simulated": compare_lists(simulated_strays(STRAY_COMPANIES))}
    for part, ledgers in (("Public, tuned on", TUNED), ("Public, held out", HELD_OUT)):
        found[part] = compare_lists(books for ledger in ledgers for books in public_strays(ledger, 10))
    rows = [
        [
            books,
            method,
            f"{tally.listed:,}",
            f"{tally.hits:.0f} of {tally.planted}",
            percent(tally.hits / max(1, tally.listed)),
            whole(tally.recall),
        ]
        for books, tallies in found.items()
        for method, tally in zip(METHODS, tallies, strict=True)
    ]
    return table(["Books", "Method", "Entries listed", "Strays among them", "Precision", "Recall"], rows)


def main() -> None:
    if not (DATA / "ledgers").is_dir():
        print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
        return
    simulated = list(simulated_cases(COMPANIES))
    public = {ledger.folder: list(public_cases(ledger, 4)) for ledger in (*TUNED, *HELD_OUT)}
    with contextlib.closing(Threads()) as executor:
        sections = {
            "Planted errors among the top moves": moves(simulated, public),
            "Flags on clean labels, and on the busiest accounts": flags(simulated, public),
            "Splits and merges": regrouping(simulated, public),
            "The proposal's gain on the held-out half": proposals(executor),
            "Stray entries": stray_entries(),
        }
    parts = [f"**{title}**\n\n{text}" for title, text in sections.items()]
    publish("validation.md", "findings", "\n\n".join(parts))


if __name__ == "__main__":
    main()
