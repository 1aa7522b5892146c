"""Opening the database, bringing it up to date, and transactions."""

import contextlib
import datetime as dt
import secrets
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa

from coa_eval.errors import CoaEvalError
from coa_eval.files import is_database
from coa_eval.notes import Mention
from coa_eval.service.errors import NotFound
from coa_eval.service.folders import DATABASE, data_folder
from coa_eval.service.records import Page, Paging
from coa_eval.service.store.schema import ledgers

Item = TypeVar("Item")
VERSION_TABLE = "coa_eval_version"
_MIGRATION_LOCK = 0x636F61
_EXAMPLES = "Write it as postgresql://USER@HOST/NAME or sqlite:///FILE."


@dataclass(frozen=True, slots=True)
class Actor:
    user: str
    workspace: str


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def new_id() -> str:
    return secrets.token_hex(12)


class Store:
    """A database with the current schema. Without an address it is SQLite in the user's data folder."""

    def __init__(self, address: str | None = None, *, migrate: bool = True) -> None:
        self.url = _parse(address)
        self._sqlite = self.url.get_backend_name() == "sqlite"
        # SQLite has one writer at a time, and its own way of waiting for a turn is to sleep and retry.
        self._turn = threading.Lock() if self._sqlite else contextlib.nullcontext()
        try:
            self.engine = _connect(self.url)
            if migrate:
                self._migrate()
        except ImportError as error:
            raise CoaEvalError('PostgreSQL needs its driver: pip install "coa-eval[postgres]"') from error
        except (sa.exc.DBAPIError, OSError) as error:
            cause = str(getattr(error, "orig", error)).strip().splitlines()[0]
            raise CoaEvalError(
                f"Cannot open the database {self}: {cause}.", ("Check ", Mention("database"), ".")
            ) from error

    def __str__(self) -> str:
        return str(self.url.database) if self._sqlite else self.url.set(query={}).render_as_string()

    @property
    def address(self) -> str:
        """The full address, password included, for another process."""
        return self.url.render_as_string(hide_password=False)

    def read(self) -> sa.Connection:
        return self.engine.connect()

    @contextlib.contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction, which is on disk when the block has ended."""
        with self._turn, self.engine.begin() as db:
            if self._sqlite:
                db.exec_driver_sql("BEGIN IMMEDIATE")
            yield db

    def erase_deleted(self) -> None:
        """Empty SQLite's write-ahead log, which still holds the pages of what was deleted."""
        if self._sqlite:
            with self._turn, self.read() as db:
                db.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        from alembic import command, config, util

        settings = config.Config()
        folder = str(Path(__file__).with_name("migrations"))
        settings.set_main_option("script_location", folder.replace("%", "%%"))
        with self.write() as db:
            take_turn(db, _MIGRATION_LOCK)
            settings.attributes["connection"] = db
            try:
                command.upgrade(settings, "head")
            except util.CommandError as error:
                raise CoaEvalError(
                    f"The database {self} was written by a later release ({error}). Upgrade coa-eval."
                ) from error


def _parse(address: str | None) -> sa.URL:
    if not address:
        return sa.URL.create("sqlite", database=str(data_folder() / DATABASE))
    url = None
    with contextlib.suppress(sa.exc.ArgumentError, ValueError):
        url = sa.make_url(address) if is_database(address) else None
    if url is None:
        raise CoaEvalError((Mention("database"), " is not a database address."), _EXAMPLES)
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise CoaEvalError(f"The service keeps its data in PostgreSQL or in a SQLite file. {_EXAMPLES}")
    return sa.URL.create("sqlite", database=str(Path(str(url.database)).resolve()))


def _connect(url: sa.URL) -> sa.Engine:
    # Parameters are hidden so that no ledger content reaches an error message or the server's log.
    options: dict[str, Any] = {"hide_parameters": True, "pool_size": 10, "max_overflow": 35}
    if url.get_backend_name() != "sqlite":
        patience = {"connect_timeout": url.query.get("connect_timeout", 10)}
        return sa.create_engine(url, pool_pre_ping=True, connect_args=patience, **options)
    if not (file := Path(str(url.database))).exists():
        file.touch(mode=0o600)
    engine = sa.create_engine(url, connect_args={"timeout": 60, "isolation_level": None}, **options)

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def take_turn(db: sa.Connection, key: int) -> None:
    """Wait for other transactions that took this key. On SQLite, every transaction has waited already."""
    if db.dialect.name != "sqlite":
        db.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.cast(key, sa.BigInteger))))


def owned_by(actor: Actor, ledger_id: sa.ColumnElement[str]) -> sa.ColumnElement[bool]:
    """The condition that a row's ledger lies in the actor's workspace."""
    return sa.exists().where(ledgers.c.id == ledger_id, ledgers.c.workspace == actor.workspace)


def require_ledger(db: sa.Connection, actor: Actor, ledger_id: str, *, lock: bool = False) -> None:
    """Every change to a ledger's parts locks the ledger first, so changes take turns and cannot deadlock."""
    query = sa.select(ledgers.c.id).where(ledgers.c.id == ledger_id, ledgers.c.workspace == actor.workspace)
    one(db, query.with_for_update() if lock else query, "ledger")


def one(db: sa.Connection, query: sa.Select[Any], thing: str) -> sa.RowMapping:
    row = db.execute(query).mappings().first()
    if row is None:
        raise NotFound(thing)
    return row


def paged(
    db: sa.Connection, query: sa.Select[Any], paging: Paging, build: Callable[[sa.RowMapping], Item]
) -> Page[Item]:
    rows = db.execute(query.limit(paging.limit).offset(paging.offset)).mappings().all()
    if len(rows) < paging.limit and (rows or not paging.offset):
        total = paging.offset + len(rows)
    else:
        total = db.execute(
            sa.select(sa.func.count()).select_from(query.order_by(None).subquery())
        ).scalar_one()
    return Page(items=[build(row) for row in rows], total=total, limit=paging.limit, offset=paging.offset)
