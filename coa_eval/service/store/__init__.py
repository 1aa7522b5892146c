"""All that the service keeps, uploads included, in one SQLite or PostgreSQL database.

A function that takes an `Actor` reaches only that actor's workspace.
"""

from coa_eval.service.store.database import Actor, Store

__all__ = ["Actor", "Store"]
