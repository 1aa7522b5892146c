"""The commands `evaluate`, `demo` and `verify`."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import coa_eval
from coa_eval.cli.options import (
    Jobs,
    LedgerArguments,
    Scheduler,
    files_option,
    with_evaluation_options,
    with_read_options,
)
from coa_eval.cli.progress import progress_display
from coa_eval.errors import CoaEvalError
from coa_eval.files import check_writable
from coa_eval.notes import Mention
from coa_eval.options import Options, ReadOptions, as_keywords
from coa_eval.version import __version__

if TYPE_CHECKING:
    from coa_eval.pipeline import Verification
    from coa_eval.pipeline.differences import Part
    from coa_eval.result import Result

REPORTS = Path("reports")
DIFFERENT = 1  # the exit status of a failed verification
SHOWN_DIFFERENCES = 20
_ANOTHER_FOLDER = ("Give another folder with ", Mention("out"), ".")
_HEADINGS: "dict[Part, str]" = {
    "scores": "Scores that differ",
    "findings": "Findings that differ",
    "books": "What was read differently",
    "wording": "Sentences that differ",
}


@contextlib.contextmanager
def _hint_at_labels(suspects: Sequence[str]) -> Iterator[None]:
    """A labels table that is given without --labels is read as a ledger, and fails as one."""
    try:
        yield
    except CoaEvalError as error:
        note = error.note
        if note.file in {*suspects, *(Path(given).name for given in suspects)}:
            hint = (f"\nIf {note.file} holds your labels, put ", Mention("labels"), " before it.")
            error.note = replace(note, cure=(*note.cure, *hint))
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
    typer.echo(f"\nOpen {folder / 'report.html'}. Beside it are brief.html, report.xlsx and result.json.")
    if result.proposal:
        typer.echo(f"The proposed labeling is in {folder / 'proposed-labels.xlsx'}, which --labels can read.")


@with_read_options
@with_evaluation_options
def evaluate(
    ledger: LedgerArguments,
    read: ReadOptions,
    options: Options,
    labels: Annotated[
        list[Path] | None, files_option("A table of accounts with one column for each labeling.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for the reports.  [default: reports/LEDGER]"),
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The name to put on the reports.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Score labelings of a ledger's accounts, and say which fits best.

    Writes report.html, brief.html, report.xlsx and result.json. Without --labels, it compares the
    ledger's own classes and the account-number prefixes.

    Example: coa-eval evaluate lines.csv --labels labels.csv --out reports/retail
    """
    check_writable(out or REPORTS, _ANOTHER_FOLDER)
    with progress_display() as progress, _hint_at_labels(() if labels else ledger[1:]):
        keywords = as_keywords(replace(options, read=read))
        result = coa_eval.evaluate(
            ledger, labels or (), title=title, jobs=jobs, scheduler=scheduler, progress=progress, **keywords
        )
    _deliver(result, out or _default_folder(result))


@with_evaluation_options
def demo(
    options: Options,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the reports.")] = REPORTS / "demo",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Evaluate a simulated company. It needs no file.

    The company's journal lines and labels are written to DIR/simulated, as a model for your own.
    """
    check_writable(out, _ANOTHER_FOLDER)
    with progress_display() as progress:
        progress("Simulating a company", 0, 0)
        from coa_eval.pipeline.evaluation import run_steps, running
        from coa_eval.simulate import simulate_company

        lines, labels, _ = simulate_company(preset="demo").write(out / "simulated")
        with running(scheduler=scheduler, jobs=jobs) as runner:
            # With paths from its own folder, the result can be moved and still be verified.
            result = run_steps(
                lines, labels, options, runner, title="Simulated company", progress=progress, home=out
            )
    _deliver(result, out)


def _outcome(found: "Verification") -> str:
    if found.matches:
        return "Verified: the inputs are unchanged, and the numbers match."
    if not found.differences:
        return "Not verified: the numbers match, but the inputs are not the recorded ones."
    scores, findings = ("differ" if part in found.by_part else "match" for part in ("scores", "findings"))
    text = f"Not verified: the scores {scores}, and the findings {findings}."
    if scores == findings == "match":
        text = "Not verified: the scores and the findings match, but other parts of the result differ."
    if found.other_release and not found.changed_inputs:
        text += (
            f"\nThe inputs are unchanged, so the likely cause is the release: coa-eval {found.other_release} "
            f"made this result, and this is {__version__}. To be sure, verify it with {found.other_release}."
        )
    return text


def verify(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")
    ],
    ledger: Annotated[list[str] | None, files_option("The ledger, if it has moved or is a database.")] = None,
    labels: Annotated[list[Path] | None, files_option("A labels table, if it has moved.")] = None,
    jobs: Jobs = None,
) -> None:
    """Run a saved evaluation again, and say whether the numbers match.

    The exit status is 0 if the inputs and all figures match, and 1 if not.

    Example: coa-eval verify reports/retail/result.json
    """
    with progress_display() as progress:
        found = coa_eval.verify(result, ledger, labels, jobs=jobs, progress=progress)
    typer.echo(_outcome(found))
    for heading, lines in (
        ("Inputs that changed", found.changed_inputs),
        ("Versions that changed", found.changed_versions),
        *((heading, found.by_part.get(part, ())) for part, heading in _HEADINGS.items()),
    ):
        if lines:
            more = [f"and {len(lines) - SHOWN_DIFFERENCES:,} more"] if len(lines) > SHOWN_DIFFERENCES else []
            typer.echo("\n  ".join([f"{heading}:", *lines[:SHOWN_DIFFERENCES], *more]))
    if not found.matches:
        raise typer.Exit(DIFFERENT)


COMMANDS = [evaluate, demo, verify]
