"""`design`: from an aperture to the best array."""

from adsrepo.arrays.measuring import checks
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.spec import job_files
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.arrays.spec.declaring import takes


@takes(DesignOptions, job_files.merged)
def design(options: DesignOptions) -> Design:
    """The best array from the sets of a cell, or from the set or saved design in `from_`.

    The arguments are the options of `adsrepo design`. Where no exact set is known, the design uses a
    near set and says so.

    >>> round(design(109, k=27).subarrays[0].psl_db.first_null, 2)
    -11.4
    """
    wanted = Specification.of(options)
    checks.check(wanted.setup.conditions[:1], wanted.options.solver, [wanted.count.k or 0])

    from adsrepo.arrays.design_steps.result import build

    return build(wanted)
