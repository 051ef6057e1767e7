"""Where the array will be: its aperture, together with the set of --from, which may bring one."""

from dataclasses import replace

from adsrepo.arrays.constraints.mirror import whole_of
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.preparation import apertures, given_sets, saved, saved_files
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.hardware import box
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.errors import InputError
from adsrepo.io import sources
from adsrepo.sets.results.record import subset_of


def resolved(options: DesignOptions, notes: list[str]) -> tuple[Aperture, DesignOptions, Supply | None]:
    """The options come back with those of a saved design filled in."""
    if options.from_ is None:
        return apertures.made(options, notes), options, None
    named = apertures.made(options, notes) if apertures.is_named(options) else None
    hints = options.hints(named.shape if named and named.is_full else None)
    supply = given_sets.read(options.from_, hints, options.db, mirror=options.mirror)
    if supply.saved:
        complete = saved_files.with_data(supply.saved, options, options.from_)
        supply = replace(supply, saved=saved.retuned(complete, options))
    theirs = supply.saved and supply.saved.aperture
    if theirs and not named and options.spacing is not None:
        raise InputError("the saved aperture fixes the spacing; give --aperture too, or leave out --spacing")
    options = saved.under(options, supply.saved, notes)
    if supply.saved and supply.saved.ports is not None and sources.has_name(options.coupling):
        raise InputError("a port column holds for a layout as it stands; use `analyze`, or remove the column")
    shape = subset_of(supply.records[0]).shape
    if named and not named.is_full:
        return apertures.made(options, notes), options, supply
    if not named and (options.lattice or options.centre):
        raise InputError("--lattice and --centre need a SHAPE or --aperture")
    base = (None if named else theirs) or box(options, whole_of(shape) if options.mirror else shape)
    if named or apertures.is_box(options):
        return replace(base, options=named.options if named else base.options), options, supply
    return apertures.made(options, notes, base), options, supply
