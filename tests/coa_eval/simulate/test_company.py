import numpy as np
import pytest
from typer.testing import CliRunner

from coa_eval.cli.app import app
from coa_eval.errors import CoaEvalError
from coa_eval.labelings import load_labelings
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.natures.economic import ECONOMIC_CLASSES
from coa_eval.simulate import simulate_company


@pytest.mark.parametrize(("accounts", "entries"), [(20, 20), (30, 200), (61, 900), (400, 3000), (1500, 1500)])
def test_sizes_are_exact_and_entries_balance(accounts, entries):
    company = simulate_company(accounts=accounts, entries=entries, seed=accounts)
    ledger = company.ledger()
    graph = account_graph(ledger)
    assert graph.accounts == tuple(company.roles)
    assert (len(graph.accounts), graph.entries.sum()) == (accounts, entries)
    assert ledger.checks.unbalanced_entry_count == 0
    assert len(set(company.names.values())) == accounts


@pytest.mark.parametrize(
    ("preset", "accounts", "edges", "captions"),
    [("sh", 250, 301_000, 27), ("hw", 320, 268_000, 60), ("kd", 2300, 648_000, 29)],
)
def test_presets_match_the_papers_table(preset, accounts, edges, captions):
    company = simulate_company(preset=preset)
    graph = account_graph(company.ledger()).graph
    assert graph.n_nodes == accounts
    assert graph.multiplicity.sum() == pytest.approx(edges, rel=0.003)
    assert len(set(company.labelings["FS"].values())) == pytest.approx(captions, abs=1)


def test_the_books_hold_every_kind_of_entry():
    company = simulate_company(preset="demo")
    lines, ledger = company.lines, company.ledger()
    graph = account_graph(ledger)
    assert {"SALES", "PURCHASES", "PAYROLL", "ASSETS", "GROUP", "BANK"} <= set(lines.journal)
    assert lines.description.str.startswith("Reversal").any()
    assert (graph.graph.source == graph.graph.target).any()
    assert graph.many_to_many_only.any()
    assert ledger.entries.opening.sum() == 3
    assert len(company.stray_entries) == 5
    activity = np.sort(lines.account.value_counts())
    assert activity[-12:].sum() > 0.4 * activity.sum()


def test_closing_empties_income_and_expenses_each_year():
    company = simulate_company(accounts=50, entries=2000, years=3)
    lines = company.lines
    lines = lines[lines.account.map(company.basic_types).isin(["income", "expense"])]
    balances = (lines.debit - lines.credit).groupby([lines.account, lines.date.dt.year]).sum()
    assert balances.abs().max() < 0.005


def test_no_label_or_role_mixes_basic_types():
    company = simulate_company(accounts=300, entries=300)
    types = {economic.name: economic.basic_type for economic in ECONOMIC_CLASSES}
    assert {a: types[label] for a, label in company.labelings["EB"].items()} == company.basic_types
    for labels in (company.roles, company.labelings["FS"]):
        assert len({(label, company.basic_types[a]) for a, label in labels.items()}) == len(
            {*labels.values()}
        )


def test_misfiling_changes_only_the_labels_of_the_misfiled():
    clean, spoilt = (simulate_company(accounts=100, entries=1000, misfiled=count) for count in (0, 5))
    assert clean.lines.equals(spoilt.lines)
    changed = {a for a, label in clean.labelings["FS"].items() if spoilt.labelings["FS"][a] != label}
    assert changed == spoilt.misfiled
    assert len(changed) == 5


def test_the_seed_decides_the_books():
    first, again, other = (simulate_company(accounts=30, seed=seed).lines for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("arguments", [{"preset": "demo"}, {"accounts": 25, "entries": 300}])
def test_the_files_read_back_as_the_same_ledger(tmp_path, arguments):
    company = simulate_company(**arguments)
    lines, labels, _ = company.write(tmp_path)
    direct, read = company.ledger(), read_ledger(lines)
    assert account_graph(read).graph == account_graph(direct).graph
    assert np.array_equal(read.postings.amount, direct.postings.amount)
    assert np.array_equal(read.postings.row, direct.postings.row)
    chart = load_labelings(read, read.accounts, [labels])
    assert [labeling.name for labeling in chart.labelings] == ["FS", "EB"]
    assert all(chart.basic_types[a] == company.basic_types[a] for a in read.accounts)


@pytest.mark.parametrize(
    "wrong",
    [
        {"accounts": 3},
        {"accounts": 10**9},
        {"entries": 5},
        {"preset": "big"},
        {"seed": -1},
        {"years": 0},
        {"stray_rate": float("nan")},
        {"misfiled": 100},
    ],
)
def test_impossible_sizes_are_refused(wrong):
    with pytest.raises(CoaEvalError):
        simulate_company(**wrong)


def test_the_command_spares_books_that_it_did_not_write(tmp_path):
    command = ["simulate", "--accounts", "30", "--out", str(tmp_path)]
    (tmp_path / "lines.csv").write_text("real books")
    assert CliRunner().invoke(app, command).exit_code == 2
    assert (tmp_path / "lines.csv").read_text() == "real books"
    assert CliRunner().invoke(app, [*command, "--overwrite"]).exit_code == 0
    assert CliRunner().invoke(app, command).exit_code == 0
    assert (tmp_path / "lines.csv").read_text().startswith("entry_id,")
