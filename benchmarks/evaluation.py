"""Time whole evaluations of the simulated presets, and the shuffles on two cores against one."""

import argparse
import contextlib
import functools
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.docs import machine, publish, table

CORES = 2
PRESETS = ("sh", "kd")
REPEATS = 11


def run_command(*arguments: object) -> tuple[float, int]:
    """Run `coa-eval`, and return its seconds and peak bytes."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "coa_eval", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def evaluate_preset(preset: str, folder: Path) -> tuple[float, int]:
    run_command("simulate", "--preset", preset, "--out", folder)
    return run_command(
        "evaluate", folder / "lines.csv", "--labels", folder / "labels.csv", "--jobs", CORES, "--out", folder
    )


def whole_evaluations(presets: tuple[str, ...], scratch: Path) -> str:
    evaluate_preset("demo", scratch / "warm-up")  # compiles the kernels
    measured = {preset: evaluate_preset(preset, scratch / preset) for preset in presets}
    # Only now: a child's peak memory starts from that of this process.
    from coa_eval import load_result

    rows = []
    for preset, (seconds, peak) in measured.items():
        result = load_result(scratch / preset)
        counts = result.ledger
        rows.append(
            [
                f"`{preset}`",
                *(f"{count:,}" for count in (counts.accounts, counts.entries, counts.distinct_edges)),
                result.run.summarizer_runs,
                f"{seconds:.1f} s",
                f"{peak / 1e9:.2f} GB",
            ]
        )
    header = ("Preset", "Accounts", "Entries", "Distinct edges", "Runs", "Time", "Peak memory")
    return table(header, rows)


@functools.cache
def _plans(preset: str) -> list:
    from coa_eval.evaluation.scorer import Plan
    from coa_eval.labelings import Labeling
    from coa_eval.ledger import account_graph
    from coa_eval.simulate import simulate_company

    company = simulate_company(preset=preset)
    graph = account_graph(company.ledger())
    return [Plan(graph.graph, Labeling(*named).codes(graph.accounts)) for named in company.labelings.items()]


def _scoring_seconds(preset: str, jobs: int) -> float:
    from coa_eval.evaluation.scorer import Scorer
    from coa_eval.execution.executor import Threads

    plans = _plans(preset)
    with contextlib.closing(Threads(jobs)) as executor:
        started = time.perf_counter()
        Scorer(executor).measure("", plans)
        return time.perf_counter() - started


def speed_up(preset: str, repeats: int) -> str:
    """Two threads against one, beside what this machine gives two processes that share nothing."""
    with multiprocessing.get_context("spawn").Pool(CORES, _scoring_seconds, (preset, 1)) as pool:

        def one_round() -> tuple[float, float, float]:
            apart = statistics.mean(pool.starmap(_scoring_seconds, [(preset, 1)] * CORES, 1))
            return _scoring_seconds(preset, 1), _scoring_seconds(preset, CORES), apart

        one_round()  # loads the kernels
        one, two, apart = map(statistics.median, zip(*[one_round() for _ in range(repeats)], strict=True))
    return (
        f"The actual and shuffled runs of both labelings of `{preset}` take {one:.2f} s on one core and "
        f"{two:.2f} s on two (median of {repeats}): {one / two:.2f} times as fast. "
        "In the same rounds, two separate "
        f"processes got {CORES * one / apart:.2f} times the work of one out of this machine."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.evaluation", description=__doc__)
    parser.add_argument("--smoke", action="store_true", help="try the benchmark on the demo, and only print")
    smoke = parser.parse_args().smoke
    with tempfile.TemporaryDirectory() as scratch:
        times = whole_evaluations(("demo",) if smoke else PRESETS, Path(scratch))
    method = (
        f"`python -m benchmarks.evaluation`, on {machine()}. Each row is one default `coa-eval evaluate` "
        f"of FS against EB with `--jobs {CORES}`, from the start of Python to the written reports. "
        "The companies are simulated, and the kernels are already compiled."
    )
    text = "\n\n".join([method, times, speed_up("demo", 1) if smoke else speed_up("sh", REPEATS)])
    if smoke:
        print(text)
    else:
        publish("performance.md", "evaluation", text)


if __name__ == "__main__":
    main()
