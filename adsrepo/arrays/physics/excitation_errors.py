"""How the feeds of a built array depart from the design."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError


@dataclass(frozen=True)
class ExcitationErrors:
    failures: int = 0
    failure_share: float = 0.0
    """Of the elements, in place of their number."""
    amplitude_db: float = 0.0
    phase_deg: float = 0.0
    """Both are standard deviations."""
    phase_bits: int | None = None
    trials: int = 200
    seed: int = 0

    @property
    def are_random(self) -> bool:
        return bool(self.failures or self.failure_share or self.amplitude_db or self.phase_deg)

    @property
    def scatter(self) -> float:
        """The power that the errors scatter in a typical direction, times K, over that of the beam's peak.

        It takes coarse phases as random ones, and leaves out failures that are given by their number.
        """
        variance = (self.amplitude_db * math.log(10) / 20) ** 2 + math.radians(self.phase_deg) ** 2
        if self.phase_bits:
            variance += (2 * math.pi / 2**self.phase_bits) ** 2 / 12
        return math.exp(variance) / max(1e-9, 1 - self.failure_share) - 1

    def added_field(self, k: int, lobes: int) -> float:
        """Estimate the most that the errors add to the field of any of so many lobes, in nine trials of ten.

        The result is a share of the peak field of K equal elements. It lets an optimiser leave room for the
        errors; the trials decide whether it did.
        """
        floor = (self.scatter + self.failures / k) / k
        return math.sqrt(floor * math.log(10 * lobes))

    def dead(self, k: int) -> int:
        count = self.failures or (self.failure_share > 0) * max(1, round(self.failure_share * k))
        if count >= k:
            raise InputError(f"--failures leaves none of the {k} elements alive; lower it")
        return int(count)

    def apply_to(self, feeds: NDArray, trial: int) -> NDArray:
        """A dead element gets no voltage, but stays where it is. Each row of feeds meets the same errors."""
        rng, phases, count = np.random.default_rng([self.seed, trial]), np.angle(feeds), feeds.shape[-1]
        if self.phase_bits:
            step = 2 * np.pi / 2**self.phase_bits
            phases = np.rint((phases / step).round(9)) * step
        amplitudes = abs(feeds) * 10 ** (rng.normal(0, self.amplitude_db, count) / 20)
        amplitudes[..., rng.choice(count, self.dead(count), replace=False)] = 0
        return np.asarray(
            amplitudes * np.exp(1j * (phases + np.radians(rng.normal(0, self.phase_deg, count))))
        )
