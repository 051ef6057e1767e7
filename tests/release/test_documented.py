"""A program that follows the user docs of commit 84814ed keeps working.

`documented.toml` lists what those docs show. Nothing else is promised: not the wording of messages, not a
name that the docs leave out, and not the layout that a seeded search ends on.
"""

import inspect
import keyword
import shutil
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import serving
import typer

import adsrepo
from adsrepo.cli import app
from adsrepo.web.site import SiteResult

DOCUMENTED = tomllib.loads(Path(__file__).with_name("documented.toml").read_text())
FLAGS_WITHOUT_A_KEYWORD = {"--json", "--list", *DOCUMENTED["option_groups"]["output"]}
"""The library has `to_dict`, `families`, `save` and `plots.save` in place of these."""


def documented_flags(command):
    """Return all the flags of a command, with each group replaced by its members."""
    flags = set()
    for option in ["every_command", *DOCUMENTED["commands"][command]["options"]]:
        flags.update(DOCUMENTED["option_groups"].get(option, [option]))
    return flags


def python_name(name):
    """Return the library's name for a command, a flag or a JSON key, such as `from_` for `--from`."""
    name = name.removeprefix("--").replace("-", "_")
    return f"{name}_" if keyword.iskeyword(name) else name


def assert_accepts(function, argument_count, keywords):
    """Check that a function takes this many arguments by position, and each keyword beside its first one."""
    signature = inspect.signature(function)
    signature.bind(*range(argument_count))
    first_argument = range(min(argument_count, 1))
    signature.bind_partial(*first_argument, **dict.fromkeys(keywords))


def expand(paths):
    """Return paths of JSON keys, with each name of an object replaced by that object's keys."""
    expanded = []
    for path in paths:
        *parents, last = path.split(".")
        if last in DOCUMENTED["objects"]:
            expanded += [".".join([*parents, key]) for key in expand(DOCUMENTED["objects"][last])]
        else:
            expanded.append(path)
    return expanded


def missing_keys(document, paths):
    """Return the documented paths that a JSON document lacks. A list's first entry stands for all."""
    missing = []
    for path in expand(paths):
        value = document
        for key in path.split("."):
            if isinstance(value, list) and value:
                value = value[0]
            if not isinstance(value, dict) or key not in value:
                missing.append(path)
                break
            value = value[key]
    return missing


def missing_attributes(result, paths):
    """Return the first keys of those documented paths for which a result has no attribute."""
    keys = {path.split(".")[0] for path in expand(paths)}
    return {key for key in keys if not hasattr(result, python_name(key))}


@pytest.mark.parametrize("command", DOCUMENTED["commands"])
def test_a_command_has_its_flags(command):
    parameters = typer.main.get_command(app.application()).commands[command].params
    flags = {flag for parameter in parameters for flag in parameter.opts}
    assert documented_flags(command) - flags == set()


@pytest.mark.parametrize("command", DOCUMENTED["commands"])
def test_a_command_is_a_function_with_its_options_as_keywords(command):
    keywords = [python_name(flag) for flag in documented_flags(command) - FLAGS_WITHOUT_A_KEYWORD]
    function = getattr(adsrepo, python_name(command))
    assert_accepts(function, DOCUMENTED["commands"][command]["arguments"], keywords)


def test_the_library_has_its_other_names_and_keywords():
    assert_accepts(adsrepo.save, 2, ["format", "subarray"])
    assert_accepts(adsrepo.export, 1, ["output", "format"])
    assert_accepts(adsrepo.serve, 0, ["on_ready"])
    assert_accepts(adsrepo.families, 0, [])
    assert_accepts(adsrepo.plots.save, 2, [])
    for name, keywords in DOCUMENTED["pictures"].items():
        assert_accepts(getattr(adsrepo.plots, name), 1, keywords)
    assert issubclass(adsrepo.InputError, adsrepo.AdsrepoError)
    assert issubclass(adsrepo.CatalogueError, adsrepo.AdsrepoError)


@pytest.mark.parametrize("line", DOCUMENTED["answers"])
def test_an_answer_has_its_json_keys(cli, line):
    assert missing_keys(cli(*line.split(), "--json").json, DOCUMENTED["answers"][line]) == []


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_a_solver_s_figures_have_their_json_keys(cli):
    answer = cli("analyze", "1101011", "--solver", "nec", "--json").json
    assert missing_keys(answer["subarrays"][0]["solver"], ["name", "psl_db", "hpbw_deg", "gain_dbi"]) == []


def test_a_site_s_answer_has_its_json_keys():
    # Building even the smallest site takes many seconds, so its result is made directly.
    assert missing_keys(SiteResult("index.html", 1).to_dict(), ["index", "pages"]) == []


def test_the_fields_of_results_follow_the_json():
    results = {
        "find 109 --k 27": adsrepo.find(109, k=27),
        "layouts 8": adsrepo.layouts(8),
        "compare 1101011 1011101": adsrepo.compare(["1101011", "1011101"]),
        "verify 0110100": adsrepo.verify("0110100"),
        "exists 7 3": adsrepo.exists(7, 3),
        "search 7 3": adsrepo.search(7, 3),
        "classes 7 3": adsrepo.classes(7, 3),
        "equivalent 0110100 1011000": adsrepo.equivalent("0110100", "1011000"),
        "coverage 4..8": adsrepo.coverage("4..8"),
        "campaign 4..8 --time 0": adsrepo.campaign("4..8", time=0),
        "import 0110100 1110000": adsrepo.import_("0110100"),
        "export 7": adsrepo.export(7),
        "check": adsrepo.check(),
    }
    for line, result in results.items():
        assert missing_attributes(result, DOCUMENTED["answers"][line]) == set(), line
    shown = adsrepo.show("7-3-d64230f1da")
    assert missing_attributes(shown, ["set", "layout", "classes", "multipliers"]) == set()
    assert missing_attributes(adsrepo.construct("paley", 7), ["SET"]) == set()
    assert missing_attributes(adsrepo.families()[0], ["FAMILY"]) == set()


def test_the_fields_of_a_design_follow_the_json():
    design = adsrepo.design(19)
    assert isinstance(design, adsrepo.Design)
    assert isinstance(design.set, adsrepo.SetRecord)
    assert isinstance(adsrepo.analyze(design), adsrepo.Analysis)
    assert missing_keys(design.to_dict(), ["DESIGN"]) == []
    keys_without_a_field = {"schema", "filled_lattice", *expand(["PLACEMENT"])}
    assert missing_attributes(design, ["DESIGN", "wavelength_m"]) <= keys_without_a_field
    assert missing_attributes(design.placement, ["PLACEMENT"]) == set()
    assert missing_attributes(design.subarrays[0], ["ARRAY"]) <= {"derived_digest"}
    assert missing_attributes(design.set, ["SET", "title", "autocorrelation"]) == set()


@pytest.mark.parametrize("address", DOCUMENTED["atlas"]["pages"])
def test_a_page_of_the_atlas_answers_as_html_and_as_json(web, address):
    parts = urlsplit(address)
    twin_path = "/index.json" if parts.path == "/" else f"{parts.path}.json"
    page = web.get(address)
    twin = web.get(parts._replace(path=twin_path).geturl())
    assert (page.status_code, twin.status_code) == (200, 200)
    assert page.headers["content-type"].startswith("text/html")
    assert isinstance(twin.json(), dict)


@pytest.mark.parametrize(("address", "line"), DOCUMENTED["atlas"]["api"].items())
def test_the_api_gives_the_json_of_the_command(web, address, line):
    assert missing_keys(web.get(address).json(), DOCUMENTED["answers"][line]) == []


def test_the_api_reports_bad_input_and_unknown_ids(web):
    for address, status in {"/api/find?shape=0": 400, "/api/set/7-3-0000000000": 404}.items():
        reply = web.get(address)
        assert reply.status_code == status
        assert "error" in reply.json()


def test_the_atlas_verifies_and_designs_from_a_post(web):
    assert web.post("/verify.json", data={"text": "0110100"}).status_code == 200
    assert missing_keys(web.post("/design.json", data={"shape": 7, "k": 3}).json(), ["DESIGN"]) == []


@pytest.mark.parametrize("kind", ["search", "design"])
def test_a_job_can_be_started_cancelled_and_followed(web, kind):
    job_id = web.post(f"/jobs/{kind}.json?shape=7&k=3").json()["id"]
    assert web.post(f"/jobs/{job_id}/cancel.json").is_success
    job = serving.job_when(web, job_id, lambda job: job["state"] != "running")
    assert job["state"] in ("done", "cancelled")
    assert missing_keys(job, DOCUMENTED["atlas"]["job_keys"]) == []
    assert web.get(f"/jobs/{job_id}").status_code == 200


@pytest.mark.parametrize(
    ("text", "set_id"),
    [("{1,2,4} mod 7", "7-3-d64230f1da"), ("{0,1,2,4,5,10} mod 15", "15-6-88d9f75134")],
)
def test_a_set_keeps_its_id(cli, text, set_id):
    assert cli("verify", text, "--json").json["sets"][0]["id"] == set_id


def test_the_readme_s_design_keeps_its_set_and_its_figures():
    design = adsrepo.design(109, k=27)
    assert design.set.id == "109-27-41ac199ff5"
    assert (design.placement.multiplier, design.placement.shift) == ((1,), (29,))
    assert design.placement.total == 218
    bounds_db = design.set.to_dict()["bounds_db"]
    assert bounds_db == pytest.approx({"min": -16.94, "down": -14.52, "up": -9.55, "max": -4.93}, abs=0.005)
    (subarray,) = design.subarrays
    assert subarray.psl_db.first_null == pytest.approx(-11.40, abs=0.005)
    assert subarray.directivity_dbi == pytest.approx(14.31, abs=0.005)
    assert subarray.broadening == pytest.approx(1.053, abs=0.0005)


@pytest.mark.parametrize(
    ("line", "rule", "psls_db"),
    [
        ("design 700 --k 350 --mainlobe envelope", "envelope", [-23.72]),
        ("design 60 --k 30 --interleave --mainlobe envelope", "envelope", [-13.86, -14.18]),
        ("design 109 --k 27 --spacing 0.8 --scan 30", "first_null", [0]),
    ],
)
def test_a_documented_design_keeps_its_psl(cli, line, rule, psls_db):
    subarrays = cli(*line.split(), "--json").json["subarrays"]
    assert [subarray["psl_db"][rule] for subarray in subarrays] == pytest.approx(psls_db, abs=0.005)


@pytest.mark.parametrize(("line", "code"), [("exists 7 3", 0), ("exists 22 7", 1), ("exists 7 8", 2)])
def test_the_exit_code_tells_an_answer_from_a_negative_one_and_from_bad_input(cli, line, code):
    assert cli(*line.split()).code == code
