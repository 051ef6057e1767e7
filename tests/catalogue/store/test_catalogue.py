import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import PureWindowsPath

import plain
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import event

import adsrepo
from adsrepo.catalogue.store import location, tables
from adsrepo.catalogue.store.database import uri_of
from adsrepo.catalogue.store.opening import open_catalogue


def sql(db, script):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(script)


def test_equivalent_sets_are_stored_once_with_all_their_origins():
    base = [0, 1, 3, 7]
    twins = [base, [(11 * x + 5) % 300 for x in base], [x for x in range(300) if x not in base]]
    result = adsrepo.import_(
        [{"shape": [300], "elements": one, "name": str(i)} for i, one in enumerate(twins)]
    )
    assert (result.added, result.known) == (1, 2)
    assert adsrepo.import_("{0,1,4,9} mod 300").added == 1
    first = next(record for record in adsrepo.find(300, k=4).sets if record.source.get("name") == "0")
    assert [source["name"] for source in first.other_sources] == ["1", "2"]
    for elements in twins:
        assert adsrepo.show(adsrepo.verify(elements, shape=300).sets[0].id).set.elements.tolist() == sorted(
            elements
        )


def test_migrations_and_models_agree(tmp_path, monkeypatch):
    monkeypatch.setenv("ADSREPO_DB", str(tmp_path / "by-alembic.db"))
    subprocess.run([sys.executable, "-m", "alembic", "upgrade", "head"], cwd=plain.ROOT, check=True)
    with open_catalogue() as catalogue:
        context = MigrationContext.configure(catalogue.database.connection)
        assert compare_metadata(context, tables.metadata) == []
        assert context.get_current_revision() == tables.REVISION
    assert (
        max(path.name[:4] for path in (plain.ROOT / "migrations" / "versions").glob("0*.py"))
        == tables.REVISION
    )


def test_a_new_catalogue_has_the_tables_that_the_migrations_give(tmp_path, monkeypatch):
    monkeypatch.setenv("ADSREPO_DB", str(tmp_path / "by-alembic.db"))
    subprocess.run([sys.executable, "-m", "alembic", "upgrade", "head"], cwd=plain.ROOT, check=True)
    adsrepo.exists(7, 3, db=tmp_path / "new.db")
    questions = (
        "SELECT t.name, t.wr, c.* FROM pragma_table_list t, pragma_table_info(t.name) c",
        "SELECT t.name, i.name, i.[unique], c.* FROM pragma_table_list t, pragma_index_list(t.name) i, "
        "pragma_index_info(i.name) c",
        "SELECT * FROM alembic_version, pragma_application_id",
    )
    answers = []
    for name in ("new.db", "by-alembic.db"):
        with closing(sqlite3.connect(tmp_path / name)) as connection:
            answers.append([set(connection.execute(question)) for question in questions])
    assert all(answers[0]) and answers[0] == answers[1]


def test_the_first_catalogue_format_opens_whole(tmp_path):
    old = tmp_path / "old.db"
    sql(old, (plain.FIXTURES / "catalogue-1.sql").read_text())
    assert adsrepo.check(db=old).ok
    mine = next(
        record for record in adsrepo.find(300, k=4, db=old).sets if record.source.get("name") == "mine"
    )
    assert (mine.elements.tolist(), len(mine.other_sources)) == ([0, 1, 3, 7], 1)
    assert adsrepo.find(15, k=6, kind="near", db=old).sets[0].elements.tolist() == [0, 1, 2, 4, 5, 10]
    assert sorted(fact["kind"] for fact in adsrepo.export(db=old).facts) == ["claim", "effort", "proof"]
    assert adsrepo.import_("{1,2,4,8} mod 300", db=old).known == 1


def test_the_first_design_file_opens_whole():
    saved = json.loads((plain.FIXTURES / "design-1.json").read_text())
    for read in (
        adsrepo.analyze(plain.FIXTURES / "design-1.json"),
        adsrepo.design(from_=plain.FIXTURES / "design-1.json", variants="none"),
    ):
        assert (list(read.scan_deg), read.frequency_hz, read.taper) == (saved["scan_deg"], 1e10, "cosine")
        for mine, theirs in zip(read.subarrays, saved["subarrays"], strict=True):
            assert mine.elements.tolist() == theirs["elements"]
            assert vars(mine.psl_db) == pytest.approx(theirs["psl_db"], abs=0.02)


def test_newer_seeds_merge_without_touching_the_users_entries(tmp_path, monkeypatch):
    adsrepo.import_({"shape": [300], "elements": [0, 1, 3, 7], "name": "mine"})
    before = adsrepo.export().sets
    newer = shutil.copytree(location.shipped("seeds"), tmp_path / "seeds")
    source = {"method": "search", "shipped": True}
    added = [
        {"shape": [300], "k": 4, "defect": 0, "source": source, "elements": e}
        for e in ([1, 2, 4, 8], [0, 1, 4, 9])
    ]
    (newer / "more.jsonl").write_text("\n".join(map(json.dumps, added)))
    monkeypatch.setattr(location, "shipped", lambda _: newer)
    after = {record["id"]: record for record in adsrepo.export().sets}
    assert len(after) == len(before) + 1
    assert all(after[record["id"]]["source"] == record["source"] for record in before)


def test_eight_processes_share_a_new_catalogue(tmp_path):
    new = tmp_path / "new" / "catalogue.db"
    code = """
import adsrepo, sys
for i in range(5):
    adsrepo.import_([0, 1, 3 + i], shape=int(sys.argv[1]), db=sys.argv[2])
"""
    processes = [subprocess.Popen([sys.executable, "-c", code, str(30_000 + i), new]) for i in range(8)]
    assert [process.wait(170) for process in processes] == [0] * 8
    assert adsrepo.check(db=new).ok
    assert sum(record["n"] >= 30_000 for record in adsrepo.export(db=new).sets) == 40


KILL = """
import os, signal, adsrepo
from sqlalchemy import Engine, event
seen = []

def count(statement):
    seen.extend([statement] * ({words!r} in statement))
    if len(seen) == {count}:
        os.kill(os.getpid(), signal.SIGKILL)

@event.listens_for(Engine, "begin")
def watch(connection):
    driver = connection.connection.driver_connection
    driver.execute("PRAGMA cache_size = 1")  # so that unfinished work reaches the file
    driver.set_trace_callback(count)

adsrepo.{call}
"""


@pytest.mark.parametrize(
    ("call", "words", "count"),
    [
        ("import_([[0, 1, 3 + i] for i in range(300)], shape=30000)", "INTO origins", 200),
        ("search(70, 31, generations=1, fresh=True)", "INTO origins", 1),
        ("check(db='new.db')", "CREATE TABLE", 4),
    ],
)
def test_a_killed_process_leaves_a_sound_catalogue(db, call, words, count):
    before = adsrepo.check(db="other.db" if "new.db" in call else db).sets
    assert plain.python(KILL.format(call=call, words=words, count=count)).returncode == -signal.SIGKILL
    result = adsrepo.check(db="new.db" if "new.db" in call else db)
    assert (result.ok, result.sets) == (True, before)


def test_a_full_disk_changes_nothing(db):
    before = db.read_bytes()

    def no_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before)))

    sets = json.dumps([[0, 1, 3 + i] for i in range(100)])
    with plain.start("import", sets, "--shape", 30_000, preexec_fn=no_room) as process:
        _, error = process.communicate()
    assert (process.returncode, error.count("\n")) == (2, 1)
    assert "disk is full" in error
    assert db.read_bytes() == before


def test_a_read_only_catalogue_still_answers(db, cli):
    db.chmod(0o444)
    before = db.read_bytes()
    assert cli("find", 109, "--k", 27, "--json").json["layout"]["ranked"] == 218
    assert cli("design", 31).code == cli("check").code == 0
    for command in (["import", "{0,1,3} mod 300"], ["search", 150, "--k", 61], ["campaign", "90..91"]):
        run = cli(*command)
        assert (run.code, "read-only" in run.err) == (2, True)
    assert db.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda db: db.write_text("my notes\n" * 50), "not an adsrepo catalogue"),
        (lambda db: (db.unlink(), sql(db, "CREATE TABLE sets (x)")), "not an adsrepo catalogue"),
        (lambda db: sql(db, "UPDATE alembic_version SET version_num = '0999'"), "newer release"),
        (lambda db: db.write_bytes(db.read_bytes()[:9000]), "damaged"),
    ],
)
def test_a_file_that_we_cannot_use_is_left_untouched(db, cli, spoil, cause):
    spoil(db)
    before = db.read_bytes()
    for command in (["find", 109], ["import", "{1,2,4} mod 7"], ["check"]):
        run = cli(*command)
        assert (run.code, cause in run.err, run.err.count("\n")) == (2, True, 1)
    assert db.read_bytes() == before


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE sets SET bits = X'E0' WHERE p = 7 AND k = 3",
        "UPDATE sets SET k = 2 WHERE p = 7 AND k = 3",
        "UPDATE sets SET defect = 0 WHERE p = 14 AND defect > 0",
        "UPDATE sets SET fingerprint = 'x' WHERE p = 7",
        "UPDATE origins SET source = '{}' WHERE id LIKE '33-16-%'",
        "DELETE FROM origins WHERE id LIKE '7-3-%'",
        "UPDATE proofs SET k = 6 WHERE p = 14 AND q = 1",
    ],
)
def test_check_finds_a_row_that_was_tampered_with(db, cli, change):
    sql(db, change)
    run = cli("check", "--json")
    assert (run.code, run.json["ok"]) == (1, False)


@pytest.mark.parametrize(("change", "n"), [("bits = X'E0'", 7), ("defect = 0", 14)])
def test_a_tampered_set_is_never_served(db, cli, change, n):
    sql(db, f"UPDATE sets SET {change} WHERE p = {n} AND k = {n // 2}")
    run = cli("find", n)
    assert (run.code, "adsrepo check" in run.err) == (2, True)


def test_a_look_up_scans_no_table():
    from sqlalchemy import Engine

    plans = []

    def explain(connection, cursor, statement, parameters, *_):
        if statement.startswith("SELECT") and "pragma" not in statement and "alembic" not in statement:
            plans.extend(
                row[3] for row in cursor.connection.execute("EXPLAIN QUERY PLAN " + statement, parameters)
            )

    event.listen(Engine, "before_cursor_execute", explain)
    try:
        assert adsrepo.find(109).sets
    finally:
        event.remove(Engine, "before_cursor_execute", explain)
    assert plans
    assert [plan for plan in plans if plan.startswith("SCAN") and "CONSTANT" not in plan] == []


def test_the_package_works_from_a_read_only_folder(tmp_path):
    """A file named like each cache folder keeps even the superuser from writing there."""
    site = tmp_path / "site"
    shutil.copytree(plain.ROOT / "adsrepo", site / "adsrepo", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("migrations", "seeds"):
        shutil.copytree(
            plain.ROOT / name, site / "adsrepo" / "_data" / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    before = set(site.rglob("*"))
    nowhere = str(site / "adsrepo" / "__pycache__")
    environment = {**os.environ, "PYTHONPATH": str(site), "HOME": nowhere, "XDG_CACHE_HOME": nowhere}
    environment.pop("NUMBA_CACHE_DIR", None)
    code = (
        "import adsrepo; print(adsrepo.__file__, adsrepo.design(7, variants='none', db='new.db').set.title)"
    )
    assert plain.python(code, env=environment).stdout == f"{site / 'adsrepo' / '__init__.py'} (7,3,1) DS\n"
    assert set(site.rglob("*")) == before


def test_the_address_of_a_windows_share_has_no_host(db):
    assert uri_of(PureWindowsPath(r"\\server\share\my sets.db")) == "file:////server/share/my%20sets.db"
    assert uri_of(PureWindowsPath(r"C:\sets.db")) == "file:///C:/sets.db"
    assert uri_of(db) == db.as_uri()
