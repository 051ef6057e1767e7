"""What each kind of format has no room for. Each function returns the sentences that tell the user."""

import os

from adsrepo import attachments, limits
from adsrepo.arrays.results.analysis import Analysis, files_used_by, model_of
from adsrepo.io.writers import columns


def _no_room_for(things: list[str]) -> list[str]:
    if not things:
        return []
    return [f"This format has no room for the {', '.join(dict.fromkeys(things))}; a .json file keeps all."]


def _requirements_longer_than(array: Analysis, characters: int) -> list[str]:
    """Name the requirements whose text is longer than this."""
    names = []
    for index in range(len(array.subarrays)):
        for heading, value in columns.asked_of(array, index).items():
            if heading.startswith("required") and len(str(value)) > characters:
                names.append(heading.split("_")[1])
    return names


def _data_of_files(array: Analysis) -> list[str]:
    return [f"data of {os.path.basename(use.file.name)}" for use in files_used_by(array)]


def too_large(name: str) -> str:
    """Say that a JSON record holds only the digest of a file."""
    return (
        f"There is no room for the data of {name}, as a layout's files may take "
        f"{limits.FILE_BYTES // 2**20} MB in all; keep that file beside this one."
    )


def in_json(array: Analysis) -> list[str]:
    """JSON holds everything but the data of very large files."""
    files = [use.file for use in files_used_by(array)]
    fitting = attachments.that_fit(files)
    return [too_large(file.name) for file in files if file.sha256 not in fitting]


def in_comments(array: Analysis) -> list[str]:
    """A deck, a script or a specification states the conditions, but only names the files."""
    return _no_room_for(_data_of_files(array))


def in_table(array: Analysis) -> list[str]:
    """A table has a row for each element that is fed, and repeats the settings in every row."""
    things = _requirements_longer_than(array, columns.LONGEST_MASK)
    if array.slots_wavelengths is not None:
        things.append("empty slots of the outline")
    ports = array.ports_wavelengths
    if ports is not None and len(ports) > sum(subarray.k for subarray in array.subarrays):
        things.append("ports that are not fed")
    return _no_room_for(things + _data_of_files(array))


def in_solver_table(array: Analysis) -> list[str]:
    """A solver's table holds only positions, amplitudes and phases."""
    things = _requirements_longer_than(array, 0)
    for subarray in array.subarrays:
        antenna, _ = model_of(subarray)
        if subarray.scan_range_deg:
            things.append("scan range")
        if subarray.band_hz:
            things.append("band")
        if antenna.element.option or antenna.element.exponent:
            things.append("element")
        if antenna.coupling:
            things.append("coupling")
        if antenna.layout.ports is not None:
            things.append("port numbers")
    return _no_room_for(things)
