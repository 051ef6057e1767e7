"""The cells that each family of constructions fills."""

from collections import defaultdict
from collections.abc import Sequence

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape


def cells_by_family(shapes: Sequence[Shape], db: PathLike | None) -> dict[str, list[Cell]]:
    """Each cell is on the first of the shapes that has its group."""
    shown = {shape.group: shape for shape in reversed(shapes)}
    found: dict[str, set[Cell]] = defaultdict(set)
    with open_catalogue(db) as catalogue:
        known_sets.survey_groups(catalogue, sorted(shown))
        for entry in catalogue.sets.entries(shown, exact=True):
            for origin in entry.origins:
                if origin.source.get("method") == "construction":
                    found[str(origin.source.get("family"))].add(
                        Cell(shown[entry.subset.shape], entry.subset.k)
                    )
    return {
        name: sorted(cells, key=lambda cell: (not cell.shape.is_line, cell.n, cell))
        for name, cells in found.items()
    }
