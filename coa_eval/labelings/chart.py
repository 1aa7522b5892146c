"""All that the labels tables say about a ledger's accounts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from coa_eval.labelings.assign import Coverage, Draft
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.hierarchy import with_levels
from coa_eval.labelings.reading.lists import with_a_row_for_each
from coa_eval.labelings.reading.long_format import with_a_column_for_each
from coa_eval.labelings.reading.mapping import find_joins
from coa_eval.labelings.reading.sources import LabelSource, read_tables
from coa_eval.language.basic_types import basic_types
from coa_eval.ledger.model import Ledger
from coa_eval.result.record import BasicType


@dataclass(slots=True, eq=False)
class Chart:
    drafts: list[Draft] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    basic_types: dict[str, BasicType] = field(default_factory=dict)  # from a "basic type" column
    unposted: set[str] = field(default_factory=set)  # labeled accounts that the ledger lacks
    sources: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_chart(ledger: Ledger, sources: Sequence[LabelSource]) -> Chart:
    index = AccountIndex({*ledger.accounts, *ledger.names, *ledger.general_accounts.values()}, ledger.names)
    tables = [with_a_row_for_each(t, index) for source in sources for t in read_tables(source, index)]
    tables = [with_a_column_for_each(table, index) for table in tables]
    coverages = [Coverage(with_levels(table), index, ledger.general_accounts) for table in tables]
    joins = find_joins(coverages, ledger.accounts)
    chart = Chart(sources=[table.source for table in tables])
    for coverage in coverages:
        table = coverage.table
        chart.warnings += table.warnings
        if as_new_chart := [join for join in joins if join.chart.table is table]:
            for join in as_new_chart:
                chart.drafts += join.drafts(titled_by_mapping=len(as_new_chart) > 1)
            continue
        joined = table.new_account if any(join.mapping is coverage for join in joins) else None
        drafts = [coverage.draft(name, cells) for name, cells in table.labelings.items() if name != joined]
        in_use = [d for d in drafts if d.conflicts or not d.labels.keys().isdisjoint(ledger.accounts)]
        chart.drafts += in_use or drafts
        chart.warnings += [
            f'{table.source}: the column "{draft.name}" labels no account with postings, and was left out.'
            for draft in drafts
            if in_use and draft not in in_use
        ]
        _add_accounts(chart, coverage)
    chart.drafts = _with_distinct_names(chart.drafts)
    return chart


def _add_accounts(chart: Chart, coverage: Coverage) -> None:
    table = coverage.table
    chart.warnings += coverage.warnings
    # Rows without a label are headings and footers. Parents are headings too.
    unposted = {
        at: code
        for at, code in coverage.unmatched.items()
        if any(cells[at] for cells in table.labelings.values()) and code not in table.headings
    }
    chart.unposted.update(unposted.values())
    if table.names:
        chart.names |= {
            a: table.names[at] for at, a in (coverage.exact | unposted).items() if table.names[at]
        }
    if table.basic_types:
        chart.basic_types |= basic_types(
            coverage.draft("basic type", table.basic_types).labels, least_share=0
        )


def _with_distinct_names(drafts: Iterable[Draft]) -> list[Draft]:
    """Join the parts of a labeling that is spread over tables, and name rivals after their tables."""
    namesakes: dict[str, list[Draft]] = defaultdict(list)
    distinct = []
    for draft in drafts:
        group = namesakes[draft.name.casefold()]
        whole = next((other for other in group if other.labels.keys().isdisjoint(draft.labels)), None)
        if whole and whole.labels and draft.labels:
            whole.labels |= draft.labels
            whole.conflicts |= draft.conflicts
            whole.warnings += draft.warnings
            whole.source += f" and {draft.source}"
        else:
            group.append(draft)
            distinct.append(draft)
    titles = [draft.title for draft in distinct]
    taken = {name for name, group in namesakes.items() if len(group) == 1}
    for draft in distinct:
        if len(namesakes[draft.name.casefold()]) > 1:
            stem = draft.title if titles.count(draft.title) == 1 else f"{draft.name} ({draft.title})"
            draft.name, copy = stem, 1
            while draft.name.casefold() in taken:
                copy += 1
                draft.name = f"{stem} {copy}"
            taken.add(draft.name.casefold())
    return distinct
