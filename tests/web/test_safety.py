import json
import socket
import time

import pytest
import serving

import adsrepo
from adsrepo.runtime import progress
from adsrepo.web import limits
from adsrepo.web.guards import Hosts
from adsrepo.web.messages import Refusal
from adsrepo.web.workers import Worker

MARKUP = '"><script>alert(1)</script>\r\nSet-Cookie: a=b'


def test_only_its_own_names_are_answered(web):
    statuses = [
        web.get("/cell/7/3", headers={"Host": host}).status_code for host in ("localhost:1", "atlas.example")
    ]
    assert statuses == [200, 400]
    near, wide = (Hosts.of(["Atlas.example"], is_loopback=flag) for flag in (True, False))
    headers = ["atlas.example:80", "[::1]:8000", "192.0.2.1", "localhost.example", "a@localhost", ""]
    assert [near.admit(header) for header in headers] == [True, True, False, False, False, False]
    assert [wide.admit(header) for header in headers] == [True, True, True, False, False, False]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"}, {"Referer": "http://other.example/page"},
    ],
)  # fmt: skip
def test_another_site_may_link_and_no_more(web, headers):
    for address in ("/jobs/search", "/jobs/design", "/jobs/x/cancel", "/verify"):
        assert web.post(address, data={"shape": 7, "k": 3}, headers=headers).status_code == 403
    statuses = [
        web.get("/cell/7/3", headers=headers | {"Sec-Fetch-Dest": one}).status_code
        for one in ("document", "image")
    ]
    assert statuses == [200, 403]


def test_a_get_stores_no_set_and_starts_no_job(web):
    assert web.get("/api/design?shape=92&k=35").json()["set"]["kind"] == "near"
    assert web.get("/cell/92/35.json").json()["near"] is None
    assert web.get("/verify?text=0110100&store=1").status_code == 405
    assert "Press Refine" in web.get("/design?shape=31&refine=1").text


def test_no_parameter_is_a_path_a_program_or_a_machine(web, served_db):
    (served_db.parent / "secret.txt").write_text("[[0,0],[3,0],[0,3]]")
    for name in ("from", "aperture", "keep", "keep_out", "element", "coupling"):
        base = {"k": 4} | ({} if name == "aperture" else {"shape": "7x7"})
        for folder in ("", f"{served_db.parent}/", f"polygon:{served_db.parent}/"):
            there, absent = (
                web.get("/api/design", params=base | {name: folder + f}) for f in ("secret.txt", "secreu.txt")
            )
            assert (there.status_code, there.text) == (400, absent.text.replace("secreu", "secret"))
    there, absent = (
        web.get(
            "/api/design", params={"shape": 9, "k": "2,2", "each": f"element={served_db.parent}/{f}; name=b"}
        )
        for f in ("secret.txt", "secreu.txt")
    )
    assert (there.status_code, there.text) == (400, absent.text.replace("secreu", "secret"))
    assert web.get("/api/design?from=-").status_code == 400
    assert web.get("/verify.json?text=secret.txt").status_code == 400
    for name in ("db", "solver", "scheduler", "jobs", "output", "plot"):
        assert "takes no" in web.get(f"/api/design?shape=7&{name}=nec").json()["error"]
        assert web.post("/jobs/design.json", data={"shape": 7, name: "nec"}).status_code == 400
    assert web.get("/static/%2e%2e/routes.py").status_code == 404


def test_a_subarray_s_name_stays_text_and_a_pair_has_its_channels(web):
    given = {"shape": 16, "k": "2,3", "two_way": 1, "each": "name=<script>x</script>; name=b"}
    page = web.get("/design", params=given).text
    assert ("<script>x" in page, "&lt;script&gt;x" in page, "Virtual array" in page) == (False, True, True)
    assert len(web.get("/design/file/channels", params=given).text.splitlines()) == 1 + 6


def test_imported_words_stay_text(web):
    record = {"shape": [21], "elements": [2, 3, 6, 16, 18], "name": MARKUP, "comment": MARKUP}
    stored = web.post("/verify", data={"store": 1}, files={"file": (MARKUP, json.dumps(record))})
    name = adsrepo.verify(record).sets[0].id
    pages = [stored, web.get(f"/set/{name}"), web.get(f"/design?from={name}")]
    pages += [
        web.get("/design", params={"shape": MARKUP, MARKUP: 1}),
        web.get("/verify", params={"text": MARKUP}),
    ]
    for page in pages:
        assert "&lt;script&gt;" in page.text and "<script>" not in page.text
        assert "default-src 'none'" in page.headers["content-security-policy"]
    assert "set-cookie" not in web.get("/search", params={"q": MARKUP}).headers


def test_sizes_have_limits(web):
    large = b"1" * (limits.BODY_BYTES + 1)
    assert web.post("/verify", files={"file": large}).status_code == 413
    assert web.post("/verify", content=iter([large])).status_code == 413
    assert web.get("/verify?text=" + "1" * limits.ADDRESS_CHARACTERS).status_code == 414


def test_work_past_its_time_is_killed():
    worker = Worker(niceness=0)
    with pytest.raises(Refusal, match="time limit"):
        worker.call(time.sleep, (600,), 0.2)
    assert not worker.is_alive


def test_read_only_never_writes(db):
    before = db.read_bytes()
    with serving.atlas(db, "--read-only") as web:
        assert "(307,18,1) DS" in web.get("/cell/307/18").text
        assert "Search this cell" not in web.get("/cell/190/71").text
        assert web.post("/jobs/search", data={"shape": 190, "k": 71}).status_code == 403
        assert web.post("/verify", data={"text": "0110100", "store": 1}).status_code == 403
        assert web.post("/verify.json", data={"text": "0110100"}).json()["verified"]["ok"]
    assert (db.read_bytes(), list(db.parent.iterdir())) == (before, [db])


def test_a_wider_address_is_warned_of_and_a_taken_port_named(cli, monkeypatch):
    heard = []

    class Notes(progress.Listener):
        note = staticmethod(heard.append)

    class Wide(socket.socket):
        def getsockname(self):
            return "0.0.0.0", 8000

    def stop(address):
        raise KeyboardInterrupt

    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port 0" in cli("serve", "--port", taken.getsockname()[1]).err
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: Wide())
    with progress.listening(Notes()):
        for read_only in (True, False):
            adsrepo.serve(host="0.0.0.0", read_only=read_only, on_ready=stop)
            assert len(heard) == (not read_only)
    assert "--read-only" in heard[0]
