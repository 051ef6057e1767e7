"""`coverage`: yes, no or unknown for each cell of a range."""

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.verdicts import verdicts
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.results.verdict import Coverage
from adsrepo.sets.selection import cells_of
from adsrepo.sets.shape import ShapeLike


def coverage(shapes: "ShapeLike | range", *, db: PathLike | None = None) -> Coverage:
    """The answer for every cell of a range, such as `"2..64"` or `"2x2..8x8"`, with no search."""
    cells = cells_of(shapes)
    with open_catalogue(db) as catalogue:
        known_sets.survey_groups(catalogue, sorted(shape.group for shape in {cell.shape for cell in cells}))
        return Coverage(tuple(verdicts(catalogue, cells)))
