"""Run the validation, and write its figures into docs/validation.md. A stopped run resumes."""

import argparse
import contextlib
import math
import sys
from importlib import import_module

from benchmarks.docs import DATA, publish
from benchmarks.validation import chance, interval, planted, public, steadiness
from benchmarks.validation.trials import collect
from coa_eval.execution.executor import Threads

PARTS = {
    "public": public.PART,
    "planted": planted.PART,
    "interval": interval.PART,
    "chance": chance.PART,
    "steadiness": steadiness.PART,
}
WITHOUT_RUNS = ("findings", "head_to_head")  # These are quick, and keep no trials.
EVERY_PART = [*PARTS, *WITHOUT_RUNS]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(EVERY_PART)}; all by default"
    )
    parser.add_argument(
        "--share", type=float, default=1.0, help="make this share of the trials, and only print"
    )
    parser.add_argument("--jobs", type=int, help="cores to use; all by default")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(EVERY_PART) or not 0 < arguments.share <= 1:
        parser.error(f"the parts are {', '.join(EVERY_PART)}, and --share is above 0 and at most 1")
    whole = arguments.share == 1
    with contextlib.closing(Threads(arguments.jobs)) as executor:
        for name in arguments.parts or (EVERY_PART if whole else PARTS):
            if name in WITHOUT_RUNS:
                import_module(f"benchmarks.validation.{name}").main()
            elif name in ("public", "steadiness") and not (DATA / "ledgers").is_dir():
                print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
            else:
                part = PARTS[name]
                trials = collect(name, part, math.ceil(arguments.share * part.trials), executor)
                if whole:
                    publish("validation.md", name, part.report(trials))
                else:
                    print(part.report(trials))
                print(
                    f"{name}: {sum(trial['cpu_seconds'] for trial in trials):.0f} s of CPU\n", file=sys.stderr
                )


if __name__ == "__main__":
    main()
