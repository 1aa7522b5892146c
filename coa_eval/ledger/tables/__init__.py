"""The one reader of tables. Vendors' exports are described as data, in `dialects`.

reader: a file's tables -> header_row: their Layout -> data_rows: the cells below it -> rows: which of them
are postings -> sides, keys, row_checks -> postings. Where the headers fall short, `inference` gives the
Layout from the cells, and `unused` looks at the columns that got no role.
"""

from coa_eval.ledger.tables.reader import TableReader, read_frame, read_sql
from coa_eval.tabular.amounts import parse_amounts
from coa_eval.tabular.sources import Grid, read_grids

__all__ = ["Grid", "TableReader", "parse_amounts", "read_frame", "read_grids", "read_sql"]
