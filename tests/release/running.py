"""What both the recording of a release and its tests use."""

import gzip
from importlib import import_module
from pathlib import Path

from typer.testing import CliRunner

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
SAMPLES = Path(__file__).resolve().parents[2] / "sample_ledgers"
PROGRAMS = {"coa-eval": "coa_eval.cli", "lmgsum": "lmgsum_core.cli"}
SAMPLE_OPTIONS = {
    "workshop": {"robustness": True, "drift": True, "unusual": True, "propose": True},
    "manufacturer": {},
}
# In these JSON objects the keys are data, such as the id of a finding.
KEYED_BY_DATA = {"findings_gone", "findings_new"}


def application(program):
    return import_module(PROGRAMS[program]).app


def command(program, *arguments):
    """What the command prints on standard output."""
    done = CliRunner().invoke(application(program), list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def document_keys(value, path=""):
    """The path of each key in a JSON document."""
    if isinstance(value, list):
        return {found for item in value for found in document_keys(item, path + "[]")}
    if not isinstance(value, dict) or path in KEYED_BY_DATA:
        return set()
    inner = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
    return set(inner).union(*(document_keys(item, at) for at, item in inner.items()))


def unpacked(release, sample, folder):
    """The path of the release's result.json for a sample ledger."""
    path = folder / f"{sample}.json"
    path.write_bytes(gzip.decompress((release / f"{sample}.result.json.gz").read_bytes()))
    return path
