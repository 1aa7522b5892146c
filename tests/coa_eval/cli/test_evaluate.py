import json
import shutil

import pytest
from typer.testing import CliRunner

from coa_eval.cli import app
from coa_eval.evaluation import scorer
from tests.support.evaluation import company

HEADER = "entry_id,date,account,debit,credit\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    company(24, 300).write(tmp_path / "shop")
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_evaluate_writes_under_reports_and_verify_tells_a_true_result_from_an_edited_one(run, tmp_path):
    done = run("evaluate shop/lines.csv --labels shop/labels.csv --shuffles 3")
    assert done.exit_code == 0
    assert "Scoring the labelings" in done.stderr
    assert "Scoring the labelings" not in done.stdout
    folder = tmp_path / "reports" / "shop"
    assert {path.name for path in folder.iterdir()} == {"result.json", "report.html", "report.xlsx"}
    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    assert [(each["name"], len(each["shuffled_runs"])) for each in stored["labelings"]] == [
        ("FS", 3),
        ("EB", 3),
    ]

    assert run("verify reports/shop/result.json").exit_code == 0
    stored["verdict"]["winner"] = "FS"
    (folder / "result.json").write_text(json.dumps(stored), encoding="utf-8")
    checked = run("verify reports/shop")
    assert checked.exit_code == 1
    assert "verdict.winner: saved 'FS', rerun nothing" in checked.stdout


def test_the_demo_needs_no_file_and_can_be_verified_after_a_move(run, tmp_path):
    assert run("demo --shuffles 2 --effort 1 --labeling EB").exit_code == 0
    assert str(tmp_path) not in (tmp_path / "reports/demo/result.json").read_text(encoding="utf-8")
    shutil.move(tmp_path / "reports/demo", tmp_path / "moved")
    assert run("verify moved").exit_code == 0


def test_a_proposal_loads_back_as_labels(run):
    done = run("evaluate shop/lines.csv --labels shop/labels.csv --shuffles 2 --propose --out out")
    assert "proposed-labels.xlsx" in done.stdout
    assert run("evaluate shop/lines.csv --labels out/proposed-labels.xlsx --shuffles 2").exit_code == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("entry_id,date,debit,credit\n1,2024-01-01,5,0\n1,2024-01-01,0,5\n", "account"),
        (HEADER + "1,2024-01-01,6000,five,0\n1,2024-01-01,1000,0,5\n", "five"),
        (HEADER + "1,2024-01-01,6000,5,0\n2,2024-01-02,1000,7,0\n", "credit"),
    ],
)
def test_a_faulty_ledger_gets_a_message_and_status_2(run, tmp_path, content, cause):
    (tmp_path / "faulty.csv").write_text(content)
    done = run("evaluate faulty.csv --labels shop/labels.csv")
    assert done.exit_code == 2
    message = done.stderr.partition("Error: ")[2]
    assert "faulty.csv" in message
    assert cause in message
    assert not (tmp_path / "reports").exists()


@pytest.mark.parametrize("out", ["shop/lines.csv", "shop/lines.csv/below"])
def test_a_folder_that_cannot_be_written_is_refused_before_any_work(run, out):
    done = run(f"evaluate shop/lines.csv --out {out}")
    assert done.exit_code == 2
    assert done.stderr.startswith("Error: Cannot write")


def test_ctrl_c_ends_quietly_and_writes_nothing(run, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(scorer.Scorer, "measure", interrupt)
    done = run("evaluate shop/lines.csv --labels shop/labels.csv")
    assert (done.exit_code, done.stderr.splitlines()[-1]) == (130, "Stopped.")
    assert not (tmp_path / "reports").exists()


def test_a_labels_table_without_its_option_gets_a_hint(run):
    done = run("evaluate shop/lines.csv shop/labels.csv")
    assert done.exit_code == 2
    assert "If labels.csv holds your labels, put --labels before it." in done.stderr
    assert "put --labels" not in run("evaluate shop/labels.csv shop/lines.csv").stderr
