import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coa_eval.cli import app
from tests.support.ledger import CASES

HEADER = "entry,date,account,description,debit,credit\n"
BOOKS = HEADER + (
    "1,2025-01-01,0010,Opening balances,900.00,\n1,2025-01-01,3000,Opening balances,,900.00\n"
    "2,2025-02-01,Bénéfice,Sale,,20.00\n2,2025-02-01,0010,Sale,20.00,\n"
    "3,2025-03-01,=1+1,Fee,5.01,\n3,2025-03-01,0010,Fee,,5.00\n"
)


@pytest.fixture
def run(tmp_path):
    def invoke(command, *options, content=BOOKS):
        path = tmp_path / "books.csv"
        path.write_text(content, encoding="utf-8")
        return CliRunner().invoke(app, [command, str(path), *options])

    return invoke


def test_graph_is_utf8_csv_with_formulas_guarded_and_notes_apart(run):
    result = run("graph")
    assert (
        result.stdout_bytes == "debit_account,credit_account,count\n0010,Bénéfice,1\n'=1+1,0010,1\n".encode()
    )
    assert "does not balance" in result.stderr
    assert "Set aside: 1 opening" in result.stderr


def test_options_reach_the_reader(run):
    result = run(
        "graph",
        "--keep-all-entries",
        "--to",
        "2025-01-31",
        "--column",
        "debit=credit",
        "--column",
        "credit=debit",
    )
    assert result.stdout.splitlines()[1:] == ["3000,0010,1"]


def test_inspect_tells_roles_key_and_checks(run):
    text = " ".join(run("inspect").stdout.split())
    for expected in (
        "account = account",
        "Entry key entry",
        "Read 6 925.01 925.00 Used 4 25.01 25.00",
        "The totals do NOT tie. Debits differ from credits in 1 entry.",
        "1: opening entry, by its description",
        "3: debits exceed credits by 0.01 (books.csv row 6",
    ):
        assert expected in text


def test_inspect_with_a_trial_balance_and_as_json(run, tmp_path):
    balances = tmp_path / "tb.csv"
    balances.write_text("Account,Balance\n0010,915\n3000,-900\nBénéfice,-20\n", encoding="utf-8")
    assert "3 of 4 accounts tie" in run("inspect", "--trial-balance", str(balances)).stdout
    told = json.loads(run("inspect", "--json", "--trial-balance", str(balances)).stdout)
    assert (told["ledger"]["edges"], told["data_checks"]["read"]["debit"]) == (2, "925.01")
    assert told["data_checks"]["trial_balance"][0]["difference"] == "5.01"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", (), "is empty"),
        ("entry,date,debit,credit\n1,2025-01-01,5,\n1,2025-01-01,,5\n", (), "account"),
        (BOOKS.replace("5.01", "five"), (), "row 6"),
        (HEADER, (), "no "),
        (HEADER + "1,2025-01-01,10,a,5,\n2,2025-01-01,20,a,6,\n", (), "no edges"),
        (HEADER + "1,2025-01-01,10,a,0,\n1,2025-01-01,20,a,,0\n", (), "no edges"),
        (BOOKS, ("--column", "account"), "ROLE=HEADER"),
        (BOOKS, ("--from", "1/2/2025"), "such as 2025-01-31"),
    ],
    ids=["empty", "column", "amount", "header only", "one side", "zeros", "option", "date"],
)
def test_input_to_mend_gets_a_message_and_status_2(content, options, message, run):
    result = run("graph", *options, content=content)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_small_graph_needs_no_compiler():
    code = "import sys; from coa_eval.cli import app; app(sys.argv[1:], standalone_mode=False)"
    code += "; sys.exit('numba' in sys.modules)"
    ledger = CASES / "generic_debit_credit" / "ledger.csv"
    done = subprocess.run([sys.executable, "-c", code, "graph", ledger], capture_output=True, check=False)
    assert (done.returncode, done.stdout[:13]) == (0, b"debit_account")


def test_a_template_never_replaces_the_ledger(run, tmp_path):
    result = run("template", "--out", str(tmp_path / "books.csv"), "--overwrite")
    assert result.exit_code == 2
    assert (tmp_path / "books.csv").read_text(encoding="utf-8") == BOOKS


@pytest.mark.parametrize("below", ["labels.csv", "deeper/labels.csv"])
def test_a_file_in_place_of_a_folder_is_named(run, tmp_path, below):
    result = run("template", "--out", str(tmp_path / "books.csv" / below))
    assert result.exit_code == 2
    assert "books.csv is a file, not a folder" in result.stderr


def test_a_query_on_a_file_is_not_dropped_in_silence(run):
    done = run("graph", "--sql-query", "select * from books where entry = 2")
    assert done.exit_code == 0
    assert "applies only to a database URL" in done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_gets_a_message(tmp_path):
    (tmp_path / "books.csv").write_text(BOOKS, encoding="utf-8")
    command = [sys.executable, "-m", "coa_eval", "graph", str(tmp_path / "books.csv")]
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr == "Error: Cannot write the output: the disk is full. Free some space.\n"
