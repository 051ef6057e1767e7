"""A DXF drawing in millimetres: the outline, what is kept out, and a layer of circles for each subarray."""

import io
import re

import numpy as np

from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.results.analysis import Analysis, board_of, footprints_of
from adsrepo.io.writers import columns

_COLOURS = {"outline": 7, "keep_out": 1, "keep": 3}
_OF_SUBARRAYS = (5, 30, 6, 4, 2, 94, 14, 8)
"""Both in AutoCAD's index of colours."""
_RADIUS = 0.3
"""Of the least gap: a circle marks an element's place, and not its size."""
_LONGEST = 250
"""AutoCAD takes no string of over 255 bytes."""


def _pieces(name: str, value: object) -> list[tuple[str, str]]:
    """A long value goes on under its name with +1, +2 and so on. No piece ends in a blank, which is lost."""
    pieces = re.findall(rf".{{0,{_LONGEST - 1}}}\S", str(value)) or [""]
    return [(name + f"+{at}" * bool(at), piece) for at, piece in enumerate(pieces)]


def render(array: Analysis, _: int) -> bytes:
    from ezdxf.filemanagement import new

    document, scale = new("R2010", units=4), 1000 * (array.wavelength_m or 1)
    space, table = document.modelspace(), columns.per_element(array)
    document.appids.add("ADSREPO")
    each = {
        name: [" ".join(str(own).splitlines()) for own in values]
        for name, values in columns.of_each(array).items()
    }
    for name in [name for name, values in each.items() if len(set(values)) == 1]:
        for pair in _pieces(f"adsrepo {name}", each.pop(name)[0]):
            document.header.custom_vars.append(*pair)
    for role, loops in (outlines.drawn(own) if (own := board_of(array)) else {}).items():
        layer = {"layer": document.layers.add(role.upper(), color=_COLOURS[role]).dxf.name}
        for loop in (rows * [scale, scale, 1] for rows in loops):
            if len(loop) == 2:
                space.add_circle(loop.mean(axis=0)[:2], float(np.linalg.norm(loop[0] - loop[1])) / 2, layer)
            else:
                space.add_lwpolyline(loop.tolist(), "xyb", close=True, dxfattribs=layer)
    places = scale * columns.positions(array)
    radius = _RADIUS * (Layout(places, np.ones(len(places))).least_gap or scale / 2)
    if len(boxes := scale * footprints_of(array)):
        layer = {"layer": document.layers.add("FOOTPRINTS", color=8).dxf.name}
        for corners in boxes.tolist():
            space.add_lwpolyline(corners, "xy", close=True, dxfattribs=layer)
    kept = [name for name in table if name.startswith(("index", "port", "amplitude", "phase", "role"))]
    for number, part in enumerate(array.subarrays, 1):
        colour = _OF_SUBARRAYS[(number - 1) % len(_OF_SUBARRAYS)]
        layer = {"layer": document.layers.add(f"SUBARRAY_{number}", color=colour).dxf.name}
        shared = {
            name: value
            for name in ("element_cos", "envelope_rho")
            if (value := getattr(part, name)) is not None
        } | {name: values[number - 1] for name, values in each.items()}
        pairs = [pair for item in shared.items() for pair in _pieces(*item)]
        for row in np.flatnonzero(table["subarray"] == number):
            values = [(name, str(table[name][row].item())) for name in kept]
            tags = [(1000, word) for pair in (*values, *pairs) for word in pair]
            space.add_circle(places[row], radius, layer).set_xdata("ADSREPO", tags)
    document.set_modelspace_vport(1.2 * np.ptp(places, axis=0).max() + 8 * radius, places.mean(axis=0)[:2])
    document.write(text := io.StringIO())
    return text.getvalue().encode(errors="replace")
