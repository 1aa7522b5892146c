import pytest
from typer.testing import CliRunner

from coa_eval.cli import app
from tests.support.ledger import CASES, edges_of
from tests.support.tables import read


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_each_case_gives_its_graph_or_names_its_cause(case):
    path = next(case.glob("ledger.*"))
    result = CliRunner().invoke(app, ["graph", str(path), "--keep-all-entries"])
    if (case / "expected.csv").exists():
        assert result.exit_code == 0, result.stderr
        assert result.stdout.splitlines() == (case / "expected.csv").read_text("utf-8").splitlines()
        assert read(path).checks.unbalanced_entry_count == 0
    else:
        words = (case / "expected_error.txt").read_text("utf-8").partition("words:")[2].strip().split("|")
        assert result.exit_code == 2
        assert any(word in result.stderr.replace(str(path), "").lower() for word in words)


def test_the_aicpa_sample(shared):
    ledger = read(shared / "ledgers" / "aicpa-sap" / "original.csv")
    edges = edges_of(ledger)
    accounts = {account for pair in edges for account in pair}
    loops = sum(count for (debit, credit), count in edges.items() if debit == credit)
    assert (len(accounts), len(edges), sum(edges.values()), loops) == (99, 172, 13903, 62)
    assert ledger.checks.unbalanced_entry_count == 4
