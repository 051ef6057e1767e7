"""`--free-positions`: the elements leave the lattice, with a set's layout on it as the one to beat."""

import numpy as np

from adsrepo.arrays.design_steps import refinement
from adsrepo.arrays.design_steps.ground import ground_of
from adsrepo.arrays.design_steps.problems import for_optimising
from adsrepo.arrays.design_steps.start import Optimised, Start
from adsrepo.arrays.measuring import notes
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.design import Refinement
from adsrepo.arrays.synthesis.positions import freeing


def freed(start: Start, spec: Specification) -> Optimised:
    """Move the elements off the lattice, and return the best layout found with a record of the run."""
    aperture, allowance = spec.aperture, spec.allowance
    assert allowance and spec.max_broadening
    slots = aperture.slots[start.assignment == 0]
    rival = aperture.positions(slots[np.argsort(~aperture.kept_mask[slots], kind="stable")]).T.copy()
    ground = ground_of(start.problem, spec, len(slots))
    before, budget = refinement.begun(start.assignment, start.problem, spec)
    problem = for_optimising(start.problem, start.assignment)
    with budget.catching_interrupt():
        found = freeing.freed(problem, ground, rival, budget, allowance.seed, allowance.jobs)
    record = Refinement(
        before.subarrays,
        found.improved,
        spec.max_broadening,
        allowance.seed,
        found.generations,
        budget.interrupted,
        chains=freeing.chains(problem, allowance.jobs),
    )
    remarks = []
    if not found.improved:
        remarks.append(notes.outcome(record, has_tried=found.has_tried))
        if not ground.allows(rival):
            remarks.append("The start is a random layout that keeps the gap, since the set's does not.")
    return Optimised(start, found.array, record, tuple(remarks))
