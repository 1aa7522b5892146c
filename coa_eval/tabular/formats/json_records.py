"""JSON, with records that are nested inside others laid flat."""

import json
from decimal import Decimal

from coa_eval.language.vocabulary import known_headers
from coa_eval.tabular import limits
from coa_eval.tabular.errors import TableError
from coa_eval.tabular.table import Table, table_of_rows


def _records(value: object) -> list[dict[str, object]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _flattened(record: dict[str, object], *, levels: int = 2) -> list[dict[str, object]]:
    """The records in a list inside `record`, each with the plain fields around it.

    Of several lists, the one that has the most known headers is taken.
    """
    plain = {key: value for key, value in record.items() if not isinstance(value, list | dict)}
    lists = [
        [line for item in _records(value) for line in _flattened(item, levels=levels - 1)]
        for key, value in record.items()
        if levels and _records(value) and "tracking" not in key.lower()
    ]
    wrapped = [value for value in record.values() if isinstance(value, dict) and levels]
    lists += [_flattened(inner, levels=levels) for inner in wrapped if any(map(_records, inner.values()))]
    if not lists:
        return [plain]
    lines = lists[0] if len(lists) == 1 else max(lists, key=lambda lines: known_headers(lines[0]))
    return [plain | line for line in lines]


def json_table(name: str, text: str) -> Table:
    """One row for each innermost record. The text may hold several documents, as paged results do."""
    decoder = json.JSONDecoder(parse_float=Decimal)
    lines: list[dict[str, object]] = []
    at, text = 0, text.strip()
    try:
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            while text[at : at + 1].isspace():
                at += 1
            for record in _records(document if isinstance(document, list) else [document]):
                lines += _flattened(record)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise TableError(name, f"the JSON is truncated or damaged ({error}).", "Export it again.") from error
    headers = list(dict.fromkeys(key for line in lines for key in line))
    limits.check_columns(name, len(headers))
    limits.check_cells(name, len(headers) * len(lines))
    return table_of_rows(name, "JSON", [headers, *([line.get(key) for key in headers] for line in lines)])
