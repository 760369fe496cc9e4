"""95 % intervals over independent draws of the test signal, by Student's t."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from pitchgauge.arrays import Floats


class Estimate(NamedTuple):
    """The ends are NaN with fewer than two draws."""

    value: float
    low: float
    high: float


def estimate(draws: Floats, *, geometric: bool = False) -> Estimate:
    """The mean of the draws that are not NaN. `geometric` is for indices that are positive by nature."""
    values = draws[np.isfinite(draws)]
    if geometric:
        return Estimate(*(float(np.exp(end)) for end in estimate(np.log(np.maximum(values, 1e-12)))))
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else np.nan, np.nan, np.nan)
    mean = float(values.mean())
    half_width = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))
    return Estimate(mean, mean - half_width, mean + half_width)


def significantly_different(first: Floats, second: Floats) -> bool | None:
    """Whether the paired differences exclude 0; paired, as both saw the same draws. None if unknowable."""
    difference = estimate(first - second)
    return None if np.isnan(difference.low) else difference.low > 0 or difference.high < 0
