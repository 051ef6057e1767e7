"""From the options to Hardware: its slots, its taper, its elements and their coupling."""

import math
from collections.abc import Sequence
from dataclasses import replace

from adsrepo import limits, units
from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.coupling.coupling import Coupling
from adsrepo.arrays.physics.coupling.dipoles import Dipoles
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC, Cosine
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.elements.patch import Patch
from adsrepo.arrays.physics.elements.table import Table
from adsrepo.arrays.physics.patterns.lattice import grid
from adsrepo.arrays.spec import subarrays
from adsrepo.arrays.spec.arrays import AnalyzeOptions, ArrayOptions
from adsrepo.errors import InputError, excerpt
from adsrepo.io import bundles, sources
from adsrepo.io.far_fields import embedded, registry
from adsrepo.io.far_fields.choice import Asked
from adsrepo.io.touchstone import network
from adsrepo.sets.shape import Shape

ELEMENTS = {"isotropic": ISOTROPIC, "dipole": Dipole(), "patch": Patch()}
_NULL = 0.1


def box(options: ArrayOptions, shape: Shape) -> Aperture:
    steps = units.spacings(options.spacing, options.wave)
    if shape.within(limits.ARRAY_SLOTS, "an array").is_line and len(set(steps)) > 1:
        raise InputError(f"a line has one --spacing; two are for a plane, such as {shape}x{shape}")
    return Aperture(shape, Lattice.rectangular(steps[0], steps[-1]))


def taper_of(options: ArrayOptions) -> str | None:
    """`--taper none` removes a saved taper."""
    return None if options.taper in (None, "none") else tapers.parse(options.taper)


def hardware_of(
    options: ArrayOptions, layouts: Sequence[Layout], duties: Sequence[OperatingConditions], notes: list[str]
) -> Array:
    """The layouts are in the first subarray's wavelengths."""
    each, hertz, antennas = options.split(len(layouts)), options.wave.frequency_hz, []
    exponents = subarrays.several(0 if options.element_cos is None else options.element_cos)
    exponents = [limits.real_number(m, "--element-cos", 0, limits.ELEMENT_COS) for m in exponents]
    if len(set(exponents)) != 1 and len(exponents) != len(layouts):
        raise InputError("--element-cos takes one value, or one for each subarray of --interleave or --k")
    coupling, said = _coupling(each[0], layouts[0], duties[0], notes), options.each or [{}] * len(layouts)
    if any(own.keys() & {"element", "element_columns", "frequency"} for own in said):
        elements = [_elements(own, None, notes)[0] for own in each]
    else:
        elements = [*_elements(options, layouts, notes)] * len(layouts)
    for i, own in enumerate(each):
        if own.wave.frequency_hz and not hertz:
            raise InputError("the first subarray needs a frequency too, since lengths in wavelengths are its")
        exponent = 0 if "element" in said[i] else exponents[i % len(exponents)]
        element, scale = (
            _radiator(elements[i], exponent, coupling, notes),
            (own.wave.frequency_hz or 1) / (hertz or 1),
        )
        layout = layouts[i] if scale == 1 else layouts[i].scaled(scale)
        antennas.append(Subarray(layout, element, own.wave, coupling, (), scale, said[i].get("name")))
        _check(antennas[-1], duties[i], notes)
    return Array.of(antennas, taper_of(options))


def _radiator(
    element: Element | None, exponent: float, coupling: Coupling | None, notes: list[str]
) -> Element:
    if (element or isinstance(coupling, Dipoles)) and exponent:
        raise InputError("--element-cos is an element of its own; give it without --element or dipoles")
    if isinstance(coupling, Dipoles):
        if element not in (None, Dipole()):
            raise InputError(
                "--coupling dipole is for dipoles; leave out --element, or give a Touchstone file"
            )
        return Dipole()
    if coupling and isinstance(element, Table):
        notes.append(
            f"If {element.label} is an embedded pattern, taken with the neighbours there, it holds the "
            "coupling already and --coupling counts that twice; give the element's pattern in isolation."
        )
    return element or Cosine(exponent)


def _check(antenna: Subarray, duty: OperatingConditions, notes: list[str]) -> None:
    """It is refused if it cannot serve the duty, or if its pattern is past the limit."""
    element = antenna.element
    for hertz in element.frequencies_hz or [None]:
        duty.check(element.at(hertz))
    if isinstance(element, Table) and (share := float(element.power(*duty.beam))) < _NULL:
        notes.append(
            f"The beam points into a null of the element, {-10 * math.log10(share):.0f} dB below its "
            "peak; check the scan, and that the element looks along +z."
        )
    if aperture := antenna.layout.aperture:
        grid.sampling(aperture.scaled(duty.reach if duty.scan_range_deg else max(1, duty.ratios[1])), element)


def _elements(
    options: ArrayOptions, layouts: Sequence[Layout] | None, notes: list[str]
) -> Sequence[Element | None]:
    """One for all; or, of embedded patterns, one for each of the layouts that share the options."""
    named = options.element
    if named is None or (isinstance(named, str) and named.lower() in ELEMENTS):
        if options.element_columns:
            raise InputError("--element-columns is about a far field; give its file with --element")
        return [None if named is None else ELEMENTS[str(named).lower()]]
    if not sources.has_name(named):
        raise InputError(
            f"there is no file {excerpt(str(named), 80)}; --element is also {', '.join(ELEMENTS)}"
        )
    asked = Asked.of(options.wave.frequency_hz, units.band(options.band), options.element_columns)
    file = embedded.load(named)
    if not bundles.is_bundle(file):
        table, remarks = registry.parse(file, registry.text_of(file), asked)
        tables = [table]
    elif not isinstance(options, AnalyzeOptions):
        raise InputError(
            "embedded patterns hold for one layout as it stands, which `analyze` judges; to design, give "
            "--element a single far field"
        )
    elif layouts is None:
        raise InputError("embedded patterns are for subarrays with one --element and --frequency, not --each")
    elif options.coupling not in (None, "none"):
        raise InputError("embedded patterns hold the coupling already; give --coupling none, or leave it out")
    else:
        tables, remarks = embedded.read(file, asked, [one.positions for one in layouts], options.wave)
    notes.extend(remarks)
    return tables


def _coupling(
    options: ArrayOptions, layout: Layout, duty: OperatingConditions, notes: list[str]
) -> Coupling | None:
    named, hertz = options.coupling, options.wave.frequency_hz
    kind, colon, ohms = str(named).lower().partition(":")
    if options.deembed is not None and kind in ("none", "dipole"):
        raise InputError("--deembed is about the ports of a Touchstone file; give one with --coupling")
    if named is None or named == "none":
        return None
    if kind == "dipole":
        ohms = ohms.removesuffix("ohm") if colon else str(Dipoles.ohms)
        cut_hz = hertz and hertz * max(1, sum(duty.ratios) / 2)
        return Dipoles(limits.real_number(ohms, "the ohms of --coupling", 0, 1e6), cut_hz)
    if not sources.has_name(named):
        raise InputError(f"there is no file {excerpt(str(named), 80)}; --coupling is also dipole[:OHMS]")
    line_deg = units.suffixed(options.deembed or 0, "deg", "--deembed", -1e6, 1e6)
    found, remarks = network.read(named)
    order = "as the port column numbers them"
    if layout.ports is None:
        order = f"in the order of the {'slots' if layout.aperture else 'rows'}"
        order += " with y fastest" * bool(layout.aperture and not layout.is_line)
        remarks.append(f"{found.label}: Its ports were taken {order}; a layout's port column gives another.")
    notes.extend(remarks)
    found = replace(found, line_deg=line_deg, line_hz=hertz, order=order)
    for ratio in (1.0, *duty.ratios):
        found.at(hertz and hertz * ratio)
    return found
