"""One workbook in the many ways that XML and zip allow, held against its cells and against the libraries."""

import contextlib
import io
import random
import re
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from coa_eval.tabular.formats.xlsx import DATE, digits_of_format
from coa_eval.tabular.sources import read_grids
from coa_eval.tabular.table import cell_text
from tests.support.tables import as_xlsx, saved

ROWS = [
    ["Account", "Text", "Amount"],
    ["Café", "R&D <1>", 12.5],
    ["Bank", "two\nlines", -3],
    ["Rent", "x", 7],
]
CELLS = [[cell_text(cell) for cell in row] for row in ROWS]


def in_text(pattern, replacement):
    return lambda name, text: (name, re.sub(pattern, replacement, text) if "sheet1" in name else text)


def prefixed(name, text):
    if "sheet1" not in name and "sharedStrings" not in name:
        return name, text
    return name, re.sub(r"<(/?)(?=[a-zA-Z])", r"<\1x:", text).replace(" xmlns=", " xmlns:x=")


def with_entity(name, text):
    root = re.search(r"<(worksheet|sst)\b", text)
    if not root:
        return name, text
    declared = f'<!DOCTYPE {root[1]} [<!ENTITY b "Bank">]>'
    return name, text[: root.start()] + declared + text[root.start() :].replace(">Bank<", ">&b;<")


CHANGES = {
    "indented values": in_text(r"<v>([^<]*)</v>", r"\n  <v>\n  \1\n  </v>\n"),
    "spaces around equals": in_text(r" t=", " t = "),
    "line ends between attributes": in_text(r'" (?=[st]\b)', '"\n'),
    "space in end tags": in_text(r"</(row|c)>", r"</\1 >"),
    "no cell references": in_text(r'<c r="\w+"', "<c"),
    "references in attributes": in_text(r'="s"', '="&#115;"'),
    "comments": in_text(r"<v>", "<!-- <v>9</v> --><v>"),
    "instructions": in_text(r"<v>(\d)", r"<v><?note a>b ?>\1"),
    "value beside inline text": in_text(r"<is><t>(\w+)</t>", r"<v>\1</v><is><t>\1</t>"),
    "cdata": lambda name, text: (name, text.replace("R&amp;D &lt;1&gt;", "<![CDATA[R&D <1>]]>")),
    "character references": lambda name, text: (name, text.replace("é", "&#xE9;")),
    "escapes": lambda name, text: (name, text.replace(">Rent<", ">_x0052_ent_x000d_<")),
    "windows line ends": lambda name, text: (name, text.replace("\n", "\r\n")),
    "entity": with_entity,
    "prefixes": prefixed,
    "apostrophes": lambda name, text: (name, text.replace('"', "'")),
    "case of names": lambda name, text: (name.replace("shared", "Shared").replace("sheet1", "Sheet1"), text),
    "backslashes": lambda name, text: (name.replace("/", "\\"), text),
}


def spelled(changes, encoding="UTF-8", *, inline=False):
    result = io.BytesIO()
    content = as_xlsx(ROWS, constant_memory=inline)
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as archive:
        for name in source.namelist():
            text = source.read(name).decode()
            for change in (CHANGES[each] for each in CHANGES if each in changes):
                name, text = change(name, text)
            archive.writestr(name, text.replace("UTF-8", encoding).encode(encoding, "xmlcharrefreplace"))
    return result.getvalue()


def by_libraries(content):
    """What calamine and openpyxl each read, where they read the file at all."""
    readers = (
        lambda file: CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python(),
        lambda file: list(openpyxl.load_workbook(file).active.values),
    )
    found = []
    for reader in readers:
        with contextlib.suppress(Exception):
            found.append([[cell_text(cell).strip() for cell in row] for row in reader(io.BytesIO(content))])
    return found


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_each_spelling_reads_as_a_library_reads_it(change, inline, tmp_path):
    content = spelled([change], inline=inline)
    assert read_grids(saved(tmp_path, content))[0].rows == CELLS
    # Neither library undoes every escape, so there the standard is the only witness.
    assert change == "escapes" or CELLS in by_libraries(content)


@pytest.mark.parametrize("seed", range(60))
def test_spellings_together(seed, tmp_path):
    rng = random.Random(seed)
    encoding = rng.choice(["UTF-8", "UTF-8", "UTF-16", "ISO-8859-1"])
    content = spelled(rng.sample(sorted(CHANGES), 4), encoding, inline=rng.random() < 0.5)
    assert read_grids(saved(tmp_path, content))[0].rows == CELLS


@pytest.mark.parametrize("code", ["#,##0.00 USD", "0.00 DKK;-0.00 DKK", "General JPY", "0 d"])
def test_letters_beside_a_figure_make_no_date(code):
    assert digits_of_format(164, code) == 0


@pytest.mark.parametrize("code", ["dd.mm.yyyy", "[$-409]d-mmm-yy;@", "yyyy-mm-dd hh:mm:ss.000"])
def test_date_formats(code):
    assert digits_of_format(164, code) == DATE
