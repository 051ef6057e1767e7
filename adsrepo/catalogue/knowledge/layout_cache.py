"""The best layout of one set, as `find` and `show` give it."""

import adsrepo
from adsrepo import limits
from adsrepo.arrays.results.figures import Figures
from adsrepo.arrays.results.placement import BestLayout, Placement, moves_of
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.sets.automorphisms import multiplied
from adsrepo.sets.results.record import SetRecord, subset_of


def best_layout_of(
    catalogue: Catalogue, record: SetRecord, spacing: tuple[float, ...] = (0.5,)
) -> BestLayout | None:
    """It is kept in the catalogue, so that the next look-up need not load the compiled kernels."""
    subset, key = subset_of(record), f"{record.id} {spacing} {adsrepo.__version__}"
    if record.n > limits.ARRAY_SLOTS:
        return None
    if (document := catalogue.facts.layout(key)) is None:
        from adsrepo.catalogue.knowledge.ranked_layout import ranked_layout

        document = fresh = ranked_layout(subset, spacing)
        catalogue.write(lambda: catalogue.facts.keep_layout(key, fresh), required=False)
    placed = Placement.from_dict(document)
    automorphism, shift = moves_of(placed, subset.shape)
    layout = multiplied(subset, automorphism).shifted(shift)
    return BestLayout(**vars(Figures.from_dict(document)), elements=layout.elements, placement=placed)
