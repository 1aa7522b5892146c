"""How often the head to head favours the right one of two drafts, with the account numbers scrambled."""

import itertools
import sys
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.docs import DATA, publish, table
from benchmarks.validation.misfiling import DEVELOPED_ON, OTHERS, Case, Labels, Public, misfile, public_case
from coa_eval.findings.head_to_head.comparing import compare_two
from coa_eval.labelings.model import Labeling
from coa_eval.result.head_to_head import HeadToHead

TRIALS = 20  # of each kind, for each labeling
_DRAWS = 50
KINDS = ("One misfiled", "Three misfiled", "Three in each: rows")
Counts = Counter[tuple[str, str]]  # by kind of trial, and by "right", "wrong" or "all"


def duel(case: Case, first: Labels, second: Labels) -> HeadToHead:
    return compare_two(case.study, Labeling("first", first), Labeling("second", second))


def errors(case: Case, right: Labels, count: int, rng: np.random.Generator) -> list[tuple[str, str]]:
    """Different accounts, each with a wrong label of its own type. No label is emptied."""
    wrong: dict[str, str] = {}
    left = Counter(right.values())
    for _ in range(_DRAWS):
        if len(wrong) >= count:
            break
        for account, label in misfile(right, case.true_types, rng).items():
            if account not in wrong and left[right[account]] > 1:
                wrong[account] = label
                left[right[account]] -= 1
    return list(wrong.items())[:count]


def trials(case: Case, labeling: str, count: int) -> Counts:
    right, counts = case.labelings[labeling], Counts()

    def note(kind: str, favours: str | None, truth: str) -> None:
        counts.update(
            [(kind, "all"), (kind, "right" if favours == truth else "wrong" if favours else "neither")]
        )

    has_room = len(errors(case, right, 6, np.random.default_rng(0))) == 6
    for trial in range(count if has_room else 0):
        rng = np.random.default_rng([15, trial])
        for kind, size in zip(KINDS, (1, 3), strict=False):
            note(kind, duel(case, right, {**right, **dict(errors(case, right, size, rng))}).favours, "first")
        six = errors(case, right, 6, rng)
        rows = duel(case, {**right, **dict(six[:3])}, {**right, **dict(six[3:])}).accounts
        favours = {row.account: row.favours for row in rows}
        for at, (account, _) in enumerate(six):
            note(KINDS[2], favours.get(account), "second" if at < 3 else "first")
    return counts


def rates(counts: Counts) -> list[str]:
    def share(kind: str, outcome: str) -> float:
        return counts[kind, outcome] / counts[kind, "all"]

    return [f"{share(kind, 'right'):.0%} / {share(kind, 'wrong'):.1%}" for kind in KINDS]


def planted_rows(title: str, ledgers: Sequence[Public], count: int) -> Iterator[list[str]]:
    whole = Counts()
    for public in ledgers:
        if public.accounts != "no names":
            case = public_case(public).scrambled(0)
            counts = sum((trials(case, labeling, count) for labeling in public.groups), Counts())
            whole += counts
            if counts:
                yield [public.folder, *rates(counts)]
    yield [f"**{title}**", *rates(whole)]


def sound_pairs() -> str:
    """Each ledger's own labelings against each other, with the numbers as they are. Neither is wrong."""
    cases = [public_case(public) for public in (*DEVELOPED_ON, *OTHERS)]
    duels = [
        duel(case, *pair) for case in cases for pair in itertools.combinations(case.labelings.values(), 2)
    ]
    favourites = sum(bool(each.favours) for each in duels)
    points = sum(side.accounts for each in duels for side in each.sides[:2])
    return (
        f"Of {len(duels)} pairs of a ledger's own labelings, {favourites} have "
        f"a favourite. In all of them together, {points} accounts are a point for either side."
    )


def purchases_under_admin() -> str:
    """A shop's captions, against a copy that has all its purchases of goods among the outside services."""
    case = public_case(DEVELOPED_ON[0]).scrambled(0)
    admin = "Admin and fees"
    captions = case.labelings["caption"]
    right = {a: admin if label == "Other external charges" else label for a, label in captions.items()}
    wrong = {a: admin if label == "Purchases of goods" else label for a, label in right.items()}
    favours = {"first": "the right draft", "second": "the wrong draft", None: "neither"}
    found = favours[duel(case, right, wrong).favours]
    return f"With all purchases of goods under “{admin}”, {DEVELOPED_ON[0].folder} favours {found}."


def report(count: int = TRIALS) -> str:
    rows = [*planted_rows("Developed on", DEVELOPED_ON, count), *planted_rows("The others", OTHERS, count)]
    return f"{table(['Right / wrong', *KINDS], rows)}\n\n{sound_pairs()}\n{purchases_under_admin()}"


def main() -> None:
    if not (DATA / "ledgers").is_dir():
        print("The public ledgers are absent: set COA_EVAL_DATA to their folder.", file=sys.stderr)
        return
    publish("validation.md", "head-to-head", report())
