"""The options that steer an evaluation."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from lmgsum_core.settings import DEFAULT_EFFORT, MAX_EFFORT


class Unlabeled(StrEnum):
    ERROR = "error"
    EXCLUDE = "exclude"
    OWN_LABEL = "own-label"


class Search(StrEnum):
    BEST = "best"
    PAPER = "paper"


class Period(StrEnum):
    AUTO = "auto"
    YEAR = "year"
    QUARTER = "quarter"
    MONTH = "month"


Jobs = Annotated[int | None, typer.Option(metavar="N", help="How many cores to use.  [default: all]")]


def evaluation_options(
    labeling: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Score only this labeling. Can be repeated.")
    ] = None,
    unlabeled: Annotated[
        Unlabeled, typer.Option(help="What to do with an account that has postings and no label.")
    ] = Unlabeled.ERROR,
    shuffles: Annotated[int, typer.Option(metavar="N", help="Random shuffles of each labeling.")] = 20,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same numbers.")] = 0,
    search: Annotated[
        Search, typer.Option(help="How accounts are grouped: our search, or the paper's.")
    ] = Search.BEST,
    effort: Annotated[
        int, typer.Option(metavar="N", help=f"From 1 to {MAX_EFFORT}. More takes longer and groups better.")
    ] = DEFAULT_EFFORT,
    shuffle_within: Annotated[
        str | None,
        typer.Option(metavar="LABELING", help="Also score what each labeling adds beyond this one."),
    ] = None,
    robustness: Annotated[
        bool,
        typer.Option("--robustness", help="Repeat by period, on simple entries, and with opening entries."),
    ] = False,
    drift: Annotated[
        bool,
        typer.Option("--drift", help="Follow the gain over time, and list accounts whose partners changed."),
    ] = False,
    period: Annotated[Period, typer.Option(help="The period of --robustness and --drift.")] = Period.AUTO,
    fiscal_year_start: Annotated[
        int, typer.Option(metavar="MONTH", help="The month in which the fiscal year begins, from 1 to 12.")
    ] = 1,
    lock: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="An account or label to leave as it is, or a file of them. Can be repeated."
        ),
    ] = None,
    propose: Annotated[
        bool, typer.Option("--propose", help="Write a labeling that applies the findings, and score it.")
    ] = False,
    unusual: Annotated[
        bool, typer.Option("--unusual", help="List entries between accounts that rarely meet.")
    ] = False,
    unusual_threshold: Annotated[
        str, typer.Option(metavar="AMOUNT", help="List only unusual entries of at least this much money.")
    ] = "0",
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://host:8786.")
    ] = None,
) -> dict[str, Any]:
    """Keywords for `coa_eval.evaluate`."""
    return {
        "labeling": tuple(labeling or ()),
        "unlabeled": unlabeled.value,
        "shuffles": shuffles,
        "seed": seed,
        "search": search.value,
        "effort": effort,
        "shuffle_within": shuffle_within,
        "robustness": robustness,
        "drift": drift,
        "period": period.value,
        "fiscal_year_start": fiscal_year_start,
        "lock": tuple(lock or ()),
        "propose": propose,
        "unusual": unusual,
        "unusual_threshold": unusual_threshold,
        "jobs": jobs,
        "scheduler": scheduler,
    }
