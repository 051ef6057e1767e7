import gc
import json
import os
import shutil
from dataclasses import dataclass

import pytest
import serving
from hypothesis import HealthCheck, settings

import adsrepo
from adsrepo.catalogue.knowledge import contradictions
from adsrepo.catalogue.layouts import measuring
from adsrepo.cli import app

# The workers of pytest-xdist start after this, and each has one core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    """The collector would go through all the libraries and the collected tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    path = tmp_path_factory.mktemp("seeded") / "catalogue.db"
    adsrepo.find(7, db=path, kind="ads")
    return path


@pytest.fixture(autouse=True)
def db(seeded, tmp_path, monkeypatch):
    """Each test has a new catalogue and a folder of its own."""
    path = shutil.copy(seeded, tmp_path / "catalogue.db")
    monkeypatch.setenv("ADSREPO_DB", str(path))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)
    return path


@pytest.fixture(autouse=True)
def quick_check(monkeypatch):
    """`check` takes only a few of the shipped layouts and families here; in `.ci/run` it takes all."""
    monkeypatch.setattr(contradictions, "FAMILIES_UP_TO", 20)
    whole = measuring.problems
    monkeypatch.setattr(
        measuring, "problems", lambda kept: whole([own for own in kept if own["mine"] or own["slots"] == 6])
    )


@pytest.fixture(scope="session")
def served_db(seeded, tmp_path_factory):
    return shutil.copy(seeded, tmp_path_factory.mktemp("served") / "catalogue.db")


@pytest.fixture(scope="session")
def web(served_db):
    """A client of one atlas, which the tests share."""
    with serving.atlas(served_db) as client:
        yield client


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        capsys.readouterr()
        code = app.run([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run
