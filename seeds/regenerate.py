"""Make the seed files again.

    python seeds/regenerate.py                      replay every search and proof that the files record
    python seeds/regenerate.py --from-catalogue DB  add what campaigns have found in a catalogue

Either way a near set is made for each half-filled line, square and hexagon that has no set yet.
The files are written only at the end. `papers.jsonl` holds published sets, and is left alone.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from adsrepo import files
from adsrepo.catalogue.knowledge import known_sets, stored_search, verdicts
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.runtime.running import Budget, job_count
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.registry import constructible
from adsrepo.sets.existence.rules import obstruction
from adsrepo.sets.search import EDITION, runner
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

Record = dict[str, Any]

FOLDER = Path(__file__).parent
HEXAGONS = [3 * rings * (rings + 1) + 1 for rings in range(1, 21)]
HALF_FILLED = [Shape(n) for n in sorted({*range(4, 513), *HEXAGONS})] + [
    Shape(side, side) for side in range(2, 33)
]
NEAR_RECIPE = {"lanes": "auto", "seed": 0, "generations": 16, "fresh": False}


def cell_of(record: Record) -> Cell:
    return Cell(Shape(*record["shape"]), record["k"])


def set_record(subset: Subset, source: Record) -> Record:
    facts = {"shape": subset.shape.sides, "k": subset.k, "kind": subset.kind, "defect": subset.defect}
    return facts | {"source": source | {"shipped": True}, "elements": subset.elements.tolist()}


def proof_record(cell: Cell) -> Record:
    return {"shape": cell.shape.sides, "k": cell.k, "status": "no", "command": verdicts.proof_command(cell)}


def searched(cell: Cell, recipe: Record) -> Record:
    """What `adsrepo search` finds with this method, seed and number of generations."""
    method, seed, fresh = recipe["lanes"], recipe["seed"], recipe["fresh"]
    starts = [] if fresh else stored_search.starts_near(cell)
    budget = Budget(generations=max(1, recipe["generations"]))
    outcome = runner.run(cell, budget, method=method, seed=seed, jobs=1, starts=starts)
    return set_record(
        outcome.best, stored_search.source_of(outcome.method, method, seed, outcome.generations, fresh=fresh)
    )


def replayed(record: Record) -> Record:
    cell = cell_of(record)
    if "status" in record:
        if not runner.run(cell, Budget(), method="exhaustive", jobs=1).proved_empty:
            sys.exit(f"the proof for {cell} is wrong: the search found a set")
        return proof_record(cell)
    source = record["source"]
    if source.get("edition") != EDITION or source.keys() & {"part", "resumed"}:
        return record  # no seed leads to it now; like every set, it is verified as it is loaded
    again = searched(cell, source)
    if again["elements"] != record["elements"]:
        # Users may hold the set's id, so it stays. Another release of NumPy or DEAP can cause this.
        print(f"the search for {cell} now finds another set; the shipped one is kept", file=sys.stderr)
        return record
    return again


def harvested(db: Path) -> Iterator[Record]:
    with open_catalogue(db) as catalogue:
        for entry in catalogue.sets.entries(None, exact=True):
            if (source := dict(entry.origins[0].source))["method"] == "search":
                yield set_record(entry.subset, source)
        yield from map(proof_record, catalogue.facts.proofs(None))


def is_needed(record: Record, sidon: dict[Shape, int]) -> bool:
    """Not if a theorem, a constructor or a part of a larger Sidon set gives the same answer at once."""
    cell = cell_of(record)
    if "status" in record:
        return not obstruction(cell)
    built = [one.subset.cell.normal for one in constructible(cell.shape, cell.k)]
    return cell not in built and cell.k >= max(
        sidon.get(cell.shape, 0), known_sets.largest_sidon(built).get(cell.shape, 0)
    )


def lacking_half_filled(records: list[Record]) -> list[Cell]:
    have = {cell_of(record) for record in records if "elements" in record}
    cells = [Cell(shape, shape.n // 2) for shape in HALF_FILLED]
    with tempfile.TemporaryDirectory() as folder, open_catalogue(Path(folder) / "new.db") as catalogue:
        known_sets.supply(catalogue, cells)
        have |= catalogue.sets.exact_cells(HALF_FILLED)
    return [cell for cell in cells if cell not in have]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--from-catalogue", type=Path, metavar="DB")
    db = parser.parse_args().from_catalogue
    paths = {kind: FOLDER / f"{kind}.jsonl" for kind in ("exact", "near", "proofs")}
    records = [json.loads(line) for path in paths.values() if path.exists() for line in path.open()]
    with ThreadPoolExecutor(job_count(None)) as pool:
        if db:
            settled = {cell_of(record) for record in records if record.get("kind") != "near"}
            new = {cell_of(record): record for record in harvested(db) if cell_of(record) not in settled}
            exact = [record for record in (*records, *new.values()) if record.get("defect") == 0]
            sidon = known_sets.largest_sidon(map(cell_of, exact))
            records += [record for record in new.values() if is_needed(record, sidon)]
        else:
            records = list(pool.map(replayed, records))
        records += pool.map(lambda cell: searched(cell, NEAR_RECIPE), lacking_half_filled(records))
    records.sort(key=lambda record: (len(record["shape"]), *record["shape"], record["k"]))
    for kind, path in paths.items():
        own = [
            r for r in records if kind == ("proofs" if "status" in r else "near" if r["defect"] else "exact")
        ]
        files.write(
            path, "".join(json.dumps(r, separators=(",", ":"), sort_keys=True) + "\n" for r in own).encode()
        )
        print(f"{path.name}: {len(own)} records")


if __name__ == "__main__":
    main()
