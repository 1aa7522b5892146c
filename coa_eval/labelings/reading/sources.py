"""Files, DataFrames, dictionaries and labelings as labels tables."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.model import Labeling
from coa_eval.labelings.reading.hierarchy import with_levels
from coa_eval.labelings.reading.lists import with_a_row_for_each
from coa_eval.labelings.reading.long_format import with_a_column_for_each
from coa_eval.labelings.reading.native import iif_accounts, tree_accounts
from coa_eval.labelings.reading.sections import by_sections, has_labels
from coa_eval.labelings.reading.table import LabelTable, Sheet, parse_table
from coa_eval.language.text import fold
from coa_eval.notes import Note
from coa_eval.tabular.sources import Grid, read_grids
from coa_eval.wording import some

if TYPE_CHECKING:
    import pandas as pd

LabelSource: TypeAlias = "str | PathLike[str] | pd.DataFrame | Mapping[str, Mapping[Any, Any]] | Labeling"


def read_tables(
    source: LabelSource, index: AccountIndex, encoding: str | None, notes: list[Note]
) -> list[LabelTable]:
    """The tables of a source, each with a row for each key and a column for each labeling."""
    if isinstance(source, Labeling):
        return [_from_mapping(source.name, source.labels, source.source or f'the labeling "{source.name}"')]
    if isinstance(source, Mapping):
        tables = [_from_mapping(str(name), own, "the labels dictionary") for name, own in source.items()]
    elif isinstance(source, str | PathLike):
        path = Path(source)
        tree = tree_accounts(path, encoding)
        grids = [Grid(path.name, tree)] if tree else read_grids(path, encoding=encoding, fill_merged=True)
        notes += [note for grid in grids for note in grid.notes]
        tables = _from_sheets(_sheets(path, grids), path.name, index)
    else:
        sheet = _from_frame(source)
        tables = _from_sheets([sheet], sheet.source, index)
    return [with_levels(with_a_column_for_each(with_a_row_for_each(t, index), index)) for t in tables]


def _from_sheets(sheets: list[Sheet], source: str, index: AccountIndex) -> list[LabelTable]:
    parsed = [(sheet, parse_table(sheet, index)) for sheet in sheets]
    if not any(has_labels(sheet, table) for sheet, table in parsed):
        parsed = [(sheet, by_sections(sheet, table, index) or table) for sheet, table in parsed]
    tables = [table for _, table in parsed if table]
    if not tables:
        first = next((row for sheet in sheets for row in sheet.cells if any(map(str.strip, row))), None)
        found = f"starts with: {some(filter(None, first), 8)}" if first else "is empty"
        raise LabelsError(
            f"there is no account column with labels beside it. It {found}.\n",
            'Head one column "account", and add one column for each labeling. '
            "`coa-eval template` writes such a table.",
            source,
        )
    return tables


def _sheets(path: Path, grids: list[Grid]) -> list[Sheet]:
    grids = [grid for grid in grids if not grid.hidden] or grids
    named = {fold(grid.sheet or ""): grid for grid in grids}
    if "mapping" in named and "summary" in named:
        # The workbook of a report or a redesign. Its other sheets list accounts too, but not as labels.
        grids = [named[name] for name in ("mapping", "newchart") if name in named]
    return [
        Sheet(
            source=grid.name if len(named) > 1 else path.name,
            title=(grid.sheet or grid.name) if len(grids) > 1 else path.stem,
            cells=iif_accounts(grid.rows) or grid.rows,
            delimited=not grid.sheet,
        )
        for grid in grids
    ]


def _from_frame(frame: "pd.DataFrame") -> Sheet:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise LabelsError(f"Labels must be a path, a DataFrame or a dictionary, not {type(frame).__name__}.")
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [list(frame.columns), *frame.itertuples(index=False)]
    return Sheet(source="the labels DataFrame", title="labels", cells=[list(map(_text, row)) for row in rows])


def _from_mapping(name: str, labels: Mapping[Any, Any], source: str) -> LabelTable:
    if not hasattr(labels, "items"):
        raise LabelsError(
            'A dictionary of labels has two levels, the labeling and the account: {"EB": {"1000": "Cash"}}.'
        )
    pairs = [(_text(account), _text(label)) for account, label in labels.items()]
    return LabelTable(
        source=source,
        title=name,
        rows=list(range(1, len(pairs) + 1)),
        keys=[account for account, _ in pairs],
        labelings={name: [label for _, label in pairs]},
        chart="old",
    )


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    import pandas as pd

    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
