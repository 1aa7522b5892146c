"""The two things that web applications save under the name .xls: HTML tables and Excel 2003 XML."""

import re

from lxml import etree

from coa_eval.tabular import limits
from coa_eval.tabular.errors import DamagedError, TableError
from coa_eval.tabular.table import Table, table_of_rows

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def markup_tables(name: str, text: str) -> list[Table]:
    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    try:
        if re.search(r"<(?:\w+:)?Workbook\b", text[:4096]):
            parser = etree.XMLParser(resolve_entities=False, no_network=True)
            return _spreadsheet(name, etree.fromstring(content, parser))
        if re.search(r"<table\b", text, re.IGNORECASE):
            if not re.search(r"</table\s*>", text[text.lower().rfind("<table") :], re.IGNORECASE):
                raise DamagedError(name, "file")
            return [
                _html(name, etree.fromstring(content, etree.HTMLParser(encoding="utf-8", no_network=True)))
            ]
    except (etree.LxmlError, ValueError) as error:
        raise DamagedError(name, "file") from error
    raise TableError(name, "this XML or HTML file is of no known format and holds no table.", "Export a CSV.")


def _pad(name: str, row: list[object], width: int) -> None:
    limits.check_columns(name, width)
    row.extend([""] * (width - len(row)))


def _spreadsheet(name: str, root: etree._Element) -> list[Table]:
    sheets = list(root.iter(f"{_SS}Worksheet"))
    tables = []
    for sheet in sheets:
        rows: list[list[object]] = []
        for element in sheet.iter(f"{_SS}Row"):
            number = int(element.get(f"{_SS}Index", 0))
            limits.check_rows(name, number)
            rows += [[]] * (number - 1 - len(rows))
            row: list[object] = []
            for cell in element.iterfind(f"{_SS}Cell"):
                _pad(name, row, int(cell.get(f"{_SS}Index", 0)) - 1)
                data = cell.find(f"{_SS}Data")
                text = "" if data is None else "".join(data.itertext())
                row.append(float(text) if text and data.get(f"{_SS}Type") == "Number" else text)
                _pad(name, row, len(row) + int(cell.get(f"{_SS}MergeAcross", 0)))
            rows.append(row)
        title = sheet.get(f"{_SS}Name", "")
        label = name if len(sheets) == 1 else f"{name} [{title}]"
        tables.append(table_of_rows(label, "Excel 2003 XML", rows, sheet=title))
    return tables


def _html(name: str, root: etree._Element) -> Table:
    rows = []
    spanned: dict[int, int] = {}  # column -> the last row that a cell above covers
    for number, element in enumerate(root.iter("tr")):
        row: list[object] = []
        for cell in element.iterchildren("td", "th"):
            while spanned.get(len(row), -1) >= number:
                row.append("")
            start = len(row)
            row.append(
                "" if cell.find(".//table") is not None else " ".join("".join(cell.itertext()).split())
            )
            _pad(name, row, start + int(cell.get("colspan") or 1))
            spanned |= dict.fromkeys(range(start, len(row)), number + int(cell.get("rowspan") or 1) - 1)
        rows.append(row)
    return table_of_rows(name, "HTML table", rows)
