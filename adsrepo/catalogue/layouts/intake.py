"""Layouts from other people's catalogues and files. Nothing that they say of their figures is believed."""

from adsrepo import files
from adsrepo.arrays.preparation import saved_files
from adsrepo.arrays.spec.arrays import AnalyzeOptions
from adsrepo.catalogue.layouts import documents, measuring
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.io import sources
from adsrepo.io.item import Saved

_LONGEST = 2000


def keep(
    catalogue: Catalogue, saved: Saved, asked: AnalyzeOptions, name: str | None, notes: list[str]
) -> tuple[str, bool]:
    """Measure a layout and store it. Return its id, and whether it is new.

    A layout that has a name in the catalogue keeps that name. Call this inside `Catalogue.write`.
    """
    saved = saved_files.with_data(saved, asked, asked.source, catalogue)
    document, attachments = measuring.with_files(saved, asked, notes)
    theirs = saved.about.get("source")
    said = {key: theirs.get(key) for key in ("command", "set")} if isinstance(theirs, dict) else {}
    source = {key: value for key, value in said.items() if isinstance(value, str) and len(value) <= _LONGEST}
    source |= {"file": sources.base_name(asked.source)} if files.is_file(asked.source) else {}
    name = name or documents.checked_name(saved.about.get("name"))
    known = next(catalogue.layouts.find(id=document["id"]), None)
    if known and known["name"] and name and name != known["name"]:
        notes.append(
            f"The layout {known['id']} keeps its name {known['name']!r}, and is not renamed {name!r}."
        )
        name = None
    document |= {"name": name, "optimal": False, "source": {"method": "import"} | source}
    return document["id"], catalogue.layouts.add(document, attachments)
