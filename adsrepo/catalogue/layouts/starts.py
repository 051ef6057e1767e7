"""Stored layouts as starts for a problem that none of them was made for."""

import math

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.results.layout import LayoutRecord, document_of
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.io.formats import stored
from adsrepo.vectors import Floats

_MOST = 4
_SITES_TRIED = 12
_OTHER_DUTY = 0.25
"""A layout for a fixed beam is as far from a steerable one as a layout with so much more fill is."""


def _elsewhere(catalogue: Catalogue, aperture: Aperture) -> list[LayoutRecord]:
    """Those of the stored aperture that is most like it."""

    def distance(name: str) -> float:
        other = stored.aperture_of(document_of(lookup.resolve(catalogue, name))["grid"])
        unlike = 9 * (other.is_line != aperture.is_line) + (other.lattice.kind != aperture.lattice.kind)
        sides = np.log(np.divide((other.shape.p, other.shape.q), (aperture.shape.p, aperture.shape.q)))
        return float(unlike + abs(sides).sum() + abs(math.log(other.count / aperture.count)))

    near = sorted(catalogue.layouts.sites(), key=lambda site: abs(math.log(site[1] / aperture.count)))
    site = min(near[:_SITES_TRIED], key=lambda site: distance(site[2]), default=None)
    return lookup.matching(catalogue, site=site[0]) if site else []


def _filled(record: LayoutRecord, aperture: Aperture) -> Floats:
    """Whether it has an element on each slot, with the boxes centred on each other and its edge drawn out."""
    theirs, subset = (
        stored.aperture_of(document_of(record)["grid"]),
        stored.saved_of(document_of(record)).parts[0].subset,
    )
    assert subset
    mine, sides = (np.array([own.shape.p, own.shape.q]) for own in (aperture, theirs))
    places = np.column_stack(np.divmod(aperture.slots, aperture.shape.q)) - mine // 2 + sides // 2
    return np.asarray(subset.mask[theirs.shape.index(*places.clip(0, sides - 1).T)] * 1.0)


def nearest(catalogue: Catalogue, problem: Problem, *, elsewhere: bool = True) -> list[Assignment]:
    """With the problem's counts and rules, the nearest first; or with none stored, a tapered guess."""
    aperture, duty, rng = problem.feasible_set.aperture, problem.conditions[0], np.random.default_rng(0)
    records = lookup.on(catalogue, aperture) or (_elsewhere(catalogue, aperture) if elsewhere else [])
    steers, fill = duty.reach > 1.1, problem.feasible_set.counts[0] / aperture.count

    def distance(record: LayoutRecord) -> tuple[float, tuple]:
        other_duty = not aperture.is_line and steers != bool(record.scan_range_deg)
        return abs(record.k / record.slots - fill) + _OTHER_DUTY * other_duty, lookup.rank(record)

    places = aperture.positions(aperture.slots)
    radii = np.linalg.norm((places - places.mean(axis=0)) @ np.linalg.inv(aperture.spread), axis=1)
    each = [2 * _filled(own, aperture) for own in sorted(records, key=distance)[:_MOST]] or [0 * radii]
    return [laying.by_keys(problem.feasible_set, own + rng.random(len(own)) - 0.1 * radii) for own in each]
