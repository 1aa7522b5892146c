"""The commands `evaluate`, `demo` and `verify`."""

import contextlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import coa_eval
from coa_eval.cli.evaluation_options import Jobs, evaluation_options
from coa_eval.cli.groups import with_options
from coa_eval.cli.ledger_options import ledger_options
from coa_eval.cli.progress import progress_display
from coa_eval.errors import CoaEvalError
from coa_eval.files import WriteError

if TYPE_CHECKING:
    from coa_eval import Result

REPORTS = Path("reports")
DIFFERENT = 1  # the exit status of a failed verification
SHOWN_DIFFERENCES = 20


def _check_writable(folder: Path) -> None:
    """Fail before the work, not after it. Nothing is created, in case the input turns out to be faulty."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise CoaEvalError(f"Cannot write into {folder}: {nearest} is a file. Give a folder with --out.")
        tempfile.TemporaryDirectory(dir=nearest).cleanup()
    except StopIteration:
        raise CoaEvalError(
            f"Cannot write into {folder}: there is no such drive. Give another --out."
        ) from None
    except OSError as error:
        raise WriteError(folder, error) from error


@contextlib.contextmanager
def _hint_at_labels(suspects: Sequence[str]) -> Iterator[None]:
    """A labels table that is given without --labels is read as a ledger, and fails as one."""
    try:
        yield
    except CoaEvalError as error:
        for name in (Path(given).name for given in suspects):
            if str(error).startswith(name):
                raise CoaEvalError(
                    f"{error}\nIf {name} holds your labels, put --labels before it."
                ) from error
        raise


def _default_folder(result: "Result") -> Path:
    """A folder under reports/ named after the ledger."""
    name = re.sub(r"[^\w.-]+", "-", result.title).strip(".-")[:80]
    return REPORTS / (name or "ledger")


def _deliver(result: "Result", folder: Path) -> None:
    from coa_eval.report.terminal import show

    for warning in result.data_checks.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    try:
        show(result)
    finally:  # a closed pipe must not cost the reports
        coa_eval.write_reports(result, folder)
    typer.echo(f"\nOpen {folder / 'report.html'}. The workbook report.xlsx and result.json are beside it.")
    if result.proposal:
        typer.echo(f"The proposed labeling is in {folder / 'proposed-labels.xlsx'}, which --labels can read.")


@with_options("read", ledger_options)
@with_options("options", evaluation_options)
def evaluate(
    ledger: Annotated[
        list[str], typer.Argument(metavar="LEDGER...", help="Files of journal lines, or a database URL.")
    ],
    read: Any,
    options: dict[str, Any],
    labels: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A table of accounts with one column for each labeling. Can be repeated."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for the reports.  [default: reports/LEDGER]"),
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The name to put on the reports.")] = None,
) -> None:
    """Score labelings of a ledger's accounts, and say which fits best.

    Writes report.html, report.xlsx and result.json. Without --labels, it compares the ledger's own
    classes and the account-number prefixes.

    Example: coa-eval evaluate lines.csv --labels labels.csv --out reports/retail
    """
    _check_writable(out or REPORTS)
    with progress_display() as progress, _hint_at_labels(() if labels else ledger[1:]):
        result = coa_eval.evaluate(ledger, labels or (), read=read, title=title, progress=progress, **options)
    _deliver(result, out or _default_folder(result))


@with_options("options", evaluation_options)
def demo(
    options: dict[str, Any],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the reports.")] = REPORTS / "demo",
) -> None:
    """Evaluate a simulated company. It needs no file.

    The company's journal lines and labels are written to DIR/simulated, as a model for your own.
    """
    _check_writable(out)
    with progress_display() as progress:
        progress("Simulating a company", 0, 0)
        from coa_eval.simulate import simulate_company

        lines, labels, _ = simulate_company(preset="demo").write(out / "simulated")
        result = coa_eval.evaluate(lines, labels, title="Simulated company", progress=progress, **options)
    # Paths from the result's own folder, so that it can be moved and still be verified.
    inputs = [given.model_copy(update={"path": f"simulated/{given.name}"}) for given in result.run.inputs]
    _deliver(result.model_copy(update={"run": result.run.model_copy(update={"inputs": inputs})}), out)


def verify(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")
    ],
    ledger: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="The ledger, if it has moved or is a database. Can be repeated."),
    ] = None,
    labels: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A labels table, if it has moved. Can be repeated."),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Run a saved evaluation again, and say whether the numbers match.

    The exit status is 0 if the inputs and all figures match, and 1 if not.

    Example: coa-eval verify reports/retail/result.json
    """
    with progress_display() as progress:
        found = coa_eval.verify(result, ledger, labels, jobs=jobs, progress=progress)
    if found.matches:
        typer.echo("Verified: the inputs are unchanged, and the numbers match.")
    elif found.differences:
        typer.echo("Not verified: the numbers differ.")
    else:
        typer.echo("Not verified: the numbers match, but the inputs are not the recorded ones.")
    for heading, lines in (
        ("Inputs that changed", found.changed_inputs),
        ("Versions that changed", found.changed_versions),
        ("What differs", found.differences),
    ):
        if lines:
            more = [f"and {len(lines) - SHOWN_DIFFERENCES:,} more"] if len(lines) > SHOWN_DIFFERENCES else []
            typer.echo("\n  ".join([f"{heading}:", *lines[:SHOWN_DIFFERENCES], *more]))
    if not found.matches:
        raise typer.Exit(DIFFERENT)


COMMANDS = [evaluate, demo, verify]
