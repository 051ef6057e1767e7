"""Runs the migrations in one transaction.

When adsrepo opens an old catalogue, it passes the connection on which it has begun a transaction. When the
`alembic` command runs this file, the catalogue is opened here.
"""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.location import catalogue_path
from adsrepo.catalogue.store.tables import metadata
from adsrepo.errors import CatalogueError


def run_migrations(connection: Connection) -> None:
    """Run the migrations within the transaction that is open on this connection."""
    context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
    context.run_migrations()


def migrate_default_catalogue() -> None:
    """Open the catalogue that ADSREPO_DB names, or else the user's own, and migrate it."""
    with closing(Database(catalogue_path())) as database:

        def migrate() -> None:
            database.revision()  # This refuses a file that is no catalogue, or is too new.
            run_migrations(database.connection)

        database.write(migrate)


open_connection = context.config.attributes.get("connection")
if open_connection is not None:
    run_migrations(open_connection)
else:
    try:
        migrate_default_catalogue()
    except CatalogueError as error:
        raise SystemExit(f"error: {error}") from None
