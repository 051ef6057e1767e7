"""`save`: writing a result to a file, as data, for a solver, as a report or as a picture."""

import os

from adsrepo import attachments, files, limits
from adsrepo.arrays.results.analysis import Analysis, files_used_by
from adsrepo.catalogue.store.location import refuse_catalogue
from adsrepo.errors import InputError, excerpt
from adsrepo.files import PathLike
from adsrepo.io.objects.options import is_made_from_object
from adsrepo.io.solvers import cst, excitation
from adsrepo.io.writers import registry, results
from adsrepo.naming import option
from adsrepo.report.plots import sheets
from adsrepo.runtime import progress

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def save(result: object, path: PathLike, *, format: str | None = None, subarray: int = 1) -> None:
    """Write a result to a file. The file is written whole or not at all.

    Every result can be written as JSON, which keeps everything. A design or an analysis can also be written
    for a solver, as a table of its elements, or as a report. A `UserWarning` says what such a format leaves
    out. A result that holds sets can be written in the text formats of `export`. Other lists of results can
    be written as CSV, with the `to_row` of each. A name that ends in `.png`, `.svg` or `.pdf` gives the
    pictures of `plots.save`.

    Args:
        result: The result of any function of adsrepo, or a list of results.
        path: The file to write. A file of that name is replaced, unless it is a catalogue or may be a CST
            project.
        format: The format, if the suffix of `path` does not give it. For a design or an analysis it is
            `json`, `csv`, `npz`, `mat`, `nec`, `hfss`, `cst` (`.tsv`), `feko`, `matlab` (`.m`), `dxf`,
            `html`, `toml` (the specification of a design) or `channels` (a two-way pair's virtual array).
        subarray: The subarray to drive, counted from 1. A file for NEC, HFSS, CST, Feko or MATLAB has one
            excitation. It holds all the elements of that subarray's frequency, and drives only its own.

    Raises:
        InputError: The result cannot be written in this format, and the message lists the formats that can
            hold it. Also if the format needs a frequency that the array lacks, if there is no such
            subarray, or if the file cannot be written.
    """
    refuse_catalogue(path, None)
    suffix = files.check_target(path).suffix.lower()
    array = getattr(result, "array", result)  # A stored layout that `show` gave holds its analysis.
    is_picture = format is None and suffix in _PICTURE_SUFFIXES
    if isinstance(array, Analysis) and not is_picture:
        for omission in _save_array(array, path, format, subarray):
            progress.warn_of_omission(omission)
    elif subarray != 1:
        raise InputError(
            f"{option('subarray')} chooses the subarray that a solver's file drives; leave it out"
        )
    elif is_picture:
        sheets.save(result, path)
    else:
        _save_other(result, path, format)


def _save_other(result: object, path: PathLike, format: str | None) -> None:
    """Write a result that is not one array, or say in which formats it can be written."""
    formats = results.formats_for(result)
    if not formats:
        raise InputError(
            f"`save` writes the results of adsrepo's functions, and {excerpt(result)} is not one. "
            "The result comes first, and then the name of the file"
        )
    suffix = files.check_target(path).suffix.lower()
    if format is None:
        chosen = next((candidate for candidate in formats.values() if suffix in candidate.suffixes), None)
    else:
        chosen = formats.get(str(format).lower())
    if chosen is None:
        suffixes = [candidate.suffixes[0] for candidate in formats.values()]
        if sheets.has_pictures(result):
            suffixes += _PICTURE_SUFFIXES
        requested = excerpt(format or suffix) if format or suffix else "a file with no suffix"
        advice = ""
        if getattr(result, "near", None):
            advice = ". It has no exact set, but its `near` set can be saved"
        elif "bibtex" in formats:
            advice = ". For a solver's file, make an array from the set with `design`, and save that"
        raise InputError(
            f"this {type(result).__name__} cannot be written as {requested}; "
            f"it can be written as {', '.join(suffixes)}{advice}"
        )
    content = chosen.render()
    files.write(path, content.encode() if isinstance(content, str) else content)


def _save_array(array: Analysis, path: PathLike, format: str | None, subarray: int) -> list[str]:
    """Write a design or an analysis, and return sentences on what the format leaves out."""
    file_format = registry.choose_format(path, format, has_frequency=array.frequency_hz is not None)
    count = len(array.subarrays)
    if limits.whole_number(subarray, option("subarray"), 1) > count:
        raise InputError(f"{option('subarray', subarray)} does not exist: the array has {count}")
    folder = os.path.dirname(os.path.abspath(path))
    files.write(path, file_format.render_for(array, subarray - 1, folder))

    omissions = [file_format.advice] if file_format.advice else []
    if file_format is registry.FORMATS["toml"]:
        # A specification names its files, and those that were made from objects are on no disk yet.
        made = [use.file for use in files_used_by(array) if is_made_from_object(use.file)]
        for written in attachments.write_all(made, files.check_target(path).parent):
            omissions.append(f"The specification needs {written}, which was written beside it.")
    omissions += file_format.left_out(array)
    if os.fspath(path).lower().endswith(cst.PROJECT_SUFFIX):
        progress.note(cst.NOT_A_PROJECT)
    if file_format.one_excitation and count > 1:
        omissions.append(_describe_driven(array, subarray))
    return omissions


def _describe_driven(array: Analysis, number: int) -> str:
    """Say which subarray a solver's file drives, which it leaves out, and how to write the next."""
    count = len(array.subarrays)
    sentence = f"The file drives subarray {number}"
    if array.two_way:
        sentence += ", and leaves out the other side"
    elif len(excitation.subarrays_in_file(array, number - 1)) < count:
        sentence += ", and leaves out those of other frequencies"
    return f"{sentence}; {option('subarray', number % count + 1)} writes the next."
