"""Write the shipped table of layouts from a catalogue, after a campaign on that.

    python seeds/rebuild_layouts.py DB SECONDS           go on from the layouts that it has
    python seeds/rebuild_layouts.py DB SECONDS --afresh  first remove those, proofs and all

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


def best_ids(catalogue: Catalogue) -> set[str]:
    """Return the id of the best layout that a campaign has found for each cell of the table."""
    sites = table.sites("all")
    turned = [table.Site("x".join(site.name.split("x")[::-1])) for site in sites if site.is_proved]
    ids = set[str]()
    for site in dict.fromkeys([*sites, *turned]):
        records = lookup.on(catalogue, site.task().aperture)
        records = [record for record in records if record.source.get("method") in ("campaign", "exhaustive")]
        for range_deg in table.RANGES_DEG:
            ids |= {record.id for record in lookup.serving(records, range_deg)}
    return ids


def _row(document: Document) -> list[Any]:
    range_deg = document["conditions"].get("scan_range_deg")
    elements = document["subarrays"][0]["elements"]
    return [document["id"], document["k"], range_deg, elements, *(document[name] for name in FIGURES)]


def lines(documents: Iterable[Document]) -> Iterator[Document]:
    """Group the layouts that share an aperture, and are all proved or all not, into one line each."""

    def group_of(document: Document) -> tuple[int, str, bool]:
        return document["slots"], document["site"], document["optimal"]

    for _, group in itertools.groupby(sorted(documents, key=group_of), group_of):
        members = list(group)
        shared = {key: members[0][key] for key in ("site", "slots", "grid", "optimal", "source")}
        shared["source"] = shared["source"] | {"method": "exhaustive" if shared["optimal"] else "campaign"}
        yield shared | {"layouts": list(map(_row, members))}


def write(name: str, documents: list[Document]) -> None:
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines(documents))
    files.write(FOLDER / name, text.encode())
    print(f"{name}: {len(documents)} layouts")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("db", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--afresh", action="store_true")
    arguments = parser.parse_args()
    with open_catalogue(arguments.db) as catalogue:
        shipped = list(map(measuring.measured_again, catalogue.layouts.find(shipped=True)))
        catalogue.write(lambda: catalogue.layouts.ship(shipped))
        if arguments.afresh:
            execute = catalogue.database.connection.execute
            catalogue.write(lambda: execute(delete(tables.arrays).filter_by(shipped=True)))
            catalogue.write(lambda: execute(delete(tables.tries)))
    if arguments.seconds:
        adsrepo.campaign("all", layouts=True, time=arguments.seconds, db=arguments.db)
    with open_catalogue(arguments.db) as catalogue:
        ids = best_ids(catalogue)
        best = [document_of(lookup.resolve(catalogue, name)) for name in sorted(ids)]
    write("table.jsonl", sorted(best, key=lambda document: document["k"]))
    write("superseded.jsonl", [document for document in shipped if document["id"] not in ids])


if __name__ == "__main__":
    main()
