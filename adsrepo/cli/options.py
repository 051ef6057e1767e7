"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from adsrepo import options as common
from adsrepo.errors import InputError, excerpt
from adsrepo.naming import flag, with_option_names
from adsrepo.options import Group


def _option(metavar: str, text: str, *names: str, group: str | None = None) -> Any:
    return Option(*names, metavar=metavar or None, help=text, show_default=False, rich_help_panel=group)


def option_for(one: common.Option, *names: str) -> Any:
    return _option(one.metavar, with_option_names(one.help, flag), *names, group=one.group)


def shape_argument() -> Any:
    return Argument(metavar=common.SHAPE.metavar, help=common.SHAPE.help)


Shape = Annotated[str | None, shape_argument()]
Shapes = Annotated[
    str | None, Argument(metavar="SHAPE", help="109, 13x13, or a range: 100..200, 8x8..16x16.")
]
Range = Annotated[str, Argument(metavar="RANGE", help="Lines, 2..64, or planes, 2x2..8x8.")]
Input = Annotated[str, Argument(metavar="FILE", help="A file, - for standard input, or the text itself.")]

K = Annotated[int | None, _option("K", "The number of active elements.", "--k", "-k", group=Group.APERTURE)]
CountAfterShape = Annotated[int | None, Argument(metavar="[K]", help="In place of --k.", show_default=False)]
Fill = Annotated[str | None, option_for(common.FILL)]
Aperture = Annotated[
    str | None, _option("LENGTH", "In place of SHAPE: 54 wavelengths, 1.2m or 6x4.", group=Group.APERTURE)
]
Frequency = Annotated[str | None, _option("F", "Such as 10GHz; needed for lengths in metres.")]
Spacing = Annotated[str | None, option_for(common.SPACING)]
Lattice = Annotated[str | None, option_for(common.LATTICE)]
Kind = Annotated[str | None, _option("ds|ads|near", "Only sets of this kind.")]


Output = Annotated[
    Path | None,
    _option("FILE", "Write to this file, in the format of its suffix.", "--output", "-o", group=Group.OUTPUT),
]
OutputFiles = Annotated[
    list[Path] | None,
    _option(
        "FILE",
        "Write to this file, in the format of its suffix; repeatable.",
        "--output",
        "-o",
        group=Group.OUTPUT,
    ),
]
Format = Annotated[
    str | None,
    _option(
        "F",
        "json, csv, npz, mat, nec, hfss, cst, feko, matlab, dxf, html, toml or channels.",
        group=Group.OUTPUT,
    ),
]
Subarray = Annotated[
    int, _option("N", "The subarray that a solver's file drives; 1 unless given.", group=Group.OUTPUT)
]
Plot = Annotated[Path | None, _option("FILE", "Draw to this .png, .svg or .pdf file.", group=Group.OUTPUT)]
PlotFiles = Annotated[
    list[Path] | None,
    _option("FILE", "Draw to this .png, .svg or .pdf file; repeatable.", group=Group.OUTPUT),
]
Json = Annotated[bool, _option("", "Print one JSON document.", "--json", group=Group.OUTPUT)]

Time = Annotated[float | None, option_for(common.TIME)]
Generations = Annotated[int | None, option_for(common.GENERATIONS)]
Seed = Annotated[int, option_for(common.SEED)]
Jobs = Annotated[int | None, option_for(common.JOBS)]
Scheduler = Annotated[str | None, _option("ADDRESS", "Run on this Dask cluster.")]
Method = Annotated[str, _option("NAME", "auto (the default), genetic, orbit or exhaustive.")]
Db = Annotated[Path | None, option_for(common.DB)]


def checked_input(source: str) -> str:
    """Commands that take -++-+-- as their argument see a mistyped option there too."""
    if source.lstrip("-")[:1].isalpha() and source.startswith("-"):
        raise InputError(f"No such option: {excerpt(source)}; --help lists the options")
    return source


def either_k(after_shape: int | None, option: int | None) -> int | None:
    if len({after_shape, option} - {None}) > 1:
        raise InputError(f"K is given twice, as {after_shape} and as --k {option}; leave one out")
    return option if after_shape is None else after_shape
