"""The chart of accounts of a simulated company."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval.simulate.roles import BY_FUNCTION, DEPARTMENTS, QUALIFIERS, ROLES, Kind, Role


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Chart:
    """One value for each account, in the order of the account numbers."""

    codes: list[str]
    names: list[str]
    roles: list[Role]
    captions: list[str]
    economic: list[str]
    members: dict[str, NDArray[np.int64]]  # the accounts of each role
    activity: NDArray[np.float64]  # relative, with a heavy tail
    size: NDArray[np.float64]  # the usual amount, relative


def draw_chart(accounts: int, detailed: bool, rng: np.random.Generator) -> Chart:
    roles = [role for role in ROLES if role.since <= accounts]
    sizes = _role_sizes(roles, accounts)
    # Each role has at least a hundred numbers at four digits; larger charts get longer numbers.
    room = 10 ** max(0, len(str(int(sizes.max()))) - 2)
    codes, names, captions, economic, role_of = [], [], [], [], []
    for role, size in zip(roles, sizes.tolist(), strict=True):
        step = next(step for step in (10, 5, 2, 1) if step * size <= 100 * room)
        for place, (kind, name, qualifier) in enumerate(itertools.islice(_accounts_of(role), size)):
            caption = kind.note if detailed else kind.caption
            if kind.caption == BY_FUNCTION:
                caption = DEPARTMENTS[qualifier] + (f": {kind.note}" if detailed else "")
            codes.append(str(role.number * room + place * step))
            names.append(name)
            captions.append(caption)
            economic.append(kind.economic)
            role_of.append(role)
    ends = np.cumsum(sizes)
    return Chart(
        codes=codes,
        names=names,
        roles=role_of,
        captions=captions,
        economic=economic,
        members={r.name: np.arange(e - s, e) for r, s, e in zip(roles, sizes, ends, strict=True)},
        activity=rng.lognormal(0.0, 1.1, accounts),
        size=rng.lognormal(0.0, 0.6, accounts),
    )


def _role_sizes(roles: list[Role], accounts: int) -> NDArray[np.int64]:
    """Give each role one account, and share out the rest by largest remainder."""
    weights = np.array([role.weight for role in roles])
    exact = weights / weights.sum() * (accounts - len(roles))
    sizes = exact.astype(np.int64)
    sizes[np.argsort(sizes - exact, kind="stable")[: accounts - len(roles) - sizes.sum()]] += 1
    return sizes + 1


def _accounts_of(role: Role) -> Iterator[tuple[Kind, str, str]]:
    """Kind, name and qualifier without end. The first few already span the kinds and the departments."""
    by_kind = [[(kind, name) for name in kind.names.split("|")] for kind in role.kinds]
    stems = [stem for turn in itertools.zip_longest(*by_kind) for stem in turn if stem]
    qualifiers = QUALIFIERS[role.qualifier]
    for turn in itertools.count():
        for place, (kind, stem) in enumerate(stems):
            qualifier = qualifiers[(turn + place) % len(qualifiers)]
            series = turn // len(qualifiers)
            plain = turn == 0 and kind.caption != BY_FUNCTION
            name = stem if plain else f"{stem} - {qualifier}" + (f" {series + 1}" if series else "")
            yield kind, name, qualifier
