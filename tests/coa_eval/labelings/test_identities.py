from dataclasses import replace

import pytest

from coa_eval.labelings.identities import identify
from coa_eval.ledger import read_ledger
from coa_eval.ledger.facts import account_facts
from coa_eval.natures.catalogue import NATURES

BOOKS = """entry,date,account,name,amount,description
1,2025-01-01,A,Bank account,500,Opening balances
1,2025-01-01,B,Share capital,-500,Opening balances
2,2025-02-01,A,Bank account,30.50,
2,2025-02-01,C,Interest,-30.50,
3,2025-03-01,D,Rent,100,
3,2025-03-01,A,Bank account,-100,
4,2025-04-01,D,Rent,100,
4,2025-04-01,A,Bank account,-100,
"""


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    path = tmp_path_factory.mktemp("books") / "books.csv"
    path.write_text(BOOKS)
    return read_ledger(path)


def test_the_facts_keep_the_opening_entry_apart(ledger):
    facts = account_facts(ledger)
    bank = facts["A"]
    assert (bank.debit, bank.credit, bank.balance, bank.carried_forward) == (30.5, 200, 330.5, True)
    assert bank.against == pytest.approx({"D": 2 / 3, "C": 1 / 3})
    assert facts["D"].carried_forward is False


def test_without_postings_their_sides_do_not_count(ledger):
    flipped = replace(ledger, postings=replace(ledger.postings, amount=-ledger.postings.amount))
    assert identify(flipped, postings=False) == identify(ledger, postings=False)
    assert identify(ledger).accounts["C"].nature.basic_type == "income"
    assert identify(flipped).accounts["C"].nature.basic_type == "expense"


def test_the_users_chart_overrules_the_ledger(ledger):
    names, natures = {"D": "Advertising", "E": "Trade debtors"}, {"A": NATURES["loans"]}
    found = identify(ledger, names=names, natures=natures).accounts
    assert [found[account].nature.name for account in "ADE"] == ["loans", "marketing", "trade receivables"]


def test_a_sub_ledger_is_what_its_general_account_is(ledger):
    names = {**ledger.names, "G": "Trade creditors"}
    found = identify(replace(ledger, names=names, general_accounts={"D": "G"})).accounts
    assert found["D"] == found["G"]
    assert found["D"].nature.name == "trade payables"
