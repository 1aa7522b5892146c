import pytest

from coa_eval.ledger.balances import find_balances
from coa_eval.simulate import simulate_company

SHAPE = {"accounts": 80, "entries": 3000, "years": 2, "seed": 2}


def test_clutter_only_shares_out_the_postings_of_the_tidy_company():
    tidy, untidy = simulate_company(**SHAPE), simulate_company(**SHAPE, clutter=4)
    assert {each.kind for each in untidy.planted.values()} == {"duplicate", "series", "dead", "lookalike"}

    def movements(company):
        lines = company.lines[~company.lines.journal.isin(["OPENING", "CLOSING"])]
        origin = lines.account.replace({account: each.origin for account, each in company.planted.items()})
        return (lines.debit - lines.credit).groupby(origin).sum().round(2).to_dict()

    assert movements(untidy) == movements(tidy)


@pytest.mark.parametrize("arguments", [{"preset": "demo"}, SHAPE | {"clutter": 4}])
def test_every_balance_is_on_its_usual_side_at_each_year_end(arguments):
    company = simulate_company(**arguments)
    balances = find_balances(company.ledger())
    for year in balances.years:
        for account, closing in zip(balances.accounts, year.closing.tolist(), strict=True):
            kind, is_contra = (
                company.basic_types[account],
                company.roles[account] == "Accumulated depreciation",
            )
            if kind in ("asset", "liability") or company.names[account].startswith("Share"):
                assert closing >= 0 if kind == "asset" and not is_contra else closing <= 0, account
