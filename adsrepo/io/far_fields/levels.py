"""Which columns of a table make the pattern, and how their values become a power."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.far_fields.expressions import DB, FIELD, POWER, Scale
from adsrepo.io.far_fields.meanings import Meaning
from adsrepo.vectors import Floats

_WHOLES = (
    ("θ", "φ"),
    ("LHCP", "RHCP"),
    ("co", "cross"),
    ("L3X", "L3Y"),
    ("major", "minor"),
    ("x", "y", "z"),
    ("horizontal", "vertical"),
)
_UNKNOWN, _ALONE, _PAIR, _TOTAL = range(4)
_ALIKE = 0.003
"""Of the peak: two patterns that differ by less are one, rounded in two ways."""
_FAINT = 0.02
"""Of the peak: a gain that falls to this and not below 0 is a ratio. Decibels would not stop just there."""


@dataclass(frozen=True, eq=False)
class Level:
    number: int
    heading: str
    meaning: Meaning
    values: Floats

    @property
    def key(self) -> str:
        """By which --element-columns names it."""
        name = self.meaning.name
        return name if 0 < len(name) < 40 and not set(name) & set(",='") else str(self.number)


class Reading(NamedTuple):
    rank: int
    levels: list[Level]
    taken: str

    @property
    def is_total(self) -> bool:
        return self.rank == _TOTAL and not self.levels[0].meaning.component.startswith(("hor", "ver"))


def _by_its_values(level: Level, kin: Sequence[Level]) -> tuple[Scale, str]:
    """For a column with no unit, and what was decided. Its `kin` are other cuts and polarisations."""
    quantity = level.meaning.quantity
    alike = [own.values for own in kin if not own.meaning.scale and own.meaning.quantity == quantity]
    low, high = min(map(np.min, alike)), max(map(np.max, alike))
    may_be_field = quantity in ("", "field") and low >= -1.001 * high
    if low < 0 and not (may_be_field and (quantity or high < 1.001)):
        return DB, "dB, as it has negative values"
    if quantity == "field" and (low >= 0 or high < 1.001):
        return FIELD, ""
    if quantity not in ("", "field") and low < _FAINT * high and (low > 0 or high < 10):
        return POWER, "a power ratio, as it falls almost to 0 and not below"
    key, kinds = level.key, "dB or a field" if low < 0 else "dB, a power ratio or a field"
    raise InputError(
        f"its column {excerpt(level.heading or level.number)} has no unit, and may be {kinds}; say which "
        f"with --element-columns '{key}=db', '{key}=power_linear' or '{key}=field_linear'"
    )


def _power(level: Level, kin: Sequence[Level], notes: list[str]) -> Floats:
    meaning, name = level.meaning, excerpt(level.heading or level.number)
    if meaning.is_opaque:
        raise InputError(
            f"the expression {name} is not understood; say what it gives with --element-columns "
            f"'{level.key}=db', '{level.key}=power_linear' or '{level.key}=field_linear'"
        )
    (is_db, exponent), decided = (meaning.scale, "") if meaning.scale else _by_its_values(level, kin)
    notes += [f"Its {name if meaning.name else 'level'} was taken as {decided}."] * bool(decided)
    if is_db:
        return np.asarray(10 ** np.minimum(level.values / (10 * exponent), 30))
    if level.values.min() < 0 and (meaning.quantity not in ("", "field") or np.isinf(level.values).any()):
        raise InputError(
            f"its column {name} is headed as a ratio, but has negative values; if they are in dB, add "
            f"--element-columns '{level.key}=db'"
        )
    with np.errstate(over="ignore", divide="ignore"):
        return np.asarray(abs(level.values * (meaning.factor or 1)) ** (1 / exponent))


def _sizes(levels: Sequence[Level]) -> Iterator[list[Level]]:
    """Each column that holds a size, and each real part with its imaginary one."""
    parts = {part: [own for own in levels if own.meaning.part == part] for part in ("", "re", "im")}
    yield from ([own] for own in parts[""])
    for real in parts["re"]:
        others = [own for own in parts["im"] if own.meaning.component == real.meaning.component]
        place = [own for own in parts["re"] if own.meaning.component == real.meaning.component].index(real)
        yield from ([real, imaginary] for imaginary in others[place : place + 1])


def _readings(levels: Sequence[Level], *, has_phi: bool) -> Iterator[Reading]:
    """With no φ, a horizontal and a vertical column may be two cuts, and are no pair."""
    sizes = list(_sizes(levels))
    for size in sizes:
        meaning = size[0].meaning
        quantity, component = meaning.quantity or "level", meaning.component
        if component in ("", "total") or (component in _WHOLES[-1] and not has_phi):
            rank = _TOTAL if meaning.quantity or component else _ALONE if meaning.role else _UNKNOWN
            yield Reading(rank, size, f"{component} {quantity}".strip())
            continue
        if component != "cross":
            yield Reading(_ALONE, size, f"{component} {quantity} alone")
        for whole in (whole for whole in _WHOLES if whole[0] == component):
            same = [own for own in sizes if own[0].meaning.quantity in (meaning.quantity, "")]
            each = [[own for own in same if own[0].meaning.component == name] for name in whole]
            if all(each):
                place = each[0].index(size)
                every = [level for own in each for level in own[min(place, len(own) - 1)]]
                yield Reading(_PAIR, every, f"{' + '.join(whole)} {quantity}")


def pattern(
    levels: Sequence[Level], kin: Sequence[Level], notes: list[str], *, has_phi: bool
) -> tuple[Floats, Reading]:
    """A total, or else the sum of a pair of polarisations, or else one alone."""
    readings = list(_readings(levels, has_phi=has_phi))
    if not readings:
        what = "half of a complex field" if levels[0].meaning.part else "only the cross-polar part"
        raise InputError(f"its column {excerpt(levels[0].heading)} is {what}; export the total gain")
    best = [own for own in readings if own.rank == max(other.rank for other in readings)]
    best = [own for own in best if not any(level.meaning.is_opaque for level in own.levels)] or best
    powers = [np.sum([_power(level, kin, notes) for level in own.levels], axis=0) for own in best]
    for other, power in zip(best, powers, strict=True):
        if not are_alike(powers[0], power):
            first, second = best[0].levels[0], other.levels[0]
            raise InputError(
                f"its columns {excerpt(first.heading)} and {excerpt(second.heading)} give different "
                f"patterns; choose with --element-columns '{second.number}=ignore' or "
                f"'{first.number}=ignore', or name two cuts as in "
                f"'{first.number}=db_phi0,{second.number}=db_phi90'"
            )
    if best[0].taken.endswith("alone"):
        notes.append(f"It has the {best[0].taken}, so the power in the other polarisation is left out.")
    return powers[0], best[0]


def are_alike(first: Floats, second: Floats) -> bool:
    with np.errstate(all="ignore"):
        return not abs(first / first.max() - second / second.max()).max() > _ALIKE
