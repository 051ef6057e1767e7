"""The groups of options, and the options that `design` shares with the commands about sets."""

from adsrepo.arrays.geometry.lattice import KINDS
from adsrepo.arrays.spec.declaring import Option

GROUPS = (
    APERTURE,
    LENGTHS,
    INPUT,
    BEAM,
    LIMITS,
    ROOM,
    REAL,
    ERRORS,
    SUBARRAYS,
    CHOICE,
    REFINING,
    OUTPUT,
    OTHER,
) = (
    "Aperture and count",
    "Lengths",
    "Reading the input",
    "Beam",
    "Masks and nulls",
    "Room",
    "Real elements",
    "Errors",
    "Subarrays",
    "Choosing the layout",
    "Refining",
    "Output",
    "Other options",
)

SPACING = Option(
    LENGTHS, "D", "0.5 wavelengths unless given; 15mm; 0.5x0.6 on a plane.", example="0.5 or 15mm"
)
SEED = Option(OTHER, "N", "The random seed; 0 unless given.", example="0", default=0)
DB = Option(OTHER, "FILE", "The catalogue; else ADSREPO_DB, else your own.", is_local=True)
SHAPE = Option(
    APERTURE,
    "SHAPE",
    "A line, 109; a plane, 13x13; or (21,5,1).",
    "Slots",
    "109 or 13x13",
    is_common=True,
)
FILL = Option(APERTURE, "SHARE", "K as a share of the slots: 0.25 or 25%.", "Fill, for Elements", "40%")
LATTICE = Option(APERTURE, "KIND", "square (the default) or triangular.", example="square", choices=KINDS)
TIME = Option(
    REFINING, "SECONDS", "Stop after this long; 10 unless --generations is given.", needs="refine best"
)
GENERATIONS = Option(
    REFINING, "G", "Stop after so many generations, which is repeatable.", needs="refine best"
)
JOBS = Option(REFINING, "J", "The cores to use; all unless given.", is_local=True)
