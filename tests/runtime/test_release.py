"""A Dask worker's proofs count only if the worker runs the caller's release."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing

import plain
import pytest

import adsrepo
from adsrepo import version
from adsrepo.runtime import executors, release

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    """Yield a cluster of one worker process on this machine."""
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as local_cluster:
        yield local_cluster


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster, set_as_default=False) as connected_client:
        yield connected_client


@pytest.fixture
def change_worker_release(client):
    """Yield a function that makes the worker report version 0.9.0 until the test ends."""

    def set_version(number):
        version.__version__ = number

    yield lambda: client.run(set_version, "0.9.0")
    client.run(set_version, version.__version__)


@pytest.mark.parametrize("command", ["campaign 28..28", "campaign 70 --layouts", "classes 28 12 --fresh"])
def test_a_worker_of_another_release_is_refused(cli, db, cluster, change_worker_release, command):
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("DELETE FROM proofs WHERE p = 28")
    counts_before = adsrepo.coverage("28..28").counts
    change_worker_release()
    run = cli(*command.split(), "--time", 300, "--scheduler", cluster.scheduler_address)
    assert run.code == 2
    assert "a Dask worker runs adsrepo 0.9.0" in run.err
    assert adsrepo.coverage("28..28").counts == counts_before


def test_a_worker_without_adsrepo_is_refused(cluster, client):
    name = release.__name__

    def block_import():
        sys.modules[name] = None

    def allow_import():
        del sys.modules[name]

    client.run(block_import)
    try:
        with (
            pytest.raises(release.ReleaseError, match="an older adsrepo, or none"),
            executors.cluster(cluster.scheduler_address, None),
        ):
            pass
    finally:
        client.run(allow_import)


def test_each_task_checks_its_worker_again(cluster, change_worker_release):
    with executors.cluster(cluster.scheduler_address, None) as (executor, _):
        assert executor.submit(abs, -3).result() == 3
        change_worker_release()
        with pytest.raises(release.ReleaseError):
            executor.submit(abs, -3).result()


def test_a_release_is_known_by_its_code_wherever_it_is_installed(tmp_path):
    package = tmp_path / "installed" / "adsrepo"
    shutil.copytree(plain.ROOT / "adsrepo", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(plain.ROOT / "migrations", package / "_data" / "migrations")

    def identity_of_the_copy():
        code = "from adsrepo.runtime import release; print(release.identity())"
        return plain.run_python(code, env=os.environ | {"PYTHONPATH": str(package.parent)}).stdout.strip()

    assert identity_of_the_copy() == release.identity()
    with (package / "sets" / "subset.py").open("a") as source:
        source.write("# changed\n")
    assert identity_of_the_copy() not in ("", release.identity())
