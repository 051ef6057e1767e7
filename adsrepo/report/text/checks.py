"""An array's checks as a table, and its verdict as a sentence."""

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.requirements import Check
from adsrepo.phrases import NONE, number

_LABELS = {
    "psl": "PSL",
    "mask": "Mask margin",
    "mask_cone": "Sidelobes in the mask's cone",
    "null": "Null",
    "broadening": "Broadening",
    "min_gap": "Least gap",
    "footprint": "Footprints that overlap",
    "tile": "Tiles partly filled",
    "element_size": "Elements that overlap",
}


def label(check: Check) -> str:
    return _LABELS[check.kind] + check.name.removeprefix(check.kind)


def _limit_and_value(check: Check) -> tuple[str, str]:
    if check.kind in ("footprint", "tile", "element_size"):
        unit = "" if check.kind == "tile" else " pair" if check.value == 1 else " pairs"
        return "none", f"{check.value:,}{unit}" if check.value else "none"
    if check.kind == "broadening":
        return f"at most {check.limit:g}", number(check.value, digits=3)
    if check.kind == "min_gap":
        return f"at least {check.limit:.4g} λ", NONE if check.value is None else f"{check.value:.4g} λ"
    side = "at least" if check.kind == "mask" else "at most"
    return f"{side} {check.limit:.4g} dB", number(check.value, " dB")


def check_table(array: Analysis) -> list[list[str]]:
    """Return a row of headings and a row for each check, or nothing if the array has no requirements."""
    rows = [
        [label(check), *_limit_and_value(check), "pass" if check.passed else "FAIL"] for check in array.checks
    ]
    return [["Requirement", "Limit", "Value", "Result"], *rows] if rows else []


def verdict(array: Analysis) -> str | None:
    """Say whether the array passes, and how any errors were counted. None if it has no requirements."""
    if not array.checks:
        return None
    failed = [label(check) for check in array.checks if not check.passed]
    sentence = "The array meets every requirement."
    if failed:
        sentence = f"The array does NOT meet its requirements: {'; '.join(failed)}."
    tolerance = array.subarrays[0].tolerance
    has_levels = any(check.kind in ("psl", "mask", "null") for check in array.checks)
    if tolerance and has_levels and tolerance.errors.are_random:
        sentence += " Levels are judged with the errors, at the 90th percentile of the trials."
    elif tolerance and has_levels:
        sentence += " Levels are judged with the phases that the phase shifters can set."
    return sentence
