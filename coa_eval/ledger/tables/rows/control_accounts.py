"""DATEV posts to each debtor and creditor, where other ledgers post to two control accounts."""

from coa_eval import wording
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.dialects.datev import DATEV
from coa_eval.notes import Mention, give
from coa_eval.tabular.column import Column

# Trade receivables and trade payables, by the number of the standard chart.
_CONTROL_ACCOUNTS = {"03": ("1400", "1600"), "04": ("1200", "3300")}
_NAMES = ("Debitoren", "Kreditoren")
_FIRST_CREDITOR_DIGIT = "7"
_SHORTEST = 4


def roll_up(body: Body, account: Column) -> Column:
    """Personal accounts have one digit more than general ones. Roll them up if asked, or say they are not."""
    asked, preamble = body.options.control_accounts, body.layout.preamble
    if body.layout.dialect is not DATEV:
        if asked:
            body.warn((Mention("control_accounts"), " was not used: it applies only to a DATEV file."))
        return account
    codes = [code for code in account.values.to_pylist() if code.isdecimal()]
    lengths = {max(len(code), _SHORTEST) for code in codes}
    length = preamble.account_length or (max(lengths) - 1 if len(lengths) > 1 else 0)
    personal = {code for code in codes if length and len(code) == length + 1 and code[0] != "0"}
    if not personal:
        return account
    counted = wording.counted(len(personal), "debtor or creditor", "debtors and creditors")
    if not asked:
        body.warn(
            f"The file posts to {counted}, such as {min(personal)}. Each is an account of its own here.",
            ("To roll them up into their control accounts, ", give("control_accounts"), "."),
        )
        return account
    numbers = _CONTROL_ACCOUNTS.get(preamble.chart)
    debtors, creditors = (number.ljust(length, "0") for number in numbers) if numbers else _NAMES
    body.details["control accounts"] = f"{counted} rolled up into {debtors} and {creditors}"
    if not numbers:
        body.warn(
            f'The file names neither SKR 03 nor SKR 04, so the control accounts are called "{debtors}" and '
            f'"{creditors}".',
            "Label them under these names.",
        )
    control = {code: debtors if code[0] < _FIRST_CREDITOR_DIGIT else creditors for code in personal}
    return account.mapped(lambda code: control.get(code, code))
