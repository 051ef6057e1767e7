import csv
import json

import plain
import pytest

import adsrepo


# A (36,15,6) set in Z_4 x Z_3 x Z_3, which is Z_3 x Z_12 by the Chinese remainder theorem.
def menon_in_three_coordinates():
    return [[y % 4, x, y % 3] for x, y in adsrepo.find("3x12", k=15).sets[0].elements.tolist()]


def test_import_reports_each_set(tmp_path, cli):
    lines = [
        '{"shape": [7], "elements": [2, 3, 5]}',
        '{"shape": [15], "elements": [0, 1, 2, 4, 5, 10]}',
        "{not json}",
        "",
        '{"shape": [300], "elements": [0, 1, 3, 7], "name": "mine"}',
        '{"shape": [300], "elements": [5, 12, 26, 54]}',
        '{"shape": [7], "elements": [1, 2, 9]}',
    ]
    (tmp_path / "sets.jsonl").write_text("\n".join(lines))
    run = cli("import", "sets.jsonl", "--json")
    assert (run.code, run.json["added"], run.json["known"]) == (1, 1, 2)
    assert [(one["line"], one["reason"][:9]) for one in run.json["rejected"]] == [
        (2, "not an ex"), (3, "not valid"), (7, "out of th"),
    ]  # fmt: skip
    mine = next(record for record in adsrepo.find(300, k=4).sets if record.source.get("name") == "mine")
    assert (mine.source["file"], len(mine.other_sources)) == ("sets.jsonl", 1)
    assert adsrepo.import_("sets.jsonl", near=True).added == 1


def test_la_jolla(tmp_path):
    entries = {
        "DS(7,3,1,[7])": {"status": "All", "comment": "Singer", "sets": [[1, 2, 4]]},
        "DS(36,15,6,[3,12])": {"status": "Yes", "G_rep": [4, 3, 3], "sets": [menon_in_three_coordinates()]},
        "DS(16,6,2,[2,2,4])": {"status": "All", "sets": [[[0, 0, 0]]]},
        "DS(13,4,1,[13])": {"status": "No", "comment": "a wrong claim"},
        "DS(111,11,1,[111])": {"status": "Open"},
        "DS(465,145,45,[465])": {"status": "No", "comment": "a theorem"},
        "DS(11,5,2,[11])": {"status": "Yes", "sets": [[0, 1, 2, 3, 4]]},
    }
    (tmp_path / "ds.json").write_text(json.dumps(entries, indent=1))
    result = adsrepo.import_("ds.json")
    assert (result.added, result.known, result.claims, result.skipped) == (0, 2, 2, 1)
    assert "DS(11,5,2" in (tmp_path / "ds.json").read_text().splitlines()[result.rejected[0].line - 1]
    assert adsrepo.exists(13, 4).status == "yes"
    verdict = adsrepo.exists(465, 145, time=0)
    assert (verdict.status, verdict.claim["status"]) == ("unknown", "no")
    assert "La Jolla" in verdict.reason


def test_a_file_is_one_transaction(tmp_path):
    singer = adsrepo.verify(adsrepo.find(13, k=4).sets[0]).sets[0].elements.tolist()
    text = json.dumps(
        {"DS(13,4,1,[13])": {"status": "All", "sets": [singer]}, "DS(7,3,1,[7])": {"status": "No"}}
    )
    (tmp_path / "ds.json").write_text(text[:-5])
    before = adsrepo.export().text
    with pytest.raises(adsrepo.InputError, match="nothing of this file"):
        adsrepo.import_("ds.json")
    assert adsrepo.export().text == before


@pytest.mark.parametrize("name", ["all.jsonl", "all.csv"])
def test_export_and_import_lose_nothing(tmp_path, name):
    note = '=cmd|"x";@SUM(1,2)\n-é'
    adsrepo.import_({"shape": [300], "elements": [0, 1, 3, 7], "note": note}, "{5,12,26,54} mod 300")
    adsrepo.import_('{"DS(465,145,45,[465])": {"status": "No", "comment": "+1"}}')
    moved = adsrepo.verify("{5,12,26,54} mod 300").sets[0].id
    near = adsrepo.search(70, 31, generations=1).set.id
    assert adsrepo.search(22, 7, method="exhaustive").status == "no"
    adsrepo.find("7x7")
    exported, other = adsrepo.export(output=name), tmp_path / "other.db"
    result = adsrepo.import_(name, db=other)
    assert (result.rejected, result.claims, result.proofs) == ((), 1, 1)
    again = adsrepo.export(db=other)
    assert again.facts == exported.facts
    mine, theirs = (
        {
            (*record["shape"], record["k"], json.dumps(source))
            for record in result.sets
            for source in [record["source"], *record["other_sources"]]
        }
        for result in (exported, again)
    )
    assert mine <= theirs
    # A class is listed under its construction once that is tried, and its other ids still resolve.
    ids = [moved, near, *{record["id"] for record in exported.sets} - {record["id"] for record in again.sets}]
    assert [adsrepo.show(one, db=other).set.id for one in ids] == ids
    if name.endswith("csv"):
        with open(name, newline="") as stream:
            assert not [
                cell for row in csv.reader(stream) for cell in row if cell[:1] in tuple("=+-@") or ";" in cell
            ]


def test_an_imported_proof_is_not_believed():
    forged = {"shape": [300], "k": 5, "kind": "proof"}
    assert adsrepo.import_(forged).proofs == 0
    assert adsrepo.exists(300, 5).status == "yes"


def test_export_selects_like_find():
    records = adsrepo.export("7..40", kind="ds").sets
    assert [record["id"] for record in records] == [
        record.id for record in adsrepo.find("7..40", kind="ds").sets
    ]
    assert all(plain.record_defect(record) == 0 for record in adsrepo.verify(list(records)).sets)


def test_a_long_import_verifies_and_files_every_set_as_a_short_one_does(monkeypatch):
    monkeypatch.setattr("adsrepo.catalogue.import_._MANY_SETS", 1)
    records = [{"shape": [7], "elements": [1, 2, 4]}] * 500 + [
        {"shape": [21], "elements": [1, 2, 5, 15, 17]},
        {"shape": [21], "elements": [1, 2, 5, 15, 18]},
        {"shape": [21], "elements": [1, 2, 5, 15, 19], "kind": "near"},
    ]
    result = adsrepo.import_(records)
    assert (result.added, result.known, len(result.rejected), adsrepo.check().ok) == (1, 501, 1, True)
