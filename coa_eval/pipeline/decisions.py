"""The decisions and comments in a report workbook that is given back, and what follows from them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from coa_eval.findings import Study
from coa_eval.language.text import fold, tidy
from coa_eval.notes import Note
from coa_eval.result.chart import Decision
from coa_eval.result.findings import LabelingFindings, Merge, Move, Split, drop_findings
from coa_eval.result.model import Result
from coa_eval.result.record import Record
from coa_eval.result.views import TABLES
from coa_eval.result.views import decisions as sheet
from coa_eval.tabular.sources import Grid, read_grids
from coa_eval.wording import counted, some

_Holder = TypeVar("_Holder", bound=Record)
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_ACCEPT, _REJECT = ("accept", "accepted"), ("reject", "rejected")
_TITLE_ROWS = 10


def read_decisions(sources: Sequence[Any]) -> list[Decision]:
    """Where two workbooks decide one finding, the later counts."""
    paths = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    grids = [grid for path in paths if path.suffix.lower() in _WORKBOOKS for grid in read_grids(path)]
    return list({(*found.ids, found.entry): found for grid in grids for found in _decided(grid)}.values())


def _decided(grid: Grid) -> Iterator[Decision]:
    top = [list(map(tidy, row)) for row in grid.rows[:_TITLE_ROWS]]
    start = next((at for at, row in enumerate(top) if {sheet.ID, sheet.DECISION} <= set(row)), None)
    if start is None:
        return
    for row in grid.rows[start + 1 :]:
        cells = dict(zip(top[start], map(str.strip, row), strict=False))
        decision, comment = cells.get(sheet.DECISION, ""), cells.get(sheet.COMMENT, "")
        if cells.get(sheet.ID) and (decision or comment):
            entry = cells.get(sheet.ENTRY) or None
            yield Decision(
                ids=_parts(cells[sheet.ID]),
                entry=entry,
                finding=cells.get(sheet.FINDING, ""),
                labeling=cells.get(sheet.LABELING, ""),
                accounts=_parts(cells.get(sheet.ACCOUNT, "")),
                labels=_parts(cells.get(sheet.LABELS, "")),
                decision=decision,
                comment=comment,
                # An unusual entry is no advice, so it stays listed whatever was decided.
                outcome="rejected" if fold(decision) in _REJECT and not entry else "open",
            )


def _parts(cell: str) -> list[str]:
    return cell.split(sheet.BETWEEN) if cell else []


def without_rejected(holder: _Holder, decisions: Sequence[Decision]) -> _Holder:
    """A labeling's or the ledger's findings, less those that were rejected."""
    rejected = {each for decision in decisions if decision.outcome == "rejected" for each in decision.ids}
    kept = drop_findings(holder, rejected) if rejected else holder
    if not (isinstance(holder, LabelingFindings) and isinstance(kept, LabelingFindings)):
        return kept
    if not holder.flagged or len(kept.moves) == len(holder.moves):
        return kept

    def share_left(of: str) -> float:
        left, whole = (sum(getattr(move, of) for move in each.moves) for each in (kept, holder))
        return float(left / whole) if whole else 0.0

    flagged = {
        "accounts": len(kept.moves),
        "posting_share": holder.flagged.posting_share * share_left("postings"),
        "money_share": holder.flagged.money_share * share_left("money"),
    }
    return kept.model_copy(update={"flagged": holder.flagged.model_copy(update=flagged)})


def sparing_rejected(study: Study, decisions: Sequence[Decision]) -> Study:
    """The study for a proposal, which draws its own findings: what a rejected one is about is locked."""
    accounts, labels = set(study.locks.accounts), set(study.locks.labels)
    for decision in decisions:
        kinds = {each.rpartition("-")[0] for each in decision.ids if decision.outcome == "rejected"}
        if Move.kind in kinds:
            accounts.update(decision.accounts)
        if kinds & {Merge.kind, Split.kind}:
            # A label may itself hold the mark that stands between two.
            parts, ends = decision.labels, range(len(decision.labels) + 1)
            labels.update(sheet.BETWEEN.join(parts[start:end]) for end in ends for start in range(end))
    locks = replace(study.locks, accounts=frozenset(accounts), labels=frozenset(labels))
    return study if locks == study.locks else replace(study, locks=locks)


def with_outcomes(result: Result, decisions: Sequence[Decision]) -> Result:
    """The result with the decisions, and with a note on what became of them."""
    if not decisions:
        return result
    listed = {key for build in TABLES.values() for _, key in sheet.row_keys(build(result))}
    settled = []
    for decision in decisions:
        is_gone = decision.outcome == "open" and listed.isdisjoint((i, decision.entry) for i in decision.ids)
        settled.append(decision.model_copy(update={"outcome": "gone"}) if is_gone else decision)
    verdict = result.verdict.with_notes([_note(settled)])
    return result.model_copy(update={"decisions": settled, "verdict": verdict})


def _note(decisions: Sequence[Decision]) -> Note:
    rejected = sum(decision.outcome == "rejected" for decision in decisions)
    accepted = [d for d in decisions if fold(d.decision) in _ACCEPT and not d.entry]
    undone = [decision for decision in accepted if decision.outcome == "open"]
    sentences = [f"Your decisions and comments on {counted(len(decisions), 'finding')} are kept."]
    if rejected:
        sentences.append(f"Rejected, and no longer listed: {rejected:,}.")
    if len(accepted) > len(undone):
        sentences.append(f"Accepted, and not found again: {len(accepted) - len(undone):,}.")
    if undone:
        subjects = some(" and ".join(decision.accounts or decision.labels) for decision in undone)
        sentences.append(f"Accepted, and still open: {len(undone):,} ({subjects}).")
    cure = "Accepting changes no label by itself: make the change on the Mapping sheet." if undone else ""
    return Note(" ".join(sentences), cure)
