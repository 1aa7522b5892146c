"""One summarizer run, as a pure and picklable unit of work."""

from dataclasses import dataclass

from lmgsum_core.cost import bits_before, label_codes, price
from lmgsum_core.graph import Ints, MultiGraph
from lmgsum_core.records import Candidates, Grouping
from lmgsum_core.search import StopFlag, Stopped, search
from lmgsum_core.settings import Settings

__all__ = ["Outcome", "Run", "Stopped", "bits_before", "execute"]


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """`candidates` lets runs of the paper's search on one graph share what does not depend on labels."""

    graph: MultiGraph
    labels: Ints
    seed: int
    settings: Settings
    candidates: Candidates | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Outcome:
    bits: float
    grouping: Grouping


def execute(run: Run, stop: StopFlag | None = None) -> Outcome:
    """Search, and cost the result exactly. Setting stop[0] from another thread raises Stopped here."""
    codes = label_codes(run.graph, run.labels)
    grouping = search(run.graph, codes, run.seed, run.settings, run.candidates, stop)
    if grouping.glyph.size == run.graph.n_nodes:
        return Outcome(bits_before(run.graph, codes), grouping)  # the same sum in another order would differ
    return Outcome(price(run.graph, int(codes.max()) + 1, grouping).bits.total, grouping)
