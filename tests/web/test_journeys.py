"""In a real browser. A console error, or a request to another host, fails the test."""

import re
import shutil

import plain
import pytest

import adsrepo

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed; `apt install chromium`")
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def tab(browser, web):
    faults, contexts, own = [], [], (str(web.base_url), "data:", "file:")

    def opened(**options):
        contexts.append(browser.new_context(base_url=own[0], **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def test_from_the_map_to_a_set_by_mouse_and_by_keyboard(tab):
    page = tab()
    page.goto("/?range=2..30")
    page.hover('.map a[href="/cell/22/7"]')
    expect(page.locator(".reading")).to_have_text("22, K = 7: no.")
    page.focus(".map")
    for key in ("ArrowLeft", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("link", name="(21,5,1) DS").click()
    expect(page.locator("main")).to_contain_text("Singer 1938")
    page.get_by_role("searchbox").fill("(7,3,1)")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("3 elements on 7 slots")


def test_design_read_off_zoom_and_download(tab):
    page = tab()
    page.goto("/design")
    for name, text in (("shape", "7x9"), ("k", "31"), ("frequency", "10GHz")):
        page.fill(f"[name={name}]", text)
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"/design\?shape=7x9&k=31&frequency=10GHz&scan_range=45$"))
    for figure in ("#cut1", "#disc1"):
        page.locator(f"{figure} svg").click()
        expect(page.locator(f"{figure} output")).to_contain_text(re.compile(r"-?0\.\d+ dB"))
    page.reload()
    expect(page.locator("#cut1 .x span").last).to_have_text(re.compile(r"^0\.(49|5)"))
    with page.expect_download() as download:
        page.get_by_role("link", name="HFSS").click()
    assert download.value.suggested_filename == "array-31.hfss"


def test_refine_as_a_job_and_cancel_it(tab):
    page = tab()
    page.goto("/design?shape=67&k=33&time=600")
    page.get_by_role("button", name="Refine").click()
    expect(page.locator("output")).to_contain_text("Refining")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("main")).to_contain_text("The job was cancelled; this is the best")


def test_upload_a_layout_on_a_phone_without_scripts(tab):
    page = tab(java_script_enabled=False, viewport={"width": 360, "height": 700})
    page.goto("/verify")
    page.set_input_files("[name=file]", plain.FIXTURES / "cases" / "with-phases.csv")
    page.get_by_role("button", name="Verify", exact=True).click()
    expect(page.locator("main")).to_contain_text("PSL, first null")
    expect(page.locator("main")).not_to_contain_text("Not exact")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text().count("phase_deg") == 1


def test_no_page_is_wider_than_a_phone(tab):
    page = tab(viewport={"width": 360, "height": 700})
    for address in (
        "/?range=2..30",
        "/shape/109",
        "/cell/14/7",
        "/set/109-27-41ac199ff5",
        "/design?shape=7x9",
        "/families",
    ):
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address


def test_a_static_site_works_from_files(tab, tmp_path):
    adsrepo.site(tmp_path / "site", "7..8", jobs=1)
    page = tab()
    page.goto((tmp_path / "site" / "index.html").as_uri())
    box = page.get_by_role("searchbox")
    for text, forced in {"(7,3,2)": "(7,3,1)", "8,3,0": "(8,3,0,1)", "(8,3,0,2)": "(8,3,0,1)"}.items():
        box.fill(text)
        page.keyboard.press("Enter")
        assert box.evaluate("box => box.validationMessage").endswith(f"force {forced}.")
    for text, heading in {
        "(8,3,0,1)": "3 elements on 8",
        "(7,3,1)": "3 elements on 7",
        "8": "8 slots",
    }.items():
        box.fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_contain_text(heading)
    box.fill("7 3")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="(7,3,1) DS").click()
    expect(page.locator("main")).to_contain_text("PSL, first null")
    expect(page.locator(".card").first).to_have_css("border-top-width", "1px")
    page.get_by_role("link", name="Layouts").click()
    page.get_by_role("link", name="8", exact=True).click()
    page.get_by_role("link", name="L8-6-").click()
    expect(page.locator("main")).to_contain_text("-9.54 dB")


def test_a_refined_layout_lasts_stays_and_is_compared_on_a_phone(tab):
    page = tab(viewport={"width": 375, "height": 700})

    def check_nothing_is_cut_off():
        widths = (
            "[...document.querySelectorAll('html, .scroll')].map((one) => one.scrollWidth - one.clientWidth)"
        )
        assert set(page.evaluate(widths)) == {0}, page.url

    page.goto("/cell/121/40")
    check_nothing_is_cut_off()
    page.goto("/design?shape=9x7&k=30&frequency=10GHz&generations=1&name=Mine")
    page.get_by_role("button", name="Refine").click()
    name = page.locator("[name=layout]").input_value()
    expect(page.locator("main")).to_contain_text("Refined")
    check_nothing_is_cut_off()
    slots = page.locator(".filled-1").get_attribute("d")
    page.fill("[name=scan_range]", "20")
    page.get_by_role("button", name="Design", exact=True).click()
    expect(page.locator("main")).to_contain_text("within 20°")
    assert page.locator(".filled-1").get_attribute("d") == slots
    page.get_by_role("link", name="Jobs").click()
    expect(page.locator("main")).to_contain_text(name)
    page.get_by_role("link", name="Yours", exact=True).click()
    page.get_by_role("link", name="Mine").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="DXF").click()
    assert download.value.suggested_filename == "array-30.dxf"
    page.get_by_role("link", name="Layouts").first.click()
    check_nothing_is_cut_off()
    page.get_by_role("link", name="8x8").first.click()
    check_nothing_is_cut_off()
    for box in page.get_by_role("checkbox").all()[4:7]:
        box.check()
    page.get_by_role("button", name="Compare").click()
    expect(page.locator(".clipped polyline")).to_have_count(3)
    check_nothing_is_cut_off()
