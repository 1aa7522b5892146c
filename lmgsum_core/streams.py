"""Standard output that runs into a full disk."""

import contextlib
import errno
import sys
from collections.abc import Iterator

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextlib.contextmanager
def full_disk_reported() -> Iterator[None]:
    """End a command with a message and status 2, in place of a traceback."""
    try:
        yield
    except OSError as error:
        if error.errno not in _DISK_FULL:
            raise
        with contextlib.suppress(OSError):
            sys.stdout.close()  # or Python tries to flush it again on leaving
        print("Error: Cannot write the output: the disk is full. Free some space.", file=sys.stderr)
        sys.exit(2)
