"""Books with wrong labels planted in them, and how many of those the moves find."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.docs import DATA
from coa_eval.findings import Study, review_labeling, study_accounts
from coa_eval.findings.study.activity import against_labels
from coa_eval.labelings import load_labelings
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.ledger.model import Ledger
from coa_eval.result.record import BasicType
from coa_eval.simulate import simulate_company

Labels = Mapping[str, str]

SIZES = ((80, 3_000), (150, 10_000), (150, 30_000), (300, 20_000))


class Public(NamedTuple):
    folder: str
    classes: str  # the column of first-digit classes
    finer: str | None  # the column for errors within a basic type; None where no types are known


# The settings were chosen on the first pair, and on simulated companies with seeds of 900 and above.
TUNED = (
    Public("fec-food-retail", "pcg_class", "caption"),
    Public("sie-ovningsbolaget", "bas_class", "bas_group"),
)
HELD_OUT = (Public("fec-farm", "pcg_class", "caption"), Public("aicpa-sap", "class_1digit", None))


@dataclasses.dataclass(frozen=True)
class Case:
    """A ledger with scrambled account numbers, and its right labels."""

    ledger: Ledger
    labelings: Mapping[str, Labels]
    names: Labels
    types: Mapping[str, BasicType]

    def study(self, *, names: bool, types: bool) -> Study:
        return study_accounts(
            self.ledger,
            account_graph(self.ledger),
            names=self.names if names else {},
            basic_types=self.types if types else {},
        )


def scrambled(
    ledger: Ledger,
    labelings: Mapping[str, Labels],
    names: Labels,
    types: Mapping[str, BasicType],
    rng: np.random.Generator,
) -> Case:
    place = rng.permutation(len(ledger.accounts)).astype(np.int32)
    code = {account: f"{new:06}" for account, new in zip(ledger.accounts, place, strict=True)}
    scored = account_graph(ledger).accounts
    return Case(
        ledger=dataclasses.replace(
            ledger,
            accounts=tuple(sorted(code.values())),
            names={},
            basic_types={},
            postings=dataclasses.replace(ledger.postings, account=place[ledger.postings.account]),
            sides=dataclasses.replace(ledger.sides, account=place[ledger.sides.account]),
        ),
        labelings={name: {code[a]: labels[a] for a in scored} for name, labels in labelings.items()},
        names={code[a]: names[a] for a in scored if names.get(a, a) != a},
        types={code[a]: types[a] for a in scored if a in types},
    )


def simulated_cases(count: int, first_seed: int = 0) -> Iterator[Case]:
    for seed in range(first_seed, first_seed + count):
        accounts, entries = SIZES[seed % len(SIZES)]
        company = simulate_company(accounts=accounts, entries=entries, seed=seed)
        labelings = {"roles": company.roles, **company.labelings}
        yield scrambled(
            company.ledger(), labelings, company.names, company.basic_types, np.random.default_rng(seed)
        )


def public_cases(public: Public, count: int) -> Iterator[Case]:
    folder = DATA / "ledgers" / public.folder
    ledger = read_ledger(folder / "lines.csv")
    chart = load_labelings(ledger, account_graph(ledger).accounts, [folder / "labels.csv"])
    labelings = {labeling.name: labeling.labels for labeling in chart.labelings}
    for seed in range(count):
        yield scrambled(ledger, labelings, chart.names, chart.basic_types, np.random.default_rng(seed))


def flagged(study: Study, labels: Labels) -> list[str]:
    return [move.account for move in review_labeling(study, Labeling("planted", labels)).moves]


def by_counter_labels(study: Study, labels: Labels) -> list[str]:
    """The plain method: how much closer its counter-labels are to another label's mean than to its own."""
    codes = Labeling("planted", labels).codes(study.graph.accounts)
    profile = against_labels(study.activity, codes).toarray()
    profile /= np.maximum(profile.sum(axis=1, keepdims=True), 1e-12)
    own = np.eye(codes.max() + 1, dtype=bool)[codes]
    means = (own.T @ profile)[None] - own[:, :, None] * profile[:, None]
    cosine = (means * profile[:, None]).sum(axis=2) / np.maximum(np.linalg.norm(means, axis=2), 1e-12)
    lead = (np.where(own, 0, cosine).max(axis=1) - cosine[own]) / np.maximum(
        np.linalg.norm(profile, axis=1), 1e-12
    )
    return [study.graph.accounts[node] for node in np.argsort(-lead, kind="stable")]


def wrong_labels(study: Study, labels: Labels, within_type: bool) -> dict[str, list[str]]:
    """For each account with at least 10 postings, the labels that it could be given by mistake."""
    types = {label: Counter[str | None]() for label in labels.values()}
    for account, label in labels.items():
        types[label][study.basic_types.get(account)] += 1
    options = {
        account: sorted(
            label
            for label, held in types.items()
            if label != labels[account] and (not within_type or set(held) == {study.basic_types.get(account)})
        )
        for account, postings in zip(study.graph.accounts, study.activity.postings, strict=True)
        if postings >= 10
    }
    return {account: wrong for account, wrong in options.items() if wrong}


def top_precision(
    cases: Sequence[Case],
    labeling: str,
    plantings: int,
    *,
    names: bool,
    within_type: bool = False,
    plain: bool = False,
) -> float:
    """Of the top k moves, the share that were planted. A list shorter than k counts its gaps as misses."""
    hits = planted = 0
    for number, case in enumerate(cases):
        study, right = case.study(names=names, types=within_type), case.labelings[labeling]
        options = wrong_labels(study, right, within_type)
        k = min(max(3, round(0.05 * int((study.activity.postings >= 10).sum()))), len(options))
        rng = np.random.default_rng([1, number])
        for _ in range(plantings // len(cases)):
            wrong = {
                a: str(rng.choice(options[a])) for a in rng.choice(list(options), k, replace=False).tolist()
            }
            ranked = (by_counter_labels if plain else flagged)(study, {**right, **wrong})
            hits += len(wrong.keys() & ranked[:k])
            planted += k
    return hits / planted


def busiest(study: Study) -> list[str]:
    return [study.graph.accounts[node] for node in np.argsort(-study.activity.postings, kind="stable")[:5]]


def busiest_found(cases: Sequence[Case], labeling: str, tries: int) -> float:
    """How often a wrong label on one of the five busiest accounts is flagged, of `tries` for each."""
    found = []
    for number, case in enumerate(cases):
        study, right = case.study(names=True, types=False), case.labelings[labeling]
        options, rng = wrong_labels(study, right, False), np.random.default_rng([2, number])
        for account in busiest(study):
            for label in rng.permutation(options[account])[:tries].tolist():
                found.append(account in flagged(study, {**right, account: label}))
    return float(np.mean(found))
