"""Which sets a design starts from: the user's or the catalogue's, as they are or for a wrap."""

from dataclasses import replace

from adsrepo.arrays.constraints.mirror import check_count, half_count, half_of
from adsrepo.arrays.design_steps import room, wrapping
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.catalogue.knowledge import known_sets, stored_search
from adsrepo.catalogue.knowledge.verdicts import verdicts
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.phrases import group_of
from adsrepo.report.text.sentences import NO_ROOM
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import SetRecord, subset_of
from adsrepo.sets.selection import Count
from adsrepo.sets.shape import Shape

CAREFUL_UP_TO = 400
_MOST_CLASSES = 64
"""Each costs some time besides the ranking's own budget."""


def _is_hurried(wanted: Specification) -> bool:
    """Refinement of a large aperture owes nothing to its start, so little time goes into finding one."""
    return wanted.options.refine and wanted.aperture.count > CAREFUL_UP_TO


def _near_half(catalogue: Catalogue, shape: Shape) -> int:
    known_sets.survey_groups(catalogue, [shape.group])
    largest = max((cell.k for cell in catalogue.sets.exact_cells([shape.group])), default=0)
    return largest if largest >= wrapping.LEAST_FILL * shape.n else shape.n // 2


def _of_cell(
    shape: Shape, k: int | None, db: PathLike | None, *, complements: bool, hurried: bool = False
) -> Supply:
    """With `complements`, at K = N/2 each set's complement is offered too, as it has other patterns."""
    with open_catalogue(db) as catalogue:
        cell = Cell(shape, k or _near_half(catalogue, shape))
        records = stored_search.best_available(catalogue, cell, hurried=hurried)[:_MOST_CLASSES]
        if complements and 2 * cell.k == cell.n:
            records += map(known_sets.complement_of, list(records))
        if records[0].kind != "near" or hurried:
            return Supply(records)
        status = next(verdicts(catalogue, [cell])).status
        if status == "no":
            note = f"No exact set exists with K = {cell.k} in {group_of(shape.sides)}, so this is a near set."
        else:
            command = f"adsrepo search {shape} --k {cell.k}"
            note = f"No exact set is known for {cell}, so this is a near set; `{command}` looks longer."
        return Supply(records, alternatives=known_sets.alternatives(catalogue, cell), notes=(note,))


def _on_a_box(problem: Problem, wanted: Specification) -> Supply:
    options, count, given, whole = wanted.options, wanted.count, wanted.given, wanted.aperture.shape
    shape, k = half_of(whole) if options.mirror else whole, count.cell(whole).k if count.is_given else None
    if k and options.mirror:
        check_count(count.k or 4)
        k = half_count(count.target(whole))
    if problem.is_shared and (given.records[0].k if given else k) == shape.n:
        raise InputError(NO_ROOM)
    if given:
        if k not in (None, given.records[0].k):
            raise InputError(f"the set of --from has K = {given.records[0].k}; leave out --k and --fill")
        return given
    # Between subarrays that are alike, the complement of a set only swaps their names.
    is_alike = len({(one.element, one.conditions) for one in problem.objectives}) == 1 and not options.balance
    complements = not (is_alike and len(problem.judged) > 1 and problem.slides) and options.variants != "none"
    return _of_cell(shape, k, options.db, complements=complements, hurried=_is_hurried(wanted))


def _on_outline(wanted: Specification) -> tuple[Supply, int]:
    """And the K of the layout."""
    aperture, k, given, options = wanted.aperture, wanted.count.k, wanted.given, wanted.options
    if not given:
        return wrapping.from_catalogue(aperture, k, options.db, hurried=_is_hurried(wanted))
    first = subset_of(given.records[0])
    is_layout = first.shape == aperture.shape and not (first.mask & ~aperture.mask).any()
    if not first.shape.is_line:
        fits = is_layout and not (aperture.kept_mask & ~first.mask).any() and k in (None, first.k)
        if fits and not options.shift and not options.multiplier:
            return given, first.k
        if not first.shape.group.is_line:
            raise InputError(
                f"the set of --from lives on {first.shape}; an outline takes a cyclic set to wrap, or a "
                "layout of just its slots and K as it stands"
            )
        folded = [SetRecord(subset_of(r).folded(first.shape.group), r.source) for r in given.records]
        given, is_layout = replace(given, records=folded), False
    share = first.k if is_layout else round(first.k * aperture.count / first.shape.n)
    return given, k or max(1, aperture.kept.k if aperture.kept else 0, share)


def _with_room(problem: Problem, wanted: Specification) -> tuple[Specification, Problem]:
    """With a K that the rules allow, which is settled before any set is sought."""
    aperture, options, given = wanted.aperture, wanted.options, wanted.given
    k = wanted.count.cell(Shape(aperture.count)).k if wanted.count.is_given else aperture.count // 2
    if given and not wanted.count.is_given:
        first = given.records[0]
        k = 2 * first.k + 2 if options.mirror else first.k if aperture.is_full else _on_outline(wanted)[1]
    if options.free_positions:
        from adsrepo.arrays.design_steps import ground

        ground.ground_of(problem, wanted, k)
    else:
        k = room.fitting_count(problem, wanted, k)
    count = Count(None, None) if given and aperture.is_full else Count(k, None)
    return replace(wanted, count=count), problem.with_counts(k)


def supplied(problem: Problem, wanted: Specification) -> tuple[Supply, Problem]:
    if wanted.options.free_positions or problem.feasible_set.needs_repair:
        wanted, problem = _with_room(problem, wanted)
    if wanted.aperture.is_full:
        return _on_a_box(problem, wanted), problem
    supply, k = _on_outline(wanted)
    if problem.is_shared and k == wanted.aperture.count:
        raise InputError(NO_ROOM)
    return supply, problem.with_counts(k)
