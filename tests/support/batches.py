"""Manifests of small simulated entities."""

import csv
import json

from coa_eval.simulate import simulate_company


def write_entities(folder, count, **shape):
    """Write the books of entities E0, E1, ..., and return their rows of a manifest."""
    for number in range(count):
        simulate_company(**{"accounts": 32, "entries": 300, **shape}, seed=number).write(
            folder / f"e{number}"
        )
    return [[f"E{n}", f"e{n}/lines.csv", f"e{n}/labels.csv"] for n in range(count)]


def write_manifest(folder, rows, header=("entity", "ledger", "labels")):
    path = folder / "manifest.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def saved_numbers(out):
    """Every saved result and the portfolio, without the times at which they were made."""
    saved = {path.parent.name: json.loads(path.read_bytes()) for path in out.glob("*/result.json")}
    saved["portfolio"] = json.loads((out / "portfolio.json").read_bytes())
    return {name: {**content, "run": None, "created": None} for name, content in saved.items()}
