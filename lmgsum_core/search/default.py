"""The default search: merge up from single nodes, then split, move and merge again while work remains."""

from lmgsum_core.search.workbench import Snapshot, Workbench


def _better(one: Snapshot, bench: Workbench) -> Snapshot:
    return bench.save() if bench.bits < one.bits else one


def _settle(bench: Workbench, tries: int) -> None:
    """Merge while that saves bits."""
    for _ in range(8):
        if bench.merge(tries, max(bench.size // 6, 1)) <= bench.size // 50:
            break


def find_best(bench: Workbench, effort: int) -> Snapshot:
    best = bench.save()
    while bench.size > bench.n_labels:
        if not bench.merge(4, max(bench.size // 3, 1), max(bench.size // 8, 1)):
            break
        if bench.is_screened and bench.bits < best.bits:
            bench.move(2, keep_count=True)  # a move that opened a group could undo the merge for ever
        best = _better(best, bench)
    bench.load(best)
    for _ in range(effort):
        bench.split(50)
        bench.move(3)
        bench.move(3)
        _settle(bench, 4)
        bench.move(3)
        best = _better(best, bench)
    bench.load(best)
    bench.crown()
    bench.move(3, exact=True)
    return _better(best, bench)


def coarsen(bench: Workbench, size: int) -> None:
    """Merge, uphill too, until `size` groups are left or no two share a label; then polish at that size."""
    while bench.size > max(size, bench.n_labels):
        step = min(bench.size - size, max(bench.size // 6, 1))
        if not bench.merge(8, step, step):
            break
        if bench.is_screened:
            bench.move(3, keep_count=True)
    level = bench.save()
    bench.crown(keep_count=True)
    bench.move(3, keep_count=True)
    bench.load(_better(level, bench))
