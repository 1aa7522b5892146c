"""An old-to-new mapping, ours or the user's, before it is checked."""

from collections import defaultdict
from dataclasses import dataclass, field

from coa_eval.notes import Note
from coa_eval.redesign.old_chart import OldAccount, OldChart, busiest_first
from coa_eval.result.record import BasicType, SourceRow
from coa_eval.result.redesign import Ground


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    """Where one old account goes."""

    targets: tuple[str, ...]  # none if it is retired
    reason: str = ""
    ground: Ground | None = None
    dimension: str | None = None
    comment: str = ""
    rows: tuple[SourceRow, ...] = ()
    repeated: bool = False  # it has several rows, which do not say that it is split


@dataclass(frozen=True, slots=True, kw_only=True)
class Listed:
    """What a new chart says of one of its accounts."""

    name: str = ""
    basic_type: BasicType | None = None
    labels: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class ChartMapping:
    routes: dict[str, Route]  # an unmapped account has none
    chart: dict[str, Listed]
    source: str | None = None
    strangers: tuple[str, ...] = ()  # old accounts that the books do not know
    notes: tuple[Note, ...] = ()

    def members(self, old: OldChart) -> dict[str, list[OldAccount]]:
        """The old accounts of each target, the busiest first. A split account counts with its first."""
        found = defaultdict(list)
        for code, route in self.routes.items():
            if route.targets:
                found[route.targets[0]].append(old.accounts[code])
        return {target: busiest_first(found[target]) for target in sorted(found)}
