from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coa_eval.tabular.amounts import parse_amounts
from tests.support.tables import read_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            ("(5.00)", "-5"),
            ("$(5.00)", "-5"),
            ("($5.00)", "-5"),
            ("-$5", "-5"),
            ("$-5", "-5"),
            ("5.00-", "-5"),
        ),
        *(("−5", "-5"), ("–", "0"), ("$ -", "0"), ("", "0"), ("NULL", "0"), ("+5", "5"), ("- 5", "-5")),
        *(("1 234,5", "1234.5"), ("1\xa0234,5", "1234.5"), ("1\u202f234,50 €", "1234.5"), (",5", "0.5")),
        *(("1’234.50", "1234.5"), ("CHF 1'234.–", "1234"), ("1,23,456.78", "123456.78"), ("12 kr", "12")),
        *(("R$ 1.234,56", "1234.56"), ("1.234.567", "1234567"), ("１２．５", "12.5"), ("5 CR", "-5")),
        *(("1.5E+3", "1500"), ("5.5e-17", "0"), ("0.30000000000000004", "0.3"), ("0.00000001", "1e-8")),
        *(("8.000000000000009", "8"), ("33.3333333333", "33.333333"), ("0,125", "0.125")),
        ("9999999999999999.99", "9999999999999999.99"),
    ],
)
def test_spellings(text, value):
    assert parse_amounts([text]) == [Decimal(value)]


@pytest.mark.parametrize(
    "text",
    [
        "#REF!",
        "n/a",
        "NaN",
        "inf",
        "12k",
        "1.2.3",
        "1,2,3",
        "5%",
        "--5",
        "(5",
        "5 6",
        "about 5",
        "1e+99",
        "9" * 19,
        "()",
    ],
)
def test_other_text_is_no_amount(text):
    assert parse_amounts([text]) == [None]


def test_one_decimal_mark_holds_for_all():
    assert parse_amounts(["1,250", "3.50"]) == [1250, Decimal("3.5")]
    assert parse_amounts(["1,250", "3,50"]) == [Decimal("1.25"), Decimal("3.5")]
    assert parse_amounts(["1.25", "2.50", "3,50"])[2] is None


def test_the_balance_settles_an_ambiguous_mark(tmp_path):
    ledger = read_text(tmp_path, "Entry;Account;Amount\n1;A;1.250\n1;B;-900\n1;C;-350\n")
    assert (ledger.checks.used.debit, ledger.checks.warnings) == (1250, [])


def test_a_truly_ambiguous_mark_gets_a_warning_and_an_option(tmp_path):
    text = "Entry;Account;Amount\n1;A;1,250\n1;B;-1,250\n"
    assert "--decimal-mark" in read_text(tmp_path, text).checks.warnings[0]
    checks = read_text(tmp_path, text, decimal_mark=",").checks
    assert (checks.used.debit, checks.warnings) == (Decimal("1.25"), [])


@given(
    st.lists(st.integers(-(10**15), 10**15), min_size=1, max_size=8),
    st.sampled_from([("", "."), (",", "."), ("'", "."), (".", ","), (" ", ","), ("\xa0", ","), ("", ",")]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}", "-${}", "€ ({})", "{} Cr", "-{} USD"]),
)
def test_any_style_reads_back(cents, marks, negative):
    values = [Decimal(amount).scaleb(-2) for amount in cents]
    plain = [f"{abs(value):,.2f}".translate({ord(","): marks[0], ord("."): marks[1]}) for value in values]
    assert (
        parse_amounts([negative.format(t) if v < 0 else t for t, v in zip(plain, values, strict=True)])
        == values
    )
