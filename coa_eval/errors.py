"""The faults that a user can mend."""

from typing import Any

from coa_eval.notes import Note, Text


class CoaEvalError(Exception):
    """A fault the user can fix. Its `note` holds the place, the cause and the cure.

    The command line prints it without a traceback and exits with status 2.
    """

    def __init__(
        self, cause: Text | Note = "", cure: Text = (), file: str | None = None, row: int | None = None
    ) -> None:
        self.note = cause if isinstance(cause, Note) else Note(cause, cure, file, row)

    @property
    def note(self) -> Note:
        return self._note

    @note.setter
    def note(self, note: Note) -> None:
        self._note, self.args = note, (str(note),)

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses take other arguments, so a copy is made without calling them.
        return type(self).__new__, (type(self), *self.args), self.__dict__


class Cancelled(Exception):
    """The work was stopped through its cancel flag."""
