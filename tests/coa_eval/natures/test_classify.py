import random
from dataclasses import replace
from pathlib import Path

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.natures.catalogue import NATURES, TOPICS
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Facts
from coa_eval.natures.names import turns
from coa_eval.natures.names.reading import read_names, topics_named

ENGLISH = """1010 Checking account, 1020 Petty cash, 1100 Accounts receivable, 1200 Inventory,
    1300 Prepaid rent, 1500 Vehicles, 1510 Accumulated depreciation, 2000 Accounts payable,
    2100 Sales tax payable, 2200 Accrued expenses, 2210 Wages, 2300 Income tax payable, 2500 Bank loan,
    3000 Common stock, 3100 Retained earnings, 4000 Sales, 4010 Zephyr, 4020 Service revenue,
    4900 Interest income, 5000 Cost of goods sold, 6000 Wages, 6100 Rent, 6200 Advertising,
    6300 Insurance expense, 6350 Quokka, 6400 Telephone, 6500 Depreciation expense, 6900 Interest expense"""
FRENCH = """101000 Capital, 164000 Emprunts, 218300 Matériel de bureau, 370000 Stock de marchandises,
    401000 Fournisseurs, 411000 Clients, 445660 TVA déductible, 445710 TVA collectée, 512000 Banque,
    530000 Caisse, 607000 Achats de marchandises, 613200 Loyers, 616000 Assurances, 622600 Honoraires,
    625100 Publicité, 627000 Frais bancaires, 641000 Salaires, 645000 Charges sociales, 661100 Dupont,
    681100 Dotations aux amortissements, 707000 Ventes de marchandises"""
# West African books have French names, and other numbers in the classes 1, 4 and 6.
OHADA = """101000 Capital social, 131000 Résultat net, 162000 Emprunts, 191000 Provisions pour litiges,
    231000 Bâtiments, 245000 Matériel de transport, 311000 Marchandises, 401100 Fournisseurs, 411100 Clients,
    443100 TVA facturée, 521100 Banques, 571000 Caisse, 601100 Achats de marchandises, 605100 Eau,
    612000 Transports sur ventes, 622200 Locations, 624200 Entretien, 625100 Assurances, 627100 Annonces,
    628100 Téléphone, 631800 Frais bancaires, 632400 Honoraires, 661100 Salaires, 664100 Charges sociales,
    671200 Intérêts des emprunts, 681300 Dotations aux amortissements, 701100 Ventes de marchandises"""


def chart(text):
    pairs = (item.strip().split(" ", 1) for item in text.split(","))
    return [Facts(account=account, name=name) for account, name in pairs]


def alone(name, **facts):
    return classify([Facts(account="x", name=name, **facts)]).accounts["x"]


@pytest.mark.parametrize(
    ("name", "topic"),
    [
        ("Staff costs", "staff_costs"),
        ("Expenses:Travel:Taxi", "travel"),
        ("Revenue:Donations:Cash", "donations_received"),
        ("AccumulatedDepreciation", "accumulated_depreciation"),
        ("Accrued wages", "wages_payable"),
        ("Prepaid insurance", "prepayments"),
        ("Interest on bank loans", "interest_expense"),
        ("Rent received", "rental_income"),
        ("Loan to subsidiary", "loans_given"),
        ("T.V.A. déductible", "vat_receivable"),
        ("DOTAT. AUX AMORTISS.", "depreciation"),
        ("Loehne", "wages"),
        ("Ing\ufffdende moms", "vat_receivable"),
        ("売掛金", "trade_receivables"),
    ],
)
def test_a_name_says_its_topic(name, topic):
    assert topics_named(name)[0].key == topic


@pytest.mark.parametrize("name", ["", "4010", "Subcuenta 1000000", "Quokka", "---", ":"])
def test_a_name_can_say_nothing(name):
    assert topics_named(name) == ()


def test_a_word_is_read_in_the_language_of_its_chart():
    english = read_names(["Provision", "Trade debtors", "Bank charges", "Wages", "Retained earnings"])[0]
    german = read_names(["Provision", "Umsatzerlöse", "Löhne", "Bürobedarf", "Verbindlichkeiten"])[0]
    assert english.best[0].key == "provisions"
    assert "commissions" in {topic.key for topic in german.best}
    assert "provisions" not in {topic.key for topic in german.best}


def test_every_turn_leads_to_a_topic():
    modifiers = (*turns.BALANCES, *turns.FLOWS, "contra", "related", "kin")
    results = {each for modifier in modifiers for key in TOPICS for each in turns.turned(key, modifier)}
    assert results.union(*map(turns.alone, modifiers)) <= TOPICS.keys()


def test_the_neighbours_tell_wages_from_wages_payable():
    found = classify(chart(ENGLISH)).accounts
    assert (found["2210"].topic.key, found["6000"].topic.key) == ("wages_payable", "wages")
    assert found["6000"].sure


def test_the_neighbours_give_an_unknown_name_a_type_but_no_sure_nature():
    found = classify(chart(ENGLISH)).accounts
    assert [found[account].nature.basic_type for account in ("4010", "6350")] == ["income", "expense"]
    assert not found["4010"].sure
    assert not found["6350"].sure
    assert found["6350"].reason == "a guess from the accounts near it"


@pytest.mark.parametrize("text", [ENGLISH, FRENCH], ids=["en", "fr"])
@pytest.mark.parametrize("seed", range(5))
def test_scrambled_numbers_say_nothing(text, seed):
    facts = chart(text)
    numbers = random.Random(seed).sample([each.account for each in facts], len(facts))
    found = classify([replace(each, account=number) for each, number in zip(facts, numbers, strict=True)])
    assert found.plan is None
    assert not any("near it" in each.reason for each in found.accounts.values())


def test_the_order_of_the_accounts_does_not_count():
    facts = chart(FRENCH)
    assert classify(random.Random(0).sample(facts, len(facts))) == classify(facts)


def test_a_plan_names_the_account_that_a_name_does_not():
    found = classify(chart(FRENCH))
    assert found.plan == "French PCG"
    assert found.accounts["661100"].nature.name == "interest expense"
    assert found.accounts["661100"].sure
    assert not classify(chart(FRENCH), "none").accounts["661100"].sure


def test_a_name_and_a_number_that_disagree_are_both_kept():
    found = classify(chart(FRENCH)).accounts["625100"]
    assert (found.by_name.key, found.by_number.key) == ("marketing", "travel")
    assert not found.sure
    assert {found.nature, *found.alternatives} >= {found.by_name.nature, found.by_number.nature}


def test_another_countrys_plan_is_not_recognized():
    found = classify(chart(OHADA))
    assert found.plan is None
    assert found.accounts["661100"].topic.key == "wages"


def test_an_unknown_plan_is_refused():
    with pytest.raises(CoaEvalError, match="no number plan"):
        classify(chart(FRENCH), "martian")


def test_what_is_stated_wins():
    stated = alone("Accumulated depreciation", nature=NATURES["sales"])
    assert (stated.nature.name, stated.sure, stated.reason) == ("sales", True, "as stated")
    assert alone("Wages", basic_type="liability").topic.key == "wages_payable"


def test_a_programs_account_type_counts_and_a_labeling_does_not():
    assert alone("Quokka", classes={"Account type": "Accounts Receivable"}).topic.key == "trade_receivables"
    assert alone("Quokka", classes={"Category": "Accounts Receivable"}) == alone("Quokka")


def test_the_postings_choose_where_a_name_leaves_doubt():
    assert alone("Interest", credit=90.0, balance=-90.0).nature.basic_type == "income"
    assert alone("Interest", debit=90.0, balance=90.0).nature.basic_type == "expense"
    carried = alone("Depreciation", credit=90.0, balance=-400.0, carried_forward=True)
    assert carried.nature.name == "accumulated depreciation"


def test_a_clear_name_is_sure_and_a_vague_one_is_not():
    assert all(alone(name).sure for name in ("Trade debtors", "Sales", "Rent"))
    assert not any(alone(name).sure for name in ("Quokka", "Quokka expenses", "Person010"))


def test_the_type_of_a_suspense_account_is_sure_only_by_its_balance():
    assert not alone("Suspense account").type_sure
    assert alone("Suspense account", debit=9.0, credit=7.0, balance=2.0).sure


def test_an_empty_chart_has_no_accounts():
    assert classify([]).accounts == {}


def test_the_manual_lists_the_natures_as_they_are():
    page = (Path(__file__).parents[3] / "docs" / "natures.md").read_text("utf-8")
    rows = [line for line in page.partition("## The natures")[2].splitlines() if line.startswith("| ")][2:]
    assert rows == [
        f"| {n.name} | {n.holds} | {n.basic_type} | {n.side} | {n.economic} | {n.caption} | {n.category} |"
        for n in NATURES.values()
    ]
