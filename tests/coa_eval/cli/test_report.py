"""`report`, `diff` and `schema`, and the loop from a real evaluation through Excel and back."""

import csv
import io
import json
import re
from decimal import Decimal
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from typer.testing import CliRunner

from coa_eval import evaluate, load_result, write_reports
from coa_eval.cli import app
from coa_eval.report import render_workbook
from coa_eval.simulate import simulate_company
from tests.support.reports import open_book, page_of, page_table, records, words
from tests.support.results import NASTY, made_result

ROOT = Path(__file__).parents[3]
SCHEMA = json.loads((ROOT / "docs" / "result.schema.json").read_text(encoding="utf-8"))
QUICK = {"shuffles": 3, "effort": 1, "jobs": 1}


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("company")
    simulate_company(accounts=50, entries=1500, seed=3, misfiled=4).write(folder)
    steps = {"unusual": True, "propose": True, "robustness": True, "drift": True}
    result = evaluate(folder / "lines.csv", folder / "labels.csv", **steps, **QUICK)
    write_reports(result, folder / "first")
    return folder


def test_the_published_schema_is_current():
    assert json.loads(run("schema").stdout) == SCHEMA, "Run: coa-eval schema > docs/result.schema.json"


def test_results_fit_the_schema_and_damaged_ones_do_not(company):
    real = json.loads((company / "first" / "result.json").read_bytes())
    for stored in (real, json.loads(made_result().model_dump_json())):
        jsonschema.validate(stored, SCHEMA)
    real["labelings"][0]["normalized_gain"] = "high"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(real, SCHEMA)


def test_report_renders_the_same_files_again(company, tmp_path):
    assert run("report", company / "first" / "result.json", "--out", tmp_path).exit_code == 0
    for path in (company / "first").iterdir():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name


@pytest.mark.parametrize("content", [None, "", "[]", '{"format": 1}', '{"format": 99}'])
def test_what_is_not_a_result_gets_a_message(tmp_path, content):
    path = tmp_path / "result.json"
    if content is not None:
        path.write_text(content)
    for outcome in (run("report", path), run("diff", path, path)):
        assert outcome.exit_code == 2
        assert "result.json" in outcome.stderr


def test_a_report_given_in_place_of_its_result_gets_a_plain_message(company):
    for name in ("report.xlsx", "report.html"):
        assert "is not a saved result. Give the result.json" in run("report", company / "first" / name).stderr


def figure(text):
    return float(text.replace("−", "-").replace(",", "").removesuffix("%")) / (100 if "%" in text else 1)


def test_page_workbook_and_json_agree(company):
    stored = json.loads((company / "first" / "result.json").read_bytes())
    page = page_of(load_result(company / "first"))
    book = open_book((company / "first" / "report.xlsx").read_bytes())

    scores = sorted(stored["labelings"], key=lambda s: -s["normalized_gain"]) + stored["baselines"]
    shown = page_table(page, "Gain and compression of each labeling")
    keys = ("normalized_gain", "gain_low", "gain_high", "label_count", "shuffled", "actual", "p_value")
    for score, row, cells in zip(scores, shown, list(book["Comparison"].values)[1:], strict=True):
        exact = [score[key] for key in keys]
        assert [*cells[3:6], cells[2], *cells[6:9]] == pytest.approx(exact, abs=1e-14)
        assert [*map(figure, [row[1], *row[2].split(" to "), *row[3:7]])] == pytest.approx(
            exact, abs=0.000501
        )
        assert cells[-1] == "yes"

    findings = [f for s in stored["labelings"] for f in s["moves"] + s["merges"] + s["splits"]]
    findings += stored["duplicates"] + stored["dormant"]
    rows = [row for name in ("Accounts to review", "Labels to review") for row in records(book[name])]
    listed = {id: row for row in rows for id in row["ID"].split("; ")}
    assert len(listed) == len(findings) > 0
    for finding in findings:
        row = listed[finding["id"]]
        money = next(value for header, value in row.items() if header.startswith("Money"))
        assert (row["Postings"], Decimal(str(money))) == (finding["postings"], Decimal(finding["money"]))
        (last,) = page.xpath("//section[@id = 'review']//tr[.//span[contains(., $id)]]", id=finding["id"])
        cells = (last.getprevious() if last.get("class") else last).xpath("td[@class = 'num']")
        assert [figure(words(cell)) for cell in cells[:2]] == [row["Postings"], money]

    tallies = {row[0]: row[1:] for row in book["Checks"].values}
    for item, *texts in page_table(page, "What became of the rows"):
        assert tuple(map(figure, texts)) == tallies[item]
    assert tallies["Read"] == tuple(map(float, stored["data_checks"]["read"].values()))

    for labeling in stored["labelings"]:
        flows = {(f["debit_label"], f["credit_label"], f["edges"]) for f in labeling["flows"]}
        assert {row[1:] for row in book["Flows"].values if row[0] == labeling["name"]} == flows
        sizes = {row[1]: row[2:5] for row in book["Classes"].values if row[0] == labeling["name"]}
        assert sizes == {
            p["label"]: (p["accounts"], p["postings"], float(p["money"])) for p in labeling["profiles"]
        }
        in_page = page_table(page, f"Labels of {labeling['name']}")
        assert sorted(tuple(map(figure, row[1:4])) for row in in_page) == sorted(sizes.values())


def test_page_workbook_and_json_agree_on_parts_periods_and_unusual_entries(company):
    result = load_result(company / "first")
    page, book = page_of(result), open_book((company / "first" / "report.xlsx").read_bytes())
    names = [s.name for s in sorted(result.labelings, key=lambda s: -s.normalized_gain)]
    for sheet, caption, parts in (
        ("Robustness", "Gain on parts of the ledger", result.robustness),
        ("Drift", "Gain by period", result.drift.periods),
    ):
        cells = {row[:2]: row for row in book[sheet].values}
        assert len(parts) > 1
        for part, (_, leader, *texts) in zip(parts, page_table(page, caption), strict=True):
            exact = [*map(part.gains.get, names), part.entries, part.accounts, part.money_share]
            rows = [cells[part.name, name] for name in names]
            assert [*(row[2] for row in rows), *rows[0][4:6], rows[0][8]] == pytest.approx(exact, abs=1e-14)
            assert [*map(figure, texts)] == pytest.approx(exact, abs=0.000501)
            assert leader == rows[0][3] == part.leader

    listed = records(book["Unusual entries"])
    shown = page_table(page, "Unusual entries, the first to look at first")
    entries = [(found.id, found.entry, float(found.money)) for found in result.unusual.entries]
    assert entries
    assert [(row["ID"], row["Entry"], row["Money"]) for row in listed] == entries
    assert [figure(row[-1]) for row in shown] == [money for *_, money in entries[:25]]
    assert len(records(book["Unusual entry lines"])) == sum(row["Lines"] for row in listed)


def test_a_real_report_keeps_jargon_to_the_method(company):
    page = page_of(load_result(company / "first"))
    for section in page.xpath("//section[@id != 'appendix'] | //details[@id != 'method']"):
        assert not re.search(r"\b(bits?|super-nodes?)\b", words(section), re.IGNORECASE)


def test_edit_the_mapping_run_again_and_see_what_changed(company, tmp_path):
    book = openpyxl.load_workbook(company / "first" / "report.xlsx")
    rows = records(book["Mapping"])
    account, old = rows[0]["account"], rows[0]["FS"]
    new = next(row["FS"] for row in rows if row["FS"] != old)
    book["Mapping"].cell(2, list(rows[0]).index("FS") + 1, new)
    book.save(tmp_path / "edited.xlsx")
    write_reports(evaluate(company / "lines.csv", tmp_path / "edited.xlsx", **QUICK), tmp_path)

    assert f"{account}: {old} -> {new}" in run("diff", company / "first", tmp_path).stdout
    changes = {
        c["name"]: c
        for c in json.loads(run("diff", company / "first", tmp_path, "--json").stdout)["labelings"]
    }
    assert (changes["EB"]["change"], changes["EB"]["relabeled"]) == (0, [])
    assert changes["FS"]["relabeled"] == [{"name": account, "old": old, "new": new}]


def test_awkward_accounts_and_labels_load_back_from_the_mapping(tmp_path):
    company = simulate_company(accounts=30, entries=300, seed=1)
    texts = [text for text in NASTY if text != "#N/A"]  # In a ledger, that is a failed lookup.
    codes = dict(zip(company.labelings["EB"], texts, strict=False))
    lines = company.lines.assign(account=company.lines["account"].astype(str).replace(codes))
    labels = {codes.get(code, code): texts[n % len(texts)] for n, code in enumerate(company.labelings["EB"])}
    first = evaluate(lines, {"=1+1": labels}, **QUICK)
    (tmp_path / "report.xlsx").write_bytes(render_workbook(first))
    (again,) = evaluate(lines, tmp_path / "report.xlsx", **QUICK).labelings
    assert (again.name, again.labels) == ("=1+1", first.labelings[0].labels)
    lines.to_csv(tmp_path / "lines.csv", index=False)
    for command in (["graph"], ["template", "--out", tmp_path / "template.csv"]):
        outcome = run(*command, tmp_path / "lines.csv")
        assert outcome.exit_code == 0, outcome.stderr
        text = outcome.stdout if command == ["graph"] else command[-1].read_text(encoding="utf-8-sig")
        cells = {cell for row in csv.reader(io.StringIO(text)) for cell in row}
        assert {"'=1+1", "<b>x</b>", "应收账款"} < cells
        assert not any(cell.startswith(("=", "@")) for cell in cells)
    assert {"=1+1", "<b>x</b>", "应收账款"} < set(again.labels) & set(again.labels.values())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved["labelings"].clear(), "no labelings"),
        (lambda saved: saved["verdict"].update(winner="Nobody"), '"Nobody", is not among'),
        (lambda saved: saved["accounts"].clear(), "not among its accounts"),
        (lambda saved: saved["labelings"][0]["groups"].clear(), "group of accounts is missing"),
        (lambda saved: saved["labelings"][0]["groups"][0]["accounts"].clear(), "is missing"),
    ],
)
def test_a_result_whose_parts_do_not_fit_is_refused(company, tmp_path, damage, message):
    saved = json.loads((company / "first" / "result.json").read_bytes())
    damage(saved)
    (tmp_path / "result.json").write_text(json.dumps(saved), encoding="utf-8")
    for command in (["report"], ["verify"], ["diff", company / "first"]):
        done = run(*command, tmp_path)
        assert done.exit_code == 2
        assert message in done.stderr
