"""The cyclic sets that suit an outline: of about as many residues as it has slots, and about its fill."""

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.wraps import wrap_of
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.catalogue.knowledge import known_sets, stored_search
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape

_MOST_FLIPS = 0.03
"""Of K. An exact set that needs more is no better than a near set of the right size."""
LEAST_FILL = 0.4
_TRIED = 8


def _lengths(aperture: Aperture, *, hurried: bool) -> list[int]:
    """The closest first. Constructing the sets of a length takes longer as it grows."""
    count = aperture.shape.n if aperture.is_line else aperture.count
    reach = 0 if hurried else max(2, min(count // 20, 2**16 // count + 6))
    return sorted(range(max(2, count - reach), count + reach + 1), key=lambda n: abs(n - count))


def _misfit(aperture: Aperture, n: int) -> float:
    """About how many slots are wrong for want of an exact wrap."""
    return (max(n, aperture.count) - wrap_of(aperture, n).met_once) / 2


def from_catalogue(
    aperture: Aperture, k: int | None, db: PathLike | None, *, hurried: bool
) -> tuple[Supply, int]:
    """The sets, and the K of the layout. With no `k`, that of the best exact set of about half fill."""
    lengths, slots = _lengths(aperture, hurried=hurried), aperture.count
    least = max(1, aperture.kept.k if aperture.kept else 0)

    def flips(cell: Cell) -> float:
        return abs(cell.k * slots / cell.n - (k or slots / 2))

    with open_catalogue(db) as catalogue:
        exact = []
        if not hurried:
            known_sets.survey_groups(catalogue, map(Shape, lengths))
            stored = catalogue.sets.exact_cells(list(map(Shape, lengths)))
            cells = sorted({Cell(cell.shape, size) for cell in stored for size in (cell.k, cell.n - cell.k)})
            exact = [
                c
                for c in cells
                if (flips(c) <= max(1, _MOST_FLIPS * k) if k else LEAST_FILL <= c.k / c.n <= 0.5)
            ]
        if exact:
            exact.sort(key=lambda cell: flips(cell) + abs(cell.n - lengths[0]) / 2)
            cell = min(exact[:_TRIED], key=lambda cell: flips(cell) + _misfit(aperture, cell.n))
            return Supply(known_sets.sets_of(catalogue, cell)), k or max(
                least, round(cell.k * slots / cell.n)
            )
        n, k = min(lengths[:_TRIED], key=lambda n: _misfit(aperture, n)), k or max(least, slots // 2)
        records = stored_search.best_available(
            catalogue, Cell(Shape(n), min(n, max(1, round(k * n / slots)))), hurried=hurried
        )
    note = f"No exact set is known with about {slots:,} residues and this fill, so this is a near set."
    return Supply(records, notes=(note,) * (records[0].kind == "near" and not hurried)), k
