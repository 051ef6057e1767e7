"""The geometry of the atlas's pictures. The templates turn it into SVG, and the style sheet colours it.

In SVG the y axis points down, so every y that should point up is negated here.
"""

import base64
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.results.analysis import Analysis, tile_links_of
from adsrepo.arrays.results.subarray import TwoWay, model_of
from adsrepo.report.plots.samples import PatternSamples
from adsrepo.sets.results.record import SetRecord, exact_counts
from adsrepo.sets.results.verdict import Verdict

_BAND_MARGIN = 0.25
_MAX_SHIFTS = 2000
"""A longer autocorrelation is drawn for its first shifts only."""
_MAX_POINTS_WITH_EMPTY_SLOTS = 40_000
"""A picture with more slots and elements than this leaves out the empty slots."""
_MAX_RING_SLOTS = 400
_MAX_ELEMENTS_WITH_CHORDS = 40
_RING_RADIUS = 100
MARKER_SIZE = 0.8
"""The size of a marker on a lattice, as a share of the distance between slots."""
_ROW_PITCH = 1.4
"""The distance between the rows of a wrapped line, in slots."""
_FLIP_Y = (1, -1)
_DOT = "h0"
"""An SVG line of no length, which a round cap turns into a disc and a square cap into a square."""


class _MarkerShape(NamedTuple):
    """How to draw a marker with a stroke."""

    commands: str
    """SVG path commands from the marker's centre. The fields are those of `_MARKER_LENGTHS`."""
    stroke_width: float
    """As a share of the marker's size."""
    cap: str


_MARKER_SHAPES = (
    _MarkerShape(_DOT, 1, "round"),  # disc
    _MarkerShape(_DOT, 1, "square"),  # square
    _MarkerShape("l{tiny} {tiny}", 0.78, "square"),  # diamond
    _MarkerShape("m-{arm} 0h{span}m-{arm}-{arm}v{span}", 0.26, "butt"),  # plus
    _MarkerShape("m-{radius} 0a{radius} {radius} 0 1 0 0-{tiny}z", 0.2, "butt"),  # ring
    _MarkerShape(  # cross
        "m-{radius}-{radius}l{diameter} {diameter}m0-{diameter}l-{diameter} {diameter}", 0.24, "butt"
    ),
    _MarkerShape("m0-{arm}l{arm} {span}h-{span}z", 0.16, "butt"),  # triangle
    _MarkerShape("m-{arm} 0h{span}", 0.4, "butt"),  # bar
)
"""Each subarray has a shape of its own, so that grey print keeps the subarrays apart."""
_MARKER_LENGTHS = {"tiny": 0.002, "arm": 0.48, "span": 0.96, "radius": 0.4, "diameter": 0.8}
"""The lengths in the markers' commands, as shares of the marker's size."""


class Markers(NamedTuple):
    """The markers of one subarray, as an SVG path with the width and the cap of its stroke."""

    path: str
    width: float
    cap: str


class Label(NamedTuple):
    """A text in a picture, with the place of its centre."""

    x: float
    y: float
    text: str


@dataclass(frozen=True)
class DotPicture:
    """A picture of slots and the elements that fill them."""

    view_box: str
    """The SVG viewBox."""
    marker_size: float
    """The size of a marker."""
    empty: str
    """An SVG path with a dot for every slot."""
    filled: Sequence[Markers]
    """The elements of each subarray."""
    chords: str = ""
    """An SVG path that joins the elements of a ring in pairs, or the neighbours within each tile."""
    is_wrapped: bool = False
    """Whether a line is drawn in several rows."""
    labels: Sequence[Label] = ()
    """The coordinates along the edges of a group's table."""
    key: str = ""
    """A sentence that says how to read a group's table."""


def _path_at_points(points: NDArray, commands: str = _DOT) -> str:
    """Return an SVG path that repeats the commands at each point."""
    return "".join(f"M{x:.6g} {y:.6g}{commands}" for x, y in points.round(3).tolist())


def _make_markers(points: NDArray, size: float, subarray_index: int) -> Markers:
    """Return markers at these points, in the shape that belongs to the subarray."""
    shape = _MARKER_SHAPES[subarray_index % len(_MARKER_SHAPES)]
    lengths = {name: f"{size * share:.5f}" for name, share in _MARKER_LENGTHS.items()}
    commands = shape.commands.format(**lengths)
    return Markers(_path_at_points(points, commands), round(size * shape.stroke_width, 4), shape.cap)


def make_picture(
    slot_points: NDArray, subarray_points: Sequence[NDArray], size: float, chords: str = ""
) -> DotPicture:
    """Return the picture of these slots and elements, with a margin of one marker around them."""
    all_points = np.concatenate([slot_points, *subarray_points])
    corner = all_points.min(axis=0) - size
    extent = np.ptp(all_points, axis=0) + 2 * size
    shows_empty_slots = len(all_points) <= _MAX_POINTS_WITH_EMPTY_SLOTS
    return DotPicture(
        view_box=" ".join(f"{value:.6g}" for value in (*corner, *extent)),
        marker_size=round(size, 4),
        empty=_path_at_points(slot_points) if shows_empty_slots else "",
        filled=[_make_markers(points, size, index) for index, points in enumerate(subarray_points)],
        chords=chords,
    )


def _make_picture_without_slots(subarray_points: Sequence[NDArray]) -> DotPicture:
    """Return the picture of elements that are on no lattice. The more there are, the smaller the markers."""
    all_points = np.concatenate(subarray_points)
    extent = np.ptp(all_points, axis=0).max()
    size = extent / (30 + 2 * math.sqrt(len(all_points))) if extent else 1.0
    return make_picture(np.empty((0, 2)), subarray_points, size)


def lattice_picture(shape: Sequence[int], *subarrays: NDArray) -> DotPicture:
    """Return the picture of a full lattice, given the slots that each subarray fills.

    A line runs from left to right, in rows if it is long. A plane has x across and y upward.
    """
    if len(shape) == 2:
        slot_points = np.argwhere(np.ones(shape)) * _FLIP_Y
        return make_picture(slot_points, [elements * _FLIP_Y for elements in subarrays], MARKER_SIZE)
    slot_count = shape[0]
    # A row holds a multiple of ten slots, and makes the picture about twice as wide as it is high.
    row_length = max(30, 10 * math.ceil(math.sqrt(slot_count) / 6))
    if slot_count <= row_length + 10:  # A few more slots are not worth a second row.
        row_length = slot_count
    rows, columns = np.divmod(np.arange(slot_count), row_length)
    slot_points = np.column_stack([columns, rows * _ROW_PITCH])
    picture = make_picture(slot_points, [slot_points[elements] for elements in subarrays], MARKER_SIZE)
    return replace(picture, is_wrapped=row_length < slot_count)


def set_picture(record: SetRecord) -> DotPicture:
    """Return the picture of a set on a line or a plane.

    A small cyclic set is a ring, which runs clockwise from the top. If the elements are few, a chord shows
    each of their differences.
    """
    if len(record.shape) == 2 or record.n > _MAX_RING_SLOTS:
        return lattice_picture(record.shape, record.elements)
    angles = 2 * np.pi * np.arange(record.n) / record.n
    slot_points = _RING_RADIUS * np.column_stack([np.sin(angles), -np.cos(angles)])
    element_points = slot_points[record.elements]
    chords = []
    if record.k <= _MAX_ELEMENTS_WITH_CHORDS:
        ends = [f"{x} {y}" for x, y in element_points.round(1).tolist()]
        for index, start in enumerate(ends):
            chords += [f"M{start}L{end}" for end in ends[:index]]
    size = min(11.0, 560 / record.n)  # The circumference is 628, so neighbours never touch.
    return make_picture(slot_points, [element_points], size, "".join(chords))


def legend_entries(names: Sequence[str]) -> list[tuple[str, Markers]]:
    """Return the entries of a legend: each subarray's name with one of its markers."""
    origin = np.zeros((1, 2))
    return [(name, _make_markers(origin, 1, index)) for index, name in enumerate(names)]


def virtual_array_picture(product: TwoWay) -> DotPicture:
    """Return the picture of a two-way pair's virtual array."""
    subarray, _ = model_of(product)
    aperture = subarray.layout.aperture
    if aperture and aperture.is_line:
        return lattice_picture(aperture.shape.sides, np.asarray(product.elements))
    return _make_picture_without_slots([product.positions_wavelengths[:, :2] * _FLIP_Y])


def layout_picture(array: Analysis) -> DotPicture:
    """Return the picture of an array's elements, among its slots if it has any."""
    if array.shape and len(array.shape) == 1:
        return lattice_picture(array.shape, *(np.asarray(subarray.elements) for subarray in array.subarrays))
    subarray_points = [subarray.positions_wavelengths[:, :2] * _FLIP_Y for subarray in array.subarrays]
    if not array.shape or not array.spacing:
        return _make_picture_without_slots(subarray_points)

    slot_positions = array.slots_wavelengths
    if slot_positions is None:  # The aperture is a full rectangle.
        first = array.subarrays[0]
        origin = first.positions_wavelengths[0, :2] - np.asarray(first.elements)[0] * array.spacing
        slot_positions = np.argwhere(np.ones(array.shape)) * array.spacing + origin
    # Each row of a triangular lattice uses every other column.
    is_triangular = (array.aperture or {}).get("lattice") == "triangular"
    pitch = 2 * array.spacing[0] if is_triangular else min(array.spacing)
    links = (tile_links_of(array) * _FLIP_Y).round(3).tolist()
    chords = "".join(f"M{x0:g} {y0:g}L{x1:g} {y1:g}" for (x0, y0), (x1, y1) in links)
    return make_picture(slot_positions * _FLIP_Y, subarray_points, MARKER_SIZE * pitch, chords)


@dataclass(frozen=True)
class AutocorrelationPicture:
    """A set's autocorrelation, with one unit across for each shift and one unit down for each value."""

    shift_count: int
    """The number of shifts that are drawn."""
    values: list[int]
    """The values along the y axis, from top to bottom."""
    band_y: float
    band_height: float
    """The band holds the one or two values that an exact set may have."""
    fitting_path: str
    """An SVG path with a dot for each shift whose value an exact set may have."""
    off_path: str
    """An SVG path with a dot for each other shift."""


def autocorrelation_picture(record: SetRecord) -> AutocorrelationPicture:
    """Return the picture of a set's off-peak autocorrelation."""
    values = record.autocorrelation.ravel()[1 : _MAX_SHIFTS + 1]
    allowed = exact_counts(record)
    top = max(int(values.max()), allowed[-1]) + 1
    bottom = min(int(values.min()), allowed[0]) - 1
    points = np.column_stack([np.arange(1, len(values) + 1), top - values])
    fits = np.isin(values, allowed)
    return AutocorrelationPicture(
        shift_count=len(values),
        values=list(range(top, bottom - 1, -1)),
        band_y=top - allowed[-1] - _BAND_MARGIN,
        band_height=allowed[-1] - allowed[0] + 2 * _BAND_MARGIN,
        fitting_path=_path_at_points(points[fits]),
        off_path=_path_at_points(points[~fits]),
    )


def polylines(cuts: Mapping[str, tuple[NDArray, NDArray]]) -> dict[str, str]:
    """Return the points of an SVG polyline for each named cut: u across, and dB below the beam downward."""
    points_by_name = {}
    for name, (us, levels_db) in cuts.items():
        samples = zip(us.tolist(), levels_db.tolist(), strict=True)
        points_by_name[name] = " ".join(f"{u:.6f},{-level_db:.2f}" for u, level_db in samples)
    return points_by_name


def curve_path(curves: Iterable[tuple[NDArray, NDArray]]) -> str:
    """Return one SVG path through the points of each curve, with y upward and a gap wherever y is NaN."""
    commands = []
    for xs, ys in curves:
        is_pen_down = False
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
            if math.isnan(y):
                is_pen_down = False
                continue
            command = "L" if is_pen_down else "M"
            commands.append(f"{command}{x:.4f} {-y:.4f}")
            is_pen_down = True
    return "".join(commands)


def grey_map_url(samples: PatternSamples) -> str:
    """Return a plane's pattern as the data URL of a PNG, in which white is the top and black the floor.

    An SVG filter colours the image, and the page's script reads levels from it.
    """
    from PIL import Image

    levels_db = np.asarray(samples.map_db).T[::-1]  # An image has a row for each v, from the highest down.
    brightness = (levels_db - samples.floor_db) / (samples.top_db - samples.floor_db)
    brightness = np.clip(np.nan_to_num(brightness), 0, 1)
    png = io.BytesIO()
    Image.fromarray(np.rint(255 * brightness).astype(np.uint8)).save(png, "PNG")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


@dataclass(frozen=True)
class ExistenceMap:
    """The grid of the existence map: a column for each shape, and a row for each K from the largest to 2."""

    columns: dict[tuple[int, ...], int]
    """The column of each shape."""
    max_k: int
    """The largest K."""
    labelled_shapes: list[tuple[int, ...]]
    """The shapes that have a label."""
    labelled_ks: list[int]
    """The values of K that have a label."""
    label_height: float
    """The height of a label, in cells."""


def existence_map(cells: Sequence[Verdict]) -> ExistenceMap:
    """Return the grid and the labels of the map of these cells."""
    shapes = sorted({cell.shape for cell in cells}, key=lambda shape: (math.prod(shape), shape))
    max_k = max(cell.k for cell in cells)
    side = max(len(shapes), max_k, 30)  # The longer side of the map, in cells, sets the scale of the labels.
    if side > 60:
        k_step = 10
    elif max_k > 9:
        k_step = 5
    else:
        k_step = 1
    return ExistenceMap(
        columns={shape: column for column, shape in enumerate(shapes)},
        max_k=max_k,
        labelled_shapes=_shapes_to_label(shapes),
        labelled_ks=[k for k in range(2, max_k + 1) if k % k_step == 0],
        label_height=round(side / 85, 2),
    )


def _shapes_to_label(shapes: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Return the lines whose lengths are round numbers, or an even selection of the other shapes."""
    axis_count = max(map(len, shapes))
    if len(shapes[0]) > 1:
        return shapes[:: 1 + len(shapes) * axis_count // 50]
    if len(shapes) > 40:
        step = 10
    elif len(shapes) > 12:
        step = 5
    else:
        step = 1
    return [shape for shape in shapes if shape[0] % step == 0]
