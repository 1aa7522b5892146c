"""Finding the account that a code stands for, also after a spreadsheet has been at it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal

from coa_eval.language.text import squeeze, tidy

_FORCED_TEXT = re.compile(r"""^(?:'|=")|"$""")
_DECIMAL = re.compile(r"(\d+)(?:[.,](\d*))?")
_GROUPED = re.compile(r"(\d{1,3}(?:[,.'’]\d{3})+)(?:[.,]0{1,2})?")
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?e\+\d{1,2}")
_CODE_AND_NAME = re.compile(r"(\d[\w./-]*):? (?:[-–·:] )?(?=.*[^\W\d]).+")
_COMPANY_SUFFIX = re.compile(r"(?<=\S) - [A-Z][A-Z0-9&]{0,9}$")  # ERPNext ends each account with it.
_IN_PARTS = re.compile(r"\w+(?:[-–/_]\w+)+|\d+(?:\.\d+){2,}")  # One point may be a decimal mark.


def _bare(code: str) -> str:
    return _FORCED_TEXT.sub("", squeeze(code))


def _as_number(bare: str) -> str:
    """What is left of a code once it has been stored as a number: no zeros at either end."""
    match = _DECIMAL.fullmatch(bare)
    return f"{match[1].lstrip('0')}.{(match[2] or '').rstrip('0')}" if match else bare


def _shortened(code: str) -> str:
    """Without a company's suffix, or without the marks between the parts of a number: 1-1110 is 11110."""
    bare = _bare(_COMPANY_SUFFIX.sub("", tidy(code)))
    return re.sub(r"[-–/_.]", "", bare) if bare[:1].isdecimal() and _IN_PARTS.fullmatch(bare) else bare


class AccountIndex:
    """A set of accounts, to be looked up by inexact codes."""

    def __init__(self, accounts: Iterable[str], names: Mapping[str, str] | None = None) -> None:
        self.accounts = frozenset(accounts)
        self._by_text: dict[str, list[str]] = defaultdict(list)
        self._by_number: dict[str, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._loosely: dict[str, list[str]] = defaultdict(list)
        self._rounded: dict[int, dict[Decimal, list[str]]] = {}
        for account in sorted(self.accounts):
            self._by_text[_bare(account)].append(account)
            self._by_number[_as_number(_bare(account))].append(account)
            if (shorter := _shortened(account)) != _bare(account):
                self._loosely[shorter].append(account)
            if names and names.get(account):
                self._by_name[_bare(names[account])].append(account)

    def candidates(self, code: str, taken: Collection[str] = ()) -> list[str]:
        """The accounts that `code` may stand for, by the smallest damage that explains it.

        Accounts in `taken` have a row under their exact code, so another number is another account.
        """
        if code in self.accounts:
            return [code]
        bare = _bare(code)
        if bare in self._by_text:
            return self._by_text[bare]
        found = list(self._by_number.get(_as_number(bare), []))
        if grouped := _GROUPED.fullmatch(bare):
            found += self._by_number.get(_as_number(re.sub(r"\D", "", grouped[1])), [])
        if scientific := _SCIENTIFIC.fullmatch(bare):
            found += self._rounded_to(len(scientific[1] or "")).get(Decimal(bare.replace(",", ".")), [])
        if not found and (joined := _CODE_AND_NAME.fullmatch(tidy(code))):
            return self.candidates(joined[1], taken)
        found = found or self._by_name.get(bare) or self._spelled_otherwise(code)
        return [account for account in found if account not in taken]

    def by_company_suffix(self, name: str) -> bool:
        """Whether a name and an account differ only by a company's suffix: "Cash" and "Cash - KL"."""
        return any(_COMPANY_SUFFIX.search(text) for a in self._spelled_otherwise(name) for text in (a, name))

    def _spelled_otherwise(self, code: str) -> list[str]:
        """One side must be plain, since 1-110 and 11-10 are two accounts."""
        shorter = _shortened(code)
        return self._loosely.get(shorter, []) if shorter == _bare(code) else self._by_text.get(shorter, [])

    def _rounded_to(self, decimals: int) -> dict[Decimal, list[str]]:
        if decimals not in self._rounded:
            shown = self._rounded[decimals] = defaultdict(list)
            for account in sorted(filter(str.isdecimal, self.accounts)):
                shown[Decimal(f"{Decimal(account):.{decimals}e}")].append(account)
        return self._rounded[decimals]


def shared_padding(accounts: Iterable[str]) -> int:
    """How many leading zeros every numbered account has, as when SAP pads them to ten places."""
    return min(
        (len(a) - len(a.lstrip("0")) for a in accounts if a[:1].isdecimal() and a.strip("0")), default=0
    )
