"""A design's elements as a table, and the formats that are just that table: CSV, NPZ and MAT."""

import csv
import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.results.analysis import (
    Analysis,
    aperture_of,
    axis_count,
    model_of,
    requirements_of,
    shared_spec_of,
)
from adsrepo.io import formula_guard
from adsrepo.vectors import Floats

LONGEST_MASK = 2000
"""In characters, or about 150 rows. Every row of a table repeats it."""


def positions(array: Analysis) -> Floats:
    """A row (x, y, z) for each element, subarray by subarray."""
    each = [part.positions_wavelengths for part in array.subarrays]
    return np.concatenate([np.pad(rows, ((0, 0), (0, 3 - rows.shape[1]))) for rows in each])


def per_element(array: Analysis) -> dict[str, NDArray]:
    """A row for each element, subarray by subarray."""
    parts, places, table = array.subarrays, positions(array), {}
    if array.shape and array.slots_wavelengths is None:
        slots = np.concatenate([np.reshape(np.asarray(part.elements), (part.k, -1)) for part in parts])
        table = (
            {"index": slots[:, 0]}
            if len(array.shape) == 1
            else {"index_x": slots[:, 0], "index_y": slots[:, 1]}
        )
    axes = max(*map(axis_count, parts), 1 + bool(places[:, 1].any()))
    for unit, scale in (
        {"wavelengths": 1.0} | ({"m": array.wavelength_m} if array.wavelength_m else {})
    ).items():
        table |= {f"{'xyz'[axis]}_{unit}": places[:, axis] * scale for axis in range(axes)}
    numbers = [model_of(part)[0].layout.port_numbers for part in parts]
    if len(known := [own for own in numbers if own is not None]) == len(parts):
        table["port"] = np.concatenate(known)
    if (sides := requirements_of(array).tile) and (aperture := aperture_of(array)):
        every = np.concatenate([np.asarray(model_of(part)[0].layout.slots) for part in parts])
        table["tile"] = Tiles(sides).numbers(aperture, every)
    table |= {
        "amplitude": np.concatenate([part.weights for part in parts]),
        "phase_deg": np.concatenate([part.phases_deg for part in parts]),
        "subarray": np.repeat(np.arange(1, len(parts) + 1), [part.k for part in parts]),
    }
    return table | ({"role": np.array(["tx", "rx"])[table["subarray"] - 1]} if array.two_way else {})


def asked_of(array: Analysis, subarray: int) -> dict[str, Any]:
    """The beams, the band and the requirements that a subarray was judged by, where it has them."""
    part = array.subarrays[subarray]
    said, (low, high) = (array.requirements or {}) | (part.own or {}), part.band_hz or (None, None)
    found = {
        "scan_range_deg": part.scan_range_deg,
        "band_low_hz": low,
        "band_high_hz": high,
        "required_mask": said.get("mask"),
        # A spreadsheet would take a cell that begins with a minus sign for a formula.
        "required_nulls": " ".join(f"at {own}" for own in said.get("null", ())),
        "required_gap_wavelengths": said.get("min_gap"),
        "required_footprint_wavelengths": said.get("footprint"),
        "required_tile": said.get("tile"),
    }
    return {name: value for name, value in found.items() if value}


def settings(array: Analysis, subarray: int) -> dict[str, Any]:
    """What holds for all the elements of a subarray, under the names by which the reader knows it."""
    found, (antenna, duty) = dict[str, Any](), model_of(array.subarrays[subarray])
    if array.slots_wavelengths is not None:
        found["aperture"] = "outline"
    elif array.shape and array.spacing:
        axes = [""] if len(array.shape) == 1 else ["_x", "_y"]
        found |= {f"slots{axis}": side for axis, side in zip(axes, array.shape, strict=True)}
        found |= {f"spacing{axis}_wavelengths": d for axis, d in zip(axes, array.spacing, strict=True)}
    if not any(model_of(part)[0].layout.is_phased for part in array.subarrays):
        is_wide = any(axis_count(part) > 1 or model_of(part)[1].scan_deg[1] for part in array.subarrays)
        found |= dict(zip(("scan_deg", "azimuth_deg")[: 1 + is_wide], duty.scan_deg, strict=False))
    optional = {
        "frequency_hz": antenna.wave.frequency_hz,
        "wave_speed": array.wave_speed,
        "taper": array.taper,
        "element_columns": getattr(antenna.element, "columns", None),
        "coupling": array.coupling,
        "deembed_deg": shared_spec_of(array).deembed,
        "element_model": antenna.element.option,
        "element_sha256": antenna.element.file and antenna.element.file.sha256,
        "coupling_sha256": antenna.coupling and antenna.coupling.file and antenna.coupling.file.sha256,
        "mirror": int(array.mirror),
        "subarray_name": antenna.name,
    } | asked_of(array, subarray)
    if len(str(optional.get("required_mask"))) > LONGEST_MASK:
        del optional["required_mask"]
    return found | {name: value for name, value in optional.items() if value}


def of_each(array: Analysis) -> dict[str, list[object]]:
    """Each setting, with its value for every subarray."""
    each = [settings(array, index) for index in range(len(array.subarrays))]
    return {name: [own.get(name, "") for own in each] for one in each for name in one}


def _with_settings(array: Analysis) -> dict[str, NDArray]:
    """The settings are columns too, since a spreadsheet keeps those through sorting and saving."""
    table, each = per_element(array), of_each(array)
    for name in ("element_cos", "envelope_rho")[: 1 + (array.subarrays[0].envelope_rho is not None)]:
        each[name] = [getattr(part, name) for part in array.subarrays]
    return table | {name: np.array(values)[table["subarray"] - 1] for name, values in each.items()}


def as_csv(array: Analysis, _: int) -> bytes:
    return csv_of(_with_settings(array))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return formula_guard.guarded(value)
    return str(value)


def csv_of(table: dict[str, NDArray]) -> bytes:
    """Write a table as CSV in which no text can be taken for a formula or a comment."""
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(table)
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        cells = [_cell(value) for value in row]
        if re.search(r"\s[#%] ", ",".join(cells)):  # outside quotes, this would begin a comment
            quoting.writerow(cells)
        else:
            plain.writerow(cells)
    return text.getvalue().encode()


def as_npz(array: Analysis, _: int) -> bytes:
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **_with_settings(array))
    return content.getvalue()


def as_mat(array: Analysis, _: int) -> bytes:
    from scipy.io import savemat

    table = _with_settings(array)
    variables = {
        name: column * 1.0 if column.dtype.kind != "U" else column if len(set(column)) > 1 else str(column[0])
        for name, column in table.items()
    }
    content = io.BytesIO()
    savemat(content, variables, oned_as="column", do_compression=True)
    return content.getvalue()
