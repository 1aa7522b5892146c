"""The words that ledgers use, ready to be matched: headers for each role, sides, totals and statuses."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from coa_eval.language.lexicon import folded, pattern, word_lists, words
from coa_eval.language.text import unaccented

ROLES = (
    *("entry", "date", "account", "name", "debit", "credit", "amount", "side", "debit_account"),
    *("credit_account", "counter_account", "description", "journal", "company", "year", "period"),
    *("currency", "subledger", "status", "user"),
)
_BRACKETS = re.compile(r"\s*[(\[].*?[)\]]")
CURRENCY_CODES = (
    "usd|eur|euros?|gbp|chf|sek|nok|dkk|cad|aud|nzd|jpy|inr|brl|mxn|zar|pln|cny|hkd|sgd|aed|kr|lcy"
)
_CURRENCY = re.compile(
    rf"(?:[\s_]+(?:in|en))?[\s_,/-]+(?:{CURRENCY_CODES})$|^(?:{CURRENCY_CODES})[\s_]+", re.IGNORECASE
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_IN_FULL = {short: word for word, shorts in word_lists("abbreviations").items() for short in shorts}
# Extracts put the table or a label beside SAP's name for a field: BSEG-HKONT, G/L Account (HKONT).
_SAP_FIELD = re.compile(rf"(?<![A-Z]){pattern('header_hints', 'sap_fields')}(?![A-Z])")


@functools.lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without case, accents, spaces, punctuation and the spellings of "number"."""
    text = re.sub(r"[\W_]+", "", re.sub(r"#|n\.?\s?°|n\.o|№", "no", unaccented(header[:200])))
    text = re.sub(r"number|nummer|numero|(?:num|nbr|nr)$|^(?:num|nro|nr)", "no", text)
    return text.replace("ae", "a").replace("oe", "o").replace("ue", "u")


@functools.lru_cache(maxsize=4096)
def header_keys(header: str) -> tuple[str, ...]:
    """The header's key, then its keys without a remark or a currency, and with short words in full."""
    header = unicodedata.normalize("NFKC", header[:200])
    shorter = [header, _BRACKETS.sub("", header), _CURRENCY.sub("", header)]
    shorter += [_WORD.sub(lambda word: _IN_FULL.get(word[0].lower(), word[0]), text) for text in shorter]
    return tuple(filter(None, dict.fromkeys(map(header_key, [*shorter, *_SAP_FIELD.findall(header)]))))


def header_words(header: str) -> str:
    """The header's words, to look for a hint in: "IsPosted_Flag" gives "is posted flag"."""
    return " ".join(
        re.findall(r"[^\W_]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header[:200])))
    )


# For each role its headers, the surest first.
HEADERS = {role: list(map(header_key, headers)) for role, headers in word_lists("ledger_headers").items()}
_KNOWN = folded("header_hints", "known").union(*HEADERS.values())


def known_headers(row: Iterable[str]) -> int:
    return sum(len(cell) < 80 and not _KNOWN.isdisjoint(header_keys(cell)) for cell in row if cell)


SIDES = {
    **dict.fromkeys([*words("ledger_cells", "debit"), "+1", "1", "+"], 1),
    **dict.fromkeys([*words("ledger_cells", "credit"), "-1", "-"], -1),
}
POSTING_KEYS = {
    **dict.fromkeys(words("ledger_cells", "debit_keys"), 1),
    **dict.fromkeys(words("ledger_cells", "credit_keys"), -1),
}
YES = rf"^(?:1|1\.0|{pattern('ledger_cells', 'yes')})$"
NO = rf"^(?:0|0\.0|{pattern('ledger_cells', 'no')})$"
UNPOSTED = rf"^{pattern('ledger_cells', 'unposted')}$"

# Regular expressions for the cells that name a row which is no posting.
_row = functools.partial(pattern, "ledger_rows")
_TOTAL = rf"(?:{_row('before_total')}[ -]?)?{_row('total')}"
BARE_TOTAL = rf"^[\W]*{_TOTAL}(?:\W*$|\s+{_row('after_total')}\b|\W+\d)"
TOTAL_ALONE = rf"^\W*{_TOTAL}\W*$"
TOTAL = rf"^[\W]*{_TOTAL}(?:\PL|$)|\s{_TOTAL}:?$|^\*+$"
SUBTOTAL = rf"\s(?:{_TOTAL}|{_row('subtotal')})$|^\*+$"  # as a spreadsheet and SAP mark them
BALANCE = rf"^['\"*\s]*{_row('balance')}(?:\s*$|\s*[^\pL\s]|\s+{_row('after_balance')}\s)"
ENTRY_HEADING = rf"^{_row('entry_heading')}(?:\s+(?:id|no\.?))?[\s:#]+\pL{{0,4}}-?\d"
ACCOUNT_HEADING = rf"^(?:g/?l\s+)?{_row('account_heading')}(?:\s+{_row('number')}\.?)?(?:\s*:\s*|\s+\d|$)"
