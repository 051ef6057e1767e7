"""`save`: writing a design or an analysis to a file, as data, for a solver, or as a report."""

import os

from adsrepo import files, limits
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io.solvers import cst, excitation
from adsrepo.io.writers import registry
from adsrepo.naming import option
from adsrepo.runtime import progress


def save(array: Analysis, path: PathLike, *, format: str | None = None, subarray: int = 1) -> None:
    """Write a design or an analysis to a file. The file is written whole or not at all.

    JSON keeps everything. Whatever another format leaves out is reported as a `UserWarning`.

    Args:
        array: A result of `design` or `analyze`.
        path: The file to write. A file of that name is replaced, unless it may be a CST project.
        format: One of `json`, `csv`, `npz`, `mat`, `nec`, `hfss`, `cst`, `feko`, `matlab`, `dxf`, `html`,
            `toml` (the specification of a design) and `channels` (the virtual array of a two-way pair).
            Unless it is given, the extension of `path` decides; `.m` is `matlab`, and `.tsv` is `cst`.
        subarray: The subarray to drive, counted from 1. A file for NEC, HFSS, CST, Feko or MATLAB has one
            excitation: it holds all the elements of that subarray's frequency, and drives only its own.

    Raises:
        InputError: The format is not known, it needs a frequency that the array lacks, there is no such
            subarray, or the file cannot be written.
    """
    file_format = registry.choose_format(path, format, has_frequency=array.frequency_hz is not None)
    count = len(array.subarrays)
    if limits.whole_number(subarray, option("subarray"), 1) > count:
        raise InputError(f"{option('subarray', subarray)} does not exist: the array has {count}")
    folder = os.path.dirname(os.path.abspath(path))
    files.write(path, file_format.render_for(array, subarray - 1, folder))

    if file_format.advice:
        progress.warn_of_omission(file_format.advice)
    for sentence in file_format.left_out(array):
        progress.warn_of_omission(sentence)
    if os.fspath(path).lower().endswith(cst.PROJECT_SUFFIX):
        progress.note(cst.NOT_A_PROJECT)
    if file_format.one_excitation and count > 1:
        progress.warn_of_omission(_describe_driven(array, subarray))


def _describe_driven(array: Analysis, number: int) -> str:
    """Say which subarray a solver's file drives, which it leaves out, and how to write the next."""
    count = len(array.subarrays)
    sentence = f"The file drives subarray {number}"
    if array.two_way:
        sentence += ", and leaves out the other side"
    elif len(excitation.subarrays_in_file(array, number - 1)) < count:
        sentence += ", and leaves out those of other frequencies"
    return f"{sentence}; {option('subarray', number % count + 1)} writes the next."
