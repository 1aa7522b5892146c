"""The faults that a user can mend."""


class CoaEvalError(Exception):
    """A fault the user can fix. Its message gives the place, the cause and the cure.

    The command line prints it without a traceback and exits with status 2.
    """


class Cancelled(Exception):
    """The work was stopped through its cancel flag."""
