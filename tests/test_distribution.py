"""What is installed: the wheel holds the whole product, and help needs no heavy library."""

import os
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("coa_eval", "lmgsum_core")
HEAVY = {
    "fastapi",
    "jinja2",
    "lxml",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "coa_eval.result",
    "scipy",
    "sqlalchemy",
}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder into which the wheel is unpacked."""
    folder = tmp_path_factory.mktemp("wheel")
    offline = ["--no-isolation"] if find_spec("hatchling") else []
    command = [sys.executable, "-m", "build", "--wheel", *offline, "--outdir", folder, ROOT]
    built = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert built.returncode == 0, built.stdout + built.stderr
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files(root):
    paths = (path for package in PACKAGES for path in (root / package).rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix() for path in paths}


def run(installed, *arguments):
    environment = os.environ | {"PYTHONPATH": str(installed), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-X", "importtime", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=installed.parent, env=environment, check=True
    )


def test_the_wheel_carries_every_file_of_the_packages_and_no_compiled_kernel(installed):
    shipped = files(installed)
    assert shipped == {name for name in files(ROOT) if "__pycache__" not in name}
    assert {".html", ".css", ".js", ".typed"} <= {Path(name).suffix for name in shipped}
    (entry_points,) = installed.glob("*.dist-info/entry_points.txt")
    assert "coa-eval = coa_eval.cli:main" in entry_points.read_text()
    assert "lmgsum = lmgsum_core.cli:main" in entry_points.read_text()


def test_the_wheel_renders_a_report_away_from_the_checkout(installed):
    home = run(installed, "-c", "import coa_eval; print(coa_eval.__file__)").stdout.strip()
    assert Path(home).is_relative_to(installed)
    run(installed, "-m", "coa_eval", "report", ROOT / "reports" / "example", "--out", "again")
    assert "Simulated company" in (installed.parent / "again" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["coa_eval", "coa_eval evaluate", "lmgsum_core"])
def test_help_imports_nothing_heavy(installed, command):
    done = run(installed, "-m", *command.split(), "--help")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "Usage" in done.stdout
    assert "typer" in imported
    assert imported & HEAVY == set()
