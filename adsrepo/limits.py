"""The largest input that each job takes, and the checks of plain numbers."""

import math
import numbers

import numpy as np

from adsrepo.errors import InputError, excerpt

SET_SLOTS = 2**20
"""Slots in a set that is found, verified, constructed or imported."""
ARRAY_SLOTS = 2**17
"""Slots in an array that is designed or analysed, and in a set that is searched for."""
EXHAUSTIVE_SLOTS = 2**10
ORBIT_SLOTS = 2**14
"""For the exhaustive search of a difference set, which goes over the orbits of its multipliers."""
CLASSIFIED_MAPS = 2**28
"""Automorphisms times slots: the work of putting one set into its canonical form, about two seconds."""
LISTED_CLASSES = 500
"""An enumeration counts all the classes of a cell, and stores so many."""
COUPLED_PORTS = 4000
"""Their matrix takes 256 MB, and filling it about three times that."""
SOLVER_ELEMENTS = 400
SOLVER_SECONDS = 600
ELEMENT_SAMPLES = 2_000_000
"""Directions in the far field of an element, at one frequency."""
EMBEDDED_SAMPLES = 2**25
"""Directions times frequencies in all the embedded patterns of an array, which then take about 1.2 GB."""
LEAST_CHAINS = 2
"""Runs side by side with free positions. Only more jobs than that change the result."""
SUBARRAY_NAME = 40
SUBARRAYS = 16
CHANNELS = 2**20
"""Transmitters times receivers."""
TRIALS = 100_000
PATTERN_SAMPLES = 2**24
"""Directions in the grid on which one pattern is scanned."""
FREE_SAMPLES = 6_000_000
"""Directions in the grid on which elements off the lattice are moved: about 2 GB on two cores."""
CLASHES = 5_000_000
"""Pairs of slots, or of elements, that are too close to each other."""
RANGE_SLOTS = 13_000_000
"""Slots in all the shapes of a range for `find`: enough for 2..5000 or 2x2..80x80."""
RANGE_CELLS = 1_100_000
"""Cells in a range for `coverage` and `campaign`: enough for 2..2000 or 2x2..50x50."""
FILE_BYTES = 64 * 2**20
IMPORT_BYTES = 400 * 2**20
PIPE_BYTES = 200 * 2**20
"""For `import` from standard input, whose size is known only once it is in memory."""
READ_SLOTS = 2**27
"""Slots in all the sets of one input to `verify`."""
SET_CHARACTERS = 2**25
TEXT_LINES = 2_200_000
NESTING = 32
JOBS = 256
SPACING = (0.01, 20.0)
ELEMENT_COS = 10_000.0


def whole_number(value: object, name: str, low: int, high: int = 2**63 - 1) -> int:
    """`value` as an int within [low, high], or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
    number = int(value)
    if number < low:
        raise InputError(f"{name} must be at least {low}, not {excerpt(number)}")
    if number > high:
        raise InputError(f"{name} must be at most {high}, not {excerpt(number)}")
    return number


def real_number(value: object, name: str, low: float, high: float = 1e15) -> float:
    """`value` (a number, or text with a decimal point) as a float within [low, high]."""
    try:
        number = float(value) if isinstance(value, str | numbers.Real) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"{name} must be a number, not {excerpt(value)}")
    if number < low:
        raise InputError(f"{name} must be at least {low:g}, not {number:g}")
    if number > high:
        raise InputError(f"{name} must be at most {high:g}, not {number:g}")
    return number


def one_of(value: object, name: str, choices: tuple[str, ...]) -> str:
    """`value` in lower case if it is among `choices`, or an error that lists them."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}")
    return value.lower()


def switch(value: object, name: str) -> bool:
    """Any text is true to Python, even "no"; so text is refused."""
    if value is not None and (not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1)):
        raise InputError(f"{name} must be True or False, not {excerpt(value)}")
    return bool(value)
