"""Layouts in the catalogue: kept, found again, carried and checked."""

import json
import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.catalogue.store import rows

QUICK = {"refine": True, "generations": 1, "jobs": 1}
KINDS = [
    {"shape": 41, "k": 20},
    {"shape": 20, "k": 12, "mirror": True, "taper": "cosine", "scan": 10},
    {"shape": 21, "k": 9, "interleave": True, "element_cos": (2, 0)},
    {
        "aperture": "hexagon:9cm",
        "lattice": "triangular",
        "k": 17,
        "keep_out": "circle:1@1",
        "keep": "circle:0.5@-1",
        "band": "9GHz..11GHz",
        "scan_range": 30,
        "element": "patch",
    },
]


def levels(array):
    return [(own.worst_case.psl_db if own.worst_case else own.psl_db.first_null) for own in array.subarrays]


@pytest.mark.parametrize("options", KINDS)
def test_a_refined_layout_comes_back_whole_by_its_id_and_through_an_export(cli, options):
    made = adsrepo.design(**options, **QUICK, name="Ünï 1")
    (record,) = adsrepo.layouts(mine=True).layouts
    assert (record.id, record.name, record.source["set"]) == (made.layout_id, "Ünï 1", made.set.id)
    assert record.psl_db == pytest.approx(max(levels(made)), abs=1e-4)
    again = adsrepo.design(from_=record.id, variants="none")
    for array in (adsrepo.analyze(record.id), adsrepo.show(record.id).array, again):
        assert levels(array) == pytest.approx(levels(made), abs=1e-6)
        assert array.subarrays[-1].positions_wavelengths == pytest.approx(
            made.subarrays[-1].positions_wavelengths, abs=1e-9
        )
    assert cli(*shlex.split(record.source["command"])[1:], "--json").json["layout_id"] == record.id
    adsrepo.save(made, "design.json")
    for name in ("all.jsonl", "all.csv"):
        adsrepo.export(kind="layout", output=name)
    for name in ("all.jsonl", "all.csv", "design.json"):
        assert adsrepo.layouts(forget=record.id).forgotten.id == record.id
        assert adsrepo.import_(name).layouts == (record.id,)
    assert adsrepo.check().ok and record.id in cli("show", record.id).out


def test_what_is_stored_never_changes_what_a_seed_gives():
    first = adsrepo.design(45, k=22, **QUICK)
    adsrepo.design(45, k=22, refine=True, generations=3, seed=5)
    assert adsrepo.design(45, k=22, **QUICK).layout_id == first.layout_id


def test_nothing_that_a_record_claims_is_believed(db):
    made = adsrepo.design(67, k=30, **QUICK)
    (record,) = adsrepo.export(kind="layout").layouts
    adsrepo.layouts(forget=made.layout_id)
    Path("a.jsonl").write_text(
        json.dumps(record | {"psl_db": -60, "optimal": True, "id": "L67-30-0123456789"})
    )
    assert adsrepo.import_("a.jsonl").added == 1
    (kept,) = adsrepo.layouts(67).layouts
    assert (kept.id, kept.psl_db, kept.optimal) == (made.layout_id, record["psl_db"], False)
    with closing(sqlite3.connect(db)) as connection, connection:
        site, text = connection.execute("SELECT site, document FROM arrays WHERE mine").fetchone()
        text = json.dumps(json.loads(text) | {"psl_db": -60})
        connection.execute("UPDATE arrays SET document = ? WHERE mine", [text])
    assert "is not as it was stored" in adsrepo.check().problems[0]
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE arrays SET seal = ? WHERE mine", [rows.seal(kept.id, site, 30, text)])
    assert "is stored with psl_db = -60" in adsrepo.check().problems[0]


def test_a_mangled_record_is_rejected_or_measured():
    adsrepo.design(aperture="circle:2.6", k=11, **QUICK)
    text, rng = adsrepo.export(kind="layout").text, np.random.default_rng(0)
    places = [at for at in range(len(text)) if not text.index('"source"') < at < len(text)]
    lines = [text[:at] + rng.choice([*"09-.[A", "", "e99"]) + text[at + 1 :] for at in rng.choice(places, 80)]
    result = adsrepo.import_((text + "".join(lines)).encode())
    assert result.rejected and result.known and adsrepo.check().ok


def test_a_layout_from_elsewhere_is_imported(cli):
    Path("a.csv").write_text("x_mm,y_mm,amplitude\n0,0,1\n17,3,0.5\n31,22,1\n4,40,0.8\n")
    assert "need --frequency" in cli("import", "a.csv").out
    (name,) = adsrepo.import_("a.csv", frequency="10GHz", name="Theirs").layouts
    assert levels(adsrepo.analyze(name)) == pytest.approx(levels(adsrepo.analyze("a.csv", frequency="10GHz")))
    assert "not on a lattice" in cli("design", "--from", name).err
    assert cli("import", "1101100101").code == 1
    assert cli("import", "1101100101", "--layouts").code == 0
    assert [own.name for own in adsrepo.layouts(mine=True).layouts] == ["Theirs", None]


def test_a_read_only_catalogue_designs_and_says_what_it_could_not_keep(db):
    Path(db).chmod(0o444)
    made = adsrepo.design(41, k=20, **QUICK)
    assert (made.refinement.improved, made.layout_id) == (True, None)
    assert "could not be kept" in made.notes[-1] and "read-only" in made.notes[-1]
    assert adsrepo.design(18, k=10, best=True).best.optimal


def test_compare_judges_all_under_the_same_conditions(cli):
    fixed, steerable = adsrepo.layouts("8x8", k=32).layouts
    found = adsrepo.compare([fixed.id, steerable.id])
    assert [levels(array)[0] for array in found.arrays] == pytest.approx(
        [fixed.steered_psl_db, steerable.psl_db], abs=1e-3
    )
    assert "--scan-range that one of them had" in found.notes[0]
    for name, hertz in (("a.json", "10GHz"), ("b.json", "12GHz")):
        adsrepo.save(adsrepo.design(13, frequency=hertz), name)
    assert "different values of --frequency" in cli("compare", "a.json", "b.json").err
    options = ["--frequency", "11GHz", "--element", "patch"]
    arrays = cli("compare", "a.json", fixed.id, *options, "--json", "--plot", "a.png").json["arrays"]
    assert arrays == [cli("analyze", name, *options, "--json").json for name in ("a.json", fixed.id)]
    assert "from 2 to 8" in cli("compare", "a.json").err


def test_a_result_shows_itself_in_a_notebook():
    made = adsrepo.design(18, k=10, best=True, name="<b>")
    for result in (made, made.set, adsrepo.layouts(18), adsrepo.compare([made, made.layout_id])):
        html = result._repr_html_()
        assert ("<table>" in html, "data:image/png" in html, "<b>" in html) == (True, True, False)
    assert "-10.99 dB" in made._repr_html_()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design 18 --best --from 0110100", "leave out --from"),
        ("design 18 --best --interleave --balance", "leave out --balance"),
        ("design 18 --name a", "--name has an effect only with --refine"),
        ("design 18 --refine --name " + "a" * 101, "at most 100 characters"),
        ("analyze L18-10-0000000000", "no layout has the id"),
        ("layouts --forget L18-10-034bf878f9", "only your own"),
        ("layouts --plot a.png", "for one aperture"),
        ("campaign 40 --layouts --method orbit", "leave it out with --layouts"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(cli, line, cause):
    assert cause in cli(*line.split()).err


def test_the_catalogue_of_the_first_release_takes_layouts(tmp_path):
    with closing(sqlite3.connect(old := tmp_path / "old.db")) as connection:
        connection.executescript((plain.FIXTURES / "catalogue-1.sql").read_text())
    name = adsrepo.design(41, k=20, **QUICK, db=old).layout_id
    assert [own.id for own in adsrepo.layouts(mine=True, db=old).layouts] == [name]
