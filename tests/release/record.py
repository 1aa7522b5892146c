"""Record what this release offers and stores, which every later release must still offer and open.

python -m tests.release.record

It adds to the folder of `tests.fixtures.make`, and never replaces a file. The ledgers are simulated.
"""

import gzip
import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import coa_eval
from tests.release.running import FIXTURES, SAMPLE_OPTIONS, SAMPLES, command


def keep_result(folder, target):
    """Inputs are named by their file name alone, so that no machine's folders are recorded."""
    result = json.loads((folder / "result.json").read_bytes())
    for given in result["run"]["inputs"]:
        given["path"] = given["name"]
    target.write_bytes(gzip.compress(json.dumps(result).encode(), mtime=0))


def record_samples(made):
    for name, options in SAMPLE_OPTIONS.items():
        result = coa_eval.evaluate(SAMPLES / name / "lines.csv", SAMPLES / name / "labels.csv", **options)
        coa_eval.write_reports(result, name)
        keep_result(Path(name), made / f"{name}.result.json.gz")
    for name in ("report.xlsx", "proposed-labels.xlsx"):
        shutil.copy(Path("workshop", name), made / f"workshop.{name}")
    files = SAMPLES / "workshop" / "lines.csv", "--labels", SAMPLES / "workshop" / "labels.csv"
    command("coa-eval", "template", *files, "--out", made / "workshop.template.xlsx")


def record_summary(made):
    clique = [f"{a} {b} 2" for a in "abcde" for b in "abcde" if a != b and (a, b) != ("a", "b")]
    star = [f"hub s{spoke} {9 if spoke == 3 else 1}" for spoke in range(12)]
    (made / "graph.edges").write_text("\n".join([*clique, *star, "a hub 4", "s1 s2 1", ""]))
    command("lmgsum", "summarize", made / "graph.edges", "--json", made / "summary.json")


def record_batch(made):
    for name in ("lines.csv", "labels.csv"):
        shutil.copy(SAMPLES / "workshop" / name, name)
    Path("entities.csv").write_text("entity,ledger,labels\nworkshop,lines.csv,labels.csv\n")
    command("coa-eval", "batch", "entities.csv", "--out", "group", "--shuffles", 3, "--effort", 1)
    shutil.copy("group/workshop/receipt.json", made / "receipt.json")


def record_surface(made):
    from tests.release import surface

    (made / "surface.json").write_text(surface.as_text(surface.whole(made)))


if __name__ == "__main__":
    release = FIXTURES / coa_eval.__version__
    if (release / "surface.json").exists():
        sys.exit(f"Release {coa_eval.__version__} is recorded, and its record must stay as it is.")
    with tempfile.TemporaryDirectory() as temporary, chdir(temporary):
        made = Path("made")
        made.mkdir()
        for step in (record_samples, record_summary, record_batch, record_surface):
            step(made)
        shutil.copytree(made, release, dirs_exist_ok=True)
