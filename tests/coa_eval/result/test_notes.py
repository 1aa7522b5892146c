"""Warnings are stored as text and as data, and the two agree."""

from coa_eval.notes import Note, give
from coa_eval.result.scores import Verdict

NOTE = Note("this is no amount.", ("Correct it, or ", give("decimal_mark"), "."), file="a.csv", row=7)
TEXT = "a.csv, row 7: this is no amount. Correct it, or give --decimal-mark."


def verdict(**warned):
    return Verdict(winner=None, text="", next_step="", checks=[], **warned)


def test_notes_give_the_text_and_survive_storage():
    stored = Verdict.model_validate_json(verdict(notes=[NOTE]).model_dump_json())
    assert (stored.warnings, stored.notes) == ([TEXT], [NOTE])


def test_text_alone_gives_notes():
    assert verdict(warnings=[TEXT]).notes == [Note(TEXT)]
    assert verdict().notes == verdict().warnings == []


def test_added_notes_follow_the_earlier_ones():
    earlier = verdict(warnings=["First."])
    assert earlier.with_notes([NOTE]).warnings == ["First.", TEXT]
    assert earlier.notes == [Note("First.")]
