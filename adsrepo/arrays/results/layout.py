"""A layout of the catalogue: what it is, what it was made for, and its figures."""

import hashlib
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.display import Shown
from adsrepo.sets.results.record import Json

STEERABLE_DEG, DEFAULT_MAX_BROADENING = 45.0, 1.3
"""Those of the table."""
_HARMLESS = {"scan_range_deg", "frequency_hz", "wave_speed", "ports_wavelengths"}
_UNCHANGED_DB = 0.001


def has_ideal_conditions(document: Json) -> bool:
    """Whether it is one array of equal isotropic elements on their slots, for beams about broadside."""
    parts = document["subarrays"]
    return len(parts) == 1 and parts[0].keys() == {"elements"} and document["conditions"].keys() <= _HARMLESS


@dataclass(frozen=True, eq=False)
class LayoutRecord:
    id: str
    name: str | None
    k: int
    psl_db: float | None
    """By the first-null rule, in the worst case of its conditions and of its subarrays."""
    steered_psl_db: float | None
    """Of a plain layout for a fixed beam, the worst within 45°."""
    shoulder_db: float | None
    """Of a lobe that has merged with the nominal beam, if that is higher than every separate lobe."""
    broadening: float | None
    optimal: bool
    """No layout of its slots and K, at a broadening of at most 1.3, is better by 0.01 dB."""
    mine: bool
    slots: int
    conditions: Mapping[str, Any]
    source: Mapping[str, Any]
    _document: Json = field(repr=False)

    @classmethod
    def of(cls, document: Json) -> "LayoutRecord":
        names = [name for name in cls.__dataclass_fields__ if name != "_document"]
        values: dict[str, Any] = {name: document.get(name) for name in names}
        return cls(**values, _document=document)

    @property
    def scan_range_deg(self) -> float | None:
        return self.conditions.get("scan_range_deg")

    @property
    def site(self) -> dict[str, Any]:
        """The options that give its slots; none if it is off a lattice."""
        if not (grid := self._document["grid"]):
            return {}
        said, spacing = grid.get("options", {}), grid.get("spacing", [0.5])
        spacing = [2 * spacing[0]] if "lattice" in grid else spacing
        found = {
            "shape": said.get("shape") if said else "x".join(map(str, grid["shape"])),
            "aperture": said.get("outline"),
            "lattice": grid.get("lattice"),
            "spacing": set(spacing) != {0.5} and "x".join(f"{step:.10g}" for step in spacing),
        } | {name: said.get(name) for name in ("centre", "keep_out")}
        return {name: value for name, value in found.items() if value}

    @property
    def aperture(self) -> str:
        """`24x24` or `circle:25`."""
        return str(self.site.get("shape") or self.site.get("aperture") or "off a lattice")

    @property
    def slug(self) -> str:
        """A name for its aperture in an address, if that is like one of the table's; else empty."""
        name, site = self.aperture, self.site
        is_usual = site.keys() - {"shape", "aperture"} == (
            {"lattice"} if name.startswith("hexagon") else set()
        )
        return (
            name.replace(":", "-")
            if is_usual and re.fullmatch(r"\d+(x\d+)?|(circle|hexagon):\d+", name)
            else ""
        )

    @property
    def command(self) -> str:
        """It gives the best layout of these slots, K and scan range."""
        words = ["adsrepo", "design"]
        range_deg = self.scan_range_deg or 0
        for name, value in (self.site | {"k": self.k, "scan_range": str(range_deg)}).items():
            for one in filter(None, value if isinstance(value, list) else [value]):
                words += [f"--{name.replace('_', '-')}"] * (name != "shape") + [str(one).removesuffix(".0")]
        return shlex.join([*words, "--best"])

    def to_dict(self) -> Json:
        names = "id name aperture slots k psl_db steered_psl_db shoulder_db broadening scan_range_deg"
        names += " optimal mine"
        plain = {name: getattr(self, name) for name in names.split()}
        return plain | {"conditions": dict(self.conditions), "source": dict(self.source)}


def document_of(record: LayoutRecord) -> Json:
    """The catalogue's document, for the other parts of adsrepo."""
    return record._document


def counts_for_table(record: LayoutRecord) -> bool:
    """Whether it stands under the conditions of the table."""
    return has_ideal_conditions(record._document) and (record.broadening or 9) <= DEFAULT_MAX_BROADENING


def is_unchanged_by_steering(record: LayoutRecord) -> bool:
    """Whether it was made for a fixed beam, and steering changes nothing, as on a line."""
    level, steered = record.psl_db, record.steered_psl_db
    return level is not None and steered is not None and steered < level + _UNCHANGED_DB


@dataclass(frozen=True)
class BestKnown:
    """The stored layouts of an aperture whose K is nearest to one that was asked for."""

    fixed: LayoutRecord | None
    steerable: LayoutRecord | None

    def to_dict(self) -> Json:
        keys = "id", "k", "psl_db", "broadening", "shoulder_db"
        return {name: own and {key: getattr(own, key) for key in keys} for name, own in vars(self).items()}


@dataclass(frozen=True)
class Best:
    """What `--best` gave."""

    id: str | None
    optimal: bool


@dataclass(frozen=True)
class Layouts(Shown):
    layouts: tuple[LayoutRecord, ...]
    forgotten: LayoutRecord | None = None

    def to_dict(self) -> Json:
        return {
            "layouts": [own.to_dict() for own in self.layouts],
            "forgotten": self.forgotten and self.forgotten.id,
        }


def by_aperture(records: Sequence[LayoutRecord]) -> list[list[LayoutRecord]]:
    groups = dict[str, list[LayoutRecord]]()
    for record in records:
        groups.setdefault(record._document["site"], []).append(record)
    return list(groups.values())


def curves(records: Sequence[LayoutRecord]) -> dict[str, list[tuple[int, float, LayoutRecord]]]:
    """K and the PSL: of the best for each kind of beam, and of the user's that are on no such curve."""
    names = "Steerable to 45°", "Fixed beam", "Fixed-beam layouts, steered to 45°", "Yours"
    found = {name: list[tuple[int, float, LayoutRecord]]() for name in names}
    levelled = [(own.k, own.psl_db, own) for own in records if own.psl_db is not None]
    for k, level, own in sorted(levelled, key=lambda point: point[:2]):
        is_steerable = own.scan_range_deg == STEERABLE_DEG or is_unchanged_by_steering(own)
        curve = found[names[not is_steerable]]
        if (
            not counts_for_table(own)
            or (own.scan_range_deg and not is_steerable)
            or (curve and curve[-1][0] == k)
        ):
            found[names[3]] += [(k, level, own)] * own.mine
            continue
        curve.append((k, level, own))
        if not is_steerable and own.steered_psl_db is not None:
            found[names[2]].append((k, own.steered_psl_db, own))
    return {name: points for name, points in found.items() if points}


def is_layout_id(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(r"[Ll]\d{1,7}(x\d{1,7})?-\d{1,7}-[0-9a-f]{10}", text))


def aperture_key(aperture: Aperture) -> str:
    """The same for all apertures with the same slots, wherever they lie and however they were described."""
    steps = ",".join(f"{step:.6f}" for step in aperture.spacing[: len(aperture.shape.sides)])
    head = f"{aperture.shape} {steps} {aperture.lattice.kind} "
    return hashlib.sha256(head.encode() + np.packbits(aperture.mask).tobytes()).hexdigest()[:12]
