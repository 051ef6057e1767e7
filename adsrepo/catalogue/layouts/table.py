"""The cells of the table of best known layouts: half a wavelength apart, at a broadening of at most 1.3."""

from dataclasses import dataclass
from functools import lru_cache

from adsrepo.arrays.design_steps.task import DesignTask
from adsrepo.arrays.spec.model import Spec
from adsrepo.errors import InputError
from adsrepo.sets.selection import many_shapes
from adsrepo.sets.shape import Shape, ShapeLike

RANGES_DEG = (None, 45.0)
PROVED_UP_TO, _EVERY_K_UP_TO = 32, 64
_LINES = (*range(2, 65), 80, 100, 128, 200, 256, 400, 512, 1024)
_SQUARES = (*range(6, 17), 20, 24, 32, 48, 64)
_DISCS = (5, 10, 15, 20, 25, 50, 100)
_MOST_APERTURES = 2000


@dataclass(frozen=True)
class Site:
    """An aperture, as `design` is given it. A hexagon has a triangular lattice, and a ring for each λ."""

    name: str

    @lru_cache(maxsize=16)  # noqa: B019 - a site is only a name
    def task(self, range_deg: float | None = None) -> DesignTask:
        lattice = "triangular" if self.name.startswith("hexagon") else None
        shape, outline = (None, self.name) if ":" in self.name else (self.name, None)
        return DesignTask.of(
            Spec.read(
                {
                    "shape": shape,
                    "aperture": outline,
                    "lattice": lattice,
                    "scan_range": range_deg or 0,
                    "refine": True,
                }
            )
        )

    @property
    def is_proved(self) -> bool:
        return ":" not in self.name and Shape.parse(self.name).n <= PROVED_UP_TO

    @property
    def counts(self) -> list[int]:
        aperture = self.task().aperture
        if self.is_proved or (aperture.is_line and aperture.count <= _EVERY_K_UP_TO):
            return list(range(2 if self.is_proved else -(-aperture.count // 4), aperture.count + 1))
        fills = range(3, 10 if aperture.is_line else 9)
        return sorted({max(2, (aperture.count * tenths + 4) // 10) for tenths in fills})


def _shapes() -> list[Shape]:
    small = [Shape(p, q) for p in range(2, 6) for q in range(p, PROVED_UP_TO // p + 1)]
    return [*map(Shape, _LINES), *small, *(Shape(side, side) for side in _SQUARES)]


def sites(asked: "ShapeLike | range") -> list[Site]:
    """`all`; an outline; or the table's shapes in a range, and every shape of a range that has none."""
    if asked == "all":
        outlines = [*(f"circle:{size}" for size in _DISCS), *(f"hexagon:{rings}" for rings in range(3, 16))]
        return [Site(str(name)) for name in (*_shapes(), *outlines)]
    if isinstance(asked, str) and ":" in asked:
        return [Site(asked.strip().lower())]
    shapes, known = many_shapes(asked), set(_shapes())
    shapes = [Shape(*sorted(own.sides)) if own.n <= PROVED_UP_TO else own for own in shapes]
    if len(chosen := [own for own in shapes if own in known] or shapes) > _MOST_APERTURES:
        raise InputError(f"the range is past the limit of {_MOST_APERTURES:,} apertures; take it in parts")
    return [Site(str(own)) for own in dict.fromkeys(chosen)]
