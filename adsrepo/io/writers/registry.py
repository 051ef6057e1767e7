"""The formats in which a design can be written."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from adsrepo import files, limits
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError, excerpt
from adsrepo.io import spec_file
from adsrepo.io.writers import channels, columns, cst, dxf, feko, hfss, matlab, nec, room
from adsrepo.report import html


@dataclass(frozen=True)
class Format:
    extensions: tuple[str, ...]
    render: Callable[[Analysis, int], bytes]
    """From the array and the index of the subarray to drive."""
    one_excitation: bool = False
    needs_frequency: bool = False
    advice: str = ""
    """What the user must do in the solver, where the file cannot say it."""
    left_out: Callable[[Analysis], list[str]] = lambda _: []
    """From an array to a sentence on each part of it that the format has no room for."""


def _json(array: Analysis, _: int) -> bytes:
    return (json.dumps(array.to_dict(), allow_nan=False) + "\n").encode()


def _for_solver(
    extensions: tuple[str, ...], render: Callable[[Analysis, int], bytes], advice: str = ""
) -> Format:
    """Describe a solver's table, which holds nothing but positions, amplitudes and phases."""
    return Format(
        extensions,
        render,
        one_excitation=True,
        needs_frequency=True,
        advice=advice,
        left_out=room.in_solver_table,
    )


FORMATS = {
    "json": Format((".json",), _json, left_out=room.in_json),
    "csv": Format((".csv",), columns.as_csv, left_out=room.in_table),
    "npz": Format((".npz",), columns.as_npz, left_out=room.in_table),
    "mat": Format((".mat",), columns.as_mat, left_out=room.in_table),
    "nec": Format((".nec",), nec.render, one_excitation=True, left_out=room.in_comments),
    "hfss": _for_solver((".hfss",), hfss.render),
    "cst": _for_solver((".cst", ".tsv"), cst.render),
    "feko": _for_solver((".feko",), feko.render, feko.ADVICE),
    "matlab": Format(
        (".m",), matlab.render, one_excitation=True, needs_frequency=True, left_out=room.in_comments
    ),
    "dxf": Format((".dxf",), dxf.render, needs_frequency=True, left_out=room.in_table),
    "html": Format((".html", ".htm"), html.render),
    "toml": Format((".toml",), spec_file.render, left_out=room.in_comments),
    "channels": Format((), channels.render),
}


def choose(path: files.PathLike, name: str | None, *, has_frequency: bool) -> Format:
    target = files.check_target(path)
    suffix = target.suffix.lower()
    if suffix == ".cst" and target.is_file():
        cst.check_replaceable(target)
    name = name or next((key for key, known in FORMATS.items() if suffix in known.extensions), None)
    if name is None:
        raise InputError(
            f"{excerpt(str(path), 80)} does not tell the format; add --format {'|'.join(FORMATS)}"
        )
    return named(name, has_frequency=has_frequency)


def named(name: str, *, has_frequency: bool) -> Format:
    chosen = FORMATS[limits.one_of(name, "--format", tuple(FORMATS))]
    if chosen.needs_frequency and not has_frequency:
        raise InputError(f"the {name} format gives positions as lengths; add --frequency, such as 10GHz")
    return chosen
