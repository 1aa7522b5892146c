"""Searches for the grouping with the fewest bits: the default one, and the paper's."""

from collections.abc import Sequence

from lmgsum_core.cost import label_codes
from lmgsum_core.errors import GraphError
from lmgsum_core.graph import Ints, MultiGraph
from lmgsum_core.records import Candidates, Grouping
from lmgsum_core.search.default import coarsen, find_best
from lmgsum_core.search.state import StopFlag
from lmgsum_core.search.workbench import Stopped, Workbench
from lmgsum_core.settings import Settings

__all__ = ["StopFlag", "Stopped", "resolutions", "search"]


def _candidates(bench: Workbench, seed: int, settings: Settings, given: Candidates | None) -> Candidates:
    from lmgsum_core.candidates import find_candidates

    return find_candidates(bench.graph, seed, settings, bench.state.stop) if given is None else given


def search(
    graph: MultiGraph,
    labels: Ints | None,
    seed: int,
    settings: Settings,
    candidates: Candidates | None = None,
    stop: StopFlag | None = None,
) -> Grouping:
    """The best grouping found. It depends on which nodes share a label, and not on the labels' codes."""
    bench = Workbench(graph, label_codes(graph, labels), seed, stop)
    if settings.search == "paper":
        bench.merge_sets(_candidates(bench, seed, settings, candidates), settings.bands)
        return bench.grouping(paper_glyphs=True)
    bench.load(find_best(bench, settings.effort))
    return bench.grouping()


def _default_levels(bench: Workbench, effort: int, sizes: Sequence[int] | None) -> list[Grouping]:
    single, best = bench.save(), find_best(bench, effort)
    if sizes is None:
        finer = [best.size * times for times in (4, 2) if best.size * times < single.size]
        coarser = {max(best.size >> halvings, bench.n_labels) for halvings in range(best.size.bit_length())}
        sizes = [*finer, *sorted(coarser | {bench.n_labels}, reverse=True)]
    levels, last = [], single
    for size in sizes:
        if size <= best.size < last.size:
            last = best
        bench.load(last, stars=size >= last.size)
        if size < last.size:
            coarsen(bench, size)
        last = bench.save()
        levels.append(bench.grouping())
    return levels


def _paper_levels(
    bench: Workbench, found: Candidates, bands: int, sizes: Sequence[int] | None
) -> list[Grouping]:
    single = bench.save()
    levels = []
    for band, size in (
        [(b, None) for b in range(1, bands + 1)] if sizes is None else [(bands, s) for s in sizes]
    ):
        bench.load(single)
        bench.merge_sets(found, band, size or 1)
        # The paper's merges end where they stop paying. A smaller size takes the default search's merges.
        reached = size is None or bench.size <= size
        if not reached and size is not None:
            bench.load(bench.save(), stars=False)
            coarsen(bench, size)
        levels.append(bench.grouping(paper_glyphs=reached))
    if sizes is None:
        by_size = {level.glyph.size: level for level in levels}
        return [by_size[size] for size in sorted(by_size, reverse=True)]
    return levels


def resolutions(
    graph: MultiGraph,
    labels: Ints | None,
    seed: int,
    settings: Settings,
    sizes: Sequence[int] | None = None,
    candidates: Candidates | None = None,
    stop: StopFlag | None = None,
) -> list[Grouping]:
    """Groupings from one run, finest first. Without `sizes`, the one that `search` returns is among them.

    With `sizes`, one for each distinct size, as near to it as the numbers of nodes and labels allow.
    """
    if sizes is not None:
        if any(size < 1 for size in sizes):
            raise GraphError("a summary needs at least 1 super-node")
        sizes = sorted({int(size) for size in sizes}, reverse=True)
    bench = Workbench(graph, label_codes(graph, labels), seed, stop)
    if settings.search == "paper":
        return _paper_levels(bench, _candidates(bench, seed, settings, candidates), settings.bands, sizes)
    return _default_levels(bench, settings.effort, sizes)
