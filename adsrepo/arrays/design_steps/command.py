"""The command that makes a design again, on any machine and with any catalogue."""

import json
import shlex
from collections.abc import Iterable
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.arrays.preparation.sharing import usual_compromise
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.analysis import differs_in
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.layout import LayoutRecord, document_of
from adsrepo.arrays.spec import pairs
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.arrays.spec.declaring import declared
from adsrepo.catalogue.knowledge.known_sets import is_everywhere
from adsrepo.io.writers.notation import spell
from adsrepo.sets.results.record import subset_of
from adsrepo.units import LEAST_BARE_HERTZ

_ACCOUNTED_FOR = (
    "multiplier shift shape fill psl wavelength columns read-as one-based symmetric failures amplitude-error "
    "phase-error phase-bits trials seed variants refine max-broadening time generations jobs db best name "
    "spec"
)
"""What these decided is in the design, or is no part of it. Any other option is repeated as it was given."""
_REQUIRED = ("mask", "null", "min_gap", "footprint", "tile")


def _joined(values: Iterable[float], separator: str = ",") -> str:
    return separator.join(repr(value).removesuffix(".0") for value in values)


def _of_the_work(design: Design) -> dict[str, object]:
    """The options of its trials and its refinement."""
    options, refinement = dict[str, object](), design.refinement
    if tolerance := design.subarrays[0].tolerance:
        errors = tolerance.errors
        options["failures"] = (
            f"{100 * errors.failure_share:.12g}%" if errors.failure_share else str(errors.failures)
        )
        options |= {"amplitude-error": errors.amplitude_db, "phase-error": errors.phase_deg}
        options |= {"phase-bits": errors.phase_bits, "trials": errors.trials, "seed": errors.seed}
    if refinement:
        # The command names a start that was kept. A partition's command has no shift with which to do that.
        generations = refinement.generations if refinement.improved or design.partition else 0
        options["jobs"] = (refinement.chains or 0) > limits.LEAST_CHAINS and str(refinement.chains)
        options["psl"] = design.goal and _joined([design.goal.psl_db])
        options |= {"refine": True, "max-broadening": _joined([refinement.max_broadening])}
        options |= {"seed": str(refinement.seed), "generations": str(generations)}
    return options


def _of_the_set(design: Design, wanted: Specification, stored: LayoutRecord | None) -> dict[str, object]:
    """A set that is neither constructed nor shipped is written out, since other catalogues lack its id."""
    name = design.set.id if is_everywhere(design.set) else spell(subset_of(design.set))
    if partition := design.partition:
        if partition.method == "given":
            parts = [{"elements": own.set.elements.tolist()} for own in partition.parts]
            name = json.dumps({"shape": design.shape, "subarrays": parts}, separators=(",", ":"))
        counts = ",".join(map(str, wanted.counts))
        if not design.refinement and any(
            required.mask or required.nulls for required in wanted.setup.required
        ):
            # A saved mask or null ranked the shifts, and the command cannot repeat that without refining.
            parts = [{"elements": np.asarray(part.elements).tolist()} for part in design.subarrays]
            name = json.dumps({"shape": design.shape, "subarrays": parts}, separators=(",", ":"))
            return {"from": name, "k": counts, "variants": "none"}
        return {
            "from": wanted.given and name,
            "k": counts,
            "variants": design.variants != "all" and design.variants,
        }
    aperture, required, refinement = wanted.aperture, wanted.required, design.refinement
    is_wrapped = design.wrap or (not aperture.is_full and aperture.is_line)
    is_counted = is_wrapped or required.mask or (required.tile and design.mended)
    is_placed = bool(is_wrapped or aperture.is_full)
    return {
        "from": stored.id if stored and document_of(stored)["shipped"] else name,
        "k": is_counted
        and not wanted.goal
        and str((refinement.before if refinement else design.subarrays)[0].k),
        "multiplier": is_placed and _joined(design.placement.multiplier),
        "shift": is_placed and _joined(design.placement.shift),
    }


def _repeatable(options: dict[str, Any], design: Design) -> dict[str, Any]:
    """Leave out a saved mask or null if nothing was refined, since its option implies --refine."""
    if design.refinement:
        return options
    return {name: value for name, value in options.items() if name not in ("mask", "null")}


def command(design: Design, wanted: Specification, stored: LayoutRecord | None = None) -> str:
    asked, aperture, placed = wanted.options, wanted.aperture, _of_the_set(design, wanted, stored)
    exponents = [subarray.element_cos for subarray in design.subarrays]
    outlined = (not aperture.is_full and design.aperture) or {}
    is_triangular = outlined.get("lattice") == "triangular"
    axes, required = len(aperture.shape.sides), wanted.required
    spacing = aperture.lattice.first[:1] if is_triangular else aperture.spacing[:axes]
    hertz = "Hz" * (min(design.band_hz or [design.frequency_hz or 0]) < LEAST_BARE_HERTZ)
    each = [_repeatable(subarray, design) for subarray in wanted.setup.own]
    requirements = _repeatable(required.to_dict(), design)
    options: dict[str, object] = {
        "from": placed["from"],
        "aperture": outlined.get("outline"),
        "lattice": is_triangular and "triangular",
        "centre": outlined.get("centre"),
        "keep": outlined.get("keep"),
        "keep-out": outlined.get("keep_out"),
        **placed,
        "spacing": set(spacing) != {0.5} and _joined(spacing, "x"),
        "frequency": design.frequency_hz and _joined([design.frequency_hz]) + hertz,
        "wave-speed": design.wave_speed and _joined([design.wave_speed]),
        "mainlobe": design.mainlobe != "first-null" and design.mainlobe,
        "interleave": asked.interleave,
        "compromise": (design.compromise, usual_compromise(wanted.setup)) != ("sum", "sum")
        and design.compromise,
        "each": any(each) and [pairs.spelt(subarray) or " " for subarray in each],
        "balance": design.balance,
        "element-cos": any(exponents) and not design.balance and _joined(exponents),
        "scan": any(design.scan_deg) and not differs_in(design, "scan") and _joined(design.scan_deg[:axes]),
        "scan-range": design.scan_range_deg is not None and _joined([design.scan_range_deg]),
        "band": design.band_hz and _joined(design.band_hz, "..") + hertz,
        "element": not (design.coupling or "").startswith("dipole:") and design.element,
        "element-columns": design.element_columns,
        "coupling": design.coupling,
        "deembed": design.deembed_deg and _joined([design.deembed_deg]),
        "solver": design.subarrays[0].solver and "nec",
        "mirror": design.mirror,
        "taper": design.taper,
        **{name.replace("_", "-"): requirements.get(name) for name in _REQUIRED},
    }
    options |= _of_the_work(design)
    for one in declared(DesignOptions).values():
        if (name := one.flag[2:]) not in (*options, *_ACCOUNTED_FOR.split()):
            value = getattr(asked, one.name)
            options[name] = value != one.default and (value if one.repeats or value is True else str(value))
    is_boxed = design.partition and aperture.is_full
    words = ["adsrepo", "design", *filter(None, [outlined.get("shape") or (is_boxed and aperture.shape)])]
    for name, value in options.items():
        for given in filter(None, value if isinstance(value, list | tuple) else [value]):
            words += [f"--{name}"] if given is True else [f"--{name}", str(given)]
    return shlex.join(map(str, words))
