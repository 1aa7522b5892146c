import pandas as pd
import pytest

from benchmarks.validation.redesign import tally
from coa_eval.errors import CoaEvalError
from coa_eval.pipeline.redesign import redesign_chart
from coa_eval.simulate import simulate_company
from tests.support.redesign import books, merged, numbered, redesigned


def decision(redesign, account):
    return next(each for each in redesign.decisions if each.account == account)


@pytest.mark.parametrize(
    ("names", "start", "name", "dimension"),
    [
        (["Rent 2023", "Rent 2024"], 6000, "Rent", "year"),
        (["Production salaries", "Warehouse salaries"], 6000, "Salaries", "department"),
        (["Freight - North", "Freight - South"], 6000, "Freight", "site or region"),
        (["Rent store 7", "Rent store 19"], 6000, "Rent", "site"),
        (["Loan interest Alder Bank", "Interest on loan 4471"], 6000, "Loan interest", "loan"),
        (["Rent - Leeds", "Rent - Bristol", "Rent - Cardiff"], 6000, "Rent", None),
        (
            [f"Trade payables - {n} Ltd" for n in ("Alder", "Birch", "Cedar")],
            2100,
            "Trade payables",
            "supplier",
        ),
    ],
)
def test_a_series_is_merged_and_its_dimension_named(names, start, name, dimension):
    chart = numbered(*names, start=start)
    found = redesigned(chart, amounts=dict.fromkeys(chart, 700 if start == 6000 else -700))
    assert chart.keys() <= set(merged(found)[name])
    assert decision(found, str(start + 10)).dimension == dimension
    assert found.passed


@pytest.mark.parametrize(
    ("names", "start"),
    [
        (["Sales 19%", "Sales 7%", "Sales 0%"], 4100),
        (["Sales - 19", "Sales - 7", "Sales - 0"], 4100),
        (["Sales - domestic", "Sales - EU", "Sales - export"], 4100),
        (["Meals - deductible", "Meals - not deductible", "Meals - 50%"], 6000),
        (["Bank - North", "Bank - South", "Bank (old)"], 1100),
        (["Input VAT 2023", "Input VAT 2024"], 1400),
        (["Salaries directors 2023", "Salaries directors 2024"], 6000),
        (["Utilities - water", "Utilities - gas", "Utilities - electricity"], 6000),
        (["Depreciation - Alder", "Depreciation - Birch", "Depreciation - Cedar"], 6000),
        (["Qzx 2023", "Qzx 2024"], 6000),
    ],
)
def test_what_an_accountant_keeps_apart_stays_apart(names, start):
    assert merged(redesigned(numbered(*names, start=start), boldness="bold")) == {}


def test_sales_that_are_posted_with_different_rates_stay_apart():
    names = {"4100": "Sales North", "4110": "Sales South", "4120": "Sales West", "2200": "Output VAT"}
    entries = [
        (f"2024-{month:02}-03", [("1000", 1000 + tax), (account, -1000), ("2200", -tax)])
        for month in range(1, 13)
        for account, tax in (("4100", 200), ("4110", 200), ("4120", 50))
    ]
    found = redesigned(names, entries, dict.fromkeys(names, 0), lock="4000")
    assert merged(found) == {"Sales": ["4100", "4110"]}


def test_the_busiest_keeps_its_number_and_the_plain_name_stays():
    extra = [("2024-05-05", [("6010", 700), ("1000", -700)])]
    found = redesigned(numbered("Insurance", "Insurance (old)"), extra, boldness="cautious")
    assert [(a.account, a.name) for a in found.chart if a.members[1:]] == [("6010", "Insurance")]
    assert [decision(found, code).action for code in ("6000", "6010")] == ["merge", "keep"]


def test_labels_locks_currencies_and_caution_each_stop_a_merge():
    names = numbered("Rent 2023", "Rent 2024")
    lines, chart = books(names)
    quick = {"plan": "none", "skip_gains": True}
    assert merged(redesign_chart(lines, chart, **quick))
    assert not merged(redesign_chart(lines, chart, lock="6000", **quick))
    assert not merged(redesign_chart(lines, chart, boldness="cautious", **quick))
    apart = chart.assign(EB=chart.account)
    assert not merged(redesign_chart(lines, apart, **quick))
    assert merged(redesign_chart(lines, apart, labeling="FS", **quick))
    in_dollars = lines.entry_id.isin(lines.entry_id[lines.account == "6000"])
    assert not merged(
        redesign_chart(lines.assign(currency=in_dollars.map({True: "USD", False: "EUR"})), chart, **quick)
    )


def test_a_trivial_account_joins_the_general_one_unless_tax_asks_for_it():
    names = numbered("Other insurance", "Glass insurance", "Fines", "Parking fines", "Rent")
    found = redesigned(names, amounts={"6010": 1, "6020": 1, "6030": 1, "6040": 20_000})
    assert merged(found) == {"Other insurance": ["6000", "6010"]}


def test_only_what_is_unused_and_nil_is_retired():
    names = {"6000": "Telex", "6010": "Pagers", "1300": "Staff advances", "2100": "Wages payable"}
    entries = [("2023-02-01", [(account, 50), ("1000", -50)]) for account in ("6010", "1300", "2100")]
    entries += [("2023-03-01", [(account, -50), ("1000", 50)]) for account in ("6010", "2100")]
    found = redesigned(names, entries, dict.fromkeys(names, 0))
    assert [decision(found, code).action for code in names] == ["retire", "retire", "keep", "keep"]
    assert found.passed


def test_without_opening_balances_an_unposted_balance_sheet_account_stays():
    lines, chart = books({"1600": "Machinery", "6000": "Telephone"}, amounts={"1600": 0, "6000": 0})
    found = redesign_chart(lines[lines.entry_id != "E0"], chart, plan="none", skip_gains=True)
    assert [decision(found, code).action for code in ("1600", "6000")] == ["keep", "retire"]
    assert decision(found, "1600").ground == "unused"


def test_without_labels_the_drafted_fs_is_kept():
    lines, chart = books(numbered("Rent 2023", "Rent 2024"))
    found = redesign_chart(
        lines.assign(account_name=lines.account.map(chart.set_index("account").name)),
        plan="none",
        shuffles=2,
        jobs=1,
    )
    assert found.labelings == [gain.labeling for gain in found.gains] == ["FS (draft)"]
    assert merged(found) == {"Rent": ["6000", "6010"]}


def test_bad_options_are_refused():
    with pytest.raises(CoaEvalError, match="cautious"):
        redesigned({}, boldness="wild")
    with pytest.raises(TypeError, match="drift"):
        redesigned({}, drift=True)


def test_planted_clutter_goes_and_lookalikes_stay():
    company = simulate_company(accounts=150, entries=8000, years=2, seed=5, clutter=8)
    counts = tally(
        company, redesign_chart(company.ledger(), company.labelings, labeling="FS", skip_gains=True)
    )
    kinds = ("duplicate", "series", "dead")
    assert sum(counts[f"{kind} found"] for kind in kinds) >= 0.85 * sum(counts[kind] for kind in kinds) > 0
    assert counts["right"] >= 0.95 * counts["merged"]
    assert counts["forbidden"] == counts["retired wrongly"] == counts["failed"] == 0


def test_on_every_public_ledger_no_money_moves(shared):
    for folder in sorted(path for path in (shared / "ledgers").iterdir() if path.is_dir()):
        found = redesign_chart(folder / "lines.csv", folder / "labels.csv", skip_gains=True)
        accounts = [each.account for each in found.decisions]
        assert len(accounts) == len(set(accounts))
        assert set(pd.read_csv(folder / "labels.csv", dtype=str).account) <= set(accounts)
        assert all(each.target for each in found.decisions if each.balance)
        for new in found.chart:
            assert new.balance == sum(each.balance for each in found.decisions if each.target == new.account)
        assert found.statements
        assert found.passed, folder.name
