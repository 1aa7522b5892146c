"""What a column of a labels table holds, by its header. Any header that is not known names a labeling."""

import functools
import re
from enum import Enum, auto

from coa_eval.language.lexicon import folded, pattern
from coa_eval.language.text import fold, without_remark


class Role(Enum):
    ACCOUNT = auto()
    OLD_ACCOUNT = auto()
    NEW_ACCOUNT = auto()
    PREFIX = auto()
    FROM = auto()
    TO = auto()
    NAME = auto()
    BASIC_TYPE = auto()
    INFORMATION = auto()
    LABELING = auto()


_known = functools.partial(folded, "chart_headers")
_ACCOUNTS, _NUMBERS, _RULE, _PREFIX = map(_known, ("account", "number", "rule", "prefix"))
_FROM, _TO, _OLD, _NEW = map(_known, ("from", "to", "old", "new"))
_LINKS = ("", *_known("link"))


def _either_order(first: frozenset[str], second: frozenset[str]) -> frozenset[str]:
    """Headers such as "account number" and "numéro de compte"."""
    return frozenset(
        joined for a in first for b in second for joined in (a + b, *(b + link + a for link in _LINKS))
    )


_ACCOUNT = _ACCOUNTS | _either_order(_ACCOUNTS, _NUMBERS) | _known("account_field")
# These name the account only in a table that has no clearer header for it.
_BARE_NUMBER = _NUMBERS - {"n"}
_NAME = _known("name") | _either_order(_ACCOUNTS, _known("name")) | _known("name_field")
_CODE = _ACCOUNT | _NUMBERS

_ROLES = (
    (Role.ACCOUNT, _ACCOUNT | _BARE_NUMBER | _RULE | _either_order(_ACCOUNTS, _RULE)),
    (Role.OLD_ACCOUNT, _either_order(_OLD, _CODE)),
    (Role.NEW_ACCOUNT, _known("maps_to") | _either_order(_NEW, _CODE)),
    (Role.PREFIX, _PREFIX | _either_order(_ACCOUNTS, _PREFIX)),
    (Role.FROM, _FROM | _either_order(_FROM, _CODE | _RULE)),
    (Role.TO, _TO | _either_order(_TO, _CODE | _RULE)),
    (Role.NAME, _NAME | _either_order(_OLD, _NAME)),
    (Role.BASIC_TYPE, _known("basic_type")),
    (Role.INFORMATION, _either_order(_NEW, _NAME) | _known("information")),
)
KEY_ROLES = (Role.ACCOUNT, Role.OLD_ACCOUNT, Role.PREFIX, Role.NEW_ACCOUNT, Role.FROM)

_PATH = re.compile(pattern("chart_headers", "path"))
_TYPE = re.compile(pattern("chart_headers", "type"))
_LEVEL = re.compile(rf"(.*?){pattern('chart_headers', 'level')}(\d)")


def role_of(header: str) -> Role:
    letters = fold(without_remark(header))
    return next((role for role, headers in _ROLES if letters in headers), Role.LABELING)


def as_mapping(headers: list[str]) -> list[Role] | None:
    """Roles for bare headers such as "old" and "new", which beside an account column would be labelings."""
    words = list(map(fold, headers))
    if _OLD.isdisjoint(words) or _NEW.isdisjoint(words):
        return None
    return [
        Role.OLD_ACCOUNT if word in _OLD else Role.NEW_ACCOUNT if word in _NEW else role_of(header)
        for word, header in zip(words, headers, strict=True)
    ]


def is_bare_number(header: str) -> bool:
    return fold(header) in _BARE_NUMBER


def is_parent(header: str) -> bool:
    return fold(header) in _known("parent")


def is_type_header(header: str) -> bool:
    return _TYPE.search(fold(header)) is not None


def is_path(header: str) -> bool:
    return _PATH.search(fold(header)) is not None and level_of(header) is None


def level_of(header: str) -> tuple[str, int] | None:
    """For "FS level 2", the hierarchy ("fs") and the depth."""
    match = _LEVEL.fullmatch(fold(header))
    return (match[1], int(match[2])) if match else None
