"""GnuCash's older export gives each line in its account's commodity, such as shares, with a price."""

import re

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Codes, group_count, sums
from coa_eval.tabular.amounts import parse_amounts
from coa_eval.tabular.column import Column

_PRICE_ERROR = 0.005  # a price is printed with a few decimals, so the value is off by a little


def _price(text: str, mark: str) -> float:
    """Such as 50.00, 100/3 or 33 + 1/3. A price that cannot be read leaves the amount as it is."""
    if fraction := re.fullmatch(r"(?:(\d+) *\+ *)?(\d+)/([1-9]\d*)", text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    return float(parse_amounts([text], mark)[0] or 1)


def at_price(
    quantity: NDArray[np.int64], prices: Column, entry: Codes, mark: str, scale: int
) -> NDArray[np.int64]:
    """The value of each line. What the printed prices leave over goes to an entry's last priced line."""
    prices = prices.distinct()
    price = np.array([_price(text, mark) for text in prices.values.to_pylist()])[prices.codes]
    rows = np.flatnonzero((price != 1) & (quantity != 0))
    cent, value = 10 ** (scale - 2), quantity.copy()
    value[rows] = np.rint(quantity[rows] * price[rows] / cent).astype(np.int64) * cent
    left = sums(entry, value, group_count(entry))
    for group, row in dict(zip(entry[rows].tolist(), rows.tolist(), strict=True)).items():
        if abs(left[group]) <= _PRICE_ERROR * abs(value[row]):
            value[row] -= left[group]
    return value
