"""How well the findings recover faults that were planted on purpose. It writes into docs/validation.md."""

import contextlib
import sys
from collections import Counter
from collections.abc import Sequence

import numpy as np

from benchmarks.docs import DATA, publish, table
from benchmarks.validation.misfiling import (
    DEVELOPED_ON,
    NUMBERED,
    OTHERS,
    Case,
    Labels,
    Public,
    Tally,
    public_case,
    simulated_cases,
    total,
    trial,
)
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.execution.executor import Executor, Threads
from coa_eval.findings import Study, propose, review_labeling
from coa_eval.findings.duplicates import find_duplicates
from coa_eval.findings.study.kinds import ON_BALANCE_SHEET, TYPES
from coa_eval.labelings.model import Labeling
from coa_eval.wording import percent

PLANTINGS = 20
COMPANIES = 8
REGROUPINGS = 80
PROPOSALS = 8
PARTS = {"developed on": DEVELOPED_ON, "others": OTHERS}
STRAY_LEDGERS = {
    "Public, tuned on": ("fec-food-retail", "sie-ovningsbolaget"),
    "Public, held out": ("fec-farm", "aicpa-sap"),
}


def whole(fraction: float | None) -> str:
    return percent(fraction, 0)


def clean(simulated: Sequence[Case], public: dict[Public, Case]) -> str:
    def row(title: str, cases: Sequence[Case], labeling: str) -> list[object]:
        reviews = [(case, case.review(case.labelings[labeling])) for case in cases]
        accounts = sum(len(case.study.graph.accounts) for case in cases)
        moves = [(case, move) for case, review in reviews for move in review.moves]
        across = sum(crosses(case, labeling, move.from_label, move.to_label) for case, move in moves)
        others = [
            sum(len(getattr(r, kind)) for _, r in reviews) for kind in ("observations", "merges", "splits")
        ]
        duplicates = sum(len(find_duplicates(case.study)) for case in cases)
        return [
            title,
            f"{accounts:,}",
            f"{len(moves)} ({percent(len(moves) / accounts)})",
            across,
            *others,
            duplicates,
        ]

    rows = [row(f"Simulated, {name}", simulated, name) for name in ("roles", "EB", "FS")]
    for part, ledgers in PARTS.items():
        rows += [row(f"{e.folder}, {name} ({part})", [public[e]], name) for e in ledgers for name in e.groups]
    header = ["Books", "Accounts", "Moves", "Between the statements", "Observations", "Merges", "Splits"]
    return table([*header, "Duplicates"], rows)


def crosses(case: Case, labeling: str, *labels: str | None) -> bool:
    """Whether one label is mostly on the balance sheet and the other mostly in the income statement."""

    def on_balance_sheet(label: str) -> bool:
        types = [
            case.true_types[account] for account, its in case.labelings[labeling].items() if its == label
        ]
        return bool(np.mean([ON_BALANCE_SHEET[TYPES.index(kind)] for kind in types]) > 0.5)

    return len({on_balance_sheet(label) for label in labels if label}) > 1


def moves(simulated: Sequence[Case], public: dict[Public, Case]) -> str:
    def both_ways(cases: Sequence[Case], labelings: Sequence[str], plantings: int) -> list[Tally]:
        ways = (cases, [case.scrambled(seed) for seed, case in enumerate(cases)])
        return [total([trial(case, name, plantings) for case in way for name in labelings]) for way in ways]

    rows = {f"Simulated, {name}": both_ways(simulated, [name], 3) for name in ("roles", "EB", "FS")}
    for part, ledgers in PARTS.items():
        own = {each: both_ways([public[each]], each.groups, PLANTINGS) for each in ledgers}
        rows |= {
            f"{e.folder} ({part}{'' if e.accounts == NUMBERED else ', ' + e.accounts})": found
            for e, found in own.items()
        }
        for title, chosen in (
            ("all", ledgers),
            (NUMBERED, [each for each in ledgers if each.accounts == NUMBERED]),
        ):
            rows[f"**{part.capitalize()}, {title}**"] = [
                total([own[e][way] for e in chosen]) for way in (0, 1)
            ]

    def cells(tally: Tally) -> list[str]:
        return [
            whole(tally.precision),
            whole(tally.recall),
            whole(tally.sent_home / tally.found if tally.found else None),
        ]

    header = ["Precision", "Recall", "Sent home"]
    return table(
        ["Books", "Misfiled", *header, *(f"Scrambled: {each.lower()}" for each in header)],
        [
            [name, f"{intact.planted:,}", *cells(intact), *cells(mixed)]
            for name, (intact, mixed) in rows.items()
        ],
    )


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


def regrouping(simulated: Sequence[Case], public: dict[Public, Case]) -> str:
    rng = np.random.default_rng(3)
    anywhere, within, merged, needless_splits, needless_merges = ([] for _ in range(5))
    for case in simulated:
        study, roles = case.study, case.labelings["roles"]
        type_of = {role: case.true_types[account] for account, role in roles.items()}
        pairs = [(a, b) for a in at_least(roles, 2) for b in at_least(roles, 2) if a < b]
        close = [(a, b) for a, b in pairs if type_of[a] == type_of[b]]
        for _ in range(REGROUPINGS // len(simulated)):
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
    for part, ledgers in PARTS.items():
        cut = rows[f"One group of a public ledger cut in two ({part}): merge offered"] = []
        for ledger in ledgers:
            study, labels = public[ledger].study, public[ledger].labelings[ledger.groups[-1]]
            groups = at_least(labels, 4)
            cut += [merge_offered(study, labels, str(rng.choice(groups)), rng) for _ in range(PLANTINGS)]
    return table(["Outcome", "Share"], [[name, whole(float(np.mean(found)))] for name, found in rows.items()])


def proposals(executor: Executor, count: int = PROPOSALS) -> str:
    gains = []
    for seed, case in enumerate(simulated_cases(count)):
        study, roles = case.study, case.labelings["roles"]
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


def main() -> None:
    if not (DATA / "ledgers").is_dir():
        print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
        return
    simulated = list(simulated_cases(COMPANIES))
    public = {ledger: public_case(ledger) for ledger in (*DEVELOPED_ON, *OTHERS)}
    with contextlib.closing(Threads()) as executor:
        sections = {
            "Nothing planted": clean(simulated, public),
            "One account in twenty misfiled within its type": moves(simulated, public),
            "Splits and merges": regrouping(simulated, public),
            "The proposal's gain on the held-out half": proposals(executor),
        }
    parts = [f"**{title}**\n\n{text}" for title, text in sections.items()]
    publish("validation.md", "findings", "\n\n".join(parts))


if __name__ == "__main__":
    main()
