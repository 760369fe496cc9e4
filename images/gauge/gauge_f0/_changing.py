"""For a voice that changes: each harmonic is weighted by how strong and how calm it is at the moment."""

import numpy as np

from gauge_f0._audio import TINY, Singles
from gauge_f0._demodulate import Harmonics
from gauge_f0._filters import HOPS_PER_RADIAN, SMOOTH, bell, filtered

_BLUR = bell(10, reach=3)
REACH_HOPS = len(_BLUR) + len(SMOOTH)
# White noise alone would call for the square of both, but a moving formant turns strong harmonics too.
_POWER_OF_NUMBER = 0.75
_POWER_OF_AMPLITUDE = 0.5
_LEAST_UNREST = 0.003
_LEAKAGE = 1e-5  # of the power; a fainter harmonic may be only what the window lets through of another
_SHARED_GROWTH = 0.9  # a change of level is nearly harmless, as it turns no phase


def read_changing(harmonics: Harmonics) -> tuple[Singles, Singles]:
    """What to add to the guide at each hop, and the log of the error to expect of that."""
    magnitude = harmonics.magnitude + TINY**0.5
    power = magnitude[:, 1:] * magnitude[:, :-1]
    growth = np.diff(magnitude) / np.sqrt(power) * HOPS_PER_RADIAN
    growth -= _SHARED_GROWTH * (power * growth).sum(axis=0) / power.sum(axis=0)
    # Whatever disturbs a harmonic's phase disturbs its amplitude as much.
    unrest = filtered(power * growth**2, _BLUR) / filtered(power, _BLUR)

    # A phase slips where its amplitude dips, so within a period or two the weight follows the power itself.
    usual = filtered(power, SMOOTH)
    weights = harmonics.numbers**_POWER_OF_NUMBER * (power / usual) * usual ** (_POWER_OF_AMPLITUDE / 2)
    weights *= harmonics.in_band / (unrest + _LEAST_UNREST)
    weights *= usual / (usual + _LEAKAGE * usual.sum(axis=0))
    weights /= weights.sum(axis=0)
    correction = (weights * harmonics.corrections).sum(axis=0)
    variances = unrest / harmonics.numbers**2 + (harmonics.corrections - correction) ** 2
    return correction, np.log(filtered((weights**2 * variances).sum(axis=0), _BLUR) / 2 + TINY) / 2
