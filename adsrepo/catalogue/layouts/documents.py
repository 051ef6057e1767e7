"""From an array to the document that the catalogue keeps, with its id and its figures."""

import copy
import hashlib
import json
import os
from collections.abc import Sequence

import numpy as np

from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.results.analysis import port_rows
from adsrepo.arrays.results.grids import grid_of, pack_flags, tidy_numbers
from adsrepo.arrays.results.layout import aperture_key
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.model import Spec
from adsrepo.options import Role
from adsrepo.sets.results.record import Json

FIGURES = ("psl_db", "steered_psl_db", "shoulder_db", "broadening")
_UNWRITTEN_DEFAULTS = {"mainlobe": "first-null", "compromise": "sum"}


def content_of(setup: Setup, spec: Spec) -> Json:
    """Return all of a layout's document but its figures and its origin.

    `spec` gives the compromise, which is settled after the setup. Users keep the ids, so the way in which an
    id follows from the content may never change.
    """
    array = setup.array
    aperture = array.subarrays[0].layout.aperture
    vacated_lattice = array.subarrays[0].layout.former_aperture
    k = sum(len(subarray.layout.weights) for subarray in array.subarrays)
    pairs = zip(array.subarrays, setup.subarray_options, strict=True)
    content: Json = {
        "site": aperture_key(aperture) if aperture else "",
        "slots": aperture.count if aperture else k,
        "k": k,
        "grid": grid_of(aperture) if aperture else None,
        "subarrays": [_subarray_entry(subarray, array.taper, options) for subarray, options in pairs],
        "conditions": _conditions(setup, spec),
    }
    nameless = without_file_names(content)
    kept_slots = pack_flags(aperture.kept_mask) if aperture and aperture.kept else None
    identity = [content["site"] or None, kept_slots, nameless["subarrays"], nameless["conditions"]]
    if vacated_lattice:
        content["filled_lattice"] = grid_of(vacated_lattice)
        identity.append(aperture_key(vacated_lattice))
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    size = aperture.shape if aperture and aperture.is_full else content["slots"]
    return {"id": f"L{size}-{k}-{digest[:10]}"} | content


def _subarray_entry(subarray: Subarray, taper: str | None, distinct_options: Json) -> Json:
    """Describe a subarray, leaving out whatever follows from its slots and the conditions."""
    layout = subarray.layout_in_common_units
    entry: Json = {}
    if distinct_options:
        entry["own"] = dict(distinct_options)
    if "element" in distinct_options and subarray.element.file:
        entry["own"]["element"] = os.path.basename(subarray.element.file.name)
    usual_weights = np.ones(len(layout.weights))
    if layout.aperture and layout.slots is not None:
        entry["elements"] = pack_flags(layout.subset.mask[layout.aperture.slots])
        usual_weights = tapers.weights(taper, layout.aperture.shape, layout.slots)
    # Adding zero turns a negative zero, which would change the id, into zero.
    if not layout.aperture or layout.is_off_grid:
        entry["positions"] = (layout.positions_xyz.round(9) + 0.0).tolist()
    if layout.is_phased or not np.allclose(layout.weights, usual_weights, rtol=1e-9, atol=1e-12):
        entry["weights"] = abs(layout.weights).round(9).tolist()
    if layout.is_phased:
        entry["phases_deg"] = (np.angle(layout.weights, deg=True).round(6) + 0.0).tolist()
    if subarray.element.exponent:
        entry["element_cos"] = tidy_numbers(float(subarray.element.exponent))
    return entry


def _conditions(setup: Setup, spec: Spec) -> Json:
    """Return the saved options that all subarrays share, but for those that have their default values."""
    shared = setup.shared_spec.changed(compromise=spec.compromise)
    if shared.scan and not shared.scan[0]:
        shared = shared.changed(scan=None)
    for use in setup.files:
        if use.subarray is None:
            shared = shared.changed(**{use.option: os.path.basename(use.file.name)})
    conditions = {}
    for key, value in shared.as_saved(Role.CONDITION, Role.LAYOUT).items():
        if value and value != _UNWRITTEN_DEFAULTS.get(key):
            conditions[key] = tidy_numbers(value)
    files = [use.to_dict() | {"name": os.path.basename(use.file.name)} for use in setup.files]
    others = {"requirements": shared.saved_requirements(), "ports_wavelengths": _ports(setup), "files": files}
    return conditions | {key: value for key, value in others.items() if value}


def _ports(setup: Setup) -> list[list[float] | None] | None:
    """Return the position of each port, unless a Touchstone file would be read in that order anyway."""
    layout = setup.array.subarrays[0].layout
    ports = layout.ports
    if ports is None:
        return None
    usual_orders = [layout.positions] if len(setup.array.subarrays) == 1 else []
    if layout.aperture and layout.slots is not None and not layout.is_off_grid:
        # The document keeps only the slots of such a layout, so its ports move into their frame.
        offset = layout.positions[0] - layout.aperture.positions(layout.slots)[0]
        ports = ports - offset
        usual_orders = [order - offset for order in usual_orders]
        usual_orders.append(layout.aperture.positions(layout.aperture.slots))
    for order in usual_orders:
        if order.shape == ports.shape and np.allclose(order, ports, rtol=0, atol=1e-9):
            return None
    return port_rows(ports.round(9) + 0.0)


def without_file_names(document: Json) -> Json:
    """Return the subarrays and the conditions of a document, with each file known only by its digest."""
    document = copy.deepcopy({key: document[key] for key in ("subarrays", "conditions")})
    for entry in document["conditions"].get("files", ()):
        del entry["name"]
        if entry["subarray"]:
            del document["subarrays"][entry["subarray"] - 1]["own"]["element"]
        else:
            del document["conditions"][entry["option"]]
    return document


def poorest_figures(**values_of_subarrays: Sequence[float | None]) -> Json:
    """Return, for each of the FIGURES, the highest value that any subarray has."""
    figures = {}
    for name in FIGURES:
        values = [value for value in values_of_subarrays[name] if value is not None]
        figures[name] = round(max(values), 4) + 0.0 if values else None
    return figures
