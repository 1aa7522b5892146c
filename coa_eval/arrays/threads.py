"""Steps that do not depend on each other, run side by side. NumPy and Arrow release the GIL."""

import contextlib
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    with ThreadPoolExecutor(1) as helper:
        job = helper.submit(second)
        return first(), job.result()


def ahead(items: Generator[First, None, None]) -> Generator[First, None, None]:
    """The same items, none of them None. A helper makes the next while the caller works on one."""
    with contextlib.closing(items), ThreadPoolExecutor(1) as helper:
        job = helper.submit(next, items, None)
        while (item := job.result()) is not None:
            job = helper.submit(next, items, None)
            yield item
