"""python -m benchmarks.summarizer [PART ...]: measure, and write docs/performance.md's tables and plots."""

import argparse
import time

from benchmarks.docs import DATA, machine, publish
from benchmarks.summarizer import compression, growth, searches, steadiness
from benchmarks.summarizer.measuring import load, save

# Each part writes the block of its name, and has `measure(smoke) -> results` and `report(results, smoke)`.
PARTS = {"summarizer": compression, "searches": searches, "growth": growth, "steadiness": steadiness}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.summarizer", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--smoke", action="store_true", help="tiny inputs; writes nothing into the docs")
    parser.add_argument("--saved", action="store_true", help="report the last results without measuring")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not (DATA / "graphs").is_dir():
        parser.error("the public graphs and ledgers are absent: set COA_EVAL_DATA to their folder")
    for name in options.parts or PARTS:
        began = time.perf_counter()
        if not options.saved:
            save(name, options.smoke, PARTS[name].measure(options.smoke) | {"machine": machine()})
        results = load(name, options.smoke)
        if results is None:
            parser.error(f"there are no saved results of {name}: run it without --saved")
        markdown = f"{PARTS[name].report(results, options.smoke)}\n\nMeasured on {results['machine']}."
        if options.smoke:
            print(markdown)
        else:
            publish("performance.md", name, markdown)
        print(f"\n({name} took {time.perf_counter() - began:.0f} s)\n", flush=True)


if __name__ == "__main__":
    main()
