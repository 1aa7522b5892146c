"""Books with wrong labels planted in them, and how right and how complete the whole list of moves is."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from benchmarks.docs import DATA
from coa_eval.findings import Review, Study, review_labeling, study_accounts
from coa_eval.findings.study.kinds import TYPES
from coa_eval.labelings import load_labelings
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.ledger.model import Ledger
from coa_eval.result.record import BasicType
from coa_eval.simulate import simulate_company

Labels = Mapping[str, str]

SIZES = ((80, 3_000), (150, 10_000), (150, 30_000), (300, 20_000))
NUMBERED = "numbers and names"
MISFILED = 0.05  # of the accounts


class Public(NamedTuple):
    folder: str
    classes: str  # the column of its broadest classes
    groups: tuple[str, ...]  # the columns of its statutory groups or captions
    accounts: str = NUMBERED


# The settings were chosen on these, and on simulated companies with seeds of 900 and above.
DEVELOPED_ON = (
    Public("fec-food-retail", "pcg_class", ("pcg_2digit", "caption")),
    Public("sie-ovningsbolaget", "bas_class", ("bas_group", "sru")),
    Public("xaf-multivers", "class_1digit", ("rgs_level2",)),
    Public("hackclub", "type", ("level2",), "paths"),
    Public("aicpa-sap", "class_1digit", ("group_2digit",), "no names"),
)
OTHERS = (
    Public("fec-farm", "pcg_class", ("pcg_2digit", "caption")),
    Public("ekylibre-dairy", "pcg_class", ("pcg_2digit",)),
    Public("sie-testforetaget", "bas_class", ("bas_group", "sru")),
    Public("pca-jp", "type", ("etax_category", "etax_caption")),
    Public("sshchicago", "type", ("level2",), "paths"),
    Public("diario-es", "pgc_class", ("pgc_2digit",), "no names"),
)


@dataclasses.dataclass(frozen=True)
class Case:
    """A ledger with its right labels."""

    ledger: Ledger
    labelings: Mapping[str, Labels]
    names: Labels
    types: Mapping[str, BasicType]  # those that its files state
    true_types: Mapping[str, BasicType]  # as far as they can be told with the numbers intact

    @cached_property
    def study(self) -> Study:
        return study_accounts(
            self.ledger, account_graph(self.ledger), names=self.names, basic_types=self.types
        )

    def review(self, labels: Labels) -> Review:
        return review_labeling(self.study, Labeling("planted", labels))

    def scrambled(self, seed: int) -> "Case":
        """The same books under account numbers that are drawn at random."""
        ledger = self.ledger
        place = np.random.default_rng(seed).permutation(len(ledger.accounts)).astype(np.int32)
        code = {account: f"{new:06}" for account, new in zip(ledger.accounts, place, strict=True)}

        def recoded(values: Mapping[str, str]) -> dict:
            return {code[account]: value for account, value in values.items() if account in code}

        # An account that is a path, such as "Expenses:Rent", keeps that as its name.
        names = {a: name for a, name in self.names.items() if a not in name} | {
            a: a for a in code if ":" in a
        }
        return Case(
            ledger=dataclasses.replace(
                ledger,
                accounts=tuple(sorted(code.values())),
                names={},
                basic_types={},
                labelings={},
                postings=dataclasses.replace(ledger.postings, account=place[ledger.postings.account]),
                sides=dataclasses.replace(ledger.sides, account=place[ledger.sides.account]),
            ),
            labelings={name: recoded(labels) for name, labels in self.labelings.items()},
            names=recoded(names),
            types=recoded(self.types),
            true_types=recoded(self.true_types),
        )


def simulated_cases(count: int, first_seed: int = 0) -> Iterator[Case]:
    """No basic types are stated."""
    for seed in range(first_seed, first_seed + count):
        accounts, entries = SIZES[seed % len(SIZES)]
        company = simulate_company(accounts=accounts, entries=entries, seed=seed)
        ledger = dataclasses.replace(company.ledger(), basic_types={})
        scored = account_graph(ledger).accounts
        labelings = {"roles": company.roles, **company.labelings}
        labelings = {name: {a: labels[a] for a in scored} for name, labels in labelings.items()}
        yield Case(ledger, labelings, company.names, {}, company.basic_types)


def public_case(public: Public) -> Case:
    folder = DATA / "ledgers" / public.folder
    ledger = read_ledger(folder / "lines.csv")
    accounts = account_graph(ledger).accounts
    chart = load_labelings(ledger, accounts, [folder / "labels.csv"])
    labelings = {each.name: {a: each.labels[a] for a in accounts} for each in chart.labelings}
    case = Case(ledger, labelings, chart.names, chart.basic_types, {})
    types = dict(zip(accounts, [TYPES[kind] for kind in case.study.kinds.types], strict=True))
    return dataclasses.replace(case, true_types=types)


def misfile(right: Labels, types: Mapping[str, BasicType], rng: np.random.Generator) -> dict[str, str]:
    """A wrong label of its own type for one account in twenty, however quiet. No label is left empty."""
    held: dict[str, Counter[str]] = {label: Counter() for label in right.values()}
    for account, label in right.items():
        held[label][types[account]] += 1
    main = {label: kinds.most_common(1)[0][0] for label, kinds in held.items()}
    left, wrong = Counter(right.values()), dict[str, str]()
    for account in rng.permutation(list(right)).tolist():
        options = sorted(label for label in main if main[label] == types[account] and label != right[account])
        if options and left[right[account]] > 1 and len(wrong) < round(MISFILED * len(right)):
            wrong[account] = str(rng.choice(options))
            left[right[account]] -= 1
    return wrong


class Tally(NamedTuple):
    planted: int = 0
    listed: int = 0  # all moves, whether their account was misfiled or not
    found: int = 0
    sent_home: int = 0  # of those found

    @property
    def precision(self) -> float | None:
        return self.found / self.listed if self.listed else None

    @property
    def recall(self) -> float:
        return self.found / self.planted


def total(tallies: Sequence[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def trial(case: Case, labeling: str, plantings: int) -> Tally:
    right, tallies = case.labelings[labeling], []
    for planting in range(plantings):
        wrong = misfile(right, case.true_types, np.random.default_rng([1, planting]))
        moves = case.review({**right, **wrong}).moves
        found = [move for move in moves if move.account in wrong]
        home = sum(move.to_label == right[move.account] for move in found)
        tallies.append(Tally(len(wrong), len(moves), len(found), home))
    return total(tallies)
