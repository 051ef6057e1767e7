"""The first-null rule: every local maximum but the beam is a sidelobe, and so is a shoulder of the beam."""

from dataclasses import dataclass

from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.physics.patterns.pattern import Pattern


@dataclass(frozen=True)
class FirstNull(Criterion):
    name = "first-null"

    def level(self, pattern: Pattern) -> float:
        from adsrepo.arrays.physics.patterns import shoulder

        highest_lobe = pattern.highest_sidelobe()
        if merged := shoulder.highest(pattern, highest_lobe):
            pattern.sidelobe = merged.direction
            return merged.level
        return highest_lobe
