"""The tables of scores, and of what explains them."""

from collections.abc import Iterator, Sequence
from typing import Any

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.scores import Glyph, LabelingResult, LabelProfile, Score, Slice
from coa_eval.result.views.summary import account_names, ranked
from coa_eval.result.views.table import Column, Table, money_column

# How the accounts of a group post among themselves. Flows run from debit to credit.
SHAPES: dict[Glyph, str] = {
    "single": "single account",
    "disconnected": "side by side",
    "clique": "all with each other",
    "in-star": "hub credited",
    "out-star": "hub debited",
}

SCORE_COLUMNS = (
    Column("Labels", "count", "label_count"),
    Column("Normalized gain", "percent"),
    Column("95% interval, low", "percent", "gain_low"),
    Column("95% interval, high", "percent", "gain_high"),
    Column("Shuffled compression", "percent", "shuffled"),
    Column("Actual compression", "percent", "actual"),
    Column("p-value", "number"),
)


def score_cells(s: Score) -> tuple[float | None, ...]:
    return s.label_count, s.normalized_gain, s.gain_low, s.gain_high, s.shuffled, s.actual, s.p_value


def _scores(result: Contents) -> Iterator[tuple[str, str, Score]]:
    """Each score, with its name and its role."""
    for labeling in ranked(result):
        yield labeling.name, "labeling", labeling
    for baseline in result.baselines:
        yield baseline.name, "baseline", baseline
    for labeling in ranked(result):
        if labeling.within:
            yield labeling.name, f"within {result.shuffle_within}", labeling.within


def comparison(result: Contents) -> Table:
    tests = (
        Column("Gain beyond activity", "percent", "banded_gain"),
        Column("Beats chance and activity", key="real"),
    )
    yardstick = (
        Column("Gain by behaviour alone", "percent", "yardstick_gain"),
        Column("Share of that", "percent", "yardstick_share"),
    )
    columns = [Column("Labeling"), Column("Role"), *SCORE_COLUMNS, *tests, *yardstick]
    rows = []
    for name, role, score in _scores(result):
        tested: tuple[float | None, ...] = (None,) * (len(tests) + len(yardstick))
        if isinstance(score, LabelingResult):
            tested = (score.banded_gain, score.real, score.yardstick_gain, score.yardstick_share)
        rows.append((name, role, *score_cells(score), *tested))
    about = "Each labeling's score. A blank was not computed, or had too few runs for an interval."
    return Table("Comparison", columns, rows, about)


def shuffles(result: Contents) -> Table:
    columns = [Column("Labeling"), Column("Role"), Column("Labels used"), Column("Run", "count")]
    rows = [
        (name, role, used, run, compression)
        for name, role, score in _scores(result)
        for used, runs in (("actual", score.actual_runs), ("shuffled", score.shuffled_runs))
        for run, compression in enumerate(runs, 1)
    ]
    about = "The compression of every run, with actual and with shuffled labels."
    return Table("Shuffles", [*columns, Column("Compression", "percent")], rows, about)


def _slices(result: Contents, name: str, header: str, slices: Sequence[Slice], about: str) -> Table:
    columns = [
        Column(header),
        Column("Labeling"),
        Column("Normalized gain", "percent"),
        Column("Leader"),
        Column("Entries", "count"),
        Column("Accounts", "count"),
        Column("Share of accounts", "percent"),
        money_column("Money", result.ledger.currency),
        Column("Share of money", "percent"),
        Column("Note", "prose"),
    ]
    rows = [
        (
            *(part.name, labeling, gain, part.leader, part.entries, part.accounts, part.account_share),
            *(part.money, part.money_share, part.note),
        )
        for part in slices
        for labeling, gain in (part.gains or {"": None}).items()
    ]
    return Table(name, columns, rows, about)


def robustness(result: Contents) -> Table:
    about = "The comparison repeated on parts of the ledger."
    return _slices(result, "Robustness", "Part", result.robustness or [], about)


def drift(result: Contents) -> Table:
    periods = result.drift.periods if result.drift else []
    return _slices(result, "Drift", "Period", periods, "The comparison repeated for each period.")


def shape_mix(profile: LabelProfile) -> str:
    counts = sorted(profile.glyphs.items(), key=lambda item: -item[1])
    return "; ".join(f"{SHAPES[glyph]} ({accounts:,})" for glyph, accounts in counts if accounts)


def classes(result: Contents) -> Table:
    columns = [
        Column("Labeling"),
        Column("Label"),
        Column("Accounts", "count"),
        Column("Postings", "count"),
        money_column("Debits plus credits", result.ledger.currency),
        Column("Likeness (0 to 1)", "number", "likeness"),
        Column("Basic types"),
        Column("Posts mainly with", "prose"),
        Column("Accounts by shape of group", "prose"),
    ]
    rows = [
        (
            *(labeling.name, profile.label, profile.accounts, profile.postings, profile.money),
            profile.likeness,
            ", ".join(profile.basic_types),
            "; ".join(f"{c.label} ({wording.percent(c.share, 0)})" for c in profile.counter_labels),
            shape_mix(profile),
        )
        for labeling in ranked(result)
        for profile in labeling.profiles
    ]
    return Table("Classes", columns, rows, "Each label: its size, and how alike its accounts behave.")


def flows(result: Contents) -> Table:
    columns = [Column("Labeling"), Column("Debit label"), Column("Credit label"), Column("Pairings", "count")]
    rows = [
        (labeling.name, flow.debit_label, flow.credit_label, flow.edges)
        for labeling in ranked(result)
        for flow in sorted(labeling.flows, key=lambda flow: -flow.edges)
    ]
    about = "How often an entry pairs a debited account of one label with a credited account of another."
    return Table("Flows", columns, rows, about)


def groups(result: Contents) -> Table:
    columns = [
        Column("Labeling"),
        Column("Group", "count"),
        Column("Label"),
        Column("Shape"),
        Column("Account", "code"),
        Column("Name"),
        Column("Hub"),
    ]
    names = account_names(result)
    rows = [
        (labeling.name, number, group.label, SHAPES[group.glyph], code, names.get(code), code == group.hub)
        for labeling in ranked(result)
        for number, group in enumerate(labeling.groups, 1)
        for code in group.accounts
    ]
    return Table("Groups", columns, rows, "The accounts in each group of the summary graphs.")


def group_flows(result: Contents) -> Table:
    columns = [
        Column("Labeling"),
        Column("Debit group", "count"),
        Column("Debit label"),
        Column("Credit group", "count"),
        Column("Credit label"),
        Column("Pairings", "count"),
        Column("Regular"),
    ]
    rows: list[Sequence[Any]] = []
    for labeling in ranked(result):
        for link in sorted(labeling.links, key=lambda link: -link.edges):
            debit, credit = labeling.groups[link.source].label, labeling.groups[link.target].label
            rows.append(
                (labeling.name, link.source + 1, debit, link.target + 1, credit, link.edges, link.regular)
            )
    return Table("Group flows", columns, rows, "Every arrow of the summary graphs, drawn or not.")


def crossing(result: Contents) -> Table:
    headers = ("First labeling", "First label", "Second labeling", "Second label")
    cross = result.crossing
    rows = (
        [(cross.first, o.first_label, cross.second, o.second_label, o.accounts) for o in cross.overlaps]
        if cross
        else []
    )
    about = "The accounts that each pair of labels shares, for the top two labelings."
    return Table("Crossing", [*map(Column, headers), Column("Accounts", "count")], rows, about)


def lead_by_class(result: Contents) -> Table:
    columns = [Column("Labeling"), Column("Label"), Column("Lead in gain", "percent", "contribution")]
    rows = [(p.labeling, p.label, p.contribution) for p in result.crossing.gap] if result.crossing else []
    return Table("Lead by class", columns, rows, "Each label's part in the lead of the first labeling.")
