"""How long a large ledger takes to become a graph, beside a bare read of the same file.

python -m benchmarks.reading [--lines N] [--rows N]

Each measurement runs in a process of its own, after a small file has loaded the libraries and kernels.
"""

import argparse
import contextlib
import multiprocessing
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import xlsxwriter

from benchmarks import docs
from benchmarks.memory import peak_bytes

LINES, ROWS = 10_000_000, 1_000_000
ACCOUNTS = 2_000
REPEATS = 3
MEMOS = ("Invoice", "Payment received", "Supplier bill", "Payroll run", "Bank charges", "Accrual")


def journal_lines(count: int) -> pa.Table:
    """Simulated entries of two to five lines, on accounts whose activity has a heavy tail."""
    random = np.random.default_rng(0)
    sizes = random.choice([2, 3, 4, 5], count // 2, p=[0.6, 0.25, 0.1, 0.05])
    sizes = sizes[: np.searchsorted(np.cumsum(sizes), count) + 1]
    entry = np.repeat(np.arange(len(sizes)), sizes)
    last = np.cumsum(sizes) - 1
    cents = random.integers(100, 2_000_000, len(entry))
    cents[last] = 0
    cents[last] = -np.add.reduceat(cents, last - sizes + 1)
    account = (ACCOUNTS * random.random(len(entry)) ** 4).astype(np.int64)

    def money(amounts: np.ndarray) -> pa.Array:
        return pa.array(amounts / 100, mask=amounts <= 0)

    memo = pa.array(MEMOS).take(random.integers(0, len(MEMOS), len(sizes))[entry])
    return pa.table(
        {
            "Entry ID": pc.binary_join_element_wise("JE", pa.array(entry + 1).cast(pa.string()), ""),
            "Date": pa.array((20089 + entry * 365 // len(sizes)).astype(np.int32)).cast(pa.date32()),
            "Account": pa.array(10_000 + 10 * account),
            "Description": pc.binary_join_element_wise(memo, pa.array(entry % 997).cast(pa.string()), " "),
            "Debit": money(cents),
            "Credit": money(-cents),
        }
    )


def write_csv(path: Path, count: int) -> None:
    pyarrow.csv.write_csv(journal_lines(count), path, pyarrow.csv.WriteOptions(quoting_style="none"))


def write_xlsx(path: Path, count: int) -> None:
    """As Excel writes it, with shared strings and a date style. The XML is built by column, for speed."""
    lines = journal_lines(count)
    text = pa.concat_arrays([pa.array(lines.column_names), lines[0].chunk(0), lines[3].chunk(0)])
    shared = text.dictionary_encode()
    size = len(lines)
    row = pa.array(np.arange(2, size + 2))

    def joined(*parts: object) -> pa.Array:
        return pc.binary_join_element_wise(
            *(p if isinstance(p, str) else pc.cast(p, pa.string()) for p in parts), ""
        )

    serial = pc.add(lines[1].cast(pa.int32()), 25569)
    values = (shared.indices[6 : 6 + size], serial, lines[2], shared.indices[6 + size :], lines[4], lines[5])
    kinds = (' t="s"', ' s="1"', "", ' t="s"', "", "")
    cells = [
        joined(f'<c r="{letter}', row, f'"{kind}><v>', value, "</v></c>").fill_null("")
        for letter, kind, value in zip("ABCDEF", kinds, values, strict=True)
    ]
    header = "".join(f'<c r="{letter}1" t="s"><v>{at}</v></c>' for at, letter in enumerate("ABCDEF"))
    rows = "".join(joined('<row r="', row, '" spans="1:6">', *cells, "</row>").to_pylist())
    strings = "".join(joined("<si><t>", shared.dictionary, "</t></si>").to_pylist())
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    parts = {
        "xl/worksheets/sheet1.xml": f'<worksheet {space}><dimension ref="A1:F{size + 1}"/><sheetData>'
        f'<row r="1">{header}</row>{rows}</sheetData></worksheet>',
        "xl/sharedStrings.xml": f"<sst {space}>{strings}</sst>",
    }
    frame = path.with_suffix(".frame")
    with xlsxwriter.Workbook(frame) as workbook:
        workbook.add_worksheet().write_string(0, 0, "a", workbook.add_format({"num_format": 14}))
    with zipfile.ZipFile(frame) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, parts.get(name) or source.read(name), compresslevel=3)


def to_graph(path: Path) -> None:
    from coa_eval.ledger import account_graph, read_ledger

    ledger = read_ledger(path)
    if not ledger.checks.ties or ledger.checks.unbalanced_entry_count or not account_graph(ledger).accounts:
        raise RuntimeError(f"{path.name} was misread")


def bare_pandas(path: Path) -> None:
    import pandas as pd

    pd.read_csv(path)


def pandas_on_one_thread(path: Path) -> None:
    """Recent pandas reads on several cores. An older one lacks the option, and uses one anyway."""
    import pandas as pd

    with contextlib.suppress(pd.errors.OptionError):
        pd.set_option("mode.max_threads", 1)
    pd.read_csv(path)


def bare_calamine(path: Path) -> None:
    from python_calamine import CalamineWorkbook

    CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def _timed(job: Callable[[Path], None], small: Path, path: Path, repeats: int) -> tuple[float, int]:
    job(small)
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        job(path)
        times.append(time.perf_counter() - start)
        peak = peak or peak_bytes()
    return min(times), peak


def apart(function: Callable, *arguments: object) -> tuple[float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(folder: Path, lines: int, rows: int) -> str:
    cases = (
        (f"CSV, {lines // 10:,} lines", "csv", lines // 10, write_csv, bare_pandas, "`pandas.read_csv`"),
        (f"CSV, {lines:,} lines", "csv", lines, write_csv, bare_pandas, "`pandas.read_csv`"),
        (f"XLSX, {rows:,} rows", "xlsx", rows, write_xlsx, bare_calamine, "calamine `to_python`"),
    )
    table, seconds = [], []
    for title, suffix, count, write, bare, baseline in cases:
        small, path = folder / f"small.{suffix}", folder / f"ledger.{suffix}"
        write(small, 1000)
        apart(write, path, count)
        ours, peak = apart(_timed, to_graph, small, path, REPEATS)
        theirs, _ = apart(_timed, bare, small, path, REPEATS)
        seconds.append(ours)
        if title == cases[1][0]:
            single, _ = apart(_timed, pandas_on_one_thread, small, path, REPEATS)
        table.append(
            (
                *(title, f"{path.stat().st_size / 1e6:,.0f} MB", f"{ours:.2f} s"),
                *(f"{theirs:.2f} s, {baseline}", f"{ours / theirs:.2f}", f"{peak / 1e9:.2f} GB"),
            )
        )
    growth = seconds[1] / seconds[0]
    header = ("Simulated ledger", "File", "File to graph", "Bare read", "Ratio", "Peak memory")
    return (
        f"{docs.table(header, table)}\n\n"
        f"Ten times the CSV lines took {growth:.1f} times as long. The bare read is "
        f"that of pandas {version('pandas')} at its defaults. Held to one thread, "
        f"it takes {single:.2f} s on the longer file, and the ratio is {seconds[1] / single:.2f}. "
        f"Each time is the best of {REPEATS} runs, after imports. "
        f"Measured by `python -m benchmarks.reading` on {docs.machine()}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=LINES)
    parser.add_argument("--rows", type=int, default=ROWS)
    sizes = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report = measure(Path(folder), sizes.lines, sizes.rows)
    if (sizes.lines, sizes.rows) == (LINES, ROWS):
        docs.publish("performance.md", "reading", report)
    else:
        print(report)


if __name__ == "__main__":
    main()
