"""Fixtures for the tests of the catalogue."""

import shutil
import sqlite3
from contextlib import closing

import pytest

DELETE_LARGE_RECORDS = """
DELETE FROM origins WHERE set_number IN (SELECT number FROM sets WHERE p * q > 40);
DELETE FROM sets WHERE p * q > 40;
DELETE FROM proofs WHERE p * q > 40;
DELETE FROM arrays WHERE slots > 7;
VACUUM;
"""


@pytest.fixture(scope="session")
def small_seeded(seeded, tmp_path_factory):
    path = shutil.copy(seeded, tmp_path_factory.mktemp("small") / "catalogue.db")
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(DELETE_LARGE_RECORDS)
    return path


@pytest.fixture
def small_db(db, small_seeded):
    """Leave only the smallest shipped sets, proofs and layouts in the catalogue, so that `check` is quick."""
    return shutil.copy(small_seeded, db)


@pytest.fixture
def run_sql(db):
    """Return a function that runs one statement on the test's catalogue, and returns the rows."""

    def run(statement):
        with closing(sqlite3.connect(db, timeout=60)) as connection, connection:
            return connection.execute(statement).fetchall()

    return run
