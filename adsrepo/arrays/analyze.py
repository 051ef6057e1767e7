"""`analyze`: the pattern figures of a layout as it stands."""

from dataclasses import replace

from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.measuring import checks
from adsrepo.arrays.preparation import given_layouts
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.layout import document_of
from adsrepo.arrays.spec import job_files
from adsrepo.arrays.spec.arrays import AnalyzeOptions
from adsrepo.arrays.spec.declaring import takes
from adsrepo.catalogue.layouts import lookup
from adsrepo.io import pipeline
from adsrepo.io.formats import stored
from adsrepo.io.item import Saved


def found_in(asked: AnalyzeOptions) -> tuple[Saved, AnalyzeOptions, list[str]]:
    """The layout, the options to measure it with, and the notes on its reading."""
    if lookup.is_id(asked.source):
        return stored.saved_of(document_of(lookup.record(str(asked.source), asked.db))), asked, []
    reading = pipeline.read(asked.source, replace(asked.hints(asked.shape, asked.unit), any_layout=True))
    return given_layouts.the_one(reading), asked, reading.remarks


def measured(found: Saved, asked: AnalyzeOptions, notes: list[str]) -> Analysis:
    setup, parts, options = given_layouts.built(found, asked, notes)
    checks.check(setup.conditions, options.solver, [len(one.layout.weights) for one in setup.array.subarrays])

    from adsrepo.arrays.measuring import figures

    envelopes = [Envelope(part.envelope_rho) for part in parts]
    return checks.applied(figures.analysis(setup, envelopes, options.mirror, notes), options.solver)


@takes(AnalyzeOptions, job_files.merged)
def analyze(asked: AnalyzeOptions) -> Analysis:
    """The figures of a layout or a saved design, with no shifting and no ranking.

    The source is a layout's id, or holds slots, or positions on a lattice or off it, with any amplitudes,
    phases and states. A saved design brings its spacing, steering, element and weights; an argument
    overrides them. `mirror` takes the layout for one half, and `interleave` adds its complement.
    """
    return measured(*found_in(asked.checked()))
