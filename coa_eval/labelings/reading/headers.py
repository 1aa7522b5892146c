"""What a column of a labels table holds, by its header. Any header that is not known names a labeling."""

import re
from enum import Enum, auto

from coa_eval.language.text import fold, vocabulary, without_remark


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


_ACCOUNT_WORDS = """account, accounts, acct, acc, a/c, gl, gl account, gl acct, ledger account,
    main account, natural account, nominal, nominal account, compte, compte général, konto, konten,
    sachkonto, hauptbuchkonto, cuenta, subcuenta, cuenta contable, rekening, grootboek, grootboekrekening,
    conta, conto, tili"""
_NUMBER_WORDS = "number, num, no, nr, n, code, id, nummer, numéro, código, codice, kod, kode"
_ACCOUNTS = vocabulary(_ACCOUNT_WORDS)
_NUMBERS = vocabulary(_NUMBER_WORDS)
_LINKS = ("", "de", "du", "da", "dela")


def _either_order(first: frozenset[str], second: frozenset[str]) -> frozenset[str]:
    """Headers such as "account number" and "numéro de compte"."""
    return frozenset(
        joined for a in first for b in second for joined in (a + b, *(b + link + a for link in _LINKS))
    )


_ACCOUNT = _ACCOUNTS | _either_order(_ACCOUNTS, _NUMBERS) | vocabulary("N/C, HKONT, SAKNR, RACCT")
# These name the account only in a table that has no clearer header for it.
_BARE_NUMBER = _NUMBERS - {"n"}
_RULE = vocabulary("range, ranges, pattern, rule, wildcard, mask, interval, plage, bereich, rango, intervall")
_PREFIX = vocabulary("prefix, prefixes, starts with, begins with, racine, préfixe, präfix, prefijo, prefixo")
_FROM = vocabulary("from, start, first, low, min, von, de, du, début, desde, van, från, fra")
_TO = vocabulary("to, end, last, high, max, through, bis, à, au, fin, hasta, até, tot, t/m, till, til")
_OLD = vocabulary(
    "old, current, legacy, source, local, ancien, alt, altes, antigua, antiga, oud, oude, gammalt"
)
_NEW = vocabulary(
    "new, proposed, target, mapped, nouveau, cible, neu, neues, ziel, nueva, nova, nieuwe, nytt"
)
_NAME_WORDS = vocabulary(
    """name, full name, title, description, desc, text, nom, libellé, lib, intitulé, bezeichnung,
    beschriftung, nombre, título, descripción, naam, omschrijving, namn, benämning, navn, nome,
    designação, descrição, descrizione, nimi"""
)
_NAME = _NAME_WORDS | _either_order(_ACCOUNTS, _NAME_WORDS) | vocabulary("full account name")
_CODE = _ACCOUNT | _NUMBERS

_ROLES = (
    (Role.ACCOUNT, _ACCOUNT | _BARE_NUMBER | _RULE | _either_order(_ACCOUNTS, _RULE)),
    (Role.OLD_ACCOUNT, _either_order(_OLD, _CODE)),
    (Role.NEW_ACCOUNT, vocabulary("maps to, mapped to") | _either_order(_NEW, _CODE)),
    (Role.PREFIX, _PREFIX | _either_order(_ACCOUNTS, _PREFIX)),
    (Role.FROM, _FROM | _either_order(_FROM, _CODE | _RULE)),
    (Role.TO, _TO | _either_order(_TO, _CODE | _RULE)),
    (Role.NAME, _NAME | _either_order(_OLD, _NAME)),
    (Role.BASIC_TYPE, vocabulary("basic type")),
    (
        Role.INFORMATION,
        _either_order(_NEW, _NAME)
        | vocabulary(
            """postings, entries, debit, credit, debits, credits, total debit, total credit, amount, money,
            balance, opening balance, closing balance, ending balance, total balance, YTD, solde, saldo, soll,
            haben, debet, kredit, debe, haber, currency, active, inactive, blocked, status, created, modified,
            first posting, last posting, main counter-accounts, counter-accounts, decision, comment, comments,
            note, notes, remark, remarks, memo, commentaire, kommentar, bemerkung, opmerking, observaciones,
            net change, account currency, dashboard, expense claims, enable payments, allow reconciliation,
            direct posting, totaling, Sprach-ID"""
        ),
    ),
)
KEY_ROLES = (Role.ACCOUNT, Role.OLD_ACCOUNT, Role.PREFIX, Role.NEW_ACCOUNT, Role.FROM)

_PARENT = vocabulary(
    "parent, parent account, parent code, parent id, parent number, subaccount of, compte parent"
)
_PATH = re.compile("path|hierarch|tree|chemin|pfad|jerarqu")
_LEVEL = re.compile(r"(.*?)(?:level|lvl|niveau|ebene|stufe|nivel|niva|^l)(\d)")


def role_of(header: str) -> Role:
    folded = fold(without_remark(header))
    return next((role for role, headers in _ROLES if folded in headers), Role.LABELING)


def as_mapping(headers: list[str]) -> list[Role] | None:
    """Roles for bare headers such as "old" and "new", which beside an account column would be labelings."""
    folded = list(map(fold, headers))
    if _OLD.isdisjoint(folded) or _NEW.isdisjoint(folded):
        return None
    return [
        Role.OLD_ACCOUNT if word in _OLD else Role.NEW_ACCOUNT if word in _NEW else role_of(header)
        for word, header in zip(folded, headers, strict=True)
    ]


def is_bare_number(header: str) -> bool:
    return fold(header) in _BARE_NUMBER


def is_parent(header: str) -> bool:
    return fold(header) in _PARENT


def is_path(header: str) -> bool:
    return _PATH.search(fold(header)) is not None and level_of(header) is None


def level_of(header: str) -> tuple[str, int] | None:
    """For "FS level 2", the hierarchy ("fs") and the depth."""
    match = _LEVEL.fullmatch(fold(header))
    return (match[1], int(match[2])) if match else None
