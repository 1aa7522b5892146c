"""A finding in one line, with its accounts' names."""

from collections.abc import Iterable, Mapping

from coa_eval.service.records import RunFinding
from coa_eval.wording import quoted, shorten, some


def named(account: str, names: Mapping[str, str]) -> str:
    name = names.get(account)
    return f"{account} {shorten(name, 60)}" if name and name != account else account


def in_a_line(each: RunFinding) -> str:
    """Such as "Move: 6410 Wages from "Rent" to "Payroll" (FS)"."""
    found, subject = each.finding, each.finding.subject
    accounts, labels = _all(named(a, each.names) for a in subject.accounts), _all(map(quoted, subject.labels))
    what = accounts or labels
    if accounts and found.suggested:
        what += (f" from {labels}" if labels else "") + f" to {quoted(found.suggested)}"
    if entry := found.facts.get("Entry"):
        what = f"{entry}, on {what}"
    labeling = each.labeling.name if each.labeling else subject.labeling
    return f"{found.title}: {what}" + (f" ({labeling})" if labeling else "")


def _all(texts: Iterable[str]) -> str:
    listed = list(texts)
    return some(listed) if listed else ""
