from decimal import Decimal

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import ReadOptions, build_ledger
from tests.support.ledger import items, numbered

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
