"""The order of node names, which makes results independent of the order of the input."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import Any, TypeVar

Name = TypeVar("Name", bound=Hashable)


def _order(name: Hashable) -> tuple[int, Any, str]:
    if isinstance(name, str):
        return (1, len(name), name) if name.isdecimal() else (2, 0, name)
    return (0, name, "") if isinstance(name, Real) else (3, 0, repr(name))


def in_order(names: Iterable[Name]) -> list[Name]:
    """Numbers first, then digits by length, then other text alphabetically."""
    return sorted(names, key=_order)


def stored(names: Sequence[Hashable]) -> tuple[Hashable, ...] | None:
    """The names as a graph holds them: None when each node's name is its number."""
    return None if all(type(name) is int and name == i for i, name in enumerate(names)) else tuple(names)


def some(names: Sequence[Hashable]) -> str:
    """The first few names, for a message."""
    return ", ".join(repr(name)[:60] for name in names[:5]) + (", ..." if len(names) > 5 else "")
