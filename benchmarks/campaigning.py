"""A campaign of ten minutes on a catalogue with no seeds, and how well its estimates predicted its finds."""

import itertools
import sqlite3
from collections.abc import Iterator
from contextlib import closing

import adsrepo
from adsrepo.catalogue.store.fact_store import Effort
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import prospects
from benchmarks.measure import Row, format_ratio, run_command, use_new_catalogue

RANGE = "65..200"
SECONDS = 600
RARITY_EDGES = (0, 28, 32, 36, 40, 1000)
"""The genetic search gets a row for each interval of `prospects.rarity` between these values."""


def _use_unseeded_catalogue() -> None:
    with closing(sqlite3.connect(use_new_catalogue())) as connection, connection:
        for table in ("origins", "sets", "proofs"):
            connection.execute(f"DELETE FROM {table}")


def _count_cells_with_a_set() -> int:
    """Return how many cells of the range have Λ ≥ 1 and a known exact set."""
    return sum(cell.status == "yes" and cell.lambda_ > 0 for cell in adsrepo.coverage(RANGE).cells)


def _read_efforts(method: str) -> dict[Cell, Effort]:
    """Return the effort that a method has spent on each cell with Λ ≥ 1."""
    with open_catalogue() as catalogue:
        efforts = catalogue.facts.efforts(None)
    return {cell: effort for (cell, name), effort in efforts.items() if name == method and cell.lambda_ > 0}


def _prediction_row(label: str, method: str, efforts: dict[Cell, Effort]) -> Row:
    """Compare the number of sets that a method found in some cells with the number that was predicted."""
    # A search stops at its first set, so the number to expect is the hazard that the search went through.
    expected = sum(
        prospects.prospect_of(cell, method).hazard(effort.seconds) for cell, effort in efforts.items()
    )
    successes = sum(effort.defect == 0 for effort in efforts.values())
    what = f"Sets found by {label}, in {len(efforts):,} cells"
    return Row(what, str(successes), f"estimated: {expected:.3g}", format_ratio(successes / expected))


def rows() -> Iterator[Row]:
    """Yield the number of cells that the campaign filled, and then the checks of its estimates."""
    _use_unseeded_catalogue()
    count_before = _count_cells_with_a_set()
    run_command(f"campaign {RANGE} --time {SECONDS}")
    count_after = _count_cells_with_a_set()
    yield Row(
        f"Cells of {RANGE} with Λ ≥ 1 and a set, after {SECONDS} s",
        str(count_after),
        f"constructions alone: {count_before}",
        format_ratio(count_after / count_before),
    )

    genetic_efforts = _read_efforts("genetic")
    for low, high in itertools.pairwise(RARITY_EDGES):
        efforts = {
            cell: effort for cell, effort in genetic_efforts.items() if low <= prospects.rarity(cell) < high
        }
        if efforts:
            yield _prediction_row(f"`genetic`, rarity from {low}", "genetic", efforts)
    orbit_efforts = _read_efforts("orbit")
    if orbit_efforts:
        yield _prediction_row("`orbit`", "orbit", orbit_efforts)
