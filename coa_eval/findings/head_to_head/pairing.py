"""Which classes of two labelings answer to each other, and which accounts stand outside those links."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coa_eval.arrays.grouping import Mask
from coa_eval.labelings.load import UNLABELED

Link = tuple[str, str]  # a label of the first labeling, and one of the second

# Two labelings are drafts of one scheme if this share of the accounts is under labels that both use, or in
# classes that both have under any name. The schemes of one public ledger stay below both.
_SAME_NAMES, _SAME_CLASSES = 0.6, 0.75


class Family(NamedTuple):
    """Classes that are linked with each other, and with no others."""

    first: list[str]
    second: list[str]
    nodes: list[int]  # their accounts, but for the disputed ones


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Pairing:
    links: frozenset[Link]
    families: list[Family]
    disputed: Mask  # for each node, whether its two labels are not linked
    plain: Mask  # whether the other labeling has each of its two classes too
    one_scheme: bool  # whether the two are drafts of one scheme, as EB and FS are not


def pair_classes(first: Sequence[str], second: Sequence[str]) -> Pairing:
    """Link each class to its namesake, or else to the one that holds most of it. Labels are by node."""
    cells = Counter(zip(first, second, strict=True))
    sizes = Counter(first), Counter(second)
    namesakes = _namesakes(cells, *sizes)
    links = {(label, label) for label in namesakes}
    labeled = {cell: count for cell, count in cells.items() if UNLABELED not in cell}
    for side in (0, 1):
        # Of two classes that hold as much of it, the smaller is the better match.
        order = sorted(labeled, key=lambda cell: (-cells[cell], sizes[1 - side][cell[1 - side]], cell))
        main = {cell[side]: cell for cell in reversed(order)}
        links |= {cell for label, cell in main.items() if label not in namesakes}
    both = list(zip(first, second, strict=True))
    disputed = np.array([cell not in links and cell != (UNLABELED, UNLABELED) for cell in both])
    families = _families(links, both)
    twins = [each for each in families if len(each.first) == len(each.second) == 1]
    same_names = sum(count for cell, count in labeled.items() if namesakes.issuperset(cell))
    same_classes = sum(len(each.nodes) for each in twins)
    whole = sum(labeled.values())
    steady = [namesakes | {each[side][0] for each in twins} for side in (0, 1)]  # type: ignore[misc]
    return Pairing(
        links=frozenset(links),
        families=families,
        disputed=disputed,
        plain=np.array([ours in steady[0] and theirs in steady[1] for ours, theirs in both]),
        one_scheme=same_names >= _SAME_NAMES * whole or same_classes >= _SAME_CLASSES * whole,
    )


def _namesakes(cells: Counter[Link], first: Counter[str], second: Counter[str]) -> set[str]:
    """The labels that both use, and in the same sense."""
    shared = (first.keys() & second.keys()) - {UNLABELED}
    # A class that lives on whole under another name was renamed, whatever has taken its old name.
    whole = [cell for cell, count in cells.items() if count == first[cell[0]] == second[cell[1]]]
    shared -= {label for cell in whole if cell[0] != cell[1] for label in cell}
    # So was one that lives on for the most part, if its name went to a class that came from elsewhere.
    others = [(cell, count) for cell, count in cells.items() if cell[0] != cell[1] and count > 2]
    left = {ours for (ours, _), count in others if 2 * count > first[ours]}
    shared -= left & {theirs for (_, theirs), count in others if 2 * count > second[theirs]}
    # Two groupings may both count their classes from 1, and mean nothing by it.
    kept = sum(cells[label, label] for label in shared)
    return shared if 2 * kept >= sum(min(first[label], second[label]) for label in shared) else set()


def _families(links: set[Link], both: Sequence[Link]) -> list[Family]:
    classes = sorted({(side, link[side]) for link in links for side in (0, 1)})
    place = {each: at for at, each in enumerate(classes)}
    ends = np.array([(place[0, ours], place[1, theirs]) for ours, theirs in links], dtype=np.int64).reshape(
        -1, 2
    )
    count, family_of = connected_components(
        sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(classes), len(classes))),
        directed=False,
    )
    families = [Family([], [], []) for _ in range(count)]
    for (side, label), at in zip(classes, family_of, strict=True):
        (families[at].second if side else families[at].first).append(label)
    for node, cell in enumerate(both):
        if cell in links:
            families[family_of[place[0, cell[0]]]].nodes.append(node)
    return families
