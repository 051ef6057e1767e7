"""The tab-separated array layout of CST Studio Suite, in metres and degrees."""

import re
from pathlib import Path

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError
from adsrepo.io.solvers.excitation import Excitation

PROJECT_SUFFIX = ".cst"
"""CST's projects have this suffix, which we also accept for a table."""
NOT_A_PROJECT = "This is an array table, not a CST project; CST imports it under the suffix .tsv."

_TABLE_HEADER = re.compile(rb"(?m)^#\s*Element\s+X\s+Y\s+Z\s")
_HEADER_BYTES = 4096


def render(array: Analysis, driven_index: int) -> bytes:
    """Write the table. Its last three angles would turn an element, and are all 0."""
    excitation = Excitation.of(array, driven_index)
    lines = [
        "# unit: meters",
        f"# design frequency: {excitation.hertz:.15g} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    for number, (x, y, z, amplitude, phase_deg) in enumerate(excitation.rows(), 1):
        lines.append(f"{number}\t{x:.12g}\t{y:.12g}\t{z:.12g}\t{amplitude:.12g}\t{phase_deg:.12g}\t0\t0\t0")
    return "".join(line + "\n" for line in lines).encode()


def check_replaceable(target: Path) -> None:
    """Refuse to write over a file that is neither empty nor an array table, since it may be a project."""
    try:
        with target.open("rb") as stream:
            head = stream.read(_HEADER_BYTES)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot tell whether {target} is a CST project: {error.strerror}") from None
    if head and not _TABLE_HEADER.search(head):
        raise InputError(
            f"{target} is not an array table and may be a CST project, so it was left as it is; write to "
            f"{target.with_suffix('.tsv')}, which is what CST imports"
        )
