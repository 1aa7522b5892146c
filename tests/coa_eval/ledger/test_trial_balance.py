from decimal import Decimal
from pathlib import Path

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import ReadOptions, build_ledger, read_ledger
from coa_eval.ledger.balances import find_balances
from tests.support.ledger import build, items, numbered
from tests.support.years import HEADER, amounts, books

TIE_OUTS = Path(__file__).parents[2] / "tie-outs"
ROWS = numbered([[("0100", 1500), ("4000", -1500)], [("6000", "200.50"), ("0100", "-200.50")]])
NAMES = {"0100": "Bank", "4000": "Sales", "6000": "Rent"}


@pytest.fixture
def tie(tmp_path):
    def run(text, **info):
        path = tmp_path / "balances.csv"
        path.write_text(text, encoding="utf-8")
        read = items("id account amount", ROWS, account_names=NAMES, **info)
        return build_ledger(read, ReadOptions(trial_balance=path)).checks

    return run


@pytest.mark.parametrize(
    "text",
    [
        "account,balance\n0100,1299.50\n4000,-1500\n6000,200.5",
        "Account,Balance\n100,-1299.50\n4000,1500\n6000,-200.5",
        "Acme Ltd\nTrial Balance\n\nAccount Code,Account,Debit,Credit\n0100,Bank,1500,200.50\n"
        "4000,Sales,,1500\n6000,Rent,200.50,\nTotal,,1700.50,1700.50",
        ',Debit,Credit\n0100 Bank,"1,299.50",\n4000 Sales,,"1,500.00"\n6000 Rent,200.50,\nTOTAL,1500,1500',
        "Account name,Balance,D/C\nBank,1299.50,D\nsales,1500,C\nRent,200.50,D",
        "Compte;Intitulé;Solde débit;Solde crédit\n0100;Banque;1 299,50;\n4000;Ventes;;1 500,00\n"
        "4;Classe;;1 500,00\n6000;Loyer;200,50;",
        "Account,Opening balance,Closing balance\n0100,50,1349.50\n4000,0,-1500\n6000,0,200.50",
        "Account,Opening,,Closing,\n,Debit,Credit,Debit,Credit\n0100,50,,1349.50,\n4000,,,,1500\n6000,,,200.50,",
        "Konto;Saldo;S;H\n0100;1.299,50;S;\n4000;1.500,00;;H\n6000;200,50;S;",
        "Account,Balance\n0100,1299.50\n4000,1500\n6000,200.5",
        "Account,Name,31 Dec 2025,31 Dec 2024\n0100,Bank,1299.50,1\n4000,Sales,-1500,2\n6000,Rent,200.5,-3",
        "Konto;Ing balans;Utg balans\n0100;50;1349,50\n4000;0;-1500\n6000;0;200,50",
        "Account,Balance\nAssets,1299.50\n0100 Bank,1299.50\n4000 Sales,-1500\n6000,200.5\nLoss,-1299.50",
        'Account,Balance\n-,EUR\n100,1299.50\n"4,000",-1500\n"6,000",200.5',
    ],
    ids=[
        *("signed", "turned", "titles", "no header", "names", "french", "opening", "two rows"),
        *("sides", "sizes", "years", "swedish", "groups", "thousands"),
    ],
)
def test_layouts_that_tie(text, tie):
    checks = tie(text)
    assert [(row.account, row.difference) for row in checks.trial_balance] == [(a, 0) for a in NAMES]
    assert checks.warnings == []


def test_a_caption_that_is_no_sum_is_a_difference(tie):
    checks = tie("Account,Balance\n0100,1299.50\nPetty cash,7\n4000,-1500\n6000,200.5")
    assert [(row.account, row.difference) for row in checks.trial_balance if row.difference] == [
        ("Petty cash", -7)
    ]


def test_differences_come_first_and_are_not_hidden_by_another_column(tie):
    checks = tie(
        "Account,Debit,Credit,Balance\n0100,1500,200.5,1299.50\n4000,,1500,-1500\n6000,200.5,,210.50"
    )
    first = checks.trial_balance[0]
    assert (first.account, first.ledger, first.difference) == ("6000", Decimal("200.50"), -10)
    assert checks.trial_balance_basis.startswith('"Balance"')
    assert "on 1 of its accounts" in checks.warnings[0]


def test_accounts_on_one_side_only(tie):
    rows = tie("Account,Balance\n0100,1299.50\n4000,-1500\n7000,9").trial_balance
    assert [(r.account, r.ledger, r.trial_balance) for r in rows[:2]] == [
        ("6000", Decimal("200.50"), None),
        ("7000", None, 9),
    ]


def test_opening_balances_that_the_file_states_count(tie):
    opening = {"0100": Decimal(50), "3000": Decimal(-50)}
    checks = tie("Account,Balance\n0100,1349.50\n3000,-50\n4000,-1500\n6000,200.5", opening_balances=opening)
    assert [row.difference for row in checks.trial_balance] == [0] * 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Account,FS\n0100,Cash", "not understood as a trial balance"),
        ("Account,Balance\n0100,#REF!", 'row 2: "#REF!" is not an amount'),
        ("Account,Balance\n", "lists no account"),
    ],
)
def test_errors(text, message, tie):
    with pytest.raises(CoaEvalError, match=message):
        tie(text)


@pytest.mark.parametrize("case", sorted(TIE_OUTS.iterdir()), ids=lambda case: case.name)
def test_each_case_lists_exactly_its_differing_accounts(case):
    flags = case / "options.txt"
    start = flags.read_text().removeprefix("--from").strip() if flags.exists() else None
    checks = read_ledger(
        case / "ledger.csv", ReadOptions(trial_balance=case / "balances.csv", date_from=start)
    ).checks
    differing = (case / "differing.txt").read_text().split()
    assert [row.account for row in checks.trial_balance if not row.ties] == differing
    assert checks.totals_tie == (not differing)


@pytest.mark.parametrize("case", ["unsigned_with_side", "unsigned_without_side"])
def test_a_trial_balance_gives_the_opening_balances_that_the_ledger_lacks(case):
    options = ReadOptions(trial_balance=TIE_OUTS / case / "balances.csv")
    found = find_balances(read_ledger(TIE_OUTS / case / "ledger.csv", options))
    closing = amounts(found, found.whole.closing)
    assert (closing["1000"], closing["2000"], closing["3000"], sum(closing.values())) == (
        2500,
        -450,
        -2100,
        0,
    )
    assert (found.names["3000"], found.movements_only) == ("Capital", False)


LAYOUTS = {
    "Balance": lambda start, debit, credit, end: [end],
    "Opening,Debit,Credit,Closing": lambda start, debit, credit, end: [abs(start), debit, credit, abs(end)],
    "Opening,Debit,Credit,Closing,D/C": lambda start, debit, credit, end: [
        *(abs(start), debit, credit, abs(end), "C" if end < 0 else "D")
    ],
    "Opening balance,Movement,Closing balance": lambda start, debit, credit, end: [
        -start,
        credit - debit,
        -end,
    ],
    "Debit,Credit": lambda start, debit, credit, end: [max(end, 0), max(-end, 0)],
    "Total debit,Total credit,Balance": lambda start, debit, credit, end: [
        *(debit + max(start, 0), credit - min(start, 0), end)
    ],
}


@pytest.mark.parametrize("wrong", [[], ["13"], ["62"]])
@pytest.mark.parametrize("year_end", ["nothing", "close", "reopen", "empty"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_last_years_trial_balance_against_several_years(layout, year_end, wrong, tmp_path):
    rows, _ = books(3, years=2, month=1, opens=True, year_end=year_end)
    # The same seed posts the same trade, so these are the balances with the first year's result in equity.
    opening = books(3, years=2, month=1, opens=True, year_end="close")[1]["EUR", 2022][0]
    lines = [f"Account,{layout}"]
    for account in sorted({row[4] for row in rows}):
        moved = [row[5] for row in rows if (row[1].year, row[2], row[4]) == (2022, "Trade", account)]
        moved += [17] * (account in wrong)
        start, debit = opening.get(account, 0), sum(amount for amount in moved if amount > 0)
        cells = LAYOUTS[layout](start, debit, debit - sum(moved), start + sum(moved))
        lines.append(",".join(map(str, [account, *cells])))
    (path := tmp_path / "balances.csv").write_text("\n".join(lines))
    checks = build(HEADER, rows, trial_balance=path).checks
    assert [row.account for row in checks.differing] == wrong, checks.trial_balance_basis


def test_a_wrong_sign_in_a_signed_table_is_a_difference(tmp_path):
    lines = [("10", 5), ("11", 6), ("40", -1), ("41", -2), ("42", -8)]
    (path := tmp_path / "balances.csv").write_text("Account,Balance\n10,5\n11,6\n40,1\n41,-2\n42,-8")
    checks = build("id account amount", numbered([lines]), trial_balance=path).checks
    assert [row.account for row in checks.differing] == ["40"]


def test_columns_can_be_named(tmp_path):
    (path := tmp_path / "balances.csv").write_text(
        "Foo,Text,Balance,Left,Right\n0100,Our bank,1,1299.50,\n4000,Fees,2,,1500\n6000,Lease,3,200.5,"
    )
    named = {"account": "Foo", "name": "Text", "closing_debit": "Left", "closing_credit": "right"}
    checks = build("id account amount", ROWS, trial_balance=path, trial_balance_columns=named).checks
    assert [(row.name, row.ties) for row in checks.trial_balance] == [
        ("Our bank", True),
        ("Fees", True),
        ("Lease", True),
    ]
    faults = {
        "no role": {"total": "Foo"},
        "only one of": {"debit": "Left"},
        "seen: .*Foo": {"account": "Bar"},
    }
    for message, columns in faults.items():
        with pytest.raises(CoaEvalError, match=message):
            build("id account amount", ROWS, trial_balance=path, trial_balance_columns=columns)
