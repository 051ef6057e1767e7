"""An array as it stands: its subarrays, their elements and their pattern figures."""

from dataclasses import asdict, dataclass, field
from typing import TypeVar

import numpy as np

from adsrepo import attachments
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.results import digests
from adsrepo.arrays.results.checks import SolverFigures, Steered, Tolerance, WorstCase
from adsrepo.arrays.results.figures import Figures
from adsrepo.arrays.results.grids import grid_of
from adsrepo.arrays.results.requirements import Check, MaskMargin, NullLevel
from adsrepo.arrays.setup import files_of
from adsrepo.display import Shown
from adsrepo.sets.bounds import Bounds
from adsrepo.sets.results.record import Json, rounded
from adsrepo.sets.shape import Ints
from adsrepo.units import Wave
from adsrepo.vectors import Floats

T = TypeVar("T")
_MOST_CLASHES = 10_000


@dataclass(frozen=True, eq=False)
class SubarrayResult(Figures):
    elements: Ints | None
    """The active slots, sorted and 0-based: K numbers on a line, K pairs on a plane. None off a lattice."""
    weights: Floats
    """An amplitude for each element, with peak 1."""
    positions_wavelengths: Floats
    """(x, y) for each element, and z if their heights differ. Broadside is along z.

    Here and in every other length, the wavelength is the first subarray's.
    """
    phases_deg: Floats
    """With the steering, for fields that vary as exp(+jωt)."""
    beam_deg: tuple[float, float]
    """Where the beam peaks: from broadside, and in azimuth."""
    element_cos: float
    envelope_rho: float | None
    """The ρ that sets the envelope rule's main lobe."""
    _subarray: Subarray = field(repr=False)
    _conditions: OperatingConditions = field(repr=False)
    bounds_db: Bounds | None = None
    """The papers' bounds on `psl_db.envelope`, where they are about this kind of layout."""
    untapered: Figures | None = None
    """For a tapered array, the figures of the same slots with equal weights."""
    worst_case: WorstCase | None = None
    ideal: Figures | None = None
    """With coupling, the figures without it."""
    solver: SolverFigures | None = None
    tolerance: Tolerance | None = None
    steered: Steered | None = None
    """Without a scan range. Where it cannot be given, a note says why."""
    mask: MaskMargin | None = None
    nulls: tuple[NullLevel, ...] | None = None
    own: Json | None = None
    """Its name and the options in which the subarrays differ, as `each` takes them."""
    _required: Requirements = field(default_factory=Requirements, repr=False)

    @property
    def name(self) -> str | None:
        return self._subarray.name

    @property
    def frequency_hz(self) -> float | None:
        return self._subarray.wave.frequency_hz

    @property
    def band_hz(self) -> tuple[float, ...] | None:
        return self._conditions.band and tuple(map(self._subarray.hertz_at, self._conditions.band))

    @property
    def scan_range_deg(self) -> float | None:
        return self._conditions.scan_range_deg

    @property
    def k(self) -> int:
        return len(self.weights)

    @property
    def positions_m(self) -> Floats | None:
        """If a frequency is known."""
        metres = self._subarray.wave.metres
        return None if metres is None else self._subarray.layout.positions * metres

    @property
    def min_gap_wavelengths(self) -> float | None:
        """The least distance between two of its elements."""
        return self._subarray.on_board.least_gap

    @property
    def length_wavelengths(self) -> tuple[float, ...]:
        """From the first element to the last along each axis, without the empty slots at the ends."""
        return tuple(np.ptp(self.positions_wavelengths, axis=0)[: axis_count(self)].tolist())

    def to_dict(self) -> Json:
        return {
            "k": self.k,
            "name": self.name,
            "frequency_hz": self.frequency_hz,
            "own": self.own,
            "elements": None if self.elements is None else self.elements.tolist(),
            "weights": self.weights.tolist(),
            "positions_wavelengths": self.positions_wavelengths.tolist(),
            "positions_m": None if (metres := self.positions_m) is None else metres.tolist(),
            "min_gap_wavelengths": self.min_gap_wavelengths,
            "phases_deg": self.phases_deg.tolist(),
            "derived_digest": digests.of_numbers(self.positions_wavelengths, self.phases_deg)
            if self._subarray.follows_from_slots
            else None,
            **super().to_dict(),
            "beam_deg": list(self.beam_deg),
            "length_wavelengths": list(self.length_wavelengths),
            "element_cos": self.element_cos,
            "envelope_rho": self.envelope_rho,
            "bounds_db": self.bounds_db and rounded(self.bounds_db),
            "untapered": self.untapered and self.untapered.to_dict(),
            "worst_case": self.worst_case and self.worst_case.to_dict(),
            "steered": self.steered and rounded(self.steered),
            "ideal": self.ideal and self.ideal.to_dict(),
            "solver": self.solver and asdict(self.solver),
            "tolerance": self.tolerance and self.tolerance.to_dict(),
            "mask": self.mask and self.mask.to_dict(),
            "nulls": self.nulls and [own.to_dict() for own in self.nulls],
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoWay(SubarrayResult):
    """The virtual array, whose pattern is the product of the transmitters' and the receivers'."""

    distinct: int
    contiguous: int
    """The longest run of positions along x with no hole, in steps of the lattice, or off one of λ/2."""
    virtual_positions_wavelengths: Floats
    """The sum of two positions for each channel. Transmitter t and receiver r make t * receivers + r."""

    @property
    def channels(self) -> int:
        return len(self.virtual_positions_wavelengths)

    def to_dict(self) -> Json:
        whole = super().to_dict()
        names = "psl_db hpbw_deg directivity_dbi broadening beam_deg untapered worst_case steered mask nulls"
        return {name: whole[name] for name in names.split()} | {
            "channels": self.channels,
            "distinct": self.distinct,
            "contiguous": self.contiguous,
            "virtual_positions_wavelengths": self.virtual_positions_wavelengths.tolist(),
        }


@dataclass(frozen=True)
class GratingLobe:
    u: float
    v: float
    theta_deg: float
    """From broadside; negative on the far side of a line."""
    level_db: float
    """Relative to the direction of the scan."""


@dataclass(frozen=True, eq=False)
class Analysis(Shown):
    shape: tuple[int, ...] | None
    spacing: tuple[float, ...] | None
    """In wavelengths, one for each side. Both are None off a lattice."""
    scan_deg: tuple[float, float]
    """From broadside, and in azimuth from the x axis."""
    frequency_hz: float | None
    taper: str | None
    mirror: bool
    subarrays: tuple[SubarrayResult, ...]
    grating_lobes: tuple[GratingLobe, ...]
    notes: tuple[str, ...]
    """What a user should know before quoting the figures."""
    wave_speed: float | None = field(default=None, kw_only=True)
    """In metres per second, where it is not that of light."""
    clashes: Ints | None = field(default=None, kw_only=True)
    """With a gap or a footprint: the pairs that are too close, counted through all the subarrays."""
    broken_tiles: Ints | None = field(default=None, kw_only=True)
    _required: Requirements = field(default_factory=Requirements, kw_only=True, repr=False)
    two_way: TwoWay | None = field(default=None, kw_only=True)
    checks: tuple[Check, ...] = field(default=(), kw_only=True)
    """One for each requirement."""

    def _shared(self, option: str, value: T) -> T | None:
        """None where the subarrays have their own."""
        return None if differs_in(self, option) else value

    @property
    def requirements(self) -> Json | None:
        """The mask, the nulls and the room that all subarrays share, as their options take them."""
        return self._required.to_dict() or None

    @property
    def meets_requirements(self) -> bool | None:
        """Whether every check has passed; None if the array has no requirements."""
        return all(check.passed for check in self.checks) if self.checks else None

    @property
    def slots_wavelengths(self) -> Floats | None:
        """Every usable slot, in the frame of the positions. None on a full rectangle, and off a lattice."""
        aperture = aperture_of(self)
        return aperture.positions(aperture.slots) if aperture and not aperture.is_full else None

    @property
    def aperture(self) -> Json | None:
        """The options that made it, and its number of slots; None for a plain shape."""
        own = board_of(self)
        if not own or not own.options:
            return None
        kept = own.positions(own.kept.indices).tolist() if own.kept else []
        loops = {role: [loop.round(9).tolist() for loop in each] for role, each in own.placed_loops.items()}
        return {**own.options, "slots": own.count, "kept_wavelengths": kept, "loops_wavelengths": loops}

    @property
    def element(self) -> str | None:
        """As --element takes it; None for isotropic and cos^m elements."""
        return self._shared("element", self.subarrays[0]._subarray.element.option)

    @property
    def element_columns(self) -> str | None:
        return self._shared("element_columns", getattr(self.subarrays[0]._subarray.element, "columns", None))

    @property
    def coupling(self) -> str | None:
        model = self.subarrays[0]._subarray.coupling
        return model.option if model else None

    @property
    def deembed_deg(self) -> float | None:
        return getattr(self.subarrays[0]._subarray.coupling, "line_deg", None) or None

    @property
    def ports_wavelengths(self) -> Floats | None:
        """The position of each port in turn, fed or not, if the layout numbers them all."""
        ports = self.subarrays[0]._subarray.layout.ports
        return None if ports is None or np.isnan(ports).any() else ports

    @property
    def scan_range_deg(self) -> float | None:
        return self._shared("scan_range", self.subarrays[0].scan_range_deg)

    @property
    def band_hz(self) -> tuple[float, ...] | None:
        return self._shared("band", self.subarrays[0].band_hz)

    @property
    def wavelength_m(self) -> float | None:
        return Wave(self.frequency_hz, self.wave_speed).metres

    def to_dict(self) -> Json:
        uses = files_used_by(self)
        return {
            "schema": 1,
            "shape": self.shape and list(self.shape),
            "spacing": self.spacing and list(self.spacing),
            "scan_deg": list(self.scan_deg),
            "frequency_hz": self.frequency_hz,
            "wave_speed": self.wave_speed,
            "scan_range_deg": self.scan_range_deg,
            "band_hz": self.band_hz and list(self.band_hz),
            "element": self.element,
            "element_columns": self.element_columns,
            "coupling": self.coupling,
            "deembed_deg": self.deembed_deg,
            "ports_wavelengths": port_rows(self.subarrays[0]._subarray.layout.ports),
            "aperture": self.aperture,
            "slots_wavelengths": None if (slots := self.slots_wavelengths) is None else slots.tolist(),
            "taper": self.taper,
            "mirror": self.mirror,
            "filled_lattice": (site := self.subarrays[0]._subarray.layout.site) and grid_of(site),
            "requirements": self.requirements,
            "checks": [asdict(check) for check in self.checks],
            "meets_requirements": self.meets_requirements,
            "clashes": None if self.clashes is None else self.clashes[:_MOST_CLASHES].tolist(),
            "broken_tiles": None if self.broken_tiles is None else self.broken_tiles.tolist(),
            "subarrays": [subarray.to_dict() for subarray in self.subarrays],
            "two_way": self.two_way and self.two_way.to_dict(),
            "grating_lobes": [asdict(lobe) for lobe in self.grating_lobes],
            "notes": list(self.notes),
            "files": attachments.with_data([use.to_dict() for use in uses], [use.file for use in uses]),
        }


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    arrays: tuple[Analysis, ...]
    names: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> Json:
        return {
            "arrays": [array.to_dict() for array in self.arrays],
            "names": list(self.names),
            "notes": list(self.notes),
        }


def model_of(subarray: SubarrayResult) -> tuple[Subarray, OperatingConditions]:
    """What its pattern is made from, for the other parts of adsrepo; these types are not public."""
    return subarray._subarray, subarray._conditions


def files_used_by(array: Analysis) -> list[attachments.FileUse]:
    """List the far-field and Touchstone files that the array's figures depend on."""
    return files_of([subarray._subarray for subarray in array.subarrays])


def port_rows(ports: Floats | None) -> list[list[float] | None] | None:
    """Return the positions of ports as JSON, with None for a port that the layout does not place."""
    if ports is None:
        return None
    return [None if np.isnan(row).any() else row.tolist() for row in ports]


def axis_count(subarray: SubarrayResult) -> int:
    """How many of x, y and z it takes to place the elements."""
    layout = subarray._subarray.layout
    return 3 if layout.has_heights else 1 if layout.line_azimuth_deg == 0 else 2


def is_line(array: Analysis) -> bool:
    return all(part._subarray.layout.is_line for part in array.subarrays)


def aperture_of(array: Analysis) -> Aperture | None:
    return array.subarrays[0]._subarray.layout.aperture


def board_of(array: Analysis) -> Aperture | None:
    """Also where its elements have left the slots."""
    return array.subarrays[0]._subarray.layout.board


def requirements_of(whole: Analysis | SubarrayResult) -> Requirements:
    return whole._required


def footprints_of(array: Analysis) -> Floats:
    """The four corners of each element that has one."""
    corners, boxes = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2, [np.zeros((0, 4, 2))]
    for part in array.subarrays:
        if (sides := part._required.clearance.footprint)[0]:
            boxes.append(part.positions_wavelengths[:, None, :2] + corners * sides)
    return np.concatenate(boxes)


def differs_in(array: Analysis, *options: str) -> bool:
    return any(option in (part.own or ()) for part in array.subarrays for option in options)


def judged_patterns(array: Analysis) -> tuple[SubarrayResult, ...]:
    """Those whose patterns count."""
    return (array.two_way,) if array.two_way else array.subarrays


def labelled_subarrays(array: Analysis) -> list[tuple[str, SubarrayResult]]:
    """Each subarray with what it is called, and then any product."""
    usual = (
        ("transmit", "receive")
        if array.two_way
        else [f"subarray {i + 1}" for i in range(len(array.subarrays))]
    )
    found = [(part.name or label, part) for label, part in zip(usual, array.subarrays, strict=True)]
    return [*found, ("two-way", array.two_way)] if array.two_way else found
