"""Time the default findings against the rest of an evaluation."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.docs import DATA, machine, publish, table
from coa_eval import evaluate
from coa_eval.findings import find_dormant, find_duplicates, review_labeling, study_accounts
from coa_eval.labelings import load_labelings
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.simulate import simulate_company

CORES = 2
PUBLIC = ("fec-food-retail", "sie-ovningsbolaget")


def time_findings(folder: Path) -> float:
    ledger = read_ledger(folder / "lines.csv")
    graph = account_graph(ledger)
    chart = load_labelings(ledger, graph.accounts, [folder / "labels.csv"])
    started = time.perf_counter()
    study = study_accounts(ledger, graph, names=chart.names, basic_types=chart.basic_types)
    for labeling in chart.labelings:
        review_labeling(study, labeling)
    find_duplicates(study)
    find_dormant(study, chart.dormant)
    return time.perf_counter() - started


def time_evaluation(folder: Path) -> float:
    started = time.perf_counter()
    evaluate(folder / "lines.csv", folder / "labels.csv", jobs=CORES)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.findings_time", description=__doc__)
    parser.add_argument("--smoke", action="store_true", help="time the demo company once, and only print")
    smoke = parser.parse_args().smoke
    with tempfile.TemporaryDirectory() as scratch:
        folders = {}
        for preset in ("demo",) if smoke else ("demo", "sh"):
            folders[f"simulated {preset}"] = Path(scratch, preset)
            simulate_company(preset=preset).write(Path(scratch, preset))
        if not smoke:
            folders |= {name: DATA / "ledgers" / name for name in PUBLIC if (DATA / "ledgers").is_dir()}
        time_evaluation(Path(scratch, "demo"))  # loads the libraries and the kernels
        rows = []
        for name, folder in folders.items():
            pairs = [(time_findings(folder), time_evaluation(folder)) for _ in range(1 if smoke else 3)]
            findings, whole = map(statistics.median, zip(*pairs, strict=True))
            rest = whole - findings
            rows.append([name, f"{rest:.2f} s", f"{findings:.2f} s", f"{findings / rest:.0%}"])
    text = table(["Ledger", "Evaluation without findings", "Findings", "Added"], rows)
    text += (
        "\n\nThe median of three calls of `evaluate` in a warm process, so without start-up and reports. "
        f"`python -m benchmarks.findings_time` on {machine()}."
    )
    if smoke:
        print(text)
    else:
        publish("performance.md", "findings-time", text)


if __name__ == "__main__":
    main()
