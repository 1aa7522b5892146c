"""The browser service, its extra workers, and its users."""

import contextlib
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coa_eval.cli.groups import with_options
from coa_eval.errors import CoaEvalError

if TYPE_CHECKING:
    from coa_eval.service.store import Store
    from coa_eval.service.work.attempt import WorkSettings

_EXTRA = ("alembic", "fastapi", "python_multipart", "uvicorn")

Database = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        envvar="COA_EVAL_DATABASE",
        help="postgresql://USER@HOST/NAME or sqlite:///FILE. Default: SQLite in your data folder.",
    ),
]
User = Annotated[str, typer.Argument(help="The user's name.")]


def write_demo(folder: Path) -> tuple[Path, Path]:
    """Handed to the workers, since the service itself knows nothing of simulation."""
    from coa_eval.simulate import simulate_company

    lines, labels, _ = simulate_company(preset="demo").write(folder)
    return lines, labels


def _require_extra() -> None:
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise CoaEvalError(
            f"The service needs packages that are not installed ({', '.join(missing)}). Install coa-eval "
            'with its service extra: in its folder, run pip install ".[service]"'
        )


@contextlib.contextmanager
def _opened(database: str | None) -> Iterator["Store"]:
    _require_extra()
    from coa_eval.service.store import Store

    with contextlib.closing(Store(database)) as store:
        yield store


def _work_options(
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run evaluations on this Dask scheduler.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Cores for each evaluation. Default: all.")] = None,
    lease: Annotated[
        float, typer.Option(min=2, max=3600, metavar="SECONDS", help="When a silent worker's job runs again.")
    ] = 30,
) -> "WorkSettings":
    _require_extra()
    from coa_eval.service.work.attempt import WorkSettings

    return WorkSettings(write_demo=write_demo, lease=lease, scheduler=scheduler, cores=jobs)


@with_options("settings", _work_options)
def serve(
    settings: "WorkSettings",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any free one.")] = 8400,
    database: Database = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs users.")
    ] = "127.0.0.1",
    public_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The address at which a proxy offers the service.")
    ] = None,
    max_upload: Annotated[int, typer.Option(min=1, metavar="MB", help="The largest upload.")] = 2048,
    workers: Annotated[
        int,
        typer.Option(min=0, max=64, help="Evaluations at a time; 0 leaves all jobs to `coa-eval worker`."),
    ] = 1,
    browser: Annotated[bool, typer.Option(help="Open the link, if started from a terminal.")] = True,
) -> None:
    """Upload, compare and keep evaluations in a browser.

    Prints a link that signs you in. Example: coa-eval serve --port 8400
    """
    from coa_eval.service import server

    def announce(link: str) -> None:
        typer.echo(f"Data is kept in {store}. Press Ctrl-C to stop.", err=True)
        typer.echo(f"Open {link}")
        if "?token=" not in link and not link.startswith("https:"):
            typer.echo("Warning: without TLS, keys and ledgers cross the network unencrypted.", err=True)
        # Elsewhere the link, token included, would stand in a command line that other users can list.
        elif "?token=" in link and browser and sys.stdout.isatty() and sys.platform in ("win32", "darwin"):
            import webbrowser

            webbrowser.open(link)

    with _opened(database) as store:
        limits = {"max_upload": max_upload << 20, "workers": workers}
        server.serve(
            store, settings, host=host, port=port, public_url=public_url, announce=announce, **limits
        )


@with_options("settings", _work_options)
def worker(
    settings: "WorkSettings",
    database: Database = None,
    workers: Annotated[int, typer.Option(min=1, max=64, help="Evaluations at a time.")] = 1,
) -> None:
    """Do the service's jobs, on its machine or on another.

    Example: coa-eval worker --database postgresql://coa@db/coa
    """
    from coa_eval.service import server

    with _opened(database) as store:
        typer.echo(f"Working on the jobs in {store}. Press Ctrl-C to stop.", err=True)
        server.work(store, settings, workers)


users = typer.Typer(
    name="users",
    help="Manage the service's users and their access keys.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@contextlib.contextmanager
def _administering(database: str | None) -> Iterator["Store"]:
    try:
        with _opened(database) as store:
            yield store
    except CoaEvalError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(2) from None


def _show_key(name: str, key: str) -> None:
    typer.echo(f"The access key of {name}. It is shown only now:", err=True)
    typer.echo(key)


@users.command("add")
def add_user(
    name: User,
    workspace: Annotated[
        str | None, typer.Option(help="Users of one workspace share its ledgers. Default: the user's name.")
    ] = None,
    database: Database = None,
) -> None:
    """Add a user, and print their access key."""
    with _administering(database) as store:
        from coa_eval.service.store.users import add

        _show_key(name, add(store, name, workspace or name))


@users.command("key")
def add_key(name: User, database: Database = None) -> None:
    """Print a further access key for a user."""
    with _administering(database) as store:
        from coa_eval.service.store.users import issue_key

        _show_key(name, issue_key(store, name))


@users.command("revoke")
def revoke_keys(
    name: User,
    key: Annotated[str | None, typer.Option(metavar="ID", help="Revoke only this key.")] = None,
    database: Database = None,
) -> None:
    """Revoke a user's keys. The sessions that they opened end at once."""
    with _administering(database) as store:
        from coa_eval.service.store.users import revoke

        typer.echo(f"Keys revoked: {revoke(store, name, key)}")


@users.command("list")
def list_users(database: Database = None) -> None:
    """List the users, their workspaces and the ids of their keys."""
    with _administering(database) as store:
        from coa_eval.service.store.users import all_keys

        typer.echo("user\tworkspace\tkey\tissued\trevoked")
        for name, workspace, key, issued, revoked in all_keys(store):
            typer.echo(f"{name}\t{workspace}\t{key}\t{issued.date()}\t{revoked.date() if revoked else '-'}")


@users.command("log")
def show_log(database: Database = None) -> None:
    """Print the audit log of every workspace, as one JSON object on each line."""
    with _administering(database) as store:
        from coa_eval.service.store.audit import everything

        for event in everything(store):
            typer.echo(event.model_dump_json())


COMMANDS = (serve, worker, users)
