"""The kernels, interpreted and compiled, against the csv module and calamine."""

import datetime as dt
import io
import random
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from coa_eval.arrays.kernels import kernel
from coa_eval.tabular.amounts import parse_amounts
from coa_eval.tabular.sources import read_grids
from coa_eval.tabular.table import cell_text
from tests.support.tables import as_csv, as_xlsx, saved

LETTERS = 'ab1 ,;"\n&<é€'
HEADER = ["Account", "Name", "Memo"]
cells = st.text(LETTERS, max_size=20)


def grid(folder, content):
    return read_grids(saved(folder, content))[0].rows


def trimmed(rows):
    return [[cell_text(cell).strip() for cell in row] for row in rows]


def many_rows(chance, count):
    """Cells of every length around a machine word, many of them alike up to one letter."""
    return [
        ["".join(chance.choices(chance.choice(["a", "ab", LETTERS]), k=chance.randrange(20))) for _ in HEADER]
        for _ in range(count)
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("kernels")


@given(rows=st.lists(st.lists(cells, min_size=3, max_size=3), max_size=6), quoting=st.sampled_from([0, 1]))
def test_small_text_reads_as_it_was_written(folder, rows, quoting):
    rows = [HEADER, *rows, HEADER]
    assert grid(folder, as_csv(rows, quoting=quoting)) == trimmed(rows)


def test_large_text_reads_as_it_was_written(folder):
    rows = [HEADER, *many_rows(random.Random(0), 20_000), HEADER]
    assert grid(folder, as_csv(rows)) == trimmed(rows)


@pytest.mark.parametrize("count", [30, 8_000])
def test_a_sheet_reads_as_calamine_reads_it(count, folder):
    chance = random.Random(count)
    rows = [
        [
            *row,
            chance.randrange(10**12),
            round(chance.uniform(-99, 99), 3),
            dt.date(2025, 1, chance.randint(1, 31)),
        ]
        for row in many_rows(chance, count)
    ]
    content = as_xlsx(rows)
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert grid(folder, content) == trimmed(sheet.to_python(skip_empty_area=False))


def test_many_amounts_read_as_decimal_reads_them():
    chance = random.Random(0)
    values = [Decimal(chance.randint(-(10**9), 10**9)).scaleb(-chance.randrange(5)) for _ in range(30_000)]
    assert parse_amounts([format(value, chance.choice(["f", ",f", "E"])) for value in values]) == values


def test_a_loop_is_compiled_once_many_short_pieces_have_come():
    @kernel(up_to=10)
    def first(numbers):
        return numbers[0]

    kinds = [type(first(np.arange(10))) for _ in range(8)]
    assert (kinds[0], kinds[-1]) == (np.int64, int)  # only compiled code hands back a plain int
