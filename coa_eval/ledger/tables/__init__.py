"""The one reader of tables. Vendors' exports are described as data, in `dialects`."""

from coa_eval.ledger.tables.sources import Grid, read_grids

__all__ = ["Grid", "read_grids"]
