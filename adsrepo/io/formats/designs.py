"""A saved design or analysis, as `--json` prints it.

Its positions and phases mostly follow from its slots, spacing and scan, and then `derived_digest` is their
digest. While that holds, an edit of the slots or the settings counts; otherwise the positions and phases do.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import OPTIONS, ROLES, Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.results import digests
from adsrepo.arrays.spec.model import options_in, saved_keys
from adsrepo.errors import InputError
from adsrepo.io import references
from adsrepo.io.formats import stored
from adsrepo.io.item import Found, Hints, Item, Part, Saved, unused
from adsrepo.io.tables import layout
from adsrepo.io.tables.table import Column, Table
from adsrepo.io.text.json_records import shape_of, source_of, subset_of
from adsrepo.io.text.json_values import whole_numbers
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

SCHEMA = 1
_KEYS = {
    "schema",
    "shape",
    "spacing",
    "subarrays",
    "grating_lobes",
    "notes",
    "set",
    "shift",
    "multiplier",
    "ranked",
    "total",
    "variants",
    "balance",
    "estimates_db",
    "psi_db",
    "tradeoff",
    "refinement",
    "alternatives",
    "command",
    "name",
    "note",
    "comment",
    "aperture",
    "slots_wavelengths",
    "wrap",
    "goal",
    "ports_wavelengths",
    "layout_id",
    "layout",
    "best",
    "best_known",
    "checks",
    "meets_requirements",
    "clashes",
    "broken_tiles",
    "filled_lattice",
    "mended",
    "partition",
    "files",
}
_ARRAY_KEYS = {
    "k",
    "elements",
    "weights",
    "psl_db",
    "hpbw_deg",
    "directivity_dbi",
    "broadening",
    "length_wavelengths",
    "element_cos",
    "envelope_rho",
    "bounds_db",
    "untapered",
    "positions_wavelengths",
    "phases_deg",
    "derived_digest",
    "beam_deg",
    "worst_case",
    "ideal",
    "solver",
    "tolerance",
    "steered",
    "positions_m",
    "min_gap_wavelengths",
    "mask",
    "nulls",
    "name",
    "frequency_hz",
    "own",
}


def _own(array: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(own := array.get("own") or {}, dict):
        raise InputError('"own" must hold the options of a subarray, by name')
    return own


def part(record: dict[str, Any], subset: Subset, hints: Hints) -> Part:
    if hints.fit(subset) != subset:
        raise InputError(f"the design is on {subset.shape}; leave --shape out")
    weights = None
    if (given := record.get("weights")) is not None:
        if not isinstance(given, list) or len(given) != subset.k:
            raise InputError(f'"weights" must hold one amplitude for each of the {subset.k} elements')
        slots = whole_numbers(record["elements"]).reshape(subset.k, -1)
        weights = np.array([limits.real_number(w, "each weight", 0) for w in given])[
            np.lexsort(slots.T[::-1])
        ]
        if not weights.any():
            raise InputError("all the weights are zero")
    rho = record.get("envelope_rho")
    rho = None if rho is None else limits.real_number(rho, '"envelope_rho"', 0, 1 + 1e-9)
    return Part(subset, weights, record.get("element_cos") or 0.0, rho and max(rho, 1e-9), own=_own(record))


def _is_derived(array: dict[str, Any]) -> bool:
    given: list[Any] = [array.get(key) for key in ("positions_wavelengths", "phases_deg")]
    try:
        return given == [None, None] or digests.of_numbers(*given) == array.get("derived_digest")
    except (TypeError, ValueError, OverflowError):
        return False


def _rows(array: dict[str, Any], key: str, names: list[str]) -> dict[str, list[str]]:
    """A list of numbers, or of rows of them, as columns."""
    if (given := array.get(key)) is None:
        return {}
    rows = [row if isinstance(row, list) else [row] for row in given] if isinstance(given, list) else []
    if not rows or len(set(map(len, rows))) > 1 or not 0 < len(rows[0]) <= len(names):
        raise InputError(f'"{key}" must be a list with an entry of one form for each element')
    return {name: list(map(str, cells)) for name, cells in zip(names, zip(*rows, strict=True), strict=False)}


def _in_its_box(found: Aperture, shape: Shape, array: dict[str, Any]) -> Aperture:
    """What is kept out may have emptied a margin of the box. Any element tells where that begins."""
    first = np.append(array["elements"][0], 0)[:2] * found.spacing
    x, y = (np.array(array["positions_wavelengths"][0], float) - first).round(12).tolist()
    pairs = np.rint((found.positions(found.slots) - (x, y)) / found.spacing).astype(np.int64)
    usable = Subset.of(shape, np.ravel_multi_index(tuple(pairs.T), (shape.p, shape.q)))
    return Aperture(shape, found.lattice, usable, origin=(x, y))


def _aperture(record: dict[str, Any], shape: Shape) -> Aperture | None:
    if record.get("slots_wavelengths") is None:
        return None
    try:
        options = {name: record["aperture"].get(name) for name in OPTIONS}
        steps = [limits.real_number(d, '"spacing"', 1e-3, 20) for d in record["spacing"]]
        lattice = (
            Lattice.triangular(2 * steps[0])
            if options["lattice"] == "triangular"
            else Lattice.rectangular(steps[0], steps[-1])
        )
        places, kept = (
            np.array(rows or [], float).reshape(-1, 2)
            for rows in (record["slots_wavelengths"], record["aperture"].get("kept_wavelengths"))
        )
        found = outlines.of_slots(places, lattice) if abs(places).max() < 1e9 else None
        if not found or not abs(kept).max(initial=0) < 1e9:
            raise ValueError
        found = found if found.shape == shape else _in_its_box(found, shape, record["subarrays"][0])
        pairs = np.rint((kept - found.origin) / lattice.spacing).astype(np.int64)
        kept_slots = (
            Subset.of(shape, np.ravel_multi_index(tuple(pairs.T), (shape.p, shape.q))) if len(kept) else None
        )
        for role in ROLES:
            loops = [
                np.array(own, float) for own in record["aperture"].get("loops_wavelengths", {}).get(role, ())
            ]
            if not all(loop.shape[1:] == (3,) and abs(loop).max() < 1e12 for loop in loops):
                raise ValueError
            found = found.with_loops(role, loops)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError('"slots_wavelengths" and "aperture" do not fit "shape" and "spacing"') from None
    return replace(found, usable=Subset(shape, found.mask), kept=kept_slots, options=options)


def _tuning(array: dict[str, Any]) -> dict[str, object]:
    """Its own frequency and scan, by which its phases are understood."""
    own = _own(array)
    scan = [*str(own["scan"]).split(","), 0] if "scan" in own else []
    return {"frequency_hz": own.get("frequency")} | dict(zip(("scan_deg", "azimuth_deg"), scan, strict=False))


def _table(record: dict[str, Any]) -> Table:
    merged: dict[str, list[str]] = {}
    if is_outline := record.get("slots_wavelengths") is not None:
        bare = [array | {"elements": None} for array in record["subarrays"]]
        record = record | {"shape": None, "spacing": None, "subarrays": bare}
    sides, notes = np.ravel(np.array(record.get("shape") or [], object)).tolist(), []
    for number, array in enumerate(record["subarrays"], 1):
        own = _rows(array, "positions_wavelengths", [f"{axis}_wavelengths" for axis in "xyz"])
        slots = _rows(array, "elements", ["index"] if len(sides) < 2 else ["index_x", "index_y"])
        count = len(next(iter((own or slots).values()), []))
        if own and slots and len(next(iter(slots.values()))) != count:
            slots, notes = {}, unused("key", ["elements"], ", which no longer matches the positions")
        for key, name in (("weights", "amplitude"), ("phases_deg", "phase_deg")):
            own |= (more := _rows(array, key, [name]))
            if more and len(more[name]) != count:
                raise InputError(f'"{key}" must hold one value for each of the {count} elements')
        each = {
            "subarray": number,
            "element_cos": array.get("element_cos") or 0,
            "envelope_rho": array.get("envelope_rho"),
            "role": record.get("two_way") and ("tx" if number == 1 else "rx"),
        } | _tuning(array)
        for name, cells in (
            slots | own | {k: [str(v)] * count for k, v in each.items() if v is not None}
        ).items():
            merged.setdefault(name, []).extend(cells)
    count = len(merged["subarray"])
    if uneven := {name for name, cells in merged.items() if len(cells) != count} - {
        "index",
        "index_x",
        "index_y",
    }:
        raise InputError(f"only one of the subarrays has {min(uneven)}")
    merged = {name: cells for name, cells in merged.items() if len(cells) == count}
    axes = [""] if len(sides) < 2 else ["_x", "_y"]
    for key, names in (
        ("shape", [f"slots{axis}" for axis in axes]),
        ("spacing", [f"spacing{axis}_wavelengths" for axis in axes]),
        ("scan_deg", ["scan_deg", "azimuth_deg"]),
        *((key, [key]) for key in ("frequency_hz", "wave_speed", "taper")),
    ):
        values = record[key] if isinstance(record.get(key), list) else [record.get(key)]
        said = {name: [str(value)] for name, value in zip(names, values, strict=False) if value is not None}
        merged |= {name: cells for name, cells in said.items() if name not in merged}
    merged["mirror"] = [str(int(bool(record.get("mirror"))))]
    merged |= {"aperture": ["outline"]} if is_outline else {}
    if not count:
        raise InputError("the design has no elements")
    return Table([Column.named(name, cells) for name, cells in merged.items()], kind="key", notes=notes)


def _with(found: Iterator[Found], values: dict[str, Any], record: dict[str, Any]) -> Iterator[Found]:
    """Add what a table has no place for. The items of one layout share it."""
    saved = None
    for one in found:
        if not (theirs := one if isinstance(one, Saved) else one.saved if isinstance(one, Item) else None):
            yield one
            continue
        parts = (
            replace(part, own={k: v for k, v in _own(array).items() if k != "scan"} | (part.own or {}))
            for part, array in zip(theirs.parts, record["subarrays"], strict=False)
        )
        if saved is None:
            # The table has settled whether the phases are those of the saved scan.
            options = options_in(record) | dict(theirs.options)
            options["scan"] = theirs.options.get("scan")
            saved = replace(theirs, parts=tuple(parts), **values).with_options(**options)
            saved = references.linked(saved, record.get("files"))
        yield replace(one, saved=saved) if isinstance(one, Item) else saved


def found_in(record: dict[str, Any], line: int | None, hints: Hints) -> Iterator[Found]:
    if limits.whole_number(record.get("schema", SCHEMA), '"schema"', 1) > SCHEMA:
        raise InputError(f"the design is from a newer release (schema {record['schema']}); upgrade adsrepo")
    listed = record["subarrays"]
    if (
        not isinstance(listed, list)
        or not 0 < len(listed) <= limits.SUBARRAYS
        or not all(isinstance(a, dict) for a in listed)
    ):
        raise InputError(f'"subarrays" must be a list of 1 to {limits.SUBARRAYS} arrays')
    yield from unused(
        "key", sorted((record.keys() - _KEYS - saved_keys()).union(*(a.keys() - _ARRAY_KEYS for a in listed)))
    )
    source = {
        "command": record.get("command"),
        "set": isinstance(record.get("set"), dict) and record["set"].get("id"),
    }
    about = {
        "kind": "design",
        "name": record.get("name"),
        "source": {k: v for k, v in source.items() if isinstance(v, str)},
    }
    beyond: dict[str, Any] = {
        "ports": stored.ports_in(record),
        "about": about,
        "site": stored.site_in(record),
    }
    if not all(map(_is_derived, listed)):
        yield from _with(layout.found_in(_table(record), replace(hints, one_based=False)), beyond, record)
        return
    shape = shape_of(record, hints)
    subsets = [subset_of(array, shape) for array in listed]
    saved = Saved(
        tuple(part(array, subset, hints) for array, subset in zip(listed, subsets, strict=True)),
        record.get("spacing"),
        options_in(record),
        aperture=_aperture(record, shape),
        **beyond,
    )
    saved = references.linked(saved, record.get("files"))
    origin = record["set"] if isinstance(record.get("set"), dict) else {}
    for subset in subsets:
        made = isinstance(origin.get("id"), str)
        source = {"note": f"a layout made from the set {origin['id']}"} if made else {}
        if origin.get("id") == subset.id:
            source = source_of(origin.get("source"), ours=True)
        yield Item(subset, line, source=source, is_near=origin.get("kind") == "near", saved=saved)
