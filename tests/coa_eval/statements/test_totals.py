"""What must hold for any books under any labeling, against sums that are made here from the lines."""

import csv
import random
from collections import Counter
from decimal import Decimal
from itertools import pairwise

import pytest

from coa_eval.labelings.identities import identify
from coa_eval.ledger import read_ledger
from coa_eval.ledger.balances import find_balances
from coa_eval.natures.catalogue import TOPICS
from coa_eval.result.views.faces import Faces, ifrs18_face
from coa_eval.result.views.statements import bridge_lines_of
from coa_eval.statements.accounts import lead_sheets
from coa_eval.statements.bridge import bridge
from coa_eval.statements.ifrs18 import ifrs18
from coa_eval.statements.lines import draw_up
from tests.support.statements import sheets_of

LEDGERS = (
    *("aicpa-sap", "diario-es", "ekylibre-dairy", "fec-farm", "fec-food-retail", "hackclub", "pca-jp"),
    *("sie-ovningsbolaget", "sie-testforetaget", "sshchicago", "xaf-multivers"),
)


def section(account):
    return TOPICS[account].nature.basic_type


def random_books(chance, years, opens, closes, currencies):
    """The entries, and for each year the profit and the closing debit balances in the main currency."""
    accounts = sorted({"bank", "sales", "rent", "loans", *chance.sample(sorted(TOPICS), 25)} - {"result"})
    held, entries, truth = Counter(), [], []

    def post(date, text, lines, currency="EUR"):
        entries.append((date, text, {a: amount for a, amount in lines.items() if amount}, currency))
        if currency == "EUR":
            held.update(lines)

    def balanced(among):
        lines = {a: Decimal(chance.randint(-(10**6), 10**6)) / 100 for a in among[1:]}
        return lines | {among[0]: -sum(lines.values())}

    flows = [a for a in accounts if section(a) in ("income", "expense")]
    for year in range(2021, 2021 + years):
        if opens:
            carried = {a: amount for a, amount in held.items() if a not in flows}
            carried["result"] = held["result"] + sum(held[a] for a in flows)
            first = balanced([a for a in accounts if a not in flows])
            held.clear()
            post(f"{year}-01-01", "Opening balances", carried if truth else first)
        before = sum(held[a] for a in flows)
        for number in range(60):
            currency = "USD" if currencies == 2 and number % 7 == 3 else "EUR"
            among = chance.sample(accounts, chance.randint(2, 4))
            post(f"{year}-{number % 12 + 1:02}-15", "Trade", balanced(among), currency)
        truth.append((before - sum(held[a] for a in flows), dict(held)))
        if closes:
            emptied = {a: -held[a] for a in flows}
            post(f"{year}-12-31", "Closing entry", emptied | {"result": -sum(emptied.values())})
    return entries, truth


def check_totals(sheets, first, second):
    drawn = [draw_up(sheets, "any", labels) for labels in (first, second)]
    for statements in drawn:
        for statement, period in zip(statements, sheets.periods, strict=True):
            total = Counter()
            for line in statement.lines:
                total[line.section] += line.amount
            assert total["asset"] == total["liability"] + total["equity"] + statement.profit
            assert total["income"] - total["expense"] == statement.profit == period.profit
            assert total["asset"] - total["liability"] == period.net_assets
        faces = Faces(sheets, statements, most_lines=3)
        balance = {row.title: row.amounts for row in faces.balance_sheet().rows}
        assert balance["Total assets"] == balance["Total equity and liabilities"]
        for face in (faces.income_statement(), ifrs18_face(sheets, ifrs18(sheets, {}))):
            assert face.rows[-1].amounts[::-1] == [period.profit for period in sheets.periods]

    there, back = bridge(sheets, first, second), bridge(sheets, second, first)
    mirror = {"split": "merged", "merged": "split"}
    assert {
        (t.section, t.source, t.target, mirror.get(t.kind, t.kind), *t.amounts) for t in there.transfers
    } == {(t.section, t.target, t.source, t.kind, *t.amounts) for t in back.transfers}
    for year, both in enumerate(zip(*drawn, strict=True)):
        before, after = (
            {(at.section, at.label): at.amount for at in each.lines if at.kind in ("label", "unlabeled")}
            for each in both
        )
        lines = bridge_lines_of(there, year)
        assert {(at.section, at.source): at.before for at in lines if at.source} == before
        assert {
            (at.section, at.target): at.before - at.moved_out + at.moved_in for at in lines if at.target
        } == after
        assert all(at.before == at.moved_out for at in lines if not at.target)


@pytest.mark.parametrize("currencies", [1, 2])
@pytest.mark.parametrize("closes", [False, True])
@pytest.mark.parametrize("opens", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_totals_hold_for_any_books_and_labeling(seed, opens, closes, currencies):
    chance = random.Random(f"{seed} {opens} {closes} {currencies}")
    entries, truth = random_books(chance, 1 + seed % 3, opens, closes, currencies)
    sheets = sheets_of(entries)
    assert [period.profit for period in sheets.periods] == [profit for profit, _ in truth]
    assert not any(period.imbalance for period in sheets.periods)
    assert sheets.currencies_left_out == ["USD"] * (currencies - 1)
    for period, (_, held) in zip(sheets.periods, truth, strict=True):
        assert period.net_assets == sum(x for a, x in held.items() if section(a) in ("asset", "liability"))
    if opens or closes:
        assert not any(period.earlier_results for period in sheets.periods)

    def labeling():
        size = chance.choice((1, 3, 12, 40))
        return {a.account: f"L{chance.randrange(size)}" for a in sheets.accounts if chance.random() < 0.9}

    for _ in range(3):
        check_totals(sheets, labeling(), labeling())


@pytest.mark.parametrize("name", LEDGERS)
def test_totals_hold_on_public_books(shared, name):
    folder = shared / "ledgers" / name
    ledger = read_ledger(folder / "lines.csv")
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    columns = {header: {row["account"]: row[header] for row in rows} for header in rows[0]}
    names = columns.pop("name", {})
    sheets = lead_sheets(find_balances(ledger), identify(ledger, names=names).accounts)
    with (folder / "lines.csv").open(encoding="utf-8") as file:
        off = sum(Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0) for row in csv.DictReader(file))
    assert sheets.periods[-1].imbalance == off
    labelings = list(columns.values())
    for first, second in pairwise(labelings):
        check_totals(sheets, first, second)
