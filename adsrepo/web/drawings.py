"""The geometry of the pictures. The templates turn it into SVG, and the style sheet colours it."""

import base64
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.results.analysis import Analysis, TwoWay, model_of
from adsrepo.report.plots.samples import Samples
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.results.verdict import Verdict

_MOST_SHIFTS = 2000
_MOST_EMPTY_SLOTS = 40_000
_MARKS = (
    ("h0", 1, "round"),
    ("h0", 1, "square"),
    ("l{0} {0}", 0.78, "square"),
    ("m-{1} 0h{2}m-{1}-{1}v{2}", 0.26, "butt"),
    ("m-{3} 0a{3} {3} 0 1 0 0-{0}z", 0.2, "butt"),
    ("m-{3}-{3}l{4} {4}m0-{4}l-{4} {4}", 0.24, "butt"),
    ("m0-{1}l{1} {2}h-{2}z", 0.16, "butt"),
    ("m-{1} 0h{2}", 0.4, "butt"),
)
"""A disc, a square, a diamond, a plus, a ring, a cross, a triangle and a bar: the steps, width and cap."""
_STEPS = (0.002, 0.48, 0.96, 0.4, 0.8)
"""What those are filled in with, in sizes."""


class Marks(NamedTuple):
    path: str
    width: float
    cap: str


def marks(points: NDArray, size: float, subarray: int) -> Marks:
    """A shape of its own, so that grey print keeps the subarrays apart."""
    steps, width, cap = _MARKS[subarray % len(_MARKS)]
    return Marks(
        _dots(points, steps.format(*(f"{size * own:.5f}" for own in _STEPS))), round(size * width, 4), cap
    )


@dataclass(frozen=True)
class Dots:
    box: str
    size: float
    empty: str
    filled: Sequence[Marks]
    """For each subarray."""
    chords: str = ""
    is_wrapped: bool = False


def _dots(points: NDArray, steps: str = "h0") -> str:
    """Each is usually a line of no length, which a round cap makes a disc."""
    return "".join(f"M{x:.6g} {y:.6g}{steps}" for x, y in points.round(3).tolist())


def _framed(every: NDArray, filled: Sequence[NDArray], size: float, chords: str = "") -> Dots:
    every = np.concatenate([every, *filled])
    low, span = every.min(axis=0) - size, np.ptp(every, axis=0) + 2 * size
    empty = _dots(every[: len(every) - sum(map(len, filled))]) if len(every) <= _MOST_EMPTY_SLOTS else ""
    box = " ".join(f"{value:.6g}" for value in (*low, *span))
    return Dots(box, round(size, 4), empty, [marks(own, size, i) for i, own in enumerate(filled)], chords)


def slots(shape: Sequence[int], *subarrays: NDArray) -> Dots:
    """A line runs left to right, in rows; a plane has x across and y upward."""
    if len(shape) == 2:
        return _framed(np.argwhere(np.ones(shape)) * [1, -1], [one * [1, -1] for one in subarrays], 0.8)
    width = min(shape[0], max(30, 10 * math.ceil(math.sqrt(shape[0]) / 6)))
    every = np.column_stack(np.divmod(np.arange(shape[0]), width)[::-1]) * [1, 1.4]
    return replace(_framed(every, [every[one] for one in subarrays], 0.8), is_wrapped=width < shape[0])


def ring(record: SetRecord) -> Dots:
    """A cyclic set, clockwise from the top. Where they are few, its differences are drawn as chords."""
    if len(record.shape) == 2 or record.n > 400:
        return slots(record.shape, record.elements)
    angles = 2 * np.pi * np.arange(record.n) / record.n
    every = 100 * np.column_stack([np.sin(angles), -np.cos(angles)])
    own = every[record.elements].round(1).tolist()
    pairs = ((a, b) for i, a in enumerate(own if record.k <= 40 else []) for b in own[:i])
    chords = "".join(f"M{a[0]} {a[1]}L{b[0]} {b[1]}" for a, b in pairs)
    return _framed(every, [every[record.elements]], min(11.0, 560 / record.n), chords)


def keys(names: Sequence[str]) -> list[tuple[str, Marks]]:
    return [(name, marks(np.zeros((1, 2)), 1, index)) for index, name in enumerate(names)]


def virtual(product: TwoWay) -> Dots:
    if (aperture := model_of(product)[0].layout.aperture) and aperture.is_line:
        return slots(aperture.shape.sides, np.asarray(product.elements))
    places = product.positions_wavelengths[:, :2] * [1, -1]
    return _framed(places[:0], [places], _size_off_a_lattice(places))


def _size_off_a_lattice(places: NDArray) -> float:
    return np.ptp(places, axis=0).max() / (30 + 2 * math.sqrt(len(places))) or 1.0


def layout(array: Analysis) -> Dots:
    if array.shape and len(array.shape) == 1:
        return slots(array.shape, *(np.asarray(part.elements) for part in array.subarrays))
    filled = [part.positions_wavelengths[:, :2] * [1, -1] for part in array.subarrays]
    every = np.concatenate(filled)
    if not array.shape or not array.spacing:
        return _framed(every[:0], filled, _size_off_a_lattice(every))
    if (usable := array.slots_wavelengths) is None:
        first = array.subarrays[0]
        origin = first.positions_wavelengths[0, :2] - np.asarray(first.elements)[0] * array.spacing
        usable = np.argwhere(np.ones(array.shape)) * array.spacing + origin
    is_staggered = (array.aperture or {}).get("lattice") == "triangular"
    return _framed(
        usable * [1, -1], filled, 0.8 * (2 * array.spacing[0] if is_staggered else min(array.spacing))
    )


@dataclass(frozen=True)
class Counts:
    """An autocorrelation, with a step across for each shift and a step down for each value."""

    shifts: int
    values: list[int]
    band: int
    """The step of Λ + 1."""
    fitting: str
    off: str


def counts(record: SetRecord) -> Counts:
    own, level = record.autocorrelation.ravel()[1 : _MOST_SHIFTS + 1], record.lambda_
    top, bottom = max(int(own.max()), level + 1) + 1, min(int(own.min()), level) - 1
    points, fits = np.column_stack([np.arange(1, len(own) + 1), top - own]), (own - level) // 2 == 0
    values = list(range(top, bottom - 1, -1))
    return Counts(len(own), values, top - level - 1, _dots(points[fits]), _dots(points[~fits]))


def polylines(cuts: Mapping[str, tuple[NDArray, NDArray]]) -> dict[str, str]:
    """The points of each: u across, and dB below the beam downward."""
    return {
        name: " ".join(f"{u:.6f},{-level:.2f}" for u, level in zip(us.tolist(), levels.tolist(), strict=True))
        for name, (us, levels) in cuts.items()
    }


def path(curves: Iterable[tuple[NDArray, NDArray]]) -> str:
    """Through the points of each curve, with y upward and a break at each NaN."""
    steps = list[str]()
    for xs, ys in curves:
        is_new = np.isnan(np.append(np.nan, ys[:-1]))
        each = zip(is_new.tolist(), xs.tolist(), ys.tolist(), strict=True)
        steps += [f"{'LM'[new]}{x:.4f} {-y:.4f}" for new, x, y in each if not math.isnan(y)]
    return "".join(steps)


def grey_map(samples: Samples) -> str:
    """A PNG in which white is the top and black the floor. A filter colours it, and a script reads it."""
    from PIL import Image

    levels = np.asarray(samples.map_db).T[::-1]
    grey = np.clip(np.nan_to_num((levels - samples.floor_db) / (samples.top_db - samples.floor_db)), 0, 1)
    content = io.BytesIO()
    Image.fromarray(np.rint(255 * grey).astype(np.uint8)).save(content, "PNG")
    return "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()


@dataclass(frozen=True)
class Map:
    """The existence map: a column for each shape, and a row for each K from the top one down to 2."""

    columns: dict[tuple[int, ...], int]
    top: int
    across: list[tuple[int, ...]]
    """The shapes and the K that have a label."""
    down: list[int]
    letter: float
    """The height of a label, in cells."""


def existence_map(cells: Sequence[Verdict]) -> Map:
    shapes = sorted({cell.shape for cell in cells}, key=lambda shape: (math.prod(shape), shape))
    top, step = max(cell.k for cell in cells), 10 if len(shapes) > 40 else 5 if len(shapes) > 12 else 1
    across = (
        [shape for shape in shapes if shape[0] % step == 0]
        if len(shapes[0]) == 1
        else shapes[:: 1 + len(shapes) // 25]
    )
    width = max(len(shapes), top, 30)
    down = [k for k in range(2, top + 1) if k % (10 if width > 60 else 5 if top > 9 else 1) == 0]
    return Map({shape: x for x, shape in enumerate(shapes)}, top, across, down, round(width / 85, 2))
