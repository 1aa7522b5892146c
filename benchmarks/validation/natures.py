"""How often the natures have the basic type that public charts of accounts state."""

import argparse
import csv
import time
from collections.abc import Sequence
from statistics import mean
from typing import NamedTuple

from benchmarks.docs import DATA, publish, table
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Facts

CHARTS = (
    *("au.en", "be.fr", "ch.de", "cn.zh", "de_skr03.de", "es.es", "fr.fr", "in.en", "it.it", "jp.ja"),
    *("nl.nl", "pt.pt", "se.sv", "uk.en", "za.en"),
)
# Nobody looks at these while working on the classifier.
HELD_OUT = ("ca.fr", "de_skr04.de", "ie.en", "mx.es", "no.nb")
HEADER = ("Chart", "Accounts", "Plan", "Type right", "Sure", "Right among the sure")


class Score(NamedTuple):
    right: float
    sure: float
    right_when_sure: float


def read_chart(name: str) -> tuple[list[Facts], dict[str, str]]:
    """The numbers and names, and apart from them the types."""
    with (DATA / "charts" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["code"]: row for row in csv.DictReader(file) if row["type"] != "off_balance"}
    facts = [Facts(account=code, name=row["name"]) for code, row in rows.items()]
    return facts, {code: row["type"].split("_")[0] for code, row in rows.items()}


def measure(facts: Sequence[Facts], types: dict[str, str], plan: str) -> tuple[str | None, Score]:
    found = classify(facts, plan)
    right = {code: each.nature.basic_type == types[code] for code, each in found.accounts.items()}
    sure = [right[code] for code, each in found.accounts.items() if each.sure]
    return found.plan, Score(mean(right.values()), len(sure) / len(right), mean(sure) if sure else 0.0)


def report(names: Sequence[str]) -> str:
    rows, scores = [], []
    for name in names:
        facts, types = read_chart(name)
        (plan, usual), (_, planless) = (measure(facts, types, plan) for plan in ("auto", "none"))
        scores.append([*usual, *planless])
        rows.append([name, len(facts), plan or "none", *(f"{share:.1%}" for share in scores[-1])])
    rows.append(["Mean", "", "", *(f"{mean(column):.1%}" for column in zip(*scores, strict=True))])
    return table([*HEADER, *(f"{title}, no plan" for title in HEADER[3:])], rows)


def timing() -> str:
    """In a fresh process, so the first call includes loading the vocabulary and the plans."""
    facts = read_chart("fr.fr")[0]
    many = [
        Facts(account=f"{each.account}{copy}", name=f"{each.name} site {copy}")
        for copy in range(2500 // len(facts) + 1)
        for each in facts
    ][:2500]
    seconds = []
    for chart in (many, many, facts[:: len(facts) // 100]):
        start = time.process_time()
        classify(chart)
        seconds.append(time.process_time() - start)
    return "2,500 accounts: {:.3f} s of CPU at first, then {:.3f} s. About 100: {:.3f} s.".format(*seconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation.natures", description=__doc__)
    parser.add_argument("--held-out", action="store_true", help="measure the charts that are held out")
    parser.add_argument("--time", action="store_true", help="time the classifier instead")
    parser.add_argument("--publish", action="store_true", help="write the table into docs/validation.md")
    arguments = parser.parse_args()
    if not (DATA / "charts").is_dir():
        parser.error("the public charts are absent: set COA_EVAL_DATA to their folder")
    if arguments.time:
        print(timing())
    elif arguments.publish:
        block, names = ("natures-held-out", HELD_OUT) if arguments.held_out else ("natures", CHARTS)
        publish("validation.md", block, report(names))
    else:
        print(report(HELD_OUT if arguments.held_out else CHARTS))


if __name__ == "__main__":
    main()
