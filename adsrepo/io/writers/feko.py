"""The input of Altair Feko's array macro: metres and degrees, with no header."""

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.io.writers.excitation import Excitation

ADVICE = (
    "In Feko, set the model's unit to metres, which the file cannot state, and import it as a custom array."
)


def render(array: Analysis, subarray: int) -> bytes:
    rows = Excitation.of(array, subarray).rows()
    return "".join(",".join(f"{value:.12g}" for value in row) + "\n" for row in rows).encode()
