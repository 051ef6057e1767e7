"""`site`: the catalogue's pages as static files."""

import json
import shutil
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from markupsafe import escape

import adsrepo
from adsrepo.arrays.results.layout import LayoutRecord, Layouts, by_aperture
from adsrepo.catalogue.browsing import cells, publishing
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.limits import switch
from adsrepo.runtime import executors, progress
from adsrepo.sets.results.record import Json
from adsrepo.sets.selection import many_shapes
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.web import limits, site_folder
from adsrepo.web.links import Links
from adsrepo.web.messages import Ask, Reply
from adsrepo.web.pages import arrays, catalogue, layouts

_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda text: json.dumps(text)[1:-1],
    lambda text: str(escape(text)),
    lambda text: text.replace('"', '""'),
)
"""How a text appears as it is, in JSON, in HTML and in a quoted field of a CSV file."""


@dataclass(frozen=True)
class SiteResult:
    index: str
    pages: int

    def to_dict(self) -> Json:
        return asdict(self)


@dataclass(frozen=True)
class _Writer:
    """Writes the files of one site. The methods that write pages return the pages' names."""

    folder: Path
    ask: Ask
    redactions: dict[str, str]
    """What is published in the place of each text that holds a path."""

    def file(self, name: str, reply: Reply) -> None:
        content = reply.body
        for text in sorted(self.redactions, key=len, reverse=True):
            for spell in _SPELLINGS:
                private = spell(text).encode(errors="replace")
                public = spell(self.redactions[text]).encode(errors="replace")
                content = content.replace(private, public)
        site_folder.write(self.folder, name, content)

    def page(self, name: str, view: Callable[..., Reply], *arguments: object) -> str:
        """Write a page and its JSON twin."""
        for suffix in ("html", "json"):
            ask = replace(self.ask, path=name, as_json=suffix == "json")
            self.file(f"{name or 'index'}.{suffix}", view(ask, *arguments))
        return name

    def shape(self, shape: Shape, stored_layouts: Sequence[LayoutRecord]) -> list[str]:
        """Write the pages of a shape, and of its cells, sets and layouts."""
        pages = [self.page(f"shape/{shape}", catalogue.shape_page, str(shape))]
        for k in range(2, shape.n // 2 + 1):
            report = cells.cell_report(shape, k, self.ask.db)
            pages.append(self.page(f"cell/{shape}/{k}", catalogue.cell_view, report))
            for record in [*report.sets[: limits.SHOWN_SETS], *filter(None, [report.near])]:
                shown = adsrepo.show(record.id, db=self.ask.db)
                pages.append(self.page(f"set/{record.id}", catalogue.set_view, shown))
                for name in catalogue.SET_FILES:
                    self.file(f"set/{record.id}/file/{name}", catalogue.set_download(shown, name))
        for layout in stored_layouts:
            array = adsrepo.analyze(layout.id, db=self.ask.db)
            pages.append(self.page(f"layout/{layout.id}", layouts.view, layout, array))
            for kind, name in layouts.STATIC_FILES.items():
                self.file(f"layout/{layout.id}/file/{name}", arrays.file(self.ask, kind, array))
        return pages

    def table(self, table: Layouts) -> list[str]:
        """Write the map of layouts, the curves of each of its apertures, and the list of the user's."""
        pages = [self.page("layouts", layouts.table_view, table)]
        for records in by_aperture(table.layouts):
            if records[0].slug:
                pages.append(
                    self.page(f"layouts/{records[0].slug}", layouts.table_view, Layouts(tuple(records)))
                )
        if self.ask.links.has_yours:
            listing = replace(self, ask=replace(self.ask, query=(*self.ask.query, ("mine", "1"))))
            yours = Layouts(tuple(record for record in table.layouts if record.mine))
            pages.append(listing.page("layouts/yours", layouts.table_view, yours))
        return pages


def _write_site(folder: Path, shapes: list[Shape], db: Path, jobs: int | None) -> list[str]:
    """Write every page from a catalogue that may be published, and return the pages' names."""
    table = adsrepo.layouts(db=db)
    layouts_by_shape: dict[Shape, list[LayoutRecord]] = {shape: [] for shape in shapes}
    for record in table.layouts:
        if publishing.is_in_range(record, layouts_by_shape):
            layouts_by_shape[Shape.parse(record.aperture)].append(record)
    links = Links(
        frozenset(shape.sides for shape in shapes), has_yours=any(record.mine for record in table.layouts)
    )
    ask = Ask(db, "", (("range", f"{shapes[0]}..{shapes[-1]}"),), links=links, read_only=True)
    writer = _Writer(folder, ask, publishing.redactions(db))
    static = Path(__file__).parent / "static"
    shutil.copytree(static, folder / "static", dirs_exist_ok=True, copy_function=shutil.copyfile)
    pages = [writer.page("", catalogue.home), writer.page("families", catalogue.families)]
    pages += writer.table(table)
    with executors.local(jobs) as (pool, _):
        futures = [pool.submit(writer.shape, shape, layouts_by_shape[shape]) for shape in reversed(shapes)]
        for done, future in enumerate(as_completed(futures), 1):
            pages += future.result()
            progress.advance("Writing the site", done / len(futures), f"{len(pages):,} pages")
    return pages


def site(
    folder: PathLike,
    shapes: "ShapeLike | range" = "2..200",
    *,
    mine: bool = False,
    jobs: int | None = None,
    db: PathLike | None = None,
) -> SiteResult:
    """Write the pages of a range into a folder that is new, empty or an earlier site.

    Only the data that comes with adsrepo is published. With `mine`, so are the sets, proofs and layouts
    of the range in the catalogue `db`, but no path. Pages of an earlier build that this build lacks are
    deleted.

    It works in new processes, so a script calls this under `if __name__ == "__main__":`.
    """
    mine = switch(mine, "mine")
    target = Path(folder).expanduser()
    chosen = [shape for shape in many_shapes(shapes) if shape.n >= 4]
    if not 0 < sum(shape.n // 2 - 1 for shape in chosen) <= limits.MAP_CELLS:
        raise InputError(f"a site has from 1 to {limits.MAP_CELLS:,} cells, which is enough for 4..300")
    if not site_folder.is_free(target):
        raise InputError(f"{folder} is in use, and was left as it is; name a new or empty folder")
    try:
        with tempfile.TemporaryDirectory(prefix="adsrepo-", ignore_cleanup_errors=True) as scratch:
            if mine:
                source = publishing.users_catalogue(db, Path(scratch), chosen)
            else:
                source = publishing.shipped_catalogue(Path(scratch))
            pages = _write_site(target, chosen, source, jobs)
        site_folder.remove_stale(target, set(pages), [*catalogue.SET_FILES, *layouts.STATIC_FILES.values()])
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    return SiteResult(str(target / "index.html"), len(pages))
