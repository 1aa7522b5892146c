"""What a score must be held against: labelings that take no thought, and random counter-accounts."""

from collections.abc import Mapping, Sequence

import numpy as np

from coa_eval.evaluation.activity import busiest_account, has_clearing_account
from coa_eval.evaluation.contest import Contest
from coa_eval.evaluation.scorer import side_plan
from coa_eval.evaluation.shuffles import canonical, class_count, quantile_bands, side_counts, stream
from coa_eval.result.record import BasicType
from coa_eval.result.scores import Score
from coa_eval.wording import percent, quoted
from lmgsum_core.graph import Ints, MultiGraph

FIRST_DIGIT = "First digit of the account number"
BASIC_TYPE = "Basic account type"
SIDE_BY_ACTIVITY = "Posting side by activity"

_MOST = 0.9  # of the accounts must have a number, or a known type
_ONE_SIDED = 0.8
_SWAP_ROUNDS = 30
_BUSY_SHARE = 0.5


def _numbered(labels: Sequence[str]) -> Ints:
    return canonical(np.unique(np.array(labels), return_inverse=True)[1])


def _first_digits(accounts: Sequence[str]) -> Ints | None:
    if sum(account[:1].isdigit() for account in accounts) < _MOST * len(accounts):
        return None
    # Exports often pad every number with the same zeros, or start each with the same company code.
    for place in range(min(map(len, accounts))):
        digits = _numbered([account[place] for account in accounts])
        if class_count(digits) > 1:
            return digits
    return None


def side_by_activity(graph: MultiGraph) -> Ints:
    """Mostly debited, mostly credited or both, in each third of the accounts by activity."""
    debits, credits = side_counts(graph)
    share = debits / (debits + credits)
    side = (share >= _ONE_SIDED).astype(np.int64) - (share <= 1 - _ONE_SIDED)
    return canonical(3 * quantile_bands(debits + credits, 3) + side)


def baseline_labelings(
    accounts: Sequence[str], graph: MultiGraph, basic_types: Mapping[str, BasicType]
) -> dict[str, Ints]:
    found = {}
    if sum(account in basic_types for account in accounts) >= _MOST * len(accounts):
        found[BASIC_TYPE] = _numbered([basic_types.get(account, "") for account in accounts])
    elif (digits := _first_digits(accounts)) is not None:
        found[FIRST_DIGIT] = digits
    found[SIDE_BY_ACTIVITY] = side_by_activity(graph)
    return found


def score_baselines(contest: Contest, basic_types: Mapping[str, BasicType]) -> tuple[list[Score], list[str]]:
    """The baselines' scores, and a warning if the one by type or number scores higher than every labeling."""
    labelings = baseline_labelings(contest.books.whole.accounts, contest.graph, basic_types)
    plans = [side_plan(contest.graph, labels) for labels in labelings.values()]
    measures = contest.scorer.measure("Scoring the baselines", plans)
    leader = contest.ranked[0]
    scores, warnings = [], []
    for (name, labels), measure in zip(labelings.items(), measures, strict=True):
        # A grouping that the user entered keeps its one score, from the full number of shuffles.
        measure = next((c.measure for c in contest.ranked if np.array_equal(labels, c.labels)), measure)
        scores.append(measure.score(name))
        # Side by activity beats most real charts and is no chart itself, so that is no news.
        if name != SIDE_BY_ACTIVITY and measure.gain > max(leader.gain, 0):
            warnings.append(
                f"The baseline {quoted(name)} scores higher than {leader}: "
                f"{percent(measure.gain)} against {percent(leader.gain)}. "
                "None of the labelings describes the postings better than that simple rule."
            )
    return scores, warnings


def rewire(graph: MultiGraph, random: np.random.Generator) -> MultiGraph:
    """Swap the credit ends of random pairs of edges. Each account keeps its number of edges on each side.

    Repeats move with their edge. Dealing them out one by one would give a far denser graph, whose gain
    says little about this one's.
    """
    size, half = graph.n_nodes, graph.n_edges // 2
    row, target = graph.source * size, graph.target.copy()
    for _ in range(_SWAP_ROUNDS):
        pairs = random.permutation(graph.n_edges)[: 2 * half].reshape(2, half)
        proposed = row[pairs] + target[pairs[::-1]]
        keys = np.concatenate([proposed.ravel(), row + target])
        _, which, repeats = np.unique(keys, return_inverse=True, return_counts=True)
        is_new = (repeats[which[: 2 * half]] == 1).reshape(2, half)
        pairs = pairs[:, is_new.all(axis=0)]
        target[pairs] = target[pairs[::-1]]
    return MultiGraph.from_edges(graph.source, target, graph.multiplicity, n_nodes=size)


def surviving_share(contest: Contest) -> float | None:
    """How much of the leader's gain is left with random counter-accounts. None if it has no gain to lose."""
    leader = contest.ranked[0]
    if leader.gain <= 0 or not contest.beats_chance(leader):
        return None
    rewired = rewire(contest.graph, stream(contest.check_seed, "rewire"))
    plan = side_plan(rewired, leader.labels)
    [measure] = contest.scorer.measure("Trying random counter-accounts", [plan], contest.check_seed)
    return measure.gain / leader.gain


def one_bank_warning(contest: Contest, surviving: float | None, names: Mapping[str, str]) -> str | None:
    # A clearing account can leave no gain at all, and then there is none to survive.
    if not (has_clearing_account(contest.graph) if surviving is None else surviving > 0.5):
        return None
    node, share = busiest_account(contest.graph)
    account = contest.books.whole.accounts[node]
    if names.get(account, account) != account:
        account += f" ({names[account]})"
    cause = (
        f"These books run mostly through one account: {account} takes part in {percent(share, 0)} of all "
        "debit-credit pairs."
        if share >= _BUSY_SHARE
        else "Books that run through one bank account, or a few, often show this. The busiest here is "
        f"{account}, with {percent(share, 0)} of all debit-credit pairs."
    )
    if surviving is None:
        return f"The gain says little about which accounts post with which. {cause}"
    kept = "all" if surviving >= 1 else percent(surviving, 0)
    return (
        f"The gain says little about which accounts post with which: with counter-accounts drawn at random, "
        f"{contest.ranked[0]} keeps {kept} of its gain. {cause}"
    )
