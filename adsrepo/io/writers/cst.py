"""The tab-separated array layout of CST Studio Suite, with angles in degrees."""

import re
from pathlib import Path

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError
from adsrepo.io.writers.excitation import Excitation


def render(array: Analysis, subarray: int) -> bytes:
    excitation = Excitation.of(array, subarray)
    lines = [
        "# unit: meters",
        f"# design frequency: {excitation.hertz:.15g} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    for number, (x, y, z, amplitude, phase) in enumerate(excitation.rows(), 1):
        lines.append(f"{number}\t{x:.12g}\t{y:.12g}\t{z:.12g}\t{amplitude:.12g}\t{phase:.12g}\t0\t0\t0")
    return "".join(line + "\n" for line in lines).encode()


def check_replaceable(target: Path) -> None:
    """`.cst` is also the suffix of CST's projects, which a table must never take the place of."""
    try:
        with target.open("rb") as stream:
            head = stream.read(4096)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot tell whether {target} is a CST project: {error.strerror}") from None
    if head and not re.search(rb"(?m)^#\s*Element\s+X\s+Y\s+Z\s", head):
        raise InputError(
            f"{target} is not an array table and may be a CST project, so it was left as it is; write to "
            f"{target.with_suffix('.tsv')}, which is what CST imports"
        )
