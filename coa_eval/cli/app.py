"""The application: its subcommands, and how faults reach the user."""

import functools
import io
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated, Any

import typer

from coa_eval import __version__
from coa_eval.errors import CoaEvalError

# Each module lists its subcommands in COMMANDS.
_MODULES = ("evaluate", "ledger", "template", "report", "simulate", "batch", "serve")

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"coa-eval {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Score how well a chart of accounts fits the way the books behave. Try `coa-eval demo`."""


def _without_traceback(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except CoaEvalError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2) from None

    return guarded


for _name in _MODULES:
    if find_spec(f"coa_eval.cli.{_name}"):
        for _command in import_module(f"coa_eval.cli.{_name}").COMMANDS:
            if isinstance(_command, typer.Typer):
                app.add_typer(_command)
            else:
                app.command()(_without_traceback(_command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe with a narrow code page must not stop a run over one letter.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="coa-eval")
