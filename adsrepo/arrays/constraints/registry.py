"""The rules. Each only narrows the space, so their order does not matter."""

from collections.abc import Mapping
from typing import Any

from adsrepo import limits
from adsrepo.arrays.constraints.beamwidth import Beamwidth
from adsrepo.arrays.constraints.complement import Complement
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.constraints.kept import Kept
from adsrepo.arrays.constraints.mirror import Mirror
from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError


def asked(options: Mapping[str, Any], aperture: Aperture) -> tuple[Constraint, ...]:
    required = options["requirements"]
    if options["mirror"] and not aperture.is_full:
        raise InputError("--mirror is defined for full lines and rectangles, and not for an outline")
    found: list[Constraint] = []
    if aperture.kept:
        found.append(Kept())
    if options["mirror"]:
        found.append(Mirror())
    if options["interleave"]:
        found.append(Complement())
    if options["refine"] or options["best"]:
        widest = 1.3 if options["max_broadening"] is None else options["max_broadening"]
        found.append(Beamwidth(limits.real_number(widest, "--max-broadening", 1, 100)))
    footprints = Footprints(tuple(one.clearance.footprint for one in options["each_required"]))
    tight: list[Constraint] = []
    if not options["free_positions"] and required.clearance.restricts(aperture):
        tight.append(required.clearance)
    if len(set(footprints.sizes)) > 1 and footprints.restricts(aperture):
        tight.append(footprints)
    if tight and (options["interleave"] or required.tile):
        flag = "--interleave" if options["interleave"] else "--tile"
        raise InputError(
            f"{flag} fills neighbouring slots, which --min-gap or --footprint keeps apart; raise --spacing"
        )
    return (*found, *tight, *([Tiles(required.tile)] if required.tile else []))
