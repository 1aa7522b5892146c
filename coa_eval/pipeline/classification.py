"""What each account is, for a ledger, a bare chart, or a ledger with its chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.files import is_database
from coa_eval.labelings.bare import is_chart, read_bare_chart
from coa_eval.labelings.chart import read_chart
from coa_eval.labelings.drafts import find_natures
from coa_eval.labelings.load import known_names
from coa_eval.ledger import read_ledger
from coa_eval.ledger.errors import NotALedgerError
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Classification
from coa_eval.notes import Note
from coa_eval.options import ReadOptions


@dataclass(frozen=True, slots=True)
class Classified:
    names: dict[str, str]  # of every account, in the order to show them
    natures: Classification
    notes: list[Note]


def classify_sources(
    sources: Sequence[str], labels: Sequence[Path], plan: str, read: ReadOptions
) -> Classified:
    """A source that holds no journal lines is read as a chart, as `labels` are."""
    ledgers, charts = list(sources), list(labels)
    while ledgers:
        try:
            ledger = read_ledger(ledgers, read)
        except NotALedgerError as error:
            source = _chart_among(ledgers, error, read)
            ledgers.remove(source)
            charts.append(Path(source))
        else:
            chart = read_chart(ledger, charts, read.encoding)
            natures, names = find_natures(chart, plan), known_names(chart)
            return Classified({a: names.get(a, "") for a in natures.accounts}, natures, chart.notes)
    notes: list[Note] = []
    facts = read_bare_chart(charts, read.encoding, notes)
    return Classified({each.account: each.name for each in facts}, classify(facts, plan), notes)


def _chart_among(sources: Sequence[str], refusal: CoaEvalError, read: ReadOptions) -> str:
    """The source that was refused as a ledger, if it is a chart. If not, the refusal stands."""
    for source in sources:
        file = refusal.note.file or ""
        is_refused = len(sources) == 1 or file.startswith((source, Path(source).name))
        if is_refused and not is_database(source) and is_chart(Path(source), read.encoding):
            return source
    raise refusal
