"""The mapping to edit and give back, and the columns of natures that it shares with the template."""

from typing import Any

from coa_eval import wording
from coa_eval.result.chart import (
    DRAFTED_NATURE,
    DRAFTED_TYPE,
    NATURE,
    REASON,
    SURE,
    UNSURE_MARK,
    ChartAccount,
)
from coa_eval.result.contents import Contents
from coa_eval.result.views.table import Column, Kind, Table, money_column

# The reader of labels takes a nature or type for the user's own only where it differs from these.
DRAFTED_COLUMNS = (Column(DRAFTED_NATURE), Column(DRAFTED_TYPE))


def nature_columns(editable: Kind) -> list[Column]:
    return [Column(NATURE, editable), Column("basic type", editable), Column(SURE), Column(REASON, "prose")]


def nature_cells(account: ChartAccount) -> tuple[Any, ...]:
    return _marked(account), account.basic_type, account.nature_sure, account.nature_reason


def drafted_cells(account: ChartAccount) -> tuple[Any, ...]:
    type_is_own = account.type_stated and not account.nature_stated
    return None if account.nature_stated else _marked(account), None if type_is_own else account.basic_type


def _marked(account: ChartAccount) -> str | None:
    return account.nature and account.nature + ("" if account.nature_sure else UNSURE_MARK)


def mapping(result: Contents) -> Table:
    labelings = {labeling.name: labeling.labels for labeling in result.labelings}
    offers = [
        each for each in (result.proposal, result.head_to_head and result.head_to_head.best_of_both) if each
    ]
    labelings |= {offer.name: offer.labels for offer in offers if offer.name not in labelings}
    based_on = {offer.name: offer.based_on for offer in offers}

    def label(account: ChartAccount, name: str) -> str | None:
        unscored = account.labels.get(name) or account.labels.get(based_on.get(name, name))
        return labelings[name].get(account.account, unscored)

    # A result of release 0.1.0 knows only the scored accounts, and types only where they were stated.
    chart = result.chart or [
        ChartAccount(account=a.account, name=a.name, basic_type=a.basic_type, type_stated=True)
        for a in result.accounts
    ]
    scored = {account.account for account in result.accounts}
    columns = [
        Column("account", "code"),
        Column("name"),
        *(Column(name, "code", name) for name in labelings),
        *nature_columns("code"),
        *DRAFTED_COLUMNS,
    ]
    rows = [
        (a.account, a.name, *(label(a, name) for name in labelings), *nature_cells(a), *drafted_cells(a))
        for a in sorted(chart, key=lambda account: account.account not in scored)
    ]
    about = (
        "Every account's labels, nature and basic type, the scored accounts first. Edit them, then evaluate "
        f"with this workbook as the labels. A nature with “{UNSURE_MARK}” is unsure: to confirm it, take the "
        "mark off. Leave the two drafted columns, which tell your changes from what was worked out."
    )
    return Table("Mapping", columns, rows, about)


def new_accounts(result: Contents) -> Table:
    """It has no rows unless an old-to-new mapping was among the labels."""
    postings = {account.account: account.postings for account in result.accounts}
    balances = {balance.account: balance.closing for balance in result.balances}
    columns = [
        *(
            Column("Old account", "code"),
            Column("Old name"),
            Column("New account", "code"),
            Column("New name"),
        ),
        *(Column("Scored postings", "count", "postings"), money_column("Balance", result.ledger.currency)),
    ]
    rows = [
        (a.account, a.name, a.new_account, a.new_name, postings.get(a.account, 0), balances.get(a.account))
        for a in result.chart
        if a.new_account
    ]
    return Table(
        "New accounts", columns, rows, "Each old account's new account, by the mapping that was given."
    )


def natures_line(result: Contents) -> str:
    """How the natures were found, and with which number plan. Empty for a result that has none."""
    sure = [account.nature_sure for account in result.accounts if account.nature]
    if not sure:
        return ""
    plan = (
        f"The number plan used is {result.number_plan}." if result.number_plan else "No number plan was used."
    )
    return (
        "What each account is (its nature) was worked out from names, numbers and postings, unless stated. "
        f"It is sure for {wording.count(sure.count(True))} of {wording.counted(len(sure), 'account')}. {plan}"
    )
