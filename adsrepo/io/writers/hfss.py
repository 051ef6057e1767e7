"""The custom array file of Ansys HFSS. Without their suffixes, numbers would be model units and radians."""

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.io.writers.excitation import Excitation


def render(array: Analysis, subarray: int) -> bytes:
    rows = Excitation.of(array, subarray).rows()
    lines = [
        "".join(f"{1e3 * d:.12g}mm " for d in place) + f"{a:.12g} {phase:.12g}deg\n"
        for *place, a, phase in rows
    ]
    return f"{len(rows)}\n{''.join(lines)}".encode()
