"""An old-to-new mapping of accounts, joined to the classes of the new chart."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from coa_eval.labelings.assign import Candidate, Coverage
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import ConflictingLabelsError, LabelsError
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.wording import some

# Stands in for the class of a new account that its chart lacks, so that no broader row takes over.
_NOT_IN_CHART = "(not in the new chart)"


@dataclass(frozen=True, slots=True, eq=False)
class Join:
    mapping: Coverage  # of the ledger's accounts
    chart: Coverage  # of the mapping's new accounts

    def candidates(self, *, titled_by_mapping: bool) -> list[Candidate]:
        targets = _targets(self.mapping.table)
        used = {targets[at] for rows in self.mapping.rows.values() for _, at in rows} - {""}
        candidates = []
        for name, cells in self.chart.table.labelings.items():
            classes = self.chart.candidate(name, cells)
            if conflicts := [text for account, text in classes.conflicts.items() if account in used]:
                raise ConflictingLabelsError(name, classes.source, conflicts)
            candidate = self.mapping.candidate(
                name, [new and classes.labels.get(new, _NOT_IN_CHART) for new in targets]
            )
            candidate.labels = {a: label for a, label in candidate.labels.items() if label != _NOT_IN_CHART}
            candidate.source = f"{classes.source} through {candidate.source}"
            candidate.title = candidate.title if titled_by_mapping else classes.title
            candidate.notes += self.chart.notes + classes.notes
            if absent := sorted(used - classes.labels.keys()):
                candidate.hint = f"{classes.source} gives no label to the new accounts {some(absent)}."
            candidates.append(candidate)
        return candidates


def find_joins(tables: Sequence[Coverage], posted: Collection[str]) -> list[Join]:
    """Pair each table of new accounts with the mapping that leads to them."""
    mappings = [(c, AccountIndex(filter(None, _targets(c.table)))) for c in tables if c.table.new_account]
    joins: list[Join] = []
    undecided = []
    for own in tables:
        if not mappings or own.table.new_account or own.table.chart == "old" or not own.table.labelings:
            continue
        options = [(Join(mapping, Coverage(own.table, new)), new.accounts) for mapping, new in mappings]
        fits = [_fit(join.chart, accounts) for join, accounts in options]
        best, as_old = max(fits), _fit(own, posted)
        if own.table.chart == "new" or best > as_old:
            joins += [join for (join, _), fit in zip(options, fits, strict=True) if fit == best]
        elif best == as_old and own.rows:
            undecided.append(own.table.source)
    if undecided and not joins:
        raise LabelsError(
            f"it fits both the ledger's accounts and the new accounts of {mappings[0][0].table.source}.",
            'Head its account column "new account" or "old account".',
            undecided[0],
        )
    return joins


def new_accounts(mapping: Coverage, joins: Sequence[Join]) -> dict[str, tuple[str, str]]:
    """Each old account's new account, with the name that a new chart gives it."""
    table = mapping.table
    if not table.new_account:
        return {}
    names = {
        code: join.chart.table.names[at]
        for join in joins
        if join.chart.table.names
        for at, code in join.chart.exact.items()
    }
    found = mapping.candidate(table.new_account, _targets(table))
    return {old: (new, names.get(new, "")) for old, new in (found.unposted | found.labels).items()}


def without_chart(mapping: Coverage, columns: Sequence[Candidate]) -> list[Candidate]:
    """The labelings of a mapping that retires accounts, where no new chart comes with it.

    Among the new accounts, a retired one stands for itself. A column that labels only those is of no use.
    """
    table = mapping.table
    retired = {account for at, account in mapping.exact.items() if at in table.retired}
    for column in columns:
        if column.name == table.new_account:
            column.labels |= {account: f"{account} (retired)" for account in retired - column.labels.keys()}
    return [column for column in columns if column.labels.keys() - retired]


def _targets(table: LabelTable) -> list[str]:
    return table.labelings[table.new_account or ""]


def _fit(coverage: Coverage, accounts: Collection[str]) -> tuple[float, int]:
    """The share of the accounts that a table covers, and then how few of its codes are left over."""
    covered = sum(account in coverage.rows for account in accounts)
    return covered / max(len(accounts), 1), -len(coverage.unmatched)
