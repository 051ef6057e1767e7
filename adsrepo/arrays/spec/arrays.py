"""Every option of `design` and `analyze`, as the user gave it. None stands for one that was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self, TypeAlias

from adsrepo import limits, units
from adsrepo.arrays.evaluation.criteria.registry import MAIN_LOBES
from adsrepo.arrays.spec import common, subarrays
from adsrepo.arrays.spec.common import (
    APERTURE,
    BEAM,
    CHOICE,
    ERRORS,
    INPUT,
    LENGTHS,
    LIMITS,
    OTHER,
    REAL,
    REFINING,
    ROOM,
    SUBARRAYS,
)
from adsrepo.arrays.spec.declaring import declared, option, shared, switch
from adsrepo.arrays.synthesis.problem.compromises import COMPROMISES
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io.item import HALVES, READINGS, Hints
from adsrepo.io.sources import Source
from adsrepo.sets.shape import ShapeLike
from adsrepo.units import Amount, Amounts

Outlines: TypeAlias = PathLike | Sequence[PathLike] | None
"""One outline or several, each as `circle:4@3,-2` or a file."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ArrayOptions:
    spacing: Amounts = shared(common.SPACING)
    frequency: Amount | Sequence[float | str] = option(
        LENGTHS,
        "F",
        "Such as 10GHz, for lengths in metres; 30GHz,20GHz for subarrays.",
        example="10GHz",
        is_common=True,
    )
    wavelength: Amount = option(LENGTHS, "L", "In place of --frequency, such as 1550nm.", example="1550nm")
    wave_speed: Amount = option(
        LENGTHS, "M/S", "With --frequency, for a wave other than light: 343 in air.", "Wave speed, m/s", "343"
    )
    columns: str | Sequence[str] | None = option(
        INPUT,
        "LIST",
        "What a table's columns hold: x_mm,y_mm,amplitude in order, or flag=off by name.",
        example="x_mm,y_mm",
        needs="from_",
    )
    read_as: str | None = option(
        INPUT,
        "HOW",
        "indices, bits, pairs, rows (a set a line), gaps, runs, hex or positions.",
        choices=READINGS,
        needs="from_",
    )
    one_based: bool = switch(
        INPUT, "The input counts from 1, as MATLAB does.", label="Counts from 1", needs="from_"
    )
    symmetric: str | None = option(
        INPUT,
        "HOW",
        "The input is half a line: outward or inward, and with -odd if it has a centre slot.",
        "Symmetric half",
        choices=HALVES,
        needs="from_",
    )
    scan: Amounts = option(
        BEAM,
        "DEG[,AZ]",
        "Steer this far from broadside, at this azimuth on a plane.",
        "One beam, °",
        "20 or 20,45",
    )
    scan_range: Amount = option(
        BEAM,
        "DEG",
        "The worst case over all beams this close to broadside; 0 is a fixed beam. An optimised design has "
        "45 unless given.",
        "Scan range, °",
        "40",
        is_common=True,
    )
    band: Amounts = option(
        BEAM, "F..F", "The worst case over a band, such as 8GHz..12GHz.", example="8GHz..12GHz"
    )
    taper: str | None = option(
        BEAM, "NAME", "binomial, cosine, chebyshev:DB, taylor:DB or none.", example="taylor:30"
    )
    mirror: bool = switch(BEAM, "Two centre elements, and the set running out from each.")
    mask: Any = option(
        LIMITS,
        "FILE",
        "Levels by the angle from the beam: a table, or 3:-20,10:-30. With no K, the fewest elements.",
        example="3:-20,10:-30",
        upload="mask",
    )
    null: str | Sequence[str] | None = option(
        LIMITS,
        "A..B[,AZ..AZ]:DB",
        "A sector, fixed in space, that must be this low; repeatable.",
        "Nulls",
        "20..23:-45",
        repeats=True,
    )
    min_gap: Amount = option(ROOM, "D", "The least distance between two centres.", "Least gap", "1 or 20mm")
    footprint: Amounts = option(ROOM, "WxH", "A rectangle that each element covers.", example="0.8x0.6")
    tile: Amounts = option(
        ROOM, "2x2", "Slots are filled in whole tiles; K still counts elements.", example="2x2"
    )
    element: PathLike | None = option(
        REAL,
        "NAME|FILE",
        "isotropic, dipole, patch, or far fields from a solver.",
        example="isotropic",
        suggestions=("dipole", "patch"),
        upload="far field",
        is_common=True,
    )
    element_columns: str | Sequence[str] | None = option(
        REAL,
        "LIST",
        "What the far field's columns hold, as theta,phi,db or gain=db; or which pattern, as L1=6mm.",
        example="theta,db",
    )
    element_cos: Amounts = option(
        REAL,
        "M[,M2...]",
        "A cos^M field pattern for the elements, or for each subarray's.",
        "Element as cos^M",
        "1.5",
    )
    coupling: PathLike | None = option(
        REAL,
        "MODEL",
        "dipole, dipole:OHMS (50), or a Touchstone file.",
        example="dipole:50",
        upload="Touchstone file",
    )
    deembed: Amount = option(
        REAL,
        "DEG",
        "The one-way phase of the line from each Touchstone port to its element.",
        "De-embed, °",
        "40",
    )
    solver: str | None = option(
        REAL, "nec", "Also run nec2c on the array as dipoles.", choices=("nec",), is_local=True
    )
    failures: Amount = option(
        ERRORS, "5%|COUNT", "Dead elements, chosen at random in each trial.", "Dead elements", "3%"
    )
    amplitude_error: Amount = option(
        ERRORS, "DB", "The standard deviation of each amplitude.", "Amplitude error, dB", "0.5"
    )
    phase_error: Amount = option(
        ERRORS, "DEG", "The standard deviation of each phase.", "Phase error, °", "5"
    )
    phase_bits: int | None = option(ERRORS, "B", "Phase shifters of so many bits.", example="5")
    trials: int | None = option(ERRORS, "N", "With errors, the trials; 200 unless given.", example="200")
    interleave: bool = switch(SUBARRAYS, "Put the complement on the aperture as a second subarray.")
    two_way: bool = switch(
        SUBARRAYS, "The first of two transmits and the second receives; judge their product.", label="Two-way"
    )
    each: Any = option(
        SUBARRAYS,
        "'KEY=VALUE ...'",
        "One subarray's own k, name, frequency, band, scan, scan_range, element, footprint, mask or null; "
        "give it once for each.",
        "Each subarray's own",
        "band=29..31GHz; band=19..21GHz",
        repeats=True,
    )
    seed: int = shared(common.SEED)
    spec: PathLike | None = option(
        OTHER,
        "FILE.toml",
        "Take the options from this file; flags override it. -o x.toml writes one.",
        is_local=True,
    )
    db: PathLike | None = shared(common.DB)

    def checked(self) -> Self:
        """With each choice and each switch in its one spelling."""
        chosen: dict[str, Any] = {
            name: limits.one_of(value, one.flag, one.choices)
            for name, one in declared(type(self)).items()
            if one.choices and ((value := getattr(self, name)) not in (None, "") or one.default)
        }
        for name in (name for name, one in declared(type(self)).items() if one.kind is bool):
            chosen[name] = limits.switch(getattr(self, name), name)
        return replace(self, **chosen)._dealt_out()

    def _dealt_out(self) -> Self:
        """With a mapping in `each` for every subarray, if they differ; and the first's as the frequency."""
        lists = {name: subarrays.several(getattr(self, name, None)) for name in ("k", "frequency")}
        each = subarrays.gathered(self.each, lists)
        for_all: dict[str, Any] = {
            name: own[0] if len(own) == 1 else None for name, own in lists.items() if hasattr(self, name)
        }
        if len(lists["frequency"]) > 1 and self.wavelength is not None:
            raise InputError("give either --frequency or --wavelength, not both")
        is_single = for_all.get("k") is not None and not (self.each or self.interleave)
        if is_single and each and getattr(self, "from_", None) is None:
            raise InputError(
                f"--frequency has {len(each)} values, but --k is for one array; give a count for each, as in "
                "--k 40,40"
            )
        for own in (own for own in (for_all, *each) if own.get("k") is not None):
            own["k"] = subarrays.count(own["k"])
        options = replace(self, **for_all, each=each or None)
        if not any("frequency" in own or "band" in own for own in each):
            return options
        hertz = [options._alone(own).wave.frequency_hz for own in each]
        each = [own | ({"frequency": f"{f!r}Hz"} if f else {}) for own, f in zip(each, hertz, strict=True)]
        return replace(options, each=each, frequency=each[0].get("frequency"), wavelength=None)

    def _alone(self, own: Mapping[str, Any]) -> Self:
        """A band of its own brings its middle as the frequency, unless it holds the common one."""
        given = {key: value for key, value in own.items() if key not in ("k", "name")}
        if "element" in own:
            given = {"element_columns": None, "element_cos": None} | given
        band, is_tuned = (
            units.band(own.get("band")),
            self.frequency is not None or self.wavelength is not None,
        )
        if "frequency" in own or (
            band and is_tuned and not band[0] <= (self.wave.frequency_hz or 0) <= band[1]
        ):
            given = {"frequency": None, "wavelength": None} | given
        elif not is_tuned and not band and self.band is None:
            given["wave_speed"] = None
        return replace(self, **given, each=None)

    def split(self, count: int) -> list[Self]:
        """Those of each subarray."""
        if self.each and len(self.each) != count:
            raise InputError(
                f"--frequency or --each is for {len(self.each)} subarrays, but the array has {count}; give "
                "one value for each, or one for all"
            )
        return [self._alone(own) for own in self.each] if self.each else [self] * count

    def check_needs(self) -> None:
        known = declared(type(self))
        for name, one in known.items():
            needed = one.needs.split() or [name]
            is_given, *has = (
                getattr(self, own) is not None and getattr(self, own) is not False for own in (name, *needed)
            )
            if is_given and not any(has):
                raise InputError(f"{one.flag} has an effect only with {known[needed[0]].flag}; add that")

    def hints(self, shape: "ShapeLike | None", unit: str | None = None) -> Hints:
        return Hints.parse(
            shape, self.one_based, self.read_as, unit=unit, columns=self.columns, symmetric=self.symmetric
        )

    @property
    def wave(self) -> units.Wave:
        """At the middle of the band, unless a frequency is given."""
        band, is_given = units.band(self.band), self.frequency is not None or self.wavelength is not None
        if band and self.wave_speed is None:
            units.check_unit(units.parts(self.band, "--band", r"\.\.")[-1], "--band")
        frequency = f"{sum(band) / 2!r}Hz" if band and not is_given else self.frequency
        return units.Wave.parse(frequency, self.wavelength, self.wave_speed)


@dataclass(frozen=True, kw_only=True, eq=False)
class GivenOptions(ArrayOptions):
    shape: "ShapeLike | None" = option(
        INPUT, "S", "The shape, where the input does not give it.", example="21 or 13x13"
    )
    unit: str | None = option(
        INPUT,
        "U",
        "Of positions that state none: wavelengths, m, cm, mm, um, nm or in.",
        suggestions=("wavelengths", "m", "cm", "mm", "um", "nm", "in"),
    )


@dataclass(frozen=True, eq=False)
class AnalyzeOptions(GivenOptions):
    source: Source


@dataclass(frozen=True, eq=False)
class CompareOptions(GivenOptions):
    sources: Sequence[Source]


@dataclass(frozen=True, eq=False)
class DesignOptions(ArrayOptions):
    shape: "ShapeLike | None" = shared(common.SHAPE)
    k: int | str | Sequence[int] | None = option(
        APERTURE, "K", "The number of elements; 40,40,40 for subarrays.", "Elements", "160", is_common=True
    )
    _: KW_ONLY
    fill: Amount = shared(common.FILL)
    psl: Amount = option(
        APERTURE,
        "DB",
        "In place of --k: the fewest that reach this sidelobe level.",
        "PSL to reach, dB",
        "-22",
        is_common=True,
    )
    aperture: Any = option(
        APERTURE,
        "OUTLINE",
        "In place of SHAPE, in wavelengths or with a unit: 54, 6x4, circle:30cm, ellipse:30x20, ring:25,10, "
        "hexagon:10, rectangle:12x8, or a file.",
        "Outline, for Slots",
        "circle:30cm",
        is_common=True,
    )
    lattice: str | None = shared(common.LATTICE)
    centre: str | None = option(
        APERTURE, "gap|slot", "What lies at the outline's centre.", choices=("gap", "slot")
    )
    keep: Outlines = option(
        APERTURE, "OUTLINE", "Slots that must be filled; repeatable.", "Keep filled", "circle:2", repeats=True
    )
    keep_out: Outlines = option(
        APERTURE,
        "OUTLINE",
        "Slots that must stay empty: circle:4@3,-2; repeatable.",
        example="circle:4@3,-2",
        repeats=True,
    )
    free_positions: bool = switch(ROOM, "Elements leave the lattice, and keep to the outline and --min-gap.")
    from_: "Source | None" = option(
        INPUT, "FILE|ID", "Use this set, layout or saved design.", "From this set", "an id"
    )
    compromise: str | None = option(
        SUBARRAYS,
        "HOW",
        "sum, worst, first or second; sum for two at one frequency, else worst.",
        example="sum",
        choices=tuple(COMPROMISES),
    )
    balance: bool = switch(SUBARRAYS, "Find the cos^M element that evens the two PSLs.", needs="interleave")
    variants: str = option(
        CHOICE,
        "none|shifts|all",
        "The layouts to rank; all unless given.",
        example="all",
        choices=("none", "shifts", "all"),
        default="all",
    )
    mainlobe: str | None = option(
        CHOICE,
        "RULE",
        f"Rank by {' or '.join(MAIN_LOBES)}; first-null unless given.",
        "Rank by",
        "first-null",
        choices=tuple(MAIN_LOBES),
    )
    multiplier: Amounts = option(CHOICE, "M", "With --from: take this multiplier.", needs="from_")
    shift: Amounts = option(CHOICE, "S", "With --from: take this shift, X,Y on a plane.", needs="from_")
    best: bool = switch(
        REFINING,
        "The best layout known, or the nearest adapted in 3 s.",
        label="Best known",
        is_common=True,
    )
    refine: bool = switch(REFINING, "Search 10 s, or --time, for a lower PSL, and keep it.")
    name: str | None = option(REFINING, "TEXT", "A label for the layout that is kept.", needs="refine best")
    max_broadening: float | None = option(
        REFINING,
        "B",
        "How much wider than the filled aperture's the beam may get; 1.3.",
        "Most broadening",
        "1.3",
        needs="refine best",
    )
    time: float | None = shared(common.TIME)
    generations: int | None = shared(common.GENERATIONS)
    jobs: int | None = shared(common.JOBS)

    @property
    def single_k(self) -> int | None:
        """Once checked: the count, unless there is one for each of several subarrays."""
        k: Any = self.each[0].get("k", self.k) if len(self.each or ()) == 1 else self.k
        return None if k is None else int(k)

    @property
    def implies_refining(self) -> bool:
        """Once checked."""
        is_limited = any(
            own.get("null") or own.get("mask") is not None for own in (vars(self), *(self.each or ()))
        )
        return self.refine or self.free_positions or is_limited or (self.psl is not None and not self.best)
