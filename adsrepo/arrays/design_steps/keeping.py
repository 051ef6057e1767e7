"""A design and the catalogue's layouts: the best known beside it, and keeping what was searched for."""

from dataclasses import replace

from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.analysis import SubarrayResult, judged_patterns, model_of
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.layout import (
    DEFAULT_MAX_BROADENING,
    Best,
    LayoutRecord,
    document_of,
    has_ideal_conditions,
)
from adsrepo.catalogue.layouts import documents, lookup
from adsrepo.catalogue.store.findings import Findings, save, set_aside
from adsrepo.catalogue.store.location import Unsaved, catalogue_path
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import CatalogueError, LockedError
from adsrepo.report.text.sentences import NOT_ADAPTED
from adsrepo.sets.results.record import Json
from adsrepo.units import decibels

_LONGEST_COMMAND = 2000
"""A longer one spells out a set, which the id of that stands for."""


def _level(part: SubarrayResult, evaluation: Evaluation) -> float | None:
    """Return the PSL with exact phases, since errors are no condition of a stored layout."""
    if part.worst_case and evaluation.conditions.errors:
        return decibels(evaluation.worst(FirstNull()).level)
    return part.worst_case.psl_db if part.worst_case else part.psl_db.first_null


def _document(design: Design, hardware: Array, wanted: Specification) -> Json:
    options, parts = wanted.options, judged_patterns(design)
    content = documents.content_of(wanted.setup.on(hardware), options)
    steered = [part.steered.psl_db for part in parts if part.steered and has_ideal_conditions(content)]
    source = {
        "method": "refine" if options.refine else "adapt",
        "searched": design.refinement.improved if design.refinement else NOT_ADAPTED not in design.notes,
        "command": design.command if len(design.command) <= _LONGEST_COMMAND else None,
        "set": None if options.best or options.free_positions else design.set.id,
        "max_broadening": wanted.max_broadening,
    }
    evaluations = [Evaluation(*model_of(part)) for part in parts]
    figures = documents.figures_of(
        list(map(_level, parts, evaluations)),
        steered,
        [decibels(evaluation.shoulder) for evaluation in evaluations],
        [part.broadening for part in parts],
    )
    return content | figures | {"name": options.name, "optimal": False, "source": source}


def recorded(design: Design, hardware: Array, wanted: Specification, stored: LayoutRecord | None) -> Design:
    """`stored` is the layout that `--best` found ready."""
    options, notes, name = wanted.options, list[str](), stored.id if stored else None
    is_same = stored and not (design.refinement and design.refinement.improved)
    kept = document_of(stored) | {"name": options.name} if stored and is_same else None
    if not kept and (options.refine or options.best):
        kept, name = _document(design, hardware, wanted), None
    if options.from_ is not None and not kept and not wanted.count.is_given:
        return design
    findings = Findings()
    stored_id = name
    if kept and (not is_same or options.name) and not isinstance(options.db, Unsaved):
        findings.add_layout(kept, [use.file for use in wanted.setup.files])
        stored_id = kept["id"]
    known = None
    try:
        with open_catalogue(options.db) as catalogue:
            known = lookup.best_known(catalogue, wanted.aperture, design.subarrays[0].k)
            save(catalogue.database, findings, required=True)
        name = stored_id
    except CatalogueError as error:
        if (
            findings.entries
            and isinstance(error, LockedError)
            and set_aside(catalogue_path(options.db), findings)
        ):
            name = stored_id
        elif kept:
            notes.append(f"The layout could not be kept, so save it with -o: {error}.")
    is_optimal = bool(
        stored and is_same and stored.optimal and (options.max_broadening or 0) <= DEFAULT_MAX_BROADENING
    )
    best = Best(name, is_optimal) if options.best else None
    return replace(design, layout_id=name, best=best, best_known=known, notes=(*design.notes, *notes))
