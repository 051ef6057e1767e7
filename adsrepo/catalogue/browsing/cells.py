"""A cell or a shape with all that is known of it, from one opening of the catalogue and with no search."""

from dataclasses import dataclass, replace

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.classes import counted
from adsrepo.catalogue.knowledge.matches import entries_by_cell
from adsrepo.catalogue.knowledge.verdicts import verdicts
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.classes import ClassCount
from adsrepo.sets.results.record import Json, SetRecord
from adsrepo.sets.results.verdict import Verdict
from adsrepo.sets.selection import Count
from adsrepo.sets.shape import Shape, ShapeLike

_SMALL = 2048
"""In a larger group the constructions are slow and the cells many, so fewer are looked at."""


@dataclass(frozen=True)
class CellReport:
    verdict: Verdict
    sets: tuple[SetRecord, ...]
    near: SetRecord | None
    """The best stored one, where no exact set is known."""
    neighbours: tuple[Verdict, ...]
    """The cell itself is among them."""
    classes: ClassCount

    def to_dict(self) -> Json:
        return self.verdict.to_dict() | {
            "sets": [record.to_dict() for record in self.sets],
            "classes": self.classes.to_dict(),
            "near": self.near and self.near.to_dict(),
            "neighbours": [verdict.to_dict() for verdict in self.neighbours],
        }


def _around(cell: Cell) -> list[Cell]:
    shape, reach = cell.shape, 4 if cell.n <= _SMALL else 1
    steps = [(i, 0) for i in range(-reach, reach + 1)]
    if not shape.is_line:
        steps = [(-1, -1), (-1, 0), (0, -1), (0, 0), (0, 1), (1, 0), (1, 1)]
    shapes = {Shape(shape.p + i, shape.q + j) for i, j in steps if min(shape.p + i, shape.q + j) > 0}
    return [
        Cell(other, k)
        for other in sorted(shapes, key=lambda other: (other.n, other))
        for k in range(max(1, cell.k - 3), min(other.n, cell.k + 3) + 1)
        if other.n > 1 and other.is_line == shape.is_line
    ]


def cell_report(shape: ShapeLike, k: int, db: PathLike | None) -> CellReport:
    cell = Cell.checked(Shape.parse(shape), k)
    around = _around(cell)
    with open_catalogue(db) as catalogue:
        if cell.n <= _SMALL:
            known_sets.survey_groups(catalogue, sorted({other.shape.group for other in around}))
        else:
            known_sets.supply(catalogue, {other.normal for other in around})
        found, neighbours = known_sets.sets_of(catalogue, cell), tuple(verdicts(catalogue, around))
        classes = counted(catalogue, cell, is_empty=neighbours[around.index(cell)].status == "no")
    near = found.pop() if found and found[0].kind == "near" else None
    verdict = replace(neighbours[around.index(cell)], set=found[0] if found else None)
    return CellReport(verdict, tuple(found), near, neighbours, classes)


@dataclass(frozen=True)
class ShapeReport:
    cells: tuple[Verdict, ...]
    """From K = 2 to N/2; none for a large shape."""
    sets: tuple[SetRecord, ...]
    """The first of each cell that has an exact one."""

    def to_dict(self) -> Json:
        return {"cells": [one.to_dict() for one in self.cells], "sets": [one.to_dict() for one in self.sets]}


def shape_report(shape: Shape, db: PathLike | None) -> ShapeReport:
    cells = [Cell(shape, k) for k in range(2, shape.n // 2 + 1)] if shape.n <= _SMALL else []
    with open_catalogue(db) as catalogue:
        stored = entries_by_cell(catalogue, [shape], Count(None, None), exact=True)
        records = tuple(known_sets.record(entries[0], cell) for cell, entries in stored)
        return ShapeReport(tuple(verdicts(catalogue, cells)), records)
