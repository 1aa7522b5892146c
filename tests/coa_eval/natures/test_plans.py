import csv
import random
import tomllib
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.natures import plans
from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.model import Facts
from coa_eval.natures.plans.codes import coded_topics
from coa_eval.natures.plans.plan import expand, load_plan, plan_names
from coa_eval.natures.plans.recognition import choose

# Each chart below numbers these accounts, in this order.
MEANINGS = """capital loans equipment inventory trade_receivables trade_payables vat_receivable vat_payable
    bank cash goods_bought rent insurance bank_charges wages social_costs depreciation interest_expense
    sales interest_income"""
CHARTS = {
    "pcg": "101 164 2183 370 411 401 44566 44571 512 530 607 6132 616 627 641 645 6811 6611 707 768",
    "pcmn": "100 173 240 340 400 440 411 451 550 570 604 610 613 657 620 621 6302 650 700 751",
    "pgc": "100 170 217 300 430 400 472 477 572 570 600 621 625 626 640 642 681 662 700 769",
    "snc": "51 2511 435 32 211 221 2432 2433 12 11 611 6261 6263 6227 632 635 642 691 711 791",
    "skr03": "800 630 420 3980 1400 1600 1576 1776 1200 1000 3400 4210 4360 4970 4120 4130 4830 2110 8400 "
    "2650",
    "skr04": "2900 3150 650 1140 1200 3300 1406 3806 1800 1600 5400 6310 6400 6855 6020 6110 6220 7310 "
    "4400 7100",
    "kmu": "2800 2400 1510 1200 1100 2000 1170 2200 1020 1000 4200 6000 6300 6940 5000 5700 6800 6900 "
    "3200 6950",
    "bas": "2081 2350 1220 1460 1510 2440 2641 2611 1930 1910 4010 5010 6310 6570 7210 7510 7832 8410 "
    "3001 8310",
    "ns4102": "2000 2240 1250 1460 1500 2400 2710 2700 1920 1900 4300 6300 7500 7770 5000 5400 6010 8150 "
    "3000 8050",
    "cas": "4001 2501 1601 1405 1122 2202 222101 222102 1002 1001 6401 660201 660202 660301 660203 660204 "
    "660205 660302 6001 6111",
    "cas-small": "3001 2501 1601 1405 1122 2202 222101 222102 1002 1001 5401 560201 560202 560301 560203 "
    "560204 560205 560302 5001 5111",
}
FOREIGN = {
    "Austria": "9000 3150 0620 1600 2000 3300 2500 3500 2800 2700 5000 7400 7700 7790 6200 6500 7020 8280 "
    "4000 8100",
    "Luxembourg": "101 1941 2233 361 4011 44111 421611 461411 5131 516 6061 6111 6146 6133 6211 6231 633 "
    "6552 7061 7552",
    "Morocco": "1111 1481 2355 3111 3421 4411 3455 4455 5141 5161 6111 6131 6134 6147 6171 6174 6193 6311 "
    "7111 7381",
    "OHADA": "101 162 244 311 411 401 4452 4431 521 571 601 622 625 631 661 664 681 671 701 771",
    "Peru": "501 451 335 201 121 421 40112 40111 104 101 601 635 651 639 621 627 681 673 701 772",
    "Colombia": "3105 2105 1524 1435 1305 2205 240802 240801 1110 1105 6135 5120 5130 530505 510506 510569 "
    "5160 530520 4135 4210",
    "US": "3000 2700 1500 1300 1200 2000 1400 2200 1010 1000 5000 6100 6200 6300 6000 6010 6800 7000 4000 "
    "4900",
}


def chart(numbers):
    named = {code: [TOPICS[key]] for code, key in zip(numbers.split(), MEANINGS.split(), strict=True)}
    return [Facts(account=code, **{topics[0].side: 100.0}) for code, topics in named.items()], named


def chosen(*arguments, **options):
    fit = choose(*arguments, **options)
    return fit and fit.plan.name


@pytest.mark.parametrize("path", sorted(Path(plans.__file__).parent.rglob("*.toml")), ids=lambda p: p.stem)
def test_no_prefix_is_given_twice(path):
    stated = tomllib.loads(path.read_text("utf-8"))
    for section in {"numbers", "rgs", "sru"} & set(stated):
        counts = Counter(prefix for line in stated[section].values() for prefix in expand(line))
        assert [prefix for prefix, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("name", plan_names())
def test_every_number_stands_in_a_group(name):
    plan = load_plan(name)
    assert [key for key in plan.numbers if len(key) > 2 and not plan.read(key.ljust(4, "0")).group] == []


@pytest.mark.parametrize(
    ("name", "account", "topic"),
    [
        ("pcg", "401DUPONT", "trade_payables"),
        ("pcg", "445660000", "vat_receivable"),
        ("pcg-farm", "704100", "goods_sold"),
        ("pgc", "572.0.001", "bank"),
        ("skr03", "420", "equipment"),
        ("skr03", "10001", "trade_receivables"),
        ("skr04", "70001", "trade_payables"),
    ],
)
def test_codes_are_read_as_bookkeepers_write_them(name, account, topic):
    assert load_plan(name).read(account).topics[0].key == topic


@pytest.mark.parametrize("name", CHARTS)
def test_a_chart_is_recognized_by_its_names(name):
    assert chosen(*chart(CHARTS[name])) == name


@pytest.mark.parametrize("country", FOREIGN)
def test_a_look_alike_gets_no_plan(country):
    facts, named = chart(FOREIGN[country])
    assert chosen(facts, named) is None
    assert chosen(facts, named, source_format="SAF-T") is None
    assert chosen(facts, {}) is None


@pytest.mark.parametrize("name", CHARTS)
def test_scrambled_numbers_get_no_plan(name):
    numbers = CHARTS[name].split()
    random.Random(0).shuffle(numbers)
    assert chosen(*chart(" ".join(numbers))) is None


def test_long_datev_numbers():
    facts, named = chart(" ".join(number + "00" for number in CHARTS["skr04"].split()))
    fit = choose([*facts, Facts(account="7000001")], named)
    assert fit.read("65000").topics[0].key == "equipment"
    assert fit.read("7000001").topics[0].key == "trade_payables"


def test_the_user_overrules():
    facts, named = chart(CHARTS["bas"])
    assert chosen(facts, named, "none") is None
    assert choose(facts, named, "PCG").holds("4010")
    with pytest.raises(CoaEvalError, match="skr03, skr04"):
        choose(facts, named, "skr99")


def test_reference_codes():
    assert coded_topics({"RGS": "BVorDebHad"}) == (TOPICS["trade_receivables"],)
    assert coded_topics({"sru": "7281"}) == coded_topics({"SRU": "200"}) == (TOPICS["bank"],)
    assert coded_topics({"cost centre": "200", "sru": "2001"}) == ()


@pytest.mark.parametrize(
    ("ledger", "plan"),
    [
        ("diario-es", "pgc"),
        ("fec-food-retail", "pcg"),
        ("ekylibre-dairy", "pcg-farm"),
        ("sie-testforetaget", "bas"),
        ("aicpa-sap", None),
        ("xaf-multivers", None),
        ("pca-jp", None),
    ],
)
def test_public_ledgers_by_their_postings_alone(shared, ledger, plan):
    facts = {}
    with (shared / "ledgers" / ledger / "lines.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            fact = facts.get(row["account"]) or Facts(account=row["account"])
            sums = {side: getattr(fact, side) + float(row[side] or 0) for side in ("debit", "credit")}
            facts[fact.account] = replace(fact, **sums)
    assert chosen(list(facts.values()), {}) == plan
