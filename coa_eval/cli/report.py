"""`coa-eval report`, `diff` and `schema`: the commands that work on saved results."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    result: Annotated[Path, typer.Argument(help="A result.json, or the folder that holds it.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: beside the result.")
    ] = None,
) -> None:
    """Write the pages and the workbook again from a saved result.

    Example: coa-eval report reports/retail/result.json
    """
    from coa_eval.report.saving import render_again

    for path in render_again(result, out):
        typer.echo(f"Wrote {path}")


def diff(
    old: Annotated[Path, typer.Argument(help="The earlier result.json, or its folder.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    everything: Annotated[bool, typer.Option("--all", help="List every change, however many.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print every change as JSON.")] = False,
) -> None:
    """Say what changed between two results.

    It compares gains, the verdict, labels, statements, findings, data checks, inputs and settings.

    Example: coa-eval diff reports/before reports/after
    """
    import dataclasses
    import json

    from coa_eval.report.diff import SHOWN, compare, show
    from coa_eval.result import load_result

    difference = compare(load_result(old), load_result(new))
    if as_json:
        typer.echo(json.dumps(dataclasses.asdict(difference), indent=1))
    else:
        show(difference, limit=None if everything else SHOWN)


def schema() -> None:
    """Print the JSON schema of result.json."""
    from coa_eval.report.schema import result_schema

    typer.echo(result_schema(), nl=False)


COMMANDS = [report, diff, schema]
