"""Which account of the ledger each row of a trial balance is about."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from coa_eval.ledger.checks.balance_table import BalanceTable
from coa_eval.ledger.tables.accounts import split_codes

_THOUSANDS_MARK = re.compile(r"(?<=\d)[,.' ](?=\d{3}(?:[,.' ]\d{3})*$)")


def match_accounts(
    listed: Sequence[str], known: Collection[str], names: Mapping[str, str]
) -> list[str | None]:
    """The ledger's spelling of each listed account, its own if there is none, and None for a subtotal."""

    def index(key: Callable[[str], str]) -> dict[str, str]:
        holders = defaultdict(list)
        for account in known:
            holders[key(account)].append(account)
        return {text: accounts[0] for text, accounts in holders.items() if len(accounts) == 1}

    def loose(text: str) -> str:
        return _THOUSANDS_MARK.sub("", text).casefold().lstrip("0")

    by_code, by_name = index(loose), index(lambda account: names.get(account, "").casefold())
    split = split_codes(listed)
    codes = [text if text in known else split.get(text, (text,))[0] for text in listed]
    found = [
        code if code in known else by_code.get(loose(code)) or by_name.get(text.casefold())
        for text, code in zip(listed, codes, strict=True)
    ]
    headings = {account[:length] for account in filter(None, found) for length in range(1, len(account))}
    return [
        account or (None if code in headings else code) for account, code in zip(found, codes, strict=True)
    ]


def without_subtotals(
    accounts: Sequence[str | None], table: BalanceTable, known: Collection[str]
) -> list[str | None]:
    """Among numbered accounts, a caption that holds the sums of the rows above or below it is no account."""
    captions = [bool(name and name not in known and not name[0].isdecimal()) for name in accounts]
    if 2 * sum(name[:1].isdecimal() for name in known) <= len(known):
        return list(accounts)
    rows = np.array([figure.values for figure in table.figures], object).T
    counted = np.array([name is not None for name in accounts]) & ~np.array(captions)
    running = np.cumsum(rows * counted[:, None], axis=0)
    first = {tuple(total): at for at, total in reversed([(-1, rows[0] * 0), *enumerate(running)])}
    last = {tuple(total): at for at, total in enumerate(running)}

    def is_sum(at: int) -> bool:
        return (
            first.get(tuple(running[at] - rows[at]), at) < at
            or last.get(tuple(running[at] + rows[at]), at) > at
        )

    return [None if captions[at] and is_sum(at) else name for at, name in enumerate(accounts)]
