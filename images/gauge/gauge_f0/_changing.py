"""For a voice that changes: each harmonic is weighted by how strong and how calm it is at the moment."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gauge_f0._audio import TINY, Floats
from gauge_f0._demodulate import HARMONICS, Harmonics
from gauge_f0._filters import HOPS_PER_RADIAN, SMOOTH, filtered

_BLUR_HOPS = 10
REACH_HOPS = 8 * _BLUR_HOPS + len(SMOOTH)
# White noise alone would call for the square of both, but a moving formant turns strong harmonics too.
_POWER_OF_NUMBER = 0.75
_POWER_OF_AMPLITUDE = 0.5
_LEAST_UNREST = 0.003
_SHARED_GROWTH = 0.9  # a change of level is nearly harmless, as it turns no phase


def read_changing(harmonics: Harmonics) -> tuple[Floats, Floats]:
    """What to add to the guide at each hop, and the log of the error to expect of that."""
    magnitude = harmonics.magnitude + TINY**0.5
    power = magnitude[:, 1:] * magnitude[:, :-1]
    growth = np.diff(magnitude) / np.sqrt(power) * HOPS_PER_RADIAN
    growth -= _SHARED_GROWTH * (power * growth).sum(axis=0) / power.sum(axis=0)
    # Whatever disturbs a harmonic's phase disturbs its amplitude as much.
    unrest = _blurred(power * growth**2) / _blurred(power)

    # A phase slips where its amplitude dips, so within a period or two the weight follows the power itself.
    usual = filtered(power, SMOOTH)
    weights = HARMONICS**_POWER_OF_NUMBER * power * usual ** (_POWER_OF_AMPLITUDE / 2 - 1)
    weights *= harmonics.in_band / (unrest + _LEAST_UNREST)
    weights /= weights.sum(axis=0)
    correction = (weights * harmonics.corrections).sum(axis=0)
    variances = unrest / HARMONICS**2 + (harmonics.corrections - correction) ** 2
    return correction, np.log(_blurred((weights**2 * variances).sum(axis=0)) / 2 + TINY) / 2


def _blurred(values: Floats) -> Floats:
    return gaussian_filter1d(values, _BLUR_HOPS, truncate=3)
