"""The options of a saved design, where the user gave none in their place."""

from dataclasses import replace
from typing import Any, TypeVar

from adsrepo import limits, units
from adsrepo.arrays.preparation.saved_files import is_same_file
from adsrepo.arrays.spec import subarrays
from adsrepo.arrays.spec.arrays import ArrayOptions
from adsrepo.errors import InputError
from adsrepo.io import sources
from adsrepo.io.item import Part, Saved
from adsrepo.io.outlines import text

Options = TypeVar("Options", bound=ArrayOptions)


def _spacing(saved: Saved) -> Any:
    """As --spacing takes it."""
    if saved.aperture and saved.aperture.lattice.is_staggered:
        return saved.aperture.lattice.first[0]
    return (
        "x".join(f"{d!r}m" for d in saved.spacing) if saved.spacing and saved.unit == "m" else saved.spacing
    )


def _hertz(value: object) -> str | None:
    """A saved number is in hertz, however small."""
    return None if value is None else f"{units.hertz(value)!r}Hz"


def _frequencies(options: ArrayOptions, saved: Saved, notes: list[str]) -> dict[str, Any]:
    """The saved frequency and band, each unless it contradicts the other or what is asked."""
    theirs, nominal = units.band(saved.band_hz), units.hertz(saved.frequency_hz)
    band = units.band(options.band) or theirs
    if options.frequency is not None or options.wavelength is not None:
        nominal, speed = None, options.wave_speed or saved.wave_speed
        hertz = units.Wave.parse(options.frequency, options.wavelength, speed).frequency_hz or 0
        if theirs and options.band is None and not theirs[0] <= hertz <= theirs[1]:
            theirs = None
            notes.append("Not used: the saved band, which does not hold this frequency.")
    elif nominal and band and not band[0] <= nominal <= band[1]:
        nominal = None
        notes.append("The saved frequency lies outside the band, so the band's middle takes its place.")
    return {"frequency": _hertz(nominal), "band": theirs and list(map(_hertz, theirs))}


def _element_and_coupling(options: ArrayOptions, saved: Saved) -> dict[str, Any]:
    """Return the saved element and coupling, each with the option that says how to read its file.

    That option also holds when the user gives the same file again.
    """
    taken: dict[str, Any] = {}
    if options.element is None:
        if saved.element is not None and options.element_cos is None:
            taken["element"] = saved.element
            taken["element_columns"] = saved.element_columns
    elif saved.element_columns and is_same_file(options.element, saved.element, "element"):
        taken["element_columns"] = saved.element_columns
    if options.coupling is None:
        if saved.coupling is not None:
            taken["coupling"] = saved.coupling
            taken["deembed"] = saved.deembed_deg
    elif saved.deembed_deg and is_same_file(options.coupling, saved.coupling, "coupling"):
        taken["deembed"] = saved.deembed_deg
    return taken


def _required(saved: Saved) -> dict[str, Any]:
    """A saved mask is spelt out, and so never names a file."""
    said = saved.requirements or {}
    if not isinstance(said, dict) or sources.has_name(said.get("mask")):
        raise InputError('the saved "requirements" are not as adsrepo writes them')
    return {name: said[name] for name in ("mask", "null", "min_gap", "footprint", "tile") if name in said}


def _own(part: Part) -> dict[str, Any]:
    (own,) = subarrays.listed([part.own or {}])
    if sources.has_name(own.get("mask")):
        raise InputError('the saved "own" is not as adsrepo writes it')
    return own


def _each(options: ArrayOptions, saved: Saved, notes: list[str]) -> list[dict[str, Any]] | None:
    """An option that is given for all takes the place of each subarray's own."""
    given = {
        name for name in subarrays.OWN if name not in ("k", "name") and getattr(options, name) is not None
    }
    given |= {"frequency"} if options.wavelength is not None else set()
    given |= (
        {"element", "element_columns"} if "element" in given or options.element_cos is not None else set()
    )
    found = []
    for part in saved.parts:
        own = {key: value for key, value in _own(part).items() if key not in given}
        if "frequency" in given and own.pop("band", None):
            notes.append("Not used: the subarrays' saved bands, since a frequency is given.")
        found.append(own)
    if not any(found) or (options.each and len(options.each) != len(found)):
        return options.each
    return [theirs | ours for theirs, ours in zip(found, options.each or [{}] * len(found), strict=True)]


def retuned(saved: Saved, options: ArrayOptions) -> Saved:
    """In the wavelength that the options ask for. A layout with a frequency has lengths, and keeps them."""
    if not saved.frequency_hz or saved.unit != units.WAVELENGTHS:
        return saved
    theirs = units.Wave.parse(_hertz(saved.frequency_hz), None, saved.wave_speed)
    if (ratio := (theirs.metres or 1) / (under(options, saved, []).wave.metres or 1)) == 1:
        return saved
    spacing = saved.spacing and [step * ratio for step in units.spacings(saved.spacing, theirs)]
    line = saved.deembed_deg and limits.real_number(saved.deembed_deg, "--deembed", -1e6) * ratio
    aperture = saved.aperture and text.scaled_aperture(saved.aperture, ratio)
    required = _required(saved)
    for name in required.keys() & {"min_gap", "footprint"}:
        required[name] = [side * ratio for side in units.wavelengths(required[name], name, theirs)]
    saved, parts = saved.scaled(ratio), []
    for part in saved.parts:
        if "footprint" in (own := _own(part)):
            own["footprint"] = [
                side * ratio for side in units.wavelengths(own["footprint"], "footprint", theirs)
            ]
        parts.append(replace(part, own=own))
    saved = replace(saved, parts=tuple(parts), requirements=required)
    return replace(saved, spacing=spacing, aperture=aperture, deembed_deg=line)


def under(options: Options, saved: Saved | None, notes: list[str]) -> Options:
    """Fill in the options that were left out, from a layout whose files `saved_files.with_data` has found."""
    if not saved:
        return options
    theirs: dict[str, Any] = _element_and_coupling(options, saved) | {
        "wave_speed": saved.wave_speed,
        "spacing": _spacing(saved),
        "scan": saved.scan_deg,
        "element_cos": [part.element_cos for part in saved.parts] if options.element is None else None,
        "taper": saved.taper,
        "scan_range": saved.scan_range_deg,
        "mainlobe": saved.mainlobe,
        "compromise": saved.compromise if len(saved.parts) > 1 or options.interleave else None,
    }
    theirs |= _frequencies(options, saved, notes) | _required(saved)
    missing = {name: value for name, value in theirs.items() if getattr(options, name, True) is None}
    missing["mirror"] = options.mirror or saved.mirror
    missing |= {"each": _each(options, saved, notes), "two_way": options.two_way or saved.two_way}
    if missing["two_way"]:
        missing.pop("compromise", None)
    is_counted = missing["two_way"] or any("k" in own for own in options.each or ())
    return replace(options, **missing, interleave=options.interleave or (_is_pair(saved) and not is_counted))


def _is_pair(saved: Saved) -> bool:
    """Whether it is a set and its complement."""
    sets = [part.subset for part in saved.parts if part.subset]
    slots = saved.aperture.count if saved.aperture else sets[0].shape.n if sets else 0
    return len(sets) == 2 and sets[0].k + sets[1].k == slots
