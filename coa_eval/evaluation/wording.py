"""Figures and lists as they appear in sentences."""

from collections.abc import Sequence


def percent(fraction: float, decimals: int = 1) -> str:
    return f"{round(100 * fraction, decimals) + 0.0:.{decimals}f}%"  # adding 0.0 turns -0.0 into 0.0


def points(fraction: float) -> str:
    """A difference between two gains."""
    return f"{round(100 * fraction, 1) + 0.0:.1f} points"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(name: str) -> str:
    """A labeling's name in a sentence. Only an abbreviation such as EB is known for a name without marks."""
    return name if name.isalnum() and name.isupper() else f"“{name}”"
