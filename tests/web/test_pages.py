"""The atlas's pages, downloads, jobs and JSON, as an HTTP client sees them."""

import html
import re
from urllib.parse import urldefrag

import plain
import pytest
import serving

import adsrepo
from adsrepo.web.messages import PageRequest
from adsrepo.web.pages.design import render_design

SET_ID = "109-27-41ac199ff5"
CASES = plain.FIXTURES / "cases"


@pytest.mark.full_effort
@pytest.mark.parametrize(
    ("address", "command"),
    [
        ("find?shape=109&k=27", "find 109 --k 27"),
        ("find?shape=20..24&fill=25%25&kind=ads", "find 20..24 --fill 25% --kind ads"),
        ("exists?shape=22&k=7", "exists 22 --k 7"),
        ("exists?shape=190&k=71", "exists 190 --k 71 --time 0"),
        ("coverage?range=2..20", "coverage 2..20"),
        (f"set/{SET_ID}", f"show {SET_ID}"),
        (
            "design?shape=53&k=14&interleave=true&mirror=off&scan_range=20&phase_bits=4",
            "design 53 --k 14 --interleave --scan-range 20 --phase-bits 4",
        ),
        (
            "design?aperture=circle:4&k=20&keep_out=circle:1&keep_out=circle:1@1,1",
            "design --aperture circle:4 --k 20 --keep-out circle:1 --keep-out circle:1@1,1",
        ),
    ],
)
def test_the_api_gives_the_json_of_the_command(web, cli, address, command):
    assert web.get(f"/api/{address}").json() == cli(*command.split(), "--json").json


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("find?shape=x", 400, "not a shape"),
        ("find?shape=7&k=two", 400, "whole number"),
        ("find?shape=7&colour=red", 400, "no parameter"),
        ("find?shape=7&k=3&k=4", 400, "twice"),
        ("find?shape=2..5000", 400, "limit"),
        ("coverage", 400, "range"),
        ("design?shape=300x300", 400, "limit"),
        ("design?shape=31&mirror=perhaps", 400, "one of"),
        ("design?shape=31&phase_bits=two", 400, "whole number"),
        ("design?shape=31&refine=1", 400, "POST"),
        ("design?shape=31&psl=-15", 400, "POST"),
        ("exists?shape=190&k=71&time=5", 400, "POST"),
        ("exists?shape=190&k=71&time=nan", 400, "must be a number"),
        ("set/109-27-0000000000", 404, "no set has the id"),
        ("set/nonsense", 404, "no set has the id"),
        ("campaign?range=2..9", 404, "no command"),
    ],
)
def test_an_error_of_the_api_is_json_with_its_cause(web, address, status, cause):
    reply = web.get(f"/api/{address}")
    assert reply.status_code == status
    assert list(reply.json()) == ["error"]
    assert cause in reply.json()["error"]


@pytest.mark.parametrize(
    "address",
    [
        "/design?shape=31&deembed=3",
        "/verify?text=[[0,0],[0.7,0.1],[1.9,1]]&unit=wavelengths&deembed=3",
        "/layout/L18-10-034bf878f9?deembed=3",
    ],
)
def test_errors_and_tooltips_name_options_as_the_atlas_does(web, address):
    page = web.get(address).text
    error = re.search(r'role="alert">(.+?)</p>', page, re.DOTALL)[1]
    tooltips = " ".join(re.findall(r'<label[^>]* title="([^"]*)"', page))
    assert "“Coupling”" in error
    assert "“Frequency”" in tooltips
    assert not re.search(r"--\w|\{\w+\}|`|<code>", error + tooltips)


@pytest.mark.parametrize(
    ("address", "key"),
    [
        ("/design?shape=x", "shape"),
        ("/design?k=4", "shape"),
        ("/design?shape=13&k=4&psl=-9", "psl"),
        ("/design?shape=13&element=upload:0:a.ffd", "element"),
        ("/design?shape=13&taper=zz", "taper"),
        ("/find?shape=13&k=two", "k"),
        ("/verify?text=0110101&shape=9", "shape"),
        ("/verify?text=hello", "text"),
        ("/verify?text=[[0,0],[0.7,0.1],[1.9,1]]", "unit"),
        ("/compare?ids=L4-2-0000000000,L18-10-034bf878f9", "ids"),
        ("/layout/L18-10-034bf878f9?scan_range=100", "scan_range"),
    ],
)
def test_an_error_is_traced_to_its_field(web, address, key):
    assert re.findall(r'name="(\w+)"[^>]*aria-invalid', web.get(address).text) == [key]


def test_a_count_of_classes_says_why_the_table_has_fewer_rows(web):
    page = " ".join(web.get("/cell/30/12").text.split())
    assert "exactly 27 classes" in page
    assert "stores a set from only 1 of the classes" in page


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("109", "/shape/109"),
        ("109 27", "/cell/109/27"),
        ("109 --k 27", "/cell/109/27"),
        ("(21,5,1)", "/cell/21/5"),
        ("22 7 2", "/cell/22/7"),
        ("(8x8,28,12)", "/cell/8x8/28"),
        ("1 0 1 1", "/verify?text=1+0+1+1"),
        ("13x13", "/shape/13x13"),
        (" 13 X 13, 72", "/cell/13x13/72"),
        (SET_ID, f"/set/{SET_ID}"),
        ("2..30", "/?range=2..30"),
        ("", "/"),
        ("{1,2,4} mod 7", "/verify?text=%7B1,2,4%7D+mod+7"),
        ("0110100", "/verify?text=0110100"),
    ],
)
def test_the_search_box_leads_to_the_page_that_its_text_names(web, text, address):
    assert web.get("/search", params={"q": text}).headers["location"] == address


@pytest.mark.parametrize(
    ("address", "text_on_page", "json_key"),
    [
        ("/?range=2..20", "14, K = 7: no", "cells"),
        ("/?range=2x2..4x4", "4x4, K = 6: yes", "cells"),
        ("/shape/13x13", "(169,72,30,96) ADS", "sets"),
        ("/cell/22/7", "Schützenberger", "reason"),
        ("/cell/109/82", "(109,82,61,54) ADS", "sets"),
        ("/cell/128/64", "The best near set", "near"),
        ("/cell/190/71", "Search for a set", "neighbours"),
        ("/cell/2/1", "Yes, an exact", "sets"),
        (f"/set/{SET_ID}", "-11.40 dB", "layout"),
        ("/find?shape=13&k=4&spacing=0.7", "a spacing of 0.7 λ", "layout"),
        ("/verify?text=0,1,2,4,5,10 mod 15", "Adding 8 gives", "verified"),
        ("/verify?text=[[0,0],[0.7,0.1],[1.9,1],[0.2,1.3]]&unit=wavelengths", "Directivity", "analysis"),
        ("/design?shape=5x7&k=17&interleave=1&failures=1&trials=3", "Pattern of subarray 2", "subarrays"),
        ("/design?shape=31&k=15&spacing=0.9&scan=60&element=patch", 'viewBox="-1 -10 2', "grating_lobes"),
        ("/design?shape=18&k=10&best=1", "proved to be the best", "best"),
    ],
)
def test_each_page_has_its_facts_and_a_json_twin(web, address, text_on_page, json_key):
    page = web.get(address).text
    assert text_on_page in page
    json_address = re.search(r'href="([^"]+)" type="application/json"', page)[1]
    assert web.get(html.unescape(json_address)).json()[json_key]


def test_the_page_of_a_refined_best_design_does_not_name_the_result_as_its_start(db):
    design = adsrepo.design(70, k=35, best=True, refine=True, generations=1, jobs=1)
    assert design.set is None
    assert design.refinement.improved
    page = render_design(PageRequest(db, "jobs/1"), design).body.decode()
    sentence = re.search(r"<dt>Layout</dt>\s*<dd>(.+?)</dd>", page, re.DOTALL)[1]
    assert sentence.startswith("refined from")
    assert design.layout_id not in sentence


def download_all(web, page_address, folder):
    """Save every file that a page offers in the folder, and return the paths."""
    paths = []
    for address in re.findall(r'href="([^"]+/file/[^"]+)" download', web.get(page_address).text):
        reply = web.get(html.unescape(address))
        path = folder / re.search('filename="(.+)"', reply.headers["content-disposition"])[1]
        path.write_bytes(reply.content)
        paths.append(path)
    return paths


def assert_has_the_sets_psl(array, path):
    assert array.subarrays[0].psl_db.first_null == pytest.approx(-11.40, abs=0.005), path.name


def test_the_downloads_of_a_set_read_back(web, tmp_path):
    set_path, layout_path = download_all(web, f"/set/{SET_ID}", tmp_path)
    assert adsrepo.verify(set_path).sets[0].id == SET_ID
    assert_has_the_sets_psl(adsrepo.analyze(layout_path, frequency="10GHz"), layout_path)


def test_the_downloads_of_a_design_read_back(web, tmp_path):
    paths = download_all(web, "/design?shape=109&k=27&frequency=10GHz", tmp_path)
    assert len(paths) == 12
    for path in paths:
        if path.suffix == ".toml":
            assert_has_the_sets_psl(adsrepo.design(spec=path), path)
        elif path.suffix not in (".m", ".html"):  # A script and a report are not read back.
            assert_has_the_sets_psl(adsrepo.analyze(path, frequency="10GHz"), path)


def start_job(web, kind, **form):
    return web.post(f"/jobs/{kind}.json", data=form).json()["id"]


def is_under_way(job):
    return job["progress"]["label"].startswith(("Searching", "Refining"))


def has_ended(job):
    return job["state"] != "running"


def test_jobs_are_limited_in_number_and_a_cancelled_one_keeps_its_best(web):
    search_id = start_job(web, "search", shape=190, k=73, time=600)
    design_id = start_job(web, "design", shape=67, refine=1, frequency="1GHz", time=600)
    assert web.post("/jobs/search.json", data={"shape": 190, "k": 73}).status_code == 429
    for job_id in (search_id, design_id):
        serving.job_when(web, job_id, is_under_way)
        web.post(f"/jobs/{job_id}/cancel")

    search = serving.job_when(web, search_id, has_ended)
    assert search["state"] == "cancelled"
    best_set = search["result"]["set"]
    assert web.get(f"/set/{best_set['id']}.json").json()["set"]["elements"] == best_set["elements"]
    assert "until it was cancelled" in web.get(f"/jobs/{search_id}").text
    design = serving.job_when(web, design_id, has_ended)
    assert design["result"]["refinement"]["interrupted"] is True
    assert web.get(f"/jobs/{design_id}/file/json").json() == design["result"]


def test_the_form_and_a_job_refuse_what_is_past_the_limits(web):
    assert "limit" in web.get("/design?shape=300x300").text
    reply = web.post("/jobs/search.json", data={"shape": 9, "k": 3, "time": 601})
    assert "at most 600" in reply.json()["error"]


def test_a_mask_makes_a_job_whose_page_draws_it(web):
    form = {"shape": "3x5", "k": 7, "mask": "30:-8", "null": "60..62,0..9:-20", "free_positions": 1}
    assert "never refines" in web.get("/api/design", params=form).json()["error"]
    assert "no spec" in web.get("/api/design?spec=job.toml").json()["error"]

    job_id = start_job(web, "design", **form, generations=1)
    assert serving.job_when(web, job_id, has_ended)["result"]["shape"] is None
    page = web.get(f"/jobs/{job_id}").text
    assert page.count('class="limit"') == 4  # They are on two worst cuts, the principal cuts and the disc.
    assert "Mask margin" in page
    assert "free_positions = true" in web.get(f"/jobs/{job_id}/file/toml").text


def test_a_static_site_has_every_file_that_it_links_to(static_site):
    pages = list(static_site.folder.rglob("*.html"))
    assert len(pages) == static_site.page_count > 80
    for page in pages:
        assert page.with_suffix(".json").is_file()
        for target in re.findall(r'(?:href|src|action)="([^"#][^"]*)"', page.read_text()):
            assert not target.startswith(("/", "http"))
            assert (page.parent / urldefrag(target).url).is_file(), target


def test_a_static_site_leaves_a_folder_in_use_alone(cli, tmp_path):
    users_page = tmp_path / "mine" / "index.html"
    users_page.parent.mkdir()
    users_page.write_text("mine")
    assert "in use" in cli("site", "mine", "5..6").err
    assert users_page.read_text() == "mine"


def test_a_far_field_and_a_touchstone_file_are_uploaded_and_stay_with_the_page(web):
    paths = {"element": CASES / "two_cuts_named.csv", "coupling": CASES / "admittances.s32p"}
    uploads = {option: (f"../{path.name}", path.read_bytes()) for option, path in paths.items()}
    form = {"shape": "32", "k": 16, "frequency": "10GHz", "deembed": "20", "variants": "shifts"}
    expected = adsrepo.design(**form, **paths).to_dict()["subarrays"]

    # An uploaded element replaces the one that the form names.
    page = web.post("/design", data=form | {"element": "patch"}, files=uploads, follow_redirects=True)
    assert "two_cuts_named.csv (" in page.text
    assert "from admittances.s32p" in page.text
    assert web.get(f"/design/file/json?{page.url.query.decode()}").json()["subarrays"] == expected
    assert web.post("/design.json", data=form, files=uploads).json()["subarrays"] == expected

    uploads["file"] = ("line.txt", (CASES / "line_of_64.txt").read_bytes())
    analysis = web.post("/verify.json", data={"frequency": "10GHz"}, files=uploads).json()["analysis"]
    assert analysis["element"] == "two_cuts_named.csv"
    assert analysis["coupling"] == "admittances.s32p"


def test_an_upload_that_is_gone_must_be_sent_again(web):
    assert "send it again" in web.get("/design.json?shape=7&element=upload:0:a.ffd").json()["error"]


def test_an_upload_may_not_name_other_files(web):
    uploads = {"element": ("table.txt", (CASES / "hfss_element_map.txt").read_bytes())}
    reply = web.post("/verify.json", data={"text": "0110100", "frequency": "10GHz"}, files=uploads)
    assert "names other files" in reply.json()["why_no_figures"]


def test_the_pages_of_layouts_give_the_librarys_json(web):
    first, second = (record.id for record in adsrepo.layouts("4x5", k=12).layouts)
    results_by_address = {
        "/layouts.json?shape=4x5&scan_range=45": adsrepo.layouts("4x5", scan_range=45),
        "/layouts/hexagon-3.json": adsrepo.layouts(aperture="hexagon:3", lattice="triangular"),
        f"/layout/{first}.json": adsrepo.show(first),
        f"/compare.json?ids={first},{second}": adsrepo.compare([first, second]),
        "/api/design?shape=18&k=10&best=1": adsrepo.design(18, k=10, best=True),
    }
    for address, result in results_by_address.items():
        assert web.get(address).json() == result.to_dict(), address
    assert web.get(f"/layout/{first}.json?scan=20").json()["scan_deg"] == [20, 0]
    assert web.get(f"/search?q={first}").headers["location"] == f"/layout/{first}"


def test_the_pages_of_layouts_take_only_known_ids_and_remove_nothing(web, served_db):
    layout_id = adsrepo.layouts("4x5", k=12).layouts[0].id
    assert web.get("/layout/L4-2-0000000000").status_code == 404
    assert web.get(f"/set/{layout_id}").status_code == 404
    assert web.get(f"/compare?ids={layout_id},{served_db}").status_code == 404
    for change in ("forget", "rename"):
        assert "takes no" in web.get(f"/layouts.json?{change}={layout_id}").json()["error"]
    for change in ("remove", "rename"):
        assert web.get(f"/layout/{layout_id}/{change}").status_code == 405
        assert "only your own" in web.post(f"/layout/{layout_id}/{change}.json").json()["error"]


def test_verify_says_how_often_each_difference_must_occur(web):
    for near_set, frequency in ("{1,5,11,24,25,28} mod 31", "once"), ("{0,1,2} mod 8", "0 or 1 times"):
        page = web.get("/verify", params={"text": near_set}).text
        assert f"each nonzero difference must occur {frequency}." in page
