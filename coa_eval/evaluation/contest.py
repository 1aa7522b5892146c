"""Labelings ranked by gain, and the further measurements that the checks may ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from coa_eval.evaluation.books import Books
from coa_eval.evaluation.measure import Measure
from coa_eval.evaluation.scorer import SIDE_SHUFFLES, Plan, Scorer
from coa_eval.evaluation.shuffles import activity_bands, canonical, partner_bands
from coa_eval.options import SHUFFLES
from coa_eval.wording import quoted
from lmgsum_core.graph import Ints

CHANCE_LEVEL = 0.02  # shared among the labelings
LEVEL = 0.05
CHECK_SHUFFLES = 10
HALF_SHUFFLES = 3
# Labels made from activity beat banded shuffles wherever their cuts differ a little from those of the bands,
# but they lose most of their gain. Charts of accounts keep most of theirs.
KEPT_SHARE = 0.5


@dataclass(slots=True, eq=False)
class Contender:
    """A grouping of the accounts, under every name that it was given."""

    names: list[str]
    labels: Ints
    measure: Measure
    banded: Measure | None = None  # against shuffles among equally busy accounts, once a check needed it
    real: bool | None = None

    @property
    def name(self) -> str:
        return self.names[0]

    def __str__(self) -> str:
        return quoted(self.name)

    @property
    def gain(self) -> float:
        return self.measure.gain

    @property
    def label_count(self) -> int:
        return self.measure.label_count


class Contest:
    """Scores labelings, given as one class number for each scored account. The rest is measured on demand."""

    def __init__(
        self, books: Books, labelings: Mapping[str, Ints], scorer: Scorer, shuffles: int = SHUFFLES
    ) -> None:
        self.books = books
        self.graph = books.whole.graph
        self.scorer = scorer
        self.shuffles = shuffles
        plans = {name: Plan(self.graph, canonical(labels), shuffles) for name, labels in labelings.items()}
        measures = scorer.measure("Scoring the labelings", list(plans.values()))
        distinct: dict[bytes, Contender] = {}
        self.by_name: dict[str, Contender] = {}
        for (name, plan), measure in zip(plans.items(), measures, strict=True):
            self.by_name[name] = distinct.setdefault(
                plan.labels.tobytes(), Contender([], plan.labels, measure)
            )
            self.by_name[name].names.append(name)
        self.ranked = sorted(distinct.values(), key=lambda c: (-c.gain, c.label_count, c.labels.tolist()))
        self.chance_level = CHANCE_LEVEL / len(self.ranked)

    def beats_chance(self, contender: Contender) -> bool:
        return contender.measure.beats_shuffles(self.chance_level)

    def banded(self, contender: Contender) -> Measure:
        if contender.banded is None:
            plan = Plan(self.graph, contender.labels, CHECK_SHUFFLES, strata=activity_bands(self.graph))
            [contender.banded] = self.scorer.measure("Allowing for account activity", [plan])
        return contender.banded

    def partner_banded(self, contender: Contender) -> Measure:
        """Against shuffles among accounts with about as many counter-accounts."""
        plan = Plan(self.graph, contender.labels, SIDE_SHUFFLES, strata=partner_bands(self.graph))
        return self.scorer.measure("Allowing for the number of counter-accounts", [plan])[0]

    def banded_gain_needed(self, contender: Contender) -> float:
        return max(self.banded(contender).chance_gain(LEVEL), KEPT_SHARE * contender.gain)

    def is_real(self, contender: Contender) -> bool:
        """Whether it beats chance, and keeps its gain when activity is allowed for in either way."""
        if contender.real is None:
            contender.real = (
                self.beats_chance(contender)
                and self.banded(contender).gain > self.banded_gain_needed(contender)
                and self.partner_banded(contender).gain > KEPT_SHARE * contender.gain
            )
        return contender.real

    def beyond(self, finer: Contender, coarser: Contender) -> Measure:
        """The finer labeling against shuffles inside the coarser one's classes."""
        plan = Plan(self.graph, finer.labels, CHECK_SHUFFLES, strata=coarser.labels)
        return self.scorer.measure("Testing the extra labels", [plan])[0]

    def leads_on_halves(self, first: Contender, second: Contender, numbers: Sequence[int]) -> list[float]:
        """The first one's lead on each of these random halves of the entries."""
        plans = []
        for number in numbers:
            half = self.books.part(self.books.half(self.scorer.seed, number))
            nodes = self.books.nodes_of(half)
            plans += [Plan(half.graph, c.labels[nodes], HALF_SHUFFLES, seeds=1) for c in (first, second)]
        gains = [measure.gain for measure in self.scorer.measure("Repeating on random halves", plans)]
        return [ours - theirs for ours, theirs in zip(gains[::2], gains[1::2], strict=True)]
