"""Programs keep working: all that each release showed is still there. More may be added."""

import json
import shlex

import plain
import pytest
import surface

import adsrepo

RELEASES = FIRST, SECOND = "c7a508d", "66b2b7f"
ENTRIES = {
    release: list(map(json.loads, (plain.FIXTURES / f"surface-{release}.jsonl").read_text().splitlines()))
    for release in RELEASES
}
each_release = pytest.mark.parametrize("release", RELEASES)


def released(release, kind):
    return {name: value for own, name, value in ENTRIES[release] if own == kind}


def each(kind):
    return [(release, name) for release in RELEASES for name in released(release, kind)]


@each_release
def test_public_names(release):
    assert set(released(release, "names")[""]) <= set(adsrepo.__all__) <= set(dir(adsrepo))
    assert issubclass(adsrepo.Design, adsrepo.Analysis)
    assert issubclass(adsrepo.InputError, ValueError)
    assert all(
        issubclass(kind, adsrepo.AdsrepoError) for kind in (adsrepo.InputError, adsrepo.CatalogueError)
    )


@pytest.mark.parametrize(("release", "name"), each("function"))
def test_arguments_keep_their_names_places_and_defaults(release, name):
    old, new = released(release, "function")[name], surface.functions()[name]
    positional = [argument for argument in old if argument[1] != "KEYWORD_ONLY"]
    assert new[: len(positional)] == positional
    assert [argument for argument in old if argument not in new] == []
    assert [argument for argument in new if argument not in old and "empty" in argument[2]] == []


@each_release
def test_commands_and_flags(release):
    flags = surface.flags()
    for command, old in released(release, "flags").items():
        assert set(old) <= set(flags[command]), command


@each_release
def test_attributes_of_results(release):
    assert set(released(release, "attributes")[""]) - surface.attributes() == set()


def test_the_atlas_keeps_its_addresses_and_fields(web):
    assert set(released(SECOND, "addresses")[""]) <= set(surface.addresses())
    for page, names in surface.fields(web).items():
        assert set(released(SECOND, "fields")[page]) <= set(names), page


@pytest.mark.parametrize(("release", "line"), each("keys"))
def test_json_keys(cli, release, line):
    assert set(released(release, "keys")[line]) - surface.keys(cli(*line.split(), "--json").json) == set()


def without_the_mended_bound(line, result):
    """The releases took the lower bound for any shift over k = N/2 too; test_published.py has its value."""
    if line.startswith("design 60 --k 30 --interleave"):
        for subarray in result["subarrays"]:
            del subarray["bounds_db"]["down"]
    return result


def upgraded(cli, line, old):
    """Run a released command with the changelog's step for a fixed beam, and expect that step's traces."""
    if "--refine" not in line or "--scan" in line:
        return cli(*line.split(), "--json").json
    new = cli(*line.split(), "--scan-range", 0, "--json").json
    assert new["scan_range_deg"] == 0
    new["command"] = new["command"].replace(" --scan-range 0", "")
    new["scan_range_deg"] = old.get("scan_range_deg")
    return new


def differences(old, new, path=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - {"seconds"}:
            yield from differences(old[key], new.get(key, "missing"), f"{path}.{key}")
    elif path.endswith(".broadening"):  # the release looked at two azimuths only
        yield from [(path, old, new)] * (old is not None and not old - 1e-6 <= new < 1.25 * old)
    elif path == ".notes":  # their wording is for people
        yield from [(path, old, new)] * (len(new) < len(old))
    elif path == ".alternatives":  # the closest now comes first
        yield from differences(*(sorted(one["id"] for one in own) for own in (old, new)), ".their ids")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old):
        yield path, old, new


@pytest.mark.parametrize("line", released(FIRST, "result"))
def test_seeded_results_of_the_first_release(cli, line):
    old = without_the_mended_bound(line, released(FIRST, "result")[line])
    new = upgraded(cli, line, old)
    if "--refine" in line:
        # Where a search in single precision ends depends on the compiler and the processor.
        levels = [max(own["psl_db"]["first_null"] for own in one.pop("subarrays")) for one in (old, new)]
        assert levels[1] < levels[0] + 0.5
    elif line.startswith("search"):  # the walks are others now, and must do as well
        sets = [one.pop("set") for one in (old, new)]
        assert sets[1]["defect"] <= sets[0]["defect"] + 2 and sets[1]["k"] == sets[0]["k"]
        del old["generations"]
    elif old.get("set", {}).get("defect"):  # a design from a searched near set
        assert new["set"]["defect"] <= old["set"]["defect"] + 2
        levels = [one["subarrays"][0]["psl_db"]["first_null"] for one in (old, new)]
        assert levels[1] < levels[0] + 0.5
        return
    assert list(differences(old, new)) == []


def changes(old, new, path=""):
    """Every value of `old` that `new` lacks. Notes may be added, and their wording is for people."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - {"seconds"}:
            yield from changes(old[key], new.get(key, "missing"), f"{path}.{key}")
    elif path == ".notes":
        yield from [(path, old, new)] * (len(new) < len(old))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old):
        yield path, old, new


@pytest.mark.parametrize("line", released(SECOND, "result"))
def test_seeded_results_of_the_second_release(cli, line):
    old = without_the_mended_bound(line, released(SECOND, "result")[line])
    new = upgraded(cli, line, old)
    assert surface.keys(old) <= surface.keys(new)
    if "--refine" in line:
        levels = [max(own["psl_db"]["first_null"] for own in one.pop("subarrays")) for one in (old, new)]
        assert levels[1] < levels[0] + 0.5
        del old["notes"]
    if "--coupling dipole --refine" in line:
        del old["shift"], old["multiplier"], old["command"]  # rounding chooses between two mirror images
    if line.startswith("design --aperture circle:6 --k 50"):
        # An exact set now takes the place of its near one. The command that it recorded gives what it gave.
        again = cli(*shlex.split(old["command"])[1:], "--json").json
        assert list(changes(old["subarrays"], again["subarrays"])) == []
        return
    if line.startswith("design 6x6 --k 15"):
        # The cell's other classes are ranked too now, and one is better. The released set gives what it gave.
        levels = [one["subarrays"][0]["worst_case"]["psl_db"] for one in (old, new)]
        assert levels[1] < levels[0]
        new = cli(*line.split(), "--from", old["set"]["id"], "--json").json
        # At broadside its beam has a shoulder, which the release did not count.
        old["subarrays"][0]["psl_db"]["first_null"] = pytest.approx(-11.89, abs=0.01)
    if "--element patch --scan-range" in line:
        # Its worst case is searched for, by another search now, and opposite beams are equally bad.
        theirs, ours = (one["subarrays"][0].pop("worst_case") for one in (old, new))
        assert (ours["psl_db"], ours["scan_deg"][0]) == pytest.approx(
            (theirs["psl_db"], theirs["scan_deg"][0]), abs=0.002
        )
    assert list(changes(old, new)) == []
