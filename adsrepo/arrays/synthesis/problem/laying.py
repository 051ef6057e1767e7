"""How a set becomes a layout that the rules allow."""

from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import FREE, Assignment, FeasibleSet
from adsrepo.arrays.geometry.wraps import Wrap, wrap_of
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.errors import InputError
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Floats

_PACKED_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)


def wrap_for(space: FeasibleSet, shape: Shape) -> Wrap | None:
    """An outline takes a cyclic set by a wrap."""
    return wrap_of(space.aperture, shape.n) if shape.is_line and not space.aperture.is_full else None


def residues(space: FeasibleSet, shape: Shape) -> Ints | None:
    """The member of the set's group on each usable slot. None if the set has one for each unit instead."""
    if wrap := wrap_for(space, shape):
        return wrap.residues
    return space.aperture.slots if shape == space.aperture.shape else None


def laid(space: FeasibleSet, subset: Subset) -> Assignment:
    """As near to the set as can be. On a wrap, elements leave at the rim and come in at the centre."""
    if space.is_unconstrained and space.counts in ((), (subset.k,)):
        return np.where(subset.mask, *map(np.int8, space.choices))
    places, wrap = residues(space, subset.shape), wrap_for(space, subset.shape)
    members = space.settled == space.choices[0]
    if places is None:
        members[space.units[subset.mask]] = True
    else:
        members = subset.mask[places]
    if wrap and not space.has_tiles:
        keys = members + wrap.inwardness
    else:
        # Any regular order would make grating lobes, and an inward one would gather the tiles in a block.
        keys = members + np.random.default_rng(0).random(len(members))
    return by_keys(replace(space, counts=space.counts or (int(members.sum()),)), keys)


def _taken(space: FeasibleSet, keys: Floats) -> Assignment:
    last, each = space.choices[-1], np.broadcast_to(keys, (len(space.counts), len(space.fixed)))
    owners = np.where(space.settled == FREE, np.int8(last), space.settled)
    for owner in (owner for owner in space.by_size if owner != last):
        exchange = Exchange(space, owners, (owner, last))
        count = (space.counts[owner] - np.count_nonzero(owners == owner)) // space.units.shape[1]
        owners = exchange.layout(exchange.rounded(each[owner][exchange.units].mean(axis=1), int(count)))
    return owners


def fullest(space: FeasibleSet) -> Assignment:
    """The layout with the most elements that was found, if all are of the subarray that takes most room."""
    from adsrepo.arrays.synthesis.problem import packing

    clashes, choices = space.clashes_of(space.by_size[0], space.by_size[0]), (0, space.choices[-1])
    space = replace(space, choices=choices, counts=(len(space.fixed),), clashes=clashes, crowded={})
    orders = packing.dense_keys(space.aperture.coordinates, clashes) if len(clashes) else [space.fixed]
    return max(
        (_taken(space, keys.astype(float)) for keys in orders), key=lambda own: np.count_nonzero(own == 0)
    )


def by_keys(space: FeasibleSet, keys: Floats) -> Assignment:
    """Each subarray in turn takes its count of the slots with the highest keys, of which it may have a row.

    Where those leave no room, more and more of the aperture is packed as tightly as can be.
    """

    def counts(owners: Assignment) -> tuple[int, ...]:
        return tuple(int(np.count_nonzero(owners == i)) for i in range(len(space.counts)))

    if counts(owners := _taken(space, keys)) != space.counts:
        dense = fullest(space) == 0
        more = (
            (1 + np.ptp(keys)) * (dense & (np.cumsum(dense) <= own * dense.sum())) for own in _PACKED_SHARES
        )
        each = (_taken(space, keys + own) for own in more)
        owners = next((own for own in each if counts(own) == space.counts), owners)
    if counts(owners) != space.counts:
        asked, found = (",".join(map(str, own)) for own in (space.counts, counts(owners)))
        raise InputError(f"no layout of K = {asked} was found that the rules allow; one of {found} was")
    if space.has_clash(owners):
        raise InputError("the rules demand elements on slots that are too close to each other")
    return owners


def set_of(space: FeasibleSet, owners: Assignment) -> Subset:
    """On a full aperture, a set that is laid as this layout."""
    members = owners == space.choices[0]
    if space.ties and space.aperture.is_line and len(space.units) > 1:
        return Subset(Shape(len(space.units)), members[space.units[:, 0]])
    return Subset(space.aperture.shape, members)
