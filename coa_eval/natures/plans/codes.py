"""What the reference codes in an audit file say: the Dutch RGS and the Swedish SRU."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from coa_eval.natures.catalogue import Topic
from coa_eval.natures.plans.plan import Table, longest_prefix, read_table


@cache
def code_tables() -> dict[str, Table]:
    stated = tomllib.loads(Path(__file__).with_name("codes.toml").read_text("utf-8"))
    return {system: read_table(lines) for system, lines in stated.items()}


def coded_topics(classes: Mapping[str, str]) -> tuple[Topic, ...]:
    """The topics that an account's RGS or SRU code leaves open, given its classes by header."""
    # An audit file gives each level of an RGS code, and the longest says most.
    for header, value in sorted(classes.items(), key=lambda item: (-len(item[1]), item[0])):
        code = re.search(r"\b[BW][A-Z][a-z]{2}\w*|\b\d{3,4}\b", value)
        if code is None:
            continue
        if "rgs" in header.lower():
            table = code_tables()["rgs"]
            found = table.get(longest_prefix(code[0], table))
        else:
            found = code_tables()["sru"].get(code[0]) if "sru" in header.lower() else None
        if found:
            return found
    return ()
