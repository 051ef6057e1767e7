"""An array's elements and settings as the columns of a table, and the formats that are only such a table.

Those are CSV, NPZ and MAT, and the CSV of a two-way pair's channels. A NEC deck and a DXF drawing hold the
same settings under the same headings. Most conditions get their columns from `tables.conditions`.
"""

import csv
import io
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.results.analysis import Analysis, aperture_of, requirements_of, shared_spec_of
from adsrepo.arrays.results.subarray import SubarrayResult, axis_count, model_of
from adsrepo.arrays.spec.model import Spec
from adsrepo.errors import InputError
from adsrepo.io import formula_guard
from adsrepo.io.tables import conditions
from adsrepo.naming import option
from adsrepo.units import Frequency
from adsrepo.vectors import Floats

Columns = dict[str, NDArray]
"""The columns of a table, by heading."""


class RequirementColumn(NamedTuple):
    """How a table holds one requirement."""

    heading: str
    noun: str
    """What a message calls the requirement."""


REQUIREMENT_COLUMNS = {
    "mask": RequirementColumn("required_mask", "mask"),
    "null": RequirementColumn("required_nulls", "nulls"),
    "min_gap": RequirementColumn("required_gap_wavelengths", "gap"),
    "footprint": RequirementColumn("required_footprint_wavelengths", "footprint"),
    "tile": RequirementColumn("required_tile", "tile"),
}
MAX_MASK_LENGTH = 2000
"""A mask of more characters, which is about 150 angles, is left out, since every row would repeat it."""
SPACING_HEADINGS = ("spacing_wavelengths", "spacing_x_wavelengths", "spacing_y_wavelengths")

_LAST_HEADINGS = (
    "element_model",
    "element_sha256",
    "coupling_sha256",
    "mirror",
    "subarray_name",
    "scan_range_deg",
    "band_low_hz",
    "band_high_hz",
    *(column.heading for column in REQUIREMENT_COLUMNS.values()),
)
"""These settings follow all the others, in this order, for scripts that count the columns."""
_INLINE_COMMENT = re.compile(r"\s[#%] ")


# The columns that have a value for each element.


def element_positions(array: Analysis) -> Floats:
    """Return a row (x, y, z) in wavelengths for each element, subarray by subarray."""
    blocks = []
    for subarray in array.subarrays:
        positions = subarray.positions_wavelengths
        blocks.append(np.pad(positions, ((0, 0), (0, 3 - positions.shape[1]))))
    return np.concatenate(blocks)


def _position_columns(positions_wavelengths: Floats, wavelength_m: float | None) -> Columns:
    """Return a column in wavelengths for each axis, and then one in metres if the wavelength is known."""
    coordinates = dict(zip("xyz", positions_wavelengths.T, strict=False))
    table = {f"{axis}_wavelengths": values for axis, values in coordinates.items()}
    if wavelength_m:
        table |= {f"{axis}_m": values * wavelength_m for axis, values in coordinates.items()}
    return table


def _slot_columns(array: Analysis) -> Columns:
    """Return the slot of each element along each side, or nothing unless the aperture is a full rectangle."""
    if not array.shape or array.slots_wavelengths is not None:
        return {}
    slots = np.concatenate([np.asarray(subarray.elements) for subarray in array.subarrays])
    if len(array.shape) == 1:
        return {"index": slots}
    return {"index_x": slots[:, 0], "index_y": slots[:, 1]}


def per_element(array: Analysis) -> Columns:
    """Return the columns that say where each element is and how it is fed, subarray by subarray."""
    subarrays = array.subarrays
    layouts = [model_of(subarray)[0].layout for subarray in subarrays]
    positions = element_positions(array)
    axes = max(axis_count(subarray) for subarray in subarrays)
    if positions[:, 1].any():
        axes = max(axes, 2)
    table = _slot_columns(array) | _position_columns(positions[:, :axes], array.wavelength_m)

    port_numbers = [layout.port_numbers for layout in layouts if layout.port_numbers is not None]
    if len(port_numbers) == len(layouts):
        table["port"] = np.concatenate(port_numbers)
    tile_sides = requirements_of(array).tile
    aperture = aperture_of(array)
    if tile_sides and aperture:
        slots = np.concatenate([np.asarray(layout.slots) for layout in layouts])
        table["tile"] = Tiles(tile_sides).numbers(aperture, slots)
    table["amplitude"] = np.concatenate([subarray.weights for subarray in subarrays])
    table["phase_deg"] = np.concatenate([subarray.phases_deg for subarray in subarrays])
    table["subarray"] = np.repeat(np.arange(1, len(subarrays) + 1), [subarray.k for subarray in subarrays])
    if array.two_way:
        table["role"] = np.where(table["subarray"] == 1, "tx", "rx")
    return table


# The settings, which have a value for each subarray.


def _lattice_settings(array: Analysis) -> dict[str, Any]:
    if array.slots_wavelengths is not None:
        return {"aperture": "outline"}
    if not array.shape or not array.spacing:
        return {}
    if len(array.shape) == 1:
        return {"slots": array.shape[0], "spacing_wavelengths": array.spacing[0]}
    return {
        "slots_x": array.shape[0],
        "slots_y": array.shape[1],
        "spacing_x_wavelengths": array.spacing[0],
        "spacing_y_wavelengths": array.spacing[1],
    }


def _scan_settings(array: Analysis, index: int) -> dict[str, Any]:
    """Return a subarray's scan, unless the array has phases of its own, which include any steering."""
    needs_azimuth = False
    for subarray in array.subarrays:
        model, operating_conditions = model_of(subarray)
        if model.layout.is_phased:
            return {}
        if axis_count(subarray) > 1 or operating_conditions.scan_deg[1]:
            needs_azimuth = True
    _, operating_conditions = model_of(array.subarrays[index])
    theta_deg, azimuth_deg = operating_conditions.scan_deg
    if needs_azimuth:
        return {"scan_deg": theta_deg, "azimuth_deg": azimuth_deg}
    return {"scan_deg": theta_deg}


def _subarray_spec(array: Analysis, index: int) -> Spec:
    """Return the options that hold for one subarray: the shared ones, and those that it alone has."""
    subarray = array.subarrays[index]
    spec = shared_spec_of(array).changed(**Spec.read_subarray(subarray.own or {}).given())
    # The result has all the digits, which the text of a subarray's options does not. A scan range of 0 is a
    # fixed beam, which needs no column.
    return spec.changed(
        frequency=Frequency(subarray.frequency_hz) if subarray.frequency_hz else None,
        scan_range=subarray.scan_range_deg or None,
    )


def requirement_cells(array: Analysis, index: int) -> dict[RequirementColumn, Any]:
    """Return the requirements that a subarray was checked against, each as it stands in its column."""
    options = (array.requirements or {}) | (array.subarrays[index].own or {})
    # A spreadsheet would take a cell that begins with a minus sign for a formula.
    options["null"] = " ".join(f"at {sector}" for sector in options.get("null", ()))
    return {column: options[name] for name, column in REQUIREMENT_COLUMNS.items() if options.get(name)}


def subarray_settings(array: Analysis, index: int) -> dict[str, Any]:
    """Return the settings that hold for all the elements of a subarray, by heading."""
    subarray = array.subarrays[index]
    model, _ = model_of(subarray)
    settings = _lattice_settings(array) | _scan_settings(array, index)
    settings |= conditions.cells_of(_subarray_spec(array, index))
    if model.element.option:
        settings["element_model"] = model.element.option
    if model.element.file:
        settings["element_sha256"] = model.element.file.sha256
    if model.coupling and model.coupling.file:
        settings["coupling_sha256"] = model.coupling.file.sha256
    if model.name:
        settings["subarray_name"] = model.name
    if subarray.band_hz:
        settings["band_low_hz"], settings["band_high_hz"] = subarray.band_hz
    for column, cell in requirement_cells(array, index).items():
        if column != REQUIREMENT_COLUMNS["mask"] or len(cell) <= MAX_MASK_LENGTH:
            settings[column.heading] = cell
    last = {heading: settings.pop(heading) for heading in _LAST_HEADINGS if heading in settings}
    return settings | last


def pattern_parameters(subarray: SubarrayResult) -> dict[str, float]:
    """Return the exponent of a subarray's cos^m element, and the ρ of its envelope rule if it has one."""
    parameters = {"element_cos": subarray.element_cos}
    if subarray.envelope_rho is not None:
        parameters["envelope_rho"] = subarray.envelope_rho
    return parameters


def settings_by_heading(array: Analysis) -> dict[str, list[Any]]:
    """Return each setting with its value for every subarray. One that lacks the setting has empty text."""
    all_settings = [subarray_settings(array, index) for index in range(len(array.subarrays))]
    headings = dict.fromkeys(heading for settings in all_settings for heading in settings)
    return {heading: [settings.get(heading, "") for settings in all_settings] for heading in headings}


def _whole_table(array: Analysis) -> Columns:
    """Return all the columns. The settings are columns too, so that they survive a spreadsheet's sorting."""
    settings = settings_by_heading(array)
    for heading in pattern_parameters(array.subarrays[0]):
        settings[heading] = [getattr(subarray, heading) for subarray in array.subarrays]
    table = per_element(array)
    subarray_indices = table["subarray"] - 1
    for heading, values in settings.items():
        table[heading] = np.array(values)[subarray_indices]
    return table


# The formats.


def _csv_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return formula_guard.guard(value)
    return str(value)


def _to_csv(table: Columns) -> bytes:
    """Write a table as CSV in which no text can be taken for a formula or a comment."""
    text = io.StringIO()
    plain_writer = csv.writer(text, lineterminator="\n")
    quoting_writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain_writer.writerow(table)
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        cells = [_csv_cell(value) for value in row]
        if _INLINE_COMMENT.search(",".join(cells)):
            quoting_writer.writerow(cells)
        else:
            plain_writer.writerow(cells)
    return text.getvalue().encode()


def render_csv(array: Analysis, _driven_index: int) -> bytes:
    """Write the table as CSV, with a row for each element."""
    return _to_csv(_whole_table(array))


def render_npz(array: Analysis, _driven_index: int) -> bytes:
    """Write the table as NumPy's archive, with an array for each column."""
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **_whole_table(array))
    return content.getvalue()


def render_mat(array: Analysis, _driven_index: int) -> bytes:
    """Write the table as MATLAB's variables. Numbers are doubles, and text that never varies is a string."""
    from scipy.io import savemat

    variables: dict[str, Any] = {}
    for heading, column in _whole_table(array).items():
        if column.dtype.kind != "U":
            variables[heading] = column * 1.0
        elif len(set(column)) == 1:
            variables[heading] = str(column[0])
        else:
            variables[heading] = column
    content = io.BytesIO()
    savemat(content, variables, oned_as="column", do_compression=True)
    return content.getvalue()


def channels_refusal() -> str:
    """Say that only a two-way pair has channels."""
    return (
        "the channels format is the virtual array of a transmitter and a receiver; "
        f"add {option('two_way', True)}"
    )


def render_channels(array: Analysis, _driven_index: int) -> bytes:
    """Write the virtual array of a two-way pair as CSV, with a row for each transmitter with each receiver.

    `tx` and `rx` count from 0, in the order in which the other formats list each side's elements.
    """
    if not array.two_way:
        raise InputError(channels_refusal())
    positions = array.two_way.virtual_positions_wavelengths
    channels = np.arange(len(positions))
    transmitters, receivers = np.divmod(channels, array.subarrays[1].k)
    table: Columns = {"channel": channels, "tx": transmitters, "rx": receivers}
    return _to_csv(table | _position_columns(positions, array.wavelength_m))
