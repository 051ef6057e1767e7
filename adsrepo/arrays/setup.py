"""Subarrays on one board, each with what is asked of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.patterns.virtual import virtual
from adsrepo.arrays.requirements import Requirements
from adsrepo.attachments import FileUse


def _conditions(antenna: Subarray, duty: OperatingConditions, required: Requirements) -> dict[str, Any]:
    hertz, said = antenna.wave.frequency_hz, required.to_dict()
    return {
        "frequency": hertz and f"{hertz:.14g}Hz",
        "band": hertz and duty.band and "..".join(f"{ratio * hertz:.14g}Hz" for ratio in duty.band),
        "scan": ",".join(f"{angle:.14g}" for angle in duty.scan_deg[: 1 + bool(duty.scan_deg[1])]),
        "scan_range": None if duty.scan_range_deg is None else f"{duty.scan_range_deg:.14g}",
        "element": antenna.element.option,
        "element_columns": getattr(antenna.element, "columns", None),
    } | {name: said.get(name) for name in ("footprint", "mask", "null")}


def files_of(antennas: Sequence[Subarray]) -> list[FileUse]:
    """List the files that the patterns of these subarrays depend on."""
    uses = []
    if _elements_differ(antennas):
        for number, antenna in enumerate(antennas, 1):
            if antenna.element.file:
                uses.append(FileUse("element", number, antenna.element.file))
    elif antennas[0].element.file:
        uses.append(FileUse("element", None, antennas[0].element.file))
    coupling = antennas[0].coupling
    if coupling and coupling.file:
        uses.append(FileUse("coupling", None, coupling.file))
    return uses


def _elements_differ(antennas: Sequence[Subarray]) -> bool:
    """Tell whether the subarrays need an --element each. Files are compared by content, not by name."""
    elements = [antenna.element for antenna in antennas]
    return len({element.file.sha256 if element.file else element.option for element in elements}) > 1


@dataclass(frozen=True)
class Setup:
    array: Array
    conditions: tuple[OperatingConditions, ...]
    required: tuple[Requirements, ...]
    is_two_way: bool = False

    @cached_property
    def own(self) -> list[dict[str, Any]]:
        """For each subarray, its name and the options in which they differ, as `--each` takes them."""
        each = list(map(_conditions, self.array.subarrays, self.conditions, self.required))
        differs = {key: any(options[key] != each[0][key] for options in each) for key in each[0]}
        differs["element"] = _elements_differ(self.array.subarrays)
        differing = [key for key in differs if differs[key]]
        return [
            ({"name": antenna.name} if antenna.name else {})
            | {key: own[key] for key in differing if own[key]}
            for antenna, own in zip(self.array.subarrays, each, strict=True)
        ]

    @property
    def files(self) -> list[FileUse]:
        """The far-field and Touchstone files that the figures depend on."""
        return files_of(self.array.subarrays)

    def differs_in(self, *options: str) -> bool:
        return any(option in own for own in self.own for option in options)

    @cached_property
    def common(self) -> Requirements:
        """What all of them must meet."""
        first = self.required[0]
        return Requirements(
            None if self.differs_in("mask") else first.mask,
            () if self.differs_in("null") else first.nulls,
            replace(first.clearance, footprint=(0.0, 0.0))
            if self.differs_in("footprint")
            else first.clearance,
            first.tile,
        )

    @cached_property
    def judged(self) -> "Setup":
        """The antennas whose patterns count: the subarrays, or two-way their virtual array."""
        if not self.is_two_way:
            return self
        return Setup(Array((virtual(self.array),)), self.conditions[:1], (self.common,))

    def on(self, hardware: Array) -> "Setup":
        return replace(self, array=hardware)
