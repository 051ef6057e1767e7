"""Ranks the layouts of one set at broadside. A look-up loads this only for a set that it has not met."""

from adsrepo.arrays.evaluate import nominal_figures
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.results.placement import placement_of
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.best import best_layout
from adsrepo.sets.results.record import Json
from adsrepo.sets.subset import Subset


def ranked_layout(subset: Subset, spacing: tuple[float, ...]) -> Json:
    slots = Layout.filled(Aperture(subset.shape, Lattice.rectangular(spacing[0], spacing[-1])))
    problem = Problem.of(Array.of([Subarray(slots)]), [OperatingConditions()], FirstNull())
    found = best_layout([subset], problem)
    best = found.leaders[0]
    measured = nominal_figures(problem.evaluated(problem.laid(best.layout([subset])))[0], Envelope())
    placed = placement_of(subset.shape, best.automorphism, best.shift, found.ranked, found.total)
    return measured.to_dict() | placed.to_dict()
