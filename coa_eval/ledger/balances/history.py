"""Keep from the lines and the files what balances are made from."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Codes, look_up
from coa_eval.ledger.entries.currencies import Currencies, spelled
from coa_eval.ledger.entries.lines import Lines, Source
from coa_eval.ledger.entries.nodes import Nodes, node_of
from coa_eval.ledger.graph import as_date
from coa_eval.ledger.model import History, Stated
from coa_eval.options import ReadOptions


def record_history(
    lines: Lines,
    entry: Codes,
    dates: NDArray[np.datetime64],
    kinds: NDArray[np.int8],
    nodes: Nodes,
    currencies: Currencies,
    sources: Sequence[Source],
    scale: int,
    options: ReadOptions,
) -> History:
    """The lines are sorted by entry, and `dates` and `kinds` have one value for each entry."""
    # The balances of the whole books say nothing about a few of their journals.
    stated = [] if options.journals else list(_stated(lines, currencies, sources, options.node))
    stated.sort(key=lambda file: file.day or dt.date.max)
    only_stated = {a for file in stated for side in (file.opening, file.closing) for a in side if side[a]}
    accounts, account = tuple(sorted(only_stated.union(nodes.accounts))), nodes.of_line
    if accounts != nodes.accounts:
        place = {name: index for index, name in enumerate(accounts)}
        account = look_up(np.array([place[name] for name in nodes.accounts], np.int32), account)
    names = {
        a: name for source in sources for a, name in source.info.account_names.items() if a in only_stated
    }
    return History(
        accounts=accounts,
        names={a: name for a, name in names.items() if name} | nodes.names,
        scale=scale,
        entry=entry,
        account=account,
        amount=lines.amount,
        currency=currencies.codes,
        currencies=currencies.names,
        date=dates,
        kind=kinds,
        stated=tuple(stated),
        fiscal_years=tuple(sorted({s.info.fiscal_year for s in sources if s.info.fiscal_year})),
        year_starts=_year_starts(lines),
    )


def _stated(lines: Lines, currencies: Currencies, sources: Sequence[Source], node: str) -> Iterator[Stated]:
    def by_node(balances: Mapping[str, Decimal]) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = {}
        for account, balance in balances.items():
            totals[node_of(account, node)] = totals.get(node_of(account, node), Decimal(0)) + balance
        return totals

    for file, info in enumerate(source.info for source in sources):
        # A file that the filters left no line of is of another company, or in another currency.
        if not (info.opening_balances or info.closing_balances) or not (own := lines.file == file).any():
            continue
        days = () if lines.date is None else lines.date[own & ~np.isnat(lines.date)]
        first_day = as_date(np.min(days)) if len(days) else None
        company, currency = lines.text.get("company"), spelled(info.currency or "")
        yield Stated(
            name=info.name,
            day=info.fiscal_year[0] if info.fiscal_year else first_day,
            opening=by_node(info.opening_balances),
            closing=by_node(info.closing_balances),
            company="" if company is None else company.values[company.codes[own.argmax()]].as_py(),
            currency=currencies.names.index(currency) if currency in currencies.names else 0,
        )


def _year_starts(lines: Lines) -> tuple[dt.date, ...]:
    """The first date under each value of a fiscal year column, but for the earliest."""
    year = lines.text.get("year")
    if year is None or lines.date is None or len(year.values) < 2:
        return ()
    never = np.iinfo(np.int64).max
    first = np.full(len(year.values), never)
    np.minimum.at(first, year.codes, np.where(np.isnat(lines.date), never, lines.date.view(np.int64)))
    return tuple(filter(None, map(as_date, np.sort(first[first < never]).view("datetime64[D]")[1:])))
