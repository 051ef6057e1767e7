"""Stored data keeps opening: a catalogue and design files that releases 66b2b7f and 84814ed wrote."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import plain
import pytest

import adsrepo
from adsrepo.catalogue.store.opening import open_catalogue

FOLDER = plain.FIXTURES / "66b2b7f"
THIRD = plain.FIXTURES / "84814ed"
WITH_PATHS = {
    "L24-12-f1e42d0d06": ("element", "design-element-file.json"),
    "L14-8-0a46668bef": ("coupling", "design-coupling-file.json"),
}
"""The layouts of that catalogue which hold only the path of a file: the option, and the same design saved."""


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((FOLDER / "catalogue.sql").read_text())
    return tmp_path / "old.db"


def test_the_catalogue_gives_back_all_that_the_release_exported_from_it(old):
    theirs, ours = json.loads((FOLDER / "exported.json").read_text()), adsrepo.export(db=old).to_dict()
    assert adsrepo.check(db=old).ok
    assert {fact["kind"] for fact in theirs["facts"]} >= {"claim", "effort", "proof"}
    assert [fact for fact in theirs["facts"] if fact not in ours["facts"]] == []
    for record in theirs["sets"]:
        shown = adsrepo.show(record["id"], db=old).set
        assert shown.elements.tolist() == record["elements"]
        assert record["source"] in (shown.source, *shown.other_sources)


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("design-*")))
def test_a_design_file_opens_whole(name):
    saved = json.loads((FOLDER / name).with_suffix(".json").read_text())
    read = adsrepo.analyze(FOLDER / name).to_dict()
    settings = [
        "shape",
        "spacing",
        "scan_deg",
        "frequency_hz",
        "wave_speed",
        "element",
        "coupling",
        "taper",
        "mirror",
    ]
    settings += ["scan_range_deg", "band_hz", "aperture", "slots_wavelengths"] * name.endswith(".json")
    (read.get("aperture") or {}).pop("loops_wavelengths", None)
    assert {key: read[key] for key in settings} == {key: saved[key] for key in settings}
    assert [note for note in read["notes"] if "Not used" in note] == []
    for mine, theirs in zip(read["subarrays"], saved["subarrays"], strict=True):
        assert mine["elements"] == theirs["elements"]
        for key in ("weights", "psl_db", "hpbw_deg", "directivity_dbi", "broadening", "element_cos"):
            assert mine[key] == pytest.approx(theirs[key], abs=1e-3), key


@pytest.fixture
def third(tmp_path, monkeypatch):
    """The catalogue of 84814ed, on a machine that lacks the files whose paths it holds."""
    released = json.loads((THIRD / "layouts.json").read_text())["layouts"]
    gone = {record["conditions"].get(option) for record in released for option in ("element", "coupling")}
    is_file = os.path.isfile
    monkeypatch.setattr(os.path, "isfile", lambda path: path not in gone and is_file(path))
    with closing(sqlite3.connect(tmp_path / "third.db")) as connection:
        connection.executescript((THIRD / "catalogue.sql").read_text())
    return tmp_path / "third.db"


def test_every_layout_of_the_third_release_is_listed_under_its_id(third):
    released = json.loads((THIRD / "layouts.json").read_text())["layouts"]
    listed = {record.id: record for record in adsrepo.layouts(mine=True, db=third).layouts}
    assert listed.keys() == {record["id"] for record in released}
    for record in released:
        assert listed[record["id"]].name == record["name"]
        assert listed[record["id"]].conditions == record["conditions"]


def test_the_third_release_s_layouts_get_corrected_figures(third):
    shouldered = adsrepo.show("L31-17-25c144bc72", db=third).to_dict()["layout"]
    assert (shouldered["name"], shouldered["optimal"]) == ("Wins by a shoulder", False)
    assert shouldered["psl_db"] == shouldered["shoulder_db"] == pytest.approx(-5.97, abs=0.01)
    for record in adsrepo.layouts(mine=True, db=third).layouts:
        if record.id in WITH_PATHS:
            assert record.psl_db is None
            continue
        array = adsrepo.analyze(record.id, db=third)
        judged = array.two_way or array.subarrays[0]
        level = judged.worst_case.psl_db if judged.worst_case else judged.psl_db.first_null
        assert record.psl_db == pytest.approx(level, abs=0.001), record.id
    assert adsrepo.design(31, k=17, best=True, db=third).layout_id != shouldered["id"]


def test_a_user_s_own_proof_is_withdrawn_only_if_a_shoulder_raises_the_psl(db):
    """The mirror images of shipped layouts stand for ones that an earlier release proved for a user."""
    released_psl_db = {}
    for name in ("L31-17-25c144bc72", adsrepo.layouts(18, k=10).layouts[0].id):
        subarray = adsrepo.analyze(name).subarrays[0]
        slots = adsrepo.analyze(name).shape[0]
        bits = "".join("1" if slot in subarray.elements else "0" for slot in reversed(range(slots)))
        (mirrored,) = adsrepo.import_(bits, layouts=True).layouts
        released_psl_db[mirrored] = -15.23 if slots == 31 else subarray.psl_db.first_null
    with open_catalogue(db) as catalogue:
        for name, psl_db in released_psl_db.items():
            (document,) = catalogue.layouts.find(id=name)
            catalogue.write(partial(catalogue.layouts.renew, document | {"optimal": True, "psl_db": psl_db}))
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE arrays SET is_outdated = 1 WHERE mine")
    found = {
        record.slots: (round(record.psl_db, 1), record.optimal)
        for record in adsrepo.layouts(mine=True).layouts
    }
    assert found == {31: (-6.0, False), 18: (-11.0, True)}


def test_a_layout_without_files_gets_the_id_that_the_third_release_gave_it(third):
    adsrepo.export(kind="layout", output="mine.jsonl", db=third)
    released = {record.id for record in adsrepo.layouts(mine=True, db=third).layouts}
    result = adsrepo.import_("mine.jsonl")
    assert set(result.layouts) == released - WITH_PATHS.keys()
    assert ["holds only the name" in rejection.reason for rejection in result.rejected] == [True, True]


@pytest.mark.parametrize("layout_id", WITH_PATHS)
def test_a_layout_that_holds_only_a_path_needs_its_file(third, cli, layout_id):
    option, design_file = WITH_PATHS[layout_id]
    saved = json.loads((THIRD / design_file).read_text())
    refusal = cli("analyze", layout_id, "--db", third)
    assert refusal.code == 2
    assert f"with --{option}" in refusal.err
    judged = adsrepo.analyze(layout_id, db=third, **{option: THIRD / saved[option]}).subarrays[0]
    assert judged.directivity_dbi == pytest.approx(saved["subarrays"][0]["directivity_dbi"], abs=1e-3)
    checked = cli("check", "--db", third)
    assert f"{layout_id} were not checked" in checked.err
    assert layout_id not in checked.out


@pytest.mark.parametrize("name", sorted(path.name for path in THIRD.glob("design-*")))
def test_a_design_file_of_the_third_release_opens_whole(name):
    saved = json.loads((THIRD / name).with_suffix(".json").read_text())
    read = adsrepo.analyze(THIRD / name).to_dict()
    for key in ("shape", "frequency_hz", "scan_range_deg", "taper", "requirements"):
        assert read[key] == saved[key], key
    assert [note for note in read["notes"] if "Not used" in note] == []
    for ours, theirs in zip(read["subarrays"], saved["subarrays"], strict=True):
        assert ours["elements"] == theirs["elements"]
        assert ours["directivity_dbi"] == pytest.approx(theirs["directivity_dbi"], abs=1e-3)


def test_a_design_file_that_holds_only_a_name_is_never_judged_with_a_guess():
    shutil.copy(THIRD / "design-element-file.json", "alone.json")
    with pytest.raises(adsrepo.InputError, match="with --element"):
        adsrepo.analyze("alone.json")
    Path("element.csv").write_text("theta,db\n0,0\n45,-3\n90,-20\n")
    with pytest.raises(adsrepo.InputError, match=r"differ; .* with --element"):
        adsrepo.analyze(THIRD / "design-element-file.json")
