"""A written file is of the kind that its name says, keeps text as text, and reports what it leaves out."""

import csv
import io
import json
import re
import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.io import formula_guard

BITS = "11011001110011"
NAMES = ["=cmd|x", "+1+1", "-2+3", "@SUM(A1)", "a;=1+1", 'a;"=1', "'=quoted", "'tis", "Tx # 1", "a,=b"]


def formulas_in(text):
    """Return the cells that a spreadsheet would evaluate, whether it splits at commas or at semicolons."""
    cells = []
    for delimiter in ",;":
        for row in csv.reader(io.StringIO(text), delimiter=delimiter):
            cells += row
    return [cell for cell in cells if re.match(r"\s*[-=+@]", cell) and not re.fullmatch(r"[-+.e\d]+\d", cell)]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_and_reads_back(name):
    array = adsrepo.analyze(BITS, interleave=True, frequency="10GHz", each=[{"name": name}, {"name": "b"}])
    for file in ("a.csv", "a.npz", "a.mat", "a.dxf", "a.json"):
        adsrepo.save(array, file)
        assert [subarray.name for subarray in adsrepo.analyze(file).subarrays] == [name, "b"], file
    with Path("a.csv").open() as stream:
        assert next(csv.DictReader(stream))["subarray_name"][0] not in "=+-@"
    assert formulas_in(Path("a.csv").read_text()) == []

    adsrepo.import_("a.csv", name=name)
    adsrepo.import_({"shape": [13], "elements": [0, 1, 3, 9], "comment": name})
    assert formulas_in(adsrepo.export("13..14", format="csv").text) == []
    adsrepo.export(kind="layout", output="all.csv")
    adsrepo.layouts(forget=adsrepo.layouts(mine=True).layouts[0].id)
    adsrepo.import_("all.csv")
    assert [record.name for record in adsrepo.layouts(mine=True).layouts] == [name]


@pytest.mark.filterwarnings("ignore:This format has no room")
def test_the_name_of_a_file_stays_text():
    Path("=a.csv").write_text("theta,db\n0,0\n45,-3\n90,-20\n")
    adsrepo.save(adsrepo.analyze(BITS, element="=a.csv"), "a.csv")
    assert formulas_in(Path("a.csv").read_text()) == []
    assert adsrepo.analyze("a.csv").element == "=a.csv"


@given(st.text("'\"=-; \ta", max_size=8))
def test_any_text_comes_back_from_its_trimmed_cell(text):
    assert formula_guard.unguarded(formula_guard.guarded(text).strip()) == text


@pytest.mark.parametrize("command", ["export 7", "design 7", f"analyze {BITS}"])
@pytest.mark.parametrize("name", ["mine.xlsx", "mine.db.gz"])
def test_an_extension_that_we_do_not_write_is_refused(cli, command, name):
    run = cli(*command.split(), "-o", name)
    assert run.code == 2
    assert "--format" in run.err
    assert not Path(name).exists()


def test_an_export_named_json_is_one_json_document():
    result = adsrepo.export("7..13", output="all.json")
    assert json.loads(Path("all.json").read_text()) == result.to_dict()
    assert adsrepo.import_("all.json").known == len(result.sets)


def test_what_a_file_leaves_out_is_a_warning_at_the_callers_line():
    array = adsrepo.analyze(BITS, frequency="10GHz", element="patch", scan_range=20, mask="20:-5")
    with pytest.warns(UserWarning, match="no room for the mask, scan range, element") as caught:
        adsrepo.save(array, "a.hfss")
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        adsrepo.save(array, "a.json")
        adsrepo.save(array, "a.csv")


def test_the_command_line_prints_it_once_and_plainly(cli):
    with warnings.catch_warnings(action="error"):
        run = cli("analyze", BITS, "--frequency", "10GHz", "--element", "patch", "-o", "a.hfss")
    assert run.err == "This format has no room for the element; a .json file keeps all.\nWrote a.hfss\n"
