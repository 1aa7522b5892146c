"""The default search: merge up from single nodes, then split, move and merge again, then look for stars."""

from lmgsum_core.search.moves import KEEP_COUNT, MAY_CLOSE
from lmgsum_core.search.workbench import Snapshot, Workbench

# These numbers trade time for bits, and come from trial, not from theory. Changing any changes the scores.

# How many partners a group is offered in a round of merges. More find better pairs, and take longer.
_HURRIED_TRIES, _MERGE_TRIES, _COARSEN_TRIES = 2, 4, 8
# How many groups a node is offered in a sweep of moves.
_CLIMB_MOVE_TRIES, _MOVE_TRIES, _RESTART_MOVE_TRIES = 2, 3, 4

# A round merges one pair for every so many groups. Pairs are disjoint, so 2 would merge every group.
# Short strides price the pairs afresh more often, so they are taken where the level matters.
_HURRIED_STRIDE, _LONG_STRIDE, _FINE_STRIDE, _UPHILL_STRIDE = 2.5, 3, 6, 8

# Hurrying ends at one group for so many nodes, within these bounds. Each step of effort doubles that.
_NODES_PER_HURRIED_GROUP = 100
_FEWEST_HURRIED_GROUPS, _MOST_HURRIED_GROUPS = 100, 400
# The climb is far past its best level once it has lost one part in so many of the bits that it saved.
_FAR_PAST = 12
# A start is slow if the share of the nodes merged is over so many times the share of the bits saved.
_SLOW_START = 12
# Settling ends after so many rounds, or once a round merges at most one pair for so many groups.
_SETTLE_ROUNDS, _SETTLED_STRIDE = 8, 50

# A cycle cuts this percentage of the groups, and fewer where it must keep the stars that were found.
_CUT_PERCENT, _STAR_CUT_PERCENT = 50, 25
# Small graphs get more cycles, since cycles are cheap there and noise is high. Large graphs get fewer.
_FEW_EDGES, _MANY_EDGES = 2_000, 500_000
_MOST_CYCLES_FACTOR = 4
_CYCLES_PER_STAR_CYCLE = 5
# A graph of up to so many nodes also gets random restarts, each with some sweeps of moves and stars.
_TINY = 32
_RESTARTS_PER_CYCLE, _RESTART_SWEEPS = 2, 2


def _pairs(bench: Workbench, stride: float) -> int:
    return max(int(bench.size / stride), 1)


def _better(one: Snapshot, bench: Workbench) -> Snapshot:
    return bench.save() if bench.bits < one.bits else one


def _hurry(bench: Workbench, best: Snapshot, effort: int) -> Snapshot:
    """Merge in long strides while the groups meet each other as if at random.

    Until they stop doing so, each round costs as much as the first, and one pair is as good as the next.
    It ends while groups are still small enough for moves to sort them into communities.
    """
    groups = bench.graph.n_nodes // _NODES_PER_HURRIED_GROUP
    until = min(max(groups, _FEWEST_HURRIED_GROUPS), _MOST_HURRIED_GROUPS) << (effort - 1)
    while bench.size > until:
        # At random, most edges are a bundle of their own, or else most pairs of groups have one.
        looks_random = 2 * bench.bundles > min(bench.graph.n_edges, bench.size**2 // 2)
        pairs = _pairs(bench, _HURRIED_STRIDE)
        if not looks_random or not bench.merge(_HURRIED_TRIES, pairs, pairs):
            break
        best = _better(best, bench)
    return best


def _climb(bench: Workbench, effort: int) -> Snapshot:
    """Merge, uphill too, until each label has one group. Return the best level."""
    single = best = bench.save()
    while bench.size > bench.n_labels:
        size, lost, saved = bench.size, bench.bits - best.bits, single.bits - best.bits
        far_past_best = _FAR_PAST * lost > saved > 0
        least = _pairs(bench, _LONG_STRIDE if far_past_best else _UPHILL_STRIDE)
        made = bench.merge(_MERGE_TRIES, _pairs(bench, _LONG_STRIDE), least)
        if not made:
            break
        is_first_round = size == single.size
        saves_little = _SLOW_START * size * (single.bits - bench.bits) < made * single.bits
        if is_first_round and saves_little and not bench.is_screened:
            best = _hurry(bench, _better(best, bench), effort)
        elif bench.is_screened and bench.bits < best.bits:
            # A move that opened a group could undo the merge for ever.
            bench.move(_CLIMB_MOVE_TRIES, freedom=MAY_CLOSE)
        best = _better(best, bench)
    return best


def _settle(bench: Workbench) -> None:
    """Merge while that saves bits."""
    for _ in range(_SETTLE_ROUNDS):
        if bench.merge(_MERGE_TRIES, _pairs(bench, _FINE_STRIDE)) <= bench.size // _SETTLED_STRIDE:
            break


def _cycles(bench: Workbench, best: Snapshot, count: int, *, stars: bool = False) -> Snapshot:
    """Cut groups, and let moves and merges mend them. Each cycle starts from the best grouping so far."""
    for _ in range(count):
        if bench.bits != best.bits:
            bench.load(best)
        bench.split(_STAR_CUT_PERCENT if stars else _CUT_PERCENT)
        bench.move(_MOVE_TRIES)
        bench.move(_MOVE_TRIES)
        _settle(bench)
        if stars:
            bench.crown()
        bench.move(_MOVE_TRIES)
        best = _better(best, bench)
    return best


def _restarts(bench: Workbench, best: Snapshot, count: int) -> Snapshot:
    """Descend from random groupings. The best stars of a tiny graph often pay only all together."""
    for _ in range(count):
        bench.scatter()
        for _ in range(_RESTART_SWEEPS):
            bench.move(_RESTART_MOVE_TRIES, exact=True)
            bench.crown()
        best = _better(best, bench)
    return best


def find_best(bench: Workbench, effort: int) -> Snapshot:
    edges = max(bench.graph.n_edges, 1)
    scale = min(max(_FEW_EDGES / edges, 1), _MOST_CYCLES_FACTOR, _MANY_EDGES / edges)
    cycles = max(int(scale * 2 ** (effort - 1)), 1)
    best = _cycles(bench, _climb(bench, effort), cycles)
    bench.load(best)
    bench.crown()
    bench.move(_MOVE_TRIES, exact=True)
    best = _better(best, bench)
    if bench.graph.n_nodes <= _TINY:
        best = _restarts(bench, best, _RESTARTS_PER_CYCLE * cycles)
    return _cycles(bench, best, cycles // _CYCLES_PER_STAR_CYCLE, stars=True)


def coarsen(bench: Workbench, size: int) -> None:
    """Merge, uphill too, until `size` groups are left or no two share a label; then polish at that size."""
    while bench.size > max(size, bench.n_labels):
        step = min(bench.size - size, _pairs(bench, _FINE_STRIDE))
        if not bench.merge(_COARSEN_TRIES, step, step):
            break
        if bench.is_screened:
            bench.move(_MOVE_TRIES, freedom=KEEP_COUNT)
    level = bench.save()
    bench.crown(keep_count=True)
    bench.move(_MOVE_TRIES, freedom=KEEP_COUNT)
    bench.load(_better(level, bench))
