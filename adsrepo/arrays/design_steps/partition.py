"""A count for each subarray: disjoint sets from the algebra, which no user's catalogue can change."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.design_steps.placement import check_layouts, work_for
from adsrepo.arrays.design_steps.start import Start
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.wraps import wrap_of
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.design import Partition, Piece
from adsrepo.arrays.results.placement import placement_of
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import partitions as ranking
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.naming import flag
from adsrepo.sets import disjoint
from adsrepo.sets.automorphisms import identity, multiplied
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions import partitions
from adsrepo.sets.constructions.cyclotomic import CYCLOTOMIC
from adsrepo.sets.constructions.fields import additive_shape
from adsrepo.sets.results.record import SetRecord, subset_of
from adsrepo.sets.shape import Ints, Shape

_PRIMES, _FAMILIES, _TRIES = 12, 8, 32
"""The nearest fields that are considered; the partitions that are ranked; and the tries at disjoint sets."""
_LOOKED_UP_TO = 4096
"""Slots. Constructing the sets of a larger group takes seconds, and they are rarely disjoint."""
_QUICKER = 3
"""The best of many layouts gains only with the logarithm of their number."""


class _Image(NamedTuple):
    record: SetRecord
    automorphism: Ints
    shift: int = 0


_Families = list[list[_Image]]


def _as_they_are(records: list[SetRecord]) -> list[_Image]:
    return [_Image(own, identity(subset_of(own).shape)) for own in records]


def _classes(aperture: Aperture, counts: tuple[int, ...]) -> partitions.Classes:
    slots = aperture.shape.n if aperture.is_line else aperture.count
    near = sorted(range(max(len(counts) + 1, slots - 300), slots + 300), key=lambda n: abs(n - slots))
    primes = [n for n in near if additive_shape(n) == Shape(n)][:_PRIMES]
    fields = {q: (max(q, aperture.count) - wrap_of(aperture, q).met_once) / 2 for q in primes}
    if aperture.is_full and additive_shape(slots) == aperture.shape and slots > len(counts):
        fields[slots] = 0
    return partitions.nearest(counts, aperture.count, fields)


def _cyclotomic(classes: partitions.Classes) -> _Families:
    def record(arguments: tuple[int, ...]) -> SetRecord:
        source = {"family": CYCLOTOMIC.name, "arguments": list(arguments), "citation": CYCLOTOMIC.citation}
        return SetRecord(CYCLOTOMIC.build(*arguments), {"method": "construction"} | source)

    turns = range(min(classes.order, _FAMILIES))
    return [_as_they_are(list(map(record, classes.arguments(turn)))) for turn in turns]


def _apart(records: list[SetRecord]) -> tuple[int, _Families]:
    """The fewest elements that their images were found to share, and such images."""
    tries = disjoint.apart(list(map(subset_of, records)), _TRIES)
    least = min(shared for shared, _ in tries)
    each = [moves for shared, moves in tries if shared == least][:_FAMILIES]
    return least, [[_Image(one, *move) for one, move in zip(records, own, strict=True)] for own in each]


def _exact_sets(wanted: Specification) -> list[SetRecord] | None:
    """One for each count, if every catalogue has that."""
    shape, found = wanted.aperture.shape, dict[int, SetRecord]()
    if not wanted.aperture.is_full or shape.n > _LOOKED_UP_TO:
        return None
    with open_catalogue(wanted.options.db) as catalogue:
        for k in dict.fromkeys(wanted.counts):
            each = (own for own in known_sets.sets_of(catalogue, Cell(shape, k)) if own.kind != "near")
            if not (record := next(filter(known_sets.is_everywhere, each), None)):
                return None
            found[k] = record
    return [found[k] for k in wanted.counts]


def _families(wanted: Specification) -> tuple[str, _Families]:
    aperture, counts, given = wanted.aperture, wanted.counts, wanted.given
    if given and given.saved and len(parts := given.saved.parts) > 1:
        sets = [own.subset for own in parts if own.subset]
        if sets[0].shape != aperture.shape or any((own.mask & ~aperture.mask).any() for own in sets):
            raise InputError(
                "the subarrays of --from do not lie on the usable slots; leave the aperture as saved"
            )
        return "given", [_as_they_are([SetRecord(own, given.records[0].source) for own in sets])]
    if given:
        if not aperture.is_full and len(given.records[0].shape) > 1:
            raise InputError("an outline takes a cyclic set to wrap, and the set of --from lives on a plane")
        return "shifts", _apart(given.records[:1] * len(counts))[1]
    classes = _classes(aperture, counts)
    is_exact = aperture.is_full and classes.q == aperture.count and tuple(classes.sizes) == counts
    if not is_exact and (records := _exact_sets(wanted)) and not (found := _apart(records))[0]:
        return "shifts", found[1]
    return "cyclotomic", _cyclotomic(classes)


def _check_tiles(problem: Problem, wanted: Specification) -> None:
    size = problem.feasible_set.units.shape[1]
    for k in (k for k in wanted.counts if k % size):
        raise InputError(
            f"K = {k} is no whole number of the {size} slots of a --tile; try {k + size - k % size}"
        )


def started(problem: Problem, wanted: Specification) -> Start:
    options, aperture = wanted.options, wanted.aperture
    _check_tiles(problem, wanted)
    check_layouts(problem, wanted, wanted.counts)
    method, families = _families(wanted)
    variants = options.variants if aperture.is_full or method != "given" else "none"
    families = families if variants == "all" else families[:1]
    sets = [[multiplied(subset_of(one), moved).shifted(by) for one, moved, by in own] for own in families]
    try:
        found = ranking.best(sets, problem.flat, variants != "none", work_for(options) // _QUICKER)
    except InputError as error:
        flags = " and ".join(
            map(flag, wanted.required.clearance.option_names)
        ) or "--footprint" * wanted.setup.differs_in("footprint")
        raise InputError(f"the counts do not fit with {flags}: {error}") if flags else error from None
    shape, pieces = sets[0][0].shape, []
    for i, wished in enumerate(ranking.members(problem.feasible_set, sets[found.family], found.shift)):
        record, automorphism, shift = families[found.family][i]
        shift, has = int(shape.add(np.asarray(shift), np.asarray(found.shift))), found.assignment == i
        moved = max(np.count_nonzero(wished & ~has), np.count_nonzero(has & ~wished))
        pieces.append(
            Piece(record, placement_of(shape, automorphism, shift, found.ranked, found.total), int(moved))
        )
    is_exact = aperture.is_full and shape == aperture.shape and not any(own.moved for own in pieces)
    return Start(
        wanted.given if wanted.given and method != "given" else replace(wanted.given or Supply([]), notes=()),
        problem,
        found.assignment,
        pieces[0].set,
        pieces[0].placement,
        variants,
        is_exact and not wanted.setup.array.taper,
        partition=Partition(method, tuple(pieces)),
    )
