"""How a set was shifted and multiplied to make a layout."""

from adsrepo.arrays.results.placement import Placement


def describe_placement(placed: Placement) -> str:
    shift, multiplier = (",".join(map(str, values)) for values in (placed.shift, placed.multiplier))
    text = f"multiplier {multiplier}, shift {shift}"
    if placed.total == 1:
        return text
    if placed.ranked == placed.total:
        return f"{text}; the best of all {placed.total:,} layouts"
    return f"{text}; the best of the {placed.ranked:,} layouts ranked, out of {placed.total:,}"
