"""A static site publishes only what its maker meant to share."""

import re
import shutil
from pathlib import Path

import plain
import pytest

import adsrepo

OWN_SET = {"shape": [7], "elements": [1, 2, 4], "comment": "a private remark"}


def everything_in(folder):
    """Return the names and the contents of all the files, as one text."""
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return "\n".join(f"{path.relative_to(folder)}\n{path.read_text('utf-8')}" for path in paths)


@pytest.fixture
def layout_ids(tmp_path):
    """Store a set, and layouts inside and outside the range 7..7, whose element is in a private folder."""
    folder = tmp_path / "O'Neill & Söhne"
    folder.mkdir()
    element = shutil.copy(plain.FIXTURES / "cases" / "two_cuts_named.csv", folder)
    adsrepo.import_(OWN_SET)
    options = {"k": 4, "refine": True, "generations": 1, "scan_range": 0}
    inside = adsrepo.design(7, name="Inside", element=element, **options)
    outside = adsrepo.design(9, name="Outside", **options)
    return inside.layout_id, outside.layout_id


def test_a_site_has_the_users_data_only_with_mine_and_never_a_path(cli, tmp_path, layout_ids):
    inside, _ = layout_ids
    run = cli("site", "site", "7..7", "--mine", "--jobs", 1)
    assert "outside the range: 1 layout" in run.err
    published = everything_in("site")
    assert "a private remark" in published
    assert "two_cuts_named.csv" in published
    assert f"layout/{inside}.html" in Path("site/layouts/yours.html").read_text("utf-8")
    assert Path(f"site/layout/{inside}.html").exists()
    for private in ("Outside", "Neill", tmp_path.name):
        assert private not in published

    adsrepo.site("site", "7..7", jobs=1)
    published = everything_in("site")
    for private in ("a private remark", "Inside", inside, "two_cuts_named", "yours.html"):
        assert private not in published


def test_a_layout_whose_file_is_gone_does_not_stop_the_site(tmp_path, layout_ids):
    shutil.rmtree(tmp_path / "O'Neill & Söhne")
    adsrepo.site("site", "7..7", mine=True, jobs=1)
    assert "Neill" not in everything_in("site")


def test_a_rebuilt_site_loses_its_stale_pages_and_nothing_else():
    adsrepo.site("site", "7..7", jobs=1)
    users_files = {Path("site", name) for name in ("CNAME", "shape/99.html", "cell/7/notes.txt")}
    for path in users_files:
        path.write_text("mine")
    users_files.add(Path(shutil.copy("site/shape/7.html", "site/shape/7-copy.html")))
    pages = adsrepo.site("site", "6..6", jobs=1).pages
    assert all(path.exists() for path in users_files)
    ours = set(Path("site").rglob("*")) - users_files - {Path("site/cell/7")}
    assert sum(path.suffix == ".html" for path in ours) == pages
    assert [path for path in ours if re.match(r"site/(shape|cell|set|layout)/L?7\b", path.as_posix())] == []
