"""All that the labels tables say about a ledger's accounts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from coa_eval.labelings.assign import Candidate, Coverage
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import ConflictingLabelsError
from coa_eval.labelings.model import Labeling
from coa_eval.labelings.reading.mapping import find_joins, new_accounts, without_chart
from coa_eval.labelings.reading.sources import LabelSource, read_tables
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.language.basic_types import BasicType, basic_types
from coa_eval.ledger.model import Ledger
from coa_eval.natures.catalogue import NATURES, Nature
from coa_eval.notes import Note
from coa_eval.result.chart import NATURE, SURE
from coa_eval.wording import some


@dataclass(slots=True, eq=False)
class Chart:
    ledger: Ledger
    has_sources: bool
    candidates: list[Candidate] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    basic_types: dict[str, BasicType] = field(default_factory=dict)  # from a "basic type" column
    natures: dict[str, Nature] = field(default_factory=dict)  # from a "nature" column
    nature_header: str = NATURE
    corrected: dict[str, Nature] = field(default_factory=dict)  # drafted natures that the user has since set
    unposted: set[str] = field(default_factory=set)  # labeled accounts that the ledger lacks
    new_accounts: dict[str, tuple[str, str]] = field(default_factory=dict)  # with their names, by old account
    sources: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def read_chart(ledger: Ledger, sources: Sequence[LabelSource] = (), encoding: str | None = None) -> Chart:
    """Read the sources. `encoding` is for text files that are not Unicode."""
    index = AccountIndex({*ledger.accounts, *ledger.names, *ledger.general_accounts.values()}, ledger.names)
    chart = Chart(ledger, bool(sources))
    tables = [table for source in sources for table in read_tables(source, index, encoding, chart.notes)]
    chart.sources = [table.source for table in tables]
    coverages = [Coverage(table, index, ledger.general_accounts) for table in tables]
    joins = find_joins(coverages, ledger.accounts)
    for coverage in coverages:
        table = coverage.table
        chart.notes += table.notes
        if as_new_chart := [join for join in joins if join.chart.table is table]:
            for join in as_new_chart:
                chart.candidates += join.candidates(titled_by_mapping=len(as_new_chart) > 1)
            continue
        own_joins = [join for join in joins if join.mapping is coverage]
        joined = table.new_account if own_joins else None
        chart.new_accounts = new_accounts(coverage, own_joins) | chart.new_accounts
        columns = [coverage.candidate(n, cells) for n, cells in table.labelings.items() if n != joined]
        if table.retired and not joined:
            columns = without_chart(coverage, columns)
        in_use = [c for c in columns if c.conflicts or not c.labels.keys().isdisjoint(ledger.accounts)]
        chart.candidates += in_use or columns
        chart.notes += [
            Note(f'the column "{c.name}" labels no account with postings, and was left out.', file=c.source)
            for c in columns
            if in_use and c not in in_use
        ]
        _add_accounts(chart, coverage)
    for labeling in (source for source in sources if isinstance(source, Labeling)):
        chart.names.update(labeling.names)
        chart.basic_types.update(labeling.basic_types)
        chart.unposted.update(labeling.dormant)
    chart.basic_types |= {account: nature.basic_type for account, nature in chart.natures.items()}
    chart.candidates = _with_distinct_names(chart.candidates)
    return chart


def _add_accounts(chart: Chart, coverage: Coverage) -> None:
    table = coverage.table
    chart.notes += coverage.notes
    # Rows without a label are headings and footers. Parents are headings too.
    unposted = {
        at: code
        for at, code in coverage.unmatched.items()
        if code not in table.headings
        and (
            any(cells[at] for cells in table.labelings.values())
            or (table.natures and table.natures[at].stated)
        )
    }
    chart.unposted.update(unposted.values())
    if table.names:
        chart.names |= {
            a: table.names[at] for at, a in (coverage.exact | unposted).items() if table.names[at]
        }
    if table.basic_types:
        stated = coverage.candidate("basic type", table.basic_types)
        chart.basic_types |= basic_types(stated.unposted | stated.labels, least_share=0)
    _add_natures(chart, coverage)


def _add_natures(chart: Chart, coverage: Coverage) -> None:
    table = coverage.table
    if not table.natures:
        return
    chart.nature_header = table.nature_header
    stated = coverage.candidate(NATURE, [row.stated.name if row.stated else "" for row in table.natures])
    if stated.conflicts:
        raise ConflictingLabelsError(NATURE, table.source, list(stated.conflicts.values()))
    chart.natures |= {account: NATURES[name] for account, name in (stated.unposted | stated.labels).items()}
    for at, account in coverage.exact.items():
        was, now = table.natures[at].drafted, table.natures[at].stated
        retyped = was and chart.basic_types.get(account, was.basic_type) != was.basic_type
        if was and (now or retyped):
            chart.corrected[account] = was
    chart.notes += held_back_notes(table)


def held_back_notes(table: LabelTable) -> list[Note]:
    keys = [key for key, row in zip(table.keys, table.natures or (), strict=False) if key and row.held_back]
    cause = f"natures that are marked unsure were worked out again ({len(keys):,}): {some(keys)}."
    return [Note(cause, f'To state one, put true under "{SURE}".', table.source)] if keys else []


def _with_distinct_names(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Join the parts of a labeling that is spread over tables, and name rivals after their tables."""
    namesakes: dict[str, list[Candidate]] = defaultdict(list)
    distinct = []
    for candidate in candidates:
        group = namesakes[candidate.name.casefold()]
        whole = next((other for other in group if other.labels.keys().isdisjoint(candidate.labels)), None)
        if whole and whole.labels and candidate.labels:
            whole.labels |= candidate.labels
            whole.unposted |= candidate.unposted
            whole.conflicts |= candidate.conflicts
            whole.notes += candidate.notes
            whole.source += f" and {candidate.source}"
        else:
            group.append(candidate)
            distinct.append(candidate)
    titles = [candidate.title for candidate in distinct]
    taken = {name for name, group in namesakes.items() if len(group) == 1}
    for candidate in distinct:
        if len(namesakes[candidate.name.casefold()]) > 1:
            stem = (
                candidate.title
                if titles.count(candidate.title) == 1
                else f"{candidate.name} ({candidate.title})"
            )
            candidate.name, copy = stem, 1
            while candidate.name.casefold() in taken:
                copy += 1
                candidate.name = f"{stem} {copy}"
            taken.add(candidate.name.casefold())
    return distinct
