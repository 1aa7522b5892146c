"""How bookkeepers name opening and closing entries. The patterns are RE2, matched without case."""

from coa_eval.language.lexicon import pattern

_NAMES = {kind: pattern("entries", kind) for kind in ("opening", "closing")}
_WHEN = rf"([^\pL]|\b{pattern('entries', 'when')}\b)*"
_REMARK = r"(:| [-–—] | \().*"


def _whole(phrases: str) -> str:
    return rf"^[^\pL]*({phrases}){_WHEN}({_REMARK})?$"


def _leading(phrases: str) -> str:
    return rf"^[^\pL]*({phrases})([^\pL]|$)"


ANY_LEADING = _leading("|".join(_NAMES.values()))
LEADING = {kind: _leading(names) for kind, names in _NAMES.items()}
WHOLE = {kind: _whole(names) for kind, names in _NAMES.items()}
JOURNALS = {k: _whole(f"{names}|{pattern('entries', f'{k}_journal')}") for k, names in _NAMES.items()}
CODES = {kind: rf"^\s*{pattern('entries', f'{kind}_code')}\s*\d*\s*$" for kind in _NAMES}
