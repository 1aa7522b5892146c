"""Files, DataFrames and dictionaries as labels tables."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.reading.sections import by_sections, has_labels
from coa_eval.labelings.reading.table import LabelTable, Sheet, parse_table
from coa_eval.language.text import fold
from coa_eval.tabular.sources import read_grids
from coa_eval.wording import some

if TYPE_CHECKING:
    import pandas as pd

LabelSource: TypeAlias = "str | PathLike[str] | pd.DataFrame | Mapping[str, Mapping[Any, Any]]"


def read_tables(source: LabelSource, index: AccountIndex) -> list[LabelTable]:
    if isinstance(source, Mapping):
        return [_from_mapping(str(name), labels) for name, labels in source.items()]
    sheets = _from_file(Path(source)) if isinstance(source, str | PathLike) else [_from_frame(source)]
    parsed = [(sheet, parse_table(sheet, index)) for sheet in sheets]
    if not any(has_labels(sheet, table) for sheet, table in parsed):
        parsed = [(sheet, by_sections(sheet, table, index) or table) for sheet, table in parsed]
    tables = [table for _, table in parsed if table]
    if not tables:
        where = Path(source).name if isinstance(source, str | PathLike) else sheets[0].source
        first = next((row for sheet in sheets for row in sheet.cells if any(map(str.strip, row))), None)
        found = f"starts with: {some(filter(None, first), 8)}" if first else "is empty"
        raise LabelsError(
            f'{where} has no account column with labels beside it. It {found}.\nHead one column "account", '
            "and add one column for each labeling. `coa-eval template` writes such a table."
        )
    return tables


def _from_file(path: Path) -> list[Sheet]:
    grids = read_grids(path, fill_merged=True)
    grids = [grid for grid in grids if not grid.hidden] or grids
    named = {fold(grid.sheet or ""): grid for grid in grids}
    if "mapping" in named and "summary" in named:
        # A report workbook. Its other sheets list accounts too, but not as labels.
        grids = [named["mapping"]]
    return [
        Sheet(
            source=grid.name if len(named) > 1 else path.name,
            title=(grid.sheet or grid.name) if len(grids) > 1 else path.stem,
            cells=grid.rows,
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


def _from_mapping(name: str, labels: Mapping[Any, Any]) -> LabelTable:
    if not hasattr(labels, "items"):
        raise LabelsError(
            'A dictionary of labels has two levels, the labeling and the account: {"EB": {"1000": "Cash"}}.'
        )
    pairs = [(_text(account), _text(label)) for account, label in labels.items()]
    return LabelTable(
        source="the labels dictionary",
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
