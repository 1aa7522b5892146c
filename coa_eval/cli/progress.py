"""Progress on standard error: a moving bar in a terminal, and one line for each stage in a log."""

import contextlib
from collections.abc import Callable, Iterator

import typer

INTERRUPTED = 130


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a `progress` callback. Ctrl-C inside the block ends the command without a traceback."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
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
        with bar if console.is_interactive else contextlib.nullcontext():
            yield show
    except KeyboardInterrupt:
        typer.echo("Stopped.", err=True)
        raise typer.Exit(INTERRUPTED) from None
