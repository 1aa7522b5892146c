"""What a chart gathers over the years: duplicates, series, dead accounts, and lookalikes that must stay."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coa_eval.simulate.chart import Chart
from coa_eval.simulate.company import Planted, PlantedKind
from coa_eval.simulate.flows import MANUAL
from coa_eval.simulate.journal import FIRST_MONTH, Book

_COSTS = ("Wages", "Purchased services", "Card expenses", "Periodic costs", "Cost of goods")
_HOSTS = (*_COSTS, "Sales", "Receivables", "Payables", "Finance costs")
_REPORTED_ALONE = ("Income tax", "Due to group")  # captions; nobody would merge their accounts
_BUSY = 20  # postings, enough to share out
_COPIES = ("{} (old)", "{} 2", "{} - DO NOT USE", "{} new", "{}", "{} account")
_SERIES = (
    ("{} - {}", ("Leeds", "Bristol", "Glasgow", "Cardiff")),
    ("{} ({})", ("Project Atlas", "Project Birch", "Project Comet")),
    ("{} {}", ("branch 1", "branch 2", "branch 3", "branch 4")),
    ("{} - {}", ("Alder Ltd", "Brook & Sons", "Crane plc", "Dale Partners Ltd", "Elm Trading")),
    ("{} {}", ("dept 10", "dept 20", "dept 30")),
)
_LOOKALIKES = {
    "Bank": ("{}", "{} 2", "{} (old)"),
    "Output tax": ("{} 20%", "{} 5%", "{} 0%"),
    "Sales": ("{} - 20%", "{} - 5%", "{} - exempt"),
    "Card expenses": ("{} - deductible", "{} - not deductible"),
}
_DEAD = ("Telex", "Pager rental", "Typewriter repairs", "Microfilm", "Millennium party", "Film developing")


class _Planter:
    def __init__(self, chart: Chart, books: Sequence[Book], rng: np.random.Generator) -> None:
        self.chart, self.rng = chart, rng
        self.books = [replace(book, account=book.account.copy()) for book in books]
        self.codes, self.names = list(chart.codes), list(chart.names)
        self.origins = list(range(len(chart.codes)))
        self.planted: dict[str, Planted] = {}
        self._lines = np.bincount(np.concatenate([b.account for b in books]), minlength=len(chart.codes))

    def hosts(self, roles: Sequence[str]) -> Iterator[int]:
        """Busy accounts of these roles with nothing planted on them, in a random order."""
        for account in self.rng.permutation(np.flatnonzero(self._lines >= _BUSY)).tolist():
            is_free = self.codes[account] not in self.planted
            if (
                is_free
                and self.chart.roles[account].name in roles
                and self.chart.captions[account] not in _REPORTED_ALONE
            ):
                yield account

    def add(self, origin: int, name: str, kind: PlantedKind) -> int:
        """An account like `origin`, under the next free number."""
        taken, number = set(self.codes), int(self.codes[origin])
        while str(number) in taken:
            number += 1
        self.codes.append(str(number))
        self.names.append(name)
        self.origins.append(origin)
        self.planted[str(number)] = Planted(kind, self.codes[origin])
        return len(self.codes) - 1

    def share_out(self, origin: int, names: Sequence[str], kind: PlantedKind) -> None:
        """Rename the account to the first name, and give its postings in turn to one account for each."""
        accounts = np.array([origin, *(self.add(origin, name, kind) for name in names[1:])])
        self.names[origin], self.planted[self.codes[origin]] = names[0], Planted(kind, self.codes[origin])
        turn = 0
        for book in (book for book in self.books if not book.mark):
            lines = self.rng.permutation(np.flatnonzero(book.account == origin))
            # The first account has two turns, so it stays the busiest.
            book.account[lines] = accounts[
                (turn + np.arange(lines.size)) % (accounts.size + 1) % accounts.size
            ]
            turn += lines.size

    def abandon(self, account: int) -> None:
        """One entry in the first month, and its reversal."""
        amount, bank = int(self.rng.integers(1_000, 90_000)), self.chart.members["Bank"][0]
        days = FIRST_MONTH.astype("datetime64[D]") + np.array([3, 17])
        lines = np.array([0, 0, 1, 1]), np.array([account, bank] * 2), amount * np.array([1, -1, -1, 1])
        self.books.append(Book(MANUAL, "GENERAL", days, *lines))


def plant(
    chart: Chart, books: Sequence[Book], count: int, years: int, rng: np.random.Generator
) -> tuple[Chart, list[Book], list[int], dict[str, Planted]]:
    """Up to `count` of each kind. Also gives, for every account, the one that it was made from."""
    planter = _Planter(chart, books, rng)
    for role, forms in _LOOKALIKES.items():
        if (host := next(planter.hosts([role]), None)) is not None:
            planter.share_out(host, [form.format(chart.names[host]) for form in forms], "lookalike")
    for turn, host in zip(range(2 * count), planter.hosts(_HOSTS), strict=False):
        name = chart.names[host]
        if turn % 2:
            form, values = _SERIES[rng.integers(len(_SERIES))]
            planter.share_out(host, [form.format(name, value) for value in values], "series")
        else:
            copy = _COPIES[rng.integers(len(_COPIES))].format(name)
            planter.share_out(host, [name, copy.upper() if rng.random() < 0.3 else copy], "duplicate")
    for turn, host in enumerate(rng.choice(chart.members["Purchased services"], count).tolist()):
        number = f" {turn // len(_DEAD) + 1}" if turn >= len(_DEAD) else ""
        dead = planter.add(host, _DEAD[turn % len(_DEAD)] + number, "dead")
        if years > 1 and turn % 2:
            planter.abandon(dead)
    origins = planter.origins
    cluttered = replace(
        chart,
        codes=planter.codes,
        names=planter.names,
        roles=[chart.roles[origin] for origin in origins],
        captions=[chart.captions[origin] for origin in origins],
        economic=[chart.economic[origin] for origin in origins],
    )
    return cluttered, planter.books, origins, planter.planted
