"""From an array to the document that the catalogue keeps, with its id and its figures."""

import copy
import hashlib
import json
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.coupling.coupling import Coupling
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.results.analysis import port_rows
from adsrepo.arrays.results.grids import grid_of, packed, tidied
from adsrepo.arrays.results.layout import aperture_key
from adsrepo.arrays.setup import Setup
from adsrepo.errors import InputError, excerpt
from adsrepo.sets.results.record import Json

FIGURES = ("psl_db", "steered_psl_db", "shoulder_db", "broadening")
_LONGEST_NAME = 100


def checked_name(name: object) -> str | None:
    if name is not None and not (isinstance(name, str) and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(f"--name is one line of at most {_LONGEST_NAME} characters, not {excerpt(name)}")
    return name or None


def _subarray(antenna: Subarray, taper: str | None, own: Json) -> Json:
    """With no more than does not follow from the slots and the conditions."""
    layout, found = antenna.on_board, dict[str, Any]()
    if own:
        found["own"] = dict(own)
    if "element" in own:
        found["own"]["element"] = _stored_name(antenna.element)
    usual = np.ones(len(layout.weights))
    if (aperture := layout.aperture) and layout.slots is not None:
        found["elements"] = packed(layout.subset.mask[aperture.slots])
        usual = tapers.weights(taper, aperture.shape, layout.slots)
    if not aperture or layout.is_off_grid:
        found["positions"] = (layout.in_space.round(9) + 0.0).tolist()
    if layout.is_phased or not np.allclose(layout.weights, usual, 1e-9, 1e-12):
        found["weights"] = abs(layout.weights).round(9).tolist()
    if layout.is_phased:
        found["phases_deg"] = (np.angle(layout.weights, deg=True).round(6) + 0.0).tolist()
    return found | ({"element_cos": tidied(float(m))} if (m := antenna.element.exponent) else {})


def _stored_name(model: Element | Coupling) -> str | None:
    """Return the name of a model, or of its file without the folder."""
    return os.path.basename(model.file.name) if model.file else model.option


def _ports(setup: Setup) -> list[list[float] | None] | None:
    """Return the position of each port, unless a Touchstone file would be read in that order anyway."""
    layout = setup.array.subarrays[0].layout
    ports = layout.ports
    if ports is None:
        return None
    usual_orders = [layout.positions] if len(setup.array.subarrays) == 1 else []
    if layout.aperture and layout.slots is not None and not layout.is_off_grid:
        # The document keeps only the slots of such a layout, so its ports move into their frame.
        on_slots = layout.aperture.positions(layout.slots)
        offset = layout.positions[0] - on_slots[0]
        ports = ports - offset
        usual_orders = [order - offset for order in usual_orders]
        usual_orders.append(layout.aperture.positions(layout.aperture.slots))
    for order in usual_orders:
        if order.shape == ports.shape and np.allclose(order, ports, rtol=0, atol=1e-9):
            return None
    return port_rows(ports.round(9) + 0.0)


def conditions_of(setup: Setup, options: Any) -> Json:
    """Those that are not the default, nor a subarray's own."""
    hardware, antenna, duty = setup.array, setup.array.subarrays[0], setup.conditions[0]
    hertz, coupling = antenna.wave.frequency_hz, antenna.coupling
    said = {
        "scan_deg": duty.scan_deg[0] and duty.scan_deg,
        "scan_range_deg": duty.scan_range_deg,
        "band_hz": duty.band and hertz and [ratio * hertz for ratio in duty.band],
        "frequency_hz": hertz,
        "wave_speed": antenna.wave.speed,
        "element": _stored_name(antenna.element),
        "element_columns": getattr(antenna.element, "columns", None),
        "coupling": coupling and _stored_name(coupling),
        "deembed_deg": getattr(coupling, "line_deg", None),
        "taper": hardware.taper,
        "mirror": options.mirror,
        "mainlobe": options.mainlobe != "first-null" and options.mainlobe,
        "compromise": options.compromise != "sum" and options.compromise,
        "requirements": setup.common.to_dict(),
        "two_way": setup.is_two_way,
    }
    is_own = {name: setup.differs_in(name.removesuffix("_deg").removesuffix("_hz")) for name in said}
    conditions = {
        name: tidied(value)
        for name, value in said.items()
        if value and (name == "frequency_hz" or not is_own[name])
    }
    if ports := _ports(setup):
        conditions["ports_wavelengths"] = ports
    if setup.files:
        conditions["files"] = [
            use.to_dict() | {"name": os.path.basename(use.file.name)} for use in setup.files
        ]
    return conditions


def without_file_names(document: Json) -> Json:
    """Return a copy of a document in which each file is known only by its digest."""
    document = copy.deepcopy(document)
    for entry in document["conditions"].get("files", ()):
        del entry["name"]
        if entry["subarray"]:
            del document["subarrays"][entry["subarray"] - 1]["own"]["element"]
        else:
            del document["conditions"][entry["option"]]
    return document


def content_of(setup: Setup, options: Any) -> Json:
    """Users keep the ids, so their recipe may never change."""
    hardware, conditions = setup.array, conditions_of(setup, options)
    aperture, k = (
        hardware.subarrays[0].layout.aperture,
        sum(len(one.layout.weights) for one in hardware.subarrays),
    )
    subarrays, site = (
        [_subarray(one, hardware.taper, own) for one, own in zip(hardware.subarrays, setup.own, strict=True)],
        aperture and aperture_key(aperture),
    )
    kept = aperture and aperture.kept and packed(aperture.kept_mask)
    left = hardware.subarrays[0].layout.site
    nameless = without_file_names({"subarrays": subarrays, "conditions": conditions})
    content = [
        site,
        kept,
        nameless["subarrays"],
        nameless["conditions"],
        *([aperture_key(left)] if left else []),
    ]
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    slots = aperture.count if aperture else k
    return {
        "id": f"L{aperture.shape if aperture and aperture.is_full else slots}-{k}-{digest[:10]}",
        "site": site or "",
        "slots": slots,
        "k": k,
        "grid": aperture and grid_of(aperture),
        "subarrays": subarrays,
        "conditions": conditions,
    } | ({"filled_lattice": grid_of(left)} if left else {})


def figures_of(*each: Sequence[float | None]) -> Json:
    """From the subarrays' values of each of FIGURES, the poorest."""
    named = dict(zip(FIGURES, each, strict=True))
    poorest = {
        name: max((own for own in values if own is not None), default=None) for name, values in named.items()
    }
    return {name: None if value is None else round(value, 4) + 0.0 for name, value in poorest.items()}
