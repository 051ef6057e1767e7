"""Specifications in TOML, and the examples."""

import shutil
from pathlib import Path

import plain
import pytest

import adsrepo


def test_flags_override_a_file_and_its_paths_count_from_it(cli):
    Path("job").mkdir()
    Path("job/hole.txt").write_text("POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))")
    text = 'aperture = "circle:5"\nk = 30\nkeep_out = "polygon:hole.txt@0.5,0"\nseed = 3\n'
    Path("job/a.toml").write_text(text + 'phase_error = 2\ntrials = 2\nvariants = "none"\noutput = "a.csv"\n')
    first = cli("design", "--spec", "job/a.toml", "--json").json
    other = cli("design", "--spec", "job/a.toml", "--fill", 0.5, "--seed", 0, "--json").json
    facts = [(own["subarrays"][0]["k"], own["subarrays"][0]["tolerance"]["seed"]) for own in (first, other)]
    assert (facts, first["aperture"]["slots"], Path("job/a.csv").exists()) == ([(30, 3), (32, 0)], 64, True)
    assert adsrepo.design(k=31, spec="job/a.toml").subarrays[0].k == 31
    assert adsrepo.analyze("1101", spec="job/a.toml").subarrays[0].tolerance.trials == 2


@pytest.mark.parametrize(
    "line",
    [
        "109 --k 27 --scan -20",
        "31 --k 18 --null 30..33:-25 --null -60..-58:-20 --generations 1",
        "31 --mask mask.csv --generations 2",
        "8x8 --k 32 --tile 2x2 --interleave --element element.csv --variants shifts",
        "--aperture circle:4 --k 12 --min-gap 25mm --frequency 10GHz --keep-out circle:1 --variants shifts",
    ],
)
def test_a_design_writes_the_file_that_makes_it_again(cli, monkeypatch, line):
    Path("jobs").mkdir()
    Path("mask.csv").write_text("6,-11\n30,-13\n")
    Path("element.csv").write_text("theta,gain_db\n0,0\n45,-2\n90,-9\n")
    made = cli("design", *line.split(), "-o", "jobs/a.toml", "--json").json
    monkeypatch.chdir("jobs")
    again = cli("design", "--spec", "a.toml", "--db", "new.db", "--json").json
    assert again["subarrays"] == made["subarrays"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "shape = 31\n\nscan_rnage = 4\n",
            "a.toml: line 3: there is no key 'scan_rnage'; the nearest is scan_range",
        ),
        ("min-gap = 1", "line 1: .* the nearest is min_gap"),
        ("[beam]\nscan = 3", "line 1: there is no key 'beam'"),
        ('k = "many"', "line 1: k must be a whole number"),
        ("refine = 1", "true or false"),
        ("scan = 2026-01-01", "takes text or numbers"),
        ("frequency = 10GHz", r"not TOML.*line 1.*needs quotes"),
        ("shape = 31\nscan = [[1, 2]]", "--scan must be a number"),
        ("shape = 31\nkeep = 3", "--keep"),
    ],
)
def test_a_bad_file_names_its_fault(text, message):
    Path("a.toml").write_text(text)
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.design(spec="a.toml")


@pytest.mark.parametrize(
    ("name", "quickly"),
    [
        ("terminal", "--generations 1 --scan-range 0"),
        ("station", "--generations 3"),
        ("probe", "--generations 1 --scan-range 0"),
        ("dual_band", "--generations 1 --scan-range 0 --variants none"),
        ("radar", "--generations 1 --variants none"),
    ],
)
def test_each_example_runs(cli, name, quickly):
    shutil.copytree(plain.ROOT / "examples", "examples")
    made = cli("design", "--spec", f"examples/{name}.toml", *quickly.split(), "--json").json
    judged = made["two_way"] or made["subarrays"][0]
    assert (judged["worst_case"]["psl_db"] if judged["worst_case"] else judged["psl_db"]["first_null"]) < -8
    assert not made["clashes"] and not made["broken_tiles"]
    assert (made["subarrays"][0]["mask"] is not None) == (name == "terminal")
