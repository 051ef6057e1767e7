"""Runs the migrations in one transaction: the one that adsrepo has open, or a new one for `alembic`."""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.location import catalogue_path
from adsrepo.catalogue.store.tables import metadata
from adsrepo.errors import CatalogueError


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
    context.run_migrations()


def run_checked(database: Database) -> None:
    database.check_known(database.revision())
    run(database.connection)


if lent := context.config.attributes.get("connection"):
    run(lent)
else:
    try:
        with closing(Database(catalogue_path())) as opened:
            opened.write(lambda: run_checked(opened))
    except CatalogueError as error:
        raise SystemExit(f"error: {error}") from None
