"""The settings of a search. This module is light, so that commands can import it for their help."""

from dataclasses import dataclass

from lmgsum_core.errors import GraphError

SEARCHES = ("best", "paper")
DEFAULT_EFFORT = 3
MAX_EFFORT = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """`effort` steers the default search; `rows`, `bands` and `candidates` steer the paper's."""

    search: str = "best"
    effort: int = DEFAULT_EFFORT
    rows: int = 2
    bands: int = 10
    candidates: int = 5000

    def __post_init__(self) -> None:
        if self.search not in SEARCHES:
            raise GraphError(f"search must be {' or '.join(SEARCHES)}, not {self.search!r}")
        for name, most in (("effort", MAX_EFFORT), ("rows", 32), ("bands", 1000), ("candidates", 10**8)):
            value = getattr(self, name)
            if not hasattr(value, "__index__") or not 1 <= value <= most:
                raise GraphError(f"{name} must be a whole number from 1 to {most:,}, not {value!r}")
