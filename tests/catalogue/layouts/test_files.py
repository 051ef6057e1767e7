"""A stored design holds the far fields, the Touchstone data and the port numbers that its figures need."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo import limits

pytestmark = pytest.mark.filterwarnings("ignore:This format has no room")

BITS = "11011001110011"
CASES = plain.FIXTURES / "cases"
FILES = {"element": "in/element.csv", "coupling": "in/ports.s14p"}


def write_element(path, exponent):
    angles = np.arange(0, 91, 5)
    levels = 10 * exponent * np.log10(np.cos(np.radians(angles)) + 0.01)
    rows = "".join(f"{angle},{level:.4f}\n" for angle, level in zip(angles, levels, strict=True))
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("theta,db\n" + rows)


@pytest.fixture(autouse=True)
def inputs(db):
    write_element(FILES["element"], 4)
    shutil.copy(CASES / "ports_in_row_order.s14p", FILES["coupling"])


def figures(array):
    """The PSL and the directivity of each subarray, to a thousandth of a decibel."""
    return [(round(part.psl_db.first_null, 3), round(part.directivity_dbi, 3)) for part in array.subarrays]


def analysis(option, **more):
    return adsrepo.analyze(BITS, frequency="10GHz", **{option: FILES[option]}, **more)


def edit(option):
    """Give the file other data under the same name."""
    if option == "element":
        write_element(FILES["element"], 1)
    else:
        path = Path(FILES["coupling"])
        path.write_text(path.read_text().replace("R 50", "R 75"))


def stored_files(db):
    with closing(sqlite3.connect(db)) as connection:
        return connection.execute("SELECT count(*) FROM files").fetchone()[0]


def assert_survives(array):
    """Save the array, delete its files, and take it through two catalogues and every kind of export."""
    adsrepo.save(array, "saved.json")
    shutil.rmtree("in")
    assert figures(adsrepo.analyze("saved.json")) == figures(array)
    assert figures(adsrepo.analyze(array)) == figures(array)
    (layout_id,) = adsrepo.import_("saved.json", layouts=True).layouts
    for name in ("all.jsonl", "all.csv", "all.json"):
        adsrepo.export(kind="layout", output=name)
        adsrepo.layouts(forget=layout_id)
        assert layout_id in adsrepo.import_(name).layouts
        assert figures(adsrepo.analyze(layout_id)) == figures(array)
    assert adsrepo.check().problems == ()


@pytest.mark.parametrize("option", FILES)
def test_a_saved_design_outlives_its_file(option):
    array = analysis(option)
    assert figures(array) != figures(adsrepo.analyze(BITS))
    assert_survives(array)


def test_each_subarray_keeps_its_element_though_the_files_have_one_name():
    write_element("in/other/element.csv", 1)
    each = [{"element": "in/element.csv"}, {"element": "in/other/element.csv"}]
    assert_survives(adsrepo.analyze(BITS, interleave=True, each=each))


def test_embedded_patterns_are_kept_with_all_their_far_fields():
    rows = ["Source Name   File Name   X   Y   Z"]
    theta = np.repeat(np.radians(np.arange(0, 181, 30)), 5)
    for number, x in enumerate((0, 0.015, 0.045, 0.06)):
        fields = "".join(f"{1.2 + np.cos(angle):.4f} {0.3 * number * angle:.4f} 0 0\n" for angle in theta)
        Path(f"in/e{number}.ffd").write_text("0 180 7\n-180 180 5\n" + fields)
        rows.append(f"A[1,{number}]cell:1 e{number} {x} 0 0")
    Path("in/table.txt").write_text("\n".join(rows) + "\n")
    array = adsrepo.analyze("11011", wavelength="30mm", element="in/table.txt")
    adsrepo.save(array, "a.csv")
    assert figures(adsrepo.analyze("a.csv")) == figures(array)
    shutil.copy("in/e0.ffd", "in/e3.ffd")
    with pytest.raises(adsrepo.InputError, match="other content"):
        adsrepo.analyze("a.csv")
    assert_survives(array)


def test_a_refined_layout_has_one_id_for_each_content_and_each_content_is_stored_once(db):
    def refined(element, k=12):
        return adsrepo.design(24, k=k, element=element, scan_range=0, refine=True, generations=1, jobs=1)

    shutil.copy(FILES["element"], "copy.csv")
    first = refined(FILES["element"])
    assert refined("copy.csv").layout_id == first.layout_id
    other_count = refined("copy.csv", k=11)
    assert stored_files(db) == 1
    assert adsrepo.export(kind="layout").text.count('"data"') == 1
    adsrepo.export(kind="layout", output="mine.jsonl")

    edit("element")
    edited = refined(FILES["element"])
    assert edited.layout_id != first.layout_id
    assert figures(adsrepo.analyze(first.layout_id)) == figures(first)
    assert figures(adsrepo.design(from_=first.layout_id, variants="none")) == figures(first)
    with pytest.raises(adsrepo.InputError, match="different values of --element"):
        adsrepo.compare([first.layout_id, edited.layout_id])
    assert len(adsrepo.compare([first.layout_id, other_count.layout_id]).arrays) == 2

    shutil.rmtree("in")
    Path("copy.csv").unlink()
    for made in (first, edited):
        adsrepo.layouts(forget=made.layout_id)
    assert stored_files(db) == 1
    assert adsrepo.import_("mine.jsonl", db="theirs.db").added == 2
    for made in (first, other_count):
        assert figures(adsrepo.analyze(made.layout_id, db="theirs.db")) == figures(made)
    assert adsrepo.check(db="theirs.db").ok


@pytest.mark.parametrize("suffix", ["csv", "npz", "mat", "dxf", "nec"])
@pytest.mark.parametrize("option", FILES)
def test_a_table_is_judged_only_with_the_content_that_it_was_saved_with(option, suffix):
    array = analysis(option)
    adsrepo.save(array, f"a.{suffix}")
    assert figures(adsrepo.analyze(f"a.{suffix}")) == figures(array)
    edit(option)
    with pytest.raises(adsrepo.InputError, match=f"other content; .* with --{option}"):
        adsrepo.analyze(f"a.{suffix}")
    shutil.rmtree("in")
    with pytest.raises(adsrepo.InputError, match=f"is here; .* with --{option}"):
        adsrepo.analyze(f"a.{suffix}")


def test_a_table_finds_its_file_when_both_have_moved_and_another_has_that_name():
    array = analysis("element")
    adsrepo.save(array, "in/a.csv")
    shutil.move("in", "moved")
    write_element(FILES["element"], 1)
    assert figures(adsrepo.analyze("moved/a.csv")) == figures(array)


def test_a_deck_keeps_a_long_file_name_with_blanks():
    name = "in/the far field of our patch, 100% as measured in März.csv"
    shutil.copy(FILES["element"], name)
    adsrepo.save(adsrepo.analyze(BITS, element=name), "a.nec")
    assert max(map(len, Path("a.nec").read_text("ascii").splitlines())) <= 80
    assert adsrepo.analyze("a.nec").element == name


def test_giving_the_same_file_again_keeps_its_deembedding():
    array = analysis("coupling", deembed=40)
    adsrepo.save(array, "a.csv")
    shutil.move(FILES["coupling"], "renamed.s14p")
    assert figures(adsrepo.analyze("a.csv", coupling="renamed.s14p")) == figures(array)


def test_an_element_that_is_typed_into_a_saved_design_counts():
    write_element("other.csv", 1)
    for element in ("patch", "other.csv"):
        Path("a.json").write_text(json.dumps(analysis("element").to_dict() | {"element": element}))
        assert figures(adsrepo.analyze("a.json")) == figures(adsrepo.analyze(BITS, element=element))


def test_damaged_data_is_an_error(db):
    document = analysis("element").to_dict()
    (layout_id,) = adsrepo.import_(document, layouts=True).layouts
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE files SET deflated = substr(deflated, 1, 20)")
    with pytest.raises(adsrepo.InputError, match="intact copy"):
        adsrepo.analyze(layout_id)
    with pytest.raises(adsrepo.CatalogueError, match="missing or damaged"):
        adsrepo.export(kind="layout")
    assert layout_id in adsrepo.check().problems[0]
    adsrepo.import_(document, layouts=True)
    assert adsrepo.check().ok
    document["files"][0]["data"] = document["files"][0]["data"][:40]
    with pytest.raises(adsrepo.InputError, match="damaged"):
        adsrepo.analyze(document)


def test_a_file_too_large_for_json_is_still_kept_by_the_catalogue(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", Path(FILES["coupling"]).stat().st_size - 1)
    array = analysis("coupling")
    with pytest.warns(UserWarning, match="no room for the data of in/ports.s14p"):
        adsrepo.save(array, "a.json")
    (layout_id,) = adsrepo.import_("a.json", layouts=True).layouts
    shutil.rmtree("in")
    assert figures(adsrepo.analyze(layout_id)) == figures(array)
    with pytest.warns(UserWarning, match="no room for the data of ports.s14p"):
        adsrepo.export(kind="layout")


def write_layout(name, ports, offset=0.0):
    slots = [0, 1, 3, 4, 7, 8, 9, 12, 13, 15, 18, 19, 21, 22]
    rows = [f"{offset + slot / 2},{port}\n" for slot, port in zip(slots, ports, strict=True)]
    Path(name).write_text("x_wavelengths,port\n" + "".join(rows))


@pytest.mark.parametrize("offset", [0.0, -5.5])
def test_a_port_column_is_kept(offset):
    write_layout("ports.csv", np.random.default_rng(0).permutation(14) + 1, offset)
    write_layout("in_order.csv", range(1, 15), offset)
    options = {"coupling": FILES["coupling"], "frequency": "10GHz"}
    array = adsrepo.analyze("ports.csv", **options)
    assert figures(array) != figures(adsrepo.analyze("in_order.csv", **options))
    with_ports, in_order = adsrepo.import_("ports.csv", "in_order.csv", layouts=True).layouts
    assert figures(adsrepo.analyze(with_ports, **options)) == figures(array)
    Path("bare.csv").write_text(Path("ports.csv").read_text().replace("port", "name"))
    assert adsrepo.import_("bare.csv", layouts=True).layouts == (in_order,)
    for name in ("a.csv", "a.dxf", "a.nec"):
        adsrepo.save(array, name)
        assert figures(adsrepo.analyze(name)) == figures(array)
    assert_survives(array)


def test_a_port_column_that_cannot_be_read_never_gives_way_to_the_order_of_the_slots():
    write_layout("twice.csv", [1, *range(1, 14)])
    (layout_id,) = adsrepo.import_("twice.csv", layouts=True).layouts
    for source in ("twice.csv", layout_id, adsrepo.analyze("twice.csv")):
        with pytest.raises(adsrepo.InputError, match="port column places 0"):
            adsrepo.analyze(source, coupling=FILES["coupling"], frequency="10GHz")


def test_a_design_from_an_exact_set_is_imported_with_its_file():
    made = adsrepo.design(13, k=4, element=FILES["element"])
    adsrepo.save(made, "a.json")
    shutil.rmtree("in")
    (layout_id,) = adsrepo.import_("a.json").layouts
    assert figures(adsrepo.analyze(layout_id)) == figures(made)


def test_import_never_overwrites_a_name():
    def names():
        return [record.name for record in adsrepo.layouts(mine=True).layouts]

    adsrepo.import_(BITS, layouts=True)
    theirs = adsrepo.export(kind="layout").layouts[0] | {"name": "Theirs"}
    adsrepo.import_(BITS, name="Mine")
    assert names() == ["Mine"]
    for result in (adsrepo.import_(theirs), adsrepo.import_(BITS, name="Another")):
        assert "keeps its name 'Mine'" in result.notes[0]
        assert names() == ["Mine"]


@pytest.mark.parametrize("text", [BITS, "0110100", "x_wavelengths\n0\n0.5\n1.5\n3.5\n4\n"])
def test_the_atlas_stores_what_its_verify_page_showed(web, text):
    form = {"text": text, "taper": "taylor:25", "band": "9GHz..11GHz", "mask": "30:-3", "store": 1}
    upload = {"element": ("element.csv", Path(FILES["element"]).read_bytes())}
    reply = web.post("/verify.json", data=form, files=upload).json()
    (layout_id,) = reply["stored"]["layouts"]
    assert reply["stored"]["rejected"] == []
    shown = reply["analysis"]
    stored = web.get(f"/layout/{layout_id}.json").json()
    for key in ("taper", "element", "band_hz", "requirements", "files"):
        assert stored[key] == shown[key] and shown[key], key
    assert stored["subarrays"][0]["psl_db"] == pytest.approx(shown["subarrays"][0]["psl_db"])
