"""Write `classes.jsonl` again, from enumerations in a catalogue.

    python -m seeds.rebuild_classes DB [SECONDS]

Each cell below that has a set and no count in DB is enumerated for SECONDS (60). To repeat them all, empty
the file and take a new DB. Then the file gets every count in DB, and each class of difference sets that
neither a family nor another seed gives.
"""

import argparse
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import select

import adsrepo
from adsrepo import files
from adsrepo.catalogue.store import rows, tables
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape
from seeds.regenerate import FOLDER, set_record

ADS_UP_TO, DS_UP_TO, CYCLIC_K_UP_TO = 50, 100, 100
HADAMARD = [Cell(Shape(255), 127)]


def wanted() -> Iterator[Cell]:
    for n in range(4, DS_UP_TO + 1):
        for group in (Shape(n // q, q) for q in range(1, math.isqrt(n) + 1) if n % (q * q) == 0):
            cells = (Cell(group, k) for k in range(2, n // 2 + 1))
            yield from (own for own in cells if own.is_difference_set or (n <= ADS_UP_TO and own.lambda_))
    for k in range(3, CYCLIC_K_UP_TO + 1):
        lengths = (1 + k * (k - 1) // level for level in range(1, k // 2 + 1) if k * (k - 1) % level == 0)
        yield from (Cell(Shape(n), k) for n in lengths if n > max(DS_UP_TO, 2 * k))
    yield from HADAMARD


def records(db: Path) -> Iterator[dict[str, Any]]:
    with open_catalogue(db) as catalogue:
        for row in catalogue.database.connection.execute(select(tables.censuses)).all():
            if row.classes:
                cell = rows.cell_of(row)
                yield {"shape": cell.shape.sides, "k": cell.k, "classes": row.classes}
                for entry in catalogue.sets.entries([cell.shape], cell.k, exact=True):
                    if cell.is_difference_set and "classes" in entry.origins[0].source:
                        yield set_record(entry.subset, dict(entry.origins[0].source))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("db", type=Path)
    parser.add_argument("seconds", type=float, nargs="?", default=60.0)
    asked = parser.parse_args()
    for cell in wanted():
        known = adsrepo.classes(cell.shape, cell.k, time=0, db=asked.db)
        if (
            not known.complete
            and not adsrepo.classes(cell.shape, cell.k, time=asked.seconds, db=asked.db).complete
        ):
            print(f"{cell} is not complete", flush=True)
    found = sorted(records(asked.db), key=lambda own: (len(own["shape"]), *own["shape"], own["k"]))
    text = "".join(json.dumps(own, separators=(",", ":"), sort_keys=True) + "\n" for own in found)
    files.write(FOLDER / "classes.jsonl", text.encode())
    print(f"classes.jsonl: {len(found)} records")


if __name__ == "__main__":
    main()
