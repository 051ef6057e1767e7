"""Run a campaign for better layouts on a catalogue, and write the shipped table of layouts from it.

    python seeds/rebuild_layouts.py DB SECONDS           start from the layouts that the catalogue has
    python seeds/rebuild_layouts.py DB SECONDS --afresh  first remove the shipped layouts and their proofs

On two cores, a campaign from nothing ends its proofs and its first round in about half an hour.
The shipped layouts are first measured again, and one whose PSL has risen loses its proof. A shipped layout
that is no longer the best of its cell goes to superseded.jsonl, because users hold its id.
"""

import argparse
import itertools
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import delete

import adsrepo
from adsrepo import files
from adsrepo.arrays.results.layout import document_of
from adsrepo.catalogue.layouts import lookup, measuring, table
from adsrepo.catalogue.layouts.documents import FIGURES
from adsrepo.catalogue.store import tables
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue

FOLDER = Path(__file__).parent / "layouts"

Document = dict[str, Any]

_CAMPAIGN_METHODS = ("campaign", "exhaustive")
_SHARED_KEYS = ("site", "slots", "grid", "optimal", "source")
"""A line of the table holds these once for all its layouts."""


def _table_apertures() -> list[table.TableAperture]:
    """Return the apertures of the table. One whose layouts are proved also counts with x and y swapped."""
    apertures = table.table_apertures("all")
    transposed = []
    for aperture in apertures:
        if aperture.is_proved:
            sides = aperture.name.split("x")
            transposed.append(table.TableAperture("x".join(reversed(sides))))
    return list(dict.fromkeys([*apertures, *transposed]))


def best_ids(catalogue: Catalogue) -> set[str]:
    """Return the id of the best layout that a campaign has found for each cell of the table."""
    ids: set[str] = set()
    for aperture in _table_apertures():
        records = lookup.layouts_on(catalogue, aperture.task().aperture)
        records = [record for record in records if record.source.get("method") in _CAMPAIGN_METHODS]
        for range_deg in table.RANGES_DEG:
            ids |= {record.id for record in lookup.best_for_range(records, range_deg)}
    return ids


def _row(document: Document) -> list[Any]:
    """Return the values that differ between the layouts of one line."""
    range_deg = document["conditions"].get("scan_range_deg")
    elements = document["subarrays"][0]["elements"]
    return [document["id"], document["k"], range_deg, elements, *(document[name] for name in FIGURES)]


def _group_into_lines(documents: Iterable[Document]) -> Iterator[Document]:
    """Group the layouts that share an aperture, and are all proved or all not, into one line each."""

    def group_of(document: Document) -> tuple[int, str, bool]:
        return document["slots"], document["site"], document["optimal"]

    for _, group in itertools.groupby(sorted(documents, key=group_of), group_of):
        members = list(group)
        shared = {key: members[0][key] for key in _SHARED_KEYS}
        method = "exhaustive" if shared["optimal"] else "campaign"
        shared["source"] = shared["source"] | {"method": method}
        yield shared | {"layouts": [_row(member) for member in members]}


def write_layouts(name: str, documents: list[Document]) -> None:
    """Write layouts to a file of the shipped table."""
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in _group_into_lines(documents))
    files.write(FOLDER / name, text.encode())
    print(f"{name}: {len(documents)} layouts")


def measure_shipped_again(catalogue: Catalogue) -> list[Document]:
    """Compute the figures of the shipped layouts again, store them, and return those layouts."""
    shipped = [measuring.measured_again(document) for document in catalogue.layouts.find(shipped=True)]
    catalogue.write(lambda: catalogue.layouts.add_shipped(shipped))
    return shipped


def remove_shipped(catalogue: Catalogue) -> None:
    """Remove the shipped layouts and the record of earlier attempts, so that a campaign starts afresh."""
    execute = catalogue.database.connection.execute
    catalogue.write(lambda: execute(delete(tables.arrays).filter_by(shipped=True)))
    catalogue.write(lambda: execute(delete(tables.tries)))


def main() -> None:
    """Run the campaign that the command line asks for, and write both files."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("db", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--afresh", action="store_true")
    arguments = parser.parse_args()
    with open_catalogue(arguments.db) as catalogue:
        shipped = measure_shipped_again(catalogue)
        if arguments.afresh:
            remove_shipped(catalogue)
    if arguments.seconds:
        adsrepo.campaign("all", layouts=True, time=arguments.seconds, db=arguments.db)
    with open_catalogue(arguments.db) as catalogue:
        ids = best_ids(catalogue)
        best = [document_of(lookup.resolve(catalogue, layout_id)) for layout_id in sorted(ids)]
    write_layouts("table.jsonl", sorted(best, key=lambda document: document["k"]))
    write_layouts("superseded.jsonl", [document for document in shipped if document["id"] not in ids])


if __name__ == "__main__":
    main()
