"""What can be wrong with labels."""

from collections.abc import Sequence

from coa_eval.errors import CoaEvalError
from coa_eval.notes import Mention, give
from coa_eval.wording import some


class LabelsError(CoaEvalError):
    """Labels that cannot be read or used."""


class UnlabeledAccountsError(LabelsError):
    def __init__(self, labeling: str, source: str, accounts: Sequence[str], hint: str = "") -> None:
        self.accounts = tuple(accounts)
        super().__init__(
            f'Accounts with postings but no label in "{labeling}" ({len(accounts):,}): '
            f"{some(accounts, 10)}.\n",
            (
                hint and f"{hint}\n",
                f"Label them in {source}. Or ",
                give("unlabeled", "exclude"),
                " to leave them out of every labeling, or ",
                Mention("unlabeled", "own-label"),
                " to put them in a class of their own.",
            ),
        )


class ConflictingLabelsError(LabelsError):
    def __init__(self, labeling: str, source: str, conflicts: Sequence[str]) -> None:
        shown = "".join(f"  {conflict}\n" for conflict in conflicts[:10])
        more = f"  and {len(conflicts) - 10:,} more\n" if len(conflicts) > 10 else ""
        super().__init__(
            f'Accounts with two labels in "{labeling}" ({len(conflicts):,}), from {source}:\n{shown}{more}',
            "Keep one row for each account. Where equally specific ranges or patterns tie, "
            "narrow one of them or give the account a row of its own.",
        )
