import shlex

import pytest
from typer.testing import CliRunner

from coa_eval.cli import app
from tests.support.ledger import CASES, edges_of
from tests.support.tables import read


def words_in(file):
    return file.read_text("utf-8").partition("words:")[2].strip().split("|")


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_each_case_gives_its_graph_or_names_its_cause(case):
    """A case may bring its own options. An ambiguous one may give a message with a cure instead."""
    path, given = next(case.glob("ledger.*")), case / "options.txt"
    options = shlex.split(given.read_text("utf-8")) if given.exists() else ["--keep-all-entries"]
    result = CliRunner().invoke(app, ["graph", str(path), *options])
    message = " ".join(result.stderr.replace(str(path), "").lower().split())
    if not (case / "expected.csv").exists():
        assert result.exit_code == 2
        assert any(word in message for word in words_in(case / "expected_error.txt"))
        return
    expected = (case / "expected.csv").read_text("utf-8").splitlines()
    if (case / "or_warning.txt").exists() and result.stdout.splitlines() != expected:
        assert result.exit_code in (0, 2)
        assert any(word in message for word in words_in(case / "or_warning.txt")), message
        assert " --" in message, "the message names no option"
        return
    assert result.exit_code == 0, result.stderr
    assert result.stdout.splitlines() == expected
    assert "not balance. the widest gap" not in message


def test_the_aicpa_sample(shared):
    ledger = read(shared / "ledgers" / "aicpa-sap" / "original.csv")
    edges = edges_of(ledger)
    accounts = {account for pair in edges for account in pair}
    loops = sum(count for (debit, credit), count in edges.items() if debit == credit)
    assert (len(accounts), len(edges), sum(edges.values()), loops) == (99, 172, 13903, 62)
    assert ledger.checks.unbalanced_entry_count == 4


def test_an_audit_file_says_that_it_keeps_every_row():
    warnings = read(CASES / "saft_norway" / "ledger.xml", only={"Status": "posted"}).checks.warnings
    assert "ledger.xml: --only was not used: it applies only to tables." in warnings
