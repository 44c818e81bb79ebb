"""An S-N curve of one or two straight lines in log-log axes."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fepost_readers.arrays import Floats

REFERENCE_CYCLES = 2e6


@dataclass(frozen=True)
class SNCurve:
    """A curve as it applies to one duty, be that of constant or variable amplitude."""

    name: str
    fat: float
    """Stress range at 2e6 cycles on the first line, MPa."""
    slope: float
    knee: float = math.inf
    """Cycles."""
    slope_after: float = 5.0
    cutoff: float = math.inf
    """Cycles; a range below the strength there does no damage."""

    @property
    def reference_strength(self) -> float:
        """The strength at 2e6 cycles, which differs from `fat` only past an early knee."""
        return float(self.strength(REFERENCE_CYCLES))

    def strength(self, cycles: ArrayLike) -> Floats:
        """The stress range that is endured so many times."""
        cycles = np.minimum(np.asarray(cycles, float), self.cutoff)
        on_first_line = np.minimum(cycles, self.knee)
        past_knee = np.maximum(cycles / self.knee, 1.0) if self.knee < math.inf else 1.0
        first = self.fat * (REFERENCE_CYCLES / on_first_line) ** (1 / self.slope)
        return np.asarray(first / past_knee ** (1 / self.slope_after))

    def endurance(self, stress_range: ArrayLike) -> Floats:
        """Cycles to failure at a stress range; inf below the cut-off."""
        with np.errstate(divide="ignore", over="ignore"):
            cycles = REFERENCE_CYCLES * (self.fat / np.asarray(stress_range, float)) ** self.slope
            if self.knee < math.inf:
                bent = self.knee * (cycles / self.knee) ** (self.slope_after / self.slope)
                cycles = np.where(cycles > self.knee, bent, cycles)
        return np.where(cycles > self.cutoff, np.inf, cycles)

    def scaled(self, factor: float) -> "SNCurve":
        """The same curve with all its strengths times `factor`."""
        return replace(self, fat=self.fat * factor)
