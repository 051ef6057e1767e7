"""The figures of a layout, computed as it goes into the catalogue and whenever that is checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from adsrepo.arrays.evaluation import steering
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.evaluator import Evaluation, evaluate
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.preparation import given_layouts, saved_files
from adsrepo.arrays.results.layout import has_ideal_conditions
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.arrays import AnalyzeOptions
from adsrepo.attachments import Attachment
from adsrepo.catalogue.layouts import documents
from adsrepo.errors import InputError
from adsrepo.io.formats import stored
from adsrepo.io.item import Saved
from adsrepo.runtime import progress
from adsrepo.sets.results.record import Json
from adsrepo.units import decibels

_AGREES = {"psl_db": 0.02, "steered_psl_db": 0.02, "broadening": 0.002}
_SAME_DB = 0.001
_SEARCHED_DB = 0.1
"""Where a worst case is searched for, another processor may end at another beam."""


def _level(evaluation: Evaluation) -> float | None:
    ceiling = FirstNull()
    return decibels(
        evaluation.worst(ceiling).level if evaluation.conditions.is_spread else evaluation.level(ceiling)
    )


def measured_document(setup: Setup, options: object) -> Json:
    content, each = (
        documents.content_of(setup, options),
        evaluate(setup.judged.array, setup.judged.conditions),
    )
    is_shown = has_ideal_conditions(content) and "scan_range_deg" not in content["conditions"]
    steered = [
        _level(replace(one, conditions=OperatingConditions(scan_range_deg=steering.RANGE_DEG)))
        for one in each
        if is_shown
    ]
    levels = list(map(_level, each))
    shoulders = [decibels(evaluation.shoulder) for evaluation in each]
    return content | documents.figures_of(levels, steered, shoulders, [one.broadening for one in each])


def with_files(saved: Saved, asked: AnalyzeOptions, notes: list[str]) -> tuple[Json, list[Attachment]]:
    """Measure a saved layout. Return its document, and the files that must be stored with that."""
    given = given_layouts.built(saved, asked, notes)
    document = measured_document(given.setup, replace(saved, mirror=given.options.mirror))
    return document, [use.file for use in given.setup.files]


def of_saved(saved: Saved, asked: AnalyzeOptions, notes: list[str]) -> Json:
    """Measure a saved layout, and return its document."""
    document, _ = with_files(saved, asked, notes)
    return document


def measured_again(document: Json) -> Json:
    """Return a stored layout's document with fresh figures, and without its proof if its PSL has risen."""
    measured = of_saved(stored.saved_of(document), AnalyzeOptions(document["id"]), [])
    figures = {name: measured[name] for name in documents.FIGURES}
    before, now = document["psl_db"], figures["psl_db"]
    has_risen = now is not None and (before is None or now > before + _SAME_DB)
    return document | figures | {"optimal": document["optimal"] and not has_risen}


def _fault(kept: Json) -> str | None:
    """Measure a stored layout again, and say what is wrong with it, if anything is."""
    try:
        again, files = with_files(stored.saved_of(kept), AnalyzeOptions(kept["id"], db=kept["db"]), [])
    except saved_files.MissingFile:
        raise
    except InputError as error:
        return str(error)
    # The id of a layout that holds only the paths of its files follows from those paths.
    holds_paths = bool(files) and "files" not in kept["conditions"]
    if any(again[key] != kept[key] for key in ("site", "k")) or (
        again["id"] != kept["id"] and not holds_paths
    ):
        return "its id is not that of its content"
    for name, slack in _AGREES.items():
        slack = slack if has_ideal_conditions(kept) or name == "broadening" else _SEARCHED_DB
        if (again[name] is None) != (kept[name] is None) or abs(
            (again[name] or 0) - (kept[name] or 0)
        ) > slack:
            return f"it is stored with {name} = {kept[name]}, but has {again[name]}"
    return None


def problems(kept: Sequence[Json]) -> Iterator[str]:
    """Yield what is wrong with stored layouts, each of which has the path of its catalogue as `db`.

    A layout that holds only the path of a file cannot be measured once that file is gone. That is no damage
    to the catalogue, so it is reported in a note.
    """
    for number, document in enumerate(kept):
        progress.advance("Checking layouts", number / len(kept))
        try:
            fault = _fault(document)
        except saved_files.MissingFile as error:
            progress.note(f"The figures of {document['id']} were not checked: {error}.")
            continue
        if fault:
            yield f"layout {document['id']}: {fault}"
