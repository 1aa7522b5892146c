"""The README and the manual: their commands and examples run, and their links lead somewhere."""

import hashlib
import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import coa_eval
from coa_eval.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = get_command(app).commands


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_ledgers", tmp_path / "sample_ledgers")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("README.md", ["demo/report.html", "workshop/report.xlsx", "workshop/result.json"]),
        ("docs/first-evaluation.md", ["my-labels.xlsx", "first/report.html"]),
        ("docs/reports.md", ["before/report.xlsx", "after/result.json"]),
    ],
)
def test_the_commands_run(checkout, page, written):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":  # it installs, so only its target is checked
            assert f"\n{arguments[0]}:" in text("Makefile")
            continue
        assert program == "coa-eval"
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.output}"
    assert [name for name in written if not (checkout / "reports" / name).is_file()] == []


def test_the_python_examples_run(checkout, capsys):
    names = {}
    for example in blocks("docs/python-api.md", "python"):
        exec(example, names)
    assert names["saved"] == names["result"]
    assert 0 < names["to_september"].ledger.entries < names["result"].ledger.entries
    assert "--unlabeled exclude" in capsys.readouterr().out


def test_the_manual_names_every_page_command_and_public_name():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in text("README.md")] == []
    assert [name for name in COMMANDS if f"`coa-eval {name}`" not in text("docs/first-evaluation.md")] == []
    assert [name for name in coa_eval.__all__ if f"`{name}`" not in text("docs/python-api.md")] == []


def test_a_first_evaluation_names_only_real_options():
    options = {name for parameter in COMMANDS["evaluate"].params for name in parameter.opts}
    assert set(re.findall(r"--[a-z][a-z-]+", text("docs/first-evaluation.md"))) - options == {"--help"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for address in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text(page)):
        name, _, anchor = address.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), address
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], address


def test_the_example_opens_and_its_inputs_are_the_committed_company():
    example = ROOT / "reports" / "example"
    result = coa_eval.load_result(example)
    for given in result.run.inputs:
        assert hashlib.sha256((example / given.path).read_bytes()).hexdigest() == given.sha256
    assert len(result.run.inputs) == 2
