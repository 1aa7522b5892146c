import pytest

from coa_eval.service.web.fields import in_fields


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Name it with --column account=HEADER.", "Name it with the “Account” field."),
        ("With --column debit=HEADER --column credit=HEADER.", "With the “Debit” and “Credit” fields."),
        ("Check the roles (--column).", "Check the roles (“Which column holds what”)."),
        ("If wrong, give --date-order dmy or mdy.", "If wrong, set the “Order of dates” field."),
        ("Give --sheet one of these: A, B.", "Set the “Sheets” field to one of these: A, B."),
        ('Or pass --entry-key "No."', 'Or set the “Columns that identify an entry” field to "No."'),
        ("Or pass --unlabeled exclude to go on.", "Or choose “Exclude it from the scores” to go on."),
        ("Drop --keep-all-entries.", "Untick “Keep opening, closing and batch entries”."),
        ("--journal needs a journal column.", "The “Journals” field needs a journal column."),
        ("Give it with --trial-balance.", "Give it as the “Trial balance” of a new upload."),
    ],
)
def test_options_become_fields(message, shown):
    assert in_fields(message) == shown


@pytest.mark.parametrize("text", ["Give --sql-table.", "a--to", "--total", "--to-date", "1000 -- Cash", ""])
def test_other_text_is_left_alone(text):
    assert in_fields(text) == text
