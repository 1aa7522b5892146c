"""Numbers, money, lists and names as people read them. Sentences and tables all round in this one way."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal

MISSING = "–"

# Control characters, marks that reverse the direction of the text around them, and what XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400


def plain(text: str) -> str:
    """Put a visible stand-in for each character that cannot be shown. Tabs and line breaks stay."""
    return _UNPRINTABLE.sub(
        lambda found: chr(_CONTROL_PICTURES + ord(found[0])) if found[0] < " " else "\ufffd",
        text.replace("\r\n", "\n"),
    )


def shorten(text: str, limit: int = 80) -> str:
    """One plain line of at most `limit` characters. The end stays: long names often differ only there."""
    line = " ".join(plain(text).split())
    if len(line) <= limit:
        return line
    tail = limit // 3
    return f"{line[: limit - tail - 1].rstrip()}…{line[len(line) - tail :].lstrip()}"


def _rounded(value: Decimal, places: int, sign: str = "") -> str:
    # Halves go away from zero, as in a spreadsheet, so that the page and the workbook show the same digits.
    rounded = value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return (f"{rounded:{sign},f}" if rounded else f"{abs(rounded):f}").replace("-", "−")


def number(value: float | None, places: int = 2) -> str:
    return MISSING if value is None else _rounded(Decimal(f"{value:.15g}"), places)


def percent(fraction: float | None, places: int = 1) -> str:
    return MISSING if fraction is None else _rounded(Decimal(f"{fraction:.15g}") * 100, places) + "%"


def points(fraction: float | None) -> str:
    """A difference between two gains, in percentage points, with its sign."""
    return MISSING if fraction is None else _rounded(Decimal(f"{fraction:.15g}") * 100, 1, "+")


def interval(low: float | None, high: float | None) -> str:
    return MISSING if low is None or high is None else f"{percent(low)} to {percent(high)}"


def p_value(value: float) -> str:
    return number(value, 3 if value >= 0.001 else 5)


def count(value: int | None) -> str:
    return MISSING if value is None else f"{value:,}"


def counted(value: int, singular: str, plural: str | None = None) -> str:
    return f"{value:,} {singular if value == 1 else plural or singular + 's'}"


def money(amount: Decimal | None) -> str:
    """Exact: two decimals, or more where the amount has more."""
    if amount is None:
        return MISSING
    places = len(f"{amount:f}".partition(".")[2].rstrip("0"))
    return f"{amount or abs(amount):,.{max(places, 2)}f}".replace("-", "−")


def date(day: dt.date | None) -> str:
    return MISSING if day is None else day.isoformat()


def yes_no(answer: bool | None) -> str:
    return MISSING if answer is None else "yes" if answer else "no"


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def some(items: Iterable[str], limit: int = 5) -> str:
    """Such as "a, b and 7 more"."""
    every = list(items)
    rest = f" and {len(every) - limit:,} more" if len(every) > limit else ""
    return ", ".join(every[:limit]) + rest


def quoted(name: str) -> str:
    """A labeling or a label in a sentence. Only an abbreviation such as EB reads as a name without marks."""
    return name if name.isalpha() and name.isupper() and 1 < len(name) < 5 else f"“{name}”"
