"""A table or query in a database. Its password appears in no name and no message."""

from pathlib import Path, PurePath
from urllib.parse import quote, quote_plus

import pyarrow as pa
import sqlalchemy as sa

from coa_eval.notes import Mention, give
from coa_eval.tabular.column import Column
from coa_eval.tabular.errors import TableError, WhichTableError
from coa_eval.tabular.formats.frames import column_of_array, column_of_values, typed_table
from coa_eval.tabular.table import Table

_BATCH_ROWS = 50_000


def sql_table(url: str, table: str | None, query: str | None) -> Table:
    try:
        address = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        raise TableError(
            "The database URL",
            "it cannot be read.",
            "Write it like postgresql://user:password@host/database.",
        ) from None
    if "@" in f"{address.host}{address.database}" and address.password:
        raise TableError("The database URL", "it has more than one @.", "Write an @ in the password as %40.")
    # The query string is left out too: drivers take passwords there.
    database = sa.URL.create(address.drivername, None, None, address.host, address.port, address.database)
    name = Path(address.database or "").name if address.get_backend_name() == "sqlite" else str(database)
    if table and query:
        raise TableError(
            name, ("give either ", Mention("sql_table"), " or ", Mention("sql_query"), ", not both.")
        )
    try:
        engine = sa.create_engine(_read_only(address, name), poolclass=sa.NullPool)
        with engine.connect() as connection:  # never committed
            if engine.name == "postgresql":
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            streaming = connection.execution_options(stream_results=True, no_parameters=bool(query))
            if query:
                return _fetched(f"{name} [query]", streaming.exec_driver_sql(query))
            source = _find_table(connection, name, table)
            return _fetched(f"{name} [{source.name}]", streaming.execute(_select(connection, source)))
    except (ImportError, sa.exc.NoSuchModuleError) as error:
        cause = f"the database driver is not installed ({error})."
        raise TableError(name, cause, "For PostgreSQL, install coa-eval[postgres].") from None
    except (sa.exc.SQLAlchemyError, ValueError, TypeError) as error:
        said = _without_secrets(str(getattr(error, "orig", None) or error), address)
        cause = "the database says: " + said.strip().partition("\n")[0]
        raise TableError(name, f"{cause}.", "Check the URL and the table or query.") from None


def sqlite_uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so a network share is written file:////server/share/books.db."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _read_only(address: sa.URL, name: str) -> sa.URL:
    if address.drivername in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg")
    if address.get_backend_name() != "sqlite" or "uri" in address.query:
        return address
    path = Path(address.database or "")
    if not path.is_file():
        raise TableError(name, "there is no such database file.", "Check its path.")
    return address.set(database=sqlite_uri(path.resolve())).update_query_dict({"mode": "ro", "uri": "true"})


def _without_secrets(message: str, address: sa.URL) -> str:
    secrets = [address.password or ""]
    for key, values in address.normalized_query.items():
        if any(word in key.lower() for word in ("pass", "pwd", "secret", "token", "odbc_connect")):
            secrets += values
    for secret in filter(None, secrets):
        for spelling in (secret, quote(secret, safe=""), quote_plus(secret)):
            message = message.replace(spelling, "***")
    return message


def _find_table(connection: sa.Connection, name: str, table: str | None) -> sa.TableClause:
    """Only a name that the database itself lists is used, and it is quoted."""
    inspector = sa.inspect(connection)
    known = [*inspector.get_table_names(), *inspector.get_view_names()]
    found = known if table is None else [table] if table in known else []
    found = found or [other for other in known if other.lower() == (table or "").lower()]
    if len(found) == 1:
        return sa.table(found[0])
    schema, _, inner = (table or "").partition(".")
    if schema in inspector.get_schema_names() and inspector.has_table(inner, schema):
        return sa.table(inner, schema=schema)
    cause = "no table was named." if table is None else f"there is no table {table!r}."
    listed = ", ".join(sorted(known)[:20]) or "none"
    cure = ("Name one with ", Mention("sql_table"), ", or ", give("sql_query"), f". Its tables: {listed}.")
    error = WhichTableError(name, cause, cure)
    error.tables = known
    raise error


def _select(connection: sa.Connection, source: sa.TableClause) -> sa.Select:
    """In the order of the primary key, since lines without an entry number depend on their order."""
    key = sa.inspect(connection).get_pk_constraint(source.name, source.schema)["constrained_columns"]
    return sa.select(sa.text("*")).select_from(source).order_by(*map(sa.column, key))


def _fetched(name: str, result: sa.CursorResult) -> Table:
    headers = list(result.keys())
    parts: list[list[Column]] = [[] for _ in headers]
    for rows in result.partitions(_BATCH_ROWS):
        for part, values in zip(parts, zip(*rows, strict=True), strict=True):
            try:
                part.append(column_of_array(pa.array(values)))
            except (pa.ArrowException, OverflowError, TypeError):
                part.append(column_of_values(values))
    columns = [Column.concat(part) for part in parts]
    return typed_table(name, "SQL", headers, len(columns[0]), lambda index, count: columns[index][:count])
