"""Alembic's entry point. `Store` runs it inside its own transaction."""

from alembic import context

from coa_eval.service.store.database import VERSION_TABLE
from coa_eval.service.store.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    version_table=VERSION_TABLE,
    render_as_batch=True,
)
context.run_migrations()
