import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from lmgsum_core.cli import app, main
from tests.support import literal

EDGES = [f"{a} {b} 2" for a in "abcde" for b in "abcde" if a != b] + [f"0{i} Łódź 3" for i in range(8)]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.edges").write_text("\n".join(EDGES), encoding="utf-8")
    labels = [f"{a} inner circle" for a in "abcde"] + [f"0{i} fans" for i in range(8)] + ["Łódź fans"]
    Path("g.labels").write_text("\n".join(labels), encoding="utf-8")
    return lambda words: CliRunner().invoke(app, words.split(), catch_exceptions=False)


def stored(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("options", ["", "--search paper --rows 1 --bands 4 --candidates 9", "--size 5"])
def test_summarize_then_restore(run, options):
    assert run(f"summarize g.edges --labels g.labels --json s.json --svg s.svg {options}").exit_code == 0
    document = stored("s.json")
    assert literal.stored_bits(document) == pytest.approx(document["bits_after"])
    assert document["compression_ratio"] == pytest.approx(
        1 - document["bits_after"] / document["bits_before"]
    )
    assert ElementTree.parse("s.svg").getroot().tag.endswith("svg")
    assert sorted(run("restore s.json").stdout.splitlines()) == sorted(EDGES)


def test_the_figures_are_printed(run):
    lines = [
        " ".join(line.split()) for line in run("summarize g.edges --labels g.labels").stdout.splitlines()
    ]
    assert "fans 9 - - - 100.0% -" in lines
    assert "inner circle 5 - - 100.0% - -" in lines
    assert any(line.startswith("interiors ") for line in lines)


def test_an_undirected_edge_is_restored_once(run):
    run("summarize g.edges --undirected --json s.json")
    run("restore s.json --out again.edges")
    assert len(Path("again.edges").read_text(encoding="utf-8").splitlines()) == 10 + 8


def test_resolutions_are_written_beside_the_best_one(run):
    assert "Resolution" in run("summarize g.edges --resolutions --json s.json").stdout
    levels = [stored(path)["bits_after"] for path in Path().glob("s-*.json")]
    assert len(levels) > 1
    assert stored("s.json")["bits_after"] == min(levels)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("summarize absent", "Cannot read absent"),
        ("summarize g.labels", "g.labels, line 1"),
        ("summarize g.edges --effort 0", "effort must be"),
        ("summarize g.edges --json g.edges", "would be overwritten"),
        ("summarize g.edges --svg .", "is a folder"),
        ("summarize g.edges --size 2 --resolutions", "only one of them"),
        ("restore g.edges", "g.edges is not a usable summary"),
    ],
)
def test_mendable_faults_exit_with_2(run, words, message):
    result = run(words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_output_is_utf8_whatever_the_code_page(run):
    run("summarize g.edges --json s.json")
    command = [sys.executable, "-m", "lmgsum_core", "restore", "s.json"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert sorted(output.decode().splitlines()) == sorted(EDGES)


def test_the_manual_names_every_option():
    manual = (Path(__file__).parents[2] / "docs" / "summarizer.md").read_text(encoding="utf-8")
    options = [name for c in get_command(app).commands.values() for p in c.params for name in p.opts]
    assert [name for name in options if name.startswith("--") and name not in manual] == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_gets_a_message(run):
    run("summarize g.edges --json s.json")
    command = [sys.executable, "-m", "lmgsum_core", "restore", "s.json"]
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "the disk is full" in done.stderr


@pytest.mark.parametrize(
    "step, fault",
    [
        ("lmgsum_core.search.search", MemoryError()),
        ("lmgsum_core.describe.describe", MemoryError()),
        ("threading.Thread.start", RuntimeError("can't start new thread")),
    ],
)
def test_running_out_of_memory(run, monkeypatch, step, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(step, fail)
    result = run("summarize g.edges")
    assert result.exit_code == 2
    assert "does not fit in memory. Close other programs" in result.output


def test_windows_takes_arguments_as_typed(run, monkeypatch, capsys):
    Path("g1.json").write_text("another file")
    for module in {"typer.core", "click.core"} & set(sys.modules):
        monkeypatch.setattr(f"{module}.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["lmgsum", "restore", "g[1].json"])
    with pytest.raises(SystemExit):
        main()
    assert "Cannot read g[1].json" in capsys.readouterr().err
