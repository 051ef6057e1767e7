"""`--best`: a stored layout that answers the specification, or else the nearest ones, adapted."""

import math
from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY, FREE, Assignment
from adsrepo.arrays.design_steps import room
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.layout import (
    DEFAULT_MAX_BROADENING,
    STEERABLE_DEG,
    LayoutRecord,
    document_of,
    has_ideal_conditions,
    is_unchanged_by_steering,
)
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.catalogue.layouts import documents, lookup
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError
from adsrepo.io.formats import stored
from adsrepo.report.text import sentences
from adsrepo.runtime import progress
from adsrepo.runtime.running import Clock
from adsrepo.sets.results.record import Json, SetRecord
from adsrepo.sets.subset import Subset

_RIVALS = 3
_TO_FINISH, _COSTS_TO_MEASURE = 0.15, 6
"""Seconds for printing; and what the figures take, beside one evaluation of the cost."""
_LEAST_SECONDS = 1.0
"""For the search, unless --time says otherwise: a start from another aperture is several dB from the best."""
_SMALL_STEPS = 500
"""Of the first relaxation on a small aperture, where one generation has room for so many."""


def _owners(record: LayoutRecord, problem: Problem) -> Assignment | None:
    """If the rules allow it."""
    space, owners = problem.feasible_set, np.full(problem.feasible_set.aperture.count, EMPTY, np.int8)
    for number, part in enumerate(stored.saved_of(document_of(record)).parts):
        assert part.subset
        owners[part.subset.mask[space.aperture.slots]] = number
    is_tied = (owners[space.units] == owners[space.units[:, :1]]).all()
    is_allowed = ((space.settled == FREE) | (space.settled == owners)).all() and is_tied
    return (
        owners
        if is_allowed and np.isin(owners, space.choices).all() and not space.has_clash(owners)
        else None
    )


def _is_for(record: LayoutRecord, asked: Json) -> bool:
    """Whether it was made for these conditions, or for others that have the same best layouts."""
    theirs, most = document_of(record), asked["conditions"].get("scan_range_deg")
    if has_ideal_conditions(theirs) and has_ideal_conditions(asked):
        return record.scan_range_deg == most or (
            is_unchanged_by_steering(record) and (most or 0) <= STEERABLE_DEG
        )
    theirs = documents.without_file_names(theirs)
    asked = documents.without_file_names(asked)
    elements = ([{**own, "elements": ""} for own in one["subarrays"]] for one in (theirs, asked))
    return theirs["conditions"] == asked["conditions"] and next(elements) == next(elements)


def _answers(stored: list[LayoutRecord], problem: Problem, wanted: Specification) -> list[LayoutRecord]:
    """With a wider beam allowed than any of them has, a better layout is to be had."""
    asked, widest = (
        documents.content_of(wanted.setup, wanted.options),
        problem.feasible_set.max_broadening or math.inf,
    )
    records = [own for own in stored if _is_for(own, asked)]
    records = [own for own in records if (own.broadening or math.inf) <= widest]
    is_wide = widest > DEFAULT_MAX_BROADENING and not wanted.options.refine
    return sorted(
        (own for own in records if not is_wide or own.source.get("max_broadening", 0) >= widest),
        key=lookup.rank,
    )


def _reaches(record: LayoutRecord, psl_db: float, problem: Problem) -> bool:
    """Whether a layout has this PSL, with room for what the errors will add."""
    if record.psl_db is None:
        return True
    return problem.with_errors(10 ** (record.psl_db / 10), record.k) <= 10 ** (psl_db / 10)


def _stored(
    records: list[LayoutRecord], problem: Problem, wanted: Specification
) -> tuple[LayoutRecord, Assignment] | None:
    """Of that K; or the fewest that reach the level; or with neither, the nearest to half fill."""
    slots, goal, k = wanted.aperture.count, wanted.psl_db, problem.feasible_set.counts[0]
    if goal is not None:
        records = sorted(
            (record for record in records if _reaches(record, goal, problem)), key=lambda own: own.k
        )
    elif not wanted.count.is_given:
        records = sorted(records, key=lambda own: abs(2 * own.k - slots))
    is_free = goal is not None or not wanted.count.is_given
    for record in records:
        if (
            (is_free or problem.is_shared or record.k == k)
            and (owners := _owners(record, problem)) is not None
            and (is_free or np.count_nonzero(owners == 0) == k)
        ):
            return record, owners
    return None


def _is_ready(
    record: LayoutRecord,
    owners: Assignment,
    records: list[LayoutRecord],
    answers: list[LayoutRecord],
    problem: Problem,
) -> bool:
    """Whether a search has been made for its cell, and no layout for other conditions does better here."""
    sources = [own.source for own in answers if own.k == record.k]
    if any(own.get("method") in ("campaign", "exhaustive") for own in sources):
        return True
    rivals = sorted((own for own in records if own.k == record.k and own not in answers), key=lookup.rank)
    others = (_owners(own, problem) for own in rivals[:_RIVALS])
    is_searched = any(own.get("searched") for own in sources)
    return is_searched and all(problem.cost(owners) <= problem.cost(own) for own in others if own is not None)


def _adapted(catalogue: Catalogue, problem: Problem, wanted: Specification) -> tuple[Assignment, list[str]]:
    from adsrepo.arrays.synthesis.refinement.fewest import fewest
    from adsrepo.arrays.synthesis.refinement.methods import FIRST_STEPS
    from adsrepo.arrays.synthesis.refinement.refiner import refine, uses_swaps
    from adsrepo.catalogue.layouts import starts

    near, allowance = starts.nearest(catalogue, problem), wanted.allowance
    assert allowance
    near = sorted(near, key=problem.cost) if uses_swaps(problem) else near[:1]
    if wanted.options.refine:
        return near[0], []
    problem.unlimited.cost(near[0])  # the first loads the kernels
    began = Clock.now()
    problem.cost(near[0])
    budget = allowance.start(reserve=_COSTS_TO_MEASURE * (Clock.now() - began) + _TO_FINISH)
    if wanted.options.time is None:
        budget.seconds = max(budget.seconds, budget.elapsed + _LEAST_SECONDS)
    progress.note("No stored layout was made for just this, so the nearest are adapted.")
    with budget.catching_interrupt():
        if wanted.psl_db is None:
            steps = _SMALL_STEPS if uses_swaps(problem) else FIRST_STEPS
            found = refine(near, problem, budget, allowance.seed, allowance.jobs, steps)
        else:
            found = fewest(
                near[0], problem, 10 ** (wanted.psl_db / 10), budget, allowance.seed, allowance.jobs
            )
    return found.assignment, [] if found.has_tried else [sentences.NOT_ADAPTED]


def _count(wanted: Specification) -> int:
    aperture, options = wanted.aperture, wanted.options
    k = wanted.count.cell(aperture.shape).k if wanted.count.is_given else aperture.count // 2
    if options.mirror and not wanted.count.k:
        k = max(4, k - k % 2)
    if options.interleave and k == aperture.count:
        raise InputError(sentences.NO_ROOM)
    return max(k, aperture.kept.k if aperture.kept else 1)


def supplied(problem: Problem, wanted: Specification) -> tuple[Supply, Problem]:
    """The layout stands in the place of a set."""
    k = (
        room.fitting_count(problem, wanted, _count(wanted))
        if problem.feasible_set.needs_repair
        else _count(wanted)
    )
    problem, notes = problem.with_counts(k), list[str]()
    with open_catalogue(wanted.options.db) as catalogue:
        answers = _answers(records := lookup.on(catalogue, wanted.aperture), problem, wanted)
        record, owners = _stored(answers, problem, wanted) or (None, None)
        if not record or owners is None or not _is_ready(record, owners, records, answers, problem):
            record = None
            owners, notes = _adapted(catalogue, problem, wanted)
    aperture, members = wanted.aperture, owners == 0
    subset = (
        laying.set_of(problem.feasible_set, owners)
        if aperture.is_full
        else Subset.of(aperture.shape, aperture.slots[members])
    )
    source = {
        "method": "import",
        "name": f"the layout {record.id}" if record else "the nearest stored layouts",
    }
    supply = Supply([SetRecord(subset, source)], notes=tuple(notes), layout=record)
    return supply, replace(problem, feasible_set=replace(problem.feasible_set, counts=(int(members.sum()),)))
