"""Progress on standard error: a moving bar in a terminal, and one line for each stage in a log."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

import typer

INTERRUPTED = 130
_GRACE_SECONDS = 1.0


def _compile_notice(say: Callable[[str], None]) -> contextlib.AbstractContextManager[object]:
    """Explain the wait, once, if the summarizer has to be compiled."""
    from numba.core import event

    first = threading.Lock()

    class Notice(event.Listener):
        def on_start(self, compiling: event.Event) -> None:
            module = compiling.data["dispatcher"].py_func.__module__
            if module.startswith("lmgsum_core") and first.acquire(blocking=False):
                say(
                    "Preparing the summarizer for this computer. That takes about a minute, and happens once."
                )

        def on_end(self, compiling: event.Event) -> None:
            pass

    return event.install_listener("numba:compile", Notice())


def _leave_stuck_threads() -> None:
    """A kernel that is being compiled cannot be stopped, and Python would wait for it before it exits."""
    from coa_eval.execution.executor import THREAD_NAME

    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threading.enumerate():
        if thread.name.startswith(THREAD_NAME):
            thread.join(max(0.0, deadline - time.monotonic()))
            if thread.is_alive():
                os._exit(INTERRUPTED)


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a `progress` callback. Ctrl-C inside the block ends the command without a traceback."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, highlight=False)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=console, transient=True)
    shown = None

    def show(stage: str, done: int, total: int) -> None:
        nonlocal shown
        if not console.is_interactive:
            if stage != shown:
                typer.echo(f"{stage}...", err=True)
            shown = stage
            return
        if done == 0:
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(stage, total=total or None, count="")
        bar.update(bar.task_ids[0], completed=done, count=f"{done}/{total} runs" if total else "")

    try:
        with bar if console.is_interactive else contextlib.nullcontext(), _compile_notice(console.out):
            yield show
    except KeyboardInterrupt:
        typer.echo("Stopped.", err=True)
        if sys.stderr is sys.__stderr__:  # not when another program runs the command inside itself
            _leave_stuck_threads()
        raise typer.Exit(INTERRUPTED) from None
