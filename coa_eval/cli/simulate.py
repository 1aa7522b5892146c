"""`coa-eval simulate`."""

from pathlib import Path
from typing import Annotated

import typer


def simulate(
    out: Annotated[Path, typer.Option(help="The folder for lines.csv, labels.csv and truth.csv.")] = Path(
        "simulated"
    ),
    preset: Annotated[
        str | None, typer.Option(help="demo, or the size of a company in the LM-Gsum paper: sh, hw or kd.")
    ] = None,
    accounts: Annotated[int | None, typer.Option(help="Accounts with postings.  [default: 150]")] = None,
    entries: Annotated[
        int | None, typer.Option(help="Journal entries.  [default: about 67 for each account]")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Fiscal years.  [default: 1]")] = None,
    stray_rate: Annotated[
        float, typer.Option(help="The share of entries that join two random accounts.")
    ] = 0.001,
    misfiled: Annotated[int | None, typer.Option(help="Accounts given wrong labels.  [default: 0]")] = None,
    clutter: Annotated[int, typer.Option(help="Plant so many duplicates, series and dead accounts.")] = 0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same company.")] = 0,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files of these names that are already in the folder.")
    ] = False,
) -> None:
    """Write the books of a simulated company, with an FS and an EB labeling.

    Example: coa-eval simulate --accounts 300 --out simulated
    """
    from coa_eval.errors import CoaEvalError
    from coa_eval.simulate import simulate_company
    from coa_eval.simulate.company import LABELS, LINES, TRUTH

    # Only a simulation leaves a truth file. Without one, these may be somebody's real books.
    taken = [name for name in (LINES, LABELS) if (out / name).exists()]
    if taken and not (overwrite or (out / TRUTH).exists()):
        raise CoaEvalError(f"{out / taken[0]} already exists. Choose another --out, or pass --overwrite.")
    company = simulate_company(
        accounts=accounts,
        entries=entries,
        seed=seed,
        preset=preset,
        stray_rate=stray_rate,
        years=years,
        misfiled=misfiled,
        clutter=clutter,
    )
    lines, labels, _ = company.write(out)
    typer.echo(f"Wrote {len(company.postings.row):,} simulated lines on {len(company.roles):,} accounts.")
    typer.echo(f'Next: coa-eval evaluate "{lines}" --labels "{labels}"')


COMMANDS = [simulate]
