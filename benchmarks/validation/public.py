"""The public ledgers: each one's verdict on its own labelings, and on labels made from activity alone."""

from collections.abc import Sequence

import numpy as np

from benchmarks.docs import DATA, table
from benchmarks.validation.trials import RATE_HEADER, Part, Trial, rate, verdict_on
from coa_eval.evaluation.activity import busiest_account
from coa_eval.evaluation.baselines import surviving_share
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.contest import MERE_ACTIVITY, SUSPECT, Contest
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import activity_bands, partner_bands, quantile_bands, side_counts
from coa_eval.execution.executor import Executor
from coa_eval.labelings import load_labelings
from coa_eval.ledger import account_activity, account_graph, read_ledger
from lmgsum_core.graph import Ints

LEDGERS = (
    "aicpa-sap",
    "diario-es",
    "ekylibre-dairy",
    "fec-farm",
    "fec-food-retail",
    "hackclub",
    "pca-jp",
    "sie-ovningsbolaget",
    "sie-testforetaget",
    "sshchicago",
    "xaf-multivers",
)


def activity_labelings(books: Books) -> dict[str, Ints]:
    """Quartiles of activity, counted as the checks count it and in the other ways that a user might."""
    graph = books.whole.graph
    pairs = sum(side_counts(graph))
    postings = np.array([account.postings for account in account_activity(books.ledger, books.whole)])

    def equal_quarters(values: Ints) -> Ints:
        return np.argsort(np.argsort(values, kind="stable")) * 4 // values.size

    return {
        "pairs": activity_bands(graph),
        "pairs, ties cut": equal_quarters(pairs),
        "pairs, cut at values": np.searchsorted(np.quantile(pairs, [0.25, 0.5, 0.75]), pairs),
        "postings": quantile_bands(postings),
        "postings, ties cut": equal_quarters(postings),
        "counter-accounts": partner_bands(graph),
    }


def allowing_for_activity(books: Books, labels: Ints, scorer: Scorer) -> Trial:
    contest = Contest(books, {"": labels}, scorer)
    [contender] = contest.ranked
    return {"predicted": contest.predicted(contender), "mere": contest.is_mere_activity(contender)}


def books_and_charts(name: str) -> tuple[Books, dict[str, Ints]]:
    folder = DATA / "ledgers" / name
    ledger = read_ledger(folder / "lines.csv")
    books = Books(ledger, account_graph(ledger))
    accounts = books.whole.accounts
    labelings = load_labelings(ledger, accounts, [folder / "labels.csv"]).labelings
    return books, {labeling.name: labeling.codes(accounts) for labeling in labelings}


def run(number: int, executor: Executor) -> Trial:
    books, charts = books_and_charts(LEDGERS[number])
    scorer = Scorer(executor)
    fields = [charts, *({name: labels} for name, labels in charts.items())]
    activity = activity_labelings(books)
    kinds = {"The ledgers' charts": list(charts.values())}
    kinds |= {f"Quartiles of {kind}": [labels] for kind, labels in activity.items()}
    return {
        "ledger": LEDGERS[number],
        "own": verdict_on(books, charts, scorer),
        "rewired": surviving_share(Contest(books, charts, scorer)),
        "busiest": busiest_account(books.whole.graph)[1],
        "activity": {
            kind: [verdict_on(books, {**field, "activity": labels}, scorer) for field in fields]
            for kind, labels in activity.items()
        },
        "allowing": {
            kind: [allowing_for_activity(books, labels, scorer) for labels in group]
            for kind, group in kinds.items()
        },
    }


def _activity_table(trials: Sequence[Trial]) -> str:
    rows = []
    for kind in trials[0]["allowing"]:
        found = [each for trial in trials for each in trial["allowing"][kind]]
        shares = [each["predicted"] for each in found]
        unsure = sum(SUSPECT <= share < MERE_ACTIVITY for share in shares)
        span = f"{round(100 * min(shares))} to {round(100 * max(shares))}%"
        rows.append([kind, len(found), span, unsure, sum(each["mere"] for each in found)])
    header = ("Labelings", "Count", "Predicted by activity", "Left to the shuffles", "Called mere activity")
    return table(header, rows)


def report(trials: Sequence[Trial]) -> str:
    rows = []
    for kind in trials[0]["activity"]:
        verdicts = [verdict for trial in trials for verdict in trial["activity"][kind]]
        leads = sum(max(verdict["gains"], key=verdict["gains"].get) == "activity" for verdict in verdicts)
        wins = sum(verdict["winner"] == "activity" for verdict in verdicts)
        rows.append([f"Quartiles of {kind} win", rate(wins, len(verdicts)), leads])
    own = [
        [
            trial["ledger"],
            ", ".join(f"{name} {gain:.1%}" for name, gain in trial["own"]["gains"].items()),
            trial["own"]["winner"] or "none",
            trial["own"]["reason"],
            f"{trial['busiest']:.0%}",
            "not tried" if trial["rewired"] is None else f"{trial['rewired']:.0%}",
        ]
        for trial in trials
    ]
    header = (
        "Ledger",
        "Gains",
        "Winner",
        "Reason",
        "Pairs with the busiest account",
        "Gain left after rewiring",
    )
    wins_table = table([*RATE_HEADER, "Had the highest gain"], rows)
    return "\n\n".join([wins_table, _activity_table(trials), table(header, own)])


PART = Part(len(LEDGERS), run, report)
