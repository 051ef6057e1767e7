"""`save`: writing a result to a file: for a solver, as a report, or as a picture."""

import os
from functools import partial

from adsrepo import files, limits
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io import spec_file
from adsrepo.io.writers import excitation, registry
from adsrepo.runtime import omissions, progress


def save(array: Analysis, path: PathLike, *, format: str | None = None, subarray: int = 1) -> None:
    """Write a design or an analysis, whole or not at all, in the format that `format` or the name gives.

    A solver's file has one excitation: it holds the elements of one frequency, and drives `subarray`.
    Each thing that the format has no room for is reported as a `UserWarning`.
    """
    chosen = registry.choose(path, format, has_frequency=array.frequency_hz is not None)
    if limits.whole_number(subarray, "--subarray", 1) > len(array.subarrays):
        raise InputError(f"--subarray {subarray} does not exist: the array has {len(array.subarrays)}")
    render = chosen.render
    if render is spec_file.render:
        render = partial(spec_file.render, folder=os.path.dirname(os.path.abspath(path)))
    files.write(path, render(array, subarray - 1))
    for note in filter(None, (chosen.advice, *chosen.left_out(array))):
        omissions.warn(note)
    if os.fspath(path).lower().endswith(".cst"):
        progress.note("This is an array table, not a CST project; CST imports it under the suffix .tsv.")
    if chosen.one_excitation and len(array.subarrays) > 1:
        following = subarray % len(array.subarrays) + 1
        others = excitation.company(array, subarray - 1)
        omissions.warn(
            f"The file drives subarray {subarray}{others}; --subarray {following} writes the next."
        )
