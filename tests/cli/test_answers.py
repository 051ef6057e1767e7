"""An answer leads with the result, fits on a screen, and keeps its derivation for --verbose."""

import json
import re
import shlex

import pytest

import adsrepo
from adsrepo.report.text.sources import FAMILY_TITLES
from adsrepo.sets.constructions.registry import FAMILIES

SCREEN_LINES = 30
ARRAY_COMMANDS = [
    "design 109 --k 27",
    "design 22 --k 7",
    "design 7x9 --k 31 --element patch --scan-range 30",
    "design 16x16 --k 128 --best",
    "design --aperture circle:25 --k 790 --best",
    "design 53 --k 14 --interleave",
    "analyze '{0,1,3,9} mod 13'",
]
OTHER_COMMANDS = [
    "find 109",
    "find 109 --k 27",
    "find 200 --k 77",
    "find 20..60",
    "exists 22 --k 7",
    "exists '(64,28,12)'",
    "verify '{0,1,3,8} mod 13'",
    "classes 31 --k 15",
    "show 109-27-41ac199ff5",
    "layouts",
    "layouts 16x16",
]


@pytest.fixture(autouse=True)
def usual_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def assert_fits_a_screen(output):
    lines = output.splitlines()
    assert 0 < len(lines) <= SCREEN_LINES
    assert max(map(len, lines)) <= 80
    assert "…" not in output
    assert output.count("Next:") <= 1


@pytest.mark.parametrize("command", ARRAY_COMMANDS)
def test_an_array_begins_with_the_psl_that_counts_and_its_beams(cli, command):
    words = shlex.split(command)
    output = cli(*words).out
    subarrays = cli(*words, "--json").json["subarrays"]
    worst_db = max(
        (part["worst_case"] or {}).get("psl_db", part["psl_db"]["first_null"]) for part in subarrays
    )
    opening = " ".join(output.splitlines()[:2])
    assert f"peak sidelobe level (PSL) {worst_db:.2f} dB" in opening
    assert re.search("for every beam within|for a fixed beam", opening)
    assert_fits_a_screen(output)
    has_bounds = any(part["bounds_db"] for part in subarrays)
    assert ("main-lobe" in output or "envelope" in output.lower()) == has_bounds


@pytest.mark.parametrize("command", OTHER_COMMANDS)
def test_a_usual_answer_fits_a_screen(cli, command):
    assert_fits_a_screen(cli(*shlex.split(command)).out)


def test_a_narrow_table_loses_no_text(cli, monkeypatch):
    wide = cli("find", "20..30").out
    monkeypatch.setenv("COLUMNS", "40")
    narrow = cli("find", "20..30").out
    assert max(map(len, narrow.splitlines())) <= 40
    assert set(wide.replace("─", "").split()) == set(narrow.replace("─", "").split())


def test_the_derivation_waits_for_verbose(cli):
    brief = cli("design", 109, "--k", 27).out
    full = cli("design", 109, "--k", 27, "--verbose").out
    for derivation in ("multiplier 1, shift 29", "quartic 109 0", "-16.94"):
        assert derivation not in brief
        assert derivation in full


def test_find_gives_the_proof_of_a_no_only_with_verbose(cli):
    brief = cli("find", 22, "--k", 7).out
    assert "Schützenberger" in brief
    assert "Proof" not in brief
    assert "Proof" in cli("find", 22, "--k", 7, "--verbose").out


def test_the_answer_claims_no_requirements_for_an_array_that_has_none(cli):
    run = cli("design", 31, "--k", 15, "--element", "patch", "--json")
    assert [check["passed"] for check in run.json["checks"]] == [True]
    assert "meets" not in cli("design", 31, "--k", 15, "--element", "patch").out
    assert "No limit was set on its sidelobes" in cli("design", 31, "--k", 8, "--min-gap", 1).out


def test_find_states_the_spacing_of_its_figures(cli):
    assert "half-wavelength spacing" in cli("find", 109, "--k", 27).out
    assert "a spacing of 0.7 λ" in cli("find", 109, "--k", 27, "--spacing", 0.7).out


def test_verify_lists_every_difference_that_a_difference_set_would_not_have(cli):
    output = " ".join(cli("verify", "{0,1,2} mod 7").out.split())
    assert "must occur once. These occur 0 times: 3 4. These occur twice: 1 6." in output


def test_a_search_is_suggested_only_where_it_gains(cli):
    assert "Next:" not in cli("design", 109, "--k", 27).out
    assert "Next: --best" in cli("design", 143, "--k", 71).out
    set_id = adsrepo.find(143, k=71).sets[0].id
    assert "Next: --refine" in cli("design", "--from", set_id).out


def test_a_plane_is_drawn_with_x_across_and_y_upward(cli):
    layout = json.dumps({"shape": [4, 3], "elements": [[0, 0], [1, 0], [3, 0], [0, 2]]})
    drawing = [line.split() for line in cli("analyze", layout).out.splitlines() if set(line) & set("■·")]
    assert ["".join(row) for row in drawing] == ["■···", "····", "■■·■"]


def test_every_family_has_a_title_in_words():
    assert set(FAMILIES) <= set(FAMILY_TITLES)


@pytest.mark.parametrize("wrong", [0, 2, 28, 30])
def test_verify_names_the_element_that_was_mistyped(wrong):
    (diagnosis,) = adsrepo.verify([1, 5, 11, 24, 25, wrong], shape=31).diagnoses
    assert diagnosis.mend == f"Replacing {wrong} by 27 gives a (31,6,1) DS"


def test_a_proof_stands_apart_from_what_other_groups_have(cli):
    answer, other_groups, proof, _ = cli("exists", 16, "--k", 6).out.split("\n\n")
    assert answer.startswith("No (16,6,2) difference set")
    assert other_groups == "Another group of order 16 has such a set: 4x4."
    assert proof.startswith("Proof: ")


def test_the_list_of_families_has_a_line_for_each_unless_it_is_verbose(cli):
    lines = cli("construct", "--list").out.splitlines()
    assert [line.split()[0] for line in lines[2:-1]] == [family.name for family in adsrepo.families()]
    verbose = " ".join(cli("construct", "--list", "--verbose").out.split())
    assert all(family.citation in verbose and family.condition in verbose for family in adsrepo.families())


def test_find_says_that_it_shows_only_the_first_shapes_of_a_range(cli):
    assert "Each of the first 15 shapes" in cli("find", "20..60").out


def test_best_does_not_speak_of_a_layout_that_nobody_gave(cli):
    answer = cli("design", 40, "--k", 20, "--element", "patch", "--best", "--generations", 0).out
    assert "adapted from the nearest of the best known layouts" in " ".join(answer.split())


def test_the_lengths_of_an_array_for_long_waves_are_in_metres(cli):
    assert "Length        10 m," in cli("analyze", "0 3 10", "--unit", "m", "--frequency", "50MHz").out


def test_a_long_range_of_coverage_is_summed_up_unless_it_is_verbose(cli):
    counts = adsrepo.coverage("2..70").counts
    summary = cli("coverage", "2..70").out
    rows = re.findall(r"(?m)^\d+(?: to \d+)? +(\d+) +(\d+) +(\d+)$", summary)
    assert [sum(map(int, column)) for column in zip(*rows, strict=True)] == list(counts.values())
    assert len(summary.splitlines()) <= SCREEN_LINES
    assert len(re.findall(r"(?m)^\d+ ", cli("coverage", "2..70", "--verbose").out)) == len(range(4, 71))
