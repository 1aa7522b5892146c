"""The fault that a caller can mend."""


class GraphError(ValueError):
    """Bad input to the summarizer. The command prints it without a traceback and exits with status 2."""
