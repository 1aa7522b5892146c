"""Reading reports back, as a browser or a spreadsheet program would."""

import io
import subprocess

import lxml.html
import openpyxl

from coa_eval.report import render_html
from tests.support.browser import program


def page_of(result):
    return lxml.html.fromstring(render_html(result))


def words(element):
    return " ".join(element.text_content().split())


def page_table(page, caption):
    """The text of each cell in the body of the table with this caption."""
    (table,) = page.xpath("//table[caption = $caption]", caption=caption)
    return [[words(cell) for cell in row] for row in table.xpath("tbody/tr[not(@class = 'evidence')]")]


def open_book(content, formulas=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=not formulas)


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def recalculated(book, folder):
    """The workbook after LibreOffice has worked out its formulas, whose values openpyxl drops."""
    book.save(folder / "formulas.xlsx")
    return open_book(through_libreoffice(folder / "formulas.xlsx"))


def through_libreoffice(path):
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    out = path.parent / "converted"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", out, path]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return (out / path.name).read_bytes()
