"""Sets of nodes with similar neighbours, which the paper's search tries to merge (docs/method.md)."""

from lmgsum_core.candidates.ranking import find_candidates

__all__ = ["find_candidates"]
