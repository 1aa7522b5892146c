import copy
import pickle

from pydantic import TypeAdapter

from coa_eval.errors import CoaEvalError
from coa_eval.labelings import UnlabeledAccountsError
from coa_eval.notes import Mention, Note, drop, give

NOTE = Note("this is no amount.", (give("columns", "amount"), ", or ", drop("sheets"), "."), "a.csv", 7)


def test_a_note_reads_as_the_command_line_words_it():
    assert str(NOTE) == "a.csv, row 7: this is no amount. Give --column amount=HEADER, or leave out --sheet."
    assert str(Note((Mention("date_from"), " needs dates."))) == "--from needs dates."


def test_another_voice_words_only_the_options():
    note = Note('"--sheet" is no amount.', (give("sheets"), "."))
    assert note.worded(lambda mention: f"set {mention.option}") == '"--sheet" is no amount. Set sheets.'


def test_a_note_comes_back_from_json():
    adapter = TypeAdapter(Note)
    assert adapter.validate_json(adapter.dump_json(NOTE)) == NOTE


def test_an_error_keeps_its_kind_and_fields_across_processes():
    for error in (CoaEvalError(NOTE), UnlabeledAccountsError("FS", "labels.csv", ["1000"])):
        for twin in (pickle.loads(pickle.dumps(error)), copy.copy(error)):
            assert (type(twin), str(twin), twin.note) == (type(error), str(error), error.note)
