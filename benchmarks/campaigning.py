"""A campaign of ten minutes with no seeds, and what its estimates predicted beside what it found."""

import itertools
import sqlite3
from collections.abc import Iterator
from contextlib import closing

import adsrepo
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.sets.search import prospects
from benchmarks.measure import Row, command, new_catalogue, times

RANGE, SECONDS = "65..200", 600
RARITIES = (0, 28, 32, 36, 40, 1000)


def _filled() -> int:
    return sum(cell.status == "yes" and cell.lambda_ > 0 for cell in adsrepo.coverage(RANGE).cells)


def rows() -> Iterator[Row]:
    with closing(sqlite3.connect(new_catalogue())) as connection, connection:
        for table in ("origins", "sets", "proofs"):
            connection.execute(f"DELETE FROM {table}")
    before = _filled()
    command(f"campaign {RANGE} --time {SECONDS}")
    after = _filled()
    what = f"Cells of {RANGE} with Λ ≥ 1 and a set, after {SECONDS} s"
    yield Row(what, str(after), f"constructions alone: {before}", times(after / before))
    with open_catalogue() as catalogue:
        efforts = {key: own for key, own in catalogue.facts.efforts(None).items() if key[0].lambda_}
    groups = {
        f"`genetic`, rarity from {low}": [
            key for key in efforts if key[1] == "genetic" and low <= prospects.rarity(key[0]) < high
        ]
        for low, high in itertools.pairwise(RARITIES)
    } | {"`orbit`": [key for key in efforts if key[1] == "orbit"]}
    for name, keys in groups.items():
        # A search stops at its first set, so the finds to expect are the hazard that it went through.
        expected = sum(prospects.of(*key).hazard(efforts[key].seconds) for key in keys)
        found = sum(efforts[key].defect == 0 for key in keys)
        if keys:
            yield Row(
                f"Sets found by {name}, in {len(keys):,} cells",
                str(found),
                f"estimated: {expected:.3g}",
                times(found / expected),
            )
