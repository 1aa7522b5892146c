"""The default search: merge up from single nodes, then split, move and merge again, then look for stars."""

from lmgsum_core.search.moves import KEEP_COUNT, MAY_CLOSE
from lmgsum_core.search.workbench import Snapshot, Workbench

_FEW_EDGES, _MANY_EDGES = 2_000, 500_000  # below, cycles are cheap and noise is high; above, the reverse
_TINY = 32  # nodes


def _better(one: Snapshot, bench: Workbench) -> Snapshot:
    return bench.save() if bench.bits < one.bits else one


def _hurry(bench: Workbench, best: Snapshot, effort: int) -> Snapshot:
    """Merge in long strides while the groups meet each other as if at random.

    Until they stop doing so, each round costs as much as the first, and one pair is as good as the next.
    It ends while groups are still small enough for moves to sort them into communities.
    """
    until = min(max(bench.graph.n_nodes // 100, 100), 400) << (effort - 1)
    while bench.size > until and 2 * bench.bundles > min(bench.graph.n_edges, bench.size**2 // 2):
        stride = bench.size * 2 // 5
        if not bench.merge(2, stride, stride):
            break
        best = _better(best, bench)
    return best


def _climb(bench: Workbench, effort: int) -> Snapshot:
    """Merge, uphill too, until each label has one group. Return the best level."""
    single = best = bench.save()
    while bench.size > bench.n_labels:
        size, far_past_best = bench.size, 12 * (bench.bits - best.bits) > single.bits - best.bits > 0
        least = max(size // (3 if far_past_best else 8), 1)
        made = bench.merge(4, max(size // 3, 1), least)
        if not made:
            break
        # Slow: the share of the bits saved is under a twelfth of the share of the nodes merged.
        slow_start = size == single.size and 12 * size * (single.bits - bench.bits) < made * single.bits
        if slow_start and not bench.is_screened:
            best = _hurry(bench, _better(best, bench), effort)
        elif bench.is_screened and bench.bits < best.bits:
            bench.move(2, freedom=MAY_CLOSE)  # a move that opened a group could undo the merge for ever
        best = _better(best, bench)
    return best


def _settle(bench: Workbench) -> None:
    """Merge while that saves bits."""
    for _ in range(8):
        if bench.merge(4, max(bench.size // 6, 1)) <= bench.size // 50:
            break


def _cycles(bench: Workbench, best: Snapshot, count: int, *, stars: bool = False) -> Snapshot:
    """Cut groups, and let moves and merges mend them. Each cycle starts from the best grouping so far."""
    for _ in range(count):
        if bench.bits != best.bits:
            bench.load(best)
        bench.split(25 if stars else 50)
        bench.move(3)
        bench.move(3)
        _settle(bench)
        if stars:
            bench.crown()
        bench.move(3)
        best = _better(best, bench)
    return best


def _restarts(bench: Workbench, best: Snapshot, count: int) -> Snapshot:
    """Descend from random groupings. The best stars of a tiny graph often pay only all together."""
    for _ in range(count):
        bench.scatter()
        for _ in range(2):
            bench.move(4, exact=True)
            bench.crown()
        best = _better(best, bench)
    return best


def find_best(bench: Workbench, effort: int) -> Snapshot:
    edges = max(bench.graph.n_edges, 1)
    scale = min(max(_FEW_EDGES / edges, 1), 4, _MANY_EDGES / edges)
    cycles = max(int(scale * 2 ** (effort - 1)), 1)
    best = _cycles(bench, _climb(bench, effort), cycles)
    bench.load(best)
    bench.crown()
    bench.move(3, exact=True)
    best = _better(best, bench)
    if bench.graph.n_nodes <= _TINY:
        best = _restarts(bench, best, 2 * cycles)
    return _cycles(bench, best, cycles // 5, stars=True)


def coarsen(bench: Workbench, size: int) -> None:
    """Merge, uphill too, until `size` groups are left or no two share a label; then polish at that size."""
    while bench.size > max(size, bench.n_labels):
        step = min(bench.size - size, max(bench.size // 6, 1))
        if not bench.merge(8, step, step):
            break
        if bench.is_screened:
            bench.move(3, freedom=KEEP_COUNT)
    level = bench.save()
    bench.crown(keep_count=True)
    bench.move(3, freedom=KEEP_COUNT)
    bench.load(_better(level, bench))
