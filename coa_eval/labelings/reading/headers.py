"""What a column of a labels table holds, by its header. Any header that is not known names a labeling."""

import functools
import re
from collections.abc import Container
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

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


@dataclass(frozen=True, slots=True)
class _Pairs:
    """Headers of two parts, such as "account number" and "numéro de compte". They are too many to list."""

    first: Container[str]
    second: Container[str]

    def __contains__(self, letters: str) -> bool:
        for at in range(1, len(letters)):
            head, tail = letters[:at], letters[at:]
            if head in self.first and tail in self.second:
                return True
            if any(tail.removeprefix(link) in self.first for link in _LINKS) and head in self.second:
                return True
        return False


class _AnyOf:
    def __init__(self, *sets: Any) -> None:
        self._sets = sets

    def __contains__(self, letters: object) -> bool:
        return any(letters in each for each in self._sets)


_ACCOUNT = _AnyOf(_ACCOUNTS, _Pairs(_ACCOUNTS, _NUMBERS), _known("account_field"))
# These name the account only in a table that has no clearer header for it.
_BARE_NUMBER = _NUMBERS - {"n"}
_NAME = _AnyOf(_known("name"), _Pairs(_ACCOUNTS, _known("name")), _known("name_field"))
_CODE = _AnyOf(_ACCOUNT, _NUMBERS)
_LONGEST_HEADER = 60  # letters

_ROLES: tuple[tuple[Role, Container[str]], ...] = (
    (Role.ACCOUNT, _AnyOf(_ACCOUNT, _BARE_NUMBER, _RULE, _Pairs(_ACCOUNTS, _RULE))),
    (Role.OLD_ACCOUNT, _AnyOf(_Pairs(_OLD, _CODE))),
    (Role.NEW_ACCOUNT, _AnyOf(_known("maps_to"), _Pairs(_NEW, _CODE))),
    (Role.PREFIX, _AnyOf(_PREFIX, _Pairs(_ACCOUNTS, _PREFIX))),
    (Role.FROM, _AnyOf(_FROM, _Pairs(_FROM, _AnyOf(_CODE, _RULE)))),
    (Role.TO, _AnyOf(_TO, _Pairs(_TO, _AnyOf(_CODE, _RULE)))),
    (Role.NAME, _AnyOf(_NAME, _Pairs(_OLD, _NAME))),
    (Role.BASIC_TYPE, _known("basic_type")),
    (Role.INFORMATION, _AnyOf(_known("information"), _Pairs(_NEW, _NAME))),
)
KEY_ROLES = (Role.ACCOUNT, Role.OLD_ACCOUNT, Role.PREFIX, Role.NEW_ACCOUNT, Role.FROM)

_PATH = re.compile(pattern("chart_headers", "path"))
_TYPE = re.compile(pattern("chart_headers", "type"))
_LEVEL = re.compile(rf"(.*?){pattern('chart_headers', 'level')}(\d)")


@functools.lru_cache(maxsize=4096)
def role_of(header: str) -> Role:
    letters = fold(without_remark(header))
    if len(letters) > _LONGEST_HEADER:
        return Role.LABELING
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
