"""What the user, the file and the number plan state of an account."""

import functools
from collections.abc import Sequence

import numpy as np

from coa_eval.language.basic_types import BasicType
from coa_eval.natures.catalogue import SUNDRY, Topic
from coa_eval.natures.model import Facts
from coa_eval.natures.names.reading import topics_named
from coa_eval.natures.odds import COLUMN, IS_FLOW, NATURE_LIST, NATURE_OF, TYPE_OF, TYPES, Table, silence

_RULED_OUT = -60.0  # No other witness, nor all of them together, can outweigh this.
# A plan or a reference code outweighs a name, unless the name says outright what else of that type it is.
_LISTED, _FIRST_LISTED, _SAME_NATURE, _SAME_TYPE = 7.6, 8.2, 7.0, 2.2
# Books put all sorts of things under these, so there a name may choose another nature of the type.
_SUNDRY = SUNDRY | {"outside_services"}
_SAME_TYPE_IF_SUNDRY = 4.6
_OTHER_STATEMENT = 12.0
_ACCOUNT_TYPE = 3.5  # less than a name, since "Fixed asset" is also the type of accumulated depreciation


def by_statement(facts: Sequence[Facts], types: Sequence[BasicType | None]) -> Table:
    """Rule out what a stated nature or type forbids."""
    weights = silence(len(facts))
    for at, (each, kind) in enumerate(zip(facts, types, strict=True)):
        if each.nature:
            weights[at, NATURE_LIST.index(each.nature) != NATURE_OF] = _RULED_OUT
        elif kind:
            weights[at, TYPE_OF[NATURE_OF] != TYPES.index(kind)] = _RULED_OUT
    return weights


def by_account_type(facts: Sequence[Facts]) -> Table:
    """What a program's own account types say beyond the basic type: "Accounts Receivable", or B and P."""
    weights = silence(len(facts))
    headers = {header for each in facts for header in each.classes}
    for header in sorted(filter(_is_type_header, headers)):
        values = [each.classes.get(header, "").strip() for each in facts]
        of_statements = {value.upper() for value in values} - {""} == {"B", "P"}
        for row, value in zip(weights, values, strict=True):
            if of_statements and value:
                row[IS_FLOW[NATURE_OF] != (value.upper() == "P")] -= _OTHER_STATEMENT
            elif len(value) > 3:
                named = [NATURE_OF[COLUMN[topic.key]] for topic in topics_named(value, hints=False)]
                row[np.isin(NATURE_OF, named)] += _ACCOUNT_TYPE
    return weights


def _is_type_header(header: str) -> bool:
    """A column of classes or categories is a labeling, which must not be evidence about itself."""
    return header == "accTp" or "typ" in header.casefold()


def by_listing(listed: Sequence[tuple[Topic, ...]]) -> Table:
    """The weights of the topics that a plan or a code lists for each account."""
    return np.array([_listing(tuple(topic.key for topic in topics)) for topics in listed])


@functools.cache
def _listing(keys: tuple[str, ...]) -> Table:
    weights, columns = silence(1)[0], [COLUMN[key] for key in keys]
    if keys:
        natures = NATURE_OF[columns]
        same_type = _SAME_TYPE if _SUNDRY.isdisjoint(keys) else _SAME_TYPE_IF_SUNDRY
        weights[np.isin(TYPE_OF[NATURE_OF], TYPE_OF[natures])] = same_type
        weights[np.isin(NATURE_OF, natures)] = _SAME_NATURE
        weights[columns] = _LISTED
        weights[columns[0]] = _FIRST_LISTED
    return weights
